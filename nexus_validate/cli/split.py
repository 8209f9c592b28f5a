"""The `split` command."""

from pathlib import Path
from typing import Annotated

import typer

from nexus_validate.cli.balance import occasional_progress
from nexus_validate.cli.options import (
    Input,
    Layout,
    Reader,
    ReportFormat,
    TableOutput,
    Tolerance,
    reads_tables,
)
from nexus_validate.cli.output import save_table, show


@reads_tables
def split(
    read: Reader,
    path: Input,
    shares: Annotated[
        Path, typer.Option(metavar="FILE", help="A table with the columns account, into and share.")
    ],
    output: TableOutput,
    tolerance: Tolerance = None,
    layout: Layout = None,
    format: ReportFormat = "text",
) -> None:
    """Split accounts by shares, so that the result aggregates back to the SAM exactly."""
    from nexus_validate.editing.split import run as splitting
    from nexus_validate.reports.rebalancing import rebalancing_document

    old = read(path)
    sam = splitting.split(old, shares, tolerance=tolerance, progress=occasional_progress())
    save_table(sam, output, layout)
    show(rebalancing_document(sam, old, brief=format == "text"), format)
