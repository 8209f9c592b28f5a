"""A user's own mapping from accounts to the groups that they merge into."""

from __future__ import annotations

import numpy as np
import pandas as pd

from nexus_validate.model.errors import InputError
from nexus_validate.model.sam import SAM

# As a group, it leaves each account that the line selects as it is.
ITSELF = "*"


def own_mapping(sam: SAM, lines: pd.DataFrame, name: str) -> pd.Series[str]:
    """Return each account's group, from lines of `account` (a selector), `group` and `line`.

    Where two lines select an account, the one that selects fewer wins. An account that no line
    selects is left out. Every fault is reported at once, under the `name` of the table.
    """
    faults, chosen = [], []
    for selector, group, line in lines[["account", "group", "line"]].itertuples(index=False):
        try:
            if not group:
                raise InputError(f"'{selector}' has no group.")
            codes = sam.codes[sam.select(selector)]
        except InputError as error:
            faults.append(f"line {line}: {error}")
            continue
        chosen += [(c, c if group == ITSELF else group, len(codes), line) for c in codes]
    claims = pd.DataFrame(chosen, columns=["code", "group", "size", "line"])
    claims = claims[claims["size"] == claims.groupby("code")["size"].transform("min")]
    claims = claims.drop_duplicates(["code", "group"])
    for code, rivals in claims[claims.duplicated("code", keep=False)].groupby("code", sort=False):
        first, second = rivals.head(2).itertuples()
        faults.append(
            f"line {second.line}: {code} goes into {second.group}, but line {first.line} puts it "
            f"into {first.group}. To divide an account, use split."
        )
    if faults:
        raise InputError("\n".join([f"{name} cannot be applied.", *faults]))
    return pd.Series(np.asarray(claims["group"]), index=pd.Index(claims["code"]), dtype="str")
