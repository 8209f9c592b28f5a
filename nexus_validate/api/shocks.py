"""The public functions that work out a change in demand, or in costs."""

from __future__ import annotations

from pathlib import Path
from typing import Unpack

from nexus_validate.analysis import prices as pricing
from nexus_validate.analysis import shocks
from nexus_validate.analysis.closure import Closure
from nexus_validate.analysis.shock_result import ShockResult
from nexus_validate.analysis.shocks import Changes
from nexus_validate.api.closure_options import ClosureOptions, closure_of, if_given, refuse_unused
from nexus_validate.api.door import door
from nexus_validate.api.files import Table
from nexus_validate.api.inputs import as_sam
from nexus_validate.api.result_warnings import warned
from nexus_validate.api.results import shown
from nexus_validate.api.satellites import GivenSatellite, GivenSatellites, gathered
from nexus_validate.model.selectors import Selector
from nexus_validate.reports import analysis as reports


@door
def shock(
    sam: Table,
    changes: Changes,
    *,
    closure: Closure | None = None,
    payer: Selector | None = None,
    activities: Selector | None = None,
    satellites: GivenSatellites = (),
    population: GivenSatellite | None = None,
    prices: bool = False,
    output: str | Path | None = None,
    force: bool = False,
    **options: Unpack[ClosureOptions],
) -> ShockResult:
    """Work out the effects of a change in demand on output, GDP, jobs and incomes.

    Δy = MΔx, where M = (I - A)⁻¹ and Δx is the change in what exogenous accounts pay.

    Args:
        sam: A SAM or an input-output table, a path to one, or a square DataFrame.
        changes: An amount, or a percentage such as "10%", for each selector. On endogenous
            accounts, a percentage is of what the exogenous accounts pay them, and an amount is
            shared by their size. On an exogenous account, either scales all that it pays. On a
            constrained account, either changes its supply, unless `payer` is given.
        closure: Which accounts respond.
        payer: Change only what these exogenous accounts pay, such as exports with `row`.
        activities: The accounts whose totals add up to `output`.
        satellites: Employment, emissions or the like: files, DataFrames or dicts of figures by
            code. The package's own count too, as does employment in the SAM's own workbook.
        population: Each household's people, given or found in the same ways.
        prices: Return `price_shock` instead.
        output: A file to write the result to: xlsx, csv, json or md.
        force: Replace that file even if it is read-only, or somebody's work in it would be lost.
        options: The fields of a `Closure`, such as `exogenous`, and the options of `read`.

    Returns:
        One row per endogenous account: `label`, `kind`, `injection`, `base`, `change` and
        `percent`. Its attributes `totals`, `jobs`, `jobs_by_labour`, `households`, `inequality`
        and `unmet_demand` are further tables.

    Examples:
        >>> result = nv.shock(sam, {"ccoff": "-20%"}, payer="row", constrained="cmaiz")
        >>> bool(result.totals.loc["gdp", "change"] < 0)
        True
        >>> result.jobs["change"].idxmin()
        'acoff'
    """
    table, closure = as_sam(sam, options), closure_of(closure, options)
    if prices:
        unused = {"payer": payer, "satellites": if_given(satellites), "activities": activities}
        refuse_unused("with prices=True", unused | {"population": population})
        return price_shock(table, changes, closure=closure, output=output)
    beside = gathered(table, sam, satellites, population)
    result = shocks.shock(
        table,
        changes,
        closure=closure,
        payer=payer,
        activities=activities,
        satellites=beside.satellites,
    )
    beside.state(result)
    return shown(
        warned(result),
        lambda brief: reports.shock_document(table, result, "Demand shock", brief),
        output,
    )


@door
def price_shock(
    sam: Table,
    costs: Changes,
    *,
    closure: Closure | None = None,
    output: str | Path | None = None,
    force: bool = False,
    **options: Unpack[ClosureOptions],
) -> ShockResult:
    """Work out the effects of a change in costs on prices.

    Δp = M'Δv, where Δv is the direct rise in cost for each unit.

    Args:
        sam: A SAM or an input-output table, a path to one, or a square DataFrame.
        costs: A percentage such as "10%", or an amount, for each selector. An endogenous account's
            costs rise by that much of its total. An exogenous account, such as a tax or the world,
            costs that much more to those who pay it.
        closure: Which accounts respond.
        output: A file to write the result to: xlsx, csv, json or md.
        force: Replace that file even if it is read-only, or somebody's work in it would be lost.
        options: The fields of a `Closure`, such as `exogenous`, and the options of `read`.

    Returns:
        One row per endogenous account, with its direct rise in `cost` and its rise in `price`, in
        per cent. Its attribute `totals` has the `percent` rise in producer and consumer prices.

    Examples:
        >>> list(nv.price_shock(sam, {"row": "10%"}).totals.index)
        ['producer_prices', 'consumer_prices']
    """
    table = as_sam(sam, options)
    result = pricing.price_shock(table, costs, closure=closure_of(closure, options))
    return shown(
        warned(result),
        lambda brief: reports.shock_document(table, result, "Cost shock", brief),
        output,
    )
