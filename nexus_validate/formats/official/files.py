"""Opening an office's file, whatever its extension, as sheets of cells or as a data set."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd

from nexus_validate.formats.excel.open import open_sheets
from nexus_validate.formats.files.detect import decode, file_bytes, format_of
from nexus_validate.formats.grids.grid import Grid
from nexus_validate.formats.grids.numbers import Form, forms_of
from nexus_validate.formats.official.data_set import DataSet, is_json, read_json_stat
from nexus_validate.formats.text.delimited import delimited_grid
from nexus_validate.model.errors import InputError, did_you_mean, listing

# What offices print where a figure is nil, too small to show, not known, or confidential.
_NO_FIGURE = re.compile(
    r"[.…:·_*]{1,4}|[xX]|\[[a-z]{1,3}\]|\([a-zA-Z]\)|n[./]? ?[adp]\.?|nil|/{2,3}|ə|-\.-", re.I
)
_FLAG = re.compile(r"[bcdefnprsuz]{1,3}")
_FOOTNOTE = re.compile(
    r"(?<=[\d)])\s*(\*{1,3}|[†‡¹²³]|[(\[](\d|[a-zA-Z]{1,2})[)\]]|\s\d/|\s[a-zEPR]|[epr])$"
)


@dataclass(frozen=True, eq=False)
class Source:
    """A file's sheets, of which a CSV file has one with no name, or else its JSON-stat data."""

    name: str
    grids: list[Grid] = field(default_factory=list)
    hidden: frozenset[str | None] = frozenset()
    data_set: DataSet | None = None

    def grid(self, sheet: str | None) -> Grid:
        """Return a sheet, whatever the letter case of its name. A file's only sheet needs none."""
        wanted = (sheet or "").strip().casefold()
        alike = [grid for grid in self.grids if (grid.sheet or "").strip().casefold() == wanted]
        if alike or len(self.grids) == 1:
            return next((g for g in alike if g.sheet == sheet), (alike or self.grids)[0])
        names = [grid.sheet or "" for grid in self.grids]
        raise InputError(
            f"{self.name} has no sheet '{sheet or ''}'.{did_you_mean(sheet or '', names)} "
            f"Its sheets are {listing(map(repr, names), 30) or 'none'}."
        )


def open_source(path: Path) -> Source:
    """Open a workbook, a CSV file or a JSON-stat file."""
    return _opened(file_bytes(path), path.name)


@lru_cache(maxsize=3)
def _opened(content: bytes, name: str) -> Source:
    """Several readers try the same few files in turn, and a workbook is slow to open."""
    if is_json(content):
        return Source(name, data_set=read_json_stat(content, name))
    kind = format_of(content, name)
    if kind == "workbook":
        sheets = open_sheets(content, name, None)
        hidden = frozenset(sheet.name for sheet in sheets if sheet.hidden)
        return Source(name, [_cleaned(sheet.grid) for sheet in sheets], hidden)
    if kind != "delimited":
        raise InputError(f"{name} is not a workbook, a CSV file or a JSON-stat file.")
    return Source(name, [_cleaned(delimited_grid(decode(content, name, None)[0], name))])


def _cleaned(grid: Grid) -> Grid:
    return _without_flags(without_marks(grid))


def without_marks(grid: Grid) -> Grid:
    """Return a grid in which `..` is no figure, as a dash is, and `12.5 (1)` is the number 12.5."""
    cells = np.flatnonzero(grid.forms == Form.TEXT)
    which, distinct = pd.factorize(grid.texts[cells])
    bare = np.array([_FOOTNOTE.sub("", t) if len(t) < 40 else t for t in distinct], dtype=object)
    found = forms_of(bare)
    bare = np.where(found >= Form.PLAIN, bare, distinct)
    found[found < Form.PLAIN] = Form.TEXT
    found[[k for k, text in enumerate(distinct) if _NO_FIGURE.fullmatch(text)]] = Form.NIL
    texts, forms = grid.texts.copy(), grid.forms.copy()
    texts[cells], forms[cells] = bare[which], found[which]
    return replace(grid, texts=texts, forms=forms)


def _without_flags(grid: Grid) -> Grid:
    """Leave out each column that has no heading, and only flags such as `p` beside its figures."""
    follows = (np.diff(grid.lines) == 0) & (np.diff(grid.places) == 1)
    cells = 1 + np.flatnonzero(follows & (grid.forms[:-1] >= Form.PLAIN))
    cells = cells[grid.forms[cells] == Form.TEXT]
    flags = cells[[bool(_FLAG.fullmatch(text)) for text in grid.texts[cells]]]
    if not flags.size:
        return grid
    others = np.delete(grid.places, flags)
    return grid.subset(np.flatnonzero(np.isin(grid.places, others)))
