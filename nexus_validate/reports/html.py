"""A result as HTML for a notebook, in which a user's text stays text."""

from __future__ import annotations

from nexus_validate.model.showing import html_block, html_table, html_text
from nexus_validate.model.wording import counted
from nexus_validate.reports.document import Document, Table

# A browser is slow to draw a longer table, and nobody reads one.
_MOST_LINES = 300


def document_html(document: Document) -> str:
    """Return the whole result as one element."""
    notes = "".join(html_text(note, "li") for note in document.notes)
    return html_block(
        [
            html_text(document.title, "h4"),
            *map(html_text, document.summary),
            *(f"<p>{html_text(f'Warning: {text}', 'strong')}</p>" for text in document.warnings),
            *(_table(table) for table in document.tables if len(table.frame)),
            notes and f"<ul>{notes}</ul>",
        ]
    )


def _table(table: Table) -> str:
    printed = table.printed()
    omitted = printed.omitted + len(printed.lines[_MOST_LINES:])
    parts = [
        f"<p>{html_text(table.title, 'strong')}</p>",
        html_table(printed.header, printed.lines[:_MOST_LINES], printed.numeric),
    ]
    if omitted:
        parts.append(html_text(f"And {counted(omitted, 'more line')}."))
    if table.note:
        parts.append(html_text(table.note))
    return "\n".join(parts)
