"""A result as plain text for a terminal or a log."""

from __future__ import annotations

import textwrap

from nexus_validate.model.wording import counted, one_line
from nexus_validate.reports.document import Document, Table

WIDTH = 100


def paragraph(text: str, indent: str = "", hanging: str | None = None) -> str:
    """Wrap a text, never inside a code or a path."""
    return textwrap.fill(
        one_line(text),
        WIDTH,
        initial_indent=indent,
        subsequent_indent=indent if hanging is None else hanging,
        break_long_words=False,
        break_on_hyphens=False,
    )


def document_text(document: Document) -> str:
    """Return the whole result as text."""
    parts = [
        "\n".join(map(paragraph, (document.title, *document.summary))),
        *(paragraph(f"WARNING: {warning}", hanging="  ") for warning in document.warnings),
        *(table_text(table) for table in document.tables if len(table.frame)),
        "\n".join(paragraph(note, "- ", "  ") for note in document.notes),
    ]
    return "\n\n".join(part for part in parts if part)


def table_text(table: Table) -> str:
    """Return a table under its title, with numbers aligned on the right."""
    printed = table.printed()
    lines = [[one_line(text) for text in line] for line in (printed.header, *printed.lines)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    aligned = (
        "  ".join(
            text.rjust(width) if numeric else text.ljust(width)
            for text, width, numeric in zip(line, widths, printed.numeric, strict=True)
        )
        for line in lines
    )
    parts = [one_line(table.title), *(f"  {line}".rstrip() for line in aligned)]
    if printed.omitted:
        parts.append(f"  ... and {counted(printed.omitted, 'more line')}")
    if table.note:
        parts.append(paragraph(table.note, "  "))
    return "\n".join(parts)
