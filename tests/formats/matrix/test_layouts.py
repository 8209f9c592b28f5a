"""Two names for one account, totals under any name, serial numbers, workings and related sheets."""

import numpy as np
import openpyxl
import pytest

from nexus_validate.formats.read import read_file
from nexus_validate.model.errors import InputError
from tests.examples import CODES
from tests.formats.printing import (
    FLOWS,
    GROUPS,
    NUMBERS,
    assert_same,
    changed,
    matrix,
    read_lines,
    said,
    save_workbook,
)

BARE = matrix()
STARTS = [0, 3, 7, 10, 13, 17, 19]
MACRO = matrix([list("ACFHGSW")], flows=np.add.reduceat(np.add.reduceat(FLOWS, STARTS), STARTS, 1))


@pytest.mark.parametrize("order", [range(20), [*range(17), 19, 18, 17]])
def test_a_row_and_a_column_with_one_total_are_one_account(tmp_path, order):
    names = [*CODES[:17], "inv", CODES[18], "exports"]
    lines = matrix([[names[k] for k in order]], [CODES], flows=FLOWS[:, order])
    sam = read_lines(tmp_path, lines)
    assert_same(sam, codes=CODES)
    assert said(sam, "warning") == ["paired-by-position"]


def test_totals_may_bear_any_two_names(tmp_path):
    lines = changed(matrix(total="x"), V1="Einnahmen", A22="Ausgaben")
    assert_same(read_lines(tmp_path, lines))


def test_codes_beat_the_serial_numbers_beside_them(tmp_path):
    assert_same(read_lines(tmp_path, matrix([NUMBERS, CODES])), codes=CODES)


@pytest.mark.parametrize("total", [None, "Total"])
def test_workings_below_the_table_are_left_out(tmp_path, total):
    shares = [[code, *FLOWS[k] / FLOWS.sum(axis=0)] for k, code in enumerate(CODES[:5])]
    assert_same(read_lines(tmp_path, [*matrix(total=total), [], ["Shares"], *shares]))


def test_the_detail_is_read_beside_its_summary(tmp_path):
    sam = read_file(save_workbook(tmp_path / "a.xlsx", Small=MACRO, Large=BARE))
    assert_same(sam)
    assert "summary in 'Small'" in sam.lineage.origin.findings[0].message


def test_a_smaller_sam_of_other_figures_is_a_summary_only_by_name(tmp_path):
    other = [["", "a", "b", "c"], ["a", "", 40, 60], ["b", 100, "", ""], ["c", "", 60, ""]]
    assert_same(read_file(save_workbook(tmp_path / "a.xlsx", Macro=other, Large=BARE)))
    with pytest.raises(InputError, match=r"'Peru' \(a SAM of 3 accounts\) and 'Large' \(a SAM"):
        read_file(save_workbook(tmp_path / "b.xlsx", Peru=other, Large=BARE))


def test_a_sheet_of_coefficients_is_no_rival(tmp_path):
    shares = matrix(flows=FLOWS / FLOWS.sum(axis=0))
    assert_same(read_file(save_workbook(tmp_path / "a.xlsx", Shares=shares, Flows=BARE)))


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_visible_sheet_outranks_a_hidden_one_named_sam(tmp_path, state):
    path = save_workbook(tmp_path / "a.xlsx", Shown=BARE, SAM=matrix(flows=FLOWS * 2))
    book = openpyxl.load_workbook(path)
    book["SAM"].sheet_state = state
    book.save(path)
    assert_same(read_file(path))
    assert_same(read_file(path, sheet="SAM"), FLOWS * 2)


def test_upper_headings_and_a_sheet_of_sets_are_recorded(tmp_path):
    sets = [["Lists"], ["H", "F"], *zip(CODES[11:13], CODES[7:9], strict=True)]
    sam = read_file(save_workbook(tmp_path / "a.xlsx", SAM=matrix([GROUPS, CODES]), Sets=sets))
    found = sam.lineage.origin.sets
    assert found["Activities"] == tuple(CODES[:3])
    assert (found["H"], found["F"]) == (tuple(CODES[11:13]), tuple(CODES[7:9]))
