"""Which findings a waiver excuses.

A finding about a cell is excused if the cell lies in the waiver's block; one about an account, if
both selectors name the account; one about the whole table, if the waiver names no block.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model.accounts import account_table
from nexus_validate.model.cells import positions
from nexus_validate.model.findings import Finding, Waiver
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import select


class Waiving:
    """The waivers that apply to one table, and which of them have excused something."""

    def __init__(self, sam: SAM, waivers: Sequence[Waiver]) -> None:
        self._accounts, self._groups = sam.accounts, sam.sector_groups
        self.waivers = tuple(dict.fromkeys(waivers))
        self.used: set[Waiver] = set()

    def numbers(self, rule: str, cases: pd.DataFrame) -> NDArray[np.int64]:
        """Return the number of the first waiver that excuses each `row` and `column`, or -1."""
        numbers = np.full(len(cases), -1)
        for number, waiver in enumerate(self.waivers):
            if waiver.rule == rule and (inside := self._inside(waiver, cases)).any():
                self.used.add(waiver)
                numbers[inside & (numbers < 0)] = number
        return numbers

    def applied(self, finding: Finding) -> Finding:
        """Return a finding with the reason that excuses it. A group needs one for each member."""
        if finding.waived is not None or all(w.rule != finding.rule for w in self.waivers):
            return finding
        alike = [member for member in finding.members if member.rule == finding.rule]
        if alike and len(alike) < finding.count:
            # The members that were left out may lie anywhere.
            reason = self._reason(replace(finding, row=None, column=None))
        elif alike:
            finding = replace(finding, members=tuple(map(self.applied, finding.members)))
            reasons = [member.waived for member in finding.members if member.rule == finding.rule]
            reason = None if None in reasons else " ".join(dict.fromkeys(map(str, reasons)))
        else:
            reason = self._reason(finding)
        return replace(finding, waived=reason)

    def _reason(self, finding: Finding) -> str | None:
        row, column = finding.row or finding.column, finding.column or finding.row
        number = self.numbers(finding.rule, pd.DataFrame({"row": [row], "column": [column]}))[0]
        return self.waivers[number].reason if number >= 0 else None

    def _inside(self, waiver: Waiver, cases: pd.DataFrame) -> NDArray[np.bool_]:
        inside = np.ones(len(cases), dtype=bool)
        for selector, side in ((waiver.rows, "row"), (waiver.columns, "column")):
            if selector.strip() == "*":
                continue
            codes = cases[side if side in cases else "row"]
            # A finding may be about an account that the table lacks.
            absent = codes[positions(self._accounts.index, codes) < 0].dropna().unique()
            accounts = pd.concat([self._accounts, account_table(absent)])
            chosen = np.append(
                select(accounts, selector, required=False, groups=self._groups), False
            )
            inside &= chosen[positions(accounts.index, codes)]
        return inside
