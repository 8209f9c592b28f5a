import pytest
from pytest import approx

import nexus_validate as nv
from tests.analysis.tables import circuit, dense_inverse, said
from tests.examples import small_sam


def changes(result):
    return {name: total["change"] for name, total in result.attrs["totals"].items()}


def test_an_amount_on_one_circuit():
    result = nv.shock(circuit(), {"com": 56})
    assert result["change"].to_dict() == approx({"act": 80, "com": 100, "lab": 40, "hhd": 40})
    assert result["percent"].tolist() == approx([10, 10, 10, 8])
    assert result.attrs["totals"]["gdp"] == approx({"base": 650, "change": 65, "percent": 10})
    leaks = changes(result)
    assert [leaks["imports"], leaks["revenue"], leaks["savings"]] == approx([15, 31, 10])


@pytest.mark.parametrize(
    ("given", "payer", "injections"),
    [
        ({"com": "10%"}, None, {"com": 50}),
        ({"com": "-10%"}, "row", {"com": -10}),
        ({"gov": "20%"}, None, {"com": 45, "hhd": 20}),
        ({"gov": 65}, None, {"com": 45, "hhd": 20}),
        ({"com,hhd": 30}, None, {"com": 20, "hhd": 10}),
        ({"c*": 5, "@commodity": "1%"}, None, {"com": 10}),
    ],
)
def test_what_a_change_injects(given, payer, injections):
    injected = nv.shock(circuit(), given, payer=payer)["injection"]
    assert injected[injected != 0].to_dict() == approx(injections)


def test_scaling_every_exogenous_account_scales_the_economy():
    result = nv.shock(small_sam(), {"@government,@tax,@savings,@stocks,@world": "10%"})
    assert result["percent"].tolist() == approx([10] * 13)
    assert [t["percent"] for t in result.attrs["totals"].values()] == approx([10] * 8)
    assert result.attrs["totals"]["gdp"]["base"] == approx(1800)


def test_each_factor_and_household_gets_its_column_of_the_inverse():
    result = nv.shock(small_sam(), {"cfood": 7})
    expected = 7 * dense_inverse(small_sam(), result.index)["cfood"]
    assert result["change"].to_dict() == approx(expected.to_dict())


def test_a_constraint_adds_to_imports_but_not_to_their_base():
    result = nv.shock(circuit(), {"hhd": 10}, closure=nv.Closure(constrained="com"))
    assert result.attrs["totals"]["imports"] == approx({"base": 150, "change": 6, "percent": 4})
    assert changes(result)["output"] == 0


def test_a_change_to_a_constrained_account_is_in_its_supply():
    result = nv.shock(circuit(), {"com": "10%"}, closure=nv.Closure(constrained="com"))
    assert result["change"].tolist() == approx([80, 100, 40, 40])
    assert "The supply of com rises by 10%, from 1,000" in said(result)


@pytest.mark.parametrize(
    ("given", "payer", "error", "message"),
    [
        ({}, None, nv.InputError, "at least one change"),
        ({"com": "1,000"}, None, nv.InputError, "no thousands separator"),
        ({"com": "nan"}, None, nv.InputError, "Give an amount"),
        ({"comm": 1}, None, nv.InputError, "Did you mean com"),
        ({"com,gov": 1}, None, nv.InputError, "mix endogenous"),
        ({"com": 1}, "hhd", nv.InputError, "exogenous accounts, not hhd"),
        ({"gov": "5%"}, "row", nv.InputError, "payer= cannot apply to gov"),
        ({"act": "5%"}, None, nv.DataError, "nothing to act on.*Give an amount"),
    ],
)
def test_a_change_that_cannot_be_meant_is_refused(given, payer, error, message):
    with pytest.raises(error, match=message):
        nv.shock(circuit(), given, payer=payer)


def test_dearer_imports_push_up_prices():
    result = nv.price_shock(circuit(), {"row": "10%"})
    # Imports are 0.15 of com, so p_com = 1.5 / 0.56, p_hhd = 0.6 p_com and p_act = 0.55 p_com.
    assert result["cost"].tolist() == approx([0, 1.5, 0, 0])
    assert result["price"].tolist() == approx([1.5 / 0.56 * s for s in (0.55, 1, 0.6, 0.6)])
    assert result.attrs["totals"]["consumer_prices"]["percent"] == approx(1.5 / 0.56)


def test_a_cost_as_an_amount_and_with_wages_fixed():
    closure = nv.Closure(exogenous="lab,hhd,gov,sav,row")
    result = nv.price_shock(circuit(), {"act": 8}, closure=closure)
    assert result["price"].to_dict() == approx({"act": 1 / 0.8, "com": 0.8 / 0.8})


def test_all_prices_rise_alike_when_all_exogenous_costs_do():
    result = nv.price_shock(circuit(), {"gov,sav,row": "10%"})
    assert result["price"].tolist() == approx([10] * 4)


def test_spending_that_reaches_no_endogenous_account_is_refused():
    with pytest.raises(nv.DataError, match=r"stax reaches no endogenous account.*price_shock"):
        nv.shock(small_sam(), {"stax": "10%"})


@pytest.mark.parametrize("function", [nv.shock, nv.price_shock])
def test_changes_in_the_form_of_the_command_line_are_explained(function):
    with pytest.raises(nv.InputError, match="must be a dict"):
        function(small_sam(), "cmaiz=10%")
