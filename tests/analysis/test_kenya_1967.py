"""The package against Hodd (1974): his three tables, and equations 25 to 32 worked by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import nexus_validate as nv
from nexus_validate.analysis.hodd.supply import technology
from tests.analysis.tables import circuit, io_table, package, said

SECTORS = ["traditional", "agriculture", "industry", "services", "government"]
TOTAL = [
    [2.52, 0, 0, 0, 0],
    [0.52, 1.01, 18.35, 0.28, 0.44],
    [2.17, 10.29, 33.00, 15.40, 11.66],
    [0.47, 7.03, 11.33, 18.99, 12.03],
    [0, 0.24, 0.02, 0.27, 0],
]
VALUE_ADDED = [94.31, 81.43, 37.30, 65.07, 75.87]
DOMESTIC = [
    [2.52, 0, 0, 0, 0],
    [0.52, 0.93, 16.68, 0.24, 0.39],
    [1.81, 4.33, 16.57, 8.80, 9.14],
    [0.47, 7.03, 11.33, 16.59, 12.03],
    [0, 0.24, 0.02, 0.27, 0],
]
IMPORTED = [
    [0, 0, 0, 0, 0],
    [0, 0.08, 1.67, 0.04, 0.05],
    [0.36, 5.96, 16.43, 6.60, 2.52],
    [0, 0, 0, 2.42, 0],
    [0, 0, 0, 0, 0],
]


@pytest.fixture(scope="module")
def table():
    return nv.read(package("kenya-1967-io"))


def figures(**columns):
    return pd.DataFrame(columns, index=SECTORS)


def test_the_three_tables_are_the_coefficients_of_equations_25_and_26(table):
    inputs = technology(table)
    assert inputs.sectors.tolist() == SECTORS
    assert 100 * inputs.total == approx(np.array(TOTAL))
    assert 100 * inputs.domestic == approx(np.array(DOMESTIC))
    assert 100 * inputs.imported == approx(np.array(IMPORTED))
    assert 100 * inputs.value_added == approx(VALUE_ADDED)


def test_output_multipliers_come_from_table_ii(table):
    result = nv.multipliers(table)
    assert result["output"].round(4).tolist() == [1.0689, 1.1812, 1.6222, 1.3777, 1.3186]
    assert (result["value_added"] + result["imports"]).tolist() == approx([1] * 5, abs=2e-4)


def test_the_one_gap_is_found_and_waived(table):
    assert nv.check(table).ok
    (error,) = [f for f in nv.check(replace(table, waivers=())).findings if f.severity == "error"]
    assert (error.rule, error.row, error.column) == ("io-domestic-imported", "services", "services")
    assert error.value == approx(-0.02)


def test_supply_and_the_import_gap(table):
    # With this value added every output is 100, so supply is 100 less the row of Table I.
    result = nv.supply_balance(
        table, figures(value_added=VALUE_ADDED, demand=[100, 70, 80, 60, 100])
    )
    assert result["output"].tolist() == approx([100] * 5)
    assert result["supply"].tolist() == approx([97.48, 79.40, 27.48, 50.15, 99.47])
    assert result["import_gap"].tolist() == approx([2.52, -9.40, 52.52, 9.85, 0.53])
    assert "Supply exceeds demand for agriculture." in said(result)


def test_imports_respond_to_their_price_with_duty(table):
    given = figures(value_added=VALUE_ADDED, demand=[100, 70, 80, 60, 100], price=1.0)
    result = nv.supply_balance(table, given.assign(duty=0.25, elasticity=[0, 1, 1, 2, 0]))
    expected = [2.52, np.nan, 52.52 / 1.25, 9.85 / 1.25**2, 0.53]
    assert result["imports"].tolist() == approx(expected, nan_ok=True)


def test_the_price_of_value_added_and_back(table):
    abroad = {"import_price": [1, 1, 1.2, 1, 1], "duty": [0, 0, 0.1, 0, 0]}
    prices = [1, 1, 1.1, 1, 1]
    earned = nv.supply_balance(table, figures(price=prices, **abroad))["value_added_price"]
    industry = 110 - (16.68 + 1.1 * 16.57 + 11.33 + 0.02) - (1.67 + 1.32 * 16.43)
    assert earned["industry"] == approx(industry / 37.30)
    back = nv.supply_balance(table, figures(value_added_price=earned, **abroad))
    assert back["price"].tolist() == approx(prices)


def test_a_table_of_flows_with_no_split_imports_no_inputs(tmp_path):
    flows = io_table(tmp_path, ",a,b,Final demand\na,10,40,50\nb,20,40,140\nValue added,70,120,\n")
    given = pd.DataFrame({"code": ["b", "a"], "value_added": [120, 70], "value_added_price": 2})
    result = nv.supply_balance(flows, given)
    assert result[["supply", "price"]].to_numpy() == approx(np.array([[50, 2], [140, 2]]))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (figures(demand=1), "demand is of no use without value_added"),
        (figures(price=1, value_added_price=1), "one of price and value_added_price"),
        (figures(prices=1), "No figure is called 'prices'"),
        (figures(price=[1, 1, 0, 1, 1]), "price of industry must be a number above 0"),
        (figures(value_added=1).iloc[1:], "value_added of traditional must be a number"),
        (figures(price=1).rename({"industry": "industri"}), "Did you mean industry"),
    ],
)
def test_figures_that_cannot_be_used_are_refused(table, given, message):
    with pytest.raises(nv.InputError, match=message):
        nv.supply_balance(table, given)


def test_other_kinds_of_table_are_refused(tmp_path):
    with pytest.raises(nv.InputError, match="This one has Imports and Taxes on products"):
        nv.supply_balance(io_table(tmp_path), figures(price=1))
    with pytest.raises(nv.InputError, match="not an input-output table"):
        nv.supply_balance(circuit(), figures(price=1))


def test_coefficients_have_no_levels_to_take_a_percentage_of(table):
    with pytest.raises(nv.InputError, match="no level of demand"):
        nv.shock(table, {"industry": "10%"})
    assert nv.shock(table, {"industry": 100})["change"].sum() == approx(162.22, abs=0.005)
