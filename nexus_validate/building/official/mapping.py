"""The table `mapping`: which Nexus sector each product and industry belongs to."""

from __future__ import annotations

import re
from collections.abc import Mapping

import pandas as pd

from nexus_validate.building.official.production import account_codes
from nexus_validate.formats.official.supply_use import SupplyUse
from nexus_validate.standards.concordances import concordance
from nexus_validate.standards.industry_codes import items_of, sectors_of

_PREFIX = re.compile(r"^(CPA|NACE|ISIC|CIIU|CITI|CNAE|TTL)[ _:-]*|^D(?=\d\d)")
_PART = re.compile(r"([A-U])?(?:(\d\d(?:\.?\d{1,2})?)[A-Z]?)?")
# Serial numbers look like divisions, but run on where the classification has none.
_NO_DIVISIONS = (4, 34, 40, 44, 48, 54, 57, 67, 76, 83, 89)
# ISIC has only three groups that end in 8, where offices put their own sums of divisions.
_OWN_GROUP = re.compile(r"(?!108|268|478)\d\d8\d?")
_LEAST = 0.9


def drafted_mapping(tables: SupplyUse) -> pd.DataFrame | None:
    """Return a line for each sector that a product or industry serves, if their codes say."""
    made, lines = _sectors(tables.products), []
    makers = {one: made.get(own, []) for one, own in tables.principal.items()}
    for prefix, labels, sectors in (
        ("a", tables.industries, _sectors(tables.industries) or makers),
        ("c", tables.products, made),
    ):
        accounts = account_codes(prefix, labels)
        lines += [
            (accounts[code], sector, label)
            for code, label in labels.items()
            for sector in sectors.get(code) or [""]
        ]
    table = pd.DataFrame(lines, columns=["code", "to", "label"])
    return table.assign(weight="")[["code", "to", "weight", "label"]] if table["to"].any() else None


def blank_mapping(tables: SupplyUse) -> pd.DataFrame:
    """Return a line to fill in for each product and industry."""
    lines = [
        (account, "", "", labels[code])
        for prefix, labels in (("a", tables.industries), ("c", tables.products))
        for code, account in account_codes(prefix, labels).items()
    ]
    return pd.DataFrame(lines, columns=["code", "to", "weight", "label"])


def _sectors(labels: Mapping[str, str]) -> dict[str, list[str]]:
    """Read codes as ISIC Revision 4. NACE and the CPA share its sections and divisions."""
    spans = {code: found for code in labels if (found := _spans(code))}
    starts = [items_of("isic", found[0]).start // 100 for found in spans.values()]
    covered = {
        item // 100 for found in spans.values() for one in found for item in items_of("isic", one)
    }
    is_isic = (
        len(spans) >= _LEAST * len(labels)
        and not set(starts) & set(_NO_DIVISIONS)
        and not any(_OWN_GROUP.fullmatch(code) for code in labels)
        and {1, 84, 85} <= covered
        and bool(covered & {41, 42, 43})
        and bool(covered & {64, 65, 66})
    )
    if not is_isic:
        return {}
    order = list(dict.fromkeys(concordance("isic")["sector"]))
    return {
        code: sorted({s for one in found for s in sectors_of("isic", one)}, key=order.index)
        for code, found in spans.items()
    }


def _spans(code: str) -> list[str]:
    """Return what a code covers, as ISIC ranges: `CPA_C31_32` gives 31-32, and `B-E` B-E."""
    text = _PREFIX.sub("", code.strip().upper())
    text = re.sub(r"(?<=\.\d)[-–]\d\b", "", text)
    # Below the division, NACE and the CPA number their groups otherwise than ISIC does.
    deep = "." not in code and not re.match("(?i)cpa|nace|cnae", code)
    spans = []
    for listed in re.split(r"\s*[,+&;]\s*", text):
        parts = [_part(one, deep) for one in re.split(r"\s*(?:[-–_/]|T(?=\d))\s*", listed)]
        if not all(parts) or not items_of("isic", span := f"{parts[0]}-{parts[-1]}"):
            return []
        spans.append(span)
    return spans


def _part(text: str, deep: bool) -> str:
    found = _PART.fullmatch(text)
    if not found or not (found[1] or found[2]):
        return ""
    if not found[2]:
        return found[1]
    digits = found[2].replace(".", "")
    # A section's letter must fit the division, or the code is of another classification.
    if found[1] and int(digits[:2]) * 100 not in items_of("isic", found[1]):
        return ""
    return digits if deep and sectors_of("isic", digits) else digits[:2]
