"""What travels beside a table's cells: its description, satellite tables and attachments."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Metadata:
    """What a table is about. Whatever is not known is None.

    `standard` is the name of a shipped standard, or the folder of a user's own. `form` says
    whether an input-output table holds flows or coefficients. `synthetic` marks made-up data,
    and every output says so.
    """

    kind: Literal["sam", "io", "sources", "series"] = "sam"
    standard: str | None = None
    name: str | None = None
    title: str | None = None
    description: str | None = None
    country: str | None = None
    year: int | None = None
    currency: str | None = None
    unit: str | None = None
    licence: str | None = None
    citation: str | None = None
    form: Literal["flows", "coefficients"] = "flows"
    synthetic: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class Satellite:
    """A figure for each of some accounts, such as employment or population.

    `values` is indexed by account code. A quantity adds up when accounts merge. A rate is
    averaged, weighted by `weight`: the name of a quantity satellite, or `total` for the accounts'
    own receipts. `source` is the id of a source in the lineage.
    """

    name: str
    values: pd.Series[float]
    unit: str = ""
    measure: Literal["quantity", "rate"] = "quantity"
    weight: str | None = None
    source: str | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Attachment:
    """A further table that a package keeps as it is, such as growth rates or annual series."""

    name: str
    title: str
    table: pd.DataFrame
    source: str | None = None
