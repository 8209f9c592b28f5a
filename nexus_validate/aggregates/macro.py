"""The macro SAM: nine accounts, one for each row and column of the Nexus table of entries."""

from __future__ import annotations

import numpy as np
import pandas as pd

from nexus_validate.model.accounts import give_kinds, kinds_under
from nexus_validate.model.errors import DataError, InputError, listing
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount
from nexus_validate.standards.inference.needs import doubtful_accounts

# Each macro account's label, its kind, and the accounts that it takes in. Margins pass through
# their own account, so (com, com) holds them twice: once paid to it, and once spent by it.
MACRO_ACCOUNTS = pd.DataFrame(
    [
        ("act", "Activities", "activity", "@activity"),
        ("com", "Commodities", "commodity", "@commodity,@margin"),
        ("fac", "Factors", "factor", "@factor"),
        ("ent", "Enterprises", "enterprise", "@enterprise"),
        ("hhd", "Households", "household", "@household"),
        ("gov", "Government", "government", "@government"),
        ("tax", "Taxes", "tax", "@tax"),
        ("s-i", "Savings-investment", "savings", "@savings,@stocks"),
        ("row", "Rest of world", "world", "@world"),
        # Only in a SAM that has an account for each transaction.
        ("trf", "Transfers", "transfer", "@transfer"),
    ],
    columns=["code", "label", "kind", "members"],
).set_index("code")

_PLACES = {
    kind: number
    for number, members in enumerate(MACRO_ACCOUNTS["members"])
    for term in members.split(",")
    for kind in kinds_under(term[1:])
}


def macro_positions(sam: SAM) -> np.typing.NDArray[np.int64]:
    """Return each account's position in `MACRO_ACCOUNTS`, or -1 where its kind is not known."""
    numbers, kinds = pd.factorize(sam.accounts["kind"])
    return np.array([_PLACES.get(kind, -1) for kind in kinds.tolist()], dtype=np.int64)[numbers]


def has_macro(sam: SAM) -> bool:
    """Whether every account has a kind that puts it in a macro account."""
    return (
        sam.metadata.kind == "sam" and len(sam.codes) > 0 and bool(macro_positions(sam).min() >= 0)
    )


def require_macro(sam: SAM, purpose: str) -> None:
    """Refuse a table whose accounts cannot all be put in macro accounts."""
    if sam.metadata.kind != "sam":
        raise InputError(
            f"{purpose} needs a SAM, and this table is of the kind '{sam.metadata.kind}'."
        )
    if not has_macro(sam):
        unknown = doubtful_accounts(sam) or sam.codes[macro_positions(sam) < 0]
        raise InputError(
            f"{purpose} needs each account's kind, which is not known for "
            f"{listing(unknown, 6)}. {give_kinds()}"
        )


def refuse_transposed(sam: SAM) -> None:
    """Refuse a SAM whose factors pay the activities. It balances, but every result is wrong."""
    place = macro_positions(sam)
    activities, factors = (place == MACRO_ACCOUNTS.index.get_loc(code) for code in ("act", "fac"))
    rows, columns = sam.positions
    earned = sam.values[factors[rows] & activities[columns]].sum()
    backward = sam.values[activities[rows] & factors[columns]].sum()
    if backward > abs(earned):
        raise DataError(
            f"The factors pay the activities {amount(backward)}, and receive {amount(earned)} from "
            "them. A cell is a payment from its column to its row, so the table is transposed, or "
            "the accounts have the wrong kinds."
        )


def macro_mapping(sam: SAM) -> pd.Series[str]:
    """Return each account's macro account."""
    require_macro(sam, "The macro SAM")
    return pd.Series(MACRO_ACCOUNTS.index[macro_positions(sam)], index=sam.codes)


def macro_frame(sam: SAM) -> pd.DataFrame:
    """Return the macro SAM as a 9 by 9 table, without the cost of carrying the lineage."""
    require_macro(sam, "The macro SAM")
    place, count = macro_positions(sam), len(MACRO_ACCOUNTS)
    rows, columns = sam.positions
    sums = np.bincount(place[rows] * count + place[columns], sam.values, count * count)
    codes = MACRO_ACCOUNTS.index.rename(None)
    frame = pd.DataFrame(sums.reshape(count, count), index=codes, columns=codes)
    return frame if "trf" in codes[place] else frame.drop(index="trf", columns="trf")
