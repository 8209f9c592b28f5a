"""Telling a matrix's accounts from its totals, subtotals, checks and notes."""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from nexus_validate.formats.grids.grid import Indices
from nexus_validate.formats.grids.unlabelled_totals import MOST_TRIED, Square, Values
from nexus_validate.formats.matrix.account_codes import Naming
from nexus_validate.formats.matrix.extent import Side
from nexus_validate.model.sums import NEARLY_ALL, agreement
from nexus_validate.model.totals import is_check, is_total, may_be_check, mentions_total

_NOTE = re.compile(
    r"[*#†]|(sources?|notes?|notas?|fuentes?|fontes?|memo|nb|units?|generated|exported|printed"
    r"|created|updated|page)\b",
    re.IGNORECASE,
)
_MOST = 0.6


class Role(IntEnum):
    """What a row or a column is."""

    ACCOUNT = 0
    TOTAL = 1
    SUBTOTAL = 2
    CHECK = 3  # Also a second line of totals.
    UNNAMED = 4  # Figures with no heading.
    ASIDE = 5  # Figures that are no part of the table.
    EMPTY = 6  # A section heading, a note or a spacer.


@dataclass(kw_only=True, eq=False)
class Axis:
    """A side while it is being understood: the `partner` of each line, or -1, and its role.

    `at` gives the line of each cell of the body.
    """

    side: Side
    naming: Naming
    partner: Indices
    roles: Indices
    at: Indices

    @property
    def accounts(self) -> Indices:
        """The lines that are accounts."""
        return np.flatnonzero(self.roles == Role.ACCOUNT)

    @property
    def unpaired(self) -> Indices:
        """The accounts that the other side lacks."""
        return np.flatnonzero((self.roles == Role.ACCOUNT) & (self.partner < 0))

    @property
    def last_paired(self) -> int:
        """The last account that both sides have."""
        paired = np.flatnonzero((self.roles == Role.ACCOUNT) & (self.partner >= 0))
        return int(paired[-1]) if paired.size else -1

    def set_apart(self, line: int) -> bool:
        """Whether a blank line lies between the last paired account and a later line."""
        last = self.last_paired
        if not 0 <= last < line:
            return False
        spacer = (self.roles[last:line] == Role.EMPTY).any()
        return bool(spacer or self.side.lines[line] - self.side.lines[last] > line - last)

    def sums(self, values: Values, other: Axis) -> Values:
        """Return each line's sum over the other side's accounts."""
        counted = other.roles[other.at] == Role.ACCOUNT
        return np.bincount(self.at, values * counted, len(self.roles)).astype(np.float64)


def roles_by_name(side: Side, naming: Naming, partner: Indices) -> Indices:
    """Return each line's role, as far as its headings tell."""
    roles = np.full(len(side.lines), Role.ACCOUNT, dtype=np.int64)
    for k, name in enumerate(naming.names):
        own = [side.heads[level][k] for level in naming.levels if side.heads[level][k]]
        others = [heads[k] for heads in side.heads] if partner[k] < 0 else []
        if any(map(is_total, [name, *own[-1:], *others])):
            roles[k] = Role.TOTAL if side.filled[k] else Role.EMPTY
        elif partner[k] >= 0:
            continue
        elif not side.filled[k]:
            roles[k] = Role.EMPTY
        elif not name:
            roles[k] = Role.UNNAMED
    for k in np.flatnonzero(roles == Role.ACCOUNT)[::-1].tolist():
        name, after_total = naming.names[k], (roles[:k] == Role.TOTAL).any()
        if (
            (is_check(name) or may_be_check(name))
            if after_total
            else is_check(name) and partner[k] < 0
        ):
            roles[k] = Role.CHECK
        elif partner[k] < 0 and _NOTE.match(name):
            roles[k] = Role.ASIDE
        elif partner[k] >= 0:
            break
    return roles


def settle_roles(rows: Axis, columns: Axis, values: Values) -> list[str]:
    """Finish the roles from the figures. Return the names that only their sums show as totals."""
    unmasked = []
    for axis, other in ((rows, columns), (columns, rows)):
        _find_subtotals(axis, other, values)
    for axis, other in ((rows, columns), (columns, rows)):
        unmasked += _find_unlabelled_totals(axis, other, values)
    unmasked += _find_sums_posing_as_accounts(rows, columns, values)
    for axis, other in ((rows, columns), (columns, rows)):
        _keep_one_total(axis, other, values)
    for axis, other in ((rows, columns), (columns, rows)):
        _set_aside_afterthoughts(axis, other, values)
        axis.partner[other.roles[axis.partner] != Role.ACCOUNT] = -1
    return list(dict.fromkeys(unmasked))


def _vector(axis: Axis, other: Axis, values: Values, lines: Indices | list[int]) -> Values:
    """Return the sum of some lines, for each account of the other side."""
    chosen = np.zeros(len(axis.roles), dtype=bool)
    chosen[lines] = True
    cells = chosen[axis.at]
    sums = np.bincount(other.at[cells], values[cells], len(other.roles))
    return sums[other.accounts].astype(np.float64)


def _as_total(axis: Axis, other: Axis, values: Values, line: int) -> tuple[int, float]:
    """Say how well a line adds up the accounts before it, or all the others if it comes first."""
    accounts = axis.accounts
    parts = accounts[accounts < line] if line else accounts[accounts > 0]
    if len(parts) < 2:
        return 0, 0.0
    printed, sums = (_vector(axis, other, values, lines) for lines in ([line], parts))
    # A lone line across may be the other totals, and the corner between them blank.
    known = (other.partner[other.accounts] >= 0) | (printed != 0) | (axis.last_paired < 0)
    return agreement(printed[known], sums[known])


def _find_subtotals(axis: Axis, other: Axis, values: Values) -> None:
    """Mark the lines that add up a run of the accounts just before or just after them."""
    names, last = axis.naming.names, axis.last_paired
    mostly_paired = len(axis.unpaired) * 2 < len(axis.accounts)
    sums = axis.sums(values, other)
    tried = [
        k
        for k, role in enumerate(axis.roles.tolist())
        if axis.side.filled[k]
        and (
            (role in (Role.TOTAL, Role.UNNAMED) and k < last)
            or (role == Role.ACCOUNT and mentions_total(names[k]))
            or (role == Role.ACCOUNT and axis.partner[k] < 0 and mostly_paired and k < last)
        )
    ]
    for k in tried[:MOST_TRIED]:
        accounts, says_so = axis.accounts, mentions_total(names[k])
        for run in (accounts[accounts < k][::-1], accounts[accounts > k]):
            gaps = np.abs(np.cumsum(sums[run]) - sums[k])
            length = int(gaps.argmin()) + 1 if run.size else 0
            whole = length == len(accounts[accounts != k])
            if length >= (1 if says_so else 2) and not whole:
                printed = _vector(axis, other, values, [k])
                _, share = agreement(printed, _vector(axis, other, values, run[:length]))
                if share >= (_MOST if says_so else NEARLY_ALL):
                    axis.roles[k] = Role.SUBTOTAL


def _find_unlabelled_totals(axis: Axis, other: Axis, values: Values) -> list[str]:
    if axis.roles[0] in (Role.UNNAMED, Role.ACCOUNT) and axis.partner[0] < 0:
        name = axis.naming.names[0]
        agree, share = _as_total(axis, other, values, 0)
        if agree >= (3 if name else 2) and share >= NEARLY_ALL:
            axis.roles[0] = Role.TOTAL
            if name:
                return [name]
    after = np.arange(axis.last_paired + 1, len(axis.roles))
    open_roles = np.isin(axis.roles[after], (Role.ACCOUNT, Role.UNNAMED))
    for k in after[open_roles][-MOST_TRIED // 10 :].tolist():
        name = axis.naming.names[k]
        if (axis.roles[max(axis.last_paired, 0) : k] == Role.TOTAL).any():
            break
        agree, share = _as_total(axis, other, values, k)
        expected = not name or mentions_total(name)
        if (agree >= 2 and share >= _MOST) if expected else (agree >= 3 and share >= NEARLY_ALL):
            axis.roles[k] = Role.TOTAL
            return [] if expected else [name]
    return []


def _find_sums_posing_as_accounts(rows: Axis, columns: Axis, values: Values) -> list[str]:
    """Find sums under a word that we do not know, which therefore heads a row and a column."""
    i, j = rows.last_paired, columns.last_paired
    if i >= 0 and rows.partner[i] == j and mentions_total(rows.naming.names[i]):
        rows.roles[i] = columns.roles[j] = Role.TOTAL
        fits = [_as_total(rows, columns, values, i), _as_total(columns, rows, values, j)]
        if not all(agree >= 2 and share >= _MOST for agree, share in fits):
            rows.roles[i] = columns.roles[j] = Role.ACCOUNT
    square, lines = _square(rows, columns, values)
    unmasked = []
    if square.count and (total := square.grand_total()) is not None:
        rows.roles[lines[total]] = columns.roles[rows.partner[lines[total]]] = Role.TOTAL
        unmasked.append(rows.naming.names[lines[total]])
        square, lines = _square(rows, columns, values)
    subtotals = lines[square.subtotals()]
    rows.roles[subtotals] = columns.roles[rows.partner[subtotals]] = Role.SUBTOTAL
    return unmasked


def _square(rows: Axis, columns: Axis, values: Values) -> tuple[Square, Indices]:
    """Return the cells of the accounts that both sides have, and the row of each account."""
    lines = rows.accounts[rows.partner[rows.accounts] >= 0]
    lines = lines[columns.roles[rows.partner[lines]] == Role.ACCOUNT]
    down, across = np.full(len(rows.roles), -1), np.full(len(columns.roles), -1)
    down[lines] = across[rows.partner[lines]] = np.arange(len(lines))
    down, across = down[rows.at], across[columns.at]
    inside = (down >= 0) & (across >= 0) & (values != 0)
    return Square(down[inside], across[inside], values[inside], len(lines)), lines


def _keep_one_total(axis: Axis, other: Axis, values: Values) -> None:
    """Of several lines of totals, keep the one that is this side's own: others are checks."""
    totals = np.flatnonzero(axis.roles == Role.TOTAL)
    if len(totals) < 2:
        return
    sums = _vector(axis, other, values, axis.accounts)
    printed = {k: _vector(axis, other, values, [k]) for k in totals[-MOST_TRIED:].tolist()}
    best = max(printed, key=lambda k: agreement(printed[k], sums, 1e-6)[0] * 2 >= len(sums))
    if agreement(printed[best], sums, 1e-6)[0] * 2 < len(sums):
        best = max(printed, key=lambda k: agreement(printed[k], sums)[0])
    axis.roles[totals] = np.where(totals < axis.last_paired, Role.SUBTOTAL, Role.CHECK)
    axis.roles[best] = Role.TOTAL


def _set_aside_afterthoughts(axis: Axis, other: Axis, values: Values) -> None:
    """Mark what follows the totals, or lies apart from a table that is whole without it."""
    last = axis.last_paired
    accounts = axis.accounts
    # Totals that come first close nothing.
    closing = np.flatnonzero(axis.roles == Role.TOTAL)
    closing = closing[closing > max(last, accounts[0] if accounts.size else 0)]
    whole = other.unpaired.size == 0
    gross = np.abs(values).sum()
    for k in range(last + 1, len(axis.roles)):
        role, name = axis.roles[k], axis.naming.names[k]
        if role not in (Role.ACCOUNT, Role.UNNAMED):
            continue
        if closing.size and k > closing[0]:
            # A number or two beside the totals is a scribble; a whole line of them is a check.
            full = (axis.at == k).sum() * 2 > len(other.accounts)
            axis.roles[k] = Role.CHECK if full and k <= closing[0] + 3 else Role.ASIDE
        elif axis.set_apart(k) and (role == Role.UNNAMED or whole):
            axis.roles[k] = Role.ASIDE
        elif may_be_check(name) and np.abs(values[axis.at == k]).sum() <= 0.05 * gross:
            axis.roles[k] = Role.CHECK
