"""Refusing a large text file for its accounts or cells, without holding it in memory.

The first lines give the layout. Only what is surely an account or a cell is counted, so a file that
passes here may still be refused once it has been read.
"""

from __future__ import annotations

import csv
from contextlib import suppress
from functools import cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple, TextIO

import numpy as np
import pandas as pd

from nexus_validate.formats.files.detect import file_format, wide_encoding
from nexus_validate.formats.files.file_formats import DELIMITED
from nexus_validate.formats.files.limits import (
    MAX_ACCOUNTS,
    MAX_CELLS,
    MAX_LINE_FIELDS,
    refuse_above,
)
from nexus_validate.formats.files.read_options import ReadOptions
from nexus_validate.formats.grids.grid import Grid
from nexus_validate.formats.grids.headings import folded, loose
from nexus_validate.formats.long.header import LongHeader, find_long_header, guess_long_header
from nexus_validate.formats.matrix.locate import Anchor, find_anchor
from nexus_validate.formats.text.delimited import delimited_grid
from nexus_validate.model.errors import InputError
from nexus_validate.model.totals import is_total, mentions_total

_HEAD_LINES, _HEAD_LETTERS = 40, 8_000_000
_LINES_AT_ONCE = 500_000
_FIGURE_STARTS = np.frombuffer(b"0123456789+-.,(", "S1")


class _Size(NamedTuple):
    accounts: int = 0
    cells: int = 0
    whole: bool = True


def refuse_oversize(path: Path, options: ReadOptions) -> None:
    """Refuse a delimited file that is past a limit. Any other fault is left to its reader."""
    with path.open("rb") as raw:
        start = raw.read(1_000_000)
    size, widest = _Size(), 0
    with suppress(InputError, LookupError, ValueError, csv.Error):
        if options.area or file_format(start, path.name) is not DELIMITED:
            return
        encoding = options.encoding or wide_encoding(start) or "utf-8-sig"
        with path.open(encoding=encoding, errors="replace") as stream:
            lines = _head(stream)
            if '"' not in lines[-1]:
                widest = max(map(lines[-1].count, ",;\t")) + 1
            grid = delimited_grid("".join(lines).lstrip("\ufeff"), path.name)
            stream.seek(0)
            size, widest = _size(grid, stream, options), 0
    more = "" if size.whole else " or more"
    refuse_above(MAX_LINE_FIELDS, widest, "fields or more on one line", path.name)
    refuse_above(MAX_ACCOUNTS, size.accounts, f"accounts{more}", path.name)
    refuse_above(MAX_CELLS, size.cells, f"cells{more}", path.name)


def _head(stream: TextIO) -> list[str]:
    lines: list[str] = []
    while len(lines) < _HEAD_LINES and sum(map(len, lines)) < _HEAD_LETTERS:
        lines.append(stream.readline(_HEAD_LETTERS))
    return lines


def _size(grid: Grid, stream: TextIO, options: ReadOptions) -> _Size:
    if grid.delimiter is None or grid.delimiter == " ":
        return _Size()
    header = find_long_header(grid) or guess_long_header(grid)
    found = header or find_anchor(grid)
    if found is None:
        return _Size()
    list(islice(csv.reader(stream, delimiter=grid.delimiter, skipinitialspace=True), found.line))
    if isinstance(found, Anchor):
        return _of_matrix(grid, found, stream, grid.delimiter)
    if len(found.values) > 1 or (found.year and options.year is not None):
        return _Size()
    return _of_long(found, stream, grid.delimiter)


def _of_long(header: LongHeader, stream: TextIO, delimiter: str) -> _Size:
    row, column, value = (at - 1 for at in (header.rows[-1], header.columns[-1], *header.values))
    parts = pd.read_csv(
        stream,
        sep=delimiter,
        header=None,
        usecols=[row, column, value],
        dtype={row: "object", column: "object", value: "S1"},
        na_filter=False,
        skipinitialspace=True,
        chunksize=_LINES_AT_ONCE,
    )
    totals = cache(lambda code: not code.strip() or is_total(code.rpartition(".")[2]))
    spellings: set[str] = set()
    cells = 0
    for part in parts:
        figures = np.isin(np.asarray(part[value].to_numpy(), "S1"), _FIGURE_STARTS)
        counted = np.ones(np.count_nonzero(figures), dtype=bool)
        for side in (row, column):
            which, codes = pd.factorize(part[side].to_numpy()[figures])
            spellings.update(codes.tolist())
            if len(spellings) > 10 * MAX_ACCOUNTS:
                return _Size(_distinct(spellings), cells, whole=False)
            counted &= ~np.array(list(map(totals, codes.tolist())), dtype=bool)[which]
        cells += int(counted.sum())
        if cells > 1.1 * MAX_CELLS:
            return _Size(_distinct(spellings), cells, whole=False)
    return _Size(_distinct(spellings), cells)


def _distinct(spellings: set[str]) -> int:
    return len(set(map(folded, spellings)) - {""})


def _of_matrix(grid: Grid, anchor: Anchor, stream: TextIO, delimiter: str) -> _Size:
    """Count the names that stand on both sides, and the figures on their lines."""
    cells = grid.on_line(anchor.line)
    heads = grid.words(cells[grid.places[cells] > anchor.place])
    names = {loose(head) for head in heads if not mentions_total(head)}
    width = int(grid.places[cells].max(initial=0)) - anchor.place
    # With all but its digits and delimiters taken out, a line has one `,9` for each figure.
    kept = b"0123456789" + delimiter.encode()
    marks, others = bytes.maketrans(kept, b"9" * 10 + b","), bytes(range(256)).translate(None, kept)
    figures: dict[str, int] = {}
    for line in stream:
        fields = _fields(line, delimiter, anchor.place)
        if len(fields) > anchor.place and (name := loose(fields[-2].strip())) in names:
            # A line of so many accounts is long, and its figures are beside the point.
            rest = fields[-1] if len(names) <= MAX_ACCOUNTS else ""
            shape = b"," + rest.encode().translate(marks, others)
            beyond = max(shape.count(b",") - width, 0)
            figures.setdefault(name, shape.count(b",9") - beyond)
    # Each other column, such as that of the totals, may hold one of a line's figures.
    spare = width - len(figures)
    return _Size(len(figures), sum(max(count - spare, 0) for count in figures.values()))


def _fields(line: str, delimiter: str, first: int) -> list[str]:
    """Return a line's first fields, and then the rest of it."""
    parts = line.split('"')
    if delimiter in "".join(parts[1::2]):
        parts[1::2] = [part.replace(delimiter, "") for part in parts[1::2]]
    return "".join(parts).split(delimiter, first)
