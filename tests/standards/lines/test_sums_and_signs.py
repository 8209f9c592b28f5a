import numpy as np
import pytest

from nexus_validate.standards.lines.pairing import pair_lines
from nexus_validate.standards.lines.signs import choose_signs
from nexus_validate.standards.lines.sums import find_sums


def leaves(count, width, seed=0):
    return np.random.default_rng(seed).uniform(20, 9000, (count, width))


def sums_of(*lines, **options):
    return find_sums(np.rint(lines), np.array(0.5), **options)


@pytest.mark.parametrize("width", [3, 40])
def test_sums_stand_before_or_after_their_parts_and_nest(width):
    a, b, c, d = leaves(4, width)
    assert sums_of(a + b + c + d, a, b, a + b, c + d, c, d, 0 * a) == {
        0: {1: 1, 2: 1, 5: 1, 6: 1},
        3: {1: 1, 2: 1},
        4: {5: 1, 6: 1},
    }


@pytest.mark.parametrize("width", [3, 40])
def test_a_signed_sum_of_lines_that_stand_apart(width):
    a, b, c, d = leaves(4, width)
    worded = np.array([0, 0, 0, 0, 1], dtype=bool)
    assert sums_of(a, b, c, d, a - c, worded=worded) == {4: {0: 1, 2: -1}}
    assert sums_of(a, b, a + d, c, d) == {2: {0: 1, 4: 1}}


def test_a_wrong_figure_does_not_hide_a_sum():
    a, b, c = leaves(3, 30)
    total = a + b + c
    b[4] += 500
    assert sums_of(a, b, c, total) == {3: {0: 1, 1: 1, 2: 1}}


def test_a_copy_is_a_sum_only_if_asked_for():
    a, b = leaves(2, 5)
    assert sums_of(a, a, b) == {1: {0: 1}}
    assert sums_of(a, a, b, copies=False) == {}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("count", "width"), [(8, 4), (60, 60)])
def test_unrelated_lines_hold_no_sum(count, width, seed):
    assert sums_of(*leaves(count, width, seed)) == {}


@pytest.mark.parametrize("width", [3, 30])
def test_signs_overrule_the_headings(width):
    values = leaves(6, width)
    true = np.array([1, -1, 0, 1, 1, 0])
    found = choose_signs(values, true @ values, np.full(width, 2.0), np.array([1, 1, 1, 1, 0, 0]))
    assert (found.signs.tolist(), found.share) == (true.tolist(), 1)


def test_a_gap_in_the_source_changes_no_sign():
    values, expected = leaves(4, 10), np.array([1, 1, -1, 0])
    values[3] = np.eye(10)[0] * 900
    target = expected @ values + np.eye(10)[0] * 1000
    found = choose_signs(values, target, np.full(10, 2.0), expected)
    assert (found.signs.tolist(), found.share) == (expected.tolist(), 0.9)


def test_lines_pair_by_code_then_label_then_position():
    first = [("A01", "Farms"), ("B", "Mines"), ("C", "Mills"), ("D", "Power"), ("X", "Other")]
    second = [("CPA_A01", "Crops"), ("", "Ores"), ("", "Mills (1)"), ("CPA_D", ""), ("", "Tax")]
    assert pair_lines(first, second) == {0: 0, 1: 1, 2: 2, 3: 3}


def test_labels_outrank_serial_numbers():
    assert pair_lines([("1", "Rice"), ("2", "Tea")], [("1", "Tea"), ("2", "Rice")]) == {0: 1, 1: 0}
