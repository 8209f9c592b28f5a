"""Tables that are printed for the eye: dots for no flow, lined-up text, a telling corner."""

import pytest

from nexus_validate.formats.read import read_file
from nexus_validate.model.errors import InputError
from tests.examples import CODES
from tests.formats.printing import LABELS, assert_same, changed, matrix, read_lines, said


def dotted(dots):
    return matrix(total="Total", show=lambda value: float(value) or dots)


@pytest.mark.parametrize("dots", [".", "..", "…"])
def test_dots_in_every_empty_cell_are_no_flow(tmp_path, dots):
    sam = read_lines(tmp_path, dotted(dots))
    assert_same(sam)
    assert said(sam, "warning") == ["ignored-cells"]


@pytest.mark.parametrize("none", ["", 0, "-"])
def test_dots_beside_another_mark_for_no_flow_are_missing_figures(tmp_path, none):
    with pytest.raises(InputError, match=r"C2: Cell \(amaiz, afood\) holds '..'"):
        read_lines(tmp_path, changed(dotted(".."), B2=none))


@pytest.mark.parametrize("align", "<>")
@pytest.mark.parametrize("names", [CODES, LABELS])
def test_a_figure_in_lined_up_text_belongs_to_the_heading_above_it(tmp_path, names, align):
    lines = [
        f"{line[0]:<20}" + "".join(f"{cell:{align}14}" for cell in line[1:])
        for line in matrix([CODES], [names])
    ]
    (tmp_path / "sam.txt").write_text("\n".join(["A synthetic SAM for 2020", "", *lines]))
    assert_same(read_file(tmp_path / "sam.txt"), codes=CODES)


def test_spaces_that_do_not_show_the_empty_cells_are_refused(tmp_path):
    (tmp_path / "sam.txt").write_text("x a b c\na 1 2 3\nb 2 1\nc 3 4 5\n")
    with pytest.raises(InputError, match="Line 3 has fewer fields"):
        read_file(tmp_path / "sam.txt")


@pytest.mark.parametrize(
    ("corner", "rules"),
    [("From \\ To", ["matrix-direction"]), ("Rows pay", ["matrix-direction"]), ("To \\ From", [])],
)
def test_a_corner_that_says_the_rows_pay_is_stated(tmp_path, corner, rules):
    sam = read_lines(tmp_path, changed(matrix(), A1=corner))
    assert_same(sam)
    assert said(sam) == rules


def test_a_column_of_years_is_no_account(tmp_path):
    lines = [[line[0], 2020 if k else "Year", *line[1:]] for k, line in enumerate(matrix())]
    assert_same(read_lines(tmp_path, lines), codes=CODES)


def test_numbered_paragraphs_under_the_labels_are_the_codes(tmp_path):
    codes = [f"{k // 3 + 1}.{k % 3 + 1}" for k in range(len(CODES))]
    assert_same(read_lines(tmp_path, matrix([LABELS, codes])), codes=codes)
