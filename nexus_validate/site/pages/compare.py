"""The page that sets a site's SAMs side by side."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from nexus_validate.aggregates.macro import has_macro
from nexus_validate.analysis.side_by_side import TOPICS, UNDIVIDED, side_by_side, table_names
from nexus_validate.reports.document import Table
from nexus_validate.site import charts
from nexus_validate.site.charts import Chart
from nexus_validate.site.edition import Edition
from nexus_validate.site.rendering import Page

_SECTORS = ["value added", "exports"]
_REST = "Smaller sectors"


def compare_pages(editions: Sequence[Edition]) -> Iterator[Page]:
    """Yield the page, if there are two SAMs or more."""
    compared = [edition for edition in editions if has_macro(edition.sam)]
    if len(compared) > 1:
        yield Page(
            path="compare.html",
            title="Compare economies",
            tab="Compare economies",
            template="compare.html",
            content=lambda: _content(compared),
            scripts=("charts.js", "compare.js"),
        )


def comparison_charts(shares: pd.DataFrame) -> list[Chart]:
    """Draw what `side_by_side` returns. A colour has one meaning in all of the charts."""
    drawn, key = [], _key(shares)
    for topic, (title, reading) in TOPICS.items():
        if topic not in shares.index:
            continue
        table = shares.loc[[topic]].droplevel(0).dropna(axis=1).T
        table = table.rename_axis(index="Table", columns=None)
        shown = table[[name for name in key if name in table]]
        if shown.shape != table.shape:
            shown = shown.assign(**{_REST: table.drop(columns=list(shown)).sum(axis=1)})
        if lacking := [name for name in shares.columns if name not in table.index]:
            reading += f" Left out, since their accounts do not tell it: {', '.join(lacking)}."
        figure = charts.bars(shown, "", digits=".1%", stacked=True, colours=key)
        formats = dict.fromkeys(table.columns, ".1%")
        drawn.append(
            Chart(figure, Table(topic.replace(" ", "-"), title, table, formats=formats), reading)
        )
    return drawn


def _key(shares: pd.DataFrame) -> dict[str, str]:
    """Give each line a colour of theme.css. The smallest sectors share one, if there are many."""
    sizes = shares.max(axis=1).reset_index(name="size")
    sizes = sizes[~sizes["name"].isin(list(UNDIVIDED.values()))]
    sectors = sizes[sizes["topic"].isin(_SECTORS)].groupby("name", sort=False)["size"].max()
    kept = sectors.index[sectors.index.isin(sectors.nlargest(charts.MOST_SERIES).index)]
    families = {
        "series": kept,
        "use": sizes.loc[sizes["topic"] == "demand", "name"],
        "factor": sizes.loc[sizes["topic"] == "factors", "name"],
    }
    key = {
        name: f"{family}-{k}"
        for family, names in families.items()
        for k, name in enumerate(names, 1)
    }
    return key | dict.fromkeys(UNDIVIDED.values(), "undivided") | {_REST: "rest"}


def _content(editions: Sequence[Edition]) -> dict[str, Any]:
    sams = [edition.sam for edition in editions]
    names = table_names(sams, [edition.name for edition in editions])
    # Each table was checked already, and may have a waiver or be a draft.
    shares = side_by_side(dict(zip(names, sams, strict=True)), tolerance=sys.float_info.max)
    real = any(not sam.metadata.synthetic for sam in sams)
    return {
        "charts": comparison_charts(shares),
        "choices": [
            (name, edition, not (real and edition.sam.metadata.synthetic))
            for name, edition in zip(names, editions, strict=True)
        ],
        "reasons": (),
        **{str(key): value for key, value in shares.attrs.items()},
    }
