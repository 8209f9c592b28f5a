import shutil
import subprocess
import warnings

import openpyxl
import pytest

import nexus_validate as nv
from nexus_validate.formats.side_tables import read_side_table, side_table_options

SAM = ",a,b\na,,1800.5\nb,1800.5,\n"
PATCH = "row,column,old_value,new_value,{}\na,b,1800.5,1,{}\nb,a,1800.5,1,{}\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sam.csv").write_text(SAM)
    return tmp_path


def controls(path, **more):
    asked = {"required": ["aggregate", "value"], "optional": ["tolerance"], "numbers": ["value"]}
    return read_side_table(path, amounts=["tolerance"], **asked | more)


@pytest.mark.parametrize(
    ("column", "said"),
    [
        (("Apply?", "no", "yes"), "Did you mean apply?"),
        (("aply", "0", "1"), "Did you mean apply?"),
        (("Checked by Ann", "no", "yes"), "which lines are to count"),
        (("Status", "open", "done"), "which lines are to count"),
        (("Unit", "millions", "billions"), "the lines are not alike"),
    ],
)
def test_a_column_that_may_change_the_meaning_stops_the_command(cli, folder, column, said):
    (folder / "fix.csv").write_text(PATCH.format(*column))
    done = cli("patch", "sam.csv", "fix.csv", "-o", "out.csv")
    assert done.status == 2 and f"'{column[0]}'" in done.err and said in done.err
    assert not (folder / "out.csv").exists()


@pytest.mark.parametrize("column", [("Author", "Ann", "Bo"), ("Unit", "m", "m"), ("aply", "", "")])
def test_any_other_column_is_named(cli, folder, column):
    (folder / "fix.csv").write_text(PATCH.format(*column))
    done = cli("patch", "sam.csv", "fix.csv", "-o", "out.csv")
    assert done.status == 0 and f"unknown column '{column[0]}', which is not read" in done.err


@pytest.mark.parametrize("table", ["sam.csv", "package"])
def test_decimal_and_encoding_reach_a_side_table(cli, folder, table):
    nv.write(nv.read("sam.csv"), "package")
    (folder / "sam.csv").write_text(SAM.replace(",", ";").replace(".", ","))
    text = "row;column;old_value;new_value;reason\na;a;;1,250;Ошибка\n"
    (folder / "fix.csv").write_bytes(text.encode("cp1251"))
    assert "ambiguous" in cli("patch", table, "fix.csv", "-o", "out").err
    style = ["--decimal", "comma", "--encoding", "cp1251"]
    assert cli("patch", table, "fix.csv", "-o", "out", *style).status == 0
    patched = nv.read("out")
    assert patched.value("a", "a") == 1.25 and patched.value("a", "b") == 1800.5
    assert list(patched.lineage.steps[-1].changes["note"]) == ["Ошибка"]


def test_a_side_table_that_shows_its_own_style_keeps_it(folder):
    (folder / "c.csv").write_text("aggregate,value\nEnquête,1800.5\nb,4.886\n", "utf-8")
    with side_table_options(decimal="comma", encoding="cp1251"):
        table = controls("c.csv")
    assert list(table["value"]) == [1800.5, 4.886] and table["aggregate"][0] == "Enquête"


def test_a_typed_percentage_is_one(folder):
    (folder / "c.csv").write_text("aggregate;value;tolerance\na;7 %;0,5%\nb;2,5;12,5\nc;1;\n")
    table = controls("c.csv")
    assert list(table["value"]) == [0.07, 2.5, 1]
    assert list(table["tolerance"]) == ["0.5%", "12.5", ""]


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_cell_formatted_as_a_percentage_is_one(folder, kind):
    book = openpyxl.Workbook()
    book.active.append(["aggregate", "value", "tolerance"])
    for line, form in enumerate(["0%", "0.000%", "General", '0.00"%"'], 2):
        book.active.append(["gdp", 1, 0.05])
        book.active.cell(line, 3).number_format = form
    book.save("c.xlsx")
    if kind != "xlsx":
        if not shutil.which("soffice"):
            pytest.skip("there is no LibreOffice to write this format")
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        command = ["soffice", profile, "--headless", "--convert-to", kind, "c.xlsx"]
        subprocess.run(command, check=True, capture_output=True, timeout=120)
    assert list(controls(f"c.{kind}")["tolerance"]) == ["5%", "5%", "0.05", "0.05"]


def test_a_note_of_several_lines_is_one_field(folder):
    note = "A 2020; B 2020\nC 2019; D 2020\nE 2021; own work"
    (folder / "c.csv").write_text(f'aggregate,value,note\ngdp,x,"{note}"\n')
    with warnings.catch_warnings(action="error"):
        table = read_side_table("c.csv", required=["aggregate", "value", "note"])
    assert list(table["note"]) == [note]
