"""A standard's sectors as those of the national accounts, such as KIPPRA's Table A1 for Kenya."""

from __future__ import annotations

import pandas as pd
from scipy.sparse.csgraph import connected_components

from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.sam import SAM
from nexus_validate.model.shipped import shipped
from nexus_validate.standards.detection import standard_of
from nexus_validate.standards.standard import Standard

FILE = "national-accounts.csv"
_COLUMNS = ["sector", "code", "label"]


def national_accounts_table(standard: Standard) -> pd.DataFrame:
    """Return the `code` and `label` of each line of the national accounts, by `sector`."""
    shelf = shipped("schemas") / "standards"
    path = (standard.folder or shelf / standard.name) / FILE
    if not path.is_file():
        having = listing(sorted(found.parent.name for found in shelf.glob(f"*/{FILE}")))
        raise InputError(
            f"The standard {standard.name} has no {FILE}, which says how its sectors go into "
            "those of the national accounts.",
            advice=f"If the SAM follows {having}, say so with {option('--standard')}.",
        )
    try:
        table = pd.read_csv(path, dtype=str, keep_default_na=False, usecols=_COLUMNS)
    except ValueError as error:
        raise InputError(f"{path} must be a UTF-8 CSV file of {listing(_COLUMNS)}.") from error
    if (blank := (table[["sector", "code"]] == "").any(axis=1)).any():
        raise InputError(f"{path}, line {table.index[blank][0] + 2} needs a sector and a code.")
    return table


def national_accounts_mapping(sam: SAM) -> tuple[pd.Series[str], pd.Series[str]]:
    """Return each account's new code, and the labels of the new sectors.

    Either list may be the finer in places, so sectors go into the smallest groups that both share.
    """
    standard = standard_of(sam)
    table = national_accounts_table(standard)
    links = pd.crosstab(table["sector"], table["code"])
    numbers = connected_components(links.to_numpy() @ links.to_numpy().T)[1]
    group_of = dict(zip(links.index, numbers.tolist(), strict=True))
    parts = table.drop_duplicates("code").groupby(table["sector"].map(group_of))
    codes, labels = parts["code"].agg("-".join), parts["label"].agg("; ".join)
    known = {a.code.casefold(): a for a in standard.accounts if a.sector in group_of}
    mapping, named, lacking = sam.codes.to_series(), {}, []
    for code in sam.codes[sam.select("@activity,@commodity")]:
        if account := known.get(code.casefold()):
            group = group_of[account.sector]
            mapping[code] = new = account.code.removesuffix(account.sector) + codes[group]
            named[new] = labels[group]
        else:
            lacking.append(code)
    if lacking:
        raise InputError(
            f"{FILE} of {standard.name} has no place for {listing(lacking)}. Merge them into a "
            "sector that it lists first, or give a mapping of your own."
        )
    return mapping, pd.Series(named, dtype="str")
