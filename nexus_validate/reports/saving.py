"""A result in the format that is asked for, on screen or in a file."""

from __future__ import annotations

from pathlib import Path

from nexus_validate.formats.files.atomic import atomic_file
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.wording import encodable
from nexus_validate.reports.document import Document
from nexus_validate.reports.markdown import document_markdown
from nexus_validate.reports.text import document_text

_FORMATS = {".txt": "text", ".md": "markdown", ".json": "json", ".csv": "csv"}


def render(document: Document, format: str) -> str:
    """Return the result as `text`, `markdown`, `json` or `csv`. CSV holds the first table."""
    if format == "csv":
        from nexus_validate.formats.files.csv_text import csv_text

        if not document.tables:
            raise InputError("This result has no table to write as CSV.")
        return csv_text(document.tables[0].flat).rstrip("\r\n")
    writers = {"text": document_text, "markdown": document_markdown, "json": Document.to_json}
    if format not in writers:
        raise InputError(f"Only the report of a check has the format {format}.")
    return writers[format](document)


def save(document: Document, path: Path) -> None:
    """Write the result in the format of the path's extension."""
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        from nexus_validate.reports.workbook import document_workbook

        content = document_workbook(document)
    elif suffix in _FORMATS:
        content = encodable(f"{render(document, _FORMATS[suffix])}\n").encode()
    else:
        known = listing([".xlsx", *_FORMATS])
        raise InputError(f"Cannot tell a format from the name {path}. The extensions are {known}.")
    with atomic_file(path) as scratch:
        scratch.write_bytes(content)
