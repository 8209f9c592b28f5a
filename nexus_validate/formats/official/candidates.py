"""The panels of some files that may belong to supply and use tables, year by year."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from nexus_validate.formats.grids.grid import Grid
from nexus_validate.formats.official.captions import scale_name, unit_in, year_in
from nexus_validate.formats.official.data_set import DataSet, long_data_set
from nexus_validate.formats.official.files import Source
from nexus_validate.formats.official.pages import continues, halves, joined
from nexus_validate.formats.official.panels import Panel, data_panel
from nexus_validate.formats.official.sheet_layout import find_panels
from nexus_validate.formats.official.transactions import as_table
from nexus_validate.model.errors import InputError
from nexus_validate.standards.lines.words import meaning

_MOST_SLICES = 24


@dataclass(frozen=True, kw_only=True, eq=False)
class Candidate:
    """A panel as it was printed, with what its titles and its sheet's name say of it.

    A long table may have several `pages`, one under another.
    """

    pages: tuple[Panel, ...]
    path: Path
    year: int | None
    country: str | None = None
    hidden: bool = False

    @cached_property
    def panel(self) -> Panel:
        """Its pages as one."""
        return joined(self.pages)

    @property
    def texts(self) -> list[str]:
        """Its sheet's name and its titles, the nearest first."""
        return [self.panel.where["sheet"] or "", *self.panel.titles]

    def says(self, place: str) -> str | None:
        """Return the first meaning that its texts have in a place of `titles.csv`."""
        found = (meaning("titles", place, text) for text in self.texts)
        return next((word for word in found if word not in (None, "both")), None)

    @cached_property
    def doubt(self) -> int:
        """How far it seems to be from a whole table at current prices."""
        return 4 * bool(self.says("prices")) + 2 * bool(self.says("part")) + self.hidden

    @cached_property
    def scale_name(self) -> str | None:
        """The scale of its unit, such as `millions`."""
        return scale_name(unit_in(self.panel.titles))


class Shelf:
    """Some files. What is named for a year is not searched until that year is wanted.

    `faults` say why a data set of products has nothing for the country.
    """

    def __init__(self, sources: Mapping[Path, Source], country: str | None) -> None:
        self._order = list(sources)
        self._waiting: dict[int, list[Callable[[], list[Candidate]]]] = defaultdict(list)
        self._found: list[Candidate] = []
        self._shown: set[int] = set()
        self.faults: list[InputError] = []
        for path, source in sources.items():
            if source.data_set:
                self._add_data(path, source.data_set, country)
            for grid in source.grids:
                hidden = grid.sheet in source.hidden
                if data := long_data_set(grid):
                    self._add_data(path, data, country)
                else:
                    search = partial(_on_sheet, path, grid, hidden)
                    self._add(year_in([grid.sheet or ""]), search, hidden=hidden)

    def _add(
        self, year: int | None, search: Callable[[], list[Candidate]], *, hidden: bool
    ) -> None:
        if year is None:
            self._found += search()
        else:
            self._waiting[year].append(search)
            self._shown.update([] if hidden else [year])

    def _add_data(self, path: Path, data: DataSet, country: str | None) -> None:
        data = as_table(data)
        try:
            for year in {year_in([code]) for code in data.years(country)} or {None}:
                self._add(year, partial(_slices, path, data, year, country), hidden=False)
        except InputError as error:
            if _of_products(data):
                self.faults.append(error)

    def years(self) -> list[int]:
        """Return the years that titles, sheets and files are named for, the latest first."""
        dated = {one.year for one in self._found if one.year}
        return sorted(dated | set(self._waiting), reverse=True)

    def has(self, year: int) -> bool:
        """Whether anything but a hidden sheet is of a year."""
        return year in self._shown or any(c.year == year and not c.hidden for c in self._found)

    def of_year(self, year: int | None) -> list[Candidate]:
        """Return the panels of a year, and those that name none."""
        while searches := self._waiting.get(year or 0):
            self._found += searches.pop(0)()
        found = [one for one in self._found if one.year in (year, None)]
        return sorted(found, key=lambda one: self._order.index(one.path))


def _of_products(data: DataSet) -> bool:
    return any(meaning("titles", "products", name) for name in data.dimensions)


def panel_year(panel: Panel, file: str) -> int | None:
    """Return the year of a panel: by its sheet's name, its titles, or its file's name."""
    sheet, titles = panel.where["sheet"] or "", panel.titles
    return year_in([sheet], titles, *([title] for title in titles), [file.rpartition(".")[0]])


def _on_sheet(path: Path, grid: Grid, hidden: bool) -> list[Candidate]:
    found: list[Candidate] = []
    for panel in (half for whole in find_panels(grid) for half in halves(grid, whole)):
        if found and continues(found[-1].pages[-1], panel):
            found[-1] = replace(found[-1], pages=(*found[-1].pages, panel))
        else:
            year = panel_year(panel, path.name)
            found.append(Candidate(pages=(panel,), path=path, year=year, hidden=hidden))
    return found


def _slices(path: Path, data: DataSet, year: int | None, country: str | None) -> list[Candidate]:
    """Cut a data set along its two longest dimensions, once for each choice among the others."""
    chosen = data.choose(year, country)
    free = sorted(set(data.dimensions) - set(chosen), key=lambda d: (-len(data.dimensions[d]), d))
    if len(free) < 2:
        return []
    down, across = sorted(free[:2], key=lambda name: not meaning("titles", "products", name))
    found = []
    for select in itertools.islice(_choices(data, chosen, free[2:]), _MOST_SLICES):
        try:
            panel = data_panel(data, down, across, select)
        except InputError:
            # Another kind of file, such as a survey, may well repeat its categories.
            if _of_products(data):
                raise
            continue
        dated = year or panel_year(panel, path.name)
        place = data.country(select)
        found.append(Candidate(pages=(panel,), path=path, year=dated, country=place))
    return found


def _choices(
    data: DataSet, chosen: dict[str, str], names: Sequence[str]
) -> Iterator[dict[str, str]]:
    held = data.places[data.within(chosen)][:, [list(data.dimensions).index(n) for n in names]]
    codes = [list(data.dimensions[name]) for name in names]
    for places in np.unique(held, axis=0).tolist() if names else [[]]:
        yield chosen | {n: known[k] for n, known, k in zip(names, codes, places, strict=True)}
