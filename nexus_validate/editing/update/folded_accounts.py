"""Reading margins, stocks and each tax out of the nine macro accounts, which fold them away.

Scaling a folded block as a whole would tie together flows that move apart: stocks could not turn
negative while investment stays positive, and a tax that is abolished would still pay government.
Each function changes the new `sums`, and returns the macro account of each of the SAM's accounts.
"""

from __future__ import annotations

import math
import warnings

import pandas as pd

from nexus_validate.building.formulas import ZERO, Term, constant, net, total
from nexus_validate.building.macro_accounts import MACRO_OF, Cell
from nexus_validate.model.errors import NexusWarning
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount

# The tax account that each macro account pays. All three taxes on products count as stax.
_TAX_OF = {"act": "atax", "com": "stax", "ent": "dtax", "hhd": "dtax"}
_TAX_OF |= dict.fromkeys(("fac", "flab", "flnd", "fcap"), "ftax")


def unfold_taxes(sam: SAM, old: pd.Series[str], sums: dict[Cell, Term]) -> pd.Series[str]:
    """Tell the taxes apart by who pays them, if both tables follow the Nexus pattern."""
    taxes = sam.accounts["kind"].map(MACRO_OF).replace({"mtax": "stax", "etax": "stax"})
    cells = sam.cells.astype({"row": "str", "column": "str"})
    paid = cells[cells["row"].map(old) == "tax"]
    payers = [column for row, column in sums if row == "tax"]
    if (
        [row for row, column in sums if column == "tax"] != ["gov"]
        or not set(payers) <= _TAX_OF.keys()
        or (paid["row"].map(taxes) != paid["column"].map(old).map(_TAX_OF)).any()
    ):
        return old
    del sums["gov", "tax"]
    for payer in payers:
        tax, term = _TAX_OF[payer], sums.pop(("tax", payer))
        sums[tax, payer], sums["gov", tax] = term, total([sums.get(("gov", tax), ZERO), term])
    return old.mask((old == "tax") & taxes.notna(), taxes)


def unfold_diagonal(
    sam: SAM, macro: SAM, old: pd.Series[str], sums: dict[Cell, Term]
) -> pd.Series[str]:
    """Take the margins out of (com, com), and the stocks out of (s-i, s-i)."""
    fine = sam.accounts["kind"].map(MACRO_OF)
    rows, columns = sam.positions
    for own, within in (("trc", "com"), ("dstk", "s-i")):
        is_own, is_within = (fine == own).to_numpy(), (old == within).to_numpy()
        on_diagonal = is_within[rows] & is_within[columns]
        paid = sam.values[on_diagonal & is_own[rows]].sum()
        spent = sam.values[(fine == "com").to_numpy()[rows] & is_own[columns]].sum()
        # An account with other flows than these two cannot be read off the diagonal.
        if (within, within) not in sums or not paid or not math.isclose(paid, spent, rel_tol=0.05):
            continue
        term = sums.pop((within, within))
        if own == "trc":
            growth = sum(abs(t.value) for t in sums.values()) / abs(sam.values[~on_diagonal]).sum()
            term = term / constant(2) if _twice(macro, term.value, paid * growth) else term
        else:
            sums["com", "s-i"] = net([sums.get(("com", "s-i"), ZERO)], [term])
        sums[own, within] = sums["com", own] = term
        old = old.mask(fine == own, own)
    return old


def _twice(macro: SAM, diagonal: float, expected: float) -> bool:
    """Publishers put margins in (com, com) once. Merging the margin account puts them in twice."""
    merges = (step.mapping for step in macro.lineage.steps if step.mapping is not None)
    if any((pairs["old"].str.match(r"trc\b") & (pairs["new"] == "com")).any() for pairs in merges):
        return True
    twice = bool(diagonal > math.sqrt(2) * expected)
    warnings.warn(
        f"The new (com, com) of {amount(diagonal)} is taken to hold the margins "
        f"{'twice, as paid and as spent' if twice else 'once'}, since they would be "
        f"{amount(expected, 3)} had they grown with the rest. A trc account would settle it.",
        NexusWarning,
        stacklevel=6,
    )
    return twice
