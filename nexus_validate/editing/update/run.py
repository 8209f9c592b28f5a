"""Carrying a SAM to a new year: its structure is kept, and its totals are the new year's."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from nexus_validate.aggregates.macro import require_macro
from nexus_validate.aggregates.named import aggregate_signs
from nexus_validate.balancing.balance import BalanceResult, balance_holding
from nexus_validate.balancing.control_table import with_control_table
from nexus_validate.balancing.controls import control_sums
from nexus_validate.balancing.methods import method_named
from nexus_validate.balancing.settings import BalanceSettings, load_settings
from nexus_validate.balancing.solver.linear import Matrix
from nexus_validate.balancing.solver.problem import KEPT, Sums
from nexus_validate.balancing.warnings import unit_warnings
from nexus_validate.building.formulas import Ledger
from nexus_validate.building.macro_accounts import Cell
from nexus_validate.building.rebalance import exactly_balanced, solver_warnings, with_ranges_moved
from nexus_validate.building.recipe.settings import is_recipe
from nexus_validate.checks.rules.control_totals import GivenControls
from nexus_validate.editing.update.macro_totals import NewTotals, new_totals
from nexus_validate.editing.update.recipe_figures import (
    RecipeFigures,
    figures_behind,
    read_recipe_figures,
)
from nexus_validate.editing.update.recipe_totals import recipe_totals
from nexus_validate.editing.update.scaling import grown, scaled_to
from nexus_validate.editing.update.signs import balanced_with_turns
from nexus_validate.model.errors import InputError, listing, warn
from nexus_validate.model.metadata import Metadata
from nexus_validate.model.sam import SAM
from nexus_validate.standards.detection import with_standard
from nexus_validate.standards.inference.needs import with_inferred_kinds


def update(
    sam: SAM,
    *,
    macro: SAM | str | Path | None = None,
    settings: str | Path | Mapping[str, Any] | None = None,
    year: int | None = None,
    tolerance: float | str | None = None,
    progress: Callable[[str], None] | None = None,
    controls: GivenControls | None = None,
) -> SAM:
    """Carry a SAM to new figures, keeping its structure wherever they are silent.

    `nv.update` describes the arguments and the result.
    """
    if sam.metadata.kind != "sam":
        raise InputError(
            f"Only a SAM can be updated, and this is of the kind '{sam.metadata.kind}'."
        )
    sam, chosen = with_standard(sam), with_control_table(load_settings(settings), controls)
    if macro is not None or any(control.aggregate for control in chosen.controls):
        sam = with_inferred_kinds(sam, "macro")
    about, gdp = None, None
    if macro is None:
        _warn_of_units(sam, chosen)
        prior, groups, held = grown(sam, chosen), np.zeros(0, dtype=np.int64), dict[Cell, float]()
    else:
        ledger, prefix = Ledger(), f"update{len(sam.lineage.steps)}"
        new, about = _new_totals(sam, macro, tolerance, ledger, prefix)
        unit_differs = _unit_differs(sam.metadata, about)
        (prior, groups, held), gdp = scaled_to(sam, new, ledger, prefix, unit_differs), new.gdp
        _warn_of_units(prior, chosen)

    def solve(table: SAM, method: str | None) -> BalanceResult:
        return balance_holding(
            table,
            groups,
            list(held.values()),
            names=[f"the new ({row}, {column})" for row, column in held],
            method=method,
            settings=chosen,
            progress=progress,
            further=None if gdp is None else _gdp_sum(table, gdp),
        )

    prior, balanced = balanced_with_turns(prior, solve)
    for text in solver_warnings(prior, balanced):
        warn(text)
    if sam.satellites:
        warn(f"The satellites are still the old year's: {listing(s.name for s in sam.satellites)}.")
    year = year or (about.year if about else None)
    return _redescribed(with_ranges_moved(prior, balanced.sam), about, year)


def _warn_of_units(sam: SAM, settings: BalanceSettings) -> None:
    sums = control_sums(sam, settings, method_named(settings.method))
    for text in unit_warnings(sums.names, sums.matrix @ sam.values, sums.targets):
        warn(text)


def _unit_differs(old: Metadata, new: Metadata) -> bool:
    """Whether the new figures state a unit that the SAM does not."""
    return bool(new.unit) and str(new.unit).casefold() not in (old.unit or "").casefold()


def _gdp_sum(sam: SAM, gdp: float) -> Sums:
    return Sums.of(Matrix(aggregate_signs(sam, "gdp")[None, :]), ["the new GDP"], KEPT, gdp)


def _new_totals(
    sam: SAM, macro: SAM | str | Path, tolerance: float | str | None, ledger: Ledger, prefix: str
) -> tuple[NewTotals, Metadata]:
    require_macro(sam, "Updating to a macro SAM")
    if not isinstance(macro, SAM) and not is_recipe(Path(macro)):
        raise InputError(f"{macro} is not a recipe. If it is a macro SAM, open it with read first.")
    given: SAM | RecipeFigures
    if isinstance(macro, SAM):
        given = macro
    else:
        has_transfers = bool(sam.select("@transfer", required=False).any())
        given = read_recipe_figures(Path(macro), by_transaction=has_transfers)
    if isinstance(given, SAM):
        given = with_inferred_kinds(given, "macro")
        given = figures_behind(given) or given
    if isinstance(given, RecipeFigures):
        return recipe_totals(sam, given, ledger, prefix), given.metadata
    require_macro(given, "Updating to a macro SAM")
    given = exactly_balanced(given, "The new macro SAM", tolerance)
    return new_totals(sam, given, ledger, prefix), given.metadata


def _redescribed(sam: SAM, about: Metadata | None, year: int | None) -> SAM:
    """The result is no longer the publication that it came from, and its citation says so."""
    old = sam.metadata
    new = about or replace(old, synthetic=False)
    carried = f"updated to {year}" if year else "updated"
    return sam.described(
        name=None,
        title=f"{old.title}, {carried}" if old.title else None,
        description=f"Has the structure of {old.original or old.title or 'an earlier SAM'}",
        year=year,
        currency=new.currency or old.currency,
        unit=new.unit or old.unit,
        synthetic=old.synthetic or new.synthetic,
    )
