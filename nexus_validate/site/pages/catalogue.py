"""The front page of a site, and the comparison of its SAMs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from nexus_validate.aggregates.macro import has_macro
from nexus_validate.analysis.structure import economic_structure
from nexus_validate.reports.document import Table
from nexus_validate.site import charts
from nexus_validate.site.charts import Chart
from nexus_validate.site.edition import Edition
from nexus_validate.site.pages.overview import headlines
from nexus_validate.site.printing import sentence
from nexus_validate.site.rendering import Page

_TOPICS = {
    "value added": ("Value added by sector", "Shares of value added at factor cost."),
    "demand": ("Demand and imports", "Shares of GDP at market prices."),
    "factors": ("Value added by factor", "Shares of what activities pay to factors."),
    "exports": ("Exports by sector", "Shares of all exports."),
}
_ASSUMPTIONS = [
    "Sectors are grouped as each table's standard groups them. A table whose standard groups none "
    "of its sectors is left out of those charts.",
    "Each table is at its own year's prices, and follows its own country's definitions.",
]


def catalogue_pages(editions: Sequence[Edition]) -> Iterator[Page]:
    """Yield the catalogue, and the comparison if there are SAMs to compare."""
    yield Page(
        path="index.html",
        title="Catalogue",
        tab="Catalogue",
        template="catalogue.html",
        content=lambda: {"editions": [(edition, headlines(edition)) for edition in editions]},
    )
    compared = [edition for edition in editions if has_macro(edition.sam)]
    if len(compared) > 1:
        yield Page(
            path="compare.html",
            title="Compare economies",
            tab="Compare economies",
            template="compare.html",
            content=lambda: _comparison(compared),
            scripts=("charts.js",),
        )


def _comparison(editions: Sequence[Edition]) -> dict[str, Any]:
    names = _names(editions)
    structures = {
        name: economic_structure(one.sam) for name, one in zip(names, editions, strict=True)
    }
    shares = pd.concat(structures, names=["Table", None]).reset_index("Table").dropna()
    drawn = []
    for topic, (title, reading) in _TOPICS.items():
        lines = shares[shares["topic"] == topic]
        # One group that is everything says only that the table has no such detail.
        told = ~lines["name"].isin(["unclassified", "factor"])
        lines = lines[told.groupby(lines["Table"].to_numpy()).transform("any").to_numpy()]
        if lines.empty:
            continue
        table = lines.pivot_table("share", "Table", "name", sort=False)
        table = table.rename(columns=sentence).rename_axis(columns=None)
        if topic != "demand":
            figure = charts.bars(_few(table), "", digits=".1%", stacked=True)
        else:
            by_table = len(table) <= charts.MOST_SERIES
            figure = charts.bars(table.T if by_table else table, "", digits=".1%")
        formats = dict.fromkeys(table.columns, ".1%")
        drawn.append(Chart(figure, Table(topic, title, table, formats=formats), reading))
    return {
        "charts": drawn,
        "synthetic": any(edition.sam.metadata.synthetic for edition in editions),
        "assumptions": _ASSUMPTIONS,
        "reasons": (),
        "warnings": (),
    }


def _few(shares: pd.DataFrame) -> pd.DataFrame:
    """Add up the smallest columns, if there are more than a chart has colours for."""
    if shares.shape[1] <= charts.MOST_SERIES:
        return shares
    kept = shares.columns.isin(shares.max().nlargest(charts.MOST_SERIES - 1).index)
    return shares.loc[:, kept].assign(**{"The rest": shares.loc[:, ~kept].sum(axis=1)})


def _names(editions: Sequence[Edition]) -> list[str]:
    """Name each table by its country and year, or by its folder where those do not tell."""
    abouts = [edition.sam.metadata for edition in editions]
    places = [
        f"{about.country} {about.year}" if about.country and about.year else "" for about in abouts
    ]
    return [
        (place if place and places.count(place) == 1 else edition.name)
        + " (synthetic)" * edition.sam.metadata.synthetic
        for place, edition in zip(places, editions, strict=True)
    ]
