"""The `summary` command."""

from pathlib import Path
from typing import Annotated

import typer

from nexus_validate.cli.closure import is_brief
from nexus_validate.cli.options import (
    Input,
    Reader,
    ResultFormat,
    ResultOutput,
    Tolerance,
    reads_tables,
)
from nexus_validate.cli.output import show


@reads_tables
def summary(
    read: Reader,
    path: Input,
    population: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Each household's population, such as IFPRI's population file."
        ),
    ] = None,
    tolerance: Tolerance = None,
    format: ResultFormat = "text",
    output: ResultOutput = None,
) -> None:
    """Describe the economy: GDP from both sides, production, trade and households."""
    from nexus_validate.analysis.summary import summary as work_out
    from nexus_validate.formats.satellites import read_population
    from nexus_validate.reports.analysis import summary_document

    sam = read(path)
    people = read_population(population, sam) if population else None
    tables = work_out(sam, population=people, tolerance=tolerance)
    show(summary_document(sam, tables, is_brief(format, output)), format, output)
