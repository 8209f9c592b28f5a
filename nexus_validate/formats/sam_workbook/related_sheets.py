"""What the tables on a workbook's sheets are, and which are only made from another."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from nexus_validate.formats.grids.parsed_table import Contents
from nexus_validate.formats.grids.unlabelled_totals import Values
from nexus_validate.model.errors import NexusError
from nexus_validate.model.precision import rounding_units
from nexus_validate.model.wording import counted

# Even an unbalanced prior is out by less than this share of its flows.
_NEARLY_BALANCED = 0.1
_MACRO = re.compile(r"macro|ag+reg|summary|r[eé]sum", re.IGNORECASE)
_SCALES = (1.0, 1e3, 1e6, 1e-3)


def described(found: Contents | NexusError) -> str:
    """Give a table's kind and size."""
    if isinstance(found, NexusError):
        return "has faults"
    if found.metadata.kind == "io" and not found.sectors:
        rows, columns = found.accounts["in_rows"].sum(), found.accounts["in_columns"].sum()
        return f"a table of {counted(rows, 'row')} and {counted(columns, 'column')}, not symmetric"
    if found.metadata.kind == "io":
        return f"an input-output table of {counted(found.sectors, 'sector')}"
    kind = (
        "a SAM" if _imbalance(found) < _NEARLY_BALANCED else "a matrix that is far from balanced,"
    )
    return f"{kind} of {counted(len(found.accounts), 'account')}"


def is_working(found: Contents, others: Iterable[Contents]) -> bool:
    """Whether a table holds coefficients or multipliers, beside a table of flows of its size."""
    sizes = np.abs(found.cells["value"].to_numpy())
    between = found.cells["row"].astype("str") != found.cells["column"].astype("str")
    # An identity matrix balances too.
    balanced = _imbalance(found) < _NEARLY_BALANCED and sizes[between.to_numpy()].any()
    if sizes.max(initial=0) > 100 or np.median(sizes) >= 1 or balanced:
        return False
    count = found.sectors or len(found.accounts)
    return any(
        other.cells["value"].abs().max() > 100
        and count <= len(other.accounts)
        and (other.sectors or _imbalance(other) < _NEARLY_BALANCED)
        for other in others
    )


def summarises(macro: Contents, detail: Contents) -> bool:
    """Whether a smaller SAM is a larger one's summary, by the name of its sheet or by its totals.

    Most of its accounts must have the total of a run of neighbours in the larger. Where the two
    have one grand total, any grouping will do.
    """
    kinds = {macro.metadata.kind, detail.metadata.kind}
    if kinds != {"sam"} or len(macro.accounts) * 1.5 > len(detail.accounts):
        return False
    if _MACRO.search(macro.origin.sheet or "") and not _MACRO.search(detail.origin.sheet or ""):
        return True
    values = macro.cells["value"].to_numpy()
    totals, room = _sums(macro, "row"), _sums(macro, "row", rounding_units(values))
    running = np.sort(np.concatenate([[0], _sums(detail, "row").cumsum()]))
    for scale in _SCALES:
        wanted, slack = np.abs(totals * scale), np.maximum(room, 1e-7 * np.abs(totals)) * scale
        if abs(totals.sum() * scale - detail.cells["value"].sum()) <= min(
            slack.sum(), 1e-4 * wanted.sum()
        ):
            return True
        # Among so many runs, a total that is known only roughly would always find one.
        slack = np.minimum(slack, wanted * 0.3 / len(running) ** 1.5)
        low, high = (
            np.searchsorted(running, running + (wanted + s * slack)[:, None]) for s in (-1, 1)
        )
        if (matched := (high > low).any(axis=1)).sum() >= 3 and matched.mean() > 0.5:
            return True
    return False


def has_gaps(found: Contents) -> bool:
    """Whether a SAM is plainly unbalanced. This is a glance, and no check."""
    if found.metadata.kind != "sam":
        return False
    receipts, payments = _sums(found, "row"), _sums(found, "column")
    units = rounding_units(found.cells["value"].to_numpy())
    room = _sums(found, "row", units) + _sums(found, "column", units) + 1e-4 * np.abs(receipts)
    return bool((np.abs(receipts - payments) > room + 1e-9 * np.abs(receipts).sum()).any())


def _sums(found: Contents, side: str, weights: Values | None = None) -> Values:
    at = found.accounts.index.get_indexer(pd.Index(found.cells[side], dtype="str"))
    values = found.cells["value"].to_numpy() if weights is None else weights
    return np.bincount(at, values, len(found.accounts)).astype(np.float64)


def _imbalance(found: Contents) -> float:
    receipts, payments = _sums(found, "row"), _sums(found, "column")
    return float(np.abs(receipts - payments).sum() / (np.abs(receipts).sum() or 1))
