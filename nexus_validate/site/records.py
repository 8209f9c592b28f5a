"""A level, an account and a cell, as the templates are given them."""

from __future__ import annotations

from typing import NamedTuple

from nexus_validate.model.lineage import LEVEL_MEANINGS, LEVELS


class Level(NamedTuple):
    """A lineage level, as the site words it."""

    name: str
    label: str
    meaning: str


SHOWN_LEVELS = tuple(
    Level(name, {"standard": "standard, unconfirmed", "none": "untraced"}.get(name, name), meaning)
    for name, meaning in ((name, LEVEL_MEANINGS[name]) for name in LEVELS)
)


class Words(NamedTuple):
    """What this kind of table calls the two sides of a cell, and its view from the top."""

    payer: str
    receiver: str
    payments: str
    receipts: str
    whole: str


class Account(NamedTuple):
    """An account.

    `short` is its label for places that already name its group, and `quoted` is its code as it
    stands in a link. It is a `twin` if another account has the same label.
    """

    code: str
    label: str
    short: str
    kind: str
    file: str
    quoted: str
    twin: bool = False

    @property
    def name(self) -> str:
        """Its label, with its code if that alone does not tell it apart."""
        return f"{self.label} ({self.code})" if self.twin else self.label or self.code


class Cell(NamedTuple):
    """A cell as one line of a page shows it."""

    row: Account
    column: Account
    value: float
    level: Level
    entry: int
    sources: list[int]
    cautions: list[str]

    @property
    def link(self) -> str:
        """Its permanent address, from the table's folder."""
        return cell_link(self.row, self.column)


def cell_link(row: Account, column: Account) -> str:
    """Return a cell's permanent address, from its table's folder."""
    return f"cell.html?row={row.quoted}&column={column.quoted}"
