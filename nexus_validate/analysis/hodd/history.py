"""Checked series as one table by year, completed by the model's identities."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nexus_validate.analysis.hodd.equation import evaluate, series_in
from nexus_validate.analysis.hodd.equations import depreciation_rates, equations
from nexus_validate.checks.rules.series import series_findings
from nexus_validate.model.errors import DataError, listing
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount, counted
from nexus_validate.standards.series import known_series, observations

# How far a given series may lie from its identity, as rounding would put it, without a warning.
_AGREEMENT = 0.005


@dataclass(frozen=True, eq=False)
class History:
    """A column for each of the model's series, by year, with NaN where nothing is known.

    `given` names the series that came as data, and not from an identity.
    """

    table: pd.DataFrame
    given: frozenset[str]
    warnings: tuple[str, ...]

    def term(self, term: str) -> pd.Series[float]:
        """Work out a term for every year."""
        return _term(self.table, term)

    def lacking(self, term: str) -> list[str]:
        """Name the series that a term needs and that have no figure at all."""
        names = dict.fromkeys(name for name, _ in series_in(term))
        return [name for name in names if self.table[name].isna().all()]


def history_of(series: SAM) -> History:
    """Check the series, and derive those that the identities define."""
    findings = series_findings(series)
    if errors := [finding for finding in findings if finding.severity == "error"]:
        raise DataError(f"The series have {counted(len(errors), 'fault')}.", errors)
    lines = observations(series).astype({"year": int})
    if lines.empty:
        raise DataError("The package holds no figures.")
    years = pd.RangeIndex(lines["year"].min(), lines["year"].max() + 1, name="year")
    table = lines.pivot(index="year", columns="series", values="value")
    table = table.reindex(index=years, columns=known_series().index)
    table["t"] = np.arange(len(years), dtype=float)
    warnings = [finding.message for finding in findings if finding.rule != "unsourced-series"]
    table, disagreements = _completed(table)
    return History(
        table, frozenset(lines["series"]), (*warnings, *disagreements, *_wage_share_warning(table))
    )


def _term(table: pd.DataFrame, term: str) -> pd.Series[float]:
    def lookup(name: str, lag: int) -> Any:
        return table[name].shift(lag).to_numpy()

    with np.errstate(all="ignore"):
        return pd.Series(evaluate(term, lookup), index=table.index, dtype=float)


def _completed(given: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Apply each identity wherever its inputs are known. Elsewhere a given figure stands."""
    table = given.copy()
    for rate, term in depreciation_rates().items():
        table[rate] = table[rate].fillna(_finite(_term(table, term))).ffill()
    identities = {e.series: e.terms[0] for e in equations() if e.kind == "identity"}
    # Where imports are not given, they are the gap (29).
    unobserved = {
        e.series: e.terms[0]
        for e in equations()
        if e.kind == "fixed" and given[e.series].isna().all()
    }
    # A stock builds on last year's, so it takes a round for each year.
    for _ in range(len(table) + len(identities)):
        before = table.copy()
        for name, term in (identities | unobserved).items():
            table[name] = _finite(_term(table, term)).fillna(table[name])
        if table.equals(before):
            break
    disagreements = []
    for name, term in identities.items():
        apart = (given[name] - table[name]).abs() > _AGREEMENT * table[name].abs()
        if apart.any():
            year = table.index[apart][0]
            disagreements.append(
                f"{name} is given, but does not equal {term} in {listing(table.index[apart], 3)} "
                f"({amount(given[name][year])} against {amount(table[name][year])}). The identity "
                "is used."
            )
    return table, disagreements


def _finite(values: pd.Series[float]) -> pd.Series[float]:
    return values.where(np.isfinite(values))


def _wage_share_warning(table: pd.DataFrame) -> list[str]:
    share = _term(table, "W/(V - VT)").dropna()
    if share.empty or 0.02 < share.median() < 1:
        return []
    return [
        f"Wages are {amount(share.median(), 3)} times monetary GDP. Employment times earnings "
        "should be in the unit of value added."
    ]
