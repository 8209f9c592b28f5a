"""One equation fitted to the history, by ordinary or two-stage least squares."""

from __future__ import annotations

import warnings
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg, stats

from nexus_validate.analysis.hodd.equation import Equation, series_in
from nexus_validate.analysis.hodd.equations import equations
from nexus_validate.analysis.hodd.history import History
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.wording import counted

# With a few dozen years, every predetermined series of the model would be more instruments than
# observations. These stand for its main outside influences.
INSTRUMENTS = ("1", "t", "log(R)", "log(NT)", "G", "PMI*(1 + MDI)")
# Residuals below this share of the dependent variable are floating-point dust.
EXACT = 1e-9
_SPARE_YEARS = 3


class NotEstimable(Exception):
    """The data do not allow this equation. The message says why."""


@dataclass(frozen=True, eq=False)
class Fit:
    """An equation's `coefficients` by term, its `residuals` by year, and its `statistics`."""

    equation: Equation
    coefficients: pd.DataFrame
    residuals: pd.Series[float]
    statistics: dict[str, Any]


def fit(equation: Equation, history: History, two_stage: bool, excluded: Collection[int]) -> Fit:
    """Estimate an equation on every year that has its data, but for the `excluded` ones."""
    instruments = _instruments(equation, history) if two_stage else {}
    terms = {term: history.term(term) for term in (equation.dependent, *equation.terms)}
    data = pd.DataFrame(terms | instruments).drop(index=list(excluded), errors="ignore")
    data = _usable_years(data, equation, history)
    y, x = data[equation.dependent], data[list(equation.terms)]
    if equation.kind == "fixed":
        none = pd.DataFrame(columns=["coefficient", "standard_error", "t", "p"], dtype=float)
        residuals = y - x.sum(axis=1)
        return Fit(equation, none, residuals, {"method": "none", **_statistics(y, residuals)})

    # Series differ in size by many orders, which would defeat the tests of rank.
    scale = _norms(x)
    if np.linalg.matrix_rank(x / scale, tol=1e-10) < x.shape[1]:
        raise NotEstimable("its terms are collinear in these years")
    result, projected = _least_squares(y, x / scale, data[list(instruments)])
    coefficients = pd.DataFrame(
        {"coefficient": result.params / scale, "standard_error": result.bse / scale}
    )
    residuals = y - x @ coefficients["coefficient"]
    statistics = _statistics(y, residuals)
    if _is_exact(y, residuals):
        coefficients = coefficients.assign(t=np.nan, p=np.nan)
    else:
        coefficients = coefficients.assign(t=result.tvalues, p=result.pvalues)
        statistics |= _serial_correlation(residuals, projected)
    method = "2sls" if instruments else "ols"
    return Fit(equation, coefficients, residuals, {"method": method, **statistics})


def _instruments(equation: Equation, history: History) -> dict[str, pd.Series[float]]:
    """Return the instruments, or none if no term is determined within the year."""
    endogenous = {e.series for e in equations() if e.simulated}
    joint = [
        term
        for term in equation.terms
        if any(lag == 0 and name in endogenous for name, lag in series_in(term))
    ]
    if not joint or equation.kind == "fixed":
        return {}
    outside = [term for term in (*equation.terms, *INSTRUMENTS) if term not in joint]
    found = {term: history.term(term) for term in outside if not history.lacking(term)}
    return found | {f"({term})[-1]": history.term(term).shift() for term in joint}


def _usable_years(data: pd.DataFrame, equation: Equation, history: History) -> pd.DataFrame:
    known = pd.concat([history.table[name].shift(lag) for name, lag in equation.uses], axis=1)
    own = data[[equation.dependent, *equation.terms]]
    undefined = known.notna().all(axis=1)[data.index] & ~own.abs().lt(np.inf).all(axis=1)
    if undefined.any():
        raise NotEstimable(
            f"it divides by zero or takes the logarithm of a value that is not positive, in "
            f"{listing(data.index[undefined], 4)}"
        )
    usable = data[data.abs().lt(np.inf).all(axis=1)]
    needed = data.shape[1] - 1 + _SPARE_YEARS
    if len(usable) < needed:
        raise NotEstimable(f"it needs {needed} years, and has {counted(len(usable), 'year')}")
    return usable


def _norms(table: pd.DataFrame) -> pd.Series[float]:
    return pd.Series(np.linalg.norm(table, axis=0), index=table.columns).replace(0.0, 1.0)


def _least_squares(
    y: pd.Series[float], x: pd.DataFrame, z: pd.DataFrame
) -> tuple[Any, pd.DataFrame]:
    """Return the fitted model, and the regressors as the instruments explain them."""
    try:
        from statsmodels.regression.linear_model import OLS
        from statsmodels.sandbox.regression.gmm import IV2SLS
    except ImportError:
        raise InputError(
            "The macro model needs statsmodels. Install nexus-validate with its extra `model`, as "
            'in pip install ".[model]".'
        ) from None
    with warnings.catch_warnings():
        # An exact fit has no t statistics, which the caller allows for.
        warnings.simplefilter("ignore", RuntimeWarning)
        if z.shape[1] == 0:
            result, projected = OLS(y, x).fit(), x
        else:
            # An orthonormal basis spans the same instruments, even where some are collinear.
            basis = linalg.orth(z / _norms(z), rcond=1e-10)
            projected = pd.DataFrame(basis @ (basis.T @ x.to_numpy()), x.index, x.columns)
            if np.linalg.matrix_rank(projected, tol=1e-10) < x.shape[1]:
                raise NotEstimable("the instruments do not identify it")
            result = IV2SLS(y, x, basis).fit()
        _ = result.tvalues, result.pvalues
    return result, projected


def _is_exact(y: pd.Series[float], residuals: pd.Series[float]) -> bool:
    return bool(np.linalg.norm(residuals) <= EXACT * np.linalg.norm(y))


def _statistics(y: pd.Series[float], residuals: pd.Series[float]) -> dict[str, Any]:
    # Centred even with no constant, so that rival forms are measured alike.
    spread = float(((y - y.mean()) ** 2).sum())
    return {
        "first_year": int(y.index[0]),
        "last_year": int(y.index[-1]),
        "years": len(y),
        "r_squared": 1 - float(residuals @ residuals) / spread if spread else np.nan,
        "root_mean_square_error": float(np.sqrt((residuals**2).mean())),
        "durbin_watson": np.nan,
        "breusch_godfrey_p": np.nan,
    }


def _serial_correlation(residuals: pd.Series[float], regressors: pd.DataFrame) -> dict[str, float]:
    """Test for first-order serial correlation. Lags go by year, since a year may be missing.

    Breusch and Godfrey's test, unlike Durbin and Watson's, holds with a lagged dependent variable.
    """
    last_year = residuals.reindex(residuals.index - 1).to_numpy()
    total = float(residuals @ residuals)
    design = np.column_stack([regressors, np.nan_to_num(last_year) / np.sqrt(total)])
    explained = design @ np.linalg.lstsq(design, residuals.to_numpy())[0]
    return {
        "durbin_watson": float(np.nansum((residuals.to_numpy() - last_year) ** 2)) / total,
        "breusch_godfrey_p": float(
            stats.chi2.sf(len(residuals) * (explained @ explained) / total, 1)
        ),
    }
