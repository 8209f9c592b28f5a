"""The first stage, on a recipe whose cells are worked out by hand."""

import pytest

import nexus_validate as nv
from tests.building.recipes import assert_balances, complaints, faults, recipe


@pytest.fixture
def built(tmp_path):
    return lambda **changes: nv.build(recipe(tmp_path, **changes))


@pytest.fixture
def refused(tmp_path):
    return lambda **changes: faults(nv.build, recipe(tmp_path, **changes))


def test_each_account_closes_on_its_residual(built):
    result = built()
    sam = result.sam
    assert sam.value("act", "com") == 1000 + 900
    assert sam.value("ent", "fcap") == 400 - 10
    assert sam.value("gov", "dtax") == 40 + 30
    assert sam.value("s-i", "gov") == 170 - 150 - 25
    assert sam.value("s-i", "row") == 300 + 10 - 250 - 35
    assert result.report["private_savings"]["total"] == pytest.approx(200 + 5 - 25)
    assert_balances(sam)
    assert (sam.metadata.standard, complaints(sam)) == ("macro", [])


@pytest.mark.parametrize("depreciation", [None, 60])
def test_enterprises_save_at_the_households_rate_after_depreciation(built, depreciation):
    sam, worn = built(items={"depreciation": depreciation}).sam, depreciation or 0
    of_firms = (sam.value("s-i", "ent") - worn) / (390 - 30 - worn)
    of_homes = sam.value("s-i", "hhd") / (sam.receipts["hhd"] - 40)
    assert of_firms == pytest.approx(of_homes)
    assert "assumed-savings-rates" in {s.id for s in sam.lineage.sources if s.kind == "assumption"}


def test_given_household_savings_leave_enterprise_savings_as_the_residual(built):
    sam = built(cells={"s-i,hhd": 30}).sam
    assert sam.value("hhd", "ent") == 800 + 40 + 30 - 660
    assert sam.value("s-i", "ent") == 150


def test_a_recipe_names_another_residual(built):
    result = built(cells={"s-i,gov": -20}, end='[residuals]\ngov = ["hhd", "gov"]')
    assert result.sam.value("hhd", "gov") == 170 - 150 + 20
    (lost,) = result.report["overruled"]
    assert (lost["entry"], lost["overruled_value"], lost["rule"]) == (25, 25, "residual")


def test_national_accounts_outrank_payments_which_outrank_finance(built):
    result = built(
        bop={"BXG": 200, "BXS": 40, "BXISG": 12, "BMISG": 3},
        gfs={"13": 9, "26": 2, "21": 90, "22": 50, "141": 6},
        cells={"gov,ent": 7},
    )
    overruled = {
        r["entry"]: (r["value"], r["rule"], r["overruled_value"], r["overruled_table"])
        for r in result.report["overruled"]
    }
    assert overruled == {
        14: (7, "macro-cells", 6, "government-finance"),
        23: (150, "national-accounts", 140, "government-finance"),
        27: (3, "balance-of-payments", 2, "government-finance"),
        31: (250, "national-accounts", 240, "balance-of-payments"),
        35: (12, "balance-of-payments", 9, "government-finance"),
    }


def test_the_five_cross_checks_are_reported(built):
    report = built(
        bop={"BXG": 240, "BMG": 295, "BXISG": 12, "BMISG": 3, "BCA": -21},
        gfs={"13": 9, "26": 2, "21": 90, "22": 50},
    ).report
    assert {r["entry"]: (r["value"], r["figure"]) for r in report["cross_checks"]} == {
        23: (150, 140),
        26: (182 - 178, 179 - 167),
        27: (3, 2),
        35: (12, 9),
        36: (25 - 9, 21),
    }


def test_units_and_currencies_are_converted(built):
    sam = built(
        items={"exchange-rate": 50},
        bop={"BXISOPT": 700, "BMIPI": 200},
        payments='currency = "USD"\nunit = "thousands"',
        gfs={"1111": 0.04, "1112": 0.03, "114": 0.08, "1151": 0.02, "27": 0.025},
        finance='unit = "billions"',
    ).sam
    assert (sam.value("hhd", "row"), sam.value("dtax", "hhd")) == pytest.approx((35, 40))


def test_a_foreign_currency_needs_its_rate(refused):
    (fault,) = refused(payments='currency = "USD"')
    assert "exchange-rate has no figure" in fault


@pytest.mark.parametrize(
    "lines",
    [
        {"1": 170, "11": 170, "111": 70, "115": 20, "2": 25},
        {"1141": 50, "1142": 30},
        {"114": None, "11411": 50, "1142": 30},
        {"111": 70, "1112": None},
    ],
    ids=["headings", "parts beside their line", "parts alone", "what a heading leaves"],
)
def test_a_heading_and_its_parts_count_once(built, lines):
    sam = built(gfs=lines).sam
    assert (sam.value("stax", "com"), sam.value("dtax", "ent"), sam.receipts["gov"]) == (
        80,
        30,
        170,
    )


def test_a_heading_that_its_parts_do_not_explain_is_refused(refused):
    (exceeded,) = refused(gfs={"111": 60})
    assert exceeded == "government-finance.csv:7: 111 is 60, but its parts add up to 70."
    (open_,) = refused(bop={"BXIP": 8})
    assert "give BXIPCE, BXIPI and BXIPO" in open_


def test_a_recipe_moves_a_line_to_another_cell(built):
    sam = built(gfs={"112": 15}, finance='cells = { 112 = ["ftax", "flab"] }').sam
    assert (sam.value("ftax", "flab"), sam.value("hhd", "flab")) == (15, 585)


def test_product_taxes_are_scaled_to_the_national_accounts(built):
    sam = built(items={"product-taxes": 110, "exports": 260}).sam
    assert (sam.value("stax", "com"), sam.value("mtax", "com")) == pytest.approx((88, 22))


def test_a_discrepancy_needs_a_stated_rule(refused):
    (fault,) = refused(items={"exports": 270})
    assert "GDP from expenditure is 20 more than GDP from production" in fault


@pytest.mark.parametrize(
    ("item", "cell", "value"),
    [
        ("imports", ("row", "com"), 320),
        ("exports", ("com", "row"), 250),
        ("stock-changes", ("com", "dstk"), -20),
        ("fixed-investment", ("com", "s-i"), 180),
        ("private-consumption", ("com", "hhd"), 780),
        ("government-consumption", ("com", "gov"), 130),
        ("value-added", ("fcap", "act"), 420),
    ],
)
def test_the_discrepancy_goes_where_the_recipe_says_as_an_assumption(built, item, cell, value):
    sam = built(items={"exports": 270}, top=f'discrepancy = "{item}"').sam
    assert sam.value(*cell) == pytest.approx(value)
    assert_balances(sam)
    resting = nv.trace_source(sam, "assumed-discrepancy")
    assert cell in zip(resting["row"], resting["column"], strict=True)


def test_a_slip_of_unit_is_pointed_out(built):
    with pytest.warns(nv.NexusWarning, match="250 in national-accounts, but 240,000 in bal"):
        built(bop={"BXG": 240_000})
    with pytest.warns(nv.NexusWarning, match="discrepancy of -100, against a GDP of 1,100"):
        built(items={"exports": 350}, top='discrepancy = "imports"')


def test_every_fault_is_told_at_once_with_its_file_and_line(refused):
    found = refused(
        items={"imports": None, "export": 1, "margins": -4},
        gfs={"999": 1},
        bop={"BXISOTP": 2},
        cells={"gov,firms": 3},
    )
    starts = [
        "national-accounts.csv:9: No item is called 'export'. Did you mean",
        "national-accounts.csv:10: margins is -4",
        "national-accounts.csv:: imports has no figure",
        "macro-cells.csv:2: 'firms' is none of the macro accounts",
        "balance-of-payments.csv:4: 'BXISOTP' is not a known BPM6 code. Did you mean",
        "government-finance.csv:7: '999' is not a GFSM code of revenue (1) or expense (2).",
    ]
    assert [fault[: len(start)] for fault, start in zip(found, starts, strict=True)] == starts


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cells": {"s-i,gov": 9}}, "gov receives 14 less than it pays, and has no residual"),
        ({"end": '[residuals]\ngov = ["s-i", "ent"]'}, "is not in the row or column of gov"),
        ({"items": {"labour-value-added": 1200}}, "Private savings cannot be split"),
        ({"top": "yaer = 2020"}, "recipe.toml:2: 'yaer' is not a setting. Did you mean"),
        ({"end": "year = 2020"}, "belongs at the top of the file"),
        ({"top": 'discrepancy = "errors"'}, "recipe.toml:2: 'discrepancy' is 'errors'"),
        ({"sources": "id,title\nna,A\ngfs,B\n"}, "No source in sources.csv has the id 'bop'"),
        ({"gfs": {"1111": "n/a"}}, "government-finance.csv:2:"),
    ],
)
def test_a_recipe_that_cannot_be_acted_on_says_why(refused, changes, message):
    assert message in "\n".join(refused(**changes))
