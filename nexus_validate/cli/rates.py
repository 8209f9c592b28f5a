"""The `rates` command."""

from typing import Annotated

import typer

from nexus_validate.cli.options import Input, Reader, ResultFormat, ResultOutput, reads_tables
from nexus_validate.cli.output import show


@reads_tables
def rates(
    read: Reader,
    path: Input,
    every: Annotated[
        bool,
        typer.Option("--all", help="List the trusted rates too, as CSV, JSON and workbooks do."),
    ] = False,
    format: ResultFormat = "text",
    output: ResultOutput = None,
) -> None:
    """Give the range of each tax rate, margin and trade share that rounding leaves in doubt."""
    from nexus_validate.aggregates import rates as ranges
    from nexus_validate.aggregates.macro import refuse_transposed
    from nexus_validate.cli.closure import is_brief
    from nexus_validate.reports.rates import rates_document

    sam = read(path)
    refuse_transposed(sam)
    every = every or not is_brief(format, output)
    show(rates_document(sam, ranges.rates(sam), every=every), format, output)
