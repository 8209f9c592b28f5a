"""Reading a grid in long form: one line for each cell."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from nexus_validate.formats.files.errors import MOST_PLACES, NoMatrixError, at_places, quoted
from nexus_validate.formats.files.reading_rules import IGNORED_CELLS, UNREADABLE_CELL
from nexus_validate.formats.grids.cell_list import read_records
from nexus_validate.formats.grids.grid import Grid, Indices
from nexus_validate.formats.grids.headings import folded
from nexus_validate.formats.grids.number_style import read_figures, refuse_unreadable
from nexus_validate.formats.grids.numbers import Form, Texts
from nexus_validate.formats.grids.parsed_table import Contents
from nexus_validate.formats.grids.titles import described_by
from nexus_validate.formats.grids.unlabelled_totals import Values
from nexus_validate.formats.long.header import LongHeader
from nexus_validate.formats.text.extra_fields import refuse_long_lines
from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.findings import Finding
from nexus_validate.model.lineage import Origin
from nexus_validate.model.totals import is_total
from nexus_validate.model.wording import counted

_NOTE = re.compile(r"[#*]|(sources?|notes?|generated|exported|printed)\b", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class _Lines:
    """Some lines of a grid, to be read column by column."""

    grid: Grid
    lines: Indices

    def cells(self, place: int) -> Indices:
        """Return each line's cell at a place, or -1."""
        found = np.full(int(self.grid.lines[-1]) + 1, -1)
        at = np.flatnonzero(self.grid.places == place)
        found[self.grid.lines[at]] = at
        return found[self.lines]

    def texts(self, *places: int) -> Texts:
        """Return each line's text at a place. The texts at several are joined as `AG.GVT`."""
        cells = self.cells(places[-1])
        texts = np.where(cells >= 0, self.grid.texts[cells], "")
        stored = (cells >= 0) & ~np.isnan(self.grid.stored[cells])
        texts[stored] = self.grid.words(cells[stored])
        if len(places) == 1:
            return texts
        groups = self.texts(*places[:-1])
        return np.where(groups.astype(bool) & texts.astype(bool), groups + "." + texts, texts)

    def where(self, chosen: np.typing.NDArray[np.bool_]) -> _Lines:
        return _Lines(self.grid, self.lines[chosen])


def read_long(
    grid: Grid, header: LongHeader, decimal: str | None, year: int | None, *, rectangular: bool
) -> Contents:
    """Return the cells and accounts under a long table's header."""
    below = grid.lines[grid.lines > header.line]
    table = _Lines(grid, below[np.diff(below, prepend=0) > 0])
    table, findings = _cell_lines(table, header)
    if table.lines.size == 0:
        raise NoMatrixError(f"{grid.name} has a header but no figures.")
    if header.line:
        refuse_long_lines(grid, header.line, table.lines)
    table, place, year = _one_year(table, header, year)
    unit = _one_table(table, header)
    rows, columns = table.texts(*header.rows), table.texts(*header.columns)
    cells = table.cells(place)
    filled = cells >= 0
    numbers = cache(lambda: pd.factorize(np.concatenate([rows[filled], columns[filled]]))[0])
    values = np.full(len(cells), np.nan)
    values[filled], guesses = read_figures(
        grid, cells[filled], decimal, lambda some: _imbalance(numbers(), some)
    )
    bad = np.flatnonzero(filled & np.isnan(values))
    shown = bad[:MOST_PLACES]
    refuse_unreadable(grid, cells[bad], rows[shown].tolist(), columns[shown].tolist())
    records = pd.DataFrame(
        {
            "row": _categories(rows),
            "column": _categories(columns),
            "value": values,
            "line": table.lines,
            "place": place,
        }
    )
    above = described_by(grid.words(np.flatnonzero(grid.lines < header.line)[:50]))
    metadata = replace(above, unit=header.unit or unit or above.unit, year=year or above.year)
    findings = [*header.findings, *findings, *guesses]
    origin = Origin(file=grid.file, sheet=grid.sheet, findings=tuple(findings))
    labels = {
        code: label
        for codes, at in ((columns, header.column_label), (rows, header.row_label))
        if at
        for code, label in dict(zip(codes, table.texts(at), strict=True)).items()
    }
    return read_records(records, origin, metadata, labels=labels, rectangular=rectangular)


def _categories(texts: Texts) -> pd.Categorical:
    which, distinct = pd.factorize(texts)
    return pd.Categorical.from_codes(which, pd.Index(distinct, dtype="str"))


def _imbalance(accounts: Indices, values: Values) -> float:
    """Return the gaps as a share of the flows, given each cell's row and then its column."""
    gaps = np.bincount(accounts, np.concatenate([values, -values]))
    return float(np.abs(gaps).sum() / (np.abs(values).sum() or 1))


def _cell_lines(table: _Lines, header: LongHeader) -> tuple[_Lines, list[Finding]]:
    """Leave out notes, repeated headers and a grand total. Refuse a value that lacks a code."""
    grid = table.grid
    rows, columns = table.texts(header.rows[-1]), table.texts(header.columns[-1])
    cells = table.cells(next(iter(header.values)))
    figure = np.any(
        [(at >= 0) & (grid.forms[at] != Form.TEXT) for at in map(table.cells, header.values)],
        axis=0,
    )
    coded = rows.astype(bool) & columns.astype(bool)
    kept = coded.copy()
    lost: list[int] = []
    left_out: list[int] = []
    heads = grid.words(grid.on_line(header.line))
    for k in np.flatnonzero(~(coded & figure)).tolist():
        line = int(table.lines[k])
        words = grid.words(grid.on_line(line))
        dashes = (grid.forms[grid.on_line(line)] == Form.NIL).all()
        if (
            dashes
            or words == heads
            or (_NOTE.match(words[0]) and " " in "".join(words) and not figure[k])
        ):
            kept[k] = False
        elif figure[k] and not coded[k]:
            closing = k >= len(coded) - 3 and len(words) == 1
            summing = any(map(is_total, words)) or _NOTE.match(words[0]) or closing
            (left_out if summing else lost).append(line)
        elif not coded[k] and cells[k] < 0 and not _NOTE.match(words[0]):
            left_out.append(line)
        if len(lost) >= MOST_PLACES:
            break
    _refuse_uncoded(grid, header, lost)
    message = f"Left out, being no cell: line{'s' * (len(left_out) > 1)} {listing(left_out, 5)}."
    notes = [IGNORED_CELLS.finding(message, line=line) for line in left_out[:1]]
    return table.where(kept), notes


def _refuse_uncoded(grid: Grid, header: LongHeader, lines: list[int]) -> None:
    findings = []
    for line in lines:
        has_row = header.rows[-1] in grid.places[grid.on_line(line)]
        side, place = ("column", header.columns[-1]) if has_row else ("row", header.rows[-1])
        findings.append(
            UNREADABLE_CELL.finding(
                f"Line {line} has a value but no {side} code.",
                address=grid.address(line, place),
                line=line,
            )
        )
    if findings:
        opening = f"{grid.file} has {counted(len(lines), 'value')} with no account:"
        raise at_places(opening, findings)


def _one_table(table: _Lines, header: LongHeader) -> str | None:
    """Refuse lines that differ in their unit, country or the like. Return the unit."""
    unit = None
    for place in header.qualifiers:
        texts = table.texts(place)
        found = list({folded(text): text for text in pd.unique(texts) if text}.values())
        if len(found) > 1:
            name = table.grid.across(header.line, np.array([place]))[0]
            line = table.lines[(texts == found[1]).argmax()]
            raise InputError(
                f"{table.grid.name} mixes several tables: its column {quoted(name)} holds "
                f"{listing(map(quoted, found), 5)} (from {table.grid.address(line, place)}). "
                "Keep the lines of one."
            )
        if found and place == header.unit_place:
            unit = found[0]
    return unit


def _one_year(
    table: _Lines, header: LongHeader, year: int | None
) -> tuple[_Lines, int, int | None]:
    """Return the lines and the place of one year's values, and that year."""
    place = next(iter(header.values))
    by_line = table.texts(header.year) if header.year else None
    found = list(pd.unique(by_line)) if by_line is not None else list(header.values.values())
    starts = {text: re.match(r"\D{0,2}(\d{4})(?!\d)", text) for text in found}
    years = {text: int(match[1]) if match else None for text, match in starts.items()}
    chosen = [text for text in found if year is None or years[text] == year]
    if year is not None and not any(years.values()):
        raise InputError(
            f"{table.grid.file} has no column of years, so {option('--year')} cannot choose one."
        )
    if len(chosen) != 1:
        have = listing(sorted(text or "a blank" for text in found), 12)
        raise InputError(
            f"{table.grid.file} has no figures for {year}. It has {have}."
            if not chosen
            else f"{table.grid.file} holds several years, which are never summed: {have}.",
            advice=f"Choose one with {option('--year')}." if chosen else "",
        )
    if by_line is not None:
        return table.where(by_line == chosen[0]), place, years[chosen[0]]
    return (
        table,
        next(p for p, text in header.values.items() if text == chosen[0]),
        years[chosen[0]],
    )
