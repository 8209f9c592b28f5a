"""Finds gaps that pass only because a table claims coarser rounding than it can show."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.checks.engine.conditions import Condition, rules_of
from nexus_validate.checks.rules.balance import gap_facts
from nexus_validate.model.cells import cell_keys
from nexus_validate.model.errors import listing
from nexus_validate.model.precision import rounding_units
from nexus_validate.model.replay import all_codes, coarse_keys
from nexus_validate.model.rule import Rule
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount

# A HAR file holds four bytes a value, whatever its digits suggest.
_SINGLE = float(np.finfo(np.float32).eps)

CLAIMS = (
    Condition(
        rule=Rule(
            name="unexplained-precision",
            severity="warning",
            meaning="An account passes only through the `bound` that a package, or a workbook's "
            "sheet `Precision`, states for its cells. Neither their digits nor the recorded steps "
            "show that they were rounded so coarsely.",
            why="An inflated bound hides a real gap. A workbook of merged accounts has true "
            "bounds, but not the steps that would prove them.",
            mend="Ask for the package that records the steps, or for a balanced table. To judge "
            "the values alone, give `--tolerance`.",
        ),
        fails=lambda facts: facts["value"].abs() > facts["shown"],
        describe=lambda case: (
            f"{case.account} is unbalanced by {amount(case.value)}, which passes only through the "
            "precision that the table states for itself. Its digits and recorded steps explain at "
            f"most {amount(case.shown, 3)}."
        ),
        summarise=lambda cases: (
            f"{len(cases):,} accounts pass only through the precision that the table states for "
            f"itself: {listing(cases['row'])}. The largest gap is "
            f"{amount(abs(cases['value'].iloc[0]))}."
        ),
    ),
)
RULES = rules_of(*CLAIMS)


def claim_facts(sam: SAM, gaps: pd.DataFrame) -> pd.DataFrame:
    """Return the `gaps` that rounding excuses, with how much of that allowance can be `shown`."""
    sizes = gaps["value"].abs()
    excused = gaps[(sizes > gaps["floor"]) & (sizes <= gaps["rounding"]) & ~gaps["chosen"]]
    if excused.empty:
        return excused.assign(shown=0.0)
    table, bound = sam.table, digit_bounds(sam.values)
    if len(sam.lineage.steps) > 1:
        bound = np.fmax(bound, _replayed_bounds(sam))
    table = table.assign(
        bound=np.minimum(table["bound"], bound),
        variance=np.minimum(table["variance"], bound**2 / 3),
    )
    return excused.assign(shown=gap_facts(replace(sam, _table=table))["allowed"])


def digit_bounds(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the most that rounding can have moved each value, as its digits show."""
    return np.maximum(rounding_units(values) / 2, _SINGLE * np.abs(values))


def _replayed_bounds(sam: SAM) -> NDArray[np.float64]:
    """Return the most that each cell can have inherited from the digits that were first read."""
    codes = all_codes(sam)
    bounds: pd.Series[float] = pd.Series(np.zeros(0), index=np.zeros(0, dtype=np.int64))
    for step in sam.lineage.steps:
        changes = step.changes.drop_duplicates(["row", "column"], keep="last")
        keys, after = cell_keys(codes, changes), changes["after"].fillna(0).to_numpy(dtype=float)
        if bounds.empty:
            bounds = pd.Series(digit_bounds(after), index=keys)
        elif step.mapping is None:
            own = bounds.reindex(keys, fill_value=bounds.min())
            if step.operation == "update":
                before = changes["before"].fillna(0).to_numpy(dtype=float)
                growth = np.abs(after[before != 0] / before[before != 0])
                # A printed zero shows no growth of its own.
                factors = np.full(len(keys), growth.max(initial=1))
                factors[before != 0] = growth
                bounds, own = bounds * growth.max(initial=1), own * factors
            bounds = own.combine_first(bounds)
        elif step.mapping["old"].is_unique:
            merged = coarse_keys(codes, step.mapping, "old", bounds.index.to_numpy())
            bounds = bounds.groupby(merged).sum()
        else:
            parents = coarse_keys(codes, step.mapping, "new", keys)
            bounds = pd.Series(bounds.reindex(parents, fill_value=0).to_numpy(), index=keys)
    return np.asarray(bounds.reindex(cell_keys(codes, sam.table)), dtype=np.float64)
