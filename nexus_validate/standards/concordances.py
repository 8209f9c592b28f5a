"""How other classifications, and finer standards, map onto a standard's accounts."""

from __future__ import annotations

import pandas as pd

from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.sam import SAM
from nexus_validate.model.shipped import shipped
from nexus_validate.standards.detection import standard_of
from nexus_validate.standards.loading import StandardLike, load_standard

CONCORDANCES = {
    "isic": "ISIC Revision 4",
    "isic3": "ISIC Revision 3",
    "faostat": "FAOSTAT items",
    "cpc": "FAOSTAT items by the Central Product Classification",
    "gfsm": "Government Finance Statistics Manual 2014",
    "bpm6": "Balance of Payments Manual, sixth edition",
}


def concordance(name: str) -> pd.DataFrame:
    """Return one of the Nexus concordances. Each has a `code` and a `label`, as text.

    `isic`, `isic3`, `faostat` and `cpc` give the `sector` among the 58, and `sector_42`. An ISIC or
    CPC code covers every longer code that is not listed itself, and some serve several sectors.

    `gfsm` and `bpm6` give each line's `parent`, and the `row`, `column` and `entry` that it feeds
    in a macro SAM; a heading has none, and the entry 0. `bpm6` also gives a service's `sector`.
    """
    if name not in CONCORDANCES:
        hint = did_you_mean(name, CONCORDANCES) or f" There are {listing(CONCORDANCES)}."
        raise InputError(f"There is no concordance '{name}'.{hint}")
    path = shipped("schemas") / "concordances" / f"{name}.csv"
    table = pd.read_csv(path, dtype="str", keep_default_na=False)
    if "entry" in table:
        return table.assign(entry=table["entry"].replace("", "0").astype(int))
    merged = _targets("nexus-42")
    return table.assign(sector_42=[merged[f"c{sector}"][1:] for sector in table["sector"]])


def mapping_to(sam: SAM, target: StandardLike) -> pd.Series[str]:
    """Return each account's code in a coarser standard, such as `nexus-42`.

    The target `national` takes off the suffixes for gender and region, and keeps the rest.
    """
    standard = standard_of(sam)
    national = standard.classify(sam.accounts)["national"].astype("str").rename("new")
    if target == "national":
        if not standard.variants:
            raise InputError(
                f"The standard {standard.name} has no gendered or regional variants, so there is "
                "no national SAM to go back to. Give a mapping of your own."
            )
        return national
    targets = _targets(target)
    mapped = sam.codes.to_series().str.casefold().map(targets)
    mapped = mapped.where(mapped.notna(), national.str.casefold().map(targets))
    if mapped.isna().any():
        raise InputError(
            f"{load_standard(target).name} has no place for {listing(sam.codes[mapped.isna()])}. "
            "Give a mapping of your own."
        )
    return mapped.astype("str").rename("new")


def _targets(target: StandardLike) -> dict[str, str]:
    return {
        code.casefold(): account.code
        for account in load_standard(target).accounts
        for code in (*account.merges, account.code)
    }
