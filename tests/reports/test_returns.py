"""The way back to the author: workbooks to correct, values to type, and what GitHub shows."""

import json
import re
from pathlib import Path

import openpyxl
import pytest

import nexus_validate as nv
from tests.checks.tables import changed, save

UNSOUND = changed(("cmaiz", "afood", -620))


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    (tmp_path / ".git").mkdir()
    monkeypatch.chdir(tmp_path)


def corrected(path):
    """Type the suggested value into the cell that the workbook opens at."""
    book = openpyxl.load_workbook(path)
    cell = book.active[book.active.sheet_view.selection[-1].activeCell]
    cell.value = float(re.search(r"Suggested: (\S+)", cell.comment.text)[1].replace(",", ""))
    book.save("again.xlsx")
    return "again.xlsx"


@pytest.mark.parametrize(
    ("name", "layout"), [("p", None), ("a.xlsx", None), ("a.xlsx", "long"), ("a.inc", None)]
)
def test_a_workbook_keeps_its_title_and_unit_and_can_be_sent_again(cli, name, layout):
    title, unit = "Social accounting matrix for Fictivia, 2020", "Millions of crowns"
    nv.write(UNSOUND.described(title=title, unit=unit), f"sams/{name}", layout=layout)
    save(changed(), Path("sams/good.csv"))
    assert cli("check", "sams", "--annotate", "back").status == 1
    (written,) = Path("back").iterdir()
    again = corrected(written)
    assert nv.check(again, submitted=True).ok
    assert (nv.read(again).metadata.title, nv.read(again).metadata.unit) == (title, unit)


def test_a_total_that_includes_the_fault_follows_the_correction(cli):
    save(changed(("cmaiz", "afood", 2790)), Path("sam.csv"), totals=True)
    cli("check", "sam.csv", "--annotate", "out.xlsx")
    sheet = openpyxl.load_workbook("out.xlsx").active
    assert [sheet[at].value for at in ("V5", "C22", "V2")] == ["=SUM(B5:U5)", "=SUM(C2:C21)", 600]
    assert nv.check("out.xlsx").findings[0].suggested == 310


def test_each_failing_table_gets_a_workbook_of_its_own_name(cli):
    for name in ("a/sam.csv", "b/sam.csv", "b/other.csv"):
        save(UNSOUND, Path("sams", name))
    for _ in range(2):
        assert cli("check", "sams", "--annotate", "sams/back").out.count(": failed") == 3
    names = sorted(path.name for path in Path("sams/back").iterdir())
    assert names == ["a-sam.xlsx", "b-sam.xlsx", "other.xlsx"]
    save(changed(), Path("sams/b/other.csv"))
    cli("check", "sams", "--annotate", "sams/back")
    assert not Path("sams/back/other.xlsx").exists()


def test_a_workbook_that_was_edited_is_never_replaced(cli):
    save(UNSOUND, Path("sam.csv"))
    cli("check", "sam.csv", "--annotate", "back")
    edited = Path(corrected("back/sam.xlsx")).replace("back/sam.xlsx").read_bytes()
    done = cli("check", "sam.csv", "--annotate", "back")
    assert (done.status, done.out, Path("back/sam.xlsx").read_bytes()) == (2, "", edited)


def test_one_workbook_for_several_tables_opens_at_the_first_that_fails(cli):
    save(changed(), Path("sams/a.csv"))
    save(UNSOUND, Path("sams/b.csv"))
    cli("check", "sams", "--annotate", "all.xlsx")
    assert openpyxl.load_workbook("all.xlsx").active.title == "b"


@pytest.mark.parametrize(("scale", "factor"), [(1 / 0.94, -1), (1e7 / 3, 1.37), (1e-8 / 7, 10)])
def test_typing_the_suggested_value_as_it_is_printed_passes(cli, scale, factor):
    frame = changed().to_frame() * scale
    frame = frame.where(frame != 0)
    frame.loc["cmaiz", "afood"] *= factor
    frame.to_csv("sam.csv")
    said = " ".join(cli("check", "sam.csv", "--annotate", "out.xlsx").out.split())
    typed = re.search(r"explain it: (?:about )?(\S+) balances", said)[1]
    first = nv.check("sam.csv").findings[0]
    frame.loc[first.row, first.column] = float(typed.replace(",", ""))
    frame.to_csv("typed.csv")
    for path in ("typed.csv", corrected("out.xlsx")):
        assert nv.check(path, tolerance=0).ok


def test_github_gets_no_more_annotations_than_it_shows_and_one_for_each_table(cli):
    frame = changed().to_frame()
    frame.rename(index=lambda code: code * 2 if code[0] == "c" else code).to_csv("a.csv")
    for number in range(11):
        save(UNSOUND, Path(f"b{number:02}.csv"))
    lines = cli("check", ".", "--format", "github").out.splitlines()
    errors = [line for line in lines if line.startswith("::error")]
    assert len(errors) == len({line.split(",")[0] for line in errors}) == 10
    assert "more errors are in the log" in errors[0]
    assert any("b10.csv: error suspect-cell" in line for line in lines)


def test_an_alert_keeps_its_fingerprint_while_its_value_and_line_change(cli):
    def fingerprints():
        (run,) = json.loads(cli("check", "sam.csv", "--format", "sarif").out)["runs"]
        return [result["partialFingerprints"] for result in run["results"]]

    save(UNSOUND, Path("sam.csv"))
    before = fingerprints()
    path = save(changed(("cmaiz", "afood", 2790)), Path("sam.csv"))
    path.write_text(f"A synthetic SAM\n{path.read_text()}")
    assert fingerprints() == before != []


def test_a_sound_generic_sam_gets_one_line_on_what_was_skipped(cli):
    Path("sam.csv").write_text(",a,b\na,,5.5\nb,5.5,\n")
    _, _, skipped, verdict = cli("sam.csv").out.splitlines()
    assert (skipped[:9], verdict) == ("  Skipped", "sam.csv: passed (no findings)")
    assert "no totals are printed" in cli("sam.csv", "--all").out


@pytest.mark.parametrize(("given", "written"), [("a.xlsx", "a.xlsx"), ("back", "back/sam.xlsx")])
def test_a_corrected_workbook_is_replaced_only_by_force(cli, tmp_path, given, written):
    (tmp_path / "sam.csv").write_text(",a,b\na,,1000\nb,100,\n")
    line = ["check", tmp_path / "sam.csv", "--annotate", tmp_path / given]
    assert [cli(*line).status, cli(*line).status] == [1, 1]
    openpyxl.load_workbook(tmp_path / written).save(tmp_path / written)
    saved = (tmp_path / written).read_bytes()
    assert (cli(*line).status, (tmp_path / written).read_bytes()) == (2, saved)
    assert cli(*line, "--force").status == 1


def test_a_line_of_units_is_not_read_back_as_the_title(tmp_path):
    (tmp_path / "sam.csv").write_text("Island\nUnits: billions\n,a,b\na,,10\nb,10,\n")
    about = nv.read(tmp_path / "sam.csv").metadata
    assert (about.unit, about.title == "Units: billions") == ("billions", False)
