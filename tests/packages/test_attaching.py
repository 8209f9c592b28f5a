"""`pack --sources`."""

import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.model.attribution import provenance
from tests.checks.tables import rules
from tests.packages.editing import files

HEADER = "rows,columns,source,title,role,level,place\n"


@pytest.fixture
def kenya(request):
    return request.config.rootpath / "datapackages" / "kenya-2013-sources"


@pytest.fixture
def attach(package, tmp_path):
    def run(text):
        (tmp_path / "mine.csv").write_text(HEADER + text)
        return nv.pack(package, sources=tmp_path / "mine.csv")

    return run


def traced(sam, row, column):
    found = provenance(sam)
    (cell,) = sam.locate(pd.DataFrame({"row": [row], "column": [column]}))
    numbers = found.links.loc[found.links["cell"] == cell, "rule"]
    return found.levels[cell], set(sam.lineage.attributions["source"].iloc[numbers])


def test_the_most_specific_rule_wins_and_the_defaults_cover_the_rest(attach, package):
    attach(
        "@commodity,@household,accounts,National accounts,total,,\n"
        "@commodity,@household,survey,Budget survey,shares,,\n"
        "cmaiz,hhd-r1,farms,Farm survey,,figure,Table 4\n"
    )
    sam = nv.read(package)
    assert traced(sam, "cfood", "hhd-r1") == ("documented", {"accounts", "survey"})
    assert traced(sam, "cmaiz", "hhd-r1") == ("figure", {"farms"})
    assert traced(sam, "gov", "dtax") == ("standard", {"nexus-residual"})
    assert rules(nv.check(package, strict=True)) == []


def test_defaults_that_no_cell_rests_on_go(attach):
    assert [source.id for source in attach("*,*,all,Everything,,,\n").lineage.sources] == ["all"]


def test_attaching_again_changes_nothing_and_a_new_rule_replaces_the_old(attach, package):
    attach("gov,row,aid,Aid data,,,\n")
    once = files(package)
    attach("gov,row,aid,Aid data,,,\n")
    assert files(package) == once
    sam = attach("row,gov,aid,Aid data,,,\n")
    assert traced(sam, "row", "gov") == ("documented", {"aid"})
    assert traced(sam, "gov", "row") == ("standard", {"nexus-bops"})


def test_defaults_come_back_where_a_rule_is_withdrawn(attach, package):
    attach("*,*,all,Everything,,,\n")
    sam = attach("gov,row,all,Everything,,,\n")
    assert traced(sam, "gov", "dtax") == ("standard", {"nexus-residual"})


def test_a_workbook_may_hold_sources_and_rules_on_two_sheets(package, tmp_path):
    with pd.ExcelWriter(tmp_path / "mine.xlsx", engine="xlsxwriter") as book:
        source = {"id": "aid", "title": "Aid data", "year": 2020, "kind": "Survey"}
        rule = {"rows": "gov", "columns": "row", "source": "aid"}
        pd.DataFrame([source]).to_excel(book, sheet_name="Sources", index=False)
        pd.DataFrame([rule]).to_excel(book, sheet_name="Rules", index=False)
    sam = nv.pack(package, sources=tmp_path / "mine.xlsx")
    assert traced(sam, "gov", "row") == ("documented", {"aid"})
    assert (sam.lineage.sources[-1].year, sam.lineage.sources[-1].kind) == (2020, "survey")


def test_every_faulty_line_is_named_and_nothing_is_written(attach, package):
    before = files(package)
    with pytest.raises(nv.InputError) as refusal:
        attach(
            "govt,row,aid,Aid,,,\ngov,row,aids,,,,\ngov,row,aid,,,figure,\ngov,row,aid,,,derived,\n"
        )
    lines = str(refusal.value).splitlines()
    assert "line 2, rows: No account matches 'govt'. Did you mean gov?" in lines[0]
    assert "line 3: no source has the id 'aids'. Did you mean aid?" in lines[1]
    assert "line 4: the level figure needs a place" in lines[2]
    assert "line 5: only a cell that has a formula is derived" in lines[3]
    assert files(package) == before


def test_a_file_that_holds_no_sources_is_refused(package, file):
    with pytest.raises(nv.InputError, match="holds no sources or block rules"):
        nv.pack(package, sources=file)


@pytest.mark.filterwarnings("ignore:.*that this table lacks")
def test_kenyas_sources_document_every_cell_of_a_nexus_table(package, kenya):
    sam = nv.pack(package, sources=kenya, country="Kenya", year=2013)
    report = nv.check(package, strict=True)
    assert (report.coverage["documented"]["cells"], rules(report)) == (1, [])
    assert traced(sam, "flab-n", "amaiz")[1] == {
        "knbs-national-accounts", "knbs-supply-use", "faostat", "kihbs", "equal-family-earnings",
    }  # fmt: skip
    assert traced(sam, "row", "cmaiz")[1] == {"knbs-national-accounts", "comtrade"}
    assert traced(sam, "row", "ctrad")[1] == {"knbs-national-accounts", "imf-bops"}
    assert "trains" in traced(sam, "mtax", "cfood")[1] - traced(sam, "stax", "cfood")[1]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--year=2019"], "documents the table of Kenya 2013, but this one is of 2019"),
        ([], "Make sure that this is that table, and say so with --country and --year"),
    ],
)
def test_sources_that_may_be_of_another_table_warn(cli, package, kenya, options, words):
    done = cli("pack", package, "--sources", kenya, *options)
    assert (done.status, words in " ".join(done.err.split())) == (0, True)


def test_sources_by_kind_cannot_fit_accounts_that_have_none(tmp_path, kenya):
    sam = nv.SAM.from_frame(pd.DataFrame([[0, 1], [1, 0]], ["a", "b"], ["a", "b"]))
    with pytest.raises(nv.InputError, match="No rule in .* fits this table's accounts"):
        nv.pack(sam, tmp_path / "p", sources=kenya, country="Kenya", year=2013)
