"""Failures turned into findings: placed in the file, worded, grouped and waived."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.checks.engine.conditions import Condition, Failures
from nexus_validate.checks.engine.waivers import Waiving
from nexus_validate.model.addresses import address
from nexus_validate.model.cells import positions
from nexus_validate.model.findings import Finding
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import account_name

# Two accounts that are out are two findings. Three or more of a sort are one group.
_GROUP = 3
# How many of one rule's failures are worded. The rest are counted.
MOST_MEMBERS = 1000


def grouped(sam: SAM, found: Failures, waiving: Waiving) -> list[Finding]:
    """Return one rule's findings, the largest first. What is waived is grouped apart."""
    condition = found.condition
    cases = found.cases.assign(waiver=waiving.numbers(condition.rule.name, found.cases))
    cases = cases.iloc[_largest_first(cases["value"].to_numpy(float))]
    groups = cases.groupby(["waiver", *condition.by], sort=False, observed=True, dropna=False)
    worded = cases[groups.cumcount() < max(MOST_MEMBERS // max(groups.ngroups, 1), _GROUP)]
    singles = dict(zip(worded.index, _worded(sam, condition, worded, waiving), strict=True))
    findings: list[Finding] = []
    for _, group in groups:
        pairs = [singles[at] for at in group.index[:MOST_MEMBERS] if at in singles]
        members = tuple(finding for finding, _ in pairs)
        if len(group) >= _GROUP:
            summary = condition.summarise(group)
            head = replace(members[0], message=summary, members=members, count=len(group))
            pairs = [(head, pairs[0][1])]
        findings.extend(
            replace(f, message=f"{f.message} {why}".strip(), advice=advice)
            for f, (why, advice) in pairs
        )
    return findings


def _largest_first(values: NDArray[np.float64]) -> NDArray[np.int64]:
    """Order by size, and equals by position. Two quick sorts take less time than a stable one."""
    sizes = np.where(np.isnan(values), np.inf, -np.abs(values))
    order = np.argsort(sizes)
    ranks = np.cumsum(sizes[order] != np.append(np.nan, sizes[order])[:-1])
    return np.asarray(np.sort(ranks * len(order) + order) % max(len(order), 1), dtype=np.int64)


def _worded(
    sam: SAM, condition: Condition, cases: pd.DataFrame, waiving: Waiving
) -> Iterator[tuple[Finding, tuple[str, str]]]:
    """Yield each case as a finding, with the explanation and advice that a group needs once."""
    cases = cases.astype({side: object for side in ("row", "column") if side in cases})
    spots = _places(sam, cases)
    cases = cases.assign(
        column=cases.get("column"),
        account=account_names(sam, cases["row"]),
        payer=account_names(sam, cases["column"]) if "column" in cases else None,
    )
    case: Any
    for case, (line, place) in zip(cases.itertuples(), spots.to_numpy().tolist(), strict=True):
        finding = Finding(
            rule=condition.rule.name,
            severity=condition.severity or condition.rule.severity,
            message=condition.describe(case),
            row=case.row,
            column=case.column,
            address=address(line, place, sam.lineage.origin.sheet) if line else None,
            line=line or None,
            value=float(case.value),
            waived=waiving.waivers[case.waiver].reason if case.waiver >= 0 else None,
        )
        yield finding, (condition.explain(case), condition.advise(case))


def account_names(sam: SAM, codes: pd.Series[str]) -> list[str]:
    """Name accounts by label and code, including any that the SAM lacks."""
    labels = sam.accounts["label"].reindex(codes, fill_value="")
    return [account_name(str(code), label) for code, label in labels.items()]


def _places(sam: SAM, cases: pd.DataFrame) -> pd.DataFrame:
    """Return each case's `line` and `place`: its own, its cell's, or its account's heading."""
    if "line" in cases:
        return cases[["line", "place"]].fillna(0).astype(int)
    if "column" in cases:
        return sam.addresses(cases)[["line", "place"]]
    if any(step.mapping is not None for step in sam.lineage.steps):
        return pd.DataFrame({"line": 0, "place": 0}, index=cases.index)
    headers = sam.lineage.origin.headers.sort_values("side", ascending=False, kind="stable")
    known = headers.drop_duplicates("code").set_index("code")[["line", "place"]]
    if known.empty:
        known = _first_cells(sam, cases["row"])
    return known.reindex(cases["row"]).fillna(0).astype(int)


def _first_cells(sam: SAM, codes: pd.Series[str]) -> pd.DataFrame:
    """A long table has no headings, so an account stands where its first cell does."""
    first = np.full(len(sam.codes) + 1, -1)
    for side in reversed(sam.positions):
        accounts, cells = np.unique(side, return_index=True)
        first[accounts] = cells
    at = first[positions(sam.codes, codes)]
    spots = sam.addresses(sam.table.iloc[at[at >= 0]])[["line", "place"]]
    spots = spots.set_axis(pd.Index(codes[at >= 0]))
    return spots[~spots.index.duplicated()]
