"""Each cure against a hand calculation."""

from dataclasses import replace

import pandas as pd
import pytest

import nexus_validate as nv
from tests import loops
from tests.examples import CODES
from tests.loops import looped


def changes(added, cures=()):
    """Return the cells that `prepare` changes, as {"row column": new value}."""
    before = looped(*added)
    result = nv.prepare(before, cures)
    assert result.aggregates.loc["gdp", "change"] == 0
    assert "balance" not in set(result.steps["cure"])
    old, new = before.to_frame().align(result.sam.to_frame(), fill_value=0.0)
    new = new.stack()
    moved = new[(new - old.stack()).abs() > 1e-9]
    return pytest.approx({" ".join(cell): value for cell, value in moved.items()})


def test_re_exports_come_out_of_both_exports_and_imports():
    assert changes(loops.RE_EXPORTS, "re-exports") == {"cmaiz row": 520, "row cmaiz": 500}


def test_margins_on_exports_become_exports_of_trade_services():
    # Exports are 120 of 150, so they carry 40 of the 50 in margins.
    assert changes(loops.COFFEE) == {
        "ccoff row": 80,
        "trc ccoff": 10,
        "ctrad trc": 160,
        "ctrad row": 75,
    }


def test_by_default_margins_go_first_and_the_rest_is_netted():
    margins = 45 * 670 / 1220
    assert changes(loops.RE_EXPORTS) == {
        "cmaiz row": 520,
        "row cmaiz": 500 + margins,
        "trc cmaiz": 45 - margins,
        "ctrad trc": 150 - margins,
        "ctrad row": 35 + margins,
    }


def test_tariffs_become_an_export_tax_where_imports_cannot_cover_the_excess():
    # Output 10, imports 50, tariffs 40. Exports are 90 of 100, so they carry 36 of the tariffs.
    added = (
        (10, "hhd-u1 cfrui afrui flab-n"),
        (50, "row cfrui"),
        (40, "row cfrui mtax gov"),
    )
    assert changes(added) == {
        "mtax cfrui": 4,
        "etax cfrui": 36,
        "gov mtax": 34,
        "gov etax": 36,
        "cfrui row": 46,
        "row cfrui": 6,
    }


def test_netting_alone_is_refused_where_there_are_too_few_imports():
    with pytest.raises(nv.DataError, match=r"(?s)ccoff \(needs 20, has 0\).*export-costs"):
        nv.prepare(looped(*loops.COFFEE), "re-exports")


def test_exports_out_of_stocks_are_refused_with_the_reason():
    added = (*loops.TOBACCO, (30, "row ctoba"), (-30, "row s-i dstk ctoba"))
    with pytest.raises(nv.DataError, match="Domestic demand for ctoba is negative"):
        nv.prepare(looped(*added))


def test_domestic_sales_take_the_home_markets_share_of_supply():
    # Output 100 and imports 300: three quarters of all supply is sold at home.
    added = (*loops.TOBACCO, (300, "hhd-u1 ctoba row"))
    assert changes(added, "domestic-sales") == {"ctoba row": 25, "row ctoba": 225}


@pytest.mark.parametrize(
    ("added", "expected"),
    [
        (loops.TARIFF_ON_NO_IMPORTS, {"mtax cwatr": 0, "gov mtax": 30}),
        (loops.EXPORT_TAX_ON_NO_EXPORTS, {"etax cwatr": 0, "gov etax": 0}),
    ],
)
def test_a_border_tax_with_no_base_becomes_a_sales_tax(added, expected):
    assert changes(added) == {**expected, "stax cwatr": 4, "gov stax": 84}


def test_a_sales_tax_with_no_base_becomes_an_export_tax():
    assert changes(loops.SALES_TAX_ON_EXPORTS) == {
        "stax ctoba": 0,
        "gov stax": 80,
        "etax ctoba": 6,
        "gov etax": 6,
    }


def test_a_margin_with_no_base_is_bought_as_trade_services():
    assert changes(loops.NO_SUPPLY) == {
        "cfish hhd-u1": 0,
        "trc cfish": 0,
        "ctrad hhd-u1": 231,
        "trc ctrad": 6,
    }


def test_a_loss_is_borne_by_the_other_factors_and_no_institution_feels_it():
    # Labour and land bear 43 as 250 to 180. Their owners get 25 and 18 from capital instead.
    assert changes(loops.LOSS) == {
        "fcap amaiz": 0,
        "flab-n amaiz": 225,
        "flnd amaiz": 162,
        "hhd-r1 flab-n": 360 * 825 / 850,
        "hhd-u1 flab-n": 490 * 825 / 850,
        "hhd-r1 flnd": 148.5,
        "hhd-u1 flnd": 13.5,
        "hhd-r1 fcap": 35 + 25 * 360 / 850 + 16.5,
        "hhd-u1 fcap": 25 * 490 / 850 + 1.5,
    }


def test_negative_value_added_is_refused():
    added = (*loops.WATER, (-45, "awatr fcap ent hhd-u1 cwatr"), (60, "awatr ctrad row cwatr"))
    with pytest.raises(nv.DataError, match="value added of awatr is not positive"):
        nv.prepare(looped(*added))


def test_the_owner_pays_abroad_what_its_factor_cannot():
    assert changes(loops.OWNER_PAYS) == {"ent fcap-m": 0, "row fcap-m": 10, "row ent": 20}


def test_households_buy_what_the_enterprise_did():
    # The enterprise pays them 85 and 335, so they share 84 as 17 and 67.
    assert changes(loops.ENTERPRISE_BUYS) == {
        "ctrad ent": 0,
        "ctrad hhd-r1": 132,
        "ctrad hhd-u1": 292,
        "hhd-r1 ent": 102,
        "hhd-u1 ent": 402,
    }


def test_home_consumption_moves_only_by_name():
    assert changes(()) == {}
    assert changes((), "home-consumption") == {
        "amaiz hhd-r1": 0,
        "cmaiz hhd-r1": 190,
        "amaiz cmaiz": 600,
    }


def test_an_activity_that_markets_nothing_sells_its_sectors_commodity():
    grown = (12, "hhd-r1 aroot flab-n")
    moved = changes((grown, (3, "hhd-u1 croot row")), "home-consumption").expected
    assert (moved["croot hhd-r1"], moved["aroot croot"]) == (12, 12)
    with pytest.raises(nv.DataError, match="aroot cannot move to the market"):
        nv.prepare(looped(grown), "home-consumption")


def test_the_diagonal_is_dropped():
    assert changes(loops.DIAGONAL) == {"ent ent": 0}


def test_tiny_cells_are_dropped_and_the_rest_balanced():
    result = nv.prepare(looped(*loops.TINY))
    assert list(result.steps["cure"]) == ["tiny-cells", "balance"]
    assert result.sam.value("cmaiz", "gov") == 0
    larger = looped((0.1, "gov cmaiz row"))
    assert nv.prepare(larger).sam.value("cmaiz", "gov") == 0.1
    assert nv.prepare(larger, tiny=1e-3).sam.value("cmaiz", "gov") == 0


def test_empty_sectors_go_with_their_satellites_and_empty_taxes_stay():
    jobs = nv.Satellite(name="jobs", values=pd.Series({"amaiz": 9.0, "afish": 2.0}))
    sam = replace(looped(codes=[*CODES, "afish", "etax"]), satellites=(jobs,))
    with pytest.warns(nv.NexusWarning, match=r"'jobs' loses the dropped afish \(2\)"):
        prepared = nv.prepare(sam).sam
    assert list(prepared.codes) == [*CODES, "etax"]
    assert prepared.satellites[0].values.to_dict() == {"amaiz": 9}


def test_expected_accounts_are_added_empty():
    prepared = nv.prepare(nv.aggregate(looped(), {"dstk": "s-i", "*": "*"})).sam
    assert prepared.accounts.loc["dstk", "kind"] == "stocks"
    assert prepared.receipts["dstk"] == prepared.payments["dstk"] == 0


def test_dropping_a_required_account_widens_the_standard():
    homes = [f"hhd-{place}{k}" for place in "ru" for k in range(2, 6)]
    sam = looped(codes=[*CODES, "flab-p", "flab-s", *homes]).described(standard="nexus-42")
    with pytest.warns(nv.NexusWarning, match="nexus-42 requires flab-p.*follows nexus"):
        assert list(nv.prepare(sam).sam.codes) == CODES


def test_trade_is_netted_with_the_partner_that_it_passes_through():
    sam = looped((600, "row-east cmaiz"))
    prepared = nv.prepare(sam, "re-exports").sam
    # The excess of 150 is shared as the two-way trade with each partner is: 50 to 600.
    assert prepared.value("row-east", "cmaiz") == pytest.approx(600 - 150 * 600 / 650)
    assert prepared.value("cmaiz", "row") == pytest.approx(70 - 150 * 50 / 650)


def rounded(*added):
    """Return the looped SAM as if it had been printed in whole numbers."""
    sam = looped(*added)
    return nv.SAM.from_cells(sam.cells.assign(bound=0.5), sam.accounts, metadata=sam.metadata)


def span(sam, row, column):
    return sam.table.set_index(["row", "column"]).loc[(row, column), ["low", "high"]].tolist()


def test_a_changed_cell_takes_on_the_doubt_in_the_amount_moved():
    # Imports become 650 - (670 - 520), and each of the three was rounded.
    cured = nv.prepare(rounded(*loops.RE_EXPORTS), "re-exports").sam
    assert span(cured, "row", "cmaiz") == pytest.approx([498.5, 501.5])


@pytest.mark.parametrize("step", [-0.24, 0.24])
@pytest.mark.parametrize("fault", ["COFFEE", "RE_EXPORTS", "LOSS", "ENTERPRISE_BUYS"])
def test_curing_the_unrounded_table_lands_in_the_ranges(fault, step):
    added = getattr(loops, fault)
    true = [(value + step * (-1) ** number, path) for number, (value, path) in enumerate(added)]
    cures = "needed,home-consumption"
    ranges = nv.prepare(rounded(*added), cures).sam.table
    both = ranges.merge(nv.prepare(looped(*true), cures).sam.cells, on=["row", "column"])
    assert both["value_y"].between(both["low"], both["high"]).all()


def test_a_cure_leaves_an_unrounded_table_without_doubt():
    cured = nv.prepare(looped(*loops.COFFEE)).sam.table
    assert cured["low"].tolist() == cured["high"].tolist() == pytest.approx(cured["value"].tolist())
