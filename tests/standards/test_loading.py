"""A user's own standard: a folder, and no Python."""

import shutil

import pytest

import nexus_validate as nv
from nexus_validate.standards.loading import load_standard
from tests.checks.tables import around, changed, rules, save

ISLAND = {
    "standard.toml": 'title = "Island"',
    "accounts.csv": "code,label,kind,use\nfirm,Firms,activity,required\nhome,Homes,household,\n",
    "entries.toml": """
        [[entries]]
        number = 1
        name = "Wages"
        rows = "@household"
        columns = "firm"
        negative = "error"
        sources = ["census"]

        [[entries]]
        number = 2
        name = "Spending"
        rows = "firm"
        columns = "@household"
        sources = ["census"]
        """,
    "sources.toml": '[[sources]]\nid = "census"\ntitle = "A made-up census"',
}


@pytest.fixture
def own(tmp_path):
    def make(files):
        (tmp_path / "own").mkdir(exist_ok=True)
        for name, text in files.items():
            (tmp_path / "own" / name).write_text(text, encoding="utf-8")
        return tmp_path / "own"

    return make


def table(tmp_path, text):
    (tmp_path / "sam.csv").write_text(text)
    return tmp_path / "sam.csv"


@pytest.mark.parametrize(
    ("text", "broken"),
    [
        (",firm,home\nfirm,,500\nhome,500,\n", set()),
        (",firm,home\nfirm,,-500\nhome,-500,\n", {"negative-flow"}),
        (",firm,home\nfirm,,500\nhome,500,70\n", {"outside-entries"}),
        (",firm,hom\nfirm,,500\nhom,500,\n", {"unknown-account"}),
    ],
)
def test_a_standard_from_nothing_is_checked_like_ours(own, tmp_path, text, broken):
    report = nv.check(table(tmp_path, text), standard=own(ISLAND))
    assert {rule for rule, standing in rules(report) if standing == "error"} == broken
    assert (report.standard, report.standard_from) == ("own", "chosen")


def test_a_package_carries_its_standard_and_its_default_sources(own, tmp_path):
    sam = table(tmp_path, ",firm,home\nfirm,,500\nhome,500,70\n")
    nv.pack(sam, tmp_path / "first", standard=own(ISLAND))
    shutil.rmtree(tmp_path / "own")
    moved = (tmp_path / "first").rename(tmp_path / "moved")
    nv.pack(moved)
    assert ("outside-entries", "error") in rules(nv.check(moved))
    assert [source.id for source in nv.read(moved).lineage.sources] == ["census"]


def test_a_standard_can_extend_ours_with_an_entry_and_is_read_afresh_after_an_edit(own, tmp_path):
    sam = save(changed(*around(20, "ent", "cfood", "afood", "fcap")), tmp_path / "sam.csv")
    folder = own({"standard.toml": 'extends = "nexus"'})
    assert rules(nv.check(sam, standard=folder)) == [("outside-entries", "error")]
    entry = '[[entries]]\nnumber = 37\nname = "NPISH"\nrows = "@commodity"\ncolumns = "ent"'
    assert rules(nv.check(sam, standard=own({"entries.toml": entry}))) == []


def test_accounts_are_read_as_a_spreadsheet_saves_them(own):
    folder = own({"standard.toml": ""})
    (folder / "accounts.csv").write_bytes("Code;Label\r\n01;Café, thé\r\nNA;\r\n".encode("cp1252"))
    accounts = load_standard(folder).accounts
    assert [(a.code, a.label) for a in accounts] == [("01", "Café, thé"), ("NA", "")]


ENTRY = '[[entries]]\nnumber = 1\nname = "A"\nrows = "firm"\n'


@pytest.mark.parametrize(
    ("file", "text", "words"),
    [
        ("standard.toml", "title = ", "standard.toml, line 1: this is not valid TOML"),
        ("standard.toml", 'titel = "x"', "'titel' is not a setting. Did you mean title"),
        ("standard.toml", 'extends = "nexus42"', "Did you mean nexus-42"),
        ("standard.toml", 'variants = "yes"', "'variants' must be true or false"),
        ("standard.toml", "drop_entries = [9]", "entry 9, which is not there"),
        ("accounts.csv", "code,kind\nfirm,activty", "line 2: the kind cannot be 'activty'"),
        ("accounts.csv", "code\nfirm\nFirm", "line 3 repeats the code Firm"),
        ("accounts.csv", "code\n", "declares no accounts"),
        ("sectors.csv", "code\nmaiz", "sets no sector_accounts"),
        ("entries.toml", ENTRY, "entry 1 lacks columns"),
        ("entries.toml", ENTRY + 'columns = "@houshold"', "Did you mean @household"),
        ("entries.toml", ENTRY + 'columns = "hme"', "entry 1: .* 'hme'. Did you mean home"),
        ("entries.toml", ENTRY + 'columns = "*"\nsources = ["censos"]', "Did you mean census"),
        ("entries.toml", ENTRY + ENTRY, "number 1 is declared twice"),
    ],
)
def test_a_fault_in_a_standard_is_named(own, file, text, words):
    with pytest.raises(nv.InputError, match=words):
        load_standard(own(ISLAND | {file: text}))


def test_a_standard_that_is_not_there(tmp_path):
    with pytest.raises(nv.InputError, match="Did you mean nexus-58"):
        load_standard("nexus58")
    with pytest.raises(nv.InputError, match="has no standard.toml"):
        load_standard(tmp_path)
