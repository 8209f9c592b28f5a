"""The panels of some files that may belong to supply and use tables, year by year."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from nexus_validate.formats.grids.grid import Grid
from nexus_validate.formats.official.captions import scale_name, unit_in, year_in
from nexus_validate.formats.official.data_set import DataSet, long_data_set
from nexus_validate.formats.official.files import Source
from nexus_validate.formats.official.pages import continues, halves, joined
from nexus_validate.formats.official.panels import Panel, data_panel
from nexus_validate.formats.official.sheet_layout import find_panels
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
    """Some files. A sheet that is named for a year is not searched until that year is wanted.

    `faults` say why a data set has nothing for the year or the country.
    """

    def __init__(self, sources: Mapping[Path, Source], year: int | None, country: str | None):
        self._order = list(sources)
        self._waiting: list[tuple[int, Path, Grid, bool]] = []
        self._found: list[Candidate] = []
        self.faults: list[InputError] = []
        for path, source in sources.items():
            sets = [source.data_set] if source.data_set else []
            for grid in source.grids:
                hidden = grid.sheet in source.hidden
                if data := long_data_set(grid):
                    sets.append(data)
                elif named := year_in([grid.sheet or ""]):
                    self._waiting.append((named, path, grid, hidden))
                else:
                    self._found += _on_sheet(path, grid, hidden)
            for data in sets:
                try:
                    self._found += _slices(path, data, year, country)
                except InputError as error:
                    if any(meaning("titles", "products", name) for name in data.dimensions):
                        self.faults.append(error)

    def years(self) -> list[int]:
        """Return the years that titles, sheets and files are named for, the latest first."""
        dated = {one.year for one in self._found if one.year}
        return sorted(dated | {year for year, *_ in self._waiting}, reverse=True)

    def has(self, year: int) -> bool:
        """Whether a sheet that is not hidden is of a year."""
        waiting = any(named == year and not hidden for named, _, _, hidden in self._waiting)
        return waiting or any(one.year == year and not one.hidden for one in self._found)

    def of_year(self, year: int | None) -> list[Candidate]:
        """Return the panels of a year, and those that name none."""
        for entry in [entry for entry in self._waiting if entry[0] == year]:
            self._found += _on_sheet(*entry[1:])
            self._waiting = [other for other in self._waiting if other is not entry]
        found = [one for one in self._found if one.year in (year, None)]
        return sorted(found, key=lambda one: self._order.index(one.path))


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
        panel = data_panel(data, down, across, select)
        dated = year_in([chosen.get(data.dimension("year") or "", "")])
        dated = dated or panel_year(panel, path.name)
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
