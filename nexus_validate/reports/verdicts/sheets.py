"""A checked table laid out on a sheet, and the spot on it of each finding."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from nexus_validate.formats.excel.open import named_sheet, open_sheets
from nexus_validate.formats.files.detect import decode, file_bytes, format_of
from nexus_validate.formats.grids.grid import Grid, place_of
from nexus_validate.formats.grids.titles import caption
from nexus_validate.formats.text.delimited import delimited_grid
from nexus_validate.model.errors import NexusError
from nexus_validate.model.findings import Finding, Report
from nexus_validate.model.sam import SAM
from nexus_validate.packages.reading import is_package
from nexus_validate.standards.detection import needs_stating

Spot = tuple[int, int]
_ADDRESS = re.compile(r"(?:(.+)!)?([A-Z]{1,3})(\d+)", re.DOTALL)


@dataclass(frozen=True, eq=False)
class Drawing:
    """What goes on a sheet, by 1-based line and place.

    `rows` and `columns` give the line and place of each account's heading. Where the drawing is
    `as_read`, every cell keeps the address that it has in its author's file.
    """

    contents: Iterator[tuple[int, int, float | str]]
    rows: dict[str, Spot]
    columns: dict[str, Spot]
    as_read: bool

    def spot(self, finding: Finding) -> Spot | None:
        """Return the cell that a finding is about, if it is about one."""
        if finding.file is not None and not finding.row:
            return None
        if self.as_read and (match := _ADDRESS.fullmatch(finding.address or "")):
            return int(match[3]), place_of(match[2])
        return self.cell(finding.row, finding.column)

    def cell(self, row: str | None, column: str | None) -> Spot | None:
        """Return where a cell stands, or the heading of a lone account."""
        across, down = self.rows.get(row or ""), self.columns.get(column or "")
        if row and column:
            return (across[0], down[1]) if across and down else None
        return across or down or self.columns.get(row or "")


def drawing_of(report: Report, sam: SAM | None, encoding: str | None = None) -> Drawing | None:
    """Copy the author's own sheet where there is one, and otherwise draw the matrix."""
    if sam is None:
        return _unread(report, encoding)
    origin = sam.lineage.origin
    if origin.layout == "matrix" and origin.content and not is_package(report.path or ""):
        grid = _grid(origin.content, origin.file or "", origin.sheet, encoding)
        if grid is not None:
            return _copied(grid, sam)
    return _drawn(sam) if len(sam.codes) else None


def _grid(content: bytes, file: str, sheet: str | None, encoding: str | None) -> Grid | None:
    try:
        kind = format_of(content, file)
        if kind == "workbook" and sheet is not None:
            return named_sheet(open_sheets(content, file, sheet), sheet).grid
        if kind == "delimited":
            return delimited_grid(decode(content, file, encoding)[0], file)
    except NexusError:
        return None
    return None


def _contents(grid: Grid) -> Iterator[tuple[int, int, float | str]]:
    values = (
        text or number
        for text, number in zip(grid.texts.tolist(), grid.stored.tolist(), strict=True)
    )
    return zip(grid.lines.tolist(), grid.places.tolist(), values, strict=True)


def _unread(report: Report, encoding: str | None) -> Drawing | None:
    """A file that was refused for some of its cells can still show which."""
    matches = [
        m for f in report.findings if (m := _ADDRESS.fullmatch(f.address or "")) and not f.file
    ]
    path = Path(report.path or "")
    if not matches or not path.is_file():
        return None
    grid = _grid(file_bytes(path), path.name, matches[0][1], encoding)
    return None if grid is None else Drawing(_contents(grid), {}, {}, as_read=True)


def _copied(grid: Grid, sam: SAM) -> Drawing:
    origin = sam.lineage.origin
    read = sam.lineage.steps[0].changes.rename(columns={"after": "value"})

    def contents() -> Iterator[tuple[int, int, float | str]]:
        yield from _contents(grid)
        # What was read as a number is written over its text, as one.
        for part in (read, origin.totals):
            yield from part[["line", "place", "value"]].itertuples(index=False, name=None)

    rows, columns = (_headings(origin.headers, side) for side in ("row", "column"))
    return Drawing(contents(), rows, columns, as_read=True)


def _headings(headers: pd.DataFrame, side: str) -> dict[str, Spot]:
    mine = headers[headers["side"] == side]
    return dict(
        zip(
            mine["code"],
            zip(mine["line"].tolist(), mine["place"].tolist(), strict=True),
            strict=True,
        )
    )


def _drawn(sam: SAM) -> Drawing:
    accounts = sam.accounts
    standard = sam.metadata.standard if needs_stating(sam) else None
    title, unit = caption(replace(sam.metadata, standard=standard)), sam.metadata.unit
    above = [text for text in (title, unit and f"Units: {unit}") if text]
    top = len(above) + 2 if above else 1
    lines, places = top + np.cumsum(accounts["in_rows"]), 2 + np.cumsum(accounts["in_columns"])
    rows = {code: (int(lines[code]), 2) for code in sam.codes[accounts["in_rows"]]}
    columns = {code: (top, int(places[code])) for code in sam.codes[accounts["in_columns"]]}

    def contents() -> Iterator[tuple[int, int, float | str]]:
        yield from ((line, 1, text) for line, text in enumerate(above, 1))
        yield from ((line, 1, str(accounts.at[code, "label"])) for code, (line, _) in rows.items())
        yield from ((*spot, code) for code, spot in (*rows.items(), *columns.items()))
        spots = (np.asarray(lines)[sam.positions[0]], np.asarray(places)[sam.positions[1]])
        yield from zip(spots[0].tolist(), spots[1].tolist(), sam.values.tolist(), strict=True)

    return Drawing(contents(), rows, columns, as_read=False)
