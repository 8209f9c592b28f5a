"""The annual series that the macro model knows, and where a package keeps them."""

from __future__ import annotations

from functools import cache

import pandas as pd

from nexus_validate.model.errors import InputError
from nexus_validate.model.sam import SAM
from nexus_validate.model.shipped import shipped

ATTACHMENT = "series"
COLUMNS = ("year", "series", "value", "unit", "source")

MEASURES = {
    "volume": "money at constant prices",
    "money": "money at current prices",
    "employment": "workers",
    "earnings": "money at current prices, for each unit of employment",
    "population": "people",
    "members": "people",
    "days": "days",
    "price": "an index that is 1 in the base year",
    "fraction": "a fraction: 0.05 for 5%",
    "ratio": "a ratio",
}


@cache
def known_series() -> pd.DataFrame:
    """Return each series' `label` and `measure`, and whether the model takes its logarithm."""
    return pd.read_csv(shipped("schemas") / "hodd-series.csv", index_col="series", na_filter=False)


def observations(series: SAM) -> pd.DataFrame:
    """Return a line for each `year` and `series`, with its `value`, `unit` and `source`."""
    tables = [found.table for found in series.attachments if found.name == ATTACHMENT]
    if series.metadata.kind != "series" or not tables:
        raise InputError("This is not a package of annual series. `model pack` makes one.")
    table = tables[0].reindex(columns=COLUMNS)
    texts = table[["series", "unit", "source"]].astype(object).fillna("").astype("str")
    numbers = table[["year", "value"]].apply(pd.to_numeric, errors="coerce").astype(float)
    return table.assign(**texts, **numbers).reset_index(drop=True)
