"""The lines of a recipe's shares, sorted into the macro cells that they spread."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from nexus_validate.building.formulas import Term
from nexus_validate.building.macro_accounts import ACCOUNTS, PARTS, Cell
from nexus_validate.building.problems import Spot
from nexus_validate.building.recipe.accounts import RecipeAccounts, Scope, is_coded
from nexus_validate.building.recipe.settings import Measure
from nexus_validate.building.recipe.table_figures import COSTS
from nexus_validate.building.recipe.tables import Inputs, Line
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.precision import allowance, rounding_units

MEASURES = get_args(Measure)
# What the shares of one whole add up to.
WHOLES = {"share": 1.0, "percent": 100.0}


@dataclass(frozen=True)
class Share:
    """One line: the accounts of its row and of its column, and its figure in some `measure`."""

    scopes: tuple[Scope, Scope]
    term: Term
    measure: str
    spot: Spot


def read_shares(inputs: Inputs, chart: RecipeAccounts) -> tuple[dict[Cell, list[Share]], set[Cell]]:
    """Return the lines of each macro cell, and the cells that a faulty line may have been for."""
    found: dict[Cell, list[Share]] = {}
    spoilt: set[Cell] = set()
    for line in inputs.tables["shares"]:
        scopes, faults = _scopes(line, chart), len(inputs.problems)
        for fault in (s for s in scopes if isinstance(s, str)):
            # A matrix repeats each code along a whole row or column.
            inputs.problems.add(Spot(line.spot.file) if line.spot.address else line.spot, fault)
        for text in (line["row"], line["column"]):
            chart.check_revision(text, line["label"] or line["place"], line.spot)
        measure = line["measure"].casefold()
        if line.blank:
            inputs.problems.add(line.spot, f"({line['row']}, {line['column']}) has no figure.")
        if measure not in MEASURES:
            message = f"The measure is '{measure}', and must be one of {listing(MEASURES)}."
            inputs.problems.add(line.spot, message)
        row, column = scopes
        if isinstance(row, str) or isinstance(column, str) or len(inputs.problems) > faults:
            sides = [list(chart.members) if isinstance(s, str) else [s.macro] for s in scopes]
            spoilt.update((r, c) for r in sides[0] for c in sides[1])
            continue
        cell = (row.macro, column.macro)
        if cell not in PARTS and not set(cell) <= ACCOUNTS.keys():
            message = "value-added is a row over activities, and private-consumption a column."
            inputs.problems.add(line.spot, message)
            continue
        where = f"{line['row']}:{line['column']}"
        label = f"{measure.capitalize()} for ({line['row']}, {line['column']})"
        term = inputs.figure(line, f"{measure}:{where}", label)
        found.setdefault(cell, []).append(Share((row, column), term, measure, line.spot))
    return found, spoilt


def _scopes(line: Line, chart: RecipeAccounts) -> list[Scope | str]:
    """Read a line's row and column, giving the fault in place of one that cannot be read."""
    found: list[Scope | str] = []
    for text in (line["row"], line["column"]):
        # An ISIC code is a commodity, except in the column of something that activities pay.
        row = found[0] if found else ""
        of_activities = isinstance(row, Scope) and row.macro in (*COSTS, "com") and is_coded(text)
        try:
            found.append(chart.scope(text, "act" if of_activities else "com"))
        except InputError as error:
            found.append(str(error))
    return found


def adds_up(values: Sequence[float], whole: float) -> bool:
    """Whether shares make a whole, but for their rounding and at most 2% of it.

    Shares such as 0.5 and 0.4 are taken to be exact to a hundredth of the whole.
    """
    given = np.array(values, dtype=float)
    if np.isnan(given).any() or math.isnan(whole):
        return True
    bounds = np.minimum(rounding_units(given), abs(whole) / 100) / 2
    sums = (np.array([part.sum()]) for part in (bounds, bounds**2 / 3, np.abs(given)))
    return bool(abs(given.sum() - whole) <= min(allowance(*sums)[0], 0.02 * abs(whole)))
