"""A file's own sets of accounts. The tables are made up."""

import openpyxl
import pytest

import nexus_validate as nv

TABLE = """Set factors / x /;
Table sam(*,*)
      a    x    h
a               10
x     10
h          10
"""


def test_a_package_keeps_the_sets(tmp_path):
    (tmp_path / "sam.gms").write_text(TABLE + ";")
    nv.pack(tmp_path / "sam.gms", tmp_path / "packed")
    assert nv.read(tmp_path / "packed").lineage.origin.sets == {"factors": ("x",)}


@pytest.mark.parametrize("after", ["Parameters\n\nP0(a)  price\n;", "Alias (i,j);", "Display sam;"])
def test_the_next_statement_ends_a_table(tmp_path, after):
    (tmp_path / "sam.gms").write_text(f"{TABLE}\n{after}\n")
    assert nv.read(tmp_path / "sam.gms").values.tolist() == [10, 10, 10]


def test_a_set_beside_another_gives_no_labels(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "SAM"
    codes = ["a1", "a2", "c1", "c2"]
    book.active.append([None, *codes])
    for k, code in enumerate(codes):
        book.active.append([code, *(5 * (abs(k - j) == 2) for j in range(4))])
    sets = book.create_sheet("Sets")
    for line in (["A", "C"], ["a1", "c1"], ["a2", "c2"]):
        sets.append(line)
    book.save(tmp_path / "sam.xlsx")
    assert set(nv.read(tmp_path / "sam.xlsx").accounts["label"]) == {""}
