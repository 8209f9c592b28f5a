import json
import re
from pathlib import Path

import pytest

import nexus_validate as nv

SAM = """\
,FARM,MILL,GOODS,LAB,HOME,STATE,ABROAD
FARM,,,40,,,,
MILL,,,60,,,,
GOODS,10,20,,,60,10,20
LAB,30,40,,,,,
HOME,,,,70,,,
STATE,,,,,10,,
ABROAD,,,20,,,,
"""
KINDS = """\
code,kind
*,activity
GOODS,commodity
LAB,Labour
HO*,@household
STATE,government
ABROAD,world
"""


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own.csv").write_text(SAM)
    (tmp_path / "kinds.csv").write_text(KINDS)


def test_kinds_give_the_default_closure(cli):
    done = cli("multipliers", "own.csv", "--kinds", "kinds.csv", "--format", "json")
    output = {line["code"]: line["output"] for line in json.loads(done.out)["accounts"]}
    # Of a unit of goods, 100/120 is made at home, and 0.3 + 0.7 * 6/7 of that is spent on goods.
    assert output["GOODS"] == pytest.approx(5 / 6 / (1 - 5 / 6 * 0.9))


@pytest.mark.parametrize(
    "command", ["summary", "rates", "multipliers", "check --for cge", "prepare -o out.csv"]
)
def test_a_command_that_needs_kinds_names_the_option_and_takes_it(cli, command):
    Path("opaque.csv").write_text(re.sub("[A-Z]+", lambda code: code[0][::-1], SAM))
    without = cli(*command.replace("out.", "first.").split(), "opaque.csv")
    given = cli(*command.split(), "own.csv", "--kinds", "kinds.csv")
    assert "--kinds" in without.out + without.err
    assert "passes `check --for cge`" not in without.out
    assert given.status == 0 and "--kinds" not in given.out + given.err


@pytest.mark.parametrize("output", ["own", "own.xlsx"])
def test_a_package_and_a_workbook_keep_them(cli, output):
    cli("convert", "own.csv", "--kinds", "kinds.csv", "-o", output)
    assert nv.summary(nv.read(output))["gdp"]["value"]["gdp"] == 70


def test_they_apply_to_a_package_and_from_the_settings(cli, tmp_path):
    cli("pack", "own.csv", "-o", "own")
    assert "model-needs-kinds" in cli("check", "own", "--for", "cge").out
    (tmp_path / "nexus-validate.toml").write_text('kinds = "kinds.csv"')
    assert "model-needs-kinds" not in cli("check", "own", "own.csv", "--for", "cge").out
    cli("pack", "own", "--kinds", "kinds.csv")
    assert nv.read("own").accounts["kind"]["LAB"] == "labour"


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("LAB,labor", "kinds.csv, line 2: 'labor' is not a kind.*labour"),
        ("LAB,sector", "'sector' is not a kind of account in this table"),
        ("LABS,labour", "kinds.csv, line 2: No account matches 'LABS'.*LAB"),
    ],
)
def test_a_wrong_line_is_named(tmp_path, line, said):
    (tmp_path / "kinds.csv").write_text(f"code,kind\n{line}\n")
    with pytest.raises(nv.InputError, match=said):
        nv.read("own.csv", kinds="kinds.csv")


def test_a_kind_that_the_standard_would_undo_is_refused(cli):
    from tests.examples import small_sam

    nv.write(small_sam(), "nexus.csv")
    with pytest.raises(nv.InputError, match=r"fixes the kind of ent \(enterprise\)"):
        nv.read("nexus.csv", kinds={"ent": "household"})
    sam = nv.read("nexus.csv", standard="generic", kinds={"ent": "household"})
    assert sam.accounts["kind"]["ent"] == "household"


def test_the_table_of_kinds_is_never_overwritten(cli, tmp_path):
    assert cli("convert", "own.csv", "--kinds", "kinds.csv", "-o", "kinds.csv").status == 2
    assert (tmp_path / "kinds.csv").read_text() == KINDS
