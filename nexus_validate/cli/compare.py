"""The `compare` command."""

from pathlib import Path
from typing import Annotated

import typer

from nexus_validate.cli.options import Reader, ResultFormat, ResultOutput, Tolerance, reads_tables
from nexus_validate.cli.output import show


@reads_tables
def compare(
    read: Reader,
    paths: Annotated[
        list[Path], typer.Argument(metavar="IN IN...", help="Two SAMs or more: files or packages.")
    ],
    tolerance: Tolerance = None,
    format: ResultFormat = "text",
    output: ResultOutput = None,
) -> None:
    """Set several SAMs side by side: value added, exports, demand and factors, as shares."""
    from nexus_validate.api.compare import compared
    from nexus_validate.reports.side_by_side import comparison_document

    shares = compared(paths, read, tolerance)
    flat = format == "csv" if output is None else output.suffix.lower() == ".csv"
    show(comparison_document(shares, flat=flat), format, output)
