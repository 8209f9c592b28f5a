"""The `trace` command."""

from typing import Annotated, Literal

import typer

from nexus_validate.cli.options import Input, Reader, reads_tables
from nexus_validate.cli.output import say, show
from nexus_validate.model.errors import InputError


@reads_tables
def trace(
    read: Reader,
    path: Input,
    row: Annotated[str | None, typer.Argument(metavar="ROW", help="The receiver.")] = None,
    column: Annotated[str | None, typer.Argument(metavar="COLUMN", help="The payer.")] = None,
    source: Annotated[
        str | None, typer.Option(metavar="ID", help="List the cells that rest on this source.")
    ] = None,
    format: Annotated[Literal["text", "json"], typer.Option(help="How to print it.")] = "text",
    full: Annotated[bool, typer.Option("--all", help="Print lists and trees in full.")] = False,
) -> None:
    """Say where one cell came from, or which cells rest on a source."""
    from nexus_validate.api import trace as api
    from nexus_validate.reports import trace as reports

    if source is not None and row is None:
        sam = read(path)
        cells = api.trace_source(sam, source)
        show(reports.source_document(sam, source, cells, full=full), format)
    elif source is None and row is not None and column is not None:
        sam = read(path)
        story = api.trace(sam, row, column)
        as_json = format == "json"
        say(
            reports.trace_json(sam, story) if as_json else reports.trace_text(sam, story, full=full)
        )
    else:
        raise InputError("Give a ROW and a COLUMN to trace a cell, or --source ID, but not both.")
