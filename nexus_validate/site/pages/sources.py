"""The list of sources, and what rests on each."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model.lineage import Source
from nexus_validate.reports.derivation import plain_label, short_labels
from nexus_validate.site.blocks import selector_words
from nexus_validate.site.edition import Edition, positions_by
from nexus_validate.site.records import SHOWN_LEVELS, Level
from nexus_validate.site.rendering import ListPage, Page, parts_of


class Used(NamedTuple):
    """A source, the positions of the cells that rest on it, and their share of the table's value.

    `levels` are those at which the block rules name it.
    """

    source: Source
    file: str
    cells: NDArray[np.int64]
    share: float
    levels: list[Level]


def used_sources(edition: Edition) -> list[Used]:
    """Return every source, beginning with the one on which most value rests."""
    sizes, rules = np.abs(edition.sam.values), edition.sam.lineage.attributions
    cited = edition.citations.set_index("cell")["source"]
    cited = cited[sizes[cited.index] > 0]
    places = positions_by(cited.iloc[np.argsort(-sizes[cited.index], kind="stable")])
    named = set(zip(rules["source"], rules["level"], strict=True))
    used = []
    for number, source in enumerate(edition.sources):
        cells = places.get(number, np.zeros(0, dtype=np.int64))
        levels = [level for level in SHOWN_LEVELS if (source.id, level.name) in named]
        share = float(sizes[cells].sum() / (sizes.sum() or 1))
        used.append(Used(source, edition.source_files[number], cells, share, levels))
    return sorted(used, key=lambda one: -one.share)


def source_pages(edition: Edition) -> Iterator[Page]:
    """Yield the list of sources, then their pages."""
    sources, lineage = used_sources(edition), edition.sam.lineage
    untraced = edition.filled.index[edition.filled["first"] == edition.filled["last"]].to_numpy()

    def listing(part: ListPage) -> dict[str, Any]:
        cells = edition.lines(untraced[part.lines])
        return {"sources": sources, "part": part, "untraced": len(untraced), "cells": cells}

    for part in parts_of("index", edition.listed(len(untraced))):
        yield Page(
            path=f"sources/{part.file}",
            title="Sources",
            tab="Sources",
            template="sources.html",
            content=partial(listing, part),
            words="" if part.number == 1 else None,
        )
    rules = positions_by(_numbered(edition, lineage.attributions))
    figures = positions_by(_numbered(edition, lineage.figures))
    words, labels = cache(partial(selector_words, edition)), short_labels(edition.sam.accounts)

    def content(used: Used, number: int, part: ListPage) -> dict[str, Any]:
        return {
            "used": used,
            "part": part,
            "cells": edition.lines(used.cells[: edition.listed(len(used.cells))][part.lines]),
            "selector_words": words,
            "label": lambda figure: plain_label(figure.id, figure.label, labels),
            "size": np.abs(edition.sam.values).sum(),
            "rules": lineage.attributions.iloc[rules.get(number, [])[part.lines]].itertuples(),
            "figures": lineage.figures.iloc[figures.get(number, [])[part.lines]].itertuples(),
        }

    numbers = {source.id: number for number, source in enumerate(edition.sources)}
    for used in sources:
        number = numbers[used.source.id]
        cells = edition.listed(len(used.cells))
        lines = max(cells, len(rules.get(number, ())), len(figures.get(number, ())))
        for part in parts_of(used.file, lines):
            yield Page(
                path=f"sources/{part.file}",
                title=used.source.title,
                tab="Sources",
                template="source.html",
                content=partial(content, used, number, part),
                words=_words(used.source) if part.number == 1 else None,
            )


def _numbered(edition: Edition, table: pd.DataFrame) -> pd.Series[int]:
    return pd.Series(edition.source_numbers(table["source"]))


def _words(source: Source) -> str:
    return " ".join(filter(None, [source.producer, source.citation, source.note, source.id]))
