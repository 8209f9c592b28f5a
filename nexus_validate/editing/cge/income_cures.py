"""Cures for factors and institutions: negative payments, and enterprises that consume."""

from __future__ import annotations

import pandas as pd

from nexus_validate.editing.cge.changes import added, cells_in, moved, moves, spread, taken
from nexus_validate.model.errors import DataError, listing
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount, counted

_OWNERS = "@household,@enterprise"


def negative_factors(sam: SAM) -> SAM:
    """Empty negative payments to factors and from them, leaving each institution's net income."""
    return _without_negative_incomes(_without_negative_payments(sam))


def _without_negative_payments(sam: SAM) -> SAM:
    """Set a loss against the activity's other factors, whose owners get as much from the first."""
    paid = cells_in(sam, "@factor", "@activity")
    losses = paid[paid["value"] < 0]
    if losses.empty:
        return sam
    earned = paid.groupby("column")["value"].sum().reindex(losses["column"].unique())
    if (earned <= 0).any():
        raise DataError(
            f"The value added of {listing(earned.index[earned <= 0])} is not positive, so no other "
            "factor can bear the negative payment. Merge the activity with a larger one, or record "
            "the loss as a subsidy."
        )
    borne = spread(losses, "column", paid, "column")
    between = taken(borne, "row", "partner")
    owed = spread(
        between, "column", _owners(sam, between.groupby("column")["value"].sum()), "column"
    )
    parts = [
        taken(losses),
        added(borne, "partner", "column"),
        taken(owed, "partner", "column"),
        added(owed, "partner", "row"),
    ]
    said = (
        f"Set {counted(len(losses), 'negative payment')} of {amount(losses['value'].sum(), 4)} "
        f"against the other factors of {listing(earned.index)}"
    )
    return moved(sam, parts, "negative-factors", said)


def _owners(sam: SAM, needed: pd.Series[float]) -> pd.DataFrame:
    """Return what factors pay households, which any factor may pay, or else all that they pay."""
    homes = cells_in(sam, "@household", needed.index).query("value > 0")
    enough = homes.groupby("column")["value"].sum().reindex(needed.index) >= needed
    others = cells_in(sam, "*", needed.index[~enough])
    return pd.concat([homes[homes["column"].isin(needed.index[enough])], others])


def _without_negative_incomes(sam: SAM) -> SAM:
    """Where a factor pays abroad more than it has, its owner pays the difference instead."""
    negative = cells_in(sam, _OWNERS, "@factor").query("value < 0")
    abroad = cells_in(sam, "@world", "@factor").query("value > 0")
    room = abroad.groupby("column")["value"].sum().reindex(negative["column"]).to_numpy()
    negative = negative[-negative.groupby("column")["value"].transform("sum") <= room]
    if negative.empty:
        return sam
    sent = spread(negative, "column", abroad, "column")
    parts = [
        taken(negative),
        added(sent, "partner", "column"),
        taken(sent, "partner", "row"),
    ]
    said = (
        f"Moved {amount(-negative['value'].sum(), 4)} of payments abroad from "
        f"{listing(negative['column'].unique())} to the owners"
    )
    return moved(sam, parts, "negative-factors", said)


def enterprise_consumption(sam: SAM) -> SAM:
    """Have households buy what enterprises do, out of as much more in transfers from them.

    Households share in proportion to what the enterprise pays them, or else to their incomes.
    """
    bought = cells_in(sam, "@commodity", "@enterprise")
    if bought.empty:
        return sam
    paid = cells_in(sam, "@household", "@enterprise").query("value > 0")
    incomes = sam.receipts[sam.select("@household", required=False)]
    stingy = pd.Index(bought["column"].unique()).difference(pd.Index(paid["column"]))
    if len(stingy) and not (incomes > 0).any():
        raise DataError(f"The purchases of {listing(stingy)} cannot move: there is no household.")
    weights = pd.concat([paid, *(moves(incomes.index, code, incomes) for code in stingy)])
    given = spread(bought, "column", weights.reset_index(drop=True), "column")
    parts = [
        taken(bought),
        added(given, "row", "partner"),
        added(given, "partner", "column"),
    ]
    said = (
        f"Moved {amount(bought['value'].sum(), 4)} of purchases by "
        f"{listing(bought['column'].unique())} to households, with the transfers to pay for them"
    )
    return moved(sam, parts, "enterprise-consumption", said)
