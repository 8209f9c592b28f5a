"""Headings, and where the matrix lies."""

import numpy as np
import pytest

from nexus_validate.model.errors import DataError, InputError
from tests.examples import CODES
from tests.formats.printing import (
    FLOWS,
    GROUPS,
    LABELS,
    NUMBERS,
    assert_same,
    beside,
    changed,
    matrix,
    read_lines,
    said,
)

BARE, TOTALLED = matrix(), matrix(total="Total")
SHORT = ["agr", "food", "trade"] * 2 + CODES[6:]
BRACKETED = [f"({number})" for number in NUMBERS]
ORDER = [0, *(np.random.default_rng(1).permutation(len(CODES)) + 1)]
MACRO = [["", "act", "com", "hh"], ["act", "", 5, ""], ["com", 2, "", 3], ["hh", 3, "", ""]]

LAYOUTS = {
    "bare": BARE,
    "titles and notes": [["Table 3"], ["Millions"], [], *TOTALLED, [], ["Source: made up, 2020"]],
    "indented": [[], *(["", "", *line] for line in TOTALLED)],
    "labels before codes": matrix([CODES], [LABELS, CODES]),
    "labels after codes": matrix([CODES, LABELS]),
    "three levels": matrix([GROUPS, NUMBERS, CODES], [GROUPS, NUMBERS, CODES, LABELS]),
    "labels at the right": beside(BARE, ["Description", *LABELS]),
    "codes at both ends": [*([*line, line[0]] for line in TOTALLED), TOTALLED[0]],
    "codes in the middle too": [[*line[:11], line[0], *line[11:]] for line in TOTALLED],
    "right to left": [line[::-1] for line in matrix([CODES], [LABELS, CODES], total="Total")],
    "columns in another order": [[line[k] for k in ORDER] for line in BARE],
    "capitals and spaces": matrix([[f" {code.upper()} " for code in CODES]], [CODES]),
    "as R spells names": matrix([[code.replace("-", ".") for code in CODES]], [CODES]),
    "no corner, as R writes": [BARE[0][1:], *BARE[1:]],
    "pandas' row numbers": [[k - 1 if k else "", *line] for k, line in enumerate(BARE)],
    "a column of years": [[2019 if k else "year", *line] for k, line in enumerate(BARE)],
    "empty rows and columns": [[*line[:4], "", *line[4:]] for line in [*BARE[:4], [], *BARE[4:]]],
    "a header on each page": [*TOTALLED[:11], [], TOTALLED[0], *TOTALLED[11:]],
    "a row of units": [BARE[0], ["", *["mn"] * 20], *BARE[1:]],
    "a rule under the header": [BARE[0], ["---"] * 21, *BARE[1:]],
    "stray numbers": [["", "", 7], [], *TOTALLED, [], ["", "", "", 0.37, 12]],
    "memo items": [*TOTALLED, [], ["Employment", 100, 30, 20], ["GDP", 22500]],
    "a macro SAM above": [*MACRO, [], *TOTALLED],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_gives_the_same_sam(tmp_path, layout):
    sam = read_lines(tmp_path, LAYOUTS[layout])
    assert_same(sam, codes=CODES)
    assert said(sam, "warning") == []


@pytest.mark.parametrize(
    ("across", "down", "codes"),
    [
        ([LABELS], [LABELS], LABELS),
        ([NUMBERS], [NUMBERS, LABELS], NUMBERS),
        ([NUMBERS], [LABELS, NUMBERS], NUMBERS),
        ([BRACKETED], [BRACKETED, LABELS], BRACKETED),
        ([NUMBERS], [[f"{n}. {text}" for n, text in zip(NUMBERS, LABELS, strict=True)]], NUMBERS),
        ([NUMBERS, SHORT], [NUMBERS, SHORT], NUMBERS),
    ],
)
def test_accounts_without_codes_of_their_own(tmp_path, across, down, codes):
    assert_same(read_lines(tmp_path, matrix(across, down, total="Total")), codes=codes)


@pytest.mark.parametrize(
    "codes", [[str(100 + 10 * k) for k in range(20)], [chr(65 + k) for k in range(20)]]
)
@pytest.mark.parametrize("labelled", [False, True])
def test_a_word_in_the_corner_is_no_account_and_no_long_header(tmp_path, codes, labelled):
    lines = matrix([LABELS, codes] if labelled else [codes])
    lines[labelled][0] = "Receipts"
    assert_same(read_lines(tmp_path, lines), codes=codes)


def test_a_name_that_stands_in_two_groups_takes_the_name_of_its_group(tmp_path):
    sam = read_lines(tmp_path, matrix([GROUPS, SHORT]))
    assert sam.value("Activities.agr", "Commodities.agr") == 520 * 12.5
    assert_same(sam)


def test_sides_that_share_no_name_are_paired_with_a_warning(tmp_path):
    sam = read_lines(tmp_path, matrix([CODES], [LABELS]))
    assert_same(sam, codes=CODES)
    assert said(sam, "warning") == ["paired-by-position"]


def test_an_unbalanced_macro_sam_is_no_input_output_table(tmp_path):
    down = ["Activities", "Value added", "Households", "Government", "Imports"]
    across = ["Activities", "Factors", "Households", "Government", "Exports"]
    flows = np.array(
        [[0, 0, 60, 20, 30], [95, 0, 0, 0, 0], [0, 85, 0, 0, 0], [0, 0, 20, 0, 0], [25, 0, 0, 0, 0]]
    )
    sam = read_lines(tmp_path, matrix([across], [down], flows=flows))
    assert_same(sam, flows, down)
    assert said(sam, "warning") == ["paired-by-position"]


def test_a_check_under_the_matrix_is_no_long_table(tmp_path):
    check = [["", "Row", "Column", "Diff"], *([code, 1, 1, 0] for code in CODES)]
    assert_same(read_lines(tmp_path, [*TOTALLED, [], *check]))


def test_a_misspelt_code_is_left_for_check_to_report(tmp_path):
    accounts = read_lines(tmp_path, changed(BARE, A3="afodo")).accounts
    assert list(accounts.index[accounts["in_rows"] != accounts["in_columns"]]) == ["afodo", "afood"]


def test_labels_title_and_unit_are_kept(tmp_path):
    above = [["2020 Social Accounting Matrix for Fictivia"], ["Millions of crowns"]]
    sam = read_lines(tmp_path, [*above, *matrix([CODES], [LABELS, CODES])])
    assert list(sam.accounts["label"]) == LABELS
    about = sam.metadata
    assert (about.title, about.unit) == (above[0][0], above[1][0])
    assert (about.country, about.year) == ("Fictivia", 2020)


def test_codes_stay_as_typed(tmp_path):
    codes = [
        "01",
        "NA",
        "1.10",
        "1.1",
        "nan",
        "1e5",
        "TRUE",
        "row",
        "value",
        "Balance",
        *CODES[9:19],
    ]
    assert list(read_lines(tmp_path, matrix([codes])).codes) == codes


def test_an_accent_is_the_same_however_it_is_stored(tmp_path):
    sam = read_lines(tmp_path, changed(BARE, A2="mai\u0308s", B1="maïs"))
    assert sam.codes[0] == "maïs"
    assert said(sam) == []


@pytest.mark.parametrize("cuts", [(10,), (18,), (7, 14), (19,)])
@pytest.mark.parametrize(("codes", "down"), [(CODES, [CODES]), (NUMBERS, [NUMBERS, LABELS])])
def test_pages_are_joined_and_keep_their_addresses(tmp_path, cuts, codes, down):
    whole, left, lines = matrix([codes], down, total="Total"), len(down), []
    for start, end in zip((0, *cuts), (*cuts, 21), strict=True):
        lines += [["Table 1 (continued)" if start else "Table 1"]]
        lines += [line[:left] + line[left + start : left + end] for line in whole]
    sam = read_lines(tmp_path, lines)
    assert_same(sam, codes=codes)
    assert list(sam.codes) == codes
    assert said(sam) == ["pages-joined"]
    assert len(sam.lineage.origin.totals) == 40
    spots = sam.addresses(sam.cells)
    printed = [lines[n - 1][k - 1] for n, k in zip(spots["line"], spots["place"], strict=True)]
    assert printed == list(sam.cells["value"])


def test_a_missing_page_is_refused(tmp_path):
    lines = [*(line[:9] for line in BARE), *([line[0], *line[9:17]] for line in BARE)]
    with pytest.raises(InputError, match="not square: row, s-i and stax"):
        read_lines(tmp_path, lines)


def test_a_second_table_is_announced_and_a_range_chooses_it(tmp_path):
    lines = [*TOTALLED, [], *matrix(flows=FLOWS * 2)]
    first = read_lines(tmp_path, lines)
    assert_same(first)
    assert "range=" in first.lineage.origin.findings[0].message
    assert said(first, "warning") == ["ignored-cells"]
    assert_same(read_lines(tmp_path, lines, range="A24:U44"), FLOWS * 2)


def test_a_repeated_code_is_named_with_both_addresses(tmp_path):
    with pytest.raises(DataError, match="'a' heads 2 columns, at B1 and C1"):
        read_lines(tmp_path, [["", "a", "a"], ["a", 1, 2], ["b", 3, 4]])


@pytest.mark.parametrize("spot", ["A2", "A6", "A21", "B1", "F1", "U1"])
def test_figures_under_no_code_are_refused(tmp_path, spot):
    with pytest.raises(InputError, match=f"{spot}: There are figures but no account code"):
        read_lines(tmp_path, changed(BARE, **{spot: ""}))


@pytest.mark.parametrize(
    "lines",
    [
        BARE[1:],
        [line[1:] for line in BARE],
        BARE[:1],
        [["name", "age", "height"], ["Ann", 31, 160], ["Bo", 45, 181], ["Cy", 27, 175]],
    ],
)
def test_what_is_no_sam_is_refused(tmp_path, lines):
    with pytest.raises(InputError, match="same account codes across its top and down its side"):
        read_lines(tmp_path, lines)


def test_a_printed_zero_is_kept_apart_from_a_blank(tmp_path):
    sam = read_lines(tmp_path, changed(BARE, B2=0))
    assert len(sam.table) == len(sam.cells) + 1
