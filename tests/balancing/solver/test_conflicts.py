"""An impossible problem names what is in conflict, and what to relax."""

import pandas as pd
import pytest

import nexus_validate as nv
from tests.balancing.tables import METHODS, balanced, noisy_nexus, sam_of, worst_gap
from tests.examples import small_sam

pytestmark = pytest.mark.usefixtures("no_diagnosis")
every_method = pytest.mark.parametrize("method", METHODS)


def refusal(sam, **options):
    with pytest.raises(nv.InfeasibleError) as caught:
        balanced(sam, **options)
    return str(caught.value)


@every_method
@pytest.mark.parametrize("size", [3, 1e-9])
def test_an_account_that_receives_and_never_pays(method, size):
    message = refusal(sam_of([[0, 5, 0], [5, 0, 0], [size, 0, 0]]), method=method)
    assert f"c receives {size} and never pays" in message
    assert "(c, a)" in message
    assert "Add the missing payment" in message


def test_an_account_that_pays_and_never_receives():
    assert "c pays 3 and never receives" in refusal(sam_of([[0, 5, 3], [5, 0, 0], [0, 0, 0]]))


def test_a_group_that_never_pays_back():
    grid = [[0, 5, 1, 0, 0], [5, 0, 0, 0, 0], [1, 0, 0, 0, 0], [2, 0, 0, 0, 4], [0, 0, 0, 4, 0]]
    assert "d and e receive 2 from the other accounts and never pay them" in refusal(sam_of(grid))


def test_a_negative_cell_is_a_payment_the_other_way():
    assert "a negative cell as a payment the other way" in refusal(sam_of([[0, -5], [4, 0]]))
    found = balanced(sam_of([[0, 0, 4], [2, 0, -1], [0, 0, 0]])).sam
    assert found.values.tolist() == pytest.approx([2, 2, -2])


def rounded_with_a_dead_end():
    """What c pays has been rounded to 0."""
    codes = list("abc")
    return nv.SAM.from_frame(pd.DataFrame([[0, 50, 0], [50, 0, 0], [1, 0, 0]], codes, codes))


@every_method
def test_a_dead_end_that_rounding_explains_is_zeroed_aloud(method):
    with pytest.warns(nv.NexusWarning, match=r"Set 1 cell to zero: \(c, a\).*c receives 1 and"):
        result = nv.balance(rounded_with_a_dead_end(), method=method)
    assert result.sam.value("c", "a") == 0
    assert [step.operation for step in result.sam.lineage.steps] == ["read", "zero", "balance"]


def test_a_dead_end_that_is_fixed_is_not_zeroed():
    settings = {"cells": [{"rows": "c", "fixed": True}]}
    assert "that is fixed. Free it" in refusal(rounded_with_a_dead_end(), settings=settings)


@every_method
def test_philippines_2018_loses_the_two_cells_that_rounding_stranded(real, method):
    result = balanced(nv.read(real("nexus/philippines-2018.csv")), method=method)
    assert len(result.sam.cells) == 1306
    assert "(aocer, cocer) and (cocer, afood)" in result.warnings[0]
    assert worst_gap(result.sam.to_frame().to_numpy()) <= 1e-10


@every_method
def test_two_measures_of_gdp_that_differ_are_named_and_no_other_control(method):
    values = {"exports": 260, "gdp": 1800, "gdp-expenditure": 1810}
    controls = [{"name": name, "value": value} for name, value in values.items()]
    message = refusal(noisy_nexus(), method=method, settings={"controls": controls})
    assert (
        "disagree by 10:\n- the control 'gdp' = 1,800\n- the control 'gdp-expenditure'" in message
    )
    assert "exports" not in message
    assert "row total" not in message
    assert "wider error" in message


@every_method
def test_a_control_against_the_kept_entries(method):
    settings = {"controls": [{"name": "gdp", "value": 1900}]}
    message = refusal(small_sam(), method=method, keep="macro", settings=settings)
    assert "disagree by 100" in message
    assert "(fac, act) = 1,690 and (tax, com) = 110" in message
    assert "keep fewer sums" in message


@pytest.mark.parametrize("unit", [1e-9, 1, 1e12])
def test_a_conflict_among_small_cells_is_found_beside_large_ones(unit):
    grid = [[0, 1e12, 0, 0], [2e12, 0, 0, 0], [0, 0, 0, 5 * unit], [0, 0, 4 * unit, 0]]
    message = refusal(sam_of(grid), settings={"cells": [{"rows": "c,d", "fixed": True}]})
    assert "the fixed value of (c, d) and (d, c)" in message
    assert "free a fixed cell" in message


def test_fixed_cells_that_conflict_only_through_a_free_one():
    ring = sam_of([[0, 5, 0], [0, 0, 7], [4, 0, 0]])
    message = refusal(ring, settings={"cells": [{"rows": "a,c", "fixed": True}]})
    assert "disagree by 1:" in message
    assert "the fixed value of (a, b) and (c, a)" in message


def test_a_negative_total_needs_negative_cells_or_least_squares():
    settings = {"totals": {"values": {"a": -3}}}
    positive, negative = sam_of([[0, 5], [4, 0]]), sam_of([[0, -5], [-4, 0]])
    assert "let least-squares change signs" in refusal(positive, settings=settings)
    assert balanced(negative, settings=settings).sam.values.tolist() == pytest.approx([-3, -3])
    turned = balanced(positive, method="least-squares", settings=settings)
    assert turned.sam.values.tolist() == pytest.approx([-3, -3])
    assert turned.warnings[-1].startswith("2 cells changed sign")


def test_supports_cannot_go_beyond_three_sigmas():
    """0.9 less 75% is 0.225, and 0.1 plus 75% is 0.175."""
    message = refusal(sam_of([[0, 0.9], [0.1, 0]]), method="supports")
    assert "disagree by 0.05" in message
    assert "the range of the error on (a, b) and (b, a)" in message
    assert "widen the errors" in message


def test_supports_shows_the_reach_of_a_control_that_coefficients_cannot_meet():
    settings = {
        "cells": [{"columns": "@activity", "as": "coefficient"}],
        "controls": [{"name": "gdp", "value": 5000, "error": 0.01}],
    }
    message = refusal(small_sam(), method="supports", settings=settings)
    assert "the control 'gdp' = 5,000 ± 150" in message


def test_a_control_on_empty_cells():
    settings = {"controls": [{"name": "own", "add": [["a", "a"]], "value": 2}]}
    message = refusal(sam_of([[0, 5], [4, 0]]), settings=settings)
    assert "'own' = 2\n- its cells, which are all zero" in message
