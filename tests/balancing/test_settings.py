from pathlib import Path

import pytest

import nexus_validate as nv
from nexus_validate.aggregates.named import AGGREGATES
from nexus_validate.balancing import settings
from tests.balancing.tables import balanced
from tests.examples import small_sam

FAULTS = {
    "method = ": "is not valid TOML",
    'metod = "gras"': "'metod' is not a setting. Did you mean method?",
    'method = "entrophy"': "Did you mean entropy?",
    "decimals = 1.5": "'decimals' must be a whole number",
    "[cells]\nfixed = true": "each headed [[cells]] with double brackets",
    '[[cells]]\nfixed = true\nmethod = "gras"': "'method' belongs at the top of the file",
    '[[cells]]\nrows = "cmaiz"': "[[cells]] number 1: the rule says nothing of its cells",
    '[[cells]]\nrows = "cmaize"\nfixed = true': "No account matches 'cmaize'. Did you mean cmaiz",
    '[[cells]]\nrows = "amaiz"\ncolumns = "flnd"\nfixed = true': "has no non-zero cell",
    "[[cells]]\nerror = -0.1": "'error' must be a relative standard error of 0 or more",
    "[[cells]]\nerror = nan": "'error' must be a relative standard error",
    "[[cells]]\nreliability = 0": "'reliability' must be a number from",
    "[[cells]]\nfixed = true\nerror = 0.1": "a fixed cell keeps its value",
    "[[cells]]\npoints = 3": "the method entropy has no support points",
    'method = "supports"\n[[cells]]\npoints = 4': "none of 3, 5 and 7",
    '[[cells]]\nas = "coefficient"': "only the method supports",
    '[[controls]]\nname = "gdp"\n[[controls]]\nname = "export"': "number 2: No aggregate is called",
    '[[controls]]\nname = "gdp"\nvalue = "1,800"': "with no quotes and no commas",
    "[[controls]]\nvalue = 3": "give an 'aggregate'",
    '[[controls]]\nadd = ["cmaiz", "row"]': "'add' must be a list of blocks",
    '[[controls]]\nname = "gdp"\nvalue = 0\nerror = 0.1': "a target of 0 can only be exact",
    '[[controls]]\nname = "gdp"\nplace = "Table 2"': "it needs a 'source'",
    '[[controls]]\nname = "gdp"\nsource = { year = 2020 }': "source: 'title' is missing",
    "[totals]": "give 'values', a 'file' or an 'error'",
    "[totals]\nvalues = { cmaize = 5 }": "no account has the code 'cmaize'",
    '[totals]\nvalues = { cmaiz = "5" }': "no commas, and cmaiz is not",
    "[totals]\nrows = { gov = 5 }\ncolumns = { gov = 6 }": "totals of gov differ",
    '[totals]\nfile = "absent.csv"': "absent.csv",
    'method = "gras"\n[totals]\nerror = 0.1': "gras meets its totals exactly",
}


@pytest.mark.parametrize(("text", "message"), FAULTS.items(), ids=FAULTS.values())
def test_a_fault_names_the_file_and_the_cause(tmp_path, text, message):
    path = tmp_path / "settings.toml"
    path.write_text(text)
    with pytest.raises(nv.InputError) as caught:
        balanced(small_sam(), settings=path)
    assert str(path) in str(caught.value)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("code,total\ngov,260\ngov,261\n", "line 3: gov has a total already"),
        ("code,total\ngovt,260\n", "line 2: no account has the code 'govt'"),
        ("code\ngov\n", "needs a column of numbers"),
    ],
)
def test_a_fault_in_a_file_of_totals_names_the_line(tmp_path, table, message):
    (tmp_path / "totals.csv").write_text(table)
    with pytest.raises(nv.InputError, match=message):
        balanced(small_sam(), settings={"totals": {"file": tmp_path / "totals.csv"}})


def test_settings_that_cannot_be_read(tmp_path):
    with pytest.raises(nv.InputError, match="absent.toml cannot be read"):
        balanced(small_sam(), settings=tmp_path / "absent.toml")
    with pytest.raises(nv.InputError, match="settings must be a path, a dict or a DataFrame"):
        balanced(small_sam(), settings=3)


def test_options_override_the_settings_and_are_checked_alike():
    given = {"method": "gras", "decimals": 2}
    report = balanced(small_sam(), settings=given, method="supports").report
    assert (report["method"], report["decimals"]) == ("supports", 2)
    with pytest.raises(nv.InputError, match="Did you mean least-squares"):
        balanced(small_sam(), method="least_squares")


def test_the_manual_lists_every_key_and_aggregate():
    page = (Path(__file__).parents[2] / "docs/reference/balance-settings.md").read_text("utf-8")
    tables = ["TotalSettings", "CellSettings", "ControlSettings", "SourceSettings"]
    fields = [item for table in tables for item in getattr(settings, table).model_fields.items()]
    names = [*(field.alias or name for name, field in fields), *AGGREGATES]
    assert [name for name in names if f"`{name}`" not in page] == []
