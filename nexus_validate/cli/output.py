"""Results to standard output; warnings, errors and progress to standard error."""

from __future__ import annotations

import os
import sys
from io import TextIOWrapper
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nexus_validate.model.errors import NexusError, NexusWarning
from nexus_validate.model.wording import one_line

if TYPE_CHECKING:
    from nexus_validate.model.sam import SAM
    from nexus_validate.reports.document import Document

_MOST_PLACES = 20


def set_up_streams() -> None:
    """Write UTF-8 to a file or a pipe, where Windows would use its code page and lose letters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def say(text: str) -> None:
    """Print a result. A reader that has gone, such as `head`, does not change the exit status."""
    try:
        print(text, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def tell(text: str) -> None:
    """Print progress or a remark, apart from the results."""
    print(one_line(text), file=sys.stderr, flush=True)


def show(document: Document, format: str = "text", output: Path | None = None) -> None:
    """Print a result, or write it to `output` in the format of its extension."""
    from nexus_validate.reports.saving import render, save

    if output is None:
        say(render(document, format))
    else:
        save(document, output)
        tell(f"Wrote {output}")
    as_csv = format == "csv" if output is None else output.suffix.lower() == ".csv"
    if output is not None or as_csv:
        for warning in document.warnings:
            tell(f"warning: {warning}")
    if as_csv:
        for note in document.notes:
            tell(f"note: {note}")
        if len(document.tables) > 1:
            tell("note: CSV holds the first table only. A workbook or JSON holds them all.")


def save_table(sam: SAM, output: Path, layout: Any = None) -> None:
    """Write a SAM or an input-output table, and say so."""
    from nexus_validate.api.files import write
    from nexus_validate.model.wording import counted

    write(sam, output, layout=layout)
    size = f"{counted(len(sam.codes), 'account')}, {counted(len(sam.cells), 'cell')}"
    tell(f"Wrote {output}: {size}{', synthetic' if sam.metadata.synthetic else ''}")


def show_error(error: NexusError) -> None:
    """Print an error, and the places that it lists if its message does not."""
    first, *more = [*error.headline.split("\n"), *error.details]
    for line in [f"error: {first}", *(f"  {line}" for line in more)]:
        tell(line)
    places = error.findings[error.stated :]
    for finding in places[:_MOST_PLACES]:
        where = finding.address or (f"line {finding.line}" if finding.line else None)
        tell(f"  {'  '.join(filter(None, [finding.file, where, finding.message]))}")
    if len(places) > _MOST_PLACES:
        tell(f"  ... and {len(places) - _MOST_PLACES:,} more")


def show_warning(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
    """Stand in for `warnings.showwarning`. A library's deprecations are not the user's concern."""
    if issubclass(category, NexusWarning | RuntimeWarning):
        tell(f"warning: {message}")
