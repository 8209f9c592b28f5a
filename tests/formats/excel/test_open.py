"""Workbooks of every kind: their sheets, and cells that hold no value."""

import datetime
import re
import struct
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from nexus_validate.formats.excel.open import open_sheets
from nexus_validate.formats.read import read_file
from nexus_validate.model.errors import InputError
from tests.examples import CODES
from tests.formats.printing import (
    FLOWS,
    GROUPS,
    LABELS,
    assert_same,
    changed,
    matrix,
    said,
    save_csv,
    save_workbook,
)

# Saved by LibreOffice. `SAM` has the synthetic flows with live totals, and `Broken` has =1/0 in E3.
FILES = Path(__file__).parents[1] / "fixtures"
BARE = matrix()
NOTES = [["About"], ["Made up for a test", 2020]]


@pytest.mark.parametrize("name", ["synthetic.xls", "synthetic.ods", "synthetic.xlsm"])
def test_other_kinds_of_workbook(name):
    sam = read_file(FILES / name)
    assert_same(sam, codes=CODES)
    assert len(sam.lineage.origin.totals) == 40
    with pytest.raises(InputError, match=r"Broken!E3: .* error value #DIV/0!"):
        read_file(FILES / name, sheet="broken")


def save_xlsb(path, lines):
    """Save the few records of a binary workbook that hold one sheet of values."""

    def record(kind, body=b""):
        number = bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])
        return number + bytes([len(body)]) + body

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    cells = []
    for i, line in enumerate(lines):
        cells.append(record(0, struct.pack("<I21x", i)))
        for j, content in enumerate(line):
            start = struct.pack("<I4x", j)
            if content == "#REF!":
                cells.append(record(3, start + b"\x17"))
            elif isinstance(content, float):
                cells.append(record(5, start + struct.pack("<d", content)))
            elif content:
                cells.append(record(6, start + wide(content)))
    extent = record(148, struct.pack("<4I", 0, len(lines) - 1, 0, len(lines[0]) - 1))
    sheet = [record(129), extent, record(145), *cells, record(146), record(130)]
    tab = record(156, struct.pack("<2I", 0, 1) + wide("rId1") + wide("SAM"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("xl/workbook.bin", record(131) + tab + record(144) + record(132))
        link = '<Relationship Id="rId1" Target="worksheets/sheet1.bin"/>'
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{link}</Relationships>")
        archive.writestr("xl/worksheets/sheet1.bin", b"".join(sheet))
    return path


def test_a_binary_workbook(tmp_path):
    assert_same(read_file(save_xlsb(tmp_path / "sam.xlsb", BARE)), codes=CODES)
    with pytest.raises(InputError, match=r"SAM!E3: .* error value #REF!"):
        read_file(save_xlsb(tmp_path / "sam.xlsb", changed(BARE, E3="#REF!")))


def cells_of(path):
    grids = [sheet.grid for sheet in open_sheets(path.read_bytes(), path.name, None)]
    return {
        grid.address_of(k): word
        for grid in grids
        for k, word in enumerate(grid.words(range(len(grid.lines))))
    }


def test_a_far_stray_cell_is_read_at_its_address(tmp_path):
    lines = changed(BARE, E3="#REF!", F3=True, G3=datetime.datetime(2020, 5, 12), H3="=B2+1")
    plain = save_workbook(tmp_path / "plain.xlsx", SAM=lines, Notes=NOTES)
    book = openpyxl.load_workbook(plain)
    book["SAM"]["XFD3000"] = "stray"
    book.save(tmp_path / "far.xlsx")
    assert cells_of(tmp_path / "far.xlsx") == cells_of(plain) | {"SAM!XFD3000": "stray"}


def test_a_far_stray_cell_in_a_binary_workbook(tmp_path):
    lines = changed(BARE, E3="#REF!")
    far = save_xlsb(tmp_path / "far.xlsb", [*lines, *[[]] * 2978, [""] * 16383 + [7.0]])
    plain = save_xlsb(tmp_path / "plain.xlsb", lines)
    assert cells_of(far) == cells_of(plain) | {"SAM!XFD3000": "7"}


def test_a_far_stray_cell_in_an_ods_file(tmp_path):
    far = (
        '<table:table table:name="Far"><table:table-row table:number-rows-repeated="2998">'
        '<table:table-cell/></table:table-row><table:table-row table:number-rows-repeated="2">'
        '<table:table-cell office:value-type="float" office:value="1"/>'
        '<table:table-cell table:number-columns-repeated="16381"/><table:table-cell '
        'table:number-columns-repeated="2" office:value-type="float" office:value="7"/>'
        "</table:table-row></table:table>"
    )
    plain = FILES / "synthetic.ods"
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(tmp_path / "far.ods", "w") as new:
        for name in old.namelist():
            end = b"</table:table>"
            more = end + far.encode()
            new.writestr(name, old.read(name).replace(end, more, name == "content.xml"))
    added = {
        f"Far!{letters}{line}": value
        for letters, value in (("A", "1"), ("XFC", "7"), ("XFD", "7"))
        for line in (2999, 3000)
    }
    assert cells_of(tmp_path / "far.ods") == cells_of(plain) | added


def test_an_xls_file_that_declares_a_far_cell(tmp_path):
    plain, whole = FILES / "synthetic.xls", struct.pack("<IIHH", 0, 65536, 0, 256)
    content, count = re.subn(
        rb"(?s)(?<=\x00\x02\x0e\x00).{12}", lambda _: whole, plain.read_bytes()
    )
    (tmp_path / "far.xls").write_bytes(content)
    assert count
    assert cells_of(tmp_path / "far.xls") == cells_of(plain)


def test_a_sheet_with_too_many_numbers(tmp_path, monkeypatch):
    path = save_workbook(tmp_path / "sam.xlsx", SAM=BARE)
    monkeypatch.setattr("nexus_validate.formats.native.run.MAX_CELLS", 71)
    assert_same(read_file(path), codes=CODES)
    monkeypatch.setattr("nexus_validate.formats.native.run.MAX_CELLS", 70)
    with pytest.raises(InputError, match="sheet 'SAM' has 71 numbers or more; the limit is 70"):
        read_file(path)


def test_merged_headers_away_from_the_corner(tmp_path):
    lines = [[], [], *(["", *line] for line in matrix([GROUPS, CODES], total="Total"))]
    book = openpyxl.load_workbook(save_workbook(tmp_path / "sam.xlsx", Table=lines))
    for area in ("D3:F3", "G3:I3", "B5:B7", "B8:B10", "B3:C4"):
        book.active.merge_cells(area)
    book.save(tmp_path / "sam.xlsx")
    sam = read_file(tmp_path / "sam.xlsx")
    assert_same(sam, codes=CODES)
    assert sam.addresses(sam.cells)["address"].iloc[0] == "Table!G5"


def test_codes_stored_as_numbers_and_numbers_stored_as_text(tmp_path):
    codes = [101 + 7 * k for k in range(20)]
    lines = matrix([codes], [list(map(str, codes))], show=lambda value: f"{value:,.1f}")
    assert_same(read_file(save_workbook(tmp_path / "a.xlsx", S=lines)), codes=list(map(str, codes)))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("#REF!", "the error value #REF!"),
        ("=B2+1", "a formula that was never calculated"),
        (True, "'TRUE'"),
        (datetime.datetime(2020, 5, 12), "'2020-05-12'"),
    ],
)
def test_a_cell_with_no_number_is_never_zero(tmp_path, content, cause):
    with pytest.raises(InputError, match=rf"SAM!E3: Cell \(afood, cmaiz\) holds {cause}"):
        read_file(save_workbook(tmp_path / "sam.xlsx", SAM=changed(BARE, E3=content)))


def test_the_zero_that_a_library_stores_for_a_formula_is_not_believed(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "sam.xlsx") as book:
        sheet = book.add_worksheet()
        for k, line in enumerate(changed(BARE, E2="=6000+500")):
            sheet.write_row(k, 0, line)
    with pytest.raises(InputError, match="E2: .* never calculated"):
        read_file(tmp_path / "sam.xlsx")


def test_the_only_sam_is_taken_with_the_labels_beside_it(tmp_path):
    labels = list(zip(CODES, LABELS, strict=True))
    sam = read_file(save_workbook(tmp_path / "a.xlsx", Read=NOTES, Accounts=labels, Data=BARE))
    assert_same(sam)
    assert "'Data' was read, as the only one" in sam.lineage.origin.findings[0].message
    assert list(sam.accounts["label"]) == LABELS


def test_a_scrap_with_names_on_both_sides_is_no_rival(tmp_path):
    scrap = [["", "x", "y", "z"], ["x", 1, 2, 3], ["", 1, 2, 3], ["y", 4, 5, 6]]
    assert_same(read_file(save_workbook(tmp_path / "a.xlsx", Scrap=scrap, Data=BARE)))


def test_the_sheet_named_sam_is_taken(tmp_path):
    sam = read_file(save_workbook(tmp_path / "a.xlsx", Old=matrix(flows=FLOWS * 2), sam=BARE))
    assert_same(sam)
    assert said(sam) == ["sheet-chosen"]


def test_several_sams_are_listed_even_if_one_has_faults(tmp_path):
    path = save_workbook(tmp_path / "a.xlsx", Old=BARE, N=NOTES, New=changed(BARE, E3="#REF!"))
    with pytest.raises(
        InputError, match=r"'Old' \(a SAM of 20 accounts\) and 'New' \(has faults\).*sheet="
    ):
        read_file(path)
    assert_same(read_file(path, range="Old!A1:U21"))
    with pytest.raises(InputError, match="no sheet 'Nwe'.* 'Old', 'N' and 'New'"):
        read_file(path, sheet="Nwe")


def test_the_bytes_count_for_more_than_the_extension(tmp_path):
    assert_same(read_file(save_workbook(tmp_path / "book.csv", SAM=BARE)))
    assert_same(read_file(save_csv(tmp_path / "text.xls", BARE, "\t")))


def test_a_faulty_table_over_some_of_the_accounts_is_no_rival(tmp_path):
    part = changed([line[:9] for line in BARE[:9]], E3="#REF!")
    assert_same(read_file(save_workbook(tmp_path / "a.xlsx", Elasticities=part, Data=BARE)))
