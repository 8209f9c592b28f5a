"""The public function that says how far rounding leaves each rate in doubt."""

from __future__ import annotations

from pathlib import Path
from typing import Unpack

import pandas as pd

from nexus_validate.aggregates import rates as ranges
from nexus_validate.aggregates.macro import refuse_transposed
from nexus_validate.api.door import door
from nexus_validate.api.files import Table
from nexus_validate.api.inputs import TableOptions, as_sam
from nexus_validate.api.result_warnings import warned
from nexus_validate.api.results import shown
from nexus_validate.reports.rates import rates_document


@door
def rates(
    sam: Table,
    *,
    output: str | Path | None = None,
    force: bool = False,
    **options: Unpack[TableOptions],
) -> pd.DataFrame:
    """Return every tax rate, margin rate and trade share, with the range that rounding allows.

        value = amount / base

    Args:
        sam: The SAM.
        output: An xlsx, csv, json or md file to write the result to, with `force` as for `write`.
        options: Those of `read`.

    Returns:
        A line for each `rate` and account (`code`) that has a printed cell for it, even a printed
        0. `value` is the `amount` over its `base` as the cells now stand, and NaN if the base is
        zero. Before the table was rounded, the rate lay between `low` and `high`, which are
        infinite where the base may have been next to nothing. It is `trusted` if that range
        reaches no further from its middle than half a percentage point, or a tenth of the rate.

    Examples:
        >>> bool(nv.rates(sam)["trusted"].all())
        True
    """
    table = as_sam(sam, options)
    refuse_transposed(table)
    found = ranges.rates(table)
    return shown(warned(found), lambda brief: rates_document(table, found, every=not brief), output)
