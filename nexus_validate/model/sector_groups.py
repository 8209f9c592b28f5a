"""The broad sectors, such as crops and services, into which activities and commodities fall."""

from __future__ import annotations

import re

import pandas as pd

# Each group, with the wider one that also selects it.
SECTOR_GROUPS = {
    "crops": "agriculture",
    "livestock": "agriculture",
    "forestry and fishing": "agriculture",
    "mining": "industry",
    "manufacturing": "industry",
    "utilities": "industry",
    "construction": "industry",
    "services": "services",
}
# What stands before a group's name in the code of its merged account, for each kind of producer.
PREFIXES = {"activity": "a-", "commodity": "c-", "sector": ""}
PRODUCERS = tuple(PREFIXES)


def group_term(group: str) -> str:
    """Return a group as selectors and codes spell it: `forestry-and-fishing`."""
    return "-".join(re.findall(r"\w+", group.casefold()))


GROUP_TERMS = tuple(dict.fromkeys(map(group_term, [*SECTOR_GROUPS, *SECTOR_GROUPS.values()])))


def groups_by_code(accounts: pd.DataFrame, listed: pd.Series[str]) -> dict[str, str]:
    """Return the group of each producer that has one: the one `listed`, or that its code names.

    An account that a user merged has its code for a label, and may hold any sectors.
    """
    found, terms = {}, {group_term(group): group for group in SECTOR_GROUPS}
    columns = (accounts.index, accounts["kind"], accounts["label"], listed)
    for code, kind, label, group in zip(*(column.tolist() for column in columns), strict=True):
        named = terms.get(code.removeprefix(PREFIXES.get(kind, ""))) if kind in PRODUCERS else None
        if kind in PRODUCERS and (known := (group if label != code else "") or named):
            found[code] = known
    return found
