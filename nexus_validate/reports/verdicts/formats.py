"""A check's report in the format that is asked for."""

from __future__ import annotations

from importlib import import_module
from pathlib import Path

from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.findings import Report, Verdicts

_BY_SUFFIX = {
    ".txt": "text",
    ".md": "markdown",
    ".json": "json",
    ".xml": "junit",
    ".sarif": "sarif",
}


def render(verdicts: Verdicts, format: str, *, full: bool = False) -> str:
    """Return the report. `full` cuts no list short in the formats that people read."""
    write = getattr(import_module(f"{__package__}.{format}"), f"verdicts_{format}")
    return str(
        write(verdicts, full=full) if format in ("text", "markdown", "html") else write(verdicts)
    )


def verdicts_view(result: Report | Verdicts, format: str, full: bool) -> str:
    """Show one report or several. CSV lists their findings."""
    verdicts = result if isinstance(result, Verdicts) else Verdicts((result,))
    if format != "csv":
        return render(verdicts, format, full=full)
    import pandas as pd

    from nexus_validate.formats.files.csv_text import csv_text

    return csv_text(pd.concat(r.to_frame().assign(path=r.path) for r in verdicts.reports)).rstrip()


def format_of(path: Path) -> str:
    """Return the format that a file's extension stands for."""
    if path.suffix.lower() not in _BY_SUFFIX:
        known = listing(f"{suffix} ({format})" for suffix, format in _BY_SUFFIX.items())
        raise InputError(f"Cannot tell a format from the name {path}. The extensions are {known}.")
    return _BY_SUFFIX[path.suffix.lower()]
