"""Encodings, delimiters and the ways of printing a number."""

import numpy as np
import pytest

from nexus_validate.formats.read import read_file
from nexus_validate.model.errors import InputError
from tests.examples import CODES
from tests.formats.printing import (
    FLOWS,
    LABELS,
    assert_same,
    changed,
    matrix,
    read_lines,
    said,
    save_csv,
)

BARE = matrix()


def read_text(folder, text, **options):
    (folder / "sam.csv").write_bytes(text.encode())
    return read_file(folder / "sam.csv", **options)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(tmp_path, encoding):
    codes = ["maïs", *CODES[1:]]
    sam = read_file(save_csv(tmp_path / "sam.csv", matrix([codes]), encoding=encoding))
    assert_same(sam, codes=codes)
    assert said(sam) == (["file-encoding"] if encoding == "cp1252" else [])


def test_an_encoding_can_be_named(tmp_path):
    path = save_csv(tmp_path / "sam.csv", matrix([["зерно", *CODES[1:]]]), encoding="cp1251")
    assert read_file(path, encoding="cp1251").codes[0] == "зерно"
    with pytest.raises(InputError, match="not valid utf-8 at line 1"):
        read_file(path, encoding="utf-8")


@pytest.mark.parametrize("delimiter", ",;\t|")
def test_delimiters_beside_labels_that_hold_them(tmp_path, delimiter):
    labels = [f"{label}, etc; and so on" for label in LABELS]
    assert_same(read_lines(tmp_path, matrix([CODES], [CODES, labels]), delimiter), codes=CODES)


@pytest.mark.parametrize(
    "text",
    [
        ",a,b\ra,,2\rb,2,",
        "sep=;\r\n;a;b\r\na;;2\r\nb;2;\r\n",
        '"", "a", "b",\n"a", "", "2",\n"b", "2", "",\n,,,\n\x1a',
        "a b\na 0 2\nb 2 0\n",
        ",a,b\na,,2\nb,2\n",
    ],
)
def test_dialects(tmp_path, text):
    assert_same(read_text(tmp_path, text), np.array([[0, 2], [2, 0]]), ["a", "b"])


@pytest.mark.parametrize(
    ("text", "other", "value"),
    [
        ("4,886", "0.5", 4886),
        ("4,886", "0,5", 4.886),
        ("4.886", "0,5", 4886),
        ("1,234,567.5", "1", 1234567.5),
        ("12,34,567.5", "1", 1234567.5),
        ("1.234.567,5", "1", 1234567.5),
        ("1 234,5", "1", 1234.5),
        ("1\u00a0234,5", "1", 1234.5),
        ("1\u202f234.5", "1", 1234.5),
        ("1'234.5", "1", 1234.5),
        ("0,123", "1", 0.123),
        ("(123)", "1", -123),
        ("−1.5", "1", -1.5),
        ("123-", "1", -123),
        ("$ (1,200.50)", "1", -1200.5),
        ("1,5E-03", "1", 0.0015),
        ("１２．５", "1", 12.5),
        (" - ", "1", 0),
        ("—", "1", 0),
    ],
)
def test_a_number_as_it_is_printed(tmp_path, text, other, value):
    lines = [["", "a", "b"], ["a", other, text], ["b", text, other]]
    assert read_lines(tmp_path, lines, ";").value("a", "b") == value


@pytest.mark.parametrize("group", ",.")
def test_the_balance_settles_a_style_that_the_digits_leave_open(tmp_path, group):
    lines = matrix(flows=FLOWS * 2, show=lambda value: f"{value:,.0f}".replace(",", group))
    sam = read_lines(tmp_path, lines, ";")
    assert_same(sam, FLOWS * 2)
    assert said(sam) == ["number-style"]


def test_a_style_that_nothing_settles_names_the_flag(tmp_path):
    lines = [["", "a", "b"], ["a", "", "4,886"], ["b", "4,886", ""]]
    with pytest.raises(InputError, match="'4,886' at C2 is 4886 .* and 4.886 .* decimal="):
        read_lines(tmp_path, lines, ";")
    assert read_lines(tmp_path, lines, ";", decimal="point").value("a", "b") == 4886
    assert read_lines(tmp_path, lines, ";", decimal=",").value("a", "b") == 4.886


@pytest.mark.parametrize(
    "text", ["#REF!", "#N/A", "NaN", "inf", "1e999", "n/a", "..", "12 est", "5%", "12,5", "1_000"]
)
def test_what_is_no_number_is_reported_by_address(tmp_path, text):
    with pytest.raises(InputError, match=r"E3: Cell \(afood, cmaiz\) holds") as refusal:
        read_lines(tmp_path, changed(BARE, E3=text))
    assert [finding.address for finding in refusal.value.findings] == ["E3"]


@pytest.mark.parametrize("line", ["a,1,4,886,2", "a,1,4,886,", "a,1,12,5,"])
def test_a_comma_outside_quotes_never_shifts_a_line(tmp_path, line):
    with pytest.raises(InputError, match="Line 2 has 5 fields, where the header has 4"):
        read_text(tmp_path, f",a,b,c\n{line}\nb,1,2,3\nc,1,2,3\n")


def test_an_open_quotation_mark_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 3 that is never closed"):
        read_text(tmp_path, ',a,b\na,1,2\nb,"2,1\n')


def test_a_file_cut_short_is_stated(tmp_path):
    assert said(read_lines(tmp_path, [*BARE[:-1], BARE[-1][:6]]), "warning") == ["short-line"]


@pytest.mark.parametrize(
    ("note", "lines"),
    [('"page 2\nc,d,7.5,census\nd,c,7.5,page 3"', [3]), ('"see the census,\npage 2, 3"', [])],
)
def test_quotation_marks_that_swallow_lines_are_warned_of(tmp_path, note, lines):
    path = tmp_path / "sam.csv"
    path.write_text(f"row,column,value,source\na,b,5.5,\nb,a,5.5,{note}\na,a,1.5,\n")
    found = read_file(path).lineage.origin.findings
    assert [f.line for f in found if f.rule == "stray-quote"] == lines


def test_semicolons_in_quoted_cells_are_no_delimiter(tmp_path):
    lines = [f'z{k},z{(k + 1) % 15},5,"a; b; c"' for k in range(15)]
    (tmp_path / "sam.csv").write_text("\n".join(["row,column,value,note", *lines]))
    assert read_file(tmp_path / "sam.csv").values.sum() == 75
