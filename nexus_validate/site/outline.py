"""A table at a glance: the macro SAM, the whole of a small table, or its largest accounts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from nexus_validate.aggregates.macro import has_macro
from nexus_validate.model.decimals import suited_decimals
from nexus_validate.site.edition import Edition
from nexus_validate.site.groups import Groups, is_small
from nexus_validate.site.printing import number
from nexus_validate.site.records import cell_link

_LARGEST = 8


class Box(NamedTuple):
    """A sum of cells, the entries that they lie in, and the address that shows them."""

    value: float
    entries: list[int]
    link: str


@dataclass(frozen=True)
class Outline:
    """Boxes by their row and column, which are positions among `labels` and `links`.

    `summed` holds the lines that are flows of their own, and no printed totals of other lines.
    """

    title: str
    labels: list[str]
    links: list[str]
    rows: list[int]
    columns: list[int]
    summed: list[int]
    boxes: dict[tuple[int, int], Box]
    decimals: int

    def number(self, value: float) -> str:
        """Print a value with the decimals that suit the boxes."""
        return number(value, self.decimals)

    def total(self, side: int, line: int) -> float:
        """Return the sum of a row (side 0) or of a column (side 1)."""
        return sum(box.value for place, box in self.boxes.items() if place[side] == line)


def outline_of(edition: Edition) -> Outline:
    """Sum the cells into a table that fits on a page."""
    title, groups, by_kind = _lines(edition)
    members = [
        [edition.accounts[at] for at in groups.members(k)] for k in range(len(groups.labels))
    ]
    cells = edition.filled
    cells = cells.assign(row=groups.of[cells["row"]], column=groups.of[cells["column"]])
    sums = cells.groupby(["row", "column"], as_index=False).agg(
        value=("value", "sum"), entries=("entry", "unique")
    )

    def link(row: int, column: int) -> str:
        first, second = members[row][0], members[column][0]
        if len(members[row]) == len(members[column]) == 1:
            return cell_link(first, second)
        if by_kind:
            return f"explorer.html?view=block&rows={first.quoted}&columns={second.quoted}"
        if len(members[row]) == 1:
            return f"accounts/{first.file}.html"
        return f"accounts/{second.file}.html" if len(members[column]) == 1 else "explorer.html"

    sides = edition.sam.accounts[["in_rows", "in_columns"]].groupby(groups.of).any()
    square = edition.sam.metadata.kind == "sam"
    summed = [k for k, accounts in enumerate(members) if accounts[0].kind != "subtotal"]
    if by_kind:
        # Printed totals overlap, so their sum means nothing.
        sides.loc[~sides.index.isin(summed)] = False
    return Outline(
        title=title,
        labels=groups.labels,
        links=[f"accounts/{m[0].file if len(m) == 1 else 'index'}.html" for m in members],
        rows=np.flatnonzero(sides["in_rows"] | square).tolist(),
        columns=np.flatnonzero(sides["in_columns"] | square).tolist(),
        summed=summed,
        boxes={
            (row, column): Box(value, sorted(set(entries.tolist()) - {0}), link(row, column))
            for row, column, value, entries in sums.itertuples(index=False)
        },
        decimals=min(edition.decimals, suited_decimals(sums["value"].to_numpy())),
    )


def _lines(edition: Edition) -> tuple[str, Groups, bool]:
    """Return the outline's title, its lines, and whether they are the explorer's groups."""
    sam, accounts = edition.sam, edition.accounts
    if is_small(sam):
        whole = Groups([account.name for account in accounts], np.arange(len(accounts)))
        return "The macro SAM" if has_macro(sam) and edition.entries else "The table", whole, False
    if len(edition.groups.labels) > 1:
        return "The macro SAM" if has_macro(sam) else "The table by block", edition.groups, True
    sizes = edition.totals.abs().sum(axis=1)
    largest = pd.Index(sizes.nlargest(_LARGEST).index.sort_values())
    place = largest.get_indexer(sizes.index) % (_LARGEST + 1)
    labels = [*(accounts[at].name for at in largest), "All other accounts"]
    return "The largest accounts", Groups(labels, place), False
