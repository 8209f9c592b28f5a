"""Pairing rows and columns that bear different names, and refusing names that stand twice."""

from __future__ import annotations

from collections import Counter

import numpy as np
import pandas as pd

from nexus_validate.formats.files.errors import MOST_PLACES, RepeatedAccountError, quoted
from nexus_validate.formats.files.reading_rules import CODE_SPELLING
from nexus_validate.formats.grids.grid import Grid
from nexus_validate.formats.grids.headings import are_words, folded, loose
from nexus_validate.formats.grids.unlabelled_totals import Values
from nexus_validate.formats.matrix.totals import Axis, Role
from nexus_validate.model.errors import listing
from nexus_validate.model.findings import Finding
from nexus_validate.model.rule import Rule
from nexus_validate.model.sums import CLOSE
from nexus_validate.model.totals import mentions_total
from nexus_validate.model.wording import counted

# Even an unbalanced prior is out by less than this share of its flows.
_NEARLY_BALANCED = 0.1

REPEATED_ACCOUNT = Rule(
    name="repeated-account",
    severity="error",
    meaning="One code heads two rows or two columns.",
    why="The two may be different accounts, so they are never added up.",
    mend="Correct one of the codes, or merge the two lines yourself.",
    waivable=False,
)
PAIRED_BY_POSITION = Rule(
    name="paired-by-position",
    severity="warning",
    meaning="A row and a column bear different names, and were taken for one account because "
    "they are in the same position or have the same total.",
    why="If they are not the same account, its balance means nothing.",
    mend="Give both the same code.",
)


def heading_spot(axis: Axis, line: int) -> tuple[int, int]:
    """Return the line and place of the cell that holds a line's code."""
    side = axis.side
    levels = [*reversed(axis.naming.levels), *range(len(side.levels))]
    return side.spot(line, next((k for k in levels if side.heads[k][line]), levels[0]))


def imbalance(rows: Axis, columns: Axis, values: Values) -> float:
    """Return the gaps between receipts and payments, as a share of all receipts."""
    mine = rows.accounts[rows.partner[rows.accounts] >= 0]
    theirs = rows.partner[mine]
    if len(mine) * 2 < len(rows.accounts) == len(columns.accounts):
        mine, theirs = rows.accounts, columns.accounts
    return _gap_share(rows.sums(values, columns)[mine], columns.sums(values, rows)[theirs])


def balances_by_position(rows: Axis, columns: Axis, values: Values) -> bool:
    """Whether several rows and columns of different names have the same totals, in order."""
    mine, theirs = rows.unpaired, columns.unpaired
    if not 2 <= len(mine) == len(theirs):
        return False
    return _gap_share(rows.sums(values, columns)[mine], columns.sums(values, rows)[theirs]) < 0.01


def interleaved(rows: Axis, columns: Axis) -> bool:
    """Whether names that differ face each other amid the rest. Primary inputs would come last."""
    order = _in_step(rows, columns) or []
    paired = [rows.partner[i] >= 0 for i, _ in order if not mentions_total(rows.naming.names[i])]
    return not all(paired) and sum(paired[paired.index(False) :]) >= 2


def _gap_share(receipts: Values, payments: Values) -> float:
    flows = max(np.abs(receipts).sum(), np.abs(payments).sum())
    return float(np.abs(receipts - payments).sum() / flows) if flows else 1.0


def pair_by_position(grid: Grid, rows: Axis, columns: Axis, values: Values) -> list[Finding]:
    """Pair the rows and columns that are left, where the table's own order shows how.

    A misspelt code is left unpaired, for `check` to report. Words are paired, since `Savings` may
    well face `Investment`. So are codes if another level of the headings agrees, if they have the
    same total, or if the two sides have few names in common and balance in order.
    """
    if not (rows.unpaired.size or columns.unpaired.size):
        return []
    order = _in_step(rows, columns)
    left = [(i, j) for i, j in order or () if rows.partner[i] < 0]
    mine, theirs = np.array(order or [], dtype=np.int64).reshape(-1, 2).T
    why = "bear different names, and were paired by their position"
    if order and len(left) * 2 > len(order):
        gap = _gap_share(rows.sums(values, columns)[mine], columns.sums(values, rows)[theirs])
        sound = gap < (_NEARLY_BALANCED if len(order) > 2 else 1e-3)
        left = left if sound else []
    elif order and not are_words([rows.naming.names[i] for i in mine]):
        receipts, payments = rows.sums(values, columns), columns.sums(values, rows)
        left = [
            (i, j)
            for i, j in left
            if _agree_elsewhere(rows, columns, i, j)
            or (
                _gap_share(receipts[[i]], payments[[j]]) < CLOSE
                and not _misspelt(rows, columns, i, j)
            )
        ]
    if not left:
        left = _same_totals(rows, columns, values)
        why = "bear different names, and were paired by their totals"
    # A name that stands twice is a fault to report, and no second name of another account.
    taken = {folded(rows.naming.names[i]) for i in rows.accounts if rows.partner[i] >= 0}
    left = [
        (i, j)
        for i, j in left
        if taken.isdisjoint(map(folded, (rows.naming.names[i], columns.naming.names[j])))
    ]
    for i, j in left:
        rows.partner[i], columns.partner[j] = j, i
        rows.roles[i] = columns.roles[j] = Role.ACCOUNT
    return _stated(grid, rows, columns, left, PAIRED_BY_POSITION, why)


def respelt(grid: Grid, rows: Axis, columns: Axis) -> list[Finding]:
    """State the rows and columns that were paired though they are spelt differently."""
    pairs = [
        (i, j)
        for i, j in zip(rows.accounts.tolist(), rows.partner[rows.accounts].tolist(), strict=True)
        if j >= 0 and rows.naming.names[i] != columns.naming.names[j]
    ]
    why = "are spelt differently, and were taken for one account"
    return _stated(grid, rows, columns, pairs, CODE_SPELLING, why)


def _in_step(rows: Axis, columns: Axis) -> list[tuple[int, int]] | None:
    """Return rows and columns side by side, if those that share a name then face each other."""
    options = []
    for axis in (rows, columns):
        named = np.array([bool(name) for name in axis.naming.names])
        inner = np.arange(len(named)) < (axis.accounts[-1] if axis.accounts.size else 0)
        # An account may have no figure on one side.
        idle = np.flatnonzero((axis.roles == Role.EMPTY) & named & inner)
        options.append((axis.accounts, np.union1d(axis.accounts, idle)))
    for mine in options[0]:
        for theirs in options[1]:
            if len(mine) == len(theirs) > 0:
                partner = rows.partner[mine]
                if ((partner == theirs) | ((partner < 0) & (columns.partner[theirs] < 0))).all():
                    return list(zip(mine.tolist(), theirs.tolist(), strict=True))
    return None


def _same_totals(rows: Axis, columns: Axis, values: Values) -> list[tuple[int, int]]:
    """Return each lone row and column that have a total in common, which no other one has."""
    mine, theirs = rows.unpaired, columns.unpaired
    if len(mine) != len(theirs) or len(mine) * 2 > len(rows.accounts):
        return []
    receipts, payments = rows.sums(values, columns)[mine], columns.sums(values, rows)[theirs]
    same = np.abs(receipts[:, None] - payments) < 1e-3 * np.abs(payments)
    same &= (same.sum(axis=0) == 1) & (same.sum(axis=1, keepdims=True) == 1)
    pairs = [(int(mine[i]), int(theirs[j])) for i, j in np.argwhere(same)]
    return [(i, j) for i, j in pairs if not _misspelt(rows, columns, i, j)]


def _misspelt(rows: Axis, columns: Axis, i: int, j: int) -> bool:
    """Whether two names are one with a typing error, where `sav` and `inv` are two."""
    a, b = loose(rows.naming.names[i])[:100], loose(columns.naming.names[j])[:100]
    wrong = max(len(a), len(b)) - (Counter(a) & Counter(b)).total()
    return wrong <= 1 + len(a) // 12 and min(len(a), len(b)) > 1


def _agree_elsewhere(rows: Axis, columns: Axis, i: int, j: int) -> bool:
    def own(axis: Axis, k: int) -> set[str]:
        return {loose(heads[k]) for heads in axis.side.heads if heads.count(heads[k]) == 1} - {""}

    return bool(own(rows, i) & own(columns, j))


def _stated(
    grid: Grid,
    rows: Axis,
    columns: Axis,
    pairs: list[tuple[int, int]],
    rule: Rule,
    why: str,
) -> list[Finding]:
    if not pairs:
        return []
    shown = (
        f"row {quoted(rows.naming.names[i])} with column {quoted(columns.naming.names[j])}"
        for i, j in pairs
    )
    line, place = heading_spot(columns, pairs[0][1])
    subject = "A row and a column" if len(pairs) == 1 else f"{len(pairs):,} rows and columns"
    message = f"{subject} {why}: {listing(shown, 3)}."
    address = grid.address(line, place)
    return [rule.finding(message, address=address, line=line)]


def refuse_repeats(grid: Grid, headers: pd.DataFrame) -> None:
    """Refuse a code that heads two rows or two columns."""
    repeated = headers[headers.duplicated(["side", "code"], keep=False)]
    findings = []
    for _, heads in list(repeated.groupby(["side", "code"], sort=False))[:MOST_PLACES]:
        side, code = heads["side"].iloc[0], heads["code"].iloc[0]
        spots = [grid.address(*spot) for spot in zip(heads["line"], heads["place"], strict=True)]
        findings.append(
            REPEATED_ACCOUNT.finding(
                f"The code {quoted(code)} heads {counted(len(spots), side)}, at {listing(spots)}.",
                advice="Give each account a code of its own.",
                row=code,
                address=spots[1],
                line=int(heads["line"].iloc[1]),
            )
        )
    if findings:
        more = f" {len(findings) - 1:,} more codes are repeated." if len(findings) > 2 else ""
        shown = findings[: 1 if more else 2]
        message = f"{grid.file}: {' '.join(f.message for f in shown)}{more}"
        raise RepeatedAccountError(message, findings, headers, grid.sheet, len(shown))


def account_codes(rows: Axis, columns: Axis) -> tuple[list[str], list[str]]:
    """Return the code of each row and each column. A pair takes the row's, unless that is prose."""
    down, across = list(rows.naming.names), list(columns.naming.names)
    from_columns = rows.naming.rank == 0 and columns.naming.rank == 2
    for i in rows.accounts.tolist():
        j = int(rows.partner[i])
        if j >= 0:
            # A spreadsheet turns 01 into 1, never the reverse.
            padded = across[j].isdigit() and across[j].lstrip("0") == down[i]
            down[i] = across[j] = across[j] if from_columns or padded else down[i]
    for axis, codes in ((rows, down), (columns, across)):
        # A name left over that is a paired one in another case is a repeat of it.
        paired = {folded(codes[k]): codes[k] for k in axis.accounts if axis.partner[k] >= 0}
        for k in axis.unpaired.tolist():
            codes[k] = paired.get(folded(codes[k]), codes[k])
    return down, across
