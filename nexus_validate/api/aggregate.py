"""Merging a table's accounts into a coarser standard, or by a user's mapping."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from nexus_validate.aggregates.groups import group_mapping, mapping_template
from nexus_validate.aggregates.macro import MACRO_ACCOUNTS, macro_mapping
from nexus_validate.aggregates.mappings import own_mapping
from nexus_validate.aggregates.merging import merge_accounts
from nexus_validate.api.door import door
from nexus_validate.api.files import Layout, Table
from nexus_validate.api.inputs import TableOptions, as_sam
from nexus_validate.api.results import saved
from nexus_validate.formats.files.atomic import refuse_overwrite
from nexus_validate.formats.side_tables import read_side_table, table_name, write_table
from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, NexusWarning, did_you_mean
from nexus_validate.model.sam import SAM
from nexus_validate.standards.concordances import mapping_to
from nexus_validate.standards.detection import detect, standard_of, with_standard
from nexus_validate.standards.inference.needs import with_inferred_kinds
from nexus_validate.standards.loading import load_standard
from nexus_validate.standards.national_accounts import national_accounts_mapping

_TARGETS = ("groups", "macro", "nexus-42", "national", "national-accounts")
_ACCOUNT = "account|accounts|code|from|old|old code|old account|source|fine"
_GROUP = "group|to|into|new|new code|new account|aggregate|target|coarse"
# But for the first, these are what a template says of each account.
_OPTIONAL = ("label|group label", "account label", "kind", "total")


Target = str | Path | Mapping[str, Any] | pd.Series | pd.DataFrame


@door
def aggregate(
    sam: Table,
    to: Target | None,
    *,
    template: str | Path | None = None,
    output: str | Path | None = None,
    layout: Layout | None = None,
    force: bool = False,
    **options: Unpack[TableOptions],
) -> SAM:
    """Merge accounts, keeping every total and uniting the sources.

    Each new cell is the sum of the cells whose row and column merge into its own.

    Args:
        sam: A SAM or an input-output table, a path to one, or a square DataFrame.
        to: `groups` (broad sectors, such as crops), `macro`, `nexus-42`, `national` (from a
            gendered or regional variant), or `national-accounts` (their sectors, where the standard
            lists them). Or a mapping from selectors to new codes: a dict, or a file or DataFrame
            with the columns `account`, `group` and optionally `label`. The group `*` leaves
            accounts as they are. An unmapped account is an error. None, with a `template`, merges
            nothing.
        template: A CSV file or a workbook to write: a mapping to fill in, with each account's label
            and total. Its groups start as those of `to`, or as the accounts themselves.
        output: Where to write the merged table.
        layout: `matrix` or `long`, for that file.
        force: Replace a file even if it is read-only, or somebody's work in it would be lost.
        options: How to read the table, as for `read`.

    Returns:
        The merged table. With only a `template`, the table as it was.

    Examples:
        >>> broad = nv.aggregate(sam, "groups")
        >>> list(broad.codes[broad.select("@crops")])
        ['a-crops', 'c-crops']
    """
    table = with_standard(as_sam(sam, options))
    if to is None and (template is None or output is not None):
        raise InputError(
            f"Say what to merge into with {option('--to')}, or write a mapping to fill in with "
            f"{option('--template')} alone."
        )
    merged = table if to is None else _merged(table, to)
    if template is not None:
        refuse_overwrite(template, *(one for one in (sam, to) if isinstance(one, str | Path)))
        known = with_inferred_kinds(table, "macro")
        lines = mapping_template(known, known if merged is table else merged)
        write_table(lines, template, for_review=True)
    return saved(merged, output, layout)


def _merged(sam: SAM, to: Target) -> SAM:
    if not isinstance(to, str) or to not in _TARGETS:
        return _by_own_mapping(sam, to)
    if to == "macro":
        sam = with_inferred_kinds(sam, "macro")
        accounts = MACRO_ACCOUNTS[["label", "kind"]]
        merged = merge_accounts(sam, macro_mapping(sam), accounts=accounts)
        if standard_of(sam).name == "sna" or "trf" in merged.codes:
            # Its transfers have no place among the 36 entries.
            return with_standard(merged.described(standard="sna"))
    elif to in ("groups", "national-accounts"):
        mapping, labels = (group_mapping if to == "groups" else national_accounts_mapping)(sam)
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


def _by_own_mapping(sam: SAM, to: Target) -> SAM:
    if isinstance(to, str | Path | pd.DataFrame):
        name, lines = table_name(to), _mapping_table(to)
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


def _mapping_table(path: str | Path | pd.DataFrame) -> pd.DataFrame:
    if not isinstance(path, pd.DataFrame) and not Path(path).exists():
        raise InputError(
            f"'{path}' is not {', '.join(_TARGETS)} or a mapping file."
            f"{did_you_mean(str(path), _TARGETS)}"
        )
    try:
        return read_side_table(path, required=[_ACCOUNT, _GROUP], optional=_OPTIONAL)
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
