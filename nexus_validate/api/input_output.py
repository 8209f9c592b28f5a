"""The public functions that make an input-output table, or apply one to supply and prices."""

from __future__ import annotations

from pathlib import Path
from typing import Unpack

import pandas as pd

from nexus_validate.analysis import io_from_accounts, io_from_sam
from nexus_validate.analysis.hodd import supply_balance as supplying
from nexus_validate.api.door import door
from nexus_validate.api.files import Layout, Table
from nexus_validate.api.inputs import SideTable, TableOptions, as_sam, as_side_table
from nexus_validate.api.result_warnings import warned
from nexus_validate.api.results import saved, shown
from nexus_validate.model.errors import ArgumentError
from nexus_validate.model.metadata import Metadata
from nexus_validate.model.sam import SAM
from nexus_validate.reports.analysis import supply_document


@door
def derive_io(
    sam: Table,
    *,
    tolerance: float | str | None = None,
    output: str | Path | None = None,
    layout: Layout | None = None,
    force: bool = False,
    **options: Unpack[TableOptions],
) -> SAM:
    """Return the input-output table of a SAM's activities, at basic prices.

    Purchases of commodities and margins are passed on to whom those accounts pay (the fixed
    product sales structure). Its Leontief inverse is the activities' block of the SAM's
    multipliers when only production is endogenous.

    Args:
        sam: The SAM.
        tolerance: The gap that an account may have, as for `check`.
        output: Where to write the table, with `layout` and `force`, as for `write`.
        options: Those of `read`.

    Returns:
        A table with a sector for each activity, rows of primary inputs and columns of final demand.

    Examples:
        >>> nv.derive_io(sam).metadata.kind
        'io'
    """
    return saved(io_from_sam.derive_io(as_sam(sam, options), tolerance=tolerance), output, layout)


@door
def estimate_io(
    accounts: SideTable,
    *,
    metadata: Metadata | None = None,
    sheet: str | None = None,
    output: str | Path | None = None,
    layout: Layout | None = None,
    force: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
) -> SAM:
    """Estimate an input-output table from production accounts, by proportionality.

        z_ij = IC_j · X_i / ΣX

    for intermediate consumption IC and output X.

    Args:
        accounts: A line for each sector: `code` (or the index), `output`, and `intermediate` or
            `value_added`. `label` is optional, and so is `source`, the title of where the line
            comes from. Without `final_demand`, that is output less intermediate sales.
        metadata: The table's title, country, year and unit.
        sheet: With `decimal` and `encoding`, how to read a file of accounts.
        output: Where to write the table, with `layout` and `force`, as for `write`.

    Returns:
        The table, with each cell's formula.

    Examples:
        >>> accounts = {"code": ["farm", "mill"], "output": [100, 300], "intermediate": [40, 120]}
        >>> nv.estimate_io(accounts)["farm", "mill"]
        30.0
    """
    given = as_side_table(accounts)
    if not isinstance(given, pd.DataFrame):
        given = io_from_accounts.read_accounts(Path(given), sheet)
    elif sheet is not None:
        raise ArgumentError("These accounts are not a file, so sheet= cannot apply to them.")
    return saved(io_from_accounts.estimate_io(given, metadata=metadata), output, layout)


@door
def supply_balance(
    table: Table,
    figures: SideTable,
    *,
    output: str | Path | None = None,
    force: bool = False,
    **options: Unpack[TableOptions],
) -> pd.DataFrame:
    """Work out supply, the import gap and value-added prices: equations 25 to 32 of Hodd (1974).

    Args:
        table: An input-output table.
        figures: A line for each sector, by `code` or index, with `value_added`, `demand`, `price`
            or `value_added_price`, `import_price` (1 by default), `duty` (0) and `elasticity`.
            Prices are 1 in the table's year.
        output: An xlsx, csv, json or md file to write the result to, with `force` as for `write`.
        options: Those of `read`.

    Returns:
        A line for each sector, by code. `value_added` gives `output` and `supply`, and with
        `demand` the `import_gap`. `price` gives `value_added_price`, or the other way round. An
        `elasticity` lets `imports` respond to their relative price.

    Examples:
        >>> accounts = {"code": ["farm", "mill"], "output": [100, 300], "intermediate": [40, 120]}
        >>> figures = {"code": ["farm", "mill"], "value_added": [120, 180]}
        >>> nv.supply_balance(nv.estimate_io(accounts), figures)["output"].round().tolist()
        [200.0, 300.0]
    """
    flows, given = as_sam(table, options), as_side_table(figures)
    if not isinstance(given, pd.DataFrame):
        given = supplying.read_figures(Path(given))
    result = supplying.supply_balance(flows, given)
    return shown(warned(result), lambda _: supply_document(flows, result), output)
