"""The mapping of activities and commodities into broad sectors, and a mapping to fill in."""

from __future__ import annotations

import warnings

import pandas as pd

from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, NexusWarning, listing
from nexus_validate.model.sam import SAM
from nexus_validate.model.sector_groups import PREFIXES, PRODUCERS, group_term


def group_mapping(sam: SAM) -> tuple[pd.Series[str], pd.Series[str]]:
    """Return each account's new code, and the new labels. An account with no group stays."""
    kinds, groups = sam.accounts["kind"], sam.sector_groups
    grouped = [code for code in sam.codes if code in groups and kinds[code] in PRODUCERS]
    advice = f"Write a mapping with {option('--template')}, fill it in, and give it as "
    advice += f"{option('--to')}."
    if not grouped:
        raise InputError(
            "No standard says which broad sector these codes belong to.", advice=advice
        )
    new = {code: PREFIXES[kinds[code]] + group_term(groups[code]) for code in grouped}
    left = sam.codes[~sam.codes.isin(grouped)]
    if taken := [code for code in left if code in new.values()]:
        raise InputError(f"A group's code is taken by the account {taken[0]}.", advice=advice)
    if len(apart := left[kinds[left].isin(PRODUCERS)]):
        warnings.warn(
            f"The broad sector of {listing(apart)} is not known, so they are not merged. {advice}",
            NexusWarning,
            stacklevel=2,
        )
    labels = {new[code]: groups[code].capitalize() for code in grouped}
    mapping = pd.Series([new.get(code, code) for code in sam.codes], sam.codes, dtype="str")
    return mapping, pd.Series(labels, dtype="str")


def mapping_template(sam: SAM, merged: SAM) -> pd.DataFrame:
    """Return a line for each account, with the `group` that it has in `merged`, to be changed."""
    accounts, groups = sam.accounts, sam.codes.to_series()
    pairs = None if merged is sam else merged.lineage.steps[-1].mapping
    if pairs is not None:
        groups = pairs.set_index("old")["new"].reindex(sam.codes)
    labels = merged.accounts["label"].drop(sam.codes, errors="ignore")
    # An account of an input-output table may stand on one side only.
    totals = sam.receipts.where(accounts["in_rows"], sam.payments)
    return pd.DataFrame(
        {
            "account": sam.codes.to_numpy(),
            "account label": accounts["label"].to_numpy(),
            "kind": accounts["kind"].to_numpy(),
            "total": totals.to_numpy(),
            "group": groups.to_numpy(),
            "group label": groups.map(labels).fillna("").to_numpy(),
        }
    )
