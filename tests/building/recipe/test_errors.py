"""The slips that builders make. None may pass in silence."""

import numpy as np
import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.reports.trace import trace_text
from nexus_validate.standards.detection import with_standard
from tests.building.economy import ACCOUNTS, detailed
from tests.building.recipes import (
    assert_balances,
    assert_same_cells,
    faults,
    recipe,
    taken_apart,
    write,
)
from tests.examples import small_sam

pytestmark = pytest.mark.filterwarnings("ignore:Before balancing")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"items": {"exchange-rate": 5}}, "exchange-rate is not used"),
        ({"bop": {"BXG": 50}}, "Exports is 250 in national-accounts, but 50 in balance-of-pay"),
        ({"items": {"gdp": 1300}}, "gdp is 1,300 in the national accounts, but comes to 1,100"),
        ({"items": {"gdp-basic-prices": 1100}}, "is 1,100 in the national accounts, but comes to"),
        ({"gfs": {"242": 9, "25": -4}}, "line 8: 25 is negative"),
        ({"shares": "row,column,value,measure\nhhd,flab,1,share\n"}, "no cell rests on the shares"),
        ({"sources": "id,title,page\nna,A,3\ngfs,B,\nbop,C,\n"}, "unknown column 'page'"),
    ],
)
def test_input_that_is_unused_or_disagrees_gets_a_warning(tmp_path, changes, message):
    with pytest.warns(nv.NexusWarning, match=message):
        assert len(nv.build(recipe(tmp_path, **changes)).warnings) == 1


def test_a_table_under_a_wrong_name_gets_a_warning(tmp_path):
    folder = write(recipe(tmp_path), {"scratch.csv": "a,b\n"})
    (folder / "balance-of-payments.csv").rename(folder / "Balance_of_payment.csv")
    with pd.ExcelWriter(folder / "inputs.xlsx") as book:
        pd.DataFrame({"row": ["s-i"]}).to_excel(book, sheet_name="macro cells")
    with pytest.warns(nv.NexusWarning):
        found = nv.build(folder).warnings
    assert [text.partition(" was not read")[0] for text in found] == [
        "Balance_of_payment.csv",
        "The sheet 'macro cells' of inputs.xlsx",
    ]


def test_one_exchange_rate_cannot_convert_two_currencies(tmp_path):
    folder = recipe(
        tmp_path, items={"exchange-rate": 1}, finance='currency="EUR"', payments='currency="USD"'
    )
    (fault,) = faults(nv.build, folder)
    assert "balance-of-payments is in USD and government-finance is in EUR" in fault


def test_a_build_that_stops_names_the_slip_of_unit_behind_it(tmp_path):
    folder = recipe(tmp_path, gfs={"21": 150}, finance='unit = "thousands"')
    with pytest.warns(nv.NexusWarning, match="150 in national-accounts, but 0.15 in government"):
        (fault,) = faults(nv.build, folder)
    assert "That is large: first check each table's unit" in fault


def test_a_figure_that_agrees_is_not_overruled(tmp_path):
    assert nv.build(recipe(tmp_path, bop={"BXG": 250})).report["overruled"] == []


def test_a_gap_in_the_last_digits_needs_no_rule_but_one_of_rounding_does(tmp_path):
    result = nv.build(recipe(tmp_path, items={"exports": 250 + 3e-7}))
    assert result.sam.value("row", "com") == pytest.approx(300 + 3e-7, abs=1e-11)
    assert "Assumed: A gap in the last digits of GDP is put in imports." in result.report["notes"]
    (fault,) = faults(nv.build, recipe(tmp_path, items={"exports": 250.001}))
    assert "is 0.001 more than GDP from production. Say which" in fault


@pytest.mark.filterwarnings("ignore:.* comes out negative")
def test_ethiopia_cut_to_eleven_characters_is_rebuilt(real, tmp_path):
    whole = nv.read(real("nexus/ethiopia-2022.csv"))
    sam = nv.build(taken_apart(whole, tmp_path)).sam
    assert_balances(sam)
    assert_same_cells(sam, whole, 1e-5)


def test_an_account_that_no_share_names_is_said_to_be_left_out(tmp_path):
    report = nv.build(detailed(tmp_path, accounts=f"{ACCOUNTS}\nhhd-u2"), stage="prior").report
    assert "With no flow, and so left out: hhd-u2." in report["notes"]


def test_budget_shares_are_told_how_to_be_used(tmp_path):
    budgets = {"cmaiz": (0.3, 0.1), "cfood": (0.5, 0.6), "ctrad": (0.2, 0.3)}
    lines = "".join(
        f"{c},hhd-r1,{r},share\n{c},hhd-u1,{u},share\n" for c, (r, u) in budgets.items()
    )
    (fault,) = faults(nv.build, detailed(tmp_path, lines), stage="prior")
    assert 'cell = ["com", "hhd"] and first = "columns"' in fault
    turned = '[[spread]]\ncell = ["com", "hhd"]\nfirst = "columns"'
    sam = nv.build(detailed(tmp_path, lines, turned), stage="prior").sam
    assert sam.value("cmaiz", "hhd-r1") == pytest.approx(800 * 0.45 * 0.3)


def test_a_column_of_shares_that_split_does_not_know_is_refused():
    shares = pd.DataFrame(
        {"account": "@household", "into": ["*-m", "*-f"], "share": 0.5, "sides": "receipts"}
    )
    with pytest.raises(nv.InputError, match=r"unknown column 'sides'.*Did you mean side\?"):
        nv.split(small_sam(), shares)


def test_shares_for_dealings_that_do_not_exist_get_a_warning():
    shares = pd.DataFrame({"account": "@household", "into": ["*-m", "*-f"], "share": 0.5})
    turned = shares.assign(side="payments", **{"with": "@labour"})
    with pytest.warns(nv.NexusWarning, match="line 3: no cell rests on these shares"):
        nv.split(small_sam(), pd.concat([shares, turned], ignore_index=True))


def test_a_merge_that_leaves_the_standard_says_what_is_no_longer_checked():
    with pytest.warns(nv.NexusWarning, match="will not judge its entries or signs"):
        merged = nv.aggregate(small_sam(), {"*": "*", "@household,gov": "everyone"})
    assert merged.metadata.standard == "generic"


@pytest.mark.filterwarnings("ignore:The gaps")
@pytest.mark.parametrize("stage", ["balanced", "prior"])
def test_a_built_cell_has_no_range_but_its_value(tmp_path, stage):
    sam = nv.build(detailed(tmp_path), stage=stage).sam
    sam = nv.balance(sam).sam if stage == "prior" else sam
    found, cell = nv.rates(sam), nv.trace(sam, "cfood", "hhd-u1")
    np.testing.assert_allclose(found[["low", "high"]], found[["value", "value"]])
    assert cell.low == cell.value == cell.high != cell.steps[0].after


def _split(sam):
    shares = pd.DataFrame(
        [("*-m", 0.5, ""), ("*-f", 0.5, ""), ("*-m", 0.8, "receipts"), ("*-f", 0.2, "receipts")],
        columns=["into", "share", "side"],
    )
    return nv.split(sam, shares.assign(account="@household"))


def _updated(sam):
    controls = [{"aggregate": "exports", "value": 900}, {"aggregate": "gdp", "value": 2500}]
    return nv.update(sam, settings={"controls": controls})


@pytest.mark.parametrize("operation", [_split, _updated])
def test_the_range_of_a_rounded_cell_follows_it_through_a_split_or_an_update(operation):
    sam = with_standard(small_sam())
    rounded = nv.SAM.from_cells(sam.cells.assign(bound=0.5), sam.accounts, metadata=sam.metadata)
    result = operation(rounded)
    table = result.table
    story = nv.trace(result, "s-i", result.codes[result.select("@household")][0])
    assert "leaves it between about" in trace_text(result, story)
    assert (table["high"] > table["low"]).all()
    np.testing.assert_allclose((table["low"] + table["high"]) / 2, table["value"])


@pytest.mark.filterwarnings(r"ignore:The new \(com, com\)", "ignore:.* is new, so it is spread")
def test_an_entry_that_an_update_adds_rests_on_the_new_macro_sam():
    frame = nv.aggregate(small_sam(), "macro").to_frame()
    for cell, more in {
        ("tax", "act"): 30,
        ("fac", "act"): -30,
        ("ent", "fac"): -30,
        ("s-i", "ent"): -30,
        ("gov", "tax"): 30,
        ("s-i", "gov"): 30,
    }.items():
        frame.loc[cell] += more
    sam = nv.update(small_sam(), macro=nv.SAM.from_frame(frame))
    cell = nv.trace(sam, "atax", sam.codes[sam.select("@activity")][0])
    assert cell.level == "derived"
    assert {source.id for source in cell.sources} == {"new-macro-sam", "assumed-new-entries"}
