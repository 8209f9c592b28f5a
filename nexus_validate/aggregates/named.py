"""Sums of blocks that have a name, such as GDP. Each is declared here once."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.aggregates.macro import require_macro
from nexus_validate.model.accounts import kinds_under
from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.sam import SAM

Block = tuple[str, str]


@dataclass(frozen=True)
class Aggregate:
    """A signed sum of blocks, each a pair of selectors for its rows and its columns.

    An aggregate that is `finer_than` a kind is undefined while an account of just that kind has a
    flow in its columns: labour's value added cannot be told from a single `factor` account.
    """

    label: str
    add: tuple[Block, ...]
    subtract: tuple[Block, ...] = ()
    finer_than: str | None = None


_GOODS = "@commodity,@activity"
_STATE = "@tax,@government"
_VALUE_ADDED = ("@factor", "@activity")
_ACTIVITY_TAXES, _PRODUCT_TAXES = (_STATE, "@activity"), (_STATE, "@commodity")
_IMPORTS = ("@world", _GOODS)
# What activities pay to stocks, as for a gap in their source, is supply that nobody made.
_FROM_STOCKS = ("@stocks", "@activity")

AGGREGATES = {
    "gdp": Aggregate("GDP at market prices", (_VALUE_ADDED, _ACTIVITY_TAXES, _PRODUCT_TAXES)),
    "gdp-expenditure": Aggregate(
        "GDP from the expenditure side",
        ((_GOODS, "@household,@enterprise,@government,@savings,@stocks,@world"),),
        (_IMPORTS, _FROM_STOCKS),
    ),
    "gdp-basic-prices": Aggregate("GDP at basic prices", (_VALUE_ADDED, _ACTIVITY_TAXES)),
    "value-added": Aggregate("Value added at factor cost", (_VALUE_ADDED,)),
    "labour-value-added": Aggregate(
        "Value added by labour", (("@labour", "@activity"),), finer_than="factor"
    ),
    "capital-value-added": Aggregate(
        "Value added by capital and land", (("@capital,@land", "@activity"),), finer_than="factor"
    ),
    "activity-taxes": Aggregate("Taxes on producers", (_ACTIVITY_TAXES,)),
    "product-taxes": Aggregate("Taxes on products", (_PRODUCT_TAXES,)),
    "sales-taxes": Aggregate("Sales taxes", (("@sales-tax", "@commodity"),), finer_than="tax"),
    "import-tariffs": Aggregate(
        "Import tariffs", (("@import-tax", "@commodity"),), finer_than="tax"
    ),
    "household-taxes": Aggregate("Direct taxes on households", (("@tax", "@household"),)),
    "enterprise-taxes": Aggregate("Direct taxes on enterprises", (("@tax", "@enterprise"),)),
    "intermediate-demand": Aggregate("Intermediate demand", (("@commodity", "@activity"),)),
    "private-consumption": Aggregate("Private consumption", ((_GOODS, "@household"),)),
    "home-consumption": Aggregate("Home consumption", (("@activity", "@household"),)),
    "marketed-consumption": Aggregate("Marketed consumption", (("@commodity", "@household"),)),
    "government-consumption": Aggregate("Government consumption", ((_GOODS, "@government"),)),
    "investment": Aggregate(
        "Gross capital formation", ((_GOODS, "@savings,@stocks"),), (_FROM_STOCKS,)
    ),
    "fixed-investment": Aggregate("Gross fixed capital formation", ((_GOODS, "@savings"),)),
    "stock-changes": Aggregate("Changes in stocks", ((_GOODS, "@stocks"),), (_FROM_STOCKS,)),
    "exports": Aggregate("Exports", ((_GOODS, "@world"),)),
    "imports": Aggregate("Imports", (_IMPORTS,)),
    "government-savings": Aggregate(
        "Government savings", (("@savings", "@government"),), (("@government", "@savings"),)
    ),
    "foreign-savings": Aggregate(
        "Foreign savings", (("@savings", "@world"),), (("@world", "@savings"),)
    ),
}

HEADLINE = (
    "gdp",
    "value-added",
    "private-consumption",
    "government-consumption",
    "investment",
    "exports",
    "imports",
)

# The 13 aggregates that Kiringai and others (2007, section 4) held while balancing Kenya 2003.
KIPPRA = (
    "labour-value-added",
    "capital-value-added",
    "home-consumption",
    "marketed-consumption",
    "government-consumption",
    "investment",
    "exports",
    "government-savings",
    "foreign-savings",
    "sales-taxes",
    "import-tariffs",
    "household-taxes",
    "enterprise-taxes",
)


def named_aggregate(name: str) -> Aggregate:
    """Return the aggregate of a name, or say which names there are."""
    if name not in AGGREGATES:
        hint = did_you_mean(name, AGGREGATES) or f" They are {listing(AGGREGATES, 99)}."
        raise InputError(f"No aggregate is called '{name}'.{hint}")
    return AGGREGATES[name]


def is_defined(sam: SAM, name: str) -> bool:
    """Whether the SAM's accounts are fine enough to tell this aggregate."""
    aggregate = named_aggregate(name)
    coarse = (sam.accounts["kind"] == aggregate.finer_than).to_numpy()
    if not coarse.any():
        return True
    paying = sam.select([columns for _, columns in aggregate.add], required=False)
    rows, columns = sam.positions
    return not (coarse[rows] & paying[columns] & (sam.values != 0)).any()


def aggregate_signs(sam: SAM, name: str) -> NDArray[np.float64]:
    """Return the sign, or 0, with which each cell of `sam.table` enters an aggregate."""
    aggregate = named_aggregate(name)
    require_macro(sam, f"The aggregate '{name}'")
    if not is_defined(sam, name):
        coarse = sam.codes[sam.accounts["kind"] == aggregate.finer_than]
        raise InputError(f"'{name}' cannot be told apart within the account {listing(coarse)}.")
    signs = np.zeros(len(sam.values))
    for sign, blocks in ((1, aggregate.add), (-1, aggregate.subtract)):
        for block in blocks:
            signs[sam.block(*block, required=False)] += sign
    return signs


def macro_aggregates(sam: SAM, names: Iterable[str] = HEADLINE) -> pd.DataFrame:
    """Return the `label` and `value` of aggregates, by name. One that is undefined is NaN."""
    require_macro(sam, "A macro aggregate")
    # Summing by kind first makes each aggregate cost a few dozen cells, however large the SAM.
    numbers, kinds = pd.factorize(sam.accounts["kind"])
    rows, columns = sam.positions
    sums = np.bincount(numbers[rows] * len(kinds) + numbers[columns], sam.values, len(kinds) ** 2)
    by_kind = sums.reshape(len(kinds), len(kinds))

    def total(blocks: tuple[Block, ...]) -> float:
        return float(sum(_among(kinds, r) @ by_kind @ _among(kinds, c) for r, c in blocks))

    lines = {name: named_aggregate(name) for name in names}
    values = [
        total(line.add) - total(line.subtract)
        if line.finer_than not in kinds or is_defined(sam, name)
        else np.nan
        for name, line in lines.items()
    ]
    return pd.DataFrame(
        {"label": [line.label for line in lines.values()], "value": values},
        index=pd.Index(list(lines), name="aggregate"),
    )


def _among(kinds: Iterable[str], selector: str) -> NDArray[np.float64]:
    named = {kind for term in selector.split(",") for kind in kinds_under(term[1:])}
    return np.array([kind in named for kind in kinds], dtype=float)
