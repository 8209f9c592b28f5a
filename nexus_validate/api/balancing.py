"""The public functions that balance a table."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from nexus_validate.api.door import door
from nexus_validate.api.files import Layout, Table
from nexus_validate.api.inputs import Settings, TableOptions, as_sam, as_settings
from nexus_validate.api.results import saved, shown
from nexus_validate.balancing import balance as balancing
from nexus_validate.balancing import gras as scaling
from nexus_validate.balancing.balance import BalanceResult
from nexus_validate.balancing.settings import Keep, load_settings
from nexus_validate.checks.rules.control_totals import GivenControls
from nexus_validate.formats.files.atomic import refuse_overwrite
from nexus_validate.model.sam import SAM
from nexus_validate.reports.balancing import balancing_document
from nexus_validate.reports.document import json_text

_Totals = Mapping[Any, float] | Iterable[Any]


@door
def balance(
    sam: Table,
    *,
    method: str | None = None,
    settings: Settings | None = None,
    keep: Keep | None = None,
    decimals: int | None = None,
    progress: Callable[[str], None] | None = None,
    controls: GivenControls | None = None,
    hold_sourced: bool = False,
    output: str | Path | None = None,
    layout: Layout | None = None,
    force: bool = False,
    **options: Unpack[TableOptions],
) -> BalanceResult:
    """Move a SAM's cells as little as possible, so that every account pays what it receives.

    For a prior a and z = x / a, the default method finds

        min Σ |a| (z ln z - z + 1)   such that   Σ_j x_ij = Σ_j x_ji for each account i

    Zeros stay zero, and every change is recorded in the lineage. Each of the result's warnings is
    also issued as a `NexusWarning`, those about the prior before any solving. An impossible problem
    raises `InfeasibleError`, which names what is in conflict.

    Args:
        sam: The prior.
        method: `entropy` (the default), `least-squares`, `gras` or `supports`.
        settings: A TOML file, or a dict of the same shape, with controls, totals and rules for
            cells. `method`, `keep` and `decimals` override its own.
        keep: Hold every entry of the `macro` SAM, or the 13 aggregates of `kippra`.
        decimals: Round the result, so that it balances exactly as printed.
        progress: Called with a line of text at each step.
        controls: Figures to meet, as `check` takes them: a file or a DataFrame with `aggregate`
            and `value`, or a dict such as `{"gdp": 9740.4}`.
        hold_sourced: Hold fixed the values that were patched or set with a source.
        output: Where to write the balanced SAM, with `layout` and `force`, as for `write`.
        options: Those of `read`.

    Returns:
        The balanced `sam`, with its `report`, `warnings` and `notes`.

    Examples:
        Two accounts that pay each other 4 and 9 meet at the geometric mean.

        >>> prior = pd.DataFrame({"a": [0, 4], "b": [9, 0]}, index=["a", "b"])
        >>> round(nv.balance(prior).sam["a", "b"], 6)
        6.0
    """
    chosen = as_settings(settings)
    if output is not None:
        refuse_overwrite(output, load_settings(chosen).totals_file)
    result = balancing.balance(
        as_sam(sam, options),
        method=method,
        settings=chosen,
        keep=keep,
        decimals=decimals,
        progress=progress,
        controls=controls,
        hold_sourced=hold_sourced,
    )
    saved(result.sam, output, layout)
    report = result.report
    return shown(
        result,
        lambda brief: balancing_document(report, brief=brief),
        json=lambda: json_text(report),
    )


@door
def gras(
    table: SAM | str | Path | pd.DataFrame | Iterable[Any],
    row_totals: _Totals,
    column_totals: _Totals,
) -> pd.DataFrame:
    """Scale a table of any shape to row and column totals, keeping its zeros and its signs.

        min Σ |a| (z ln z - z + 1),   z = x / a

    So a positive cell becomes r·a·s and a negative one a/(r·s), for a factor r of its row and s of
    its column. With no negative cell this is RAS. Totals that cannot be met raise
    `InfeasibleError`, which names the rows and columns in conflict.

    Args:
        table: A DataFrame or an array of any shape, or a SAM or its file. A blank is zero.
        row_totals: A Series or a dict is matched by label, and a list by position.
        column_totals: Likewise.

    Returns:
        The scaled table, with the same rows and columns.

    Examples:
        >>> nv.gras([[1, 1], [1, 1]], [4, 6], [5, 5]).round(6).to_numpy().tolist()
        [[2.0, 2.0], [3.0, 3.0]]
    """
    cells: Any = as_sam(table).to_frame() if isinstance(table, SAM | str | Path) else table
    totals: tuple[Any, Any] = (row_totals, column_totals)
    return scaling.gras(cells, *totals)
