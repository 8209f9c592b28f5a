"""Weighted sums over a survey's records, as lines of a recipe's table of shares."""

from __future__ import annotations

import pandas as pd

from nexus_validate.building.survey.groups import in_order

COLUMNS = ["row", "column", "value", "observations", "variables", "weight", "counted"]


def tabulated(
    records: pd.DataFrame, rows: str, columns: str, variables: str, weight: str, counted: str
) -> pd.DataFrame:
    """Sum each record's `amount` times its `weight` by two of its columns.

    A sum's observations are the records that add something to it. `variables`, `weight` and
    `counted` say in words what was added, how it was weighted, and what one record is.
    """
    used = records.assign(value=records["amount"] * records["weight"]).query("value != 0")
    sums = used["value"].groupby([used[rows].rename("row"), used[columns].rename("column")])
    table = sums.agg(value="sum", observations="size").reset_index()
    rank = {code: n for n, code in enumerate(in_order([*table["row"], *table["column"]]))}
    table = table.sort_values(["row", "column"], key=lambda codes: codes.map(rank))
    return table.assign(variables=variables, weight=weight, counted=counted)[COLUMNS]
