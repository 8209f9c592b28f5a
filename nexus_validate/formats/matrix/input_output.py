"""What a matrix needs when it is an input-output table, whose lines its standard tells apart."""

from __future__ import annotations

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from nexus_validate.formats.grids.grid import Indices
from nexus_validate.formats.grids.headings import is_count
from nexus_validate.formats.grids.unlabelled_totals import Values
from nexus_validate.formats.matrix.account_codes import nearest_heading
from nexus_validate.formats.matrix.totals import Axis, Role
from nexus_validate.formats.matrix.workings import set_apart
from nexus_validate.model.accounts import kinds_under
from nexus_validate.model.totals import mentions_total


def keep_every_line(rows: Axis, columns: Axis, values: Values) -> None:
    """Make accounts of the totals too, each with a code of its own, and leave out the workings."""
    for axis in (rows, columns):
        axis.roles[axis.roles == Role.TOTAL] = Role.ACCOUNT
    rows.roles[_end_of_table(rows) :] = Role.EMPTY
    for axis, other in ((rows, columns), (columns, rows)):
        broken = np.unique(axis.at[np.isnan(values) & (other.roles[other.at] == Role.ACCOUNT)])
        if broken.size:
            axis.roles[broken[_are_afterthoughts(axis)[broken]]] = Role.EMPTY
    for axis in (rows, columns):
        names, accounts = axis.naming.names, axis.accounts.tolist()
        counts = Counter(names[k] for k in accounts)
        sectors = {
            names[k] for k in accounts if axis.partner[k] >= 0 and not mentions_total(names[k])
        }
        # One sector that stands twice is a fault. Most of them are the imports of each product.
        twice = {name for name in sectors if counts[name] > 1}
        twice -= _final_uses(axis) if axis is columns else set()
        faulty = twice if axis is columns or len(twice) * 2 <= len(sectors) else set()
        seen: Counter[str] = Counter()
        for k in accounts:
            seen[name := names[k]] += 1
            if seen[name] > 1 and name not in faulty:
                names[k] = f"{name} ({seen[name]})"
    for axis, other in ((rows, columns), (columns, rows)):
        axis.partner[other.roles[axis.partner] != Role.ACCOUNT] = -1


def _final_uses(columns: Axis) -> set[str]:
    """Return the names, such as `Government`, that head a sector and then a final use."""
    from nexus_validate.standards.io.words import heading_kind

    names, accounts = columns.naming.names, columns.accounts.tolist()
    counts = Counter(names[k] for k in accounts)
    ends = [k for k in accounts if columns.partner[k] >= 0 and not mentions_total(names[k])]
    return {
        names[k]
        for k in accounts
        if k > max(ends, default=0)
        and counts[names[k]] == 2
        and heading_kind("column", names[k], "") in kinds_under("final-demand")
    }


def _are_afterthoughts(axis: Axis) -> NDArray[np.bool_]:
    """Mark the lines after output that no sum can need, so that they need not hold numbers."""
    from nexus_validate.standards.io.roles import closing_line
    from nexus_validate.standards.io.words import heading_kind

    kinds = np.array(
        [
            "sector"
            if k == 0
            else heading_kind(axis.side.name, name, "")
            if axis.partner[k] < 0 or k > axis.last_paired - 2
            else None
            for k, name in enumerate(axis.naming.names)
        ],
        dtype=object,
    )
    named = np.isin(kinds, [*kinds_under("value-added"), *kinds_under("final-demand")])
    closing = closing_line(kinds) if named.any() else None
    after = np.arange(len(kinds)) > (len(kinds) if closing is None else closing)
    return np.asarray(after & ~np.isin(kinds, kinds_under("primary-input")))


def _end_of_table(rows: Axis) -> int:
    """Return the row after output at which a block is set apart that repeats the table's rows."""
    from nexus_validate.standards.io.words import heading_kind

    names, side = rows.naming.names, rows.side
    kinds = {
        k: heading_kind("row", names[k], "")
        for k in rows.accounts.tolist()
        if k > rows.last_paired or rows.partner[k] < 0
    }
    earned = next(
        (k for k, kind in kinds.items() if kind in ("value-added", "input-surplus")), None
    )
    if earned is None:
        return len(names)
    starts = [k for k in kinds if k > earned and set_apart(side, k)]
    for start, end in zip(starts, [*starts[1:], len(names)], strict=False):
        before = {names[k] for k in rows.accounts[rows.accounts < start]}
        if any(
            names[k] in before and not mentions_total(names[k]) for k in kinds if start <= k < end
        ):
            return int(start)
    return len(names)


def part_serial_numbers(rows: Axis, columns: Axis, values: Values) -> bool:
    """Unpair the numbers that run on past the sectors, and name those lines by their words."""
    if not (rows.naming.serial and columns.naming.serial):
        return False
    from nexus_validate.standards.io.facing import closes_as_io, facing_run

    axes = (rows, columns)
    lines = [np.flatnonzero(axis.roles <= Role.TOTAL) for axis in axes]
    down, across = (_places(axis, own) for axis, own in zip(axes, lines, strict=True))
    count = facing_run(
        down, across, values, [(nearest_heading(rows.side, int(k)), "") for k in lines[0]]
    )
    later = np.intersect1d(lines[0][count:], rows.accounts[rows.partner[rows.accounts] >= 0])
    gaps = rows.sums(values, columns)[later], columns.sums(values, rows)[rows.partner[later]]
    inside = (down >= 0) & (across >= 0)
    if np.allclose(*gaps, rtol=0.1) or not closes_as_io(
        down[inside], across[inside], values[inside], count
    ):
        return False
    for axis, own in zip(axes, lines, strict=True):
        for k in own[count:].tolist():
            name = nearest_heading(axis.side, k)
            axis.naming.names[k] = f"{axis.side.name} {name}" if is_count(name) else name
            axis.partner[k] = -1
    return True


def adds_up_as_io(rows: Axis, columns: Axis, values: Values) -> bool:
    """Whether the figures alone show sectors, with primary inputs and final demand after them."""
    from nexus_validate.standards.io.facing import closes_as_io

    lone = [len(axis.unpaired) for axis in (rows, columns)]
    if min(lone) < 1 or max(lone) < 2:
        return False
    count = count_sectors(rows, columns, values)
    down, across = (_places(axis, axis.accounts) for axis in (rows, columns))
    inside = (down >= 0) & (across >= 0)
    return closes_as_io(down[inside], across[inside], values[inside], count)


def count_sectors(rows: Axis, columns: Axis, values: Values) -> int:
    """Return how many rows have a column, by name or else by position and total."""
    from nexus_validate.standards.io.facing import facing_run

    shared = sum(
        rows.partner[k] >= 0 and not mentions_total(rows.naming.names[k]) for k in rows.accounts
    )
    if shared * 2 > min(len(rows.accounts), len(columns.accounts)):
        return int(shared)
    lines = [np.flatnonzero(axis.roles <= Role.TOTAL) for axis in (rows, columns)]
    names = [(rows.naming.names[k], "") for k in lines[0]]
    return max(
        int(shared), facing_run(_places(rows, lines[0]), _places(columns, lines[1]), values, names)
    )


def _places(axis: Axis, lines: Indices) -> Indices:
    """Return the place of each cell among some lines, or -1."""
    places = np.full(len(axis.roles), -1)
    places[lines] = np.arange(len(lines))
    return places[axis.at]
