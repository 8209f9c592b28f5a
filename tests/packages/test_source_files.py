"""A package keeps its source files, and each figure is verified in its cell. All are made up."""

import io
import json
from dataclasses import replace

import openpyxl
import pytest

import nexus_validate as nv
from nexus_validate.model.lineage import Lineage, Source, SourceFile, figure_table
from nexus_validate.packages.source_cells import SourceCells
from tests.checks.tables import of, rules
from tests.examples import small_sam
from tests.packages.editing import files, retype

LINES = [["Uses"], [None, "Farms", "Mills"], ["Maize", 1.5, 2000], ["Flour", "..", None]]
CUBE = {
    "id": ["year", "product", "industry"],
    "dimension": {
        "year": {"category": {"label": {"2020": "2020"}}},
        "product": {"category": {"index": {"f": 1, "m": 0}, "label": {"m": "Maize", "f": "Flour"}}},
        "industry": {"category": {"index": ["Farms", "Mills"]}},
    },
    "value": {"0": 1.5, "1": 2000},
}


def workbook():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    sheet = book.create_sheet("Table 2")
    for line in LINES:
        sheet.append(line)
    book.save(stream)
    return stream.getvalue()


KEPT = {
    "use.xlsx": (workbook(), ["Table 2!B3", "'Table 2'!C3", "Table 2!B4"]),
    "use.csv": (b"Uses\n;Farms;Mills\nMaize;1,5;2.000\nFlour;..;\n", ["B3", "C3", "B4"]),
    "use.json": (
        json.dumps(CUBE).encode(),
        [f"product={p}, industry={i}" for p, i in (("m", "Farms"), ("m", "Mills"), ("f", "Farms"))],
    ),
}


def traced(name, values=(1500, 2000, 0), cells=None):
    """Return the small SAM, whose (amaiz, cmaiz) of 520 follows from two figures in a file."""
    sam, (content, usual) = small_sam(), KEPT[name]
    read = {"source": "use", "file": name, "row_heading": "Maize", "column_heading": "Farms"}
    figures = [
        {"id": f"f{k}", "value": value, "cell": cell, "scale": 1000 if k == 0 else None, **read}
        for k, (value, cell) in enumerate(zip(values, cells or usual, strict=True))
    ]
    (step,) = sam.lineage.steps
    formula = ["{f1} - {f0} + 20" if value == 520 else "" for value in step.changes["after"]]
    lineage = Lineage(
        sources=(Source(id="use", title="A synthetic use table"),),
        figures=figure_table(figures),
        steps=(replace(step, changes=step.changes.assign(formula=formula)),),
    )
    return replace(sam, lineage=lineage.with_file(SourceFile(name=name, content=content))[0])


def differing(sam, folder):
    nv.write(sam, folder)
    return [finding.message for finding in of(nv.check(folder), "figure-differs")]


@pytest.mark.parametrize("name", KEPT)
def test_true_figures_pass_and_a_wrong_one_is_named(name, tmp_path):
    assert differing(traced(name), tmp_path / "a") == []
    assert files(tmp_path / "a")[f"source-files/{name}"] == KEPT[name][0]
    (said,) = differing(traced(name, (1500, 2001, 0)), tmp_path / "b")
    assert f"f1 is 2,001, but {name} at {KEPT[name][1][1]} holds 2" in said


@pytest.mark.parametrize(
    ("cell", "words"),
    [("Other!B4", "no such cell"), ("Table 2", "no such cell"), ("Table 2!B3", "holds 1.5")],
)
def test_a_zero_is_verified_too(cell, words, tmp_path):
    sam = traced("use.xlsx", cells=[*KEPT["use.xlsx"][1][:2], cell])
    assert [words in said for said in differing(sam, tmp_path)] == [True]


def test_one_file_has_one_decimal_mark(tmp_path):
    assert len(differing(traced("use.csv", (1500, 2, 0)), tmp_path)) == 1


def test_packing_again_does_not_bless_a_changed_source_file(tmp_path):
    nv.write(traced("use.csv"), tmp_path)
    retype(tmp_path / "source-files" / "use.csv", "Uses", "Other uses")
    with pytest.warns(nv.NexusWarning, match="has been changed"):
        nv.pack(tmp_path)
    assert ("figure-differs", "error") in rules(nv.check(tmp_path))


def test_trace_ends_at_the_cell_with_its_headings(cli, tmp_path):
    nv.write(traced("use.xlsx"), tmp_path)
    story = json.loads(cli("trace", tmp_path, "amaiz", "cmaiz", "--format", "json").out)
    assert story["steps"][0]["inputs"][1]["place"] == "Table 2!B3"
    said = " ".join(cli("trace", tmp_path, "amaiz", "cmaiz").out.split())
    assert "use.xlsx, Table 2!B3, row 'Maize', column 'Farms', times 1000" in said


@pytest.mark.parametrize("name", ["use.xlsx", "use.json"])
def test_an_excerpt_has_the_figure_and_its_headings(name):
    content, cells = KEPT[name]
    opened = SourceCells(SourceFile(name=name, content=content))
    part = opened.excerpt(cells[1], rows=0, columns=0, headings=["Maize", "Mills"])
    assert (part.rows, part.columns, part.cells, part.at) == (
        (("2", "3"), ("A", "C"), (("", "Mills"), ("Maize", "2000")), (1, 1))
        if name == "use.xlsx"
        else (("Maize",), ("Mills",), (("2000",),), (0, 0))
    )


def test_an_excerpt_has_a_heading_that_is_printed_after_the_figure():
    file = SourceFile(name="a.csv", content=b"Firms,State,,Firms\n5,7,Saving,1\n")
    part = SourceCells(file).excerpt("A2", rows=0, columns=0, headings=["Saving", "Firms"])
    assert part.cells == (("Firms", ""), ("5", "Saving"))


def test_two_files_of_one_name_are_both_kept():
    lineage, _ = Lineage().with_file(SourceFile(name="a.csv", content=b"1"))
    assert lineage.with_file(SourceFile(name="a.csv", content=b"1"))[1] == "a.csv"
    assert lineage.with_file(SourceFile(name="a.csv", content=b"2"))[1] == "a-2.csv"


def test_a_file_is_left_out_and_put_back(tmp_path):
    package, content = tmp_path / "p", KEPT["use.csv"][0]
    nv.write(traced("use.csv"), package)
    nv.pack(package, leave_out="use.*")
    assert content not in files(package).values()
    report = nv.check(package)
    assert report.ok
    assert len(of(report, "source-file-left-out")) == 1
    (tmp_path / "fetched.csv").write_bytes(content + b"\n")
    with pytest.raises(nv.InputError, match="does not have the hash"):
        nv.pack(package, restore=tmp_path / "fetched.csv")
    (tmp_path / "fetched.csv").write_bytes(content)
    nv.pack(package, restore=tmp_path / "fetched.csv")
    assert content in files(package).values()
    assert not of(nv.check(package), "source-file-left-out")
