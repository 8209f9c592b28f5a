"""The groups into which a table's accounts fall: macro accounts, or the parts of an IO table."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nexus_validate.aggregates.macro import MACRO_ACCOUNTS, macro_positions
from nexus_validate.model.sam import SAM

_IO_PARTS = {
    "Sectors": "@sector",
    "Primary inputs": "@primary-input",
    "Final demand": "@final-demand",
    "Printed totals": "@subtotal",
}
# A table of up to this many rows and columns is shown whole.
_MOST_SHOWN = 16


@dataclass(frozen=True, eq=False)
class Groups:
    """The `labels` of the groups, none of them empty, and the group that each account is `of`."""

    labels: list[str]
    of: NDArray[np.int64]

    def members(self, group: int) -> list[int]:
        """Return the positions of a group's accounts."""
        return [int(at) for at in np.flatnonzero(self.of == group)]


def groups_of(sam: SAM) -> Groups:
    """Group the accounts by their kinds."""
    if sam.metadata.kind == "io":
        labels, place = list(_IO_PARTS), np.full(len(sam.codes), -1)
        for number, selector in enumerate(_IO_PARTS.values()):
            place[sam.select(selector, required=False)] = number
    else:
        labels, place = list(MACRO_ACCOUNTS["label"]), macro_positions(sam)
    labels.append("Other accounts" if (place >= 0).any() else "Accounts")
    used, of = np.unique(place % len(labels), return_inverse=True)
    return Groups([labels[number] for number in used], of)


def short_label(label: str, group: str) -> str:
    """Drop a label's opening word if it only names the group, as in `Activities - Maize`."""
    found = re.fullmatch(r"(\w+)(?:\s+[-–]|:)\s+(\S.*)", label)
    # Five letters are the same in the singular and the plural.
    return found[2] if found and found[1][:5].casefold() == group[:5].casefold() else label


def is_small(sam: SAM) -> bool:
    """Whether the whole table fits on a page."""
    return int(sam.accounts[["in_rows", "in_columns"]].sum().max()) <= _MOST_SHOWN
