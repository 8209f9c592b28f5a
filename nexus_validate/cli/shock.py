"""The `shock` command."""

from typing import TYPE_CHECKING, Annotated

import typer

from nexus_validate.cli.closure import (
    Activities,
    Population,
    SatelliteFiles,
    is_brief,
    refuse_unused,
    takes_closure,
)
from nexus_validate.cli.options import Input, Reader, ResultFormat, ResultOutput, reads_tables
from nexus_validate.cli.output import show
from nexus_validate.model.errors import InputError

if TYPE_CHECKING:
    from nexus_validate.analysis.closure import Closure


@reads_tables
@takes_closure
def shock(
    read: Reader,
    closure: "Closure",
    path: Input,
    changes: Annotated[
        list[str],
        typer.Argument(
            metavar="CHANGE...",
            help="A selector with an amount or a percentage: cmaiz=10% @household=500 gov=-5%",
        ),
    ],
    payer: Annotated[
        list[str] | None,
        typer.Option(
            "--from",
            metavar="SELECTOR",
            help="Change only what these exogenous accounts pay, such as exports with row.",
        ),
    ] = None,
    prices: Annotated[
        bool, typer.Option("--prices", help="Raise costs, not demand, and give prices.")
    ] = False,
    satellite: SatelliteFiles = None,
    population: Population = None,
    activities: Activities = None,
    format: ResultFormat = "text",
    output: ResultOutput = None,
) -> None:
    """Work out the effects of a change in demand, or in costs.

    On an endogenous account, a percentage is of what the exogenous accounts pay it. On an
    exogenous account, a change scales all that it pays.
    """
    from nexus_validate.analysis.prices import price_shock
    from nexus_validate.analysis.shocks import shock as work_out
    from nexus_validate.api.satellites import gathered
    from nexus_validate.reports.analysis import shock_document

    sizes = _sizes(changes)
    sam = read(path)
    if prices:
        unused = {"from": payer, "satellite": satellite, "activities": activities}
        refuse_unused("with --prices", population=population, **unused)
        title, result = "Cost shock", price_shock(sam, sizes, closure=closure)
    else:
        title, beside = "Demand shock", gathered(sam, path, satellite, population)
        result = work_out(
            sam,
            sizes,
            closure=closure,
            payer=payer,
            activities=activities,
            satellites=beside.satellites,
        )
        beside.state(result)
    show(shock_document(sam, result, title, is_brief(format, output)), format, output)


def _sizes(changes: list[str]) -> dict[str, str]:
    sizes: dict[str, str] = {}
    for change in changes:
        selector, _, size = (part.strip() for part in change.rpartition("="))
        if not selector:
            raise InputError(f"'{change}' is not a change. Write one as cmaiz=10% or cmaiz=500.")
        if selector in sizes:
            raise InputError(f"Two changes are given for {selector}. Add them into one.")
        sizes[selector] = size
    return sizes
