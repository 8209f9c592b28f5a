"""What holds for every prior, on seeded random ones."""

import numpy as np
import pytest

from tests.balancing.tables import (
    METHODS,
    balanced,
    circulation,
    disturbed,
    grid_of,
    sam_of,
    worst_gap,
)

pytestmark = pytest.mark.usefixtures("no_diagnosis")

CODES = np.array(list("abcdefghijklmnopqrstuvwxyz"))
POWERS = [(0, 3), (-9, 12)]


def problem(seed, method, powers=(0, 3)):
    """Return a prior, and settings that its hidden balanced table meets."""
    random = np.random.default_rng(seed)
    truth = circulation(random, int(random.integers(3, 14)), powers=powers)
    codes, settings = CODES[: len(truth)], {"method": method}
    if method == "gras":
        settings["totals"] = {"values": dict(zip(codes, truth.sum(axis=1), strict=True))}
    return disturbed(random, truth), settings


@pytest.mark.parametrize("powers", POWERS)
@pytest.mark.parametrize("method", METHODS)
def test_accounts_balance_and_zeros_and_signs_are_kept(method, powers):
    for seed in range(12):
        prior, settings = problem(seed, method, powers)
        found = grid_of(balanced(sam_of(prior), settings=settings))
        assert worst_gap(found) <= 1e-10
        assert not found[prior == 0].any()
        if method in ("entropy", "gras"):
            assert (np.sign(found) == np.sign(prior)).all()


@pytest.mark.parametrize("powers", POWERS)
@pytest.mark.parametrize("method", METHODS)
def test_a_balanced_sam_is_left_exactly_as_it_is(method, powers):
    for seed in range(6):
        truth = circulation(np.random.default_rng(seed), 9, powers=powers)
        result = balanced(sam_of(truth), method=method)
        assert (grid_of(result) == truth).all()
        assert (result.objective, result.iterations, result.report["cells_moved"]) == (0, 0, 0)


def slopes(method, prior, found):
    """Return each cell's derivative of the objective, from the formula in the manual."""
    if method == "least-squares":
        return 2 * (found - prior) / np.abs(prior)
    if method != "supports":
        return np.sign(prior) * np.log(found / prior)
    # Weights in the ratio 1/u : 16 : u have the mean m = (u - 1/u)/(u + 16 + 1/u), in 3 sigmas.
    reach = 3 * 0.25 * np.abs(prior)
    m = (found - prior) / reach
    return np.log((8 * m + np.sqrt(63 * m**2 + 1)) / (1 - m)) / reach


@pytest.mark.parametrize("method", METHODS)
def test_the_conditions_for_an_optimum_are_met(method):
    """A feasible point is optimal if each cell's slope is its row's price less its column's."""
    for seed in range(10):
        prior, settings = problem(seed, method)
        found = grid_of(balanced(sam_of(prior), settings=settings))
        rows, columns = np.nonzero(prior)
        across, down = np.eye(len(prior))[rows], np.eye(len(prior))[columns]
        prices = np.hstack([across, down]) if method == "gras" else across - down
        wanted = slopes(method, prior[rows, columns], found[rows, columns])
        fitted = prices @ np.linalg.lstsq(prices, wanted)[0]
        assert np.abs(wanted).max() > 0
        assert np.abs(fitted - wanted).max() <= 1e-9 * np.abs(wanted).max()


def with_every_kind_of_rule(prior, method, unit=1.0):
    last = CODES[len(prior) - 1]
    controls = [{"add": [["a,b", "*"]], "value": 1.02 * prior[:2].sum() * unit, "error": 0.01}]
    cells = [{"rows": "b", "reliability": 5}, {"columns": last, "error": 0.2}]
    return {"method": method, "cells": cells, "controls": controls}


@pytest.mark.parametrize("unit", [1e-9, 1e9])
@pytest.mark.parametrize("method", METHODS)
def test_the_unit_makes_no_difference(method, unit):
    for seed in range(3):
        prior = np.abs(problem(seed, method)[0])
        prior += prior.T * 0.9
        found, scaled = (
            grid_of(balanced(sam_of(prior * k), settings=with_every_kind_of_rule(prior, method, k)))
            for k in (1, unit)
        )
        np.testing.assert_allclose(scaled / unit, found, rtol=1e-9)


@pytest.mark.parametrize("decimals", [None, 0])
@pytest.mark.parametrize("method", METHODS)
def test_the_order_of_accounts_makes_no_difference(method, decimals):
    for seed in range(4):
        prior, settings = problem(seed, method)
        order = np.random.default_rng(seed).permutation(len(prior))
        sams = sam_of(prior), sam_of(prior[np.ix_(order, order)], CODES[order])
        found, shuffled = (grid_of(balanced(s, settings=settings, decimals=decimals)) for s in sams)
        np.testing.assert_allclose(shuffled, found[np.ix_(order, order)], rtol=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_disconnected_groups_are_balanced_as_if_alone(method):
    one, other = np.array([[0, 5.0], [4, 0]]), np.array([[0, 1e-9], [1.2e-9, 0]])
    together = np.block([[one * 1e11, np.zeros((2, 2))], [np.zeros((2, 2)), other]])
    found = grid_of(balanced(sam_of(together), method=method))
    for part, block in ((one * 1e11, found[:2, :2]), (other, found[2:, 2:])):
        np.testing.assert_allclose(block, grid_of(balanced(sam_of(part), method=method)), rtol=1e-9)


def test_what_an_account_pays_itself_hides_no_gap_under_exact_totals():
    prior = [[1.1e12, 2, 1], [3, 0, 4], [1, 5, 0]]
    totals = {"values": {"a": 1e12 + 3, "b": 7, "c": 6}}
    found = grid_of(balanced(sam_of(prior), method="gras", settings={"totals": totals}))
    assert worst_gap(found) <= 1e-10


@pytest.mark.parametrize("method", ["entropy", "least-squares", "supports"])
def test_a_long_ring_which_is_too_hard_for_conjugate_gradients(method):
    """Every payment on a ring must be the same, and two methods give that value in closed form."""
    count = 1200
    flows = np.random.default_rng(0).uniform(1, 1.4, count)
    sam = sam_of(np.roll(np.diag(flows), 1, axis=0), [f"n{k}" for k in range(count)])
    found = balanced(sam, method=method).sam.values
    means = {"entropy": np.exp(np.log(flows).mean()), "least-squares": 1 / (1 / flows).mean()}
    np.testing.assert_allclose(found, means.get(method, found[0]), rtol=1e-8)


def test_a_large_sam_meets_the_conditions_for_an_optimum():
    random = np.random.default_rng(1)
    prior = disturbed(random, circulation(random, 600, negatives=0), 0.3)
    found = grid_of(balanced(sam_of(prior, [f"n{k}" for k in range(600)])))
    rows, columns = np.nonzero(prior)
    prices = np.eye(600)[rows] - np.eye(600)[columns]
    wanted = slopes("entropy", prior[rows, columns], found[rows, columns])
    assert worst_gap(found) <= 1e-10
    np.testing.assert_allclose(prices @ np.linalg.lstsq(prices, wanted)[0], wanted, atol=1e-9)
