"""What a workbook's other sheets say of its SAM: labels, sets, a description, and precision."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from nexus_validate.formats.excel.open import Sheet
from nexus_validate.formats.files.credit_lines import RELEASE, with_credit
from nexus_validate.formats.grids.grid import Grid
from nexus_validate.formats.grids.headings import folded
from nexus_validate.formats.grids.numbers import Form
from nexus_validate.formats.grids.parsed_table import Contents
from nexus_validate.formats.headed_table import grid_table
from nexus_validate.model.accounts import KINDS
from nexus_validate.model.cells import PRECISION_COLUMNS, cell_keys
from nexus_validate.model.precision import rounding_units
from nexus_validate.model.rule import Rule
from nexus_validate.model.wording import counted

PRECISION_SHEET = "Precision"
ACCOUNT_HEADER = ["Account", "Label", "Kind"]
_NOTES = r"(?i)note|account|label|legend|read ?me|about|compte|cuenta|conta|nomencl"
_SETS = r"^sets?$"
COMPANIONS = f"{_NOTES}|{_SETS}|^{PRECISION_SHEET}$"

# The field of the metadata that a word in the notes introduces. The first of each is written.
NOTE_FIELDS = {
    "Title": "title",
    "Description": "description",
    "Country": "country",
    "Year": "year",
    "Base year": "year",
    "Currency": "currency",
    "Units": "unit",
    "Unit": "unit",
    "Licence": "licence",
    "License": "licence",
    "Citation": "citation",
}

RECORDED_PRECISION = Rule(
    name="recorded-precision",
    severity="note",
    meaning="A sheet that nexus-validate wrote says how finely each cell had been rounded, and "
    "the tolerance follows it.",
    why="Merged cells carry the rounding of their parts, so more is allowed than the printed "
    "digits suggest.",
    mend="Nothing. To judge the values alone, give `--tolerance`.",
)


def with_companions(contents: Contents, sheets: list[Sheet]) -> Contents:
    """Fill in what the SAM's own sheet leaves out."""
    others = [s for s in sheets if s.loaded and s.name != contents.origin.sheet]
    for sheet in others:
        if sheet.name == PRECISION_SHEET and contents.origin.sheet == "SAM":
            _take_precision(contents, sheet.grid)
        elif re.search(_SETS, sheet.name, re.IGNORECASE):
            contents.with_sets(_listed_sets(sheet.grid, contents.accounts.index))
        elif re.search(_NOTES, sheet.name) and sheet.grid.lines.size:
            _take_notes(contents, sheet.grid)
    return contents


def _listed_sets(grid: Grid, codes: pd.Index[str]) -> dict[str, list[str]]:
    """Return each column's list of accounts, by the text that stands just above it."""
    known = {code.casefold() for code in codes}
    sets: dict[str, list[str]] = {}
    for place in np.unique(grid.places).tolist():
        words = grid.words(np.flatnonzero(grid.places == place))
        start = next((k for k, word in enumerate(words) if word.casefold() in known), 0)
        if start and sum(word.casefold() in known for word in words) * 2 > len(words) - start:
            sets.setdefault(words[start - 1], words[start:])
    return sets


def _take_notes(contents: Contents, grid: Grid) -> None:
    starts = grid.lines[:100][grid.texts[:100] == ACCOUNT_HEADER[0]].tolist()
    header = next((n for n in starts if grid.words(grid.on_line(n)) == ACCOUNT_HEADER), None)
    if header is None:
        _take_labels(contents, grid)
        _take_description(contents, grid)
        return
    above = grid.subset(grid.lines < header)
    _take_description(contents, above)
    pairs = zip(above.words(_neighbours(above)), above.words(_neighbours(above) + 1), strict=True)
    contents.metadata = with_credit(contents.metadata, (p for p in pairs if p[0] in RELEASE))
    lines = np.unique(grid.lines[grid.lines > header])
    codes, labels, kinds = (grid.flipped.across(place, lines) for place in (1, 2, 3))
    listed = pd.DataFrame({"label": labels, "kind": kinds}, index=codes)
    listed = listed[~listed.index.duplicated()].reindex(contents.accounts.index)
    contents.accounts = contents.accounts.assign(
        label=listed["label"].fillna(contents.accounts["label"]),
        kind=listed["kind"].where(listed["kind"].isin(list(KINDS)), "other"),
    )


def _neighbours(grid: Grid) -> np.typing.NDArray[np.int64]:
    """Return the cells that have another just to their right."""
    return np.flatnonzero((np.diff(grid.lines) == 0) & (np.diff(grid.places) == 1))


def _take_labels(contents: Contents, grid: Grid) -> None:
    """Take labels from a column that lists many of the codes, with text beside them."""
    accounts = contents.accounts
    codes = {folded(code): code for code in accounts.index} | {c: c for c in accounts.index}
    cells = _neighbours(grid)
    found = [codes.get(word) or codes.get(folded(word)) for word in grid.words(cells)]
    pairs = pd.DataFrame(
        {"code": found, "cell": cells, "place": grid.places[cells], "label": grid.words(cells + 1)}
    ).dropna()
    lists = [
        listed.drop_duplicates("code").set_index("code")
        for _, listed in pairs.groupby("place")
        if np.mean(grid.forms[listed["cell"] + 1] == Form.TEXT) > 0.5
    ]
    for listed in sorted(lists, key=len, reverse=True):
        if listed["label"].isin(list(KINDS)).all() or listed["label"].nunique() * 2 < len(listed):
            continue
        # Beside a set of activities may stand the set of commodities.
        others = [codes.get(label, code) != code for code, label in listed["label"].items()]
        if np.mean(others) < 0.5 and len(listed) >= min(5, len(accounts) / 2):
            labels = listed["label"].reindex(accounts.index).fillna("")
            accounts["label"] = accounts["label"].where(accounts["label"] != "", labels)


def _take_description(contents: Contents, grid: Grid) -> None:
    """Take the country, year and the like from pairs of cells at the top of the notes."""
    cells = _neighbours(grid)
    cells = cells[(grid.lines[cells] <= 14) & (grid.places[cells] <= 2)]
    fields = {word.casefold(): name for word, name in NOTE_FIELDS.items()}
    given: dict[str, Any] = {}
    for key, text in zip(grid.words(cells), grid.words(cells + 1), strict=True):
        name = fields.get(key.casefold().rstrip(": "))
        if name == "year" and re.fullmatch(r"[0-9]{4}", text):
            given.setdefault(name, int(text))
        elif name not in (None, "year") and text.casefold() not in fields:
            given.setdefault(name, text)
    # The notes may describe another sheet, so they yield to this one's own year and unit.
    known = contents.metadata
    if known.year not in (None, given.get("year", known.year)):
        return
    given = {k: v for k, v in given.items() if k in ("title", "country") or not getattr(known, k)}
    contents.metadata = replace(known, **given)


def _take_precision(contents: Contents, grid: Grid) -> None:
    """Take the recorded precision of each cell that still has the value it was recorded for."""
    names = ("row", "column", "value", *PRECISION_COLUMNS)
    if not set(names) <= set(grid.texts[:50]):
        return
    table = grid_table(grid, names, numbers=names[2:]).drop_duplicates(["row", "column"])
    cells, codes = contents.cells, contents.accounts.index
    table = table.set_axis(cell_keys(codes, table)).drop(index=-1, errors="ignore")
    table = table.reindex(cell_keys(codes, cells))
    values = cells["value"].to_numpy()
    # A spreadsheet program keeps 15 digits when it saves the workbook again.
    same = np.isclose(table["value"], values, rtol=1e-14, atol=0)
    same &= ((table["bound"] >= 0) & (table["variance"] >= 0)).to_numpy()
    recorded = {name: np.where(same, table[name], np.nan) for name in PRECISION_COLUMNS}
    recorded["bound"] = np.where(same, recorded["bound"], rounding_units(values) / 2)
    contents.cells = cells.assign(**recorded)
    if (recorded["bound"] > rounding_units(values) / 2).any():
        note = RECORDED_PRECISION.finding(
            f"The sheet '{PRECISION_SHEET}' says how finely "
            f"{counted(int(same.sum()), 'cell')} had been rounded, and the tolerance follows it.",
        )
        contents.origin = replace(contents.origin, findings=(*contents.origin.findings, note))
