"""Sources by entry number and by kind of data, and the table of each cell's sources."""

import sqlite3

import pandas as pd
import pytest

import nexus_validate as nv

CODES = ["amaiz", "atrad", "cmaiz", "ctrad", "flab-n", "hhd-r1", "gov", "s-i", "row"]
FLOWS = {
    ("flab-n", "amaiz"): 60,
    ("flab-n", "atrad"): 40,
    ("amaiz", "cmaiz"): 60,
    ("atrad", "ctrad"): 40,
    ("hhd-r1", "flab-n"): 100,
    ("cmaiz", "hhd-r1"): 70,
    ("ctrad", "hhd-r1"): 30,
    ("row", "cmaiz"): 10,
    ("ctrad", "row"): 10,
}


@pytest.fixture
def attach(tmp_path):
    def packed(text, standard="nexus"):
        cells = pd.DataFrame(
            [(*k, v) for k, v in FLOWS.items()], columns=["row", "column", "value"]
        )
        (tmp_path / "s.csv").write_text(text, encoding="utf-8")
        sam = nv.SAM.from_cells(cells, CODES)
        nv.pack(sam, tmp_path / "p", sources=tmp_path / "s.csv", standard=standard)
        found = pd.read_csv(tmp_path / "p" / "cell-sources.csv", keep_default_na=False)
        return found[found["level"] == "documented"]

    return packed


def cells(found, source):
    return set(found.loc[found["source"] == source, ["row", "column"]].apply(tuple, axis=1))


def test_entries_by_number_range_and_name(attach):
    found = attach(
        'entry,source,title\n"7, 31",customs,Customs\n1-2,sut,SUT\nMarketed output,sut,\n'
    )
    assert cells(found, "customs") == {("row", "cmaiz"), ("ctrad", "row")}
    assert cells(found, "sut") == set(list(FLOWS)[:4])


def test_a_side_narrows_an_entry(attach):
    found = attach("entry,columns,title\n2,amaiz,Farm survey\n")
    assert cells(found, "farm-survey") == {("flab-n", "amaiz")}


def test_a_table_of_data_needs_as_a_paper_prints_it(attach, tmp_path):
    found = attach(
        "Data needs,Data year,Country data sources,Reference\n"
        "Disaggregating activities,,,\n"
        "Crops,2013,Crop census,Table 4\n"
        "Services,2013,Accounts,\n"
        "Goods trade,2013,Customs,\n"
        "Services trade,2012,Accounts,\n"
        "Disaggregating households,2004/05,Budget survey,\n"
    )
    assert cells(found, "crop-census") == {("flab-n", "amaiz")}
    assert cells(found, "accounts-2013") == {("flab-n", "atrad")}
    assert cells(found, "accounts-2012") == {("ctrad", "row")}
    assert cells(found, "customs") == {("row", "cmaiz")}
    assert cells(found, "budget-survey") == set(list(FLOWS)[4:7])
    years = {source.id: source.year for source in nv.read(tmp_path / "p").lineage.sources}
    assert years["budget-survey"] == 2005


def test_an_entry_that_the_table_lacks_is_named(attach):
    with pytest.warns(nv.NexusWarning, match=r"entry 13 \(line 2\)"):
        found = attach("entry,source,title\n13,tax,Tax office\n7,tax,\n")
    assert cells(found, "tax") == {("row", "cmaiz")}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("entry,title\n37,A\n", "line 2.*no entry '37'.*1 to 36"),
        ("data,title\nCrop,A\n", "line 2.*Did you mean.*crops"),
        ("entry,title,year\n2,A,recent\n", "line 2.*not a year"),
        ("entry,title\n13,A\n", "No line"),
    ],
)
def test_faults_name_their_line(attach, text, said):
    with pytest.raises(nv.InputError, match=said):
        attach(text)


def test_a_standard_without_entries_says_so(attach):
    with pytest.raises(nv.InputError, match="generic has no numbered entries"):
        attach("entry,title\n2,A\n", standard="generic")


def test_sql_joins_cells_to_their_sources(attach, tmp_path):
    attach("entry,title,role,place\n18,Survey,shares,Table 2\n")
    base = sqlite3.connect(":memory:")
    for name in ("cells", "cell-sources", "sources"):
        pd.read_csv(tmp_path / "p" / f"{name}.csv").to_sql(name, base)
    lines = base.execute(
        'select sum(value), role, place from cells join "cell-sources" using ("row", "column") '
        "join sources on id = source where title = 'Survey'"
    ).fetchall()
    base.close()
    assert lines == [(100, "shares", "Table 2")]
