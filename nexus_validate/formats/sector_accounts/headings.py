"""The sectors, transactions and sides that the headings of a sheet or a data set name."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from nexus_validate.formats.grids.grid import Grid
from nexus_validate.formats.grids.numbers import Form
from nexus_validate.formats.official.captions import year_in
from nexus_validate.formats.official.data_set import DataSet
from nexus_validate.formats.official.files import Source
from nexus_validate.formats.sector_accounts.cells import (
    Cells,
    DataSetCells,
    SheetCells,
    WorkbookCells,
)
from nexus_validate.formats.sector_accounts.layout import SIDES, Decimal, SectorLayout
from nexus_validate.formats.sector_accounts.words import WORDS, line_code
from nexus_validate.model.addresses import column_letters
from nexus_validate.standards.lines.words import meaning, plain

_YEAR = re.compile(r"(?<!\d)(?:19[5-9]|20\d)\d(?!\d)")
_TITLE_LINES = 6
_Texts = dict[int, dict[int, str]]


@dataclass(frozen=True)
class Heading:
    """A heading as printed, and where its figures lie on each side."""

    text: str
    at: dict[str, str]


@dataclass(frozen=True, kw_only=True)
class Headings:
    """One reading of a sheet or data set. Sectors and lines are under their SNA codes."""

    cells: Cells
    sectors: dict[str, Heading]
    lines: dict[str, list[Heading]]
    years: set[int] = field(default_factory=set)
    select: dict[str, str] = field(default_factory=dict)
    decimal: Decimal = None


def data_set_headings(data: DataSet, year: int | None, country: str | None) -> Iterator[Headings]:
    """Yield the reading of a data set that has a dimension each for sectors, lines and sides."""
    readers: dict[str, Callable[[str, str], str | None]] = {
        "sector": lambda code, label: _sector([code, label]),
        "side": lambda code, label: (
            meaning(WORDS, "side", label)
            or meaning(WORDS, "side", code)
            or meaning(WORDS, "entry", code)
        ),
        "line": lambda code, label: line_code([code, label]),
    }
    found: dict[str, tuple[str, dict[str, str]]] = {}
    for what, read in readers.items():
        known = {
            name: {code: said for code, label in labels.items() if (said := read(code, label))}
            for name, labels in data.dimensions.items()
            if name not in (taken for taken, _ in found.values())
        }
        name = max(known, key=lambda name: len(known[name]), default="")
        if not name or len(set(known[name].values())) < 2:
            return
        found[what] = name, known[name]
    (by_sector, sectors), (by_side, sides), (by_line, codes) = found.values()
    select = data.choose(year, country)
    for name, labels in data.dimensions.items():
        if len(labels) > 1 and name not in (*select, by_sector, by_side, by_line):
            select[name] = _fullest(data, select, name)
    lines: dict[str, list[Heading]] = {}
    for code, said in codes.items():
        at = dict.fromkeys(SIDES, f"{by_line}={code}")
        # A balance may be entered once, under either side or under neither.
        entries = [f",{by_side}={key}" for key in data.dimensions[by_side] if said[0] == "B"]
        for entry in ("", *entries):
            places = {side: place + entry for side, place in at.items()}
            lines.setdefault(said, []).append(Heading(data.dimensions[by_line][code], places))
    yield Headings(
        cells=DataSetCells(data, select),
        sectors={
            said: Heading(
                data.dimensions[by_sector][code],
                {side: f"{by_sector}={code},{by_side}={key}" for key, side in sides.items()},
            )
            for code, said in reversed(sectors.items())
        },
        lines=lines,
        select=select,
    )


def _fullest(data: DataSet, select: dict[str, str], name: str) -> str:
    """Choose among units and the like: current prices, and then the most observations."""
    labels = data.dimensions[name]
    return max(
        labels,
        key=lambda code: (
            not meaning("titles", "prices", f"{code} {labels[code]}"),
            len(data.within({**select, name: code})),
        ),
    )


def years_of(source: Source, layout: SectorLayout) -> set[int]:
    """Return the year of a slice, or the one that a sheet's name or titles give."""
    place = layout.sectors[0].paid or layout.sectors[0].received or ""
    if source.data_set is not None or layout.select or "=" in place:
        return {int(code[:4]) for code in layout.select.values() if _YEAR.match(code)}
    sheet, mark, _ = place.rpartition("!")
    return _years(source.grid(sheet if mark else layout.sheet))


def _years(grid: Grid) -> set[int]:
    top = grid.texts[(grid.forms == Form.TEXT) & (grid.lines <= _TITLE_LINES)]
    return set(filter(None, [year_in([grid.sheet or ""], top.tolist())]))


def sheet_headings(grid: Grid) -> Iterator[Headings]:
    """Yield each reading of a sheet: with sectors across or down, and the sides either way."""
    # Whether 1.234 is above or below a thousand is left to the arithmetic.
    is_typed = bool(np.isnan(grid.stored[grid.forms >= Form.PLAIN]).any())
    marks: list[Decimal] = [None, "comma", "point"] if is_typed else [None]
    for turned in (False, True):
        sheet = _Sheet(grid.flipped if turned else grid, turned)
        if len(sheet.codes) < 4 or len(set(sheet.sectors.values())) < 3:
            continue
        is_once = len(set(sheet.sectors.values())) > len(sheet.sectors) / 2
        if not sheet.sides and is_once and (side := _titled_side(grid)):
            sheet.sides = {0: {0: side}}
        for sides, mark in product((SIDES,) if sheet.sides else (SIDES, SIDES[::-1]), marks):
            sectors, lines = sheet.headings(sides)
            cells = SheetCells(grid, mark)
            yield Headings(
                cells=cells, sectors=sectors, lines=lines, years=_years(grid), decimal=mark
            )


def with_sides_joined(readings: list[Headings], source: Source) -> Iterator[Headings]:
    """Yield the readings that have both sides, and each pair of sheets that has one side each."""
    halves: dict[str, list[Headings]] = {side: [] for side in SIDES}
    for one in readings:
        sides = {side for heading in one.sectors.values() for side in heading.at}
        if len(sides) == 1:
            halves[sides.pop()].append(one)
        else:
            yield one
    for pair in product(*halves.values()):
        years, mark = pair[0].years, pair[0].decimal
        if (years, mark) != (pair[1].years, pair[1].decimal):
            continue
        sectors: dict[str, Heading] = {}
        lines: dict[str, list[Heading]] = {}
        for half in pair:
            for code, heading in half.sectors.items():
                sectors.setdefault(code, Heading(heading.text, {})).at.update(_on(half, heading))
            for code, found in half.lines.items():
                lines.setdefault(code, []).extend(Heading(h.text, _on(half, h)) for h in found)
        cells = WorkbookCells(source, mark)
        yield Headings(cells=cells, sectors=sectors, lines=lines, years=years, decimal=mark)


def _on(reading: Headings, heading: Heading) -> dict[str, str]:
    return {side: f"{reading.cells.sheet}!{at}" for side, at in heading.at.items()}


def _titled_side(grid: Grid) -> str | None:
    """Return the side of a whole sheet, if its name or its titles give just one."""
    for texts in ([grid.sheet or ""], grid.texts[grid.lines <= _TITLE_LINES].tolist()):
        words = (word for text in texts for word in plain(text).split())
        if len(sides := {meaning(WORDS, "side", word) for word in words} - {None}) == 1:
            return sides.pop()
    return None


def _sector(texts: list[str]) -> str | None:
    return next(filter(None, (meaning(WORDS, "sector", text) for text in texts)), None)


class _Sheet:
    """A sheet whose lines are transactions, and whose places are sectors."""

    def __init__(self, grid: Grid, turned: bool) -> None:
        self._turned = turned
        self.texts: _Texts = {}
        words = grid.forms == Form.TEXT
        for line, place, text in zip(
            grid.lines[words].tolist(), grid.places[words].tolist(), grid.texts[words], strict=True
        ):
            self.texts.setdefault(line, {})[place] = text
        counts = np.bincount(grid.lines[~words], minlength=max(self.texts, default=0) + 1)
        figured = {
            n: list(line.values()) for n, line in self.texts.items() if counts[n] and len(line) < 9
        }
        self.codes = {n: code for n, texts in figured.items() if (code := line_code(texts))}
        self.first = min(self.codes, default=0)
        self._places = np.unique(
            grid.places[~words & np.isin(grid.lines, list(self.codes))]
        ).tolist()
        self.sectors, self._names = self._find_sectors() if len(self.codes) >= 4 else ({}, {})
        self.sides: _Texts = {}
        for n, line in self.texts.items() if self.sectors else ():
            if found := {p: side for p, t in line.items() if (side := meaning(WORDS, "side", t))}:
                self.sides[n] = found

    def headings(
        self, order: tuple[str, ...]
    ) -> tuple[dict[str, Heading], dict[str, list[Heading]]]:
        """Return the sectors and lines. With no words for the sides, they come in this `order`."""
        sectors: dict[str, Heading] = {}
        lines: dict[str, list[Heading]] = {}
        for number, code in self.codes.items():
            sides = set()
            for place, sector in self.sectors.items():
                if side := self._side(number, place, order):
                    own = sectors.setdefault(sector, Heading(self._names[sector], {}))
                    own.at.setdefault(side, self._at(place, across=True))
                    sides.add(side)
            at = dict.fromkeys(sides, self._at(number, across=False))
            lines.setdefault(code, []).append(Heading(self._label(number), at))
        return sectors, lines

    def _at(self, number: int, *, across: bool) -> str:
        return column_letters(number) if across != self._turned else str(number)

    def _label(self, number: int) -> str:
        """The code and what follows it. Other texts on the line name a group of lines."""
        texts = list(self.texts[number].values())
        start = next((n for n, text in enumerate(texts) if line_code([text])), 0)
        bare = len(plain(texts[start])) < 10
        return " ".join(" ".join(texts[start : start + 1 + bare]).split())

    def _find_sectors(self) -> tuple[dict[int, str], dict[str, str]]:
        sectors: dict[int, str] = {}
        names, named = dict[str, str](), set[int]()
        above = [line for n, line in self.texts.items() if n < self.first and len(line) > 2]
        for place in range(1, max(self._places, default=0) + 1):
            texts = [line[place] for line in above if place in line]
            texts = [text for text in texts if not meaning(WORDS, "side", text)]
            coded = sorted(texts, key=lambda text: not re.search(r"\bs ?[12]", plain(text)))
            if sector := _sector(coded):
                sectors[place] = sector
                named.add(place)
                own = [text for text in texts if _sector([text])]
                start = texts.index(own[0])
                label = texts[start : start + 1 + (len(plain(own[0])) < 8)]
                names.setdefault(sector, " ".join(" ".join(label).split()))
            # A heading may span a pair of columns, one for each side.
            elif not texts and place in self._places and place - 1 in named:
                sectors[place] = sectors[place - 1]
        return sectors, names

    def _side(self, number: int, place: int, order: tuple[str, ...]) -> str | None:
        if not self.sides:
            own = [p for p, sector in self.sectors.items() if sector == self.sectors[place]]
            return order[own.index(place)] if len(own) == 2 else None
        words = self.sides.get(max((n for n in self.sides if n <= number), default=0), {})
        if len(words) == 2 and place not in words:
            # The two halves of a T-account lie on either side of its headings.
            middle = Counter(p for n in self.codes for p in self.texts[n]).most_common(1)[0][0]
            left, right = words
            if left < middle < right:
                return words[left if place < middle else right]
        before = [p for p in words if p <= place]
        return words[before[-1]] if before else next(iter(words.values()), None)
