"""The `patch` command."""

from pathlib import Path
from typing import Annotated

import typer

from nexus_validate.cli.options import Input, Layout, Reader, TableOutput, reads_tables
from nexus_validate.cli.output import save_table, tell


@reads_tables
def patch(
    read: Reader,
    path: Input,
    corrections: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="A table of corrections, such as `check --suggest` writes."
        ),
    ],
    output: TableOutput,
    layout: Layout = None,
) -> None:
    """Apply recorded corrections to a table.

    Each line has a row, a column, the old value, the new value, a reason and a source. If a cell
    no longer holds its old value, nothing is written. A package keeps each reason and source.
    """
    from nexus_validate.api.files import names_package
    from nexus_validate.editing.patch import patch

    patched = patch(read(path), corrections)
    save_table(patched, output, layout)
    tell(f"{patched.lineage.steps[-1].description}.")
    if not names_package(output):
        tell(
            "note: Only a package keeps the reasons. To make one, give -o a name with no extension."
        )
