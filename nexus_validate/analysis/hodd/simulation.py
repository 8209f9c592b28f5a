"""Solving the estimated model year by year, for a baseline and a scenario."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import optimize

from nexus_validate.analysis.hodd.equation import Equation
from nexus_validate.analysis.hodd.equations import equations
from nexus_validate.analysis.hodd.estimation import Estimates
from nexus_validate.analysis.hodd.scenarios import changed
from nexus_validate.model.errors import DataError, InputError, listing
from nexus_validate.model.showing import Shown
from nexus_validate.standards.series import known_series

_SWEEPS = 200
_TOLERANCE = 1e-12
_ACCEPTED = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Shown):
    """The model's series by year: as observed, in the `baseline`, and in the `scenario`.

    With no changes, the scenario is the baseline.
    """

    history: pd.DataFrame
    baseline: pd.DataFrame
    scenario: pd.DataFrame
    changes: tuple[str, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class _Relation:
    equation: Equation
    coefficients: tuple[float, ...]
    residuals: dict[int, float]


def simulate_model(
    estimates: Estimates,
    changes: Sequence[str] | str = (),
    *,
    start: int | None = None,
    end: int | None = None,
    residuals: bool = False,
) -> Simulation:
    """Solve the model for each year in turn, feeding its own results into the next.

    `nv.simulate_model` describes the arguments and the result.
    """
    changes = (changes,) if isinstance(changes, str) else tuple(changes)
    relations, table = _relations(estimates, residuals), estimates.history.table
    uses = {use for relation in relations.values() for use in relation.equation.uses}
    exogenous = [n for n in known_series().index if n not in relations and n in dict(uses)]
    years = _years(table, uses, set(relations), start, end)
    baseline = _solve(relations, table, years, "baseline")
    scenario = baseline
    if changes:
        scenario = _solve(relations, changed(table, changes, exogenous, years), years, "scenario")
    shown = [name for name in known_series().index if name in relations or name in exogenous]
    history, baseline, scenario = (t.loc[list(years), shown] for t in (table, baseline, scenario))
    forms = [relation.equation.name for relation in relations.values() if relation.equation.form]
    notes = (
        "Each equation keeps its residuals, so the baseline is the history."
        if residuals
        else "The equations have no residuals, and each year builds on the model's own last year.",
        "Output is set by supply, so a change in demand alone moves imports and not GDP.",
        f"Forms: {listing(forms, 99)}.",
    )
    warnings = (*estimates.warnings, *_negative(baseline, scenario))
    return Simulation(history, baseline, scenario, changes, warnings, (*estimates.notes, *notes))


def _relations(estimates: Estimates, keep_residuals: bool) -> dict[str, _Relation]:
    relations, lacking = {}, []
    for series, equation in {e.series: e for e in equations() if e.simulated}.items():
        if equation.kind == "identity":
            relations[series] = _Relation(equation, (1.0,), {})
        elif (fit := estimates.chosen.get(series)) is None:
            lacking.append(series)
        else:
            weights = tuple(fit.coefficients["coefficient"]) or (1.0,)
            terms = zip(weights, fit.equation.terms, strict=True)
            # Worked out afresh, as the fit has none for the years that it left out.
            left_over = estimates.history.term(fit.equation.dependent) - sum(
                weight * estimates.history.term(term) for weight, term in terms
            )
            kept = left_over[np.isfinite(left_over) & keep_residuals]
            relations[series] = _Relation(
                fit.equation, weights, dict(zip(kept.index, kept, strict=True))
            )
    if lacking:
        raise DataError(
            f"The model cannot be solved without an equation for {listing(lacking, 12)}. "
            "`model estimate` lists the series that each one lacks."
        )
    return relations


def _years(
    table: pd.DataFrame,
    uses: set[tuple[str, int]],
    endogenous: set[str],
    start: int | None,
    end: int | None,
) -> range:
    """Return the years to solve, refusing any for which a figure is missing."""

    def missing(year: int, first: int) -> list[str]:
        """Name what `year` lacks, in a run that starts in `first`."""
        needed = [(n, year - lag) for n, lag in uses if n not in endogenous or year - lag < first]
        gaps = [(n, y) for n, y in needed if y not in table.index or np.isnan(table[n][y])]
        return [f"{name} in {when}" for name, when in sorted(gaps)]

    if start is None:
        start = min(table.index, key=lambda year: len(missing(year, year)))
    if end is None:
        end = max((y for y in table.index if y >= start and not missing(y, start)), default=start)
    if end < start:
        raise InputError(f"The simulation would end in {end}, before it starts in {start}.")
    for year in range(start, end + 1):
        if gaps := missing(year, start):
            raise DataError(f"{year} cannot be simulated: it needs {listing(gaps)}.")
    return range(start, end + 1)


def _solve(
    relations: dict[str, _Relation], given: pd.DataFrame, years: range, run: str
) -> pd.DataFrame:
    known = {
        int(year): dict(zip(given.columns, line, strict=True))
        for year, line in zip(given.index, given.to_numpy(), strict=True)
    }
    for year in years:
        with np.errstate(all="ignore"):
            _solve_year(relations, known, year, run)
    return pd.DataFrame.from_dict(known, orient="index").rename_axis("year")


def _solve_year(
    relations: dict[str, _Relation], known: dict[int, dict[str, np.float64]], year: int, run: str
) -> None:
    """Solve by Gauss-Seidel sweeps or, where those do not settle, by Powell's hybrid method."""
    now, names = known[year], list(relations)
    last = np.array([known[year - 1][name] for name in names])
    last[np.isnan(last)] = 1.0
    scale = np.maximum(np.abs(last), 1e-3)

    def sweep(values: NDArray[np.float64], in_turn: bool) -> NDArray[np.float64]:
        now.update(zip(names, values, strict=True))
        solved = np.empty(len(names))
        for k, (name, relation) in enumerate(relations.items()):
            solved[k] = relation.equation.solved(
                lambda series, lag: known[year - lag][series],
                relation.coefficients,
                relation.residuals.get(year, 0.0),
            )
            if in_turn:
                now[name] = solved[k]
        return solved

    def misses(scaled: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.asarray(sweep(scaled * scale, in_turn=False) / scale - scaled)

    values = last
    for _ in range(_SWEEPS):
        before, values = values, sweep(values, in_turn=True)
        if not np.max(np.abs(values - before) / np.maximum(scale, np.abs(values))) > _TOLERANCE:
            break
    if not np.max(np.abs(misses(values / scale))) <= _ACCEPTED:
        values = optimize.root(misses, last / scale, method="hybr", tol=_TOLERANCE).x * scale
    unmet = np.nan_to_num(np.abs(misses(values / scale)), nan=np.inf)
    if unmet.max() > _ACCEPTED:
        worst = [relations[names[k]].equation for k in np.argsort(-unmet) if unmet[k] > _ACCEPTED]
        named = (f"{e.name} ({e.number if e.number[:1].isdigit() else e.block})" for e in worst)
        raise DataError(
            f"The {run} does not converge in {year}. The equations furthest from holding are "
            f"{listing(named, 5)}. Try other forms, a smaller change, or an earlier end."
        )


def _negative(*runs: pd.DataFrame) -> list[str]:
    """Warn of results that the linear equations allow and an economy does not."""
    measures = known_series()["measure"]
    positive = measures.index[measures.isin(["price", "earnings", "employment"])]
    names = [n for n in runs[0] if n in positive or n == "C" or str(n)[0] in "KX"]
    below = pd.concat(runs)[names] < 0
    firsts = [
        f"{name} from {below.index[below[name]].min()}" for name in names if below[name].any()
    ]
    return [f"Negative, and so without meaning: {listing(firsts)}."] if firsts else []
