import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.aggregates.named import macro_aggregates
from tests.examples import small_sam

NAMES = ["gdp", "value-added", "product-taxes"]


def aggregate(sam, name):
    return macro_aggregates(sam, [name])["value"].iloc[0]


def test_the_table_that_check_takes_is_met_and_cited(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nv.write(small_sam(), "sam.csv")
    (tmp_path / "na.csv").write_text(
        "aggregate,value,tolerance\nGross domestic product,2000,5%\nExports,300,\n"
    )
    assert "control-total" in cli("check", "sam.csv", "--controls", "na.csv").out
    assert cli("balance", "sam.csv", "--controls", "na.csv", "-o", "out").status == 0
    sam = nv.read("out")
    assert [aggregate(sam, "gdp"), aggregate(sam, "exports")] == pytest.approx([2000, 300])
    assert sam.lineage.figures["place"].tolist() == ["line 2", "line 3"]
    assert sam.lineage.sources[-1].title == "na.csv"
    assert cli("check", "out", "--controls", "na.csv").status == 0
    assert "--controls" in cli("balance", "sam.csv", "--settings", "na.csv", "-o", "x").err


@pytest.mark.parametrize(
    "controls",
    [
        {"gdp": 2000},
        pd.Series({"GDP at market prices": 2000}),
        pd.DataFrame({"Aggregate": ["gdp"], "Value": [2000.0], "source": ["Yearbook"]}),
        pd.DataFrame({"aggregate": ["gdp"], "value": [2000.0]}).set_index("aggregate"),
    ],
)
def test_controls_may_be_a_dict_or_a_frame(controls):
    assert aggregate(nv.balance(small_sam(), controls=controls).sam, "gdp") == pytest.approx(2000)


@pytest.mark.parametrize(
    ("controls", "message"),
    [
        ({"gpd": 1}, "No aggregate is called 'gpd'"),
        ({"gdp": "many"}, "gdp has no value"),
        (pd.DataFrame({"gdp": [1]}), "lack the column aggregate and value"),
        (3, "controls must be a path"),
    ],
)
def test_faulty_controls_are_refused(controls, message):
    with pytest.raises(nv.InputError, match=message):
        nv.balance(small_sam(), controls=controls)


def parts(gdp, tolerances=("", "", "")):
    return pd.DataFrame({"aggregate": NAMES, "value": [gdp, 1801, 202], "tolerance": tolerances})


@pytest.mark.parametrize(
    ("controls", "expected"),
    [
        (parts(2004), [2004 - 1 / 3, 1801 + 1 / 3, 202 + 1 / 3]),
        (parts(2033, (40, 0, 20)), [2013, 1801, 212]),
    ],
    ids=["rounding", "tolerance"],
)
def test_figures_that_contradict_each_other_move_by_their_tolerances(controls, expected):
    with pytest.warns(nv.NexusWarning, match="contradict each other.*gdp by -"):
        result = nv.balance(small_sam(), controls=controls)
    assert [aggregate(result.sam, name) for name in NAMES] == pytest.approx(expected)
    assert result.report["controls"][0]["target"] == controls["value"][0]


def test_a_contradiction_beyond_the_tolerances_is_refused():
    with pytest.raises(nv.InfeasibleError, match=r"by 30(.|\n)*'gdp' = 2,033(.|\n)*tolerance"):
        nv.balance(small_sam(), controls=parts(2033, (10, 0, 10)))


@pytest.mark.parametrize(("factor", "said"), [(1100, "1,000 times too large"), (1e-6, "too small")])
def test_a_control_in_the_wrong_unit_is_warned_of(factor, said):
    with pytest.warns(nv.NexusWarning) as caught:
        nv.balance(small_sam(), controls={"gdp": 1800 * factor})
    assert "wrong unit" in str(caught[0].message)
    assert said in str(caught[0].message)
