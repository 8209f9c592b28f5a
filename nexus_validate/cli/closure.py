"""The options that `multipliers`, `shock` and `paths` share."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from nexus_validate.cli.options import Tolerance
from nexus_validate.model.errors import InputError, listing

_CLOSURE: dict[str, tuple[Any, str | None, str]] = {
    "exogenous": (
        list[str] | None,
        "SELECTOR",
        "A SAM's accounts that do not respond. By default government, taxes, savings, stocks and "
        "the rest of the world.",
    ),
    "constrained": (
        list[str] | None,
        "SELECTOR",
        "The activities, commodities or sectors whose supply is fixed.",
    ),
    "type_ii": (bool, None, "Let the households of an input-output table spend what they earn."),
    "income": (list[str] | None, "SELECTOR", "Type II: the rows of income. Wages by default."),
    "consumption": (
        list[str] | None,
        "SELECTOR",
        "Type II: the columns of spending. Household consumption by default.",
    ),
    "propensity": (
        float | None,
        "SHARE",
        "Type II: the share of income that is spent. The table's own by default.",
    ),
}
Activities = Annotated[
    list[str] | None,
    typer.Option(metavar="SELECTOR", help="The accounts whose totals add up to output."),
]
SatelliteFiles = Annotated[
    list[Path] | None,
    typer.Option(
        "--satellite",
        metavar="FILE",
        help="A table with a column `code`, and columns such as employment or emissions; or a "
        "model's workbook.",
    ),
]
Population = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="Each household's population: a table, IFPRI's population file or a model's workbook.",
    ),
]


def takes_closure(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of a `Closure`, in place of its parameter `closure`."""

    @functools.wraps(command)
    def with_closure(**arguments: Any) -> None:
        from nexus_validate.analysis.closure import Closure

        closure = Closure(**{name: arguments.pop(name) for name in (*_CLOSURE, "tolerance")})
        command(closure=closure, **arguments)

    keyword = inspect.Parameter.KEYWORD_ONLY
    own = inspect.signature(command).parameters.values()
    parameters = [p.replace(kind=keyword) for p in own if p.name != "closure"]
    for name, (kind, metavar, text) in _CLOSURE.items():
        flag = f"--{name.replace('_', '-')}"
        option = typer.Option(flag, metavar=metavar, help=text, rich_help_panel="What responds")
        default, annotation = False if kind is bool else None, Annotated[kind, option]
        parameters.append(inspect.Parameter(name, keyword, default=default, annotation=annotation))
    parameters.append(inspect.Parameter("tolerance", keyword, default=None, annotation=Tolerance))
    with_closure.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return with_closure


def is_brief(format: str, output: Path | None) -> bool:
    """Whether a result is for reading, and not for a program or a spreadsheet."""
    if output is None:
        return format in ("text", "markdown")
    return output.suffix.lower() in (".txt", ".md")


def refuse_unused(purpose: str, **options: object) -> None:
    """Refuse the options that were given, since they would do nothing."""
    given = [f"--{name}" for name, value in options.items() if value]
    if given:
        raise InputError(f"{listing(given)} cannot be used {purpose}.")
