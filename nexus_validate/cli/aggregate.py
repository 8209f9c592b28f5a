"""The `aggregate` command."""

from pathlib import Path
from typing import Annotated

import typer

from nexus_validate.cli.options import Input, Layout, Reader, TableOutput, reads_tables
from nexus_validate.cli.output import save_table, tell
from nexus_validate.formats.files.atomic import refuse_overwrite


@reads_tables
def aggregate(
    read: Reader,
    path: Input,
    to: Annotated[
        str,
        typer.Option(
            metavar="TARGET",
            help="`macro`, `nexus-42`, `national`, `national-accounts`, or a mapping's file.",
        ),
    ],
    output: TableOutput,
    layout: Layout = None,
) -> None:
    """Merge accounts, keeping every total and uniting the sources."""
    from nexus_validate.api import aggregate as api
    from nexus_validate.standards.inference.record import kinds_notes, kinds_warnings

    refuse_overwrite(output, to if Path(to).is_file() else None)
    sam = read(path)
    merged = api.aggregate(sam, to)
    for text in kinds_notes(merged, sam):
        tell(f"note: {text}")
    for text in kinds_warnings(merged, sam):
        tell(f"warning: {text}")
    save_table(merged, output, layout)
