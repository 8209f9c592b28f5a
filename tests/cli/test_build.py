"""`init`, `build`, `split` and `update`, as a builder runs them."""

import json

import openpyxl
import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.building.init import EXAMPLE
from nexus_validate.model.shipped import shipped
from tests.building.recipes import BOP, GFS, ITEMS, assert_same_cells, recipe
from tests.examples import small_sam

FICTIVIA = shipped("datapackages") / "fictivia-2020"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_blank_recipe_lists_what_is_missing(cli, tmp_path):
    assert cli("init", "new").status == 0
    done = cli("build", "new", "-o", "out")
    assert done.status == 1
    assert "national-accounts.csv, line 2: value-added has no figure" in done.err
    assert "shares.csv: Nothing spreads" in done.err
    assert not (tmp_path / "out").exists()


def test_init_never_writes_over_a_builders_work(cli, tmp_path):
    cli("init", "new")
    (tmp_path / "new/shares.csv").write_text("mine")
    assert cli("init", "new").status == 2
    assert (tmp_path / "new/shares.csv").read_text() == "mine"


def test_a_workbook_is_filled_in_and_built(cli, tmp_path):
    cli("init", "new", "--workbook", "--standard", "macro")
    assert {path.name for path in (tmp_path / "new").iterdir()} == {"inputs.xlsx", "recipe.toml"}
    book = openpyxl.load_workbook("new/inputs.xlsx")
    book["sources"].append(["yearbook", "A synthetic yearbook"])
    figures = ITEMS | GFS | BOP | {"exchange-rate": 1}
    for name in ("national-accounts", "government-finance", "balance-of-payments"):
        header, *lines = book[name].iter_rows()
        at = [cell.value for cell in header].index("value")
        for line in (line for line in lines if line[0].value in figures):
            line[at].value, line[at + 1].value = figures[line[0].value], "yearbook"
    book.save("new/inputs.xlsx")
    done = cli("build", "new", "-o", "out")
    assert done.status == 0, done.err
    assert_same_cells(nv.read("out"), nv.build(recipe(tmp_path / "plain")).sam)
    assert "inputs.xlsx, sheet government-finance" in cli("trace", "out", "dtax", "hhd").out


def test_the_example_builds_the_same_from_a_workbook(cli):
    cli("init", "example", "--example", "--workbook")
    done = cli("build", "example", "-o", "out")
    assert done.status == 0, done.err
    assert_same_cells(nv.read("out"), nv.read(FICTIVIA))
    for words in ("fictitious", "Overruled figures", "Cross-checks", "went into imports"):
        assert words in done.out


def test_a_build_is_reproducible_to_the_byte(cli, tmp_path):
    def files(name):
        assert cli("build", recipe(tmp_path / f"recipe-{name}"), "-o", f"{name}/sam").status == 0
        found = (path for path in (tmp_path / name).rglob("*") if path.is_file())
        return {path.relative_to(tmp_path / name): path.read_bytes() for path in found}

    for name in ("one", "two"):
        (tmp_path / name).mkdir()
    assert files("one") == files("two")


def test_the_macro_stage_alone_is_reported_as_json(cli):
    done = cli("build", EXAMPLE, "-o", "macro.csv", "--stage", "macro", "--format", "json")
    report = json.loads(done.out)
    assert [line["entry"] for line in report["cross_checks"]][:5] == [23, 26, 27, 35, 36]
    assert {line["account"] for line in report["residuals"]} >= {"gov", "row"}
    assert len(nv.read("macro.csv").codes) == 18


def test_an_output_never_replaces_an_input(cli, tmp_path):
    folder = recipe(tmp_path / "recipe")
    assert cli("build", folder, "-o", folder / "macro-cells.csv").status == 2
    assert cli("build", folder, "-o", folder).status == 2
    assert (folder / "macro-cells.csv").read_text() == "row,column,value\n"


def test_trace_unfolds_a_cell_down_to_source_figures(cli):
    out = " ".join(cli("trace", FICTIVIA, "dtax", "hhd-u5", "--all").out.split())
    assert "{" not in out
    for words in (" × 1,000", "government-finance.csv, line", "incomes.csv", "Balanced by"):
        assert words in out


def test_check_replays_the_formulas(cli, tmp_path):
    cli("build", recipe(tmp_path / "recipe"), "-o", "out")
    assert cli("check", "out", "--strict").status == 0
    figures = pd.read_csv("out/figures.csv", index_col="id")
    figures.loc["gfsm:1111", "value"] = 41
    figures.to_csv("out/figures.csv")
    done = cli("check", "out")
    assert done.status == 1
    assert "broken-lineage" in done.out


def test_split_and_update_report_what_they_did(cli, tmp_path):
    nv.write(small_sam(), "sam")
    (tmp_path / "shares.csv").write_text("account,into,share\nflab-n,*-m,0.6\nflab-n,*-f,0.4\n")
    done = cli("split", "sam", "--shares", "shares.csv", "-o", "gendered")
    assert "Split 1 account into 2, by shares.csv" in done.out
    assert "Controls" not in done.out

    (tmp_path / "new.toml").write_text('[[controls]]\naggregate = "gdp"\nvalue = 1980\n')
    done = cli("update", "gendered", "--settings", "new.toml", "-o", "new", "--format", "json")
    gdp = json.loads(done.out)["aggregates"][0]
    assert (gdp["old"], gdp["new"], gdp["growth"]) == pytest.approx((1800, 1980, 0.1))
    assert cli("check", "new").status == 0


def test_each_source_has_the_role_that_it_has_in_the_cell():
    """The accounts give all consumption. The use table and the survey only share it out."""
    sources = nv.trace(nv.read(FICTIVIA), "cmaiz", "hhd-f1").sources
    assert {(source.id, source.role) for source in sources} == {
        ("national-accounts", "total"),
        ("supply-use", "shares"),
        ("household-survey", "shares"),
    }
