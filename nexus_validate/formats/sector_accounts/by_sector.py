"""Sector accounts that are printed one sector at a time, gathered into one data set."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from nexus_validate.formats.grids.grid import Grid
from nexus_validate.formats.grids.number_style import decimal_mark, plain_mark
from nexus_validate.formats.grids.numbers import Form, values_of
from nexus_validate.formats.official.captions import year_in
from nexus_validate.formats.official.data_set import DataSet
from nexus_validate.formats.official.files import Source
from nexus_validate.formats.sector_accounts.layout import SIDES
from nexus_validate.formats.sector_accounts.words import WORDS, line_code
from nexus_validate.standards.lines.words import meaning, plain

_YEAR = re.compile(r"((?:19|20)\d\d)(?:\.0|[-/](?:19|20)?\d\d)?\s*(?:\(?[a-zA-Z*]{1,2}\)?)?")
_LEAST_SECTORS = 3
_TITLE_LINES = 8
_WIDEST_TITLE = 4


class _Figure(NamedTuple):
    sector: str
    side: str
    line: str
    year: str
    title: str
    label: str
    value: float
    address: str


@lru_cache(maxsize=3)
def by_sector(source: Source, decimal: str | None = None) -> DataSet | None:
    """Return the figures by `sector`, `side`, `line` and `year`, or None if there are too few.

    A sector has a sheet, several sheets, or a part of one under its title. Where it prints a line
    twice on one side, the first counts.
    """
    every = [figure for grid in source.grids for figure in _on_sheet(grid, decimal)]
    found = pd.DataFrame(every, columns=list(_Figure._fields))
    keys = ["sector", "side", "line", "year"]
    found = found.drop_duplicates(keys)
    if found["sector"].nunique() < _LEAST_SECTORS:
        return None
    keys = keys if (found["year"] != "").any() else keys[:-1]
    words = {"sector": "title", "line": "label"}
    firsts = {key: found.drop_duplicates(key) for key in keys}
    return DataSet(
        file=source.name,
        title="",
        dimensions={
            key: dict(zip(first[key], first[words.get(key, key)], strict=True))
            for key, first in firsts.items()
        },
        places=np.array([pd.factorize(found[key])[0] for key in keys]).T,
        values=found["value"].to_numpy(dtype=float),
        cells=found["address"].tolist(),
    )


def _on_sheet(grid: Grid, decimal: str | None) -> list[_Figure]:
    """Read the transactions down the sheet, or else across it."""
    top = grid.texts[(grid.forms == Form.TEXT) & (grid.lines <= _TITLE_LINES)].tolist()
    if not any(meaning(WORDS, "title", text) for text in (grid.sheet or "", *top)):
        return []
    year = str(year_in([grid.sheet or ""], top) or "")
    down = list(_Walk(grid, decimal, year).figures(grid.address))
    across = _Walk(grid.flipped, decimal, year, top[:2])
    return down or list(across.figures(lambda place, line: grid.address(line, place)))


def _side(text: str) -> str | None:
    """Return the side that a heading names, or that a line's label starts or ends with."""
    words = plain(text).split()
    ends = (meaning(WORDS, "direction", word) for word in (*words[-1:], *words[:1]))
    return meaning(WORDS, "side", text) or next(filter(None, ends), None)


class _Walk:
    """Goes down a sheet, and remembers the last sector, sides and years that headed it."""

    def __init__(
        self, grid: Grid, decimal: str | None, year: str, titles: Sequence[str] = ()
    ) -> None:
        self._grid, self._decimal, self._year = grid, decimal, year
        named = ((meaning(WORDS, "title", text), text) for text in (grid.sheet or "", *titles))
        self._sector, self._title = next((pair for pair in named if pair[0]), (None, ""))
        self._sides: dict[int, str] = {}
        self._years: dict[int, str] = {}

    def figures(self, address: Callable[[int, int], str]) -> Iterator[_Figure]:
        grid = self._grid
        values, typed = grid.stored.copy(), np.isnan(grid.stored)
        mark = decimal_mark(self._decimal) or plain_mark(grid) or "."
        values[typed] = values_of(grid.texts[typed], grid.forms[typed], mark)
        for cells in np.split(np.arange(len(values)), np.flatnonzero(np.diff(grid.lines)) + 1):
            places = grid.places[cells].tolist()
            printed = dict(zip(places, grid.words(cells), strict=True))
            is_text = dict(zip(places, grid.forms[cells] == Form.TEXT, strict=True))
            texts = {place: text for place, text in printed.items() if is_text[place]}
            if self._heads(printed, texts) or not self._sector or self._sector == "part":
                continue
            if own := [side for text in texts.values() if (side := meaning(WORDS, "side", text))]:
                # A side may be named beside the first of its lines.
                self._sides = {0: own[0]}
            for cell, place in zip(cells.tolist(), places, strict=True):
                dated = self._years.get(place) if self._years else self._year
                if is_text[place] or dated is None or not values[cell] or math.isnan(values[cell]):
                    continue
                for side, code, label in self._lines(place, texts):
                    names = (self._sector, side, code, dated, self._title, label)
                    yield _Figure(*names, float(values[cell]), address(grid.lines[cell], place))

    def _heads(self, printed: Mapping[int, str], texts: Mapping[int, str]) -> bool:
        """Take note of a line of headings, and say whether it is one."""
        years = {p: found[1] for p, text in printed.items() if (found := _YEAR.fullmatch(text))}
        words = [text for place, text in texts.items() if place not in years]
        if len(words) + len(years) < len(printed) or (words and line_code(words)):
            return False
        if years and (len(years) > 1 or not self._sides or not words):
            self._years = years
        elif years and not any(meaning(WORDS, "side", text) for text in words):
            return False
        sides = {p: side for p, text in texts.items() if (side := meaning(WORDS, "side", text))}
        self._sides = sides or self._sides
        named = {sector: t for t in words if (sector := meaning(WORDS, "title", t))}
        if len(named) > 1:
            # Sectors side by side are another layout.
            self._sector = None
        elif named and len(words) <= _WIDEST_TITLE:
            self._sector, self._title = named.popitem()
        return True

    def _lines(self, place: int, texts: Mapping[int, str]) -> Iterator[tuple[str, str, str]]:
        """Yield the side, the code and the label of a figure. A balance is on both sides."""
        starts = [start for start in self._sides if start <= place]
        before = [text for at, text in texts.items() if at < place]
        # In a T-account each side has its own labels, or the uses stand before shared ones.
        own = [text for at, text in texts.items() if max(starts, default=0) <= at < place]
        labels = own if len(self._sides) > 1 and line_code(own) else before or list(texts.values())
        if not (code := line_code(labels)):
            return
        headed = self._sides[max(starts)] if starts else next(iter(self._sides.values()), None)
        side = next(filter(None, map(_side, labels)), None) if len(self._sides) < 2 else None
        for one in SIDES if code.startswith("B") else filter(None, [side or headed]):
            yield one, code, " ".join(" ".join(labels).split())
