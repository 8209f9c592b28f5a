"""A scenario: changes to exogenous series, such as `MDI=+0.1` or `R=-20%@2005-2006`."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

import pandas as pd

from nexus_validate.model.errors import InputError, did_you_mean, listing

_CHANGE = re.compile(
    r"(?P<series>\w+)=(?P<sign>[+-]?)(?P<size>\d+\.?\d*|\.\d+)(?P<percent>%?)"
    r"(@(?P<first>\d{4})(?P<until>-(?P<last>\d{4})?)?)?"
)


def changed(
    table: pd.DataFrame, changes: Sequence[str], exogenous: Collection[str], years: range
) -> pd.DataFrame:
    """Return the series with each change made, in its own years or else in all simulated `years`.

    `+10%` scales a series, `+0.1` adds to it, and a number with no sign replaces it.
    """
    table = table.copy()
    for change in changes:
        found = _CHANGE.fullmatch(change.replace(" ", ""))
        if found is None or (found["percent"] and not found["sign"]):
            raise InputError(
                f"The change '{change}' cannot be read. Write G=+10% to scale a series, MDI=+0.05 "
                "to add to it, or R=0.8 to set it; then @2005, @2005-2007 or @2005- for some years."
            )
        name = found["series"].upper()
        if name not in exogenous:
            hint = did_you_mean(name, exogenous) if name not in table else ""
            raise InputError(
                f"{name} is not an exogenous series of the model as estimated.{hint} Those are "
                f"{listing(exogenous, 99)}."
            )
        first = int(found["first"] or years[0])
        last = int(found["last"] or (first if found["first"] and not found["until"] else years[-1]))
        if not years[0] <= first <= last <= years[-1]:
            raise InputError(f"The change '{change}' is not within {years[0]} to {years[-1]}.")
        size, old = float(found["sign"] + found["size"]), table.loc[first:last, name]
        if found["percent"]:
            table.loc[first:last, name] = old * (1 + size / 100)
        else:
            table.loc[first:last, name] = old + size if found["sign"] else size
    return table
