"""The public functions that analyse a table: its summary, multipliers, shocks and paths."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from nexus_validate.analysis import decomposition, shocks
from nexus_validate.analysis import multipliers as multiplying
from nexus_validate.analysis import paths as structural
from nexus_validate.analysis import prices as pricing
from nexus_validate.analysis import summary as summarising
from nexus_validate.analysis.closure import Closure
from nexus_validate.analysis.decomposition import Part
from nexus_validate.analysis.shocks import Changes
from nexus_validate.api.door import door
from nexus_validate.api.files import Table
from nexus_validate.api.inputs import TableOptions, as_sam
from nexus_validate.api.results import shown
from nexus_validate.formats.satellites import read_population, read_satellites
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.metadata import Satellite
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import Selector
from nexus_validate.reports import analysis as reports

GivenSatellite = Satellite | str | Path


class ClosureOptions(TableOptions, total=False):
    """The fields of a `Closure`, beside the options of `read`."""

    exogenous: Selector | None
    constrained: Selector | None
    type_ii: bool
    income: Selector | None
    consumption: Selector | None
    propensity: float | None
    tolerance: float | str | None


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
    """Describe the economy: GDP from both sides, production, trade and households."""
    table = as_sam(sam, options)
    if isinstance(population, str | Path):
        population = read_population(population, table)
    tables = summarising.summary(table, population=population, tolerance=tolerance)
    return shown(tables, lambda brief: reports.summary_document(table, tables, brief), output)


@door
def multipliers(
    sam: Table,
    *,
    closure: Closure | None = None,
    activities: Selector | None = None,
    on: Selector | None = None,
    satellites: GivenSatellite | Iterable[GivenSatellite] = (),
    matrix: Part | None = None,
    decompose: bool = False,
    effect: str | None = None,
    groups: Sequence[Selector] | None = None,
    prices: bool = False,
    output: str | Path | None = None,
    force: bool = False,
    **options: Unpack[ClosureOptions],
) -> pd.DataFrame:
    """Work out the multipliers of a SAM or an input-output table."""
    table, closure = as_sam(sam, options), _closure(closure, options)
    beside = _satellites(satellites, table)
    given = {"on": on, "satellites": beside or None, "activities": activities, "effect": effect}
    given |= {"groups": groups, "decompose": decompose or None, "prices": prices or None}
    if matrix is not None:
        _refuse_unused("with matrix=", given, "groups")
        return multiplier_matrix(table, matrix, closure=closure, groups=groups, output=output)
    if decompose:
        _refuse_unused("with decompose=True", given, "decompose", "groups", "activities", "effect")
        return _decomposed(table, closure, groups, activities, effect or "output", output)
    if prices:
        _refuse_unused("with prices=True", given, "prices")
        return price_multipliers(table, closure=closure, output=output)
    _refuse_unused("without decompose=True", given, "on", "satellites", "activities")
    result = multiplying.multipliers(
        table, closure=closure, activities=activities, on=on, satellites=beside
    )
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
    """Split each multiplier into four effects."""
    table, closure = as_sam(sam, options), _closure(closure, options)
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
    """Return the multiplier matrix, or one of its parts."""
    table, closure = as_sam(sam, options), _closure(closure, options)
    result = decomposition.multiplier_matrix(table, part, closure=closure, groups=groups)
    return shown(result, lambda _: reports.matrix_document(table, result, part), output)


@door
def price_multipliers(
    sam: Table,
    *,
    closure: Closure | None = None,
    output: str | Path | None = None,
    force: bool = False,
    **options: Unpack[ClosureOptions],
) -> pd.DataFrame:
    """Work out the price multipliers."""
    table = as_sam(sam, options)
    result = pricing.price_multipliers(table, closure=_closure(closure, options))
    return _per_unit(table, result, "Price multipliers", output)


@door
def shock(
    sam: Table,
    changes: Changes,
    *,
    closure: Closure | None = None,
    payer: Selector | None = None,
    activities: Selector | None = None,
    satellites: GivenSatellite | Iterable[GivenSatellite] = (),
    prices: bool = False,
    output: str | Path | None = None,
    force: bool = False,
    **options: Unpack[ClosureOptions],
) -> pd.DataFrame:
    """Work out the effects of a change in demand, or in costs."""
    table, closure = as_sam(sam, options), _closure(closure, options)
    beside = _satellites(satellites, table)
    if prices:
        unused = {"payer": payer, "satellites": beside or None, "activities": activities}
        _refuse_unused("with prices=True", unused)
        return price_shock(table, changes, closure=closure, output=output)
    result = shocks.shock(
        table, changes, closure=closure, payer=payer, activities=activities, satellites=beside
    )
    return shown(
        result, lambda brief: reports.shock_document(table, result, "Demand shock", brief), output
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
) -> pd.DataFrame:
    """Work out the effects of a change in costs."""
    table = as_sam(sam, options)
    result = pricing.price_shock(table, costs, closure=_closure(closure, options))
    return shown(
        result, lambda brief: reports.shock_document(table, result, "Cost shock", brief), output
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
    """List the paths along which an injection into one account reaches another."""
    table = as_sam(sam, options)
    result = structural.paths(
        table,
        origin,
        destination,
        closure=_closure(closure, options),
        top=top,
        threshold=threshold,
        max_length=max_length,
    )
    return shown(
        result, lambda _: reports.paths_document(table, result, origin, destination), output
    )


def _closure(closure: Closure | None, options: Mapping[str, Any]) -> Closure:
    """A keyword overrules the same field of the closure."""
    given = {f.name: options[f.name] for f in fields(Closure) if options.get(f.name) is not None}
    return replace(closure or Closure(), **given)


def _satellites(given: GivenSatellite | Iterable[GivenSatellite], sam: SAM) -> list[Satellite]:
    each = [given] if isinstance(given, GivenSatellite) else given
    found = ([one] if isinstance(one, Satellite) else read_satellites(one, sam) for one in each)
    return [satellite for several in found for satellite in several]


def _refuse_unused(purpose: str, given: Mapping[str, object], *used: str) -> None:
    if unused := [f"{k}=" for k, value in given.items() if value is not None and k not in used]:
        raise InputError(f"{listing(unused)} cannot be used {purpose}.")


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
        result, lambda brief: reports.multipliers_document(sam, result, title, brief), output
    )
