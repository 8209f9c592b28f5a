"""The ranges of a SAM's rates as a document."""

from __future__ import annotations

import numpy as np
import pandas as pd

from nexus_validate.aggregates.rates import POINTS, SHARE
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import counted
from nexus_validate.reports.document import Document, Table

_FORMATS = dict.fromkeys(("value", "low", "high"), ",.1%")


def rates_document(sam: SAM, rates: pd.DataFrame, *, every: bool) -> Document:
    """Lay out `every` rate, or only those that cannot be trusted."""
    doubtful = rates[~rates["trusted"]]
    shown = rates if every else doubtful.drop(columns="trusted")
    # A workbook cannot hold an infinity, nor can JSON.
    shown = shown.replace([np.inf, -np.inf], np.nan)
    kinds = (~rates["trusted"]).groupby(rates["rate"], sort=False)
    counts = pd.DataFrame({"accounts": kinds.size(), "untrusted": kinds.sum()})
    title = "Every rate" if every else "Rates that cannot be trusted"
    tables = (
        Table("rates", title, shown.reset_index(drop=True), formats=_FORMATS),
        Table("counts", "By kind of rate", counts, headings={"untrusted": "not trusted"}),
    )
    name = sam.metadata.title or sam.lineage.origin.file or "the SAM"
    unmarked = sam.metadata.synthetic and "synthetic" not in name.lower()
    return Document(
        title=f"Rates of {name}{' (synthetic data)' * unmarked}",
        summary=(_summary(rates, len(doubtful)),),
        tables=tables if every or len(doubtful) else tables[1:],
        notes=(
            *rates.attrs.get("assumptions", ()),
            "Before the table was rounded, each rate lay between low and high. A missing end means "
            "no limit, since the base may have been next to nothing. A blank counts as exactly 0.",
            "A rate is trusted if its range reaches no further from its middle than "
            f"{POINTS * 100:g} percentage points, or {SHARE:.0%} of the rate.",
        ),
        facts={"untrusted": len(doubtful), "synthetic": sam.metadata.synthetic},
    )


def _summary(rates: pd.DataFrame, doubtful: int) -> str:
    among = counted(len(rates), "rate")
    if doubtful:
        return (
            f"Rounding leaves {doubtful:,} of {among} in doubt. Balancing cannot bring back the "
            "lost digits: ask the publisher for the unrounded table."
        )
    return (
        f"Rounding leaves none of {among} in doubt. A CSV that was balanced after rounding no "
        "longer shows what it lost: use the published file, or a package or workbook made from it."
    )
