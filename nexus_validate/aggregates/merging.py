"""Merging accounts. Flows are added, never coefficients, so every total is kept."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from nexus_validate.aggregates.satellites import merged_satellites
from nexus_validate.model.accounts import KINDS
from nexus_validate.model.cells import TABLE_COLUMNS, keyed_cells
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.regrouping import regrouped
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import counted
from nexus_validate.standards.printed_zeros import with_zeros_weighed


def merge_accounts(
    sam: SAM,
    mapping: pd.Series[str],
    *,
    accounts: pd.DataFrame | None = None,
    description: str | None = None,
    operation: str = "aggregate",
) -> SAM:
    """Merge accounts by a mapping from every code to its new code, as a recorded step.

    `accounts` gives the new accounts' order, labels and kinds. By default they come in order of
    first mention, with the kind that their members share. Precision adds up, sources are united,
    and satellites follow. The standard is left as it was.
    """
    if sam.metadata.form == "coefficients":
        raise InputError("This table holds coefficients, which do not add up. Merging needs flows.")
    target = mapping.reindex(sam.codes)
    if target.isna().any():
        unmapped = sam.codes[target.isna()]
        raise InputError(
            f"The mapping leaves out {counted(len(unmapped), 'account')}: {listing(unmapped, 20)}. "
            "Map each account, to itself if it stays as it is."
        )
    merged = _merged_accounts(sam, target)
    if accounts is not None:
        merged = merged.loc[accounts.index[accounts.index.isin(merged.index)]].assign(**accounts)
    description = description or f"Merged {len(sam.codes):,} accounts into {len(merged):,}"
    pairs = pd.DataFrame({"old": sam.codes, "new": target.to_numpy()})
    cells = merged_cells(with_zeros_weighed(sam), merged.index, target)
    result = regrouped(sam, merged, pairs, cells, operation, description)
    return replace(result, satellites=merged_satellites(sam, target))


def merged_cells(sam: SAM, codes: pd.Index[str], target: pd.Series[str]) -> pd.DataFrame:
    """Add up the cells, with their precision, under each account's `target` among `codes`."""
    place = codes.get_indexer(pd.Index(target))
    rows, columns = sam.positions
    keys, group = np.unique(place[rows] * len(codes) + place[columns], return_inverse=True)
    table = sam.table
    sums = {name: np.bincount(group, table[name], len(keys)) for name in TABLE_COLUMNS[2:]}
    return keyed_cells(codes, keys, **sums)


def _merged_accounts(sam: SAM, target: pd.Series[str]) -> pd.DataFrame:
    groups = sam.accounts.groupby(target.to_numpy(), sort=False)
    return groups.agg(
        label=("label", lambda labels: labels.iloc[0] if len(labels) == 1 else ""),
        kind=("kind", _shared_kind),
        in_rows=("in_rows", "any"),
        in_columns=("in_columns", "any"),
    )


def _shared_kind(kinds: pd.Series[str]) -> str:
    """Return the narrowest kind that holds them all: labour and land make a factor."""
    lines = [(kind, *reversed(KINDS[kind])) for kind in kinds.unique()]
    if {line[0] for line in lines} == {"commodity", "margin"}:
        return "commodity"
    if {line[0] for line in lines} == {"savings", "stocks"}:
        return "savings"
    shared = (kind for kind in lines[0] if kind in KINDS and all(kind in line for line in lines))
    return next(shared, "other")
