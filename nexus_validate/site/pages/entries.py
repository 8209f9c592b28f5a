"""The standard's entries: how each is made, and the cells that it holds."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from nexus_validate.model.lineage import LEVELS
from nexus_validate.site.edition import Edition, positions_by
from nexus_validate.site.rendering import ListPage, Page, parts_of
from nexus_validate.standards.concordances import CONCORDANCES, concordance
from nexus_validate.standards.standard import Entry


class Filled(NamedTuple):
    """An entry's number of cells, their sum, their sources, and how many have only defaults."""

    entry: Entry
    cells: int
    value: float
    sources: list[int]
    unconfirmed: int


def filled_entries(edition: Edition) -> list[Filled]:
    """Return every entry of the standard, empty or not."""
    cells = edition.filled
    counts, sums = cells["entry"].value_counts(), cells.groupby("entry")["value"].sum()
    cited = edition.citations.join(cells["entry"], on="cell", how="inner")
    sources = cited.groupby("entry")["source"].unique()
    defaults = cells.loc[cells["level"] == LEVELS.index("standard"), "entry"].value_counts()
    return [
        Filled(
            entry,
            int(counts.get(k, 0)),
            float(sums.get(k, 0)),
            list(sources.get(k, ())),
            int(defaults.get(k, 0)),
        )
        for k, entry in edition.entries.items()
    ]


def entry_pages(edition: Edition) -> Iterator[Page]:
    """Yield the list of entries, then their pages. A standard without entries has none."""
    if not edition.entries:
        return
    entries, places = filled_entries(edition), positions_by(edition.filled["entry"])
    yield Page(
        path="entries/index.html",
        title="Entries",
        tab="Entries",
        template="entries.html",
        content=partial(dict, entries=entries),
    )
    labels = {
        name: dict(concordance(name)[["code", "label"]].to_numpy().tolist())
        for name in CONCORDANCES
    }

    def content(filled: Filled, part: ListPage) -> dict[str, Any]:
        at = places.get(filled.entry.number, np.zeros(0, dtype=np.int64))
        return {
            "filled": filled,
            "part": part,
            "cells": edition.lines(at[part.lines]),
            "codes": {
                CONCORDANCES.get(name, name): [(c, labels.get(name, {}).get(c, "")) for c in codes]
                for name, codes in filled.entry.codes.items()
            },
        }

    for filled in entries:
        for part in parts_of(str(filled.entry.number), edition.listed(filled.cells)):
            yield Page(
                path=f"entries/{part.file}",
                title=f"Entry {filled.entry.number}: {filled.entry.name}",
                tab="Entries",
                template="entry.html",
                content=partial(content, filled, part),
                words=filled.entry.method if part.number == 1 else None,
            )
