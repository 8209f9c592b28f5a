"""GAMS text and GDX."""

import numpy as np
import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.formats.read import read_file
from nexus_validate.model.errors import InputError
from tests.examples import small_sam
from tests.formats.printing import assert_same, said

FLOWS = np.array([[0, 12.5, 0], [4.5, 0, 8], [8, 0, -1]])
CODES = ["act", "com", "s-i"]
TABLE = """\
Table sam(i,j) 'A made-up SAM'
        act     com     s-i
act            12.5
com     4.5               8
s-i       8              -1
;
"""
TEXTS = {
    "a table": TABLE,
    "no domain, no semicolon": TABLE.replace("(i,j)", "").replace(";", ""),
    "comments": f"* Table x(i,j)\n$onText\nTable y(i,j)\n$offText\n{TABLE}display sam;",
    "tabs": "Table sam(*,*)\n\tact\tcom\ts-i\nact\t\t12.5\ncom\t4.5\t\t8\ns-i\t8\t\t-1;",
    "continued": "TABLE SAM(AC,ACP)\n    act  com\nact     12.5\ncom 4.5\ns-i   8\n\n"
    "+    s-i\ncom    8\ns-i   -1\n;",
    "commas": "Table sam(i,j)\n$onDelim\n,act,com,s-i\nact,,12.5,\ncom,4.5,,8\n"
    "s-i,8,,-1\n$offDelim\n;",
    "a list": "Parameter sam(*,*) /\n'act'.'com' 12.5, com.act 4.5\ncom . s-i = 8\n"
    "s-i.act 8e0\ns-i.s-i -1, act.act eps /;",
    "inline comments": "$onInline\n/* old\nTable sam(i,j)\n  a\na 1; */\n"
    + TABLE.replace("4.5          ", "4.5 /* new */"),
    "marks of one's own": "$inlineCom { } eolCom #\n$onNestCom\n{ a { b } Table x(i,j) }\n"
    + TABLE.replace("12.5", "12.5 # 7").replace("made-up", "# {"),
    "end-of-line comments": "$eolCom //\n" + TABLE.replace("-1", "-1 // 7"),
    "another comment mark": "$comment #\n" + TABLE.replace("s-i       8", "#a 1\ns-i       8"),
    "margins": "$maxCol 28\n$onMargin\n"
    + TABLE.replace("-1", "-1  7").replace("'A made-up SAM'", ""),
    "text for another file": f"$onEcho > x.inc\n{TABLE}$offEcho\n{TABLE}$exit\n{TABLE}",
    "a list with commas": "Parameter sam(*,*) /\n$onDelim\nact,com,12.5\n'com','act',4.5\n"
    "com s-i 8\ns-i,act,8\ns-i,s-i,-1\n$offDelim\n/;",
    "tuples": "Parameter sam(*,*) / act.(com 12.5), (com.s-i, s-i.act) 8\n"
    "(com).act = 4.5, s-i.(\ns-i -1\n) /;",
    "among others": f"Scalar n /3/; Parameter e /a 2/;\nTable t(i,k)\n  lo\nact 1\n;\n{TABLE}",
}


def read_text(folder, text, **options):
    (folder / "sam.inc").write_text(text, encoding="utf-8")
    return read_file(folder / "sam.inc", **options)


@pytest.mark.parametrize("form", TEXTS)
def test_forms_of_gams_text(tmp_path, form):
    assert_same(read_text(tmp_path, TEXTS[form]), FLOWS, CODES)


def test_labels_come_from_the_sets(tmp_path):
    sets = "Set i accounts / act 'Farms, all', com Goods\n s-i /;\nAlias (i,j);\n"
    sam = read_text(tmp_path, sets + TABLE)
    assert sam.accounts["label"].to_dict() == {"act": "Farms, all", "com": "Goods", "s-i": ""}
    assert sam.metadata.title == "A made-up SAM"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("com     4.5    ", "com         4.5", "Line 4 has '4.5' under no heading"),
        ("com     4.5      ", "com       4.50000", "Line 4 has '4.50000' under two headings"),
        ("4.5", " NA", r"Line 4 has 'NA' in cell \(com, act\)"),
        ("4.5", "4,5", "Line 4 has '4,5'"),
        ("s-i       8", "com       8", r"Cell \(com, act\) appears on lines 4 and 5"),
    ],
)
def test_a_fault_is_reported_by_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, TABLE.replace(old, new))


def test_a_list_cut_short_is_refused(tmp_path):
    with pytest.raises(InputError, match="no / closes"):
        read_text(tmp_path, TEXTS["a list"][:-3])


@pytest.mark.parametrize(
    ("statement", "changes"),
    [
        ("sam(i,j) = sam(i,j) / 1000;", True),
        ("loop(i, sam(i,j) = 2);", True),
        ("loop((i,j)$(sam(i,j) < 0),\n  sam(j,i)$(ord(i) = 1)\n = 2);", True),
        ("if(n > 1, x = 1; else SAM('act','com') = 2);", True),
        ("option clear = sam;", True),
        ("execute_load 'new.gdx', sam;", True),
        ("t(i) = sum(j, sam(i,j)$(sam(i,j) = 1)); if(sam('act','com') = 0, x = 1);", False),
        ("e(i,j)..\n sam(i,j) =e= x(i,j);", False),
    ],
)
def test_statements_are_not_run_and_that_is_said(tmp_path, statement, changes):
    sam = read_text(tmp_path, TABLE + statement)
    assert_same(sam, FLOWS, CODES)
    assert said(sam, "warning") == ["ignored-cells"] * changes


def test_a_range_of_labels_in_a_list(tmp_path):
    sam = read_text(tmp_path, "Parameter sam(*,*) / a09*a10.b 2, b.(a09*a10) 3 /;")
    assert_same(sam, np.array([[0, 0, 2], [0, 0, 2], [3, 3, 0]]), ["a09", "a10", "b"])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("a.b 1\nb.a 1 // revised\nc.d 5", "Line 3 seems to hold a comment"),
        ("a.b 1\nb.a 1 /* revised\nc.d 5", "Line 3 opens a comment that is never closed"),
        ("a.(b 1, c)", "Line 2 has"),
        ("a.(b 1, c 2", "for `row.column value`"),
        ("$onDelim\na,b\n$offDelim", "Line 3 has 'a,b'"),
    ],
)
def test_a_list_is_never_read_in_part(tmp_path, data, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, f"Parameter sam(*,*) /\n{data}\n/;")


def test_data_that_an_include_would_bring_is_not_passed_over(tmp_path):
    with pytest.raises(InputError, match="Line 5 .* another file"):
        read_text(tmp_path, TABLE.replace("s-i       8              -1", "$include rest.inc"))


def test_many_statements_without_a_semicolon_do_not_hang(tmp_path):
    assert_same(read_text(tmp_path, "Set a\n" * 40_000 + TABLE), FLOWS, CODES)


def test_thousands_of_tables_are_not_searched(tmp_path):
    with pytest.raises(InputError, match="10,000 tables.* symbol="):
        read_text(tmp_path, "Table t(i,j)\n" * 10_000)


def test_a_table_given_twice_is_refused(tmp_path):
    with pytest.raises(InputError, match="'sam' more than once"):
        read_text(tmp_path, f"$onMulti\n{TABLE}{TABLE}")


def test_several_tables_need_a_symbol(tmp_path):
    text = TABLE.replace("sam", "old") + TABLE.replace("sam", "new").replace("12.5", "13.5")
    with pytest.raises(InputError, match="old and new. Choose one with symbol="):
        read_text(tmp_path, text)
    assert read_text(tmp_path, text, symbol="NEW").value("act", "com") == 13.5


def test_a_third_dimension_is_chosen_and_never_summed(tmp_path):
    text = "Parameter sam(t,i,j) / 2019.a.b 1, 2019.b.a 1, 2020.a.b 2, 2020.b.a 2 /;"
    with pytest.raises(InputError, match="2019 and 2020.* symbol=.sam:2019"):
        read_text(tmp_path, text)
    assert read_text(tmp_path, text, symbol="sam:2020").value("a", "b") == 2
    assert read_text(tmp_path, text, year=2019).value("a", "b") == 1


def labelled(label):
    sam = small_sam()
    return sam.with_accounts(sam.accounts.assign(label=[label, *[""] * 19]))


def test_text_carries_the_sets_with_labels(tmp_path):
    nv.write(labelled("Maize"), tmp_path / "sam.inc")
    text = " ".join((tmp_path / "sam.inc").read_text().split())
    assert "Set activities(accounts) / 'amaiz' \"Maize\" 'afood' " in text
    for name in ("commodities", "factors", "households", "institutions", "taxes"):
        assert f"Set {name}(accounts) / '" in text


def test_a_label_cannot_leave_its_quotes(tmp_path):
    nv.write(labelled('x" /; abort "y\n$exit %system.date%'), tmp_path / "sam.inc")
    lines = (tmp_path / "sam.inc").read_text().splitlines()
    assert "  'amaiz' \"x' /; abort 'y $exit % system.date%\"" in lines
    assert [line for line in lines if line.startswith("$")] == ["$onEmpty", "$offDigit"]
    assert nv.read(tmp_path / "sam.inc").cells.equals(small_sam().cells)


@pytest.mark.parametrize("code", ["a" * 64, "'\"", "B", "%x%", "a\nb"])
def test_a_code_that_gams_cannot_hold_is_refused(tmp_path, code):
    cells = pd.DataFrame({"row": [code, "b"], "column": ["b", code], "value": 1.0})
    with pytest.raises(InputError, match="GAMS takes no codes"):
        nv.write(nv.SAM.from_cells(cells), tmp_path / "sam.inc")
    assert not list(tmp_path.iterdir())


@pytest.fixture
def container():
    """Make containers of GAMS's own Python interface, which our reader and writer do not use."""
    base, transfer = pytest.importorskip("gamspy_base"), pytest.importorskip("gams.transfer")
    return lambda *path: transfer.Container(*path, system_directory=base.directory)


def test_gams_reads_our_gdx(tmp_path, container):
    nv.write(labelled("Maïs"), tmp_path / "sam.gdx")
    found = container(str(tmp_path / "sam.gdx"))
    assert found["sam"].domain_names == ["accounts", "accounts"]
    assert found["sam"].records.to_numpy().tolist() == small_sam().cells.to_numpy().tolist()
    assert found["activities"].records.iloc[0].tolist() == ["amaiz", "Maïs"]
    assert found["households"].toList() == ["hhd-r1", "hhd-u1"]
    assert found["taxes"].toList() == ["dtax", "mtax", "stax"]


def test_we_read_the_gdx_of_gams(tmp_path, container):
    made = container()
    accounts = made.addSet("ac", records=[(code, code.upper()) for code in CODES])
    made.addParameter("flows", [accounts, accounts], records=FLOWS)
    made.addParameter("broken", ["*", "*"], records=[("x", "y", float("inf"))])
    made.write(str(tmp_path / "sam.gdx"))
    sam = read_file(tmp_path / "sam.gdx")
    assert_same(sam, FLOWS, CODES)
    assert list(sam.accounts["label"]) == ["ACT", "COM", "S-I"]
    with pytest.raises(InputError, match=r"Cell \(x, y\) holds INF"):
        read_file(tmp_path / "sam.gdx", symbol="broken")


def test_gdx_without_the_extra_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setattr("nexus_validate.formats.modelling.gdx.find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"nexus-validate\[gdx\]"):
        nv.write(small_sam(), tmp_path / "sam.gdx")


def test_a_table_ends_at_a_declaration_that_has_no_domain(tmp_path):
    (tmp_path / "a.gms").write_text("Table sam(i,j)\n   a  b\na     5\nb  5\nParameter x;\n")
    assert read_file(tmp_path / "a.gms").to_frame().to_numpy().tolist() == [[0, 5], [5, 0]]


def test_accounts_follow_the_order_of_their_set_though_one_side_is_an_alias(tmp_path):
    text = (
        "Set u / a, b, c /;\nAlias (u,v);\nTable sam(u,v)\n   a\nc  5\n+  b  c\na  5\nb     5\n;\n"
    )
    (tmp_path / "a.gms").write_text(text)
    frame = read_file(tmp_path / "a.gms").to_frame()
    assert list(frame.index) == ["a", "b", "c"]
    assert frame.to_numpy().tolist() == [[0, 5, 0], [0, 0, 5], [5, 0, 0]]


def test_a_table_with_no_values_and_no_sets_is_refused(tmp_path):
    (tmp_path / "a.gms").write_text("Table sam(ac,acp)\n   a  b\n;\n")
    with pytest.raises(InputError, match=r"a\.gms"):
        read_file(tmp_path / "a.gms")
