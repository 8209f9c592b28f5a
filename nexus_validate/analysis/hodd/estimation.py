"""Estimating every equation that the data allow, and choosing among rival forms."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from nexus_validate.analysis.hodd.equation import Equation
from nexus_validate.analysis.hodd.equations import equations
from nexus_validate.analysis.hodd.history import History, history_of
from nexus_validate.analysis.hodd.regression import EXACT, INSTRUMENTS, Fit, NotEstimable, fit
from nexus_validate.model.errors import DataError, InputError, did_you_mean, listing
from nexus_validate.model.sam import SAM
from nexus_validate.model.showing import Shown
from nexus_validate.standards.series import observations

# The paper leaves the years of Kenya's tripartite wage agreements out of these.
_LABOUR_MARKET = ("employment", "earnings")


@dataclass(frozen=True, eq=False, repr=False)
class Estimates(Shown):
    """The estimated model.

    `coefficients` has a line for each term, and `equations` the fit of each equation. `forms`
    compares rival forms on the years that they share, and marks those `chosen` for simulation.
    `not_estimated` gives each other equation, with the series that it `lacks` or another `reason`.
    """

    coefficients: pd.DataFrame
    equations: pd.DataFrame
    forms: pd.DataFrame
    not_estimated: pd.DataFrame
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    history: History = field(repr=False)
    chosen: Mapping[str, Fit] = field(repr=False)


def estimate_model(
    series: SAM,
    *,
    method: Literal["ols", "2sls"] = "ols",
    forms: Mapping[str, str] | None = None,
    exclude: Collection[int] = (),
) -> Estimates:
    """Estimate Hodd's model on annual series from `read_series`.

    `nv.estimate_model` describes the arguments and the result.
    """
    if method not in ("ols", "2sls"):
        raise InputError(f"The method is ols or 2sls, not '{method}'.")
    asked, history = _asked_forms(forms or {}), history_of(series)
    if outside := sorted(set(exclude) - set(history.table.index)):
        raise InputError(f"The series do not cover {listing(outside)}, so it cannot be left out.")
    fits, failed = [], []
    for equation in (e for e in equations() if e.kind != "identity"):
        lacks = _lacks(equation, history)
        try:
            if lacks:
                raise NotEstimable(f"it lacks {listing(lacks, 99)}")
            excluded = exclude if equation.block in _LABOUR_MARKET else ()
            fits.append(fit(equation, history, method == "2sls", excluded))
        except NotEstimable as reason:
            failed.append({**_naming(equation), "lacks": lacks, "reason": str(reason)})
    not_estimated = pd.DataFrame(failed, columns=[*_naming(equations()[0]), "lacks", "reason"])
    if not fits:
        nearest = min(failed, key=lambda line: len(line["lacks"]))
        raise DataError(
            f"No equation can be estimated. The nearest is {nearest['equation']}: "
            f"{nearest['reason']}."
        )
    compared, chosen = _choose(fits, asked, history, not_estimated)
    terms = [
        f.coefficients.reset_index(names="term").assign(equation=f.equation.name) for f in fits
    ]
    coefficients = pd.concat(terms, ignore_index=True)
    return Estimates(
        coefficients=coefficients[["equation", *coefficients.columns[:-1]]],
        equations=pd.DataFrame({**_naming(f.equation), **f.statistics} for f in fits),
        forms=compared,
        not_estimated=not_estimated,
        warnings=(*history.warnings, *_unsettled(chosen.values())),
        notes=_notes(series, history, method, exclude),
        history=history,
        chosen=chosen,
    )


def _naming(equation: Equation) -> dict[str, str]:
    return {"equation": equation.name, "block": equation.block, "number": equation.number}


def _unsettled(fits: Iterable[Fit]) -> Iterator[str]:
    """Warn of a partial adjustment that moves away from its target, and not towards it."""
    for found in fits:
        own = found.coefficients["coefficient"].get(f"{found.equation.series}[-1]", 0)
        if abs(own) >= 1:
            yield (
                f"{found.equation.name} has the coefficient {own:.4g} on its own last year, so it "
                "never settles: it describes a trend, and no adjustment to a desired level."
            )


def _lacks(equation: Equation, history: History) -> list[str]:
    lacks = history.lacking(" ".join((equation.dependent, *equation.terms)))
    # Imports that are only the gap itself say nothing about how they respond to prices.
    if equation.kind == "estimated" and equation.series not in {*history.given, *lacks}:
        lacks.insert(0, equation.series)
    return lacks


def _asked_forms(forms: Mapping[str, str]) -> dict[str, str]:
    """Return the form asked for each series. A series' own entry overrides its block's."""
    rivals = [e for e in equations() if e.form and e.simulated]
    asked: dict[str, str] = {}
    for key, form in sorted(forms.items(), key=lambda item: item[0].isupper()):
        named = [e for e in rivals if key in (e.series, e.block)]
        if not named:
            known = dict.fromkeys(name for e in rivals for name in (e.block, e.series))
            blocks = listing(dict.fromkeys(e.block for e in rivals))
            hint = did_you_mean(key, known) or f" These have: {blocks}."
            raise InputError(f"'{key}' has no other forms.{hint}")
        if form not in {e.form for e in named}:
            known = dict.fromkeys(e.form for e in named)
            raise InputError(f"'{key}' has no form '{form}'. Its forms are {listing(known)}.")
        asked |= {e.series: form for e in named}
    return asked


def _choose(
    fits: list[Fit], asked: Mapping[str, str], history: History, failed: pd.DataFrame
) -> tuple[pd.DataFrame, dict[str, Fit]]:
    reasons = dict(zip(failed["equation"], failed["reason"], strict=True))
    for name in (f"{series} {form}" for series, form in asked.items()):
        if name in reasons:
            raise DataError(f"The equation {name} was asked for, but {reasons[name]}.")
    lines, chosen = [], {}
    for series in dict.fromkeys(f.equation.series for f in fits):
        rivals = {f.equation.form: f for f in fits if f.equation.series == series}
        shared = pd.DataFrame({form: f.residuals for form, f in rivals.items()}).dropna()
        if len(rivals) == 1 or shared.empty:
            chosen[series] = rivals[asked.get(series, next(iter(rivals)))]
            continue
        errors, years = np.sqrt((shared**2).mean()), len(shared)
        # Among exact fits, dust must not decide: the form with fewer coefficients wins.
        floor = EXACT * history.table[series].abs().max() or EXACT
        sizes = pd.Series({form: len(f.coefficients) for form, f in rivals.items()})
        schwarz = 2 * years * np.log(errors.clip(lower=floor)) + sizes * np.log(years)
        best = asked.get(series, str(schwarz.idxmin()))
        chosen[series] = rivals[best]
        lines += [
            (series, form, years, errors[form], schwarz[form], form == best) for form in rivals
        ]
    columns = ["series", "form", "years", "root_mean_square_error", "schwarz", "chosen"]
    return pd.DataFrame(lines, columns=columns), chosen


def _notes(series: SAM, history: History, method: str, exclude: Collection[int]) -> tuple[str, ...]:
    years, cited = history.table.index, set(observations(series)["source"])
    notes = [
        "The series are synthetic: they describe no real economy." * series.metadata.synthetic,
        f"The series run from {years[0]} to {years[-1]}, and the estimates speak for those years "
        f"only. The trend t is 0 in {years[0]}.",
        *(
            f"Source: {source.title}. {source.note or ''}".strip()
            for source in series.lineage.sources
            if source.id in cited
        ),
    ]
    if method == "2sls":
        available = [term for term in INSTRUMENTS if not history.lacking(term)]
        notes.append(
            "Instruments: an equation's own predetermined terms, last year's value of each other "
            f"term, and {listing(available)}. With no other term, it is estimated by OLS."
        )
    if exclude:
        notes.append(f"Employment and earnings leave out {listing(sorted(exclude))}.")
    return tuple(filter(None, notes))
