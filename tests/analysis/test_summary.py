import pandas as pd
import pytest
from pytest import approx

import nexus_validate as nv
from tests.analysis.tables import CIRCUIT, KINDS, circuit, io_table, said, sam_of
from tests.examples import small_sam


def people(unit="", **counts):
    return nv.Satellite(name="population", values=pd.Series(counts, dtype=float), unit=unit)


def test_gdp_from_both_sides():
    value = nv.summary(small_sam())["gdp"]["value"]
    assert value.tolist() == approx([1690, 0, 110, 1800, 1410, 170, 315, 15, 260, 370, 1800])


def test_the_macro_sam_balances_and_keeps_the_flows():
    macro = nv.summary(small_sam())["macro"]
    assert macro.sum().tolist() == approx(macro.sum(axis=1).tolist())
    assert [macro.loc["fac", "act"], macro.loc["row", "com"]] == [1690, 370]


def test_production_trade_and_households():
    tables = {
        name: t.drop(columns="label", errors="ignore")
        for name, t in nv.summary(small_sam()).items()
    }
    maize = [600, 120, 480, 0.2, 480 / 1690, 250 / 480]
    assert tables["production"].loc["amaiz"].tolist() == approx(maize)
    food = [155, 240, 155 / 260, 240 / 370, 155 / 1325, 240 / 1325]
    assert tables["trade"].loc["cfood"].tolist() == approx(food)
    income = tables["household_income"].loc["hhd-r1"]
    assert income.tolist() == approx([685, *(v / 685 for v in (360, 165, 35, 85, 22, 18))])
    spending = tables["household_spending"].loc["hhd-u1"]
    assert spending.tolist() == approx([875, 765, *(v / 875 for v in (0, 765, 55, 55))])


@pytest.mark.parametrize(
    ("money", "heads", "income", "words"),
    [
        ("billions", "1000s of people", 500e9 / 20e3, "counted in 1,000s"),
        ("million", "", 500e6 / 20, "counted in persons"),
        (None, "thousands", 25, "the SAM's unit for each unit of population"),
    ],
)
def test_per_head_follows_both_units_and_states_them(money, heads, income, words):
    table = nv.summary(circuit(unit=money), population=people(heads, hhd=20))["per_head"]
    assert table.loc["hhd", ["income", "consumption"]].tolist() == approx([income, 0.6 * income])
    assert table.attrs["totals"]["gdp"] == approx(650 / 500 * income)
    assert words in said(table)


def test_a_household_without_people_is_named():
    with pytest.raises(nv.InputError, match="No population is given for hhd-u1"):
        nv.summary(small_sam(), population=people(**{"hhd-r1": 5}))


def test_a_flow_on_neither_side_of_gdp_is_warned_of():
    payments = {**CIRCUIT, "act": {**CIRCUIT["act"], "lab": 370, "hhd": 30}, "lab": {"hhd": 370}}
    sam = sam_of(payments, KINDS)
    assert "differ by 30" in said(nv.summary(sam)["gdp"])
    assert "GDP leaves out what producers pay straight to hhd" in said(nv.multipliers(sam))


def test_accounts_of_unclear_kinds_cannot_be_summarised():
    frame = sam_of(CIRCUIT).to_frame()
    frame.index = frame.columns = [f"z{k}" for k in range(len(frame))]
    with pytest.raises(nv.InputError, match="needs each account's kind"):
        nv.summary(nv.SAM.from_frame(frame))


def test_the_gdp_of_an_input_output_table(tmp_path):
    tables = nv.summary(io_table(tmp_path))
    assert tables["gdp"]["value"].tolist() == approx([145, 15, 160, 80, 130, 50, 160])
    assert tables["production"]["intermediate"].tolist() == approx([45, 110])


def test_one_row_of_payments_is_value_added_under_final_demand_too(tmp_path):
    table = io_table(tmp_path, ",a,b,Final demand\na,10,40,50\nb,20,40,140\nPayments,70,120,30\n")
    assert nv.summary(table)["gdp"]["value"][["gdp", "gdp-expenditure"]].tolist() == [220, 220]


@pytest.mark.parametrize("function", [nv.summary, nv.multipliers, nv.derive_io, nv.prepare])
def test_a_transposed_sam_balances_and_is_still_refused(function):
    with pytest.raises(nv.DataError, match="transposed"):
        function(nv.SAM.from_frame(small_sam().to_frame().T))


@pytest.mark.parametrize("function", [nv.summary, nv.multipliers, nv.rates, nv.prepare])
def test_a_frame_or_a_path_stands_for_a_sam(function, tmp_path):
    frame, path = small_sam().to_frame(), tmp_path / "sam.csv"
    nv.write(small_sam(), path)
    for given, sam in ((frame, nv.SAM.from_frame(frame)), (path, nv.read(path))):
        assert nv.render(function(given), "csv") == nv.render(function(sam), "csv")
