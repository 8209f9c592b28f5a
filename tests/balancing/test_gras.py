import numpy as np
import pandas as pd
import pytest

import nexus_validate as nv
from tests.balancing.tables import balanced, grid_of, sam_of

pytestmark = pytest.mark.filterwarnings("ignore::nexus_validate.NexusWarning")

CASES = [
    ([[1, -2], [3, 4]], [5, 5], [6, 4], [[5.112554, -0.112554], [0.887446, 4.112554]], 5e-7),
    ([[4, 2], [-1, -1]], [7, -3], [3, 1], [[4.5538, 2.4462], [-1.5538, -1.4462]], 5e-5),
    ([[-1, 2], [2, 3]], [1, 5], [1, 5], [[-1, 2], [2, 3]], 0),
]


def as_table(prior, rows, columns):
    return nv.gras(pd.DataFrame(prior, list("ab"), list("ab")), rows, columns).to_numpy()


def as_sam(prior, rows, columns):
    sides = {"rows": rows, "columns": columns}
    totals = {side: dict(zip("ab", values, strict=True)) for side, values in sides.items()}
    return grid_of(nv.balance(sam_of(prior), method="gras", settings={"totals": totals}))


both_ways = pytest.mark.parametrize("scale", [as_table, as_sam])


@both_ways
@pytest.mark.parametrize(("prior", "rows", "columns", "expected", "within"), CASES)
def test_the_reference_cases(scale, prior, rows, columns, expected, within):
    np.testing.assert_allclose(scale(prior, rows, columns), expected, rtol=0, atol=within)


def test_a_rectangular_table_agrees_with_scaling_rows_and_columns_in_turn():
    random = np.random.default_rng(0)
    prior = random.uniform(1, 9, (4, 7)) * (random.random((4, 7)) < 0.8)
    truth, turned = prior * random.lognormal(0, 0.4, prior.shape), prior.copy()
    for _ in range(500):
        turned *= (truth.sum(axis=1) / turned.sum(axis=1))[:, None]
        turned *= truth.sum(axis=0) / turned.sum(axis=0)
    np.testing.assert_allclose(nv.gras(prior, truth.sum(axis=1), truth.sum(axis=0)), turned, 1e-10)


def test_totals_are_matched_by_label_and_a_blank_is_zero():
    table = pd.DataFrame([[1, 1, np.nan], [1, 1, 1]], ["x", "y"], ["p", "q", "r"])
    found = nv.gras(table, pd.Series({"y": 9, "x": 2}), {"r": 3, "p": 4, "q": 4})
    expected = pd.DataFrame([[1, 1, 0], [3, 3, 3]], table.index, table.columns, dtype=float)
    pd.testing.assert_frame_equal(found, expected)


@both_ways
def test_a_pattern_that_cannot_meet_the_totals_names_them(scale):
    with pytest.raises(nv.InfeasibleError, match=r"row total of (.) = .\n- the column total of \1"):
        scale([[1, 0], [0, 1]], [1, 2], [2, 1])


@both_ways
def test_totals_with_different_sums_show_both(scale):
    with pytest.raises(nv.InfeasibleError, match="sum to 100 and the column totals to 101"):
        scale([[1, 2], [3, 4]], [50, 50], [50, 51])


@both_ways
def test_an_empty_row_with_a_target_is_named(scale):
    with pytest.raises(nv.InfeasibleError, match="row total of a = 1\n- its cells, which are all"):
        scale([[0, 0], [3, 4]], [1, 6], [3, 4])


@both_ways
def test_a_positive_row_cannot_have_a_negative_total(scale):
    with pytest.raises(nv.InfeasibleError, match=r"row total of a = -1\n- the sign of \(a, b\)"):
        scale([[1, 2], [3, 4]], [-1, 8], [3, 4])


@both_ways
def test_a_row_of_one_sign_with_the_target_zero_is_emptied_aloud(scale):
    with pytest.warns(nv.NexusWarning, match="empties the row of a"):
        found = scale([[1, 2], [3, 4]], [0, 7], [3, 4])
    np.testing.assert_allclose(found, [[0, 0], [3, 4]], atol=0)


@both_ways
def test_a_cell_that_only_zero_suits_becomes_exactly_zero(scale):
    with pytest.warns(nv.NexusWarning, match=r"no room for 1 cell, now zero: \(a, b\)"):
        found = scale([[1, 1], [0, 1]], [1, 1], [1, 1])
    np.testing.assert_allclose(found, np.eye(2), atol=0)


def test_a_table_of_zeros_with_totals_of_zero_stays_so():
    assert not nv.gras(np.zeros((2, 3)), [0, 0], [0, 0, 0]).to_numpy().any()


def test_unequal_totals_warn_that_the_result_is_no_sam_and_blame_no_cell():
    totals = {"rows": {"a": 7, "b": -3}, "columns": {"a": 3, "b": 1}}
    result = balanced(sam_of([[4, 2], [-1, -1]]), method="gras", settings={"totals": totals})
    assert [text[:33] for text in result.warnings] == ["The result is not a balanced SAM,"]
    assert result.largest_gap == pytest.approx(4)


def test_means_that_no_table_has_are_given_up_with_a_note():
    """On a ring all three totals must be equal, which the means 1.5, 3 and 2.5 are not."""
    result = balanced(sam_of([[0, 1, 0], [0, 0, 4], [2, 0, 0]]), method="gras")
    np.testing.assert_allclose(result.sam.values, 2, rtol=1e-10)
    assert "the totals were left free" in result.notes[-1]


@pytest.mark.parametrize(
    ("table", "rows", "message"),
    [
        ([[1, "x"], [1, 1]], [1, 1], "holds only numbers"),
        ([[1, np.inf], [1, 1]], [1, 1], r"\(0, 1\) is infinite"),
        ([], [], "no cells"),
        ([[1, 1], [1, 1]], [2], "has 2 rows, and needs one total for each"),
        ([[1, 1], [1, 1]], [2, np.nan], "No finite row total for 1"),
        (pd.DataFrame([[1, 1]], ["maize"]), {"maiz": 2}, "no row 'maiz'. Did you mean maize"),
        (pd.DataFrame(np.ones((2, 2)), ["x", "x"]), {"x": 2}, "Repeated row labels: x"),
    ],
)
def test_bad_input_is_named(table, rows, message):
    with pytest.raises(nv.InputError, match=message):
        nv.gras(table, rows, [1, 1])
