"""The workbook with live formulas, recalculated by LibreOffice, and how results look."""

import shutil
import subprocess
import zipfile

import openpyxl
import pandas as pd
import pytest
from pytest import approx

import nexus_validate as nv
from tests.analysis.tables import io_table, village

pytestmark = pytest.mark.filterwarnings("ignore::nexus_validate.NexusWarning")
PEOPLE = {
    "satellites": pd.DataFrame({"lab-u": [12, 2], "lab-s": [1, 5]}, index=["farm", "mill"]),
    "population": {"poor": 30, "rich": 10},
}


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    """For each case: its sheets once a shock is typed in, and what `shock` gives."""
    if not shutil.which("soffice"):
        pytest.skip("needs LibreOffice")
    folder = tmp_path_factory.mktemp("workbooks")
    cases = {
        "sam": (village(unit="millions"), {"grain": 10, "rich": -3}, PEOPLE),
        "fixed": (village(), {"grain": 4, "flour": 9}, {"constrained": "grain", **PEOPLE}),
        "io": (io_table(folder), {"farm": 5, "mill": 2}, {"type_ii": True}),
    }
    for name, (table, changes, options) in cases.items():
        path = folder / f"{name}.xlsx"
        nv.multipliers(table, workbook=path, **options)
        book = openpyxl.load_workbook(path)
        for code, _, typed in book["Shock"].iter_rows(min_row=6, max_col=3):
            typed.value = changes.get(code.value)
        book.save(path)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "done"]
    subprocess.run([*command, *(f"{n}.xlsx" for n in cases)], cwd=folder, check=True, timeout=300)
    return {
        name: (
            pd.read_excel(folder / "done" / f"{name}.xlsx", None, header=4, index_col=0),
            nv.shock(table, changes, **options),
        )
        for name, (table, changes, options) in cases.items()
    }


@pytest.mark.parametrize("case", ["sam", "fixed", "io"])
def test_the_formulas_give_the_totals_and_outputs_of_shock(recalculated, case):
    sheets, result = recalculated[case]
    totals = result.totals.drop(index=["lab_u", "lab_s"], errors="ignore")
    for name, column in (("Base", "base"), ("Change", "change")):
        assert sheets["Results"][name][: len(totals)].tolist() == approx(totals[column].tolist())
    assert sheets["Sectors"]["Change"].to_dict() == approx(
        result["change"][["farm", "mill"]].to_dict()
    )


@pytest.mark.parametrize("case", ["sam", "fixed"])
def test_the_formulas_give_the_jobs_and_incomes_of_shock(recalculated, case):
    sheets, result = recalculated[case]
    for got, expected in [
        (sheets["Jobs"]["Change"], result.jobs["change"]),
        (sheets["Labour"]["Change"], result.jobs_by_labour["change"]),
        (sheets["Households"]["Change per head"], result.households["change_per_head"]),
        (sheets["Results"]["Change"][-2:], result.inequality["change"]),
    ]:
        assert got.tolist() == approx(expected.tolist())
    assert sheets["Results"]["Change"]["Jobs"] == approx(result.jobs["change"].sum())
    added = sheets["Sectors"]["Change in value added"].sum()
    assert added == approx(result.totals.loc["factor_income", "change"])


def test_only_the_shock_can_be_typed_and_labels_stay_text(tmp_path):
    sam, path = village(title="R&D"), tmp_path / "model.xlsx"
    nv.multipliers(sam.with_accounts(sam.accounts.assign(label="=1+1")), workbook=path, **PEOPLE)
    book = openpyxl.load_workbook(path)
    assert [cell.protection.locked for cell in book["Shock"][6][:4]] == [True, True, False, True]
    assert book["Shock"]["B6"].data_type == "s"
    assert any("coefficients are fixed" in str(cell.value) for cell in book["Assumptions"]["A"])
    assert "xl/charts/chart2.xml" in zipfile.ZipFile(path).namelist()


def test_a_workbook_that_was_typed_in_is_not_written_over(tmp_path, cli):
    table, path = tmp_path / "village.xlsx", tmp_path / "model.xlsx"
    nv.write(village(), table)
    assert cli("multipliers", table, "--workbook", path).status == 0
    book = openpyxl.load_workbook(path)
    book["Shock"]["C6"] = 5
    book.save(path)
    assert cli("multipliers", table, "--workbook", path).status == 2
    assert cli("multipliers", table, "--workbook", table, "--force").status == 2
    assert cli("multipliers", table, "--workbook", path, "--force").status == 0
    with pytest.raises(nv.InputError, match="ends in .xlsx"):
        nv.multipliers(village(), workbook=tmp_path / "model.csv")


def test_a_result_workbook_is_formatted_and_set_up_for_printing(tmp_path):
    nv.shock(village(title="R&D"), {"grain": 10}, output=tmp_path / "shock.xlsx", **PEOPLE)
    book = openpyxl.load_workbook(tmp_path / "shock.xlsx")
    assert book.sheetnames[:2] == ["accounts", "totals"]
    for sheet in book.worksheets[:-1]:
        assert sheet["A1"].font.bold and sheet.freeze_panes == "B2"
        assert sheet.print_title_rows == "$1:$1" and sheet.sheet_properties.pageSetUpPr.fitToPage
        numbers = [cell for cell in sheet[2] if isinstance(cell.value, float)]
        assert numbers and all(cell.number_format != "General" for cell in numbers)
