"""The source's own identities, checked before anything is built from it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from nexus_validate.formats.official.supply_use import SupplyUse
from nexus_validate.formats.sector_accounts.read import SectorAccounts
from nexus_validate.model.errors import listing
from nexus_validate.model.precision import DEVIATIONS
from nexus_validate.model.wording import amount

# A gap under one of these shares, of its own line or of the whole table, does not stop a build.
_OF_LINE, _OF_TABLE = 1e-5, 1e-7
# What an office's own arithmetic leaves in a table that it did not round.
_UNROUNDED = 1e-8
# Where this share of the identities holds exactly, the office balanced its table after rounding.
_EXACT = 0.9
_SIDES = {
    "product": ("supply", "use"),
    "industry": ("output", "costs"),
    "margin": ("the margin paid", "the margin supplied"),
    "sector": ("receipts", "payments with saving"),
    "transaction": ("receipts", "payments"),
}


@dataclass(frozen=True, kw_only=True)
class Gap:
    """An identity that does not hold. `first` and `second` are its sides, which lie at `places`."""

    identity: str
    code: str
    label: str
    first: float
    second: float
    size: Literal["rounding", "small", "large"]
    file: str
    places: tuple[str, str] = ("", "")
    hint: str = ""

    @property
    def gap(self) -> float:
        """The first side less the second."""
        return self.first - self.second

    @property
    def is_absorbed(self) -> bool:
        """Whether it goes into an industry's surplus, and not to the account for gaps."""
        return self.identity == "industry" and self.size != "large"

    @property
    def message(self) -> str:
        """The gap in words, with its addresses."""
        sides = (
            f"{word} {amount(value)}{f' ({place})' if place else ''}"
            for word, value, place in zip(
                _SIDES[self.identity], (self.first, self.second), self.places, strict=True
            )
        )
        label = f" ({self.label})" if self.label not in ("", self.code) else ""
        return (
            f"The source has a gap of its own of {amount(abs(self.gap))} in {self.identity} "
            f"{self.code}{label}: {', but '.join(sides)}.{self.hint}"
            + " The industry's value added takes it."
            * self.is_absorbed
        )


def rounding_in(count: int, bound: float) -> float:
    """Return how far rounding can move a sum of so many cells."""
    return min(count * bound, DEVIATIONS * bound * math.sqrt(count / 3)) * (1 + 1e-9)


def supply_use_gaps(tables: SupplyUse) -> list[Gap]:
    """Set supply against use, output against costs, and each margin against its supply."""
    figures = tables.figures
    supply, products = figures["table"] == "supply", figures["row_role"] == "product"
    margins = figures[figures["column_role"] == "margin"]
    by_industry = figures[figures["column_role"] == "industry"]
    wide, long = 2 * len(tables.industries) + 10, 2 * len(tables.products) + 5
    names = {key: label for (role, key), label in tables.labels.items() if role == "margin"}
    found = [
        *_gaps("product", figures[products], "row", supply[products], tables.products, wide),
        *_gaps(
            "margin",
            margins.assign(value=margins["value"].abs()),
            "column",
            margins["value"] > 0,
            names,
            long // 2,
        ),
    ]
    # Where a block is missing, an assumption fills it so that this identity holds.
    first = by_industry["table"] == "supply"
    if first.any() and has_value_added(figures):
        found += _gaps("industry", by_industry, "column", first, tables.industries, long)
    if len(found) <= (1 - _EXACT) * (len(tables.products) + len(tables.industries)):
        found = [replace(g, size="small") if _is_rounded(g) else g for g in found]
    return [_placed(gap, found, tables) for gap in found]


def has_value_added(figures: pd.DataFrame) -> bool:
    """Whether the tables say what the industries pay their factors."""
    return bool(figures["row_role"].isin(["wages", "surplus", "value-added"]).any())


def sector_gaps(accounts: SectorAccounts) -> list[Gap]:
    """Set each sector's receipts against its payments and saving, and so for each transaction."""
    figures = accounts.figures
    received = figures["side"] == "received"
    pooled = figures["role"].isin(["transfer", "income-tax"])
    labels = {sector.code: sector.label for sector in accounts.sectors}
    closed = figures["sector"].isin(accounts.closed)
    lines = figures["line"].nunique()
    return [
        *_gaps("sector", figures[closed], "sector", received[closed], labels, 2 * lines),
        *_gaps(
            "transaction",
            figures[pooled],
            "line",
            received[pooled],
            accounts.labels,
            2 * len(labels),
        ),
    ]


def _is_rounded(gap: Gap) -> bool:
    return gap.size == "rounding" and abs(gap.gap) > 2 * _UNROUNDED * abs(gap.first)


def _gaps(
    identity: str,
    figures: pd.DataFrame,
    by: str,
    first: pd.Series[bool],
    labels: Mapping[str, str],
    count: int,
) -> Iterator[Gap]:
    value = figures["value"]
    parts = {"first": value * first, "second": value * ~first, "gross": value.abs()}
    sums = pd.DataFrame(parts).groupby(figures[by], sort=False).sum()
    sums["bound"] = figures.groupby(by)["bound"].max()
    whole = float(sums["first"].abs().sum())
    members, is_first = figures.groupby(by).indices, first.to_numpy()
    cells = figures[["file", "address"]].to_numpy(dtype=object)
    for code, one, other, gross, bound in sums.itertuples():
        gap = abs(one - other)
        if gap <= 1e-12 * gross:
            continue
        rounding = gap <= max(rounding_in(count, bound), _UNROUNDED * gross)
        small = gap <= max(_OF_LINE * gross / 2, _OF_TABLE * whole)
        own = np.asarray(members[code])
        yield Gap(
            identity=identity,
            code=code,
            label=labels.get(code, ""),
            first=one,
            second=other,
            size="rounding" if rounding else "small" if small else "large",
            file=cells[own[0], 0],
            places=(
                _spans(cells[own[is_first[own]]].tolist()),
                _spans(cells[own[~is_first[own]]].tolist()),
            ),
        )


def _spans(cells: list[list[str]]) -> str:
    """Say where some figures lie: on each sheet, from the first to the last."""
    ends: dict[tuple[str, str], list[str]] = {}
    for file, address in cells:
        ends.setdefault((file, address.rpartition("!")[0]), []).append(address)
    spans = []
    for (file, sheet), found in ends.items():
        if "=" in found[0] and not sheet:
            shared = [p for p in found[0].split(",") if all(p in a.split(",") for a in found)]
            spans.append(f"{Path(file).name} at {','.join(shared).strip()}")
            continue
        names = sorted((a.rpartition("!")[2] for a in found), key=lambda cell: (len(cell), cell))
        spans.append(f"{sheet or Path(file).name}!{':'.join(dict.fromkeys([names[0], names[-1]]))}")
    return ", ".join(spans)


def _placed(gap: Gap, gaps: list[Gap], tables: SupplyUse) -> Gap:
    """Name the cells where a product and an industry with the same gap cross."""
    if gap.size == "rounding" or gap.identity != "product":
        return gap
    figures = tables.figures
    twins = [
        other.code
        for other in gaps
        if other.identity == "industry"
        and other.size != "rounding"
        and abs(other.gap - gap.gap) <= 0.1 * abs(gap.gap)
    ]
    crossing = figures[
        (figures["row_role"] == "product")
        & (figures["row"] == gap.code)
        & (figures["column_role"] == "industry")
        & figures["column"].isin(twins)
    ]
    if crossing.empty:
        return gap
    cells = listing(crossing["address"], 4)
    return replace(gap, hint=f" Industry {listing(twins, 4)} has the same gap: look at {cells}.")
