"""The cure that takes out the accounts which only keep an office's books."""

from __future__ import annotations

import pandas as pd

from nexus_validate.checks.rules.cge_calibration import bookkeeping_accounts
from nexus_validate.editing.cge.changes import cells_in, moved, moves, taken
from nexus_validate.model.errors import listing
from nexus_validate.model.sam import SAM

_NIL = 1e-9


def direct_flows(sam: SAM) -> SAM:
    """Have institutions pay each other what they pay through a transaction or an adjustment."""
    parts, gone = [], []
    for code in bookkeeping_accounts(sam):
        paid, got = cells_in(sam, [code], "*"), cells_in(sam, "*", [code])
        is_transfer = sam.accounts.at[code, "kind"] == "transfer"
        direct = _in_proportion(paid, got) if is_transfer else _as_transfers(sam, paid, got)
        if direct is not None:
            parts += [taken(paid), taken(got), direct[direct["row"] != direct["column"]]]
            gone.append(code)
    if not gone:
        return sam
    said = f"Turned the flows through {listing(gone)} into transfers between institutions"
    result = moved(sam, parts, "direct-flows", said)
    return result.with_accounts(result.accounts.drop(gone))


def _in_proportion(paid: pd.DataFrame, got: pd.DataFrame) -> pd.DataFrame | None:
    whole = got["value"].sum()
    if abs(whole) <= _NIL * got["value"].abs().sum():
        return None
    pairs = paid.merge(got, how="cross", suffixes=("", "_got"))
    share = pairs["value_got"] / whole
    return moves(
        pairs["row_got"], pairs["column"], pairs["value"] * share, pairs["doubt"] * share.abs()
    )


def _as_transfers(sam: SAM, paid: pd.DataFrame, got: pd.DataFrame) -> pd.DataFrame | None:
    """An adjustment's net imports are bought by households, who then pay the world directly."""
    kinds = sam.accounts["kind"]
    bought = paid[paid["column"].map(kinds) != "world"]
    if (got["row"].map(kinds) != "world").any() or len(got) != 1:
        return None
    if (bought["column"].map(kinds) != "household").any():
        return None
    world, is_paid = got["row"].iloc[0], bought["value"] > 0
    return moves(
        bought["column"].mask(is_paid, world),
        bought["column"].where(is_paid, world),
        bought["value"].abs(),
        bought["doubt"],
    )
