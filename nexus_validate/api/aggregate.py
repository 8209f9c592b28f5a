"""Merging a table's accounts into a coarser standard, or by a user's mapping."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from nexus_validate.aggregates.macro import MACRO_ACCOUNTS, macro_mapping
from nexus_validate.aggregates.mappings import own_mapping
from nexus_validate.aggregates.merging import merge_accounts
from nexus_validate.formats.side_tables import read_side_table
from nexus_validate.model.errors import InputError, NexusWarning, did_you_mean
from nexus_validate.model.sam import SAM
from nexus_validate.standards.concordances import mapping_to
from nexus_validate.standards.detection import detect, standard_of, with_standard
from nexus_validate.standards.inference.needs import with_inferred_kinds
from nexus_validate.standards.loading import load_standard
from nexus_validate.standards.national_accounts import national_accounts_mapping

_TARGETS = ("macro", "nexus-42", "national", "national-accounts")
_ACCOUNT = "account|accounts|code|from|old|old code|old account|source|fine"
_GROUP = "group|to|into|new|new code|new account|aggregate|target|coarse"


def aggregate(sam: SAM, to: str | Path | Mapping[str, str] | pd.Series[str]) -> SAM:
    """Merge accounts, keeping every total and uniting the sources.

    `to` is `macro`, `nexus-42`, `national` (from a gendered or regional variant), or a mapping from
    selectors to new codes: a dict, or a file with the columns `account`, `group` and optionally
    `label`. The group `*` leaves accounts as they are. An unmapped account is an error.
    `national-accounts` gives the sectors of the national accounts, where the standard lists them.
    """
    sam = with_standard(sam)
    if not isinstance(to, str) or to not in _TARGETS:
        return _by_own_mapping(sam, to)
    if to == "macro":
        sam = with_inferred_kinds(sam, "macro")
        accounts = MACRO_ACCOUNTS[["label", "kind"]]
        merged = merge_accounts(sam, macro_mapping(sam), accounts=accounts)
        if standard_of(sam).name == "sna" or "trf" in merged.codes:
            # Its transfers have no place among the 36 entries.
            return with_standard(merged.described(standard="sna"))
    elif to == "national-accounts":
        mapping, labels = national_accounts_mapping(sam)
        merged = merge_accounts(sam, mapping)
        accounts = merged.accounts
        accounts["label"] = labels.reindex(accounts.index).fillna(accounts["label"])
        return _under_fitting_standard(merged.with_accounts(accounts))
    elif to == "national":
        return _under_fitting_standard(merge_accounts(sam, mapping_to(sam, to)))
    else:
        standard = load_standard(to)
        accounts = standard.classify([account.code for account in standard.accounts])
        merged = merge_accounts(sam, mapping_to(sam, to), accounts=accounts[["label", "kind"]])
    return with_standard(merged.described(standard=to))


def _by_own_mapping(sam: SAM, to: str | Path | Mapping[str, str] | pd.Series[str]) -> SAM:
    if isinstance(to, str | Path):
        name, lines = Path(to).name, _mapping_file(Path(to))
    else:
        pairs = pd.DataFrame(list(to.items()), columns=["account", "group"], dtype="str")
        name, lines = "The mapping", pairs.fillna("").assign(label="", line=pairs.index + 1)
    mapping = own_mapping(sam, lines, name)
    merged = merge_accounts(sam, mapping)
    labels = lines[lines["label"] != ""].groupby("group")["label"].first()
    accounts = merged.accounts
    accounts["label"] = labels.reindex(accounts.index).fillna(accounts["label"])
    # A user's `amine` need not be the standard's Mining. With a label, it is not given that one.
    lent = np.any(
        [s.classify(accounts)["label"] != "" for s in (standard_of(sam), detect(accounts))], axis=0
    )
    made = accounts.index.isin(mapping[mapping != mapping.index])
    accounts["label"] = accounts["label"].mask(
        lent & made & (accounts["label"] == ""), accounts.index.to_series()
    )
    return _under_fitting_standard(merged.with_accounts(accounts))


def _mapping_file(path: Path) -> pd.DataFrame:
    if not path.exists():
        raise InputError(
            f"'{path}' is not {', '.join(_TARGETS)} or a mapping file."
            f"{did_you_mean(str(path), _TARGETS)}"
        )
    try:
        return read_side_table(path, required=[_ACCOUNT, _GROUP], optional=["label"])
    except InputError:
        # Whatever two columns are called, the first can only be the accounts.
        table = read_side_table(path, name_unknown=False)
        if table.shape[1] != 3:
            raise
        return table.set_axis(["account", "group", "line"], axis=1).assign(label="")


def _under_fitting_standard(merged: SAM) -> SAM:
    """Name the standard that knows every new code as the kind that it is, or else `generic`."""
    if merged.metadata.kind != "sam":
        return with_standard(merged)
    for standard in (standard_of(merged), detect(merged.accounts)):
        found = standard.classify(merged.accounts)
        agrees = (found["kind"] == merged.accounts["kind"]).all()
        if agrees and found["known"].all() and not standard.missing(merged.accounts):
            return with_standard(merged.described(standard=standard.reference))
    if standard_of(merged).name != "generic":
        warnings.warn(
            f"The merged accounts do not fit {standard_of(merged).name}, so the result follows the "
            "standard generic. `check` will not judge its entries or signs.",
            NexusWarning,
            stacklevel=4,
        )
    return with_standard(merged.described(standard="generic"))
