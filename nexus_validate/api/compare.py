"""Sets several SAMs side by side."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from nexus_validate.analysis.side_by_side import side_by_side, table_names
from nexus_validate.api.door import door
from nexus_validate.api.files import Table
from nexus_validate.api.inputs import TableOptions, as_sam
from nexus_validate.api.results import shown
from nexus_validate.model.advice import spelt
from nexus_validate.model.errors import InputError
from nexus_validate.model.sam import SAM
from nexus_validate.reports.side_by_side import comparison_document

Tables = Sequence[Table] | Mapping[str, Table]


@door
def compare(
    tables: Tables,
    *,
    tolerance: float | str | None = None,
    output: str | Path | None = None,
    force: bool = False,
    **options: Unpack[TableOptions],
) -> pd.DataFrame:
    """Set several SAMs side by side, as shares, which need no common currency.

    Args:
        tables: Two SAMs or more. Each is named by its country and year, or by its key in a dict.
        tolerance: The gap that an account may have, as for `check`.
        output: An xlsx, csv, json or md file to write the result to.
        force: Write over a file that would otherwise be kept.
        options: Those of `read`, for every table.

    Returns:
        A column for each SAM, and a line for each `topic` and `name`. The topics are `value added`
        and `exports` by broad sector, `demand` as a share of GDP, and `factors`. Each topic adds up
        to 1, with imports negative. A SAM that lacks a topic's detail has NaN there.

    Examples:
        >>> shares = nv.compare({"Fictivia": sam, "Kenya": "datapackages/kenya-2003-macro"})
        >>> shares.loc["demand"].sum().round(3).tolist()
        [1.0, 1.0]
    """
    shares = compared(tables, lambda table: as_sam(table, options), tolerance)
    flat = output is not None and Path(output).suffix.lower() == ".csv"
    return shown(shares, lambda _: comparison_document(shares, flat=flat), output)


def compared(
    tables: Tables, read: Callable[[Any], SAM], tolerance: float | str | None
) -> pd.DataFrame:
    """Read and name the tables, and return their shares."""
    if isinstance(tables, str) or len(tables) < 2:
        one = spelt(command="`summary`", python="`summary()`")
        raise InputError("A comparison needs two SAMs or more.", advice=f"{one} describes one.")
    if isinstance(tables, Mapping):
        return side_by_side({name: read(table) for name, table in tables.items()}, tolerance)
    sams = [read(table) for table in tables]
    others = [
        Path(table).resolve().name
        if isinstance(table, str | Path)
        else sam.metadata.name or f"Table {k}"
        for k, (table, sam) in enumerate(zip(tables, sams, strict=True), 1)
    ]
    return side_by_side(dict(zip(table_names(sams, others), sams, strict=True)), tolerance)
