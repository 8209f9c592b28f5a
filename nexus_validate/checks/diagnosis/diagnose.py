"""Names the cells that put a SAM out of balance, and says what probably happened to each."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from nexus_validate.checks.diagnosis.beam_search import Explainer
from nexus_validate.checks.diagnosis.cell_slips import on_the_diagonal
from nexus_validate.checks.diagnosis.gaps import SIDES, Floats, Gaps
from nexus_validate.checks.diagnosis.messages import Wording
from nexus_validate.checks.diagnosis.slips import Change, Slip, effect, nought
from nexus_validate.checks.diagnosis.suspects import (
    NO_SINGLE_CULPRIT,
    SUSPECT_CELL,
    Diagnosis,
    Suspect,
)
from nexus_validate.checks.diagnosis.table_faults import TableFault, totals_as_account, transposed
from nexus_validate.checks.engine.tolerance import account_gaps
from nexus_validate.model.cells import keyed_cells
from nexus_validate.model.errors import listing
from nexus_validate.model.findings import Finding
from nexus_validate.model.sam import SAM
from nexus_validate.standards.detection import with_standard


def investigate(
    sam: SAM, *, tolerance: Floats | None = None, previous: SAM | None = None
) -> Diagnosis:
    """Look for the slips that explain a SAM's gaps. The SAM itself is never changed.

    `tolerance` is the gap that each account may keep, if that is more than rounding explains.
    `previous` is an earlier version of the table, which breaks ties.
    """
    sam = with_standard(sam)
    if sam.metadata.kind != "sam" or not sam.values.any():
        return Diagnosis(sam)
    previous = previous if previous is not None and previous.values.any() else None
    facts = account_gaps(sam)
    gaps, allowed = _open_gaps(sam, facts, tolerance)
    fault = totals_as_account(sam, facts) or transposed(sam, previous)
    if fault is not None:
        return Diagnosis(sam, (_table_suspect(sam, fault),))
    out = np.abs(gaps) > allowed
    if not np.isfinite(facts["gross"]).all() or not (out.any() or _shows_diagonal(sam)):
        return Diagnosis(sam)

    explainer = Explainer(Gaps(sam, gaps, allowed), previous)
    ties = explainer.ties() if out.any() else []
    ties += [[slip] for slip in on_the_diagonal(explainer.ledger, explainer.evidence)]
    accuser = _Accuser(explainer, ties)
    unexplained = out & (explainer.ledger.is_out(accuser.left) | (accuser.left == gaps))
    return Diagnosis(sam, tuple(accuser.suspects()), _notes(sam, unexplained, bool(ties)))


def _open_gaps(sam: SAM, facts: pd.DataFrame, tolerance: Floats | None) -> tuple[Floats, Floats]:
    """Return the gaps that a cell could explain, and what each account is allowed."""
    # An account with a row and no column is out because of its code, which another rule reports.
    on_both_sides = (sam.accounts["in_rows"] & sam.accounts["in_columns"]).to_numpy()
    gaps = facts["gap"].to_numpy() * on_both_sides
    rounding, widest = facts["rounding"].to_numpy(), facts["tolerance"].to_numpy()
    small = (np.abs(gaps) > rounding) & (np.abs(gaps) <= widest)
    large = np.flatnonzero(np.abs(gaps) > widest)
    # A gap that is small for a large account may be the other end of a fault in a small one.
    if small.sum() <= len(large):
        mirrored = (
            np.abs(gaps[small, None] + gaps[large]) <= rounding[small, None] + rounding[large]
        )
        small[small] = ~mirrored.any(axis=1)
    # A solver that left some small gaps may have left one in any account.
    noise = widest if small.any() else rounding
    return gaps, noise if tolerance is None else np.maximum(noise, tolerance)


def _shows_diagonal(sam: SAM) -> bool:
    """Whether printed totals could show a slip in what an account pays itself."""
    if sam.lineage.origin.totals.empty:
        return False
    return bool(sam.values[sam.positions[0] == sam.positions[1]].any())


class _Accuser:
    """Turns ties of slips into suspects."""

    def __init__(self, explainer: Explainer, ties: list[list[Slip]]) -> None:
        self._ledger, self._totals = explainer.ledger, explainer.evidence.totals
        self._sam, self._words = self._ledger.sam, Wording(self._ledger)
        self._chosen = [change for tie in ties for change in tie[0].changes]
        self.left = self._ledger.gaps + effect(self._chosen, self._ledger.count)
        # A sure suspect comes before a tie, and a large slip before a small one.
        self._ties = sorted(ties, key=lambda tie: (len(tie) > 1, -abs(tie[0].changes[0].rise)))

    def suspects(self) -> Iterator[Suspect]:
        for found in self._ties:
            tie = [self._printable(slip) for slip in found]
            for rank, slip in enumerate(tie):
                yield from self._suspects(slip, tie, rank)

    def _suspects(self, slip: Slip, tie: list[Slip], rank: int) -> Iterator[Suspect]:
        words, reason = self._words, self._words.cause(slip)
        message = words.message(slip, self.left)
        rivals = listing(words.alternative(other) for other in tie[1:])
        if rank:
            message += f" But {words.alternative(tie[0])} is at least as likely: fix only one."
            reason += f", instead of the change to {words.place(tie[0].changes[0])}"
        elif rivals:
            message += f" The gaps also fit {rivals}, so compare with the source."
        # Both cells of a misplaced value are named, so that the suggested values balance.
        pair = rank == 0 and slip.side is None and len(slip.changes) == 2
        cells = self._frame(slip.changes[:1] if pair else slip.changes)
        suspect = Suspect(finding=_finding(self._sam, cells, message), cells=cells, reason=reason)
        yield replace(suspect, rank=rank) if rank else self._explaining(suspect, slip)
        if pair:
            cells = self._frame(slip.changes[1:])
            finding = _finding(self._sam, cells, words.counterpart(slip))
            yield Suspect(finding=finding, cells=cells, reason=reason)

    def _explaining(self, suspect: Suspect, slip: Slip) -> Suspect:
        """Add the gaps and the printed totals that all the corrections mend on a slip's lines."""
        codes, ledger = self._sam.codes, self._ledger
        moved = np.abs(effect(slip.changes, ledger.count)) > 0
        totals: set[tuple[str, str]] = set()
        for side in (0, 1) if self._totals is not None else ():
            assert self._totals is not None
            short, allowed = (part[side] for part in self._totals)
            lines = [change[side] for change in self._chosen]
            rises = np.bincount(lines, [c.rise for c in self._chosen], ledger.count)
            slack = allowed + slip.estimated * ledger.tolerance
            mended = (np.abs(short) > allowed) & (np.abs(short - rises) <= slack)
            own = (change.line(side) for change in slip.changes)
            totals |= {(SIDES[side], codes[line]) for line in own if mended[line]}
        closed = codes[moved & ~ledger.is_out(self.left)]
        return replace(suspect, accounts=frozenset(closed), totals=frozenset(totals))

    def _printable(self, slip: Slip) -> Slip:
        """Round the values that were read off the gaps as the table's own are rounded."""
        rounded = self._ledger.as_printed(np.array([nought(c.new) for c in slip.changes])).tolist()
        changes = (
            change._replace(new=value) if change.give else change
            for change, value in zip(slip.changes, rounded, strict=True)
        )
        return replace(slip, changes=tuple(changes))

    def _frame(self, changes: tuple[Change, ...]) -> pd.DataFrame:
        rows, columns, old, new, _ = map(np.array, zip(*changes, strict=True))
        return keyed_cells(self._sam.codes, rows * self._ledger.count + columns, old=old, new=new)


def _finding(sam: SAM, cells: pd.DataFrame, message: str) -> Finding:
    """Return the finding that points at the first of some corrected cells."""
    cell, spot = cells.iloc[0], sam.addresses(cells.head(1)).iloc[0]
    return Finding(
        rule=SUSPECT_CELL.name,
        severity=SUSPECT_CELL.severity,
        message=message,
        row=cell["row"],
        column=cell["column"],
        address=spot["address"],
        line=int(spot["line"]) or None,
        value=nought(float(cell["old"])),
        suggested=nought(float(cell["new"])),
    )


def _table_suspect(sam: SAM, fault: TableFault) -> Suspect:
    largest = fault.cells.loc[[fault.cells["old"].abs().idxmax()]]
    finding = _finding(sam, largest, fault.message)
    suspect = Suspect(finding=finding, cells=fault.cells, reason=fault.reason)
    mended = Diagnosis(sam, (suspect,)).mended
    assert mended is not None
    after = account_gaps(mended)
    out = after.index[after["out"]]
    if len(out):
        more = "Some accounts would still not balance, so check again once this is fixed."
        finding = replace(finding, message=f"{fault.message} {more}")
    return replace(suspect, finding=finding, accounts=frozenset(sam.codes.difference(out)))


def _notes(sam: SAM, unexplained: np.typing.NDArray[np.bool_], named: bool) -> tuple[Finding, ...]:
    count = int(unexplained.sum())
    if count == 0:
        return ()
    if named or count <= 4 < len(sam.codes) / 2:
        message = (
            f"No cell stands out as the cause of the {'remaining ' * named}gap{'s' * (count > 1)} "
            f"of {listing(sam.codes[unexplained])}, so none is named."
        )
    else:
        message = (
            f"There is no single culprit: {count:,} of {len(sam.codes):,} accounts "
            f"{'are' if count > 1 else 'is'} unbalanced, and no error in a few cells explains "
            "that. An unbalanced prior looks like this; `balance` spreads such gaps."
        )
    rule = NO_SINGLE_CULPRIT
    return (Finding(rule=rule.name, severity=rule.severity, message=message),)
