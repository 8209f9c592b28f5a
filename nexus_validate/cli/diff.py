"""The `diff` command."""

from pathlib import Path
from typing import Annotated

import typer

from nexus_validate.cli.options import Reader, ReportFormat, ResultOutput, reads_tables
from nexus_validate.cli.output import show

_Sheet = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="The sheet of that version alone.", rich_help_panel="Reading"
    ),
]


@reads_tables
def diff(
    read: Reader,
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The earlier file or package.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The later file or package.")],
    format: ReportFormat = "text",
    output: ResultOutput = None,
    top: Annotated[
        int, typer.Option(min=1, metavar="N", help="How many of the largest changes to list.")
    ] = 10,
    cell: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="ROW COLUMN", help="Show one cell, and the source figures behind it."),
    ] = None,
    old_sheet: _Sheet = None,
    new_sheet: _Sheet = None,
) -> None:
    """Show what changed between two versions of a table.

    Accounts added and removed, the largest changes in cells and in column shares, macro
    aggregates, and sources. JSON and workbooks list every change. For two builds of one recipe,
    also the source figures that account for the largest changes.
    """
    from nexus_validate.aggregates.comparison import diff
    from nexus_validate.packages.reading import is_package
    from nexus_validate.reports.comparison import comparison_document

    versions = []
    for path, sheet in ((old, old_sheet), (new, new_sheet)):
        # A file is often compared with its package, to which the options for files cannot apply.
        general = {name: read.options[name] for name in ("standard", "kinds")}
        options = general if is_package(path) else read.options
        versions.append(Reader(options | ({"sheet": sheet} if sheet else {}))(path))
    names = [
        f"{path} ({sheet})" if sheet else str(path)
        for path, sheet in ((old, old_sheet), (new, new_sheet))
    ]
    synthetic = any(version.metadata.synthetic for version in versions)
    found = diff(*versions, top=top, cell=cell)
    document = comparison_document(found, *names, top=top, synthetic=synthetic, cell=cell)
    show(document, format, output)
