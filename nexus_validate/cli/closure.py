"""The options that `multipliers`, `shock` and `paths` share."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from nexus_validate.model.errors import InputError, listing

if TYPE_CHECKING:
    from nexus_validate.model.metadata import Satellite
    from nexus_validate.model.sam import SAM


def _closure(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="What responds")


Exogenous = Annotated[
    list[str] | None,
    _closure(
        "SELECTOR",
        "A SAM's accounts that do not respond. By default government, taxes, savings, stocks and "
        "the rest of the world.",
    ),
]
Constrained = Annotated[
    list[str] | None,
    _closure("SELECTOR", "The activities, commodities or sectors whose supply is fixed."),
]
TypeII = Annotated[
    bool,
    typer.Option(
        "--type-ii",
        help="Let the households of an input-output table spend what they earn.",
        rich_help_panel="What responds",
    ),
]
Income = Annotated[
    list[str] | None, _closure("SELECTOR", "Type II: the rows of income. Wages by default.")
]
Consumption = Annotated[
    list[str] | None,
    _closure("SELECTOR", "Type II: the columns of spending. Household consumption by default."),
]
Propensity = Annotated[
    float | None,
    _closure("SHARE", "Type II: the share of income that is spent. The table's own by default."),
]
Activities = Annotated[
    list[str] | None,
    typer.Option(metavar="SELECTOR", help="The accounts whose totals add up to output."),
]
SatelliteFiles = Annotated[
    list[Path] | None,
    typer.Option(
        "--satellite",
        metavar="FILE",
        help="A table with a column `code`, and columns such as employment or emissions.",
    ),
]


def satellites_in(files: list[Path] | None, sam: SAM) -> list[Satellite]:
    """Read the satellites of some side tables."""
    from nexus_validate.formats.satellites import read_satellites

    return [satellite for file in files or () for satellite in read_satellites(file, sam)]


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
