import csv
import itertools
from decimal import Decimal

import numpy as np
import pytest

import nexus_validate as nv
from tests.balancing.tables import (
    METHODS,
    balanced,
    circulation,
    disturbed,
    grid_of,
    noisy_nexus,
    sam_of,
)

pytestmark = pytest.mark.usefixtures("no_diagnosis")


def assert_balanced_as_printed(path, decimals):
    """Add up the digits in a long CSV, with no floating point."""
    gaps = {}
    with path.open(encoding="utf-8-sig") as file:
        for line in csv.DictReader(file):
            value = Decimal(line["value"])
            assert value.scaleb(decimals) % 1 == 0
            gaps[line["row"]] = gaps.get(line["row"], 0) + value
            gaps[line["column"]] = gaps.get(line["column"], 0) - value
    assert len(gaps) > 1
    assert not any(gaps.values())


def assert_rounded_well(sam, decimals, folder, **options):
    exact, rounded = (balanced(sam, decimals=places, **options) for places in (None, decimals))
    nv.write(rounded.sam, folder / "rounded.csv", layout="long")
    assert_balanced_as_printed(folder / "rounded.csv", decimals)
    assert rounded.largest_gap == 0
    assert np.abs(grid_of(rounded) - grid_of(exact)).max() < 10.0**-decimals
    after = {(line["kind"], line["name"]): line["result"] for line in rounded.report["controls"]}
    for line in exact.report["controls"]:
        if line["kind"] != "total":
            moved = after[line["kind"], line["name"]] - line["result"]
            assert abs(moved) <= 10.0**-decimals * (1 + 1e-6)


@pytest.mark.parametrize("decimals", [-1, 0, 2, 7])
@pytest.mark.parametrize("method", METHODS)
def test_random_sams_balance_exactly_as_printed(method, decimals, tmp_path):
    for seed in range(3):
        random = np.random.default_rng(seed)
        prior = disturbed(random, circulation(random, 12))
        assert_rounded_well(sam_of(prior), decimals, tmp_path, method=method)


@pytest.mark.parametrize("method", METHODS)
def test_kept_sums_and_controls_stay_within_one_unit(method, tmp_path):
    controls = [{"add": [["cmaiz", "hhd-*"]], "value": 190.5}, {"name": "exports", "error": 0.1}]
    for seed in range(3):
        options = {"method": method, "keep": "macro", "settings": {"controls": controls}}
        assert_rounded_well(noisy_nexus(seed), 0, tmp_path, **options)


def test_a_control_in_whole_units_is_met_exactly():
    controls = [{"name": "gdp", "value": 1812}, {"name": "exports", "value": 255}]
    result = balanced(noisy_nexus(), settings={"controls": controls}, decimals=0)
    assert [line["result"] for line in result.report["controls"]] == [1812, 255]


def test_controls_that_no_rounding_meets_exactly_move_by_one_unit_at_most():
    """Three cells of 2.5, of which each two sum to 5. No whole numbers do that."""
    pairs = [{"add": [[pair, pair]]} for pair in ("a,b", "b,c", "a,c")]
    result = balanced(sam_of(np.eye(3) * 2.5), settings={"controls": pairs}, decimals=0)
    assert set(result.sam.values) <= {2, 3}
    assert max(abs(line["result"] - 5) for line in result.report["controls"]) == 1


def test_a_control_that_every_balanced_rounding_breaks_is_named():
    """The four payments of 2.5 on a ring go up or down together, and their sum by 2."""
    ring = sam_of(np.roll(np.eye(4), 1, axis=0) * 2.5)
    with pytest.raises(nv.InfeasibleError, match="within one unit the control 'all'"):
        balanced(ring, settings={"controls": [{"name": "all", "add": [["*", "*"]]}]}, decimals=0)


def test_no_balanced_rounding_is_nearer():
    for seed in range(5):
        truth = circulation(np.random.default_rng(seed), 3, powers=(0, 1), negatives=0)
        choices = np.floor(truth) + np.reshape([*itertools.product([0, 1], repeat=9)], (-1, 3, 3))
        sound = choices[(choices.sum(axis=1) == choices.sum(axis=2)).all(axis=1)]
        sound = sound[~sound[:, truth == 0].any(axis=1)]
        found = grid_of(balanced(sam_of(truth), decimals=0))
        assert np.abs(found - truth).sum() == pytest.approx(np.abs(sound - truth).sum((1, 2)).min())


def test_cells_that_round_to_zero_and_fixed_cells_that_round_are_named():
    sam = sam_of([[0, 5.25, 0.1], [5.25, 0, 0], [0.1, 0, 0]])
    fixed = {"cells": [{"rows": "a", "columns": "b", "fixed": True}]}
    notes = " ".join(balanced(sam, settings=fixed, decimals=0).notes)
    assert "rounded to zero (2): (a, c) and (c, a)" in notes
    assert "were rounded too (1): (a, b)" in notes


def test_more_digits_than_can_be_added_up_are_refused():
    with pytest.raises(nv.InputError, match="Ask for 1 decimal or fewer"):
        balanced(sam_of([[0, 2e12], [3e12, 0]]), decimals=4)


@pytest.mark.parametrize("options", [{}, {"keep": "macro"}, {"keep": "kippra"}, {"method": "gras"}])
@pytest.mark.parametrize("name", ["kenya-2019", "philippines-2018"])
def test_published_sams_come_out_in_whole_numbers_with_no_gap(real, name, options, tmp_path):
    assert_rounded_well(nv.read(real(f"nexus/{name}.csv")), 0, tmp_path, **options)
