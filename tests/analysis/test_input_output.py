import numpy as np
import pandas as pd
import pytest
from pytest import approx

import nexus_validate as nv
from tests.analysis.tables import LEONTIEF, TWO_SECTORS, circuit, dense_inverse, io_table, said
from tests.examples import small_sam


def test_coefficients_and_the_leontief_inverse(tmp_path):
    table = io_table(tmp_path)
    shares = nv.multiplier_matrix(table, "coefficients").to_numpy()
    assert shares == approx(np.array([[0.1, 0.2], [0.2, 0.2]]))
    assert nv.multiplier_matrix(table).to_numpy() == approx(LEONTIEF)


def test_each_kind_of_multiplier(tmp_path):
    result = nv.multipliers(io_table(tmp_path))
    direct = {
        "output": [1, 1],
        "value_added": [0.55, 0.45],
        "income": [0.3, 0.35],
        "taxes": [0.05, 0.05],
        "imports": [0.1, 0.1],
    }
    for name, own in direct.items():
        assert result[name].tolist() == approx(own @ LEONTIEF)
    assert result["income_ratio"].tolist() == approx(direct["income"] @ LEONTIEF / [0.3, 0.35])
    assert result[["value_added", "product_taxes", "imports"]].sum(axis=1).tolist() == approx(
        [1, 1]
    )
    assert result["backward"].tolist() == approx([1 / 1.05, 1.1 / 1.05])
    assert result["linkage"].tolist() == ["weak linkage", "key sector"]


@pytest.mark.parametrize(("propensity", "spent"), [(None, 0.8), (0.4, 0.4)])
def test_type_ii_closes_the_table_with_households(tmp_path, propensity, spent):
    result = nv.multipliers(
        io_table(tmp_path), closure=nv.Closure(type_ii=True, propensity=propensity)
    )
    shares = np.array([[0.1, 0.2, spent / 4], [0.2, 0.2, spent / 2], [0.3, 0.35, 0]])
    closed = np.linalg.inv(np.eye(3) - shares)
    assert result["output"].tolist() == approx(closed[:2, :2].sum(axis=0))
    assert result["income"].tolist() == approx(closed[2, :2])
    assert f"spend {spent} of each unit" in said(result)


def test_type_ii_counts_the_wages_that_final_demand_pays(tmp_path):
    text = TWO_SECTORS.replace("Wages,30,70,0,0,100", "Wages,30,70,0,60,160")
    table, closure = io_table(tmp_path, text), nv.Closure(type_ii=True)
    shares = nv.multiplier_matrix(table, "coefficients", closure=closure)
    assert shares["Households"].tolist() == approx([20 / 160, 40 / 160, 0])
    injected = nv.shock(table, {"Exports": "10%"}, closure=closure)["injection"]
    assert injected.tolist() == approx([3, 10, 6])


def test_type_ii_says_what_it_needs_and_warns_of_spending_above_income(tmp_path):
    plain = io_table(tmp_path, ",a,Final demand\na,10,90\nValue added,90,\n")
    with pytest.raises(nv.InputError, match="income=, among Value added"):
        nv.multipliers(plain, closure=nv.Closure(type_ii=True))
    result = nv.multipliers(io_table(tmp_path), closure=nv.Closure(income="Operating surplus"))
    assert "spend 1.778 times the income" in said(result)


@pytest.mark.parametrize("unit", [1, 1e-15])
def test_a_satellite_in_any_unit_and_a_ratio_with_nothing_to_divide_by(tmp_path, unit):
    carbon = nv.Satellite(name="carbon", values=pd.Series({"mill": 50 * unit}))
    result = nv.multipliers(io_table(tmp_path), satellites=[carbon])
    assert (result["carbon"] / unit).tolist() == approx(0.25 * LEONTIEF[1])
    assert result["carbon_ratio"].tolist() == approx([np.nan, LEONTIEF[1, 1]], nan_ok=True)
    assert result.loc["farm", "reason"] == "farm has no carbon of its own to divide by"
    assert "No carbon is given for farm" in said(result)


@pytest.mark.parametrize(
    "text",
    [
        ",a,b\na,0.1,0.2\nb,0.2,0.2\n",
        ",a,b\na,10,20\nb,20,20\nValue added,70,60\n",
        ",a,b\na,10,40\nb,20,40\nTotal output,100,200\n",
        ",a,b,Final demand\na,10,40,50\nb,20,40,140\n",
        ",b,a,Exports,Imports\na,40,10,70,-20\nb,40,20,150,-10\nValue added,120,70,,\n",
    ],
    ids=["coefficients", "per cent", "output only", "demand only", "imports as a column"],
)
def test_every_way_of_giving_one_table_has_one_inverse(tmp_path, text):
    inverse = nv.multiplier_matrix(io_table(tmp_path, text))
    assert inverse.loc[["a", "b"], ["a", "b"]].to_numpy() == approx(LEONTIEF)
    assert "taken to be made at home" in said(inverse)


def test_a_row_of_no_known_kind_is_not_left_out_of_value_added_in_silence(tmp_path):
    table = io_table(tmp_path, TWO_SECTORS.replace("Operating surplus", "Sundries"))
    result = nv.multipliers(table)
    assert result["other_inputs"].tolist() == approx([0.25, 0.1] @ LEONTIEF)
    assert "Value added leaves out Sundries" in said(result)


def test_a_sector_with_no_output_is_left_out_of_the_linkages(tmp_path):
    text = ",a,b,c,Final demand\na,10,40,0,50\nb,20,40,0,140\nc,0,0,0,0\nValue added,70,120,0,\n"
    result = nv.multipliers(io_table(tmp_path, text))
    assert result["backward"].tolist() == approx([1 / 1.05, 1.1 / 1.05, np.nan], nan_ok=True)
    assert result.loc["c", "reason"] == "c is empty"


def test_a_table_that_is_not_productive_is_refused(tmp_path):
    with pytest.raises(nv.DataError, match=r"not productive.*b \(1.3\) and a \(1.1\)"):
        nv.multipliers(io_table(tmp_path, ",a,b\na,0.6,0.7\nb,0.5,0.6\n"))


def test_output_in_doubt_is_refused_and_a_gap_in_a_row_is_warned_of(tmp_path):
    with pytest.raises(nv.DataError, match="do not add up to the printed output for mill"):
        nv.multipliers(io_table(tmp_path, TWO_SECTORS.replace("Wages,30,70", "Wages,30,7")))
    result = nv.multipliers(io_table(tmp_path, TWO_SECTORS.replace("20,30,100", "20,60,130")))
    assert "sales do not add up to output for farm" in said(result)


def test_shocks_to_demand_and_to_wages(tmp_path):
    table = io_table(tmp_path)
    assert nv.shock(table, {"mill": "10%"})["change"].tolist() == approx(14 * LEONTIEF[:, 1])
    exports = nv.shock(table, {"mill": "10%"}, payer="Exports")
    assert exports["change"].tolist() == approx(10 * LEONTIEF[:, 1])
    assert nv.price_shock(table, {"Wages": "10%"})["price"].tolist() == approx([3, 3.5] @ LEONTIEF)


def test_the_table_derived_from_one_circuit():
    # Each unit spent on com is 0.8 domestic, 0.15 imports and 0.05 tax.
    frame = nv.derive_io(circuit()).to_frame()
    expected = {"act": 160, "imports": 30, "product-taxes": 10, "production-taxes": 200, "lab": 400}
    assert frame["act"].to_dict() == approx(expected)
    assert frame.loc["act"].tolist() == approx([160, 240, 180, 140, 80])


@pytest.mark.parametrize("name", ["table", "table.xlsx", "table.csv"])
@pytest.mark.filterwarnings("ignore::nexus_validate.NexusWarning")
def test_a_derived_table_keeps_gdp_and_the_multipliers_of_production(tmp_path, name):
    nv.write(nv.derive_io(small_sam()), tmp_path / name)
    table = nv.read(tmp_path / name)
    assert nv.check(table).ok
    assert nv.summary(table)["gdp"]["value"][["gdp", "gdp-expenditure"]].tolist() == approx(
        [1800] * 2
    )
    production = dense_inverse(small_sam(), small_sam().codes[:7]).iloc[:3, :3]
    assert nv.multiplier_matrix(table).to_numpy() == approx(production.to_numpy())
    assert {"income", "value_added"} <= set(nv.multipliers(table, closure=nv.Closure(type_ii=True)))


def accounts(**columns):
    return pd.DataFrame({"code": ["a", "b"], "output": [100, 300], **columns})


@pytest.mark.parametrize("given", [{"intermediate": [40, 160]}, {"value_added": [60, 140]}])
def test_flows_by_proportionality(given):
    table = nv.estimate_io(accounts(**given))
    assert table.to_frame().iloc[:3].to_numpy().tolist() == [
        [10, 40, 50],
        [30, 120, 150],
        [60, 140, 0],
    ]
    assert nv.check(table).ok


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "need figures"),
        ({"intermediate": [40, None]}, "No number is given for the intermediate of b"),
        ({"value_added": [120, 140]}, "cannot be negative.*see a"),
        ({"intermediate": [40, 160], "value_added": [60, 100]}, "is not value_added for b"),
    ],
)
def test_production_accounts_that_do_not_hold_are_refused(given, message):
    with pytest.raises(nv.NexusError, match=message):
        nv.estimate_io(accounts(**given))


def test_the_table_of_a_rounded_sam_balances_even_as_a_csv(tmp_path):
    cells = small_sam().cells
    sam = nv.SAM.from_cells(cells.assign(value=(cells["value"] / 7).round()), small_sam().accounts)
    assert (sam.receipts != sam.payments).any()
    nv.write(nv.derive_io(sam), tmp_path / "table.csv")
    table = nv.read(tmp_path / "table.csv")
    frame, sectors = table.to_frame(), sam.codes[:3]
    assert nv.check(table).ok and frame["discrepancy"].any()
    assert frame.loc[sectors].sum(axis=1).tolist() == approx(sam.payments[sectors].tolist())
    production = dense_inverse(sam, sam.codes[:7]).iloc[:3, :3]
    assert nv.multiplier_matrix(table).to_numpy() == approx(production.to_numpy())
