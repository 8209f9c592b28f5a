"""Each method against a published optimum, a hand calculation, or SciPy's general solver."""

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import kl_div, rel_entr

import nexus_validate as nv
from tests.balancing.tables import balanced, grid_of, sam_of

# Older versions of SLSQP, the peer, say when they clip a step.
pytestmark = pytest.mark.filterwarnings("ignore:Values in x were outside bounds:RuntimeWarning")

PRIOR = np.array([[0, 9.0, 4, 2], [7, 1, 0, 6], [5, 3, 0, -1], [2, 3, 4, 0]])
ROWS, COLUMNS = np.nonzero(PRIOR)
CELLS = PRIOR[ROWS, COLUMNS]
ACROSS, DOWN = np.eye(4)[ROWS].T, np.eye(4)[COLUMNS].T
# The first row less the cell (b, a): 15 - 7 in the prior.
SIGNS = (ROWS == 0) - 1.0 * ((ROWS == 1) & (COLUMNS == 0))
CONTROL = {"add": [["a", "*"]], "subtract": [["b", "a"]], "value": 7.5}
POINTS = {
    3: ([-3, 0, 3], np.array([1, 16, 1]) / 18),
    5: ([-3, -1.5, 0, 1.5, 3], np.array([1, 32, 96, 32, 1]) / 162),
    7: ([-3, -2, -1, 0, 1, 2, 3], np.ones(7) / 7),
}


def slsqp(objective, start, equations, low=None):
    found = minimize(
        objective,
        start,
        method="SLSQP",
        bounds=[(low, None)] * len(start),
        constraints={"type": "eq", "fun": equations},
        options={"ftol": 1e-13, "maxiter": 500},
    )
    assert np.abs(equations(found.x)).max() < 1e-8
    return found


def assert_same(result, objective, cells):
    assert result.objective == pytest.approx(objective, rel=1e-6)
    np.testing.assert_allclose(grid_of(result)[ROWS, COLUMNS], cells, rtol=2e-4)


@pytest.mark.parametrize(
    ("method", "value", "objective"),
    [("entropy", 0.3, 0.4), ("least-squares", 0.18, 0.64), ("gras", 0.5, np.log(5 / 3))],
)
def test_two_accounts_meet_at_the_geometric_harmonic_or_plain_mean(method, value, objective):
    result = balanced(sam_of([[0, 0.9], [0.1, 0]]), method=method)
    np.testing.assert_allclose(grid_of(result), [[0, value], [value, 0]], rtol=1e-12)
    assert result.objective == pytest.approx(objective, rel=1e-12)


@pytest.mark.parametrize("method", ["entropy", "least-squares"])
def test_a_control_a_fixed_cell_and_reliability_agree_with_scipy(method):
    weights = np.abs(CELLS) * np.where(ROWS == 3, 4, 1)
    fixed = np.flatnonzero((ROWS == 2) & (COLUMNS == 1))
    distance = (lambda z: kl_div(z, 1)) if method == "entropy" else (lambda z: (z - 1) ** 2)
    found = slsqp(
        lambda z: weights @ distance(z),
        np.ones(len(CELLS)),
        lambda z: np.r_[
            ((ACROSS - DOWN) @ (z * CELLS))[1:], SIGNS @ (z * CELLS) - 7.5, z[fixed] - 1
        ],
        low=1e-9,
    )
    rules = [{"rows": "d", "reliability": 4}, {"rows": "c", "columns": "b", "fixed": True}]
    result = balanced(
        sam_of(PRIOR), method=method, settings={"cells": rules, "controls": [CONTROL]}
    )
    assert_same(result, found.fun, found.x * CELLS)
    assert result.sam.value("c", "b") == 3


@pytest.mark.parametrize("method", ["entropy", "least-squares"])
def test_errors_on_cells_totals_and_a_control_agree_with_scipy(method):
    totals = np.array([15.0, 15, 8, 8])

    def objective(z):
        x = z * CELLS
        misses = np.r_[(SIGNS @ x - 7.5) / (0.02 * 7.5), (ACROSS @ x - totals) / (0.05 * totals)]
        if method == "entropy":
            return kl_div(z, 1).sum() / 0.1**2 + misses @ misses / 2
        return ((z - 1) ** 2).sum() / 0.1**2 + misses @ misses

    found = slsqp(
        objective, np.ones(len(CELLS)), lambda z: ((ACROSS - DOWN) @ (z * CELLS))[1:], 1e-9
    )
    settings = {
        "cells": [{"error": 0.1}],
        "totals": {"values": dict(zip("abcd", totals, strict=True)), "error": 0.05},
        "controls": [{**CONTROL, "error": 0.02}],
    }
    assert_same(
        balanced(sam_of(PRIOR), method=method, settings=settings), found.fun, found.x * CELLS
    )


@pytest.mark.parametrize(
    ("on_cells", "on_totals", "on_control", "coefficients"),
    [(3, 7, 5, []), (3, 7, 5, ["a", "d"]), (5, 3, 7, ["a", "b", "c", "d"]), (7, 5, 3, ["b"])],
)
def test_supports_agrees_with_scipy_on_the_weights_themselves(
    on_cells, on_totals, on_control, coefficients
):
    """Kiringai and others (2007), equations 1 to 10, with no weight eliminated."""
    errors = [POINTS[k] for k in [on_cells] * len(CELLS) + [on_totals] * 4 + [on_control]]
    start = np.concatenate([prior for _, prior in errors])
    whose = np.repeat(np.arange(len(errors)), [len(prior) for _, prior in errors])
    points = np.concatenate([support for support, _ in errors])
    shares = np.isin(np.array(list("abcd"))[COLUMNS], coefficients)

    def unpacked(weights):
        e = np.bincount(whose, weights * points)
        totals = (ACROSS + DOWN) @ CELLS / 2 * (1 + 0.05 * e[-5:-1])
        as_share = CELLS / (DOWN @ CELLS)[COLUMNS] * np.exp(0.2 * e[:-5]) * totals[COLUMNS]
        cells = np.where(shares, as_share, CELLS + 0.2 * np.abs(CELLS) * e[:-5])
        return cells, totals, 7.5 * (1 + 0.03 * e[-1])

    def equations(weights):
        x, totals, control = unpacked(weights)
        sums = (ACROSS @ x - totals)[1:], DOWN @ x - totals, SIGNS @ x - control
        return np.r_[*sums, np.bincount(whose, weights) - 1]

    found = slsqp(lambda w: rel_entr(w, start).sum(), start, equations, low=1e-9)
    rules = [{"error": 0.2, "points": on_cells}]
    rules += [{"columns": coefficients, "as": "coefficient"}] if coefficients else []
    settings = {
        "cells": rules,
        "totals": {"error": 0.05, "points": on_totals},
        "controls": [{**CONTROL, "error": 0.03, "points": on_control}],
    }
    result = balanced(sam_of(PRIOR), method="supports", settings=settings)
    assert_same(result, found.fun, unpacked(found.x)[0])


def test_a_coefficient_with_no_error_keeps_its_share_of_the_column():
    rule = {"columns": "a", "as": "coefficient", "error": 0}
    found = grid_of(balanced(sam_of(PRIOR), method="supports", settings={"cells": [rule]}))
    assert found[:, 0].sum() != pytest.approx(14)
    np.testing.assert_allclose(found[:, 0] / found[:, 0].sum(), PRIOR[:, 0] / 14, rtol=1e-10)


def test_coefficients_that_have_not_settled_are_not_passed_off_as_the_optimum(monkeypatch):
    """Two tangents balance this prior, but do not show that the result is the nearest."""
    sam, settings = sam_of([[0, 1.0002], [1, 0]]), {"cells": [{"as": "coefficient", "error": 0.01}]}
    settings["controls"] = [{"add": [["a", "b"]], "value": 1.0003}]
    assert not any(
        "settle" in w for w in balanced(sam, method="supports", settings=settings).warnings
    )
    monkeypatch.setattr("nexus_validate.balancing.solver.supports._MOST_ROUNDS", 2)
    assert "did not settle" in balanced(sam, method="supports", settings=settings).warnings[-1]


def test_mozambique_1994_gives_the_optimum_of_the_gams_model_cesam2(real):
    sam = nv.read(real("balancing/mozambique-1994.csv"))
    result = balanced(sam, settings=real("balancing/mozambique-1994.toml"))
    assert result.method == "supports"
    assert result.objective == pytest.approx(0.5079604248, abs=1e-9)
    assert result.sam.value("ACT", "COM") == pytest.approx(14906.51, abs=0.005)
    assert result.sam.value("CAP", "GOV") == pytest.approx(-342.65, abs=0.005)
    gdp = {line["name"]: line["result"] for line in result.report["controls"]}
    assert gdp["GDP at market prices"] == pytest.approx(10845.787, abs=0.0005)
