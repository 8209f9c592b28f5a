"""Workings under a SAM or beside it, which repeat the names of its accounts."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from nexus_validate.formats.grids.grid import Grid
from nexus_validate.formats.grids.headings import loose
from nexus_validate.formats.matrix.extent import Side
from nexus_validate.formats.matrix.locate import Anchor
from nexus_validate.model.totals import is_total

_LAST = 4


def without_workings(rows: Side, columns: Side, anchor: Anchor) -> tuple[Side, Side]:
    """End each side before the block, set apart from the accounts, in which they come again."""
    if anchor.place not in rows.levels or anchor.line not in columns.levels:
        return rows, columns
    down = list(map(loose, rows.heads[rows.levels.index(anchor.place)]))
    across = list(map(loose, columns.heads[columns.levels.index(anchor.line)]))
    ends = [
        _end(rows, down, anchor.lines.max(initial=0)),
        _end(columns, across, anchor.places.max(initial=0)),
    ]
    # Names that come again on both sides are those of another region or group.
    if set(_repeats(down)) & set(_repeats(across)):
        return rows, columns
    if _is_import_block(rows, ends[0]) and set(across) - set(down) - {"", "total"}:
        return rows, columns
    return first_lines(rows, ends[0]), first_lines(columns, ends[1])


def without_echoes(grid: Grid, side: Side, other: Side) -> Side:
    """Mark as holding no figures the last lines, if they print the other side's headings again."""
    filled = side.filled.copy()
    for k in range(max(len(filled) - _LAST, _LAST), len(filled)):
        words = grid.across(int(side.lines[k]), other.lines)
        for heads in other.heads:
            same = [loose(a) == loose(b) for a, b in zip(words, heads, strict=True) if a]
            if len(same) > 3 and sum(same) > 0.9 * len(same):
                filled[k] = False
    return replace(side, filled=filled)


def _is_import_block(rows: Side, start: int) -> bool:
    """Whether value added comes only after the repeated names, as it does after imports."""
    if start == len(rows.lines):
        return False
    from nexus_validate.standards.io.words import heading_kind

    earned = [
        any(heading_kind("row", head, "") in ("value-added", "input-wages") for head in heads)
        for heads in zip(*rows.heads, strict=True)
    ]
    return any(earned[start:]) and not any(earned[:start])


def _repeats(names: list[str]) -> list[str]:
    first = {name: k for k, name in reversed(list(enumerate(names)))}
    return [name for k, name in enumerate(names) if name and first[name] < k and not is_total(name)]


def _end(side: Side, names: list[str], last_shared: int) -> int:
    start = int(np.searchsorted(side.lines, last_shared, side="right"))
    known = {name for name in names[:start] if name and not is_total(name)}
    again = [k for k in range(start, len(names)) if side.filled[k] and names[k] in known]
    if not again:
        return len(names)
    closed = [k + 1 for k in range(start, again[0]) if is_total(names[k]) or not side.filled[k]]
    # After a mere blank line, one name may be an account that was entered twice.
    spaced = [k for k in range(start, again[0] + 1) if set_apart(side, k) and len(again) > 1]
    return max(closed + spaced, default=len(names))


def set_apart(side: Side, line: int) -> bool:
    """Whether a blank line or a heading stands just before a line."""
    return bool(line and (side.lines[line] - side.lines[line - 1] > 1 or not side.filled[line - 1]))


def first_lines(side: Side, count: int) -> Side:
    """Return a side cut short."""
    heads = [level[:count] for level in side.heads]
    return replace(side, lines=side.lines[:count], heads=heads, filled=side.filled[:count])
