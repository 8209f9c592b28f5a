"""Ties the numbers of a recipe's own tables to the cells of their files.

A number is tied only to a cell that holds it, as `check` will later verify.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nexus_validate.formats.files.detect import file_bytes
from nexus_validate.model.addresses import column_letters
from nexus_validate.model.errors import InputError
from nexus_validate.model.lineage import SourceFile
from nexus_validate.packages.source_cells import SourceCells

# The columns among which a table's numbers are looked for, and the lines that they are tried on.
_WIDEST, _SAMPLE = 30, 50


class Held(NamedTuple):
    """The cell of a file that holds a number, and the headings beside it."""

    file: SourceFile
    cell: str
    row_heading: str
    column_heading: str


def held_in_matrix(
    path: Path, cells: Sequence[tuple[str, str, str]], values: Sequence[float]
) -> list[Held | None]:
    """Tie a matrix's values to its `cells`, each an address with its row's and column's codes."""
    file = SourceFile(name=path.name, content=file_bytes(path))
    agree = _agree(SourceCells(file), [cell[0] for cell in cells], values)
    return [Held(file, *cell) if ok else None for cell, ok in zip(cells, agree, strict=True)]


def held_in_lines(
    path: Path, sheet: str | None, lines: Sequence[tuple[int, str]], values: Sequence[float]
) -> list[Held | None]:
    """Tie a table's values to its `lines`, each a line's number with its key."""
    known = np.flatnonzero(~np.isnan(values))[:_SAMPLE].tolist()
    if not known:
        return [None] * len(lines)
    file = SourceFile(name=path.name, content=file_bytes(path))
    opened, prefix = SourceCells(file), f"{sheet}!" if sheet else ""
    columns = [prefix + column_letters(place + 1) for place in range(_WIDEST)]
    sample = [values[k] for k in known]
    fits = [_agree(opened, [f"{c}{lines[k][0]}" for k in known], sample).sum() for c in columns]
    if not max(fits) or fits.count(max(fits)) > 1:
        return [None] * len(lines)
    column = columns[fits.index(max(fits))]
    heading = opened.text(f"{column}{max(lines[0][0] - 1, 1)}") or ""
    agree = _agree(opened, [f"{column}{line}" for line, _ in lines], values)
    return [
        Held(file, f"{column}{line}", key, heading) if ok else None
        for (line, key), ok in zip(lines, agree, strict=True)
    ]


def _agree(opened: SourceCells, cells: Sequence[str], values: Sequence[float]) -> NDArray[np.bool_]:
    try:
        held = opened.numbers(cells)
    except InputError:
        # A format without addressed cells, such as a GAMS file.
        return np.zeros(len(cells), dtype=bool)
    agree = np.isclose(held, np.array(values, dtype=float)[:, None], rtol=1e-12, atol=0)
    return np.asarray(agree[:, np.argmax(agree.sum(axis=0))])
