"""A table's front page and its data paper."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from nexus_validate.aggregates.macro import has_macro
from nexus_validate.aggregates.named import macro_aggregates
from nexus_validate.reports.verdicts import wording
from nexus_validate.site import flows
from nexus_validate.site.downloads import Download
from nexus_validate.site.edition import Edition
from nexus_validate.site.outline import outline_of
from nexus_validate.site.pages.accounts import later_parts
from nexus_validate.site.pages.dataset import dataset_of
from nexus_validate.site.pages.entries import filled_entries
from nexus_validate.site.pages.sources import used_sources
from nexus_validate.site.rendering import Page


class Headline(NamedTuple):
    """An aggregate, and its share of GDP."""

    label: str
    value: float
    share: float | None = None


def headlines(edition: Edition) -> list[Headline]:
    """Return the aggregates that the accounts' kinds allow."""
    sam = edition.sam
    if has_macro(sam):
        table = macro_aggregates(sam)
        gdp = float(table["value"]["gdp"])
        return [
            Headline(label, value, value / gdp if gdp and name != "gdp" else None)
            for name, label, value in table.itertuples()
        ]
    if sam.metadata.kind != "io" or not edition.has_flows:
        return []
    blocks = {
        "Value added": ("@value-added", "@sector"),
        "Intermediate consumption": ("@sector", "@sector"),
        "Final demand": ("@sector", "@final-demand"),
    }
    found = {label: sam.block(*block, required=False) for label, block in blocks.items()}
    return [
        Headline(label, sam.values[cells].sum()) for label, cells in found.items() if cells.any()
    ]


def front_page(edition: Edition, downloads: list[Download], step_pages: Mapping[int, str]) -> Page:
    """Return the overview."""
    return Page(
        path="index.html",
        title=edition.title,
        tab="Overview",
        template="overview.html",
        content=lambda: {
            **_summary(edition, step_pages),
            "later": later_parts(edition),
            "dataset": dataset_of(edition, downloads),
        },
        words=edition.sam.metadata.description or "",
    )


def paper_page(edition: Edition, step_pages: Mapping[int, str]) -> Page:
    """Return the whole documentation on one page, to print."""
    return Page(
        path="paper.html",
        title="Data paper",
        tab="Data paper",
        template="paper.html",
        content=lambda: {**_summary(edition, step_pages), "entries": filled_entries(edition)},
    )


def _summary(edition: Edition, step_pages: Mapping[int, str]) -> dict[str, Any]:
    outline = outline_of(edition) if len(edition.filled) else None
    return {
        "headlines": headlines(edition),
        "outline": outline,
        "diagram": flows.flow_diagram(outline) if outline and edition.has_flows else None,
        "edges": (flows.LEFT, flows.RIGHT),
        "sources": used_sources(edition),
        "step_pages": step_pages,
        "wording": wording,
    }
