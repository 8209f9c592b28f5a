"""Totals, subtotals and checks are never accounts, and accounts are never taken for them."""

import numpy as np
import pytest

from tests.examples import CODES
from tests.formats.printing import FLOWS, assert_same, beside, changed, matrix, read_lines, said

TOTALLED = matrix(total="Total")


def totals_first(lines):
    return [[line[0], line[-1], *line[1:-1]] for line in [lines[0], lines[-1], *lines[1:-1]]]


def merged(groups, weights=None):
    """Return the flows between groups of accounts, of which each takes a share."""
    members = np.array([np.isin(range(len(CODES)), group) for group in groups], dtype=float)
    members *= np.array(weights or [1] * len(groups))[:, None]
    return members @ FLOWS @ members.T


@pytest.mark.parametrize(
    "word", ["total", "TOT", "Total général", "Totales", "Soma", "Total (1-20)", "TOTAL_ROW", ""]
)
def test_totals_are_kept_apart(tmp_path, word):
    sam = read_lines(tmp_path, matrix(total=word))
    assert_same(sam)
    assert said(sam, "warning") == []
    totals = sam.lineage.origin.totals.set_index(["side", "code"])["value"]
    assert len(totals) == 40
    assert totals["row", "amaiz"] == totals["column", "amaiz"] == 600 * 12.5


@pytest.mark.parametrize("arrange", [list, totals_first])
@pytest.mark.parametrize("word", ["Gesamt", "Итого", "Σ"])
def test_totals_under_an_unknown_word_are_known_by_their_figures(tmp_path, word, arrange):
    sam = read_lines(tmp_path, arrange(matrix(total=word)))
    assert_same(sam)
    assert said(sam, "warning") == ["unlabelled-totals"]


@pytest.mark.parametrize(
    "lines",
    [
        totals_first(TOTALLED),
        TOTALLED[:-1],
        [line[:-1] for line in TOTALLED],
        changed(TOTALLED, V1="Total receipts", A22="Total expenditure"),
        [*TOTALLED, ["Check", *[0] * 20]],
        beside(TOTALLED, ["Écart", *[0] * 20, ""]),
        beside(TOTALLED, ["", *[0] * 20, ""]),
        beside(TOTALLED, ["Balanced?", *["OK"] * 20, ""]),
        beside(TOTALLED, ["Column total", *FLOWS.sum(axis=0), ""]),
    ],
)
def test_other_margins(tmp_path, lines):
    sam = read_lines(tmp_path, lines)
    assert_same(sam)
    assert said(sam, "warning") == []


@pytest.mark.parametrize("ahead", [False, True])
@pytest.mark.parametrize(
    "names", [("Total activities", "Total goods"), ("Subtotal", "Subtotal"), ("ACT", "COM")]
)
def test_subtotals_are_left_out_and_stated(tmp_path, names, ahead):
    lines = [(code, [k]) for k, code in enumerate(CODES)]
    lines.insert(3 if ahead else 6, (names[1], [3, 4, 5]))
    lines.insert(0 if ahead else 3, (names[0], [0, 1, 2]))
    codes, groups = zip(*lines, strict=True)
    sam = read_lines(tmp_path, matrix([codes], flows=merged(groups)))
    assert_same(sam, codes=CODES)
    assert "Left out as subtotals" in sam.lineage.origin.findings[0].message


@pytest.mark.parametrize("slip", [0, 5000])
def test_an_account_split_into_two_quarters_and_a_half_has_no_subtotal(tmp_path, slip):
    groups = [[k] for k in [*range(12), 11, 11, *range(12, 20)]]
    flows = merged(groups, [1] * 11 + [0.25, 0.25, 0.5] + [1] * 8)
    flows[0, 3] += slip
    codes = [*CODES[:11], "q1", "q2", "half", *CODES[12:]]
    assert_same(read_lines(tmp_path, matrix([codes], flows=flows)), flows, codes)


@pytest.mark.parametrize("word", ["Balance", "Residual", "Notes", "Total factor income", "check"])
@pytest.mark.parametrize("at", [0, 7, 19])
def test_an_account_may_bear_the_name_of_a_check(tmp_path, word, at):
    codes = [*CODES[:at], word, *CODES[at + 1 :]]
    assert_same(read_lines(tmp_path, matrix([codes])), codes=codes)


def test_a_wrong_total_is_kept_as_printed_and_a_broken_one_is_stated(tmp_path):
    sam = read_lines(tmp_path, changed(TOTALLED, V2=1, V3="#REF!"))
    assert_same(sam)
    assert sam.lineage.origin.totals["value"].iloc[0] == 1
    assert [(f.rule, f.address) for f in sam.lineage.origin.findings] == [
        ("unreadable-total", "V3")
    ]


def test_unheaded_totals_may_come_first(tmp_path):
    sam = read_lines(tmp_path, totals_first(matrix(total="")))
    assert_same(sam, codes=CODES)
    assert len(sam.lineage.origin.totals) == 40


def test_whole_totals_that_come_first_are_not_taken_for_codes(tmp_path):
    names = ["Farm output", "Farm labour", "Rural households"]
    flows = np.array([[10, 20, 70], [60, 5, 10], [30, 50, 40]])
    sam = read_lines(tmp_path, totals_first(matrix([names], flows=flows, total="", show=int)))
    assert_same(sam, flows, names)
