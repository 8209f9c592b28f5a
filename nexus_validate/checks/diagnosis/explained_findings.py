"""The failures that a suspect cell explains, folded under it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.checks.diagnosis.suspects import Suspect
from nexus_validate.checks.engine.conditions import Failures
from nexus_validate.checks.engine.findings import grouped
from nexus_validate.checks.engine.waivers import Waiving
from nexus_validate.checks.rules.balance import BALANCE, TOTALS
from nexus_validate.model.cells import positions
from nexus_validate.model.findings import Finding
from nexus_validate.model.sam import SAM


def folded(
    sam: SAM,
    suspects: Sequence[Suspect],
    found: Sequence[Failures],
    lasting: Sequence[Failures],
    waiving: Waiving,
) -> tuple[list[Suspect], list[Failures]]:
    """Return the suspects, with what each explains as its members, and the other failures.

    `lasting` is what still fails once the suspects are mended. What is waived stays in sight, and
    a suspect that explains nothing else is dropped, with the cells that tie with it.
    """
    explained: list[list[Failures]] = [[] for _ in suspects]
    excused: set[int] = set()
    rest: list[Failures] = []
    for failures in found:
        condition, cases = failures.condition, failures.cases
        owners = _owners(sam, suspects, failures, lasting)
        waived = waiving.numbers(condition.rule.name, cases) >= 0
        excused.update(np.unique(owners[waived]).tolist())
        owners[waived] = -1
        for owner in np.unique(owners).tolist():
            part = Failures(condition, cases[owners == owner])
            (explained[owner] if owner >= 0 else rest).append(part)
    kept, dropped = [], False
    for number, suspect in enumerate(suspects):
        if suspect.accounts or suspect.totals:
            dropped = number in excused and not explained[number]
        if not dropped:
            finding = _with_members(sam, suspect.finding, explained[number], waiving)
            kept.append(replace(suspect, finding=finding))
    return kept, rest


def _with_members(sam: SAM, finding: Finding, parts: list[Failures], waiving: Waiving) -> Finding:
    groups = [group for part in parts for group in grouped(sam, part, waiving)]
    members = tuple(member for group in groups for member in group.members or (group,))
    return replace(finding, members=members, count=sum(len(part.cases) for part in parts) or 1)


def _owners(
    sam: SAM, suspects: Sequence[Suspect], failures: Failures, lasting: Sequence[Failures]
) -> NDArray[np.int64]:
    """Return the number of the first suspect that explains each case, or -1."""
    cases = failures.cases
    keys = _keys(sam, cases)
    still = [_keys(sam, f.cases) for f in lasting if f.condition is failures.condition]
    cured = ~np.isin(keys, still[0]) if still else np.ones(len(cases), dtype=bool)
    owners = np.full(len(cases), -1)
    for number, suspect in enumerate(suspects):
        if suspect.rank > 0:
            continue
        if failures.condition in BALANCE:
            mine = cases["row"].isin(suspect.accounts).to_numpy()
        elif failures.condition in TOTALS:
            mine = pd.MultiIndex.from_frame(cases[["side", "row"]]).isin(list(suspect.totals))
        elif "column" in cases:
            mine = cured & np.isin(keys, _keys(sam, suspect.cells))
        else:
            touched = {*suspect.cells["row"].unique(), *suspect.cells["column"].unique()}
            mine = cured & cases["row"].isin(touched).to_numpy()
        owners[mine & (owners < 0)] = number
    return owners


def _keys(sam: SAM, cases: pd.DataFrame) -> NDArray[np.int64]:
    rows = positions(sam.codes, cases["row"])
    return (
        rows * len(sam.codes) + positions(sam.codes, cases["column"]) if "column" in cases else rows
    )
