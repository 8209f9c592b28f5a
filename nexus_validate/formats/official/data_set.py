"""Observations by several dimensions, from JSON-stat or from a table with one to a line."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nexus_validate.formats.grids.grid import Grid, Indices
from nexus_validate.formats.grids.number_style import plain_mark
from nexus_validate.formats.grids.numbers import Form, values_of
from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.sums import Floats
from nexus_validate.standards.lines.words import meaning

_YEAR = re.compile(r"(19|20)\d\d")
_KEYS_BY_YEAR = re.compile(r"\w+(,\w+)+\\\w+")
_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, StopIteration, ArithmeticError)


@dataclass(frozen=True, kw_only=True, eq=False)
class DataSet:
    """The observations that have a value.

    `dimensions` gives each dimension's codes and labels, in order. `places` has a row for each
    observation, with its position in each dimension. A value is NaN where the file holds text.
    `cells` are the addresses in a table; JSON-stat has none.
    """

    file: str
    title: str
    dimensions: dict[str, dict[str, str]]
    places: Indices
    values: Floats
    sheet: str | None = None
    cells: Sequence[str] | None = None

    def dimension(self, kind: str) -> str | None:
        """Return the dimension that holds the `year`, or the `country`."""
        named = [d for d in self.dimensions if meaning("titles", "dimension", d) == kind]
        dated = [d for d, codes in self.dimensions.items() if all(map(_YEAR.fullmatch, codes))]
        return next(iter(named + dated if kind == "year" else named), None)

    def years(self, country: str | None) -> list[str]:
        """Return the codes of the years in which a country has figures, in order."""
        place, name = self.dimension("country"), self.dimension("year")
        inside = self.within({place: self._country(place, country)} if place else {})
        if name is None:
            return []
        codes, held = list(self.dimensions[name]), self.places[:, list(self.dimensions).index(name)]
        return sorted(codes[k] for k in np.unique(held[inside]))

    def choose(self, year: int | None, country: str | None) -> dict[str, str]:
        """Return the codes of a country and of a year. By default the year is the latest."""
        chosen: dict[str, str] = {}
        if name := self.dimension("country"):
            chosen[name] = self._country(name, country)
        if name := self.dimension("year"):
            years = self.years(country)
            fitting = [code for code in years if year is None or code.startswith(str(year))]
            if not fitting:
                has = f" It has {listing(years, 30)}." if years else ""
                raise InputError(f"{self.file} has no figures for {year or country}.{has}")
            chosen[name] = fitting[-1]
        return chosen

    def country(self, select: Mapping[str, str]) -> str | None:
        """Return the name of the country that some codes choose, or of the only one."""
        known = self.dimensions.get(name := self.dimension("country") or "", {})
        code = select.get(name, next(iter(known), ""))
        return known.get(code) or code or None

    def _country(self, name: str, country: str | None) -> str:
        known = self.dimensions[name]
        if country is None and len(known) == 1:
            return next(iter(known))
        for code, label in known.items():
            if country and country.casefold() in (code.casefold(), label.casefold()):
                return code
        names = listing((f"{code} ({label})" if label else code for code, label in known.items()))
        if country is None:
            advice = f"Choose one with {option('--country')}."
            raise InputError(f"{self.file} holds several countries: {names}.", advice=advice)
        hint = did_you_mean(country, [*known, *known.values()])
        raise InputError(f"{self.file} has no figures for '{country}'.{hint} It has {names}.")

    def within(self, select: Mapping[str, str]) -> Indices:
        """Return the observations that have some codes."""
        inside = np.ones(len(self.values), dtype=bool)
        for name, code in select.items():
            codes = list(self.dimensions.get(name, ()))
            if code not in codes:
                has = f"It has {listing(codes)}" if codes else "It has no such dimension"
                raise InputError(f"{self.file} has no '{code}' in {name}. {has}.")
            inside &= self.places[:, list(self.dimensions).index(name)] == codes.index(code)
        return np.flatnonzero(inside)

    def addresses(self, observations: Indices) -> list[str]:
        """Return each one's cell, or its codes in the dimensions that have several."""
        if self.cells is not None:
            return [self.cells[k] for k in observations.tolist()]
        parts = [
            np.array([f"{name}={code}" for code in codes])[self.places[observations, k]].tolist()
            for k, (name, codes) in enumerate(self.dimensions.items())
            if len(codes) > 1
        ]
        return [", ".join(each) for each in zip(*parts, strict=True)]


def is_json(content: bytes) -> bool:
    """Whether a file starts as a JSON object does."""
    return content[:100].removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"{")


def read_json_stat(content: bytes, file: str) -> DataSet:
    """Read a JSON-stat data set, of version 1 or 2."""
    try:
        data = json.loads(content)
        # Version 1 wraps each data set in a bundle, and lists its dimensions one level down.
        data = data if "dimension" in data else next(iter(data.values()))
        names = data.get("id") or data["dimension"]["id"]
        dimensions = {str(name): _categories(data["dimension"][name]["category"]) for name in names}
        given = data["value"]
        pairs = given.items() if isinstance(given, dict) else enumerate(given)
        values = {int(at): _number(value) for at, value in pairs if value is not None}
        shape = [len(codes) for codes in dimensions.values()]
        if isinstance(given, list) and len(given) != math.prod(shape):
            raise InputError(f"{file} is damaged: its values do not fill its dimensions.")
        places = np.unravel_index(np.array(list(values), dtype=np.int64), shape)
    except (*_MALFORMED, RecursionError) as error:
        raise InputError(f"{file} is not a JSON-stat data set, or is damaged.") from error
    return DataSet(
        file=file,
        title=str(data.get("label") or ""),
        dimensions=dimensions,
        places=np.array(places, dtype=np.int64).T,
        values=np.array(list(values.values()), dtype=np.float64),
    )


def _categories(category: dict[str, Any]) -> dict[str, str]:
    labels = dict(category.get("label", {}))
    index = category.get("index") or list(labels)
    codes = sorted(index, key=index.__getitem__) if isinstance(index, dict) else index
    return {str(code): str(labels.get(code, "")) for code in codes}


def _number(value: Any) -> float:
    try:
        return float(value) if math.isfinite(float(value)) else math.nan
    except ValueError:
        return math.nan if any(map(str.isalnum, value)) else 0.0


def long_data_set(grid: Grid) -> DataSet | None:
    """Read a table whose first line names its dimensions and a value, as SDMX-CSV does."""
    if not len(grid.lines):
        return None
    head = grid.on_line(int(grid.lines[0]))
    names = dict(zip(grid.places[head].tolist(), grid.words(head), strict=True))
    if _KEYS_BY_YEAR.fullmatch(next(iter(names.values()))):
        return _keyed_data_set(grid, names)
    kinds = {place: meaning("titles", "dimension", name) for place, name in names.items()}
    holders = [place for place, kind in kinds.items() if kind == "value"]
    cells = np.flatnonzero(np.isin(grid.places, holders[:1]) & (grid.lines > grid.lines[0]))
    if len(cells) < 4 or len(names) < 3:
        return None
    dimensions: dict[str, dict[str, str]] = {}
    places: list[Indices] = []
    for place in (place for place, kind in kinds.items() if kind not in ("value", "remark")):
        at, texts = pd.factorize(np.array(grid.flipped.across(place, grid.lines[cells]), object))
        if len(texts) > 1 and places and np.array_equal(at, places[-1]):
            # A column that repeats the one before it in other words holds its labels.
            last = list(dimensions)[-1]
            dimensions[last] = dict(zip(dimensions[last], texts, strict=True))
        elif len(texts) < len(cells) and names[place] not in dimensions:
            dimensions[names[place]] = dict.fromkeys(texts, "")
            places.append(at)
    if len(places) < 2:
        return None
    return _on_grid(grid, cells, dimensions, places)


def _keyed_data_set(grid: Grid, names: Mapping[int, str]) -> DataSet | None:
    """Read a table with the codes of each series in its first cell, and a column for each year."""
    first, *years = names
    *keys, by_year = re.split(r"[,\\]", names[first])
    cells = np.flatnonzero(
        np.isin(grid.places, years) & (grid.lines > grid.lines[0]) & (grid.forms != Form.NIL)
    )
    codes = [text.split(",") for text in grid.flipped.across(first, grid.lines[cells])]
    if not codes or any(len(each) != len(keys) for each in codes):
        return None
    columns = [*zip(*codes, strict=True), [names[place] for place in grid.places[cells].tolist()]]
    found = [pd.factorize(np.array(column, object)) for column in columns]
    dimensions = {
        name: dict.fromkeys(texts, "")
        for name, (_, texts) in zip((*keys, by_year), found, strict=True)
    }
    return _on_grid(grid, cells, dimensions, [at for at, _ in found])


def _on_grid(
    grid: Grid, cells: Indices, dimensions: dict[str, dict[str, str]], places: Sequence[Indices]
) -> DataSet:
    values, typed = grid.stored[cells], np.isnan(grid.stored[cells])
    mark = plain_mark(grid.subset(cells)) or "."
    values[typed] = values_of(grid.texts[cells[typed]], grid.forms[cells[typed]], mark)
    return DataSet(
        file=grid.file,
        sheet=grid.sheet,
        title="",
        dimensions=dimensions,
        places=np.array(places).T,
        values=values,
        cells=[grid.address_of(cell) for cell in cells.tolist()],
    )
