"""The `kinds` command."""

from pathlib import Path
from typing import Annotated

import typer

from nexus_validate.cli.options import Input, Reader, ResultFormat, reads_tables
from nexus_validate.cli.output import show, tell


@reads_tables
def kinds(
    read: Reader,
    path: Input,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Write a csv or xlsx file that `--kinds` reads."
        ),
    ] = None,
    format: ResultFormat = "text",
) -> None:
    """Infer what each account is, with the reason, as a draft to correct."""
    from nexus_validate.api import kinds as api
    from nexus_validate.reports.kinds import kinds_document

    document = kinds_document(api.kinds(read(path), output), brief=format == "text")
    if output is not None:
        tell(f"Wrote {output}. {' '.join(document.summary)}")
    if output is None or format != "text":
        show(document, format)
