import json

import pandas as pd
import pytest

from tests.checks.diagnosis.planting import faulty, sound


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sound().to_csv("old.csv")
    new = faulty({("ctrad", "gov"): 210, ("s-i", "gov"): 4, ("cmaiz", "s-i"): 15})
    new.drop(index="dstk", columns="dstk").to_csv("new.csv")


def words(text):
    return [line.split() for line in text.splitlines()]


def test_text(cli):
    done = cli("diff", "old.csv", "new.csv")
    assert done.status == 0
    assert "5 cells changed (1 filled, 2 emptied).\n1 account removed." in done.out
    assert ["ctrad", "gov", "170", "210", "40", "+23.5%", "no"] in words(done.out)
    assert [
        "government-consumption",
        "Government",
        "consumption",
        "170",
        "210",
        "40",
        "+23.5%",
    ] in words(done.out)


def test_markdown_is_cut_to_the_top_changes(cli):
    out = cli("diff", "old.csv", "new.csv", "--format", "markdown", "--top", "2").out
    assert "| ctrad | gov | 170 | 210 | 40 | +23.5% | no |" in out
    assert "And 3 more lines." in out


def test_json_lists_every_change(cli):
    found = json.loads(cli("diff", "old.csv", "new.csv", "--format", "json", "--top", "1").out)
    assert (found["version"], found["same"], found["cells_changed"]) == (1, False, 5)
    assert (found["accounts_added"], found["accounts_removed"]) == ([], ["dstk"])
    cells = {(cell["row"], cell["column"]): cell for cell in found["cells"]}
    assert len(cells) == 5
    assert cells["s-i", "gov"]["change"] == -40
    assert cells["cmaiz", "s-i"]["relative_change"] is None


def test_a_table_does_not_differ_from_its_own_workbook_or_package(cli):
    for name in ("old.xlsx", "package"):
        cli("convert", "old.csv", "-o", name)
        assert "No differences." in cli("diff", "old.csv", name).out


def test_two_sheets_of_one_workbook(cli):
    with pd.ExcelWriter("both.xlsx", engine="xlsxwriter") as book:
        sound().to_excel(book, sheet_name="Draft")
        faulty({("ctrad", "gov"): 210}).to_excel(book, sheet_name="Final")
    out = cli("diff", "both.xlsx", "both.xlsx", "--old-sheet", "Draft", "--new-sheet", "Final").out
    assert out.startswith("From both.xlsx (Draft) to both.xlsx (Final)\n1 cell changed.")


def test_a_code_stays_text_in_markdown(cli):
    code = {"gov": "<b>a|b</b>"}
    sound().rename(index=code, columns=code).to_csv("new.csv")
    out = cli("diff", "old.csv", "new.csv", "--format", "markdown").out
    assert "1 account added" in out
    assert "<b>" not in out
    assert "a|b" not in out


def test_a_version_that_cannot_be_read_is_named(cli):
    done = cli("diff", "old.csv", "absent.csv")
    assert (done.status, "absent.csv" in done.err) == (2, True)
