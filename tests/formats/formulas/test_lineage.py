"""`pack --formulas` leads each cell to its typed numbers, and claims no more than is known."""

import json

import pytest

import nexus_validate as nv
from tests.formats.formulas.workbooks import economy, rewritten, workbook

pytestmark = pytest.mark.filterwarnings("ignore:The typed numbers have no source")


def packed(tmp_path, sheets, ties=None, **more):
    path = sheets if not isinstance(sheets, dict) else workbook(tmp_path / "a.xlsx", sheets, **more)
    sources = []
    if ties:
        sources = [tmp_path / "ties.csv"]
        sources[0].write_text(f"range,title\n{ties}\n", encoding="utf-8")
    nv.pack(path, tmp_path / "p", formulas=True, sources=sources)
    return nv.read(tmp_path / "p")


def drafted(tmp_path):
    lines = (tmp_path / "p-sources.csv").read_text(encoding="utf-8-sig").splitlines()
    return [line.split(",,")[0] for line in lines[1:]]


def test_a_chain_is_named_by_address_and_headings_and_has_no_level_yet(tmp_path):
    trace = nv.trace(packed(tmp_path, economy()), "s-i", "hhd")
    (step,) = trace.steps
    assert (trace.level, step.formula) == ("none", "{Data!B2} - {Data!B3}")
    assert [(f.place, f.label, f.value) for f in step.inputs] == [
        ("Data!B2", "Income, Amount", 100),
        ("Data!B3", "Spending, Amount", 80),
    ]
    assert nv.check(tmp_path / "p").ok


def test_the_draft_once_confirmed_gives_figures_and_derived_cells(tmp_path):
    packed(tmp_path, economy())
    assert drafted(tmp_path) == ['Data,"Synthetic accounts, Table 1"']
    for _ in range(2):
        sam = nv.pack(tmp_path / "p", formulas=True, sources=tmp_path / "p-sources.csv")
    assert nv.trace(sam, "hhd", "firms").level == "figure"
    assert nv.trace(sam, "firms", "s-i").level == "derived"
    assert [source.title for source in sam.lineage.sources] == ["Synthetic accounts, Table 1"]
    assert nv.check(tmp_path / "p", strict=True).ok


def test_a_draft_that_was_edited_is_never_written_over(tmp_path):
    (tmp_path / "p-sources.csv").write_text("mine")
    packed(tmp_path, economy())
    assert (tmp_path / "p-sources.csv").read_text() == "mine"


def test_comments_and_columns_of_sources_are_drafted(tmp_path):
    sheets = economy(data={"A9": "", "C1": "Source", "C2": "Synthetic accounts"})
    packed(tmp_path, sheets, comments={("SAM", "C2"): "Author:\nSource: Synthetic survey"})
    assert drafted(tmp_path) == ["Data", "Data!B2,Synthetic accounts", "Data!B3,Synthetic survey"]


def test_each_table_of_a_sheet_takes_the_source_under_it(tmp_path):
    data = {"A4": "Fuente: One", "B7": 100, "A9": "Source: Two"}
    packed(tmp_path, economy({"B3": ("=Data!B7", 100)}, data))
    assert sorted(drafted(tmp_path)) == ["Data!B2:B3,One", "Data!B7,Two"]


def test_one_number_without_a_source_leaves_its_cells_without_a_level(tmp_path):
    sam = packed(tmp_path, economy(), "Data!B2,Synthetic accounts")
    assert nv.trace(sam, "hhd", "firms").level == "figure"
    assert nv.trace(sam, "s-i", "hhd").level == "none"


def test_a_number_typed_into_a_formula_needs_a_source_too(tmp_path):
    sheets = economy({"C2": ("=Data!B2*0.8", 80)})
    assert nv.trace(packed(tmp_path, sheets, "Data,Synthetic"), "firms", "hhd").level == "none"


def test_the_smallest_range_gives_the_source(tmp_path):
    sam = packed(tmp_path, economy(), "Data!B3,Survey\ndata,Accounts")
    assert [source.title for source in nv.trace(sam, "firms", "hhd").sources] == ["Survey"]


def test_another_function_shows_its_saved_value_and_inputs(tmp_path):
    sam = packed(tmp_path, economy({"C2": ("=MIN(Data!B2:B3)", 80)}), "Data,Synthetic")
    trace = nv.trace(sam, "firms", "hhd")
    assert trace.level == "documented"
    assert "Not replayed, as it uses MIN" in trace.steps[0].note
    assert [figure.place for figure in trace.steps[0].inputs] == ["Data!B2", "Data!B3"]
    assert nv.check(tmp_path / "p").ok


def test_a_link_is_named_without_its_folder(tmp_path):
    path = workbook(tmp_path / "a.xlsx", economy({"C2": ("=[1]Use!$B$2", 80)}))
    link = '<externalReferences><externalReference r:id="x"/></externalReferences><calcPr '
    rewritten(path, "xl/workbook.xml", {"<calcPr ": link})
    part = '<Relationship Id="x" Type="t" Target="externalLinks/externalLink1.xml"/></Rel'
    rewritten(path, "xl/_rels/workbook.xml.rels", {"</Rel": part})
    rewritten(path, "xl/externalLinks/externalLink1.xml", {"": "<externalLink/>"})
    target = '<Relationships><Relationship Target="file:///C:/me/old%20use.xlsx"/></Relationships>'
    rewritten(path, "xl/externalLinks/_rels/externalLink1.xml.rels", {"": target})
    trace = nv.trace(packed(tmp_path, path, "Data,Synthetic"), "firms", "hhd")
    assert "It reads Use!B2 in old use.xlsx, which was not opened." in trace.steps[0].note
    assert trace.level == "none"


def test_a_circular_reference_ends_and_proves_nothing(tmp_path):
    sheets = economy(data={"B3": ("=C3", 80), "C3": ("=B3+B2-B2", 80)})
    assert (
        nv.trace(packed(tmp_path, sheets, "Data,Synthetic"), "firms", "hhd").level == "documented"
    )


def test_a_chain_of_thousands_of_cells_can_be_traced(tmp_path):
    from dataclasses import asdict

    long = {f"C{k}": (f"=C{k + 1}", 80) for k in range(1, 1500)} | {"C1500": 80, "B3": ("=C1", 80)}
    trace = nv.trace(packed(tmp_path, economy(data=long), "Data,Synthetic"), "firms", "hhd")
    assert json.loads(json.dumps(asdict(trace)))["level"] == "figure"


def test_a_stale_workbook_makes_a_package_that_fails(tmp_path):
    packed(tmp_path, economy(data={"B3": 85}))
    errors = {f.rule for f in nv.check(tmp_path / "p").findings if f.severity == "error"}
    assert errors == {"stale-formula"}


def test_a_wrong_sheet_in_the_ties_names_its_line(tmp_path):
    with pytest.raises(nv.InputError, match=r"ties.csv, line 2: a.xlsx has no sheet 'Dta'. Did"):
        packed(tmp_path, economy(), "Dta!B2,Synthetic")


def test_a_csv_file_has_no_formulas(tmp_path):
    (tmp_path / "a.csv").write_text(",a,b\na,,1\nb,1,\n")
    with pytest.raises(nv.InputError, match=r"a.csv is not an .xlsx"):
        packed(tmp_path, tmp_path / "a.csv")


def test_japan_leads_to_its_input_output_table(real, tmp_path):
    sam = packed(tmp_path, real("workbooks/japan-2011.xlsx"))
    read = sam.lineage.steps[0].changes.query("line == 5 and place == 16").iloc[0]
    (figure,) = nv.trace(sam, read["row"], read["column"]).steps[0].inputs
    assert (figure.place, round(figure.value, 3)) == ("IO!D32", 1344.799)


def test_a_new_version_has_the_lineage_of_its_own_formulas(tmp_path):
    ties = tmp_path / "ties.csv"
    ties.write_text("range,title\nData,Synthetic accounts\n")
    first = workbook(tmp_path / "first.xlsx", economy())
    nv.pack(first, tmp_path / "v1", formulas=True, sources=ties, version="1", licence="CC0-1.0")
    cells = {"C2": ("=Data!B3", 70), "D2": ("=C4", 30), "C4": ("=Data!B2-Data!B3", 30)}
    second = workbook(tmp_path / "second.xlsx", economy(cells, {"B3": 70}))
    revising = {"revises": tmp_path / "v1", "version": "2"}
    nv.pack(second, tmp_path / "v2", formulas=True, sources=ties, **revising)
    sam = nv.read(tmp_path / "v2")
    assert sam.metadata.licence == "CC0-1.0"
    assert sam.lineage.figures.set_index("id").loc["Data!B3", "value"] == 70
    assert nv.check(tmp_path / "v2").ok
