"""The public functions that describe a table: its summary, and its structural paths."""

from __future__ import annotations

from pathlib import Path
from typing import Unpack

import pandas as pd

from nexus_validate.aggregates.people import POPULATION
from nexus_validate.analysis import paths as structural
from nexus_validate.analysis import summary as summarising
from nexus_validate.analysis.closure import Closure
from nexus_validate.api.closure_options import ClosureOptions, closure_of
from nexus_validate.api.door import door
from nexus_validate.api.files import Table
from nexus_validate.api.inputs import TableOptions, as_sam
from nexus_validate.api.result_warnings import warned
from nexus_validate.api.results import shown
from nexus_validate.api.satellites import GivenSatellite, gathered
from nexus_validate.reports import analysis as reports


@door
def summary(
    sam: Table,
    *,
    population: GivenSatellite | None = None,
    tolerance: float | str | None = None,
    output: str | Path | None = None,
    force: bool = False,
    **options: Unpack[TableOptions],
) -> dict[str, pd.DataFrame]:
    """Describe the economy: GDP from both sides, production, trade and households.

    GDP = value added + taxes on production and products = C + G + I + exports - imports

    Args:
        sam: A SAM or an input-output table, a path to one, or a square DataFrame.
        population: Each household's people: a file, a dict or a DataFrame by code. By default,
            that of the package, or of a sheet in the SAM's own workbook.
        tolerance: The gap that an account may have, as for `check`.
        output: A file to write the result to: xlsx, csv, json or md.
        force: Replace that file even if it is read-only, or somebody's work in it would be lost.
        options: How to read the table, as for `read`.

    Returns:
        DataFrames by name. A SAM gives `gdp` (`side`, `label`, `value`, `share`), `macro`,
        `production` (`output`, `intermediate`, `value_added` and their ratios), `trade` (`exports`,
        `imports` and their shares), `household_income` and `household_spending` (a total, and the
        share of each source or use). A population adds `per_head` (`population`, `income`,
        `consumption`), with the Gini and Theil indices in its `attrs["inequality"]`. An
        input-output table gives `gdp`, `production`, and `growth` if growth rates are attached.

    Examples:
        >>> gdp = nv.summary(sam)["gdp"]["value"]
        >>> round(float(gdp["gdp"] / gdp["gdp-expenditure"]), 6)
        1.0
    """
    table = as_sam(sam, options)
    beside = gathered(table, sam, population=population, wanted=(POPULATION,))
    tables = summarising.summary(table, population=beside.population, tolerance=tolerance)
    beside.state(tables.get("per_head"))
    return shown(
        warned(tables), lambda brief: reports.summary_document(table, tables, brief), output
    )


@door
def paths(
    sam: Table,
    origin: str,
    destination: str,
    *,
    closure: Closure | None = None,
    top: int | None = 20,
    threshold: float = 0.0001,
    max_length: int = 8,
    output: str | Path | None = None,
    force: bool = False,
    **options: Unpack[ClosureOptions],
) -> pd.DataFrame:
    """List the paths along which an injection into one account reaches another.

    total = direct × multiplier. Over all paths, the totals add up to M[destination, origin]
    (Defourny and Thorbecke 1984).

    Args:
        sam: A SAM or an input-output table, a path to one, or a square DataFrame.
        origin: The account that gets the injection.
        destination: The account that feels it.
        closure: Which accounts respond.
        top: How many paths to list, or None for all that are found.
        threshold: The least direct influence to search for, as a share of the global influence.
        max_length: The most payments in a path.
        output: A file to write the result to: xlsx, csv, json or md.
        force: Replace that file even if it is read-only, or somebody's work in it would be lost.
        options: The fields of a `Closure`, such as `exogenous`, and the options of `read`.

    Returns:
        One row per `path`, the strongest first. `direct` is the product of its coefficients,
        `multiplier` adds the circuits that touch it, and `total` is its influence, with its
        `share` and `cumulative_share`. `attrs` has the `global_influence` and `unlisted_share`.

    Examples:
        >>> len(nv.paths(sam, "cmaiz", "hhd-f1", top=5))
        5
    """
    table = as_sam(sam, options)
    result = structural.paths(
        table,
        origin,
        destination,
        closure=closure_of(closure, options),
        top=top,
        threshold=threshold,
        max_length=max_length,
    )
    return shown(
        warned(result), lambda _: reports.paths_document(table, result, origin, destination), output
    )
