"""The public functions that give multipliers: whole, in parts, and for prices."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

import pandas as pd

from nexus_validate.aggregates.people import EMPLOYMENT, POPULATION
from nexus_validate.analysis import decomposition
from nexus_validate.analysis import multipliers as multiplying
from nexus_validate.analysis import prices as pricing
from nexus_validate.analysis.closure import Closure
from nexus_validate.analysis.decomposition import Part
from nexus_validate.api.closure_options import ClosureOptions, closure_of, if_given, refuse_unused
from nexus_validate.api.door import door
from nexus_validate.api.files import Table
from nexus_validate.api.inputs import as_sam
from nexus_validate.api.result_warnings import warned
from nexus_validate.api.results import shown
from nexus_validate.api.satellites import GivenSatellite, GivenSatellites, gathered
from nexus_validate.formats.files.atomic import refuse_overwrite
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import Selector
from nexus_validate.reports import analysis as reports


@door
def multipliers(
    sam: Table,
    *,
    closure: Closure | None = None,
    activities: Selector | None = None,
    on: Selector | None = None,
    satellites: GivenSatellites = (),
    matrix: Part | None = None,
    decompose: bool = False,
    effect: str | None = None,
    groups: Sequence[Selector] | None = None,
    prices: bool = False,
    workbook: str | Path | None = None,
    population: GivenSatellite | None = None,
    output: str | Path | None = None,
    force: bool = False,
    **options: Unpack[ClosureOptions],
) -> pd.DataFrame:
    """Work out what one unit injected into each endogenous account does.

    An effect with the direct weights w is w'M, where M = (I - A)⁻¹.

    Args:
        sam: A SAM or an input-output table, a path to one, or a square DataFrame.
        closure: Which accounts respond.
        activities: The accounts whose totals add up to `output`.
        on: Accounts that each get a column of their own.
        satellites: Employment, emissions or the like: files, DataFrames or dicts of figures by
            code. The package's own count too, as does employment in the SAM's own workbook.
        matrix: Return this part of `multiplier_matrix` instead.
        decompose: Return what `decompose` does instead, for `effect` and `groups`.
        effect: The column to decompose.
        groups: The groups of a decomposition.
        prices: Return `price_multipliers` instead.
        workbook: An xlsx file to write, in which formulas give the effects of any typed shock.
        population: Each household's people, for that workbook's figures per head.
        output: A file to write the result to: xlsx, csv, json or md.
        force: Replace that file even if it is read-only, or somebody's work in it would be lost.
        options: The fields of a `Closure`, such as `exogenous`, and the options of `read`.

    Returns:
        One row per endogenous account, with its `label` and `kind`. A SAM gives `output`, `gdp`,
        `factor_income`, `household_income`, and the leakages `imports`, `paid_abroad`, `revenue`
        and `savings`. An input-output table gives `output`, `value_added`, `income`, their ratios
        to the direct effect, and the linkages `backward`, `forward` and `linkage`. Each satellite
        has a column. An undefined figure is NaN, and `reason` says why.

    Examples:
        >>> maize = nv.multipliers(sam).loc["cmaiz"]
        >>> round(float(maize[["imports", "paid_abroad", "revenue", "savings"]].sum()), 6)
        1.0
    """
    table, closure = as_sam(sam, options), closure_of(closure, options)
    given = {
        "on": on,
        "satellites": if_given(satellites),
        "activities": activities,
        "effect": effect,
    }
    given |= {"groups": groups, "decompose": decompose or None, "prices": prices or None}
    given |= {"workbook": workbook, "population": population}
    if matrix is not None:
        refuse_unused("with matrix=", given, "groups")
        return multiplier_matrix(table, matrix, closure=closure, groups=groups, output=output)
    if decompose:
        refuse_unused("with decompose=True", given, "decompose", "groups", "activities", "effect")
        return _decomposed(table, closure, groups, activities, effect or "output", output)
    if prices:
        refuse_unused("with prices=True", given, "prices")
        return price_multipliers(table, closure=closure, output=output)
    used = ["on", "satellites", "activities", "workbook", "population"]
    refuse_unused("without decompose=True", given, *used)
    if workbook is None:
        refuse_unused("without workbook=", {"population": population})
    wanted = (EMPLOYMENT,) if workbook is None else (EMPLOYMENT, POPULATION)
    beside = gathered(table, sam, satellites, population, wanted)
    result = multiplying.multipliers(
        table, closure=closure, activities=activities, on=on, satellites=beside.satellites
    )
    beside.state(result)
    if workbook is not None:
        from nexus_validate.api.multiplier_workbook import save_workbook

        refuse_overwrite(workbook, *beside.files)
        stated = save_workbook(table, Path(workbook), closure, activities, beside)
        result.attrs["warnings"] = list(dict.fromkeys([*result.attrs["warnings"], *stated]))
    return _per_unit(table, result, "Multipliers", output)


@door
def decompose(
    sam: Table,
    *,
    closure: Closure | None = None,
    groups: Sequence[Selector] | None = None,
    activities: Selector | None = None,
    effect: str = "output",
    output: str | Path | None = None,
    force: bool = False,
    **options: Unpack[ClosureOptions],
) -> pd.DataFrame:
    """Split each multiplier into four effects (Stone 1985).

    M = I + (M1 - I) + (M2 - I) M1 + (M3 - I) M2 M1

    Args:
        sam: A SAM or an input-output table, a path to one, or a square DataFrame.
        closure: Which accounts respond.
        groups: A selector for each group. By default production, factors and institutions.
        activities: The accounts whose totals add up to `output`.
        effect: The column of `multipliers` to split.
        output: A file to write the result to: xlsx, csv, json or md.
        force: Replace that file even if it is read-only, or somebody's work in it would be lost.
        options: The fields of a `Closure`, such as `exogenous`, and the options of `read`.

    Returns:
        One row per endogenous account. `injection`, `transfer`, `open_loop` and `closed_loop` add
        up to the column named by `effect`.

    Examples:
        >>> maize = nv.decompose(sam, effect="household_income").loc["cmaiz"]
        >>> bool(maize["open_loop"] > 0), round(abs(float(maize["transfer"])), 6)
        (True, 0.0)
    """
    table, closure = as_sam(sam, options), closure_of(closure, options)
    return _decomposed(table, closure, groups, activities, effect, output)


@door
def multiplier_matrix(
    sam: Table,
    part: Part = "inverse",
    *,
    closure: Closure | None = None,
    groups: Sequence[Selector] | None = None,
    output: str | Path | None = None,
    force: bool = False,
    **options: Unpack[ClosureOptions],
) -> pd.DataFrame:
    """Return the multiplier matrix, or one of its parts.

    M = (I - A)⁻¹ = M3 M2 M1. For an input-output table, M is the Leontief inverse.

    Args:
        sam: A SAM or an input-output table, a path to one, or a square DataFrame.
        part: `inverse` is M and `coefficients` is A. `m1`, `m2` and `m3` are Pyatt and Round's
            factors, and `transfer`, `open-loop` and `closed-loop` are Stone's terms.
        closure: Which accounts respond.
        groups: A selector for each group. By default production, factors and institutions.
        output: A file to write the result to: xlsx, csv, json or md.
        force: Replace that file even if it is read-only, or somebody's work in it would be lost.
        options: The fields of a `Closure`, such as `exogenous`, and the options of `read`.

    Returns:
        A row and a column for each endogenous account. A cell is the effect on its row of one unit
        injected into its column. An undefined column is NaN, and a warning says why.

    Examples:
        >>> bool(nv.multiplier_matrix(sam).loc["cmaiz", "cmaiz"] > 1)
        True
    """
    table, closure = as_sam(sam, options), closure_of(closure, options)
    result = decomposition.multiplier_matrix(table, part, closure=closure, groups=groups)
    return shown(warned(result), lambda _: reports.matrix_document(table, result, part), output)


@door
def price_multipliers(
    sam: Table,
    *,
    closure: Closure | None = None,
    output: str | Path | None = None,
    force: bool = False,
    **options: Unpack[ClosureOptions],
) -> pd.DataFrame:
    """Work out how prices rise when an account's own costs rise by 1% of its total.

    Δp = M'Δv, where Δv is the direct rise in cost for each unit.

    Args:
        sam: A SAM or an input-output table, a path to one, or a square DataFrame.
        closure: Which accounts respond.
        output: A file to write the result to: xlsx, csv, json or md.
        force: Replace that file even if it is read-only, or somebody's work in it would be lost.
        options: The fields of a `Closure`, such as `exogenous`, and the options of `read`.

    Returns:
        One row per endogenous account, with the percentage rise in `producer_prices`, weighted by
        output, and in `consumer_prices`, weighted by households' purchases.

    Examples:
        >>> bool(nv.price_multipliers(sam).loc["cpetr", "consumer_prices"] > 0)
        True
    """
    table = as_sam(sam, options)
    result = pricing.price_multipliers(table, closure=closure_of(closure, options))
    return _per_unit(table, result, "Price multipliers", output)


def _decomposed(
    sam: SAM,
    closure: Closure,
    groups: Sequence[Selector] | None,
    activities: Selector | None,
    effect: str,
    output: str | Path | None,
) -> pd.DataFrame:
    result = decomposition.decompose(
        sam, closure=closure, groups=groups, activities=activities, effect=effect
    )
    return _per_unit(sam, result, "Multipliers, decomposed", output)


def _per_unit(
    sam: SAM, result: pd.DataFrame, title: str, output: str | Path | None
) -> pd.DataFrame:
    return shown(
        warned(result),
        lambda brief: reports.multipliers_document(sam, result, title, brief),
        output,
    )
