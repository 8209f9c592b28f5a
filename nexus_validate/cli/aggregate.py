"""The `aggregate` command."""

from pathlib import Path
from typing import Annotated, get_args

import typer

from nexus_validate.cli.options import Input, Layout, Reader, TableOutput, reads_tables
from nexus_validate.cli.output import save_table, tell
from nexus_validate.formats.files.atomic import refuse_overwrite
from nexus_validate.model.errors import InputError


@reads_tables
def aggregate(
    read: Reader,
    path: Input,
    to: Annotated[
        str | None,
        typer.Option(
            metavar="TARGET",
            help="`groups`, `macro`, `nexus-42`, `national`, `national-accounts`, or a mapping's "
            "file.",
        ),
    ] = None,
    output: Annotated[Path | None, get_args(TableOutput)[1]] = None,
    template: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Write a mapping to fill in, as CSV or xlsx. It starts from any --to.",
        ),
    ] = None,
    layout: Layout = None,
) -> None:
    """Merge accounts, keeping every total and uniting the sources."""
    from nexus_validate.api import aggregate as api
    from nexus_validate.standards.inference.record import kinds_notes, kinds_warnings

    if template is None and output is None:
        raise InputError("Give --to and --output, or write a mapping to fill in with --template.")
    for target in filter(None, (output, template)):
        refuse_overwrite(
            target, path if target == template else None, to if to and Path(to).is_file() else None
        )
    if to is None and output is not None:
        raise InputError("Say what to merge into with --to.")
    sam = read(path)
    merged = api.aggregate(sam, to, template=template)
    for text in kinds_notes(merged, sam):
        tell(f"note: {text}")
    for text in kinds_warnings(merged, sam):
        tell(f"warning: {text}")
    if template is not None:
        tell(f"Wrote {template}. Fill in its column `group`, and give the file as --to.")
    if output is not None:
        save_table(merged, output, layout)
