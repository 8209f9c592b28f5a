"""The pages that scripts fill: the explorer, a cell and a figure."""

from __future__ import annotations

from collections.abc import Iterator

from nexus_validate.site.edition import Edition
from nexus_validate.site.rendering import Page


def explorer_pages(edition: Edition) -> Iterator[Page]:
    """Yield the explorer, and the pages that show any one cell or figure."""
    cells = edition.cells
    balanced = any(step.operation == "balance" for step in edition.sam.lineage.steps)
    unmoved = "Balancing moved none of these cells." if balanced else "No balancing is recorded."
    colours = {
        "value": "Value",
        "share": "Column share",
        "level": "Lineage level",
        "age": "Age of source",
        "adjustment": "Balancing adjustment",
    }
    lacking = {
        "age": "" if cells["age"].notna().any() else "The table or its sources are not dated.",
        "adjustment": "" if cells["moved"].any() else unmoved,
    }
    yield Page(
        path="explorer.html",
        title="Matrix explorer",
        tab="Explorer",
        template="explorer.html",
        content=lambda: {"colours": colours, "lacking": lacking},
        scripts=("table.js", "derivation.js", "cell.js", "scales.js", "explorer.js"),
    )
    yield Page(
        path="cell.html",
        title="A cell",
        tab="Explorer",
        template="cell.html",
        words=None,
        scripts=("table.js", "derivation.js", "cell.js"),
    )
    if len(edition.sam.lineage.figures):
        yield Page(
            path="figure.html",
            title="A figure",
            tab="Explorer",
            template="figure.html",
            words=None,
            scripts=("table.js", "derivation.js"),
        )
