"""A result as Markdown, in which a user's text stays text."""

from __future__ import annotations

import re

from nexus_validate.model.wording import counted, one_line
from nexus_validate.reports.document import Document, Table

# Character references, unlike backslashes, mean the same to every Markdown dialect. Escaped too are
# what would start a list, and what GitHub would turn into a link, a mention or an emoji.
_ACTIVE = re.compile(r"[\\`*_{}\[\]<>#|&~$@!^]|:(?=\S)|^[-+=](?!\d)|(?<=www)\.|^\d+[.)](?= )")


def markdown_text(text: str) -> str:
    """Return a text that Markdown shows as it is, on one line."""
    return _ACTIVE.sub(
        lambda match: f"{match[0][:-1]}&#{ord(match[0][-1])};", one_line(text).strip()
    )


def document_markdown(document: Document) -> str:
    """Return the whole result as Markdown."""
    parts = [
        f"## {markdown_text(document.title)}",
        *map(markdown_text, document.summary),
        *(f"> **Warning:** {markdown_text(warning)}" for warning in document.warnings),
        *(
            f"### {markdown_text(table.title)}\n\n{table_markdown(table)}"
            for table in document.tables
            if len(table.frame)
        ),
        "\n".join(f"- {markdown_text(note)}" for note in document.notes),
    ]
    return "\n\n".join(part for part in parts if part)


def table_markdown(table: Table) -> str:
    """Return a table and its note, without its title."""
    printed = table.printed()
    lines = [[markdown_text(text) for text in line] for line in (printed.header, *printed.lines)]
    lines.insert(1, ["--:" if numeric else "---" for numeric in printed.numeric])
    parts = ["\n".join(f"| {' | '.join(line)} |" for line in lines)]
    if printed.omitted:
        parts.append(f"And {counted(printed.omitted, 'more line')}.")
    if table.note:
        parts.append(markdown_text(table.note))
    return "\n\n".join(parts)
