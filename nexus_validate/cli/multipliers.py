"""The `multipliers` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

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
from nexus_validate.cli.output import show, tell
from nexus_validate.formats.files.atomic import refuse_overwrite

if TYPE_CHECKING:
    from nexus_validate.analysis.closure import Closure

Matrix = Literal[
    "inverse", "coefficients", "m1", "m2", "m3", "transfer", "open-loop", "closed-loop"
]


@reads_tables
@takes_closure
def multipliers(
    read: Reader,
    closure: "Closure",
    path: Input,
    on: Annotated[
        list[str] | None,
        typer.Option(metavar="SELECTOR", help="Add the effect on each of these accounts."),
    ] = None,
    satellite: SatelliteFiles = None,
    activities: Activities = None,
    matrix: Annotated[
        Matrix | None,
        typer.Option(
            metavar="PART",
            help="Give a whole matrix: inverse, coefficients, Pyatt and Round's m1, m2 or "
            "m3, or Stone's transfer, open-loop or closed-loop.",
        ),
    ] = None,
    decompose: Annotated[
        bool, typer.Option("--decompose", help="Split each multiplier into Stone's terms.")
    ] = False,
    effect: Annotated[
        str | None, typer.Option(metavar="NAME", help="The column to decompose: output by default.")
    ] = None,
    group: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SELECTOR",
            help="One group of the decomposition. By default production, factors and institutions.",
        ),
    ] = None,
    prices: Annotated[
        bool, typer.Option("--prices", help="Give the cost-push price multipliers.")
    ] = False,
    workbook: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Write an xlsx file in which to type a shock. Its formulas give the effects.",
        ),
    ] = None,
    population: Population = None,
    format: ResultFormat = "text",
    output: ResultOutput = None,
) -> None:
    """Work out the multipliers of a SAM or an input-output table."""
    from nexus_validate.analysis import decomposition
    from nexus_validate.analysis.multipliers import multipliers as work_out
    from nexus_validate.analysis.prices import price_multipliers
    from nexus_validate.api.satellites import gathered
    from nexus_validate.reports.analysis import matrix_document, multipliers_document

    sam = read(path)
    if workbook is not None:
        from nexus_validate.api.multiplier_workbook import save_workbook

        unused = {"matrix": matrix, "decompose": decompose, "prices": prices, "output": output}
        refuse_unused("with --workbook", on=on, effect=effect, group=group, **unused)
        beside = gathered(sam, path, satellite, population)
        refuse_overwrite(workbook, *beside.files)
        for warning in save_workbook(sam, workbook, closure, activities, beside):
            tell(f"warning: {warning}")
        return tell(f"Wrote {workbook}. Type a shock on its first sheet.")
    refuse_unused("without --workbook", population=population)
    if matrix is not None:
        refuse_unused(
            "with --matrix",
            on=on,
            satellite=satellite,
            activities=activities,
            decompose=decompose,
            effect=effect,
            prices=prices,
        )
        square = decomposition.multiplier_matrix(sam, matrix, closure=closure, groups=group)
        return show(matrix_document(sam, square, matrix), format, output)
    if decompose:
        refuse_unused("with --decompose", on=on, satellite=satellite, prices=prices)
        title = "Multipliers, decomposed"
        result = decomposition.decompose(
            sam, closure=closure, groups=group, activities=activities, effect=effect or "output"
        )
    elif prices:
        refuse_unused(
            "with --prices",
            on=on,
            satellite=satellite,
            activities=activities,
            group=group,
            effect=effect,
        )
        title, result = "Price multipliers", price_multipliers(sam, closure=closure)
    else:
        refuse_unused("without --decompose", group=group, effect=effect)
        title, beside = "Multipliers", gathered(sam, path, satellite, wanted=("employment",))
        result = work_out(
            sam, closure=closure, activities=activities, on=on, satellites=beside.satellites
        )
        beside.state(result)
    return show(multipliers_document(sam, result, title, is_brief(format, output)), format, output)
