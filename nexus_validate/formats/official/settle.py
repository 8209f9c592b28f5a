"""The role of every line of a set of pieces, and how well the set holds together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from nexus_validate.formats.official.axes import find_industries, find_products
from nexus_validate.formats.official.identities import ROW_WORDS, Columns, Rows
from nexus_validate.formats.official.other_lines import HOLDS
from nexus_validate.formats.official.pieces import TABLES, Axis, Piece
from nexus_validate.formats.official.roles import FINAL_USES, SUPPLY, SUPPLY_WORDS

_MOST_SECTORS = 30


@dataclass(frozen=True, kw_only=True, eq=False)
class Settled:
    """Pieces with a role for every line, and the shares in which the identities hold.

    `industries` is None where the tables give no way to test them. `ratio` is the usual ratio of
    a product's supply to its use, if nearly all products have the same.
    """

    pieces: list[Piece]
    products: float
    industries: float | None
    ratio: float | None

    @property
    def has_make(self) -> bool:
        """Whether the supply table says which industries make each product."""
        return any(p.table == "supply" and p.columns.having("industry") for p in self.pieces)

    @property
    def at_basic_prices(self) -> bool:
        """Whether the use table leaves the taxes on products out of its prices."""
        return any(piece.rows.having("product-tax") for piece in self.pieces)

    @property
    def evidence(self) -> int:
        """How much shows that these are supply and use tables. An identity is worth two words."""
        roles = {role for piece in self.pieces for role in piece.columns.roles}
        final, added = roles & set(FINAL_USES), roles & SUPPLY_WORDS - {"imports"}
        named = ("imports" in roles) + bool(added) + (len(final) > 1)
        held = sum((share or 0) >= HOLDS for share in (self.products, self.industries))
        return named + 2 * held if final or "open" in roles else 0

    @property
    def fit(self) -> float:
        """How well the tables hold together, from 0 to 1."""
        return (self.products + (self.products if self.industries is None else self.industries)) / 2


def settle(pieces: Sequence[Piece], incomes: Sequence[Piece]) -> Settled | None:
    """Give every line a role. Return None if the pieces have no products or no industries."""
    products = find_products(pieces)
    industries = (
        find_industries(pieces, incomes)
        if products > 1 and not _lists_sectors(pieces[0].rows)
        else 0
    )
    if not industries or any(_lists_sectors(piece.columns) for piece in pieces):
        return None
    columns = Columns(pieces, products)
    share = columns.settle()
    every = [*pieces, *incomes]
    by_industry = Rows(every, industries, columns).settle()
    for piece in incomes:
        for k in piece.columns.having(""):
            piece.columns.roles[k] = "total" if piece.panel.columns[k].says_total else "memo"
    for piece in pieces:
        _mend_table(piece)
    used = [piece for piece in every if _counts(piece)]
    if {piece.table for piece in used} != set(TABLES):
        return None
    return Settled(pieces=used, products=share, industries=by_industry, ratio=columns.ratio())


def _lists_sectors(axis: Axis) -> bool:
    """Whether the supposed products or industries are the sectors of another kind of table."""
    lines = [axis.headings[k] for k in axis.having("product", "industry")]
    return len(lines) <= _MOST_SECTORS and sum(bool(h.meaning("sector")) for h in lines) > 1


def _mend_table(piece: Piece) -> None:
    """Move a piece to the other table if no heading placed it, and the signs say so."""
    axis = piece.columns
    lines = axis.having("open")
    if not axis.having("industry", *SUPPLY, *FINAL_USES) and sum(axis.signs[k] for k in lines) < 0:
        piece.table = "supply" if piece.table == "use" else "use"
        for k in lines:
            axis.signs[k] = 1 if axis.signs[k] < 0 else -1
        for k in axis.having("total-supply", "total-use"):
            axis.roles[k] = "total"


def _counts(piece: Piece) -> bool:
    rows = piece.rows.having("product", "open", "total-output", *ROW_WORDS.values())
    return bool(rows and piece.columns.having("industry", "open", *SUPPLY, *FINAL_USES))
