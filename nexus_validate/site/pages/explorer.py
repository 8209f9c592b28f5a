"""The pages that scripts fill: the explorer, a cell and a figure."""

from __future__ import annotations

from collections.abc import Iterator

from nexus_validate.site.edition import Edition
from nexus_validate.site.rendering import Page


def explorer_pages(edition: Edition) -> Iterator[Page]:
    """Yield the explorer, and the page that shows any one cell."""
    cells = edition.cells
    colours = {
        "value": "Value",
        "share": "Column share",
        "level": "Lineage level",
        "age": "Age of source",
        "adjustment": "Balancing adjustment",
    }
    lacking = {
        "age": "" if cells["age"].notna().any() else "The table or its sources are not dated.",
        "adjustment": "" if cells["moved"].any() else "No balancing is recorded.",
    }
    yield Page(
        path="explorer.html",
        title="Matrix explorer",
        tab="Explorer",
        template="explorer.html",
        content=lambda: {"colours": colours, "lacking": lacking},
        scripts=("table.js", "cell.js", "scales.js", "explorer.js"),
    )
    yield Page(
        path="cell.html",
        title="A cell",
        tab="Explorer",
        template="cell.html",
        words=None,
        scripts=("table.js", "cell.js"),
    )
