"""A supply table and a use table, as figures that each know the publisher's cell."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

FIGURE_COLUMNS = (
    *("table", "row_role", "row", "column_role", "column", "value", "printed", "factor", "bound"),
    *("file", "sheet", "address", "row_heading", "column_heading"),
)


@dataclass(frozen=True, kw_only=True)
class Caption:
    """What the titles of some tables say of them. Each is None where they do not say.

    `unit` is the phrase as printed. `scale_name`, such as `millions`, and `currency` are its parts.
    """

    title: str | None = None
    year: int | None = None
    country: str | None = None
    unit: str | None = None
    scale_name: str | None = None
    currency: str | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class SupplyUse(Caption):
    """The figures that count, with products as rows however they were printed.

    For each product, the figures of the table `supply` add up to those of the table `use`. So do
    each industry's, where there is a make matrix. Reading does not check that.

    Attributes:
        products: The publisher's code and label of each, in the printed order.
        industries: The same. An industry may have the code of a product.
        principal: The product of each industry that has one of the same code, label or position.
        figures: A line for each cell that counts and is not zero, with the `FIGURE_COLUMNS`. `row`
            and `column` are a product's or an industry's code, or a short name for another line.
            `value` is `printed` times `factor`, and `bound` is how far rounding may have moved it.
            Several figures may share a row and a column.
        totals: The same, for the printed totals of supply, use and output.
        labels: The heading of each other line, by its role and short name.
        files: The path of each `file`.
        notes: What a user should know of the reading.
    """

    products: dict[str, str]
    industries: dict[str, str]
    principal: dict[str, str]
    figures: pd.DataFrame = field(repr=False)
    totals: pd.DataFrame = field(repr=False)
    labels: dict[tuple[str, str], str]
    files: dict[str, Path]
    notes: list[str]
