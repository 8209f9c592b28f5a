"""The second stage, on a small synthetic economy whose prior is worked out by hand."""

from functools import partial

import pytest

import nexus_validate as nv
from tests.building.economy import ACCOUNTS, LEFT_TO_THE_TABLE, MAPPING, SHARES, USE, detailed
from tests.building.recipes import assert_balances, complaints, faults, recipe

pytestmark = pytest.mark.filterwarnings("ignore:Before balancing")


@pytest.fixture
def folder(tmp_path):
    return partial(detailed, tmp_path)


@pytest.fixture
def prior(folder):
    return lambda *more, **files: nv.build(folder(*more, **files), stage="prior").sam


def near(*values):
    return pytest.approx(values if len(values) > 1 else values[0])


def test_the_base_table_is_mapped_and_scaled_to_the_year(prior):
    sam = prior()
    assert sam.value("cmaiz", "afood") == near(2 * 150 * 0.75)
    assert sam.value("csorg", "amaiz") == near(2 * 20 * 0.25 * 0.75)
    assert sam.value("flab-s", "atrad") == near(2 * 150 * 0.4)
    assert sam.value("afood", "cfood") == near(2 * 360)
    assert sam.value("cfood", "hhd-u1") == near(2 * 250 * 0.55)
    assert (sam.value("trc", "cfood"), sam.value("ctrad", "trc")) == near(92, 142)
    assert sam.value("hhd-r1", "fcap") == near(2 * 50)


def test_reconciling_holds_every_macro_cell(folder):
    result = nv.build(folder())
    assert result.report["gaps"]
    assert_balances(result.sam)
    assert complaints(result.sam) == []
    ours, held = (nv.aggregate(sam, "macro").to_frame() for sam in (result.sam, result.macro))
    assert ours.to_numpy() == pytest.approx(held.to_numpy(), rel=1e-10)


def test_rates_on_a_base_are_scaled_to_the_total(prior):
    # Imports are 60, 200 and 40. The rates would raise 6 + 50 + 0, and 20 was collected.
    sam = prior("mtax,cfood,0.25,rate\nmtax,ctrad,0,rate\n")
    assert (sam.value("mtax", "cfood"), sam.value("mtax", "ctrad")) == near(20 * 50 / 56, 0)


def test_a_proxy_spreads_a_cell_and_is_recorded_as_an_assumption(prior):
    assert prior().value("dtax", "hhd-r1") == near(40 * 0.45)
    sam = prior(end='[[spread]]\ncell = ["dtax", "hhd"]\nreceipts-from = "ent"\nreason = "Why."')
    assert sam.value("dtax", "hhd-r1") == near(40 * 0.25)
    (assumed,) = (s for s in sam.lineage.sources if s.id == "assumed-proxy-dtax-hhd")
    assert (assumed.kind, assumed.note) == ("assumption", "Why.")


GDP = "value-added,isic:A,400,amount\nvalue-added,isic:10-12,100,amount\n"
GDP += "value-added,isic:46,500,amount\n"


def value_added(sam, activity):
    return sam.to_frame().loc[["flab-n", "flab-s", "fcap"], activity].sum()


def test_faostat_items_divide_the_isic_line_that_they_lie_in(prior):
    # Maize, millet and sorghum, in another unit.
    crops = "".join(
        f"value-added,faostat:{c},{v},amount\n" for c, v in {56: 5, 79: 1, 83: 2}.items()
    )
    sam = prior(GDP + crops)
    assert [value_added(sam, a) for a in ("amaiz", "asorg", "afood")] == near([250, 150, 100])
    # Inputs follow value added.
    assert sam.value("ctrad", "atrad") == near(500 * 100 / 250)


def test_a_code_of_several_sectors_asks_for_weights(folder, prior):
    lines = "isic:0111,s-i,1,amount\ncfood,s-i,3,amount\n"
    (fault,) = faults(nv.build, folder(lines))
    assert fault.startswith("shares.csv:14: isic:0111 serves cmaiz and csorg")
    sam = prior(lines, mapping=f"{MAPPING}isic:0111,maiz,4\nisic:0111,sorg,1\n")
    assert (sam.value("cmaiz", "s-i"), sam.value("csorg", "s-i")) == near(40, 10)

    unweighted = MAPPING.replace("Cereals,maiz,3\nCereals,sorg,1", "Cereals,isic:0111,")
    assert "mapping.csv:2: isic:0111 serves maiz and sorg. Give each a line with a weight" in (
        "\n".join(faults(nv.build, folder(mapping=unweighted)))
    )


def test_the_balance_of_payments_divides_goods_from_services(prior):
    sam = prior("cmaiz,row,1,amount\ncfood,row,4,amount\n", bop={"BXG": 120, "BXS": 80})
    assert (sam.value("cmaiz", "row"), sam.value("ctrad", "row")) == near(30, 100)


def test_an_input_output_table_with_imports_taken_off_final_demand(tmp_path):
    use = USE.replace("Total", "Imported")
    for total, imports in {"250\n": "-30\n", "460\n": "-100\n", "440\n": "-20\n"}.items():
        use = use.replace(total, imports)
    files = {"accounts": ACCOUNTS, "use": use, "mapping": MAPPING, "items": LEFT_TO_THE_TABLE}
    end = '[use-table]\nfile = "use.csv"\nsource = "na"'
    shares = f"{SHARES}stax,com,0.1,rate\n"
    folder = recipe(tmp_path, standard="nexus", shares=shares, end=end, **files)
    assert nv.build(folder, stage="prior").sam.value("row", "cfood") == near(200)
    assert_balances(nv.build(folder).sam)


def test_faults_in_shares_are_told_at_once(folder):
    lines = "cfood,s-i,0.5,share\nctrad,s-i,0.4,share\ncfod,gov,1,share\ncfood,row,,share\n"
    lines += "cfood,hhd,1,part\nisic:9999,gov,1,amount\n"
    found = faults(nv.build, folder(lines, use=USE.replace("State", "Sate")))
    starts = [
        "use.csv:: 'Sate' stands for nothing in the SAM.",
        "shares.csv:14: The 2 shares of fixed investment (com, s-i), from here to line 15, add up "
        "to 0.9, not 1.",
        "shares.csv:16: No account matches 'cfod'. Did you mean",
        "shares.csv:17: (cfood, row) has no figure.",
        "shares.csv:18: The measure is 'part'",
        "shares.csv:19: 'isic:9999' is the code of no sector",
    ]
    assert [fault[: len(start)] for fault, start in zip(found, starts, strict=True)] == starts


def test_a_line_given_twice_is_refused(folder):
    (fault,) = faults(nv.build, folder("hhd-r1,ent,1,amount\n"))
    assert fault.startswith("shares.csv:14: hhd-r1 overlaps hhd-r1 (shares.csv, line 7)")


def test_a_share_or_a_proxy_that_shapes_nothing_is_pointed_out(prior):
    with pytest.warns(nv.NexusWarning, match=r"No cell rests on 1 line .* shares.csv, line 13"):
        prior("mtax,cfood,0.7,share\nmtax,cmaiz,0.3,share\n")
    with pytest.warns(nv.NexusWarning, match=r"No cell rests on the \[\[spread\]\]"):
        prior(end='[[spread]]\ncell = ["hhd", "ent"]\nreceipts-from = "@labour"')


def test_proxies_that_rest_on_each_other_are_refused(folder):
    end = '[[spread]]\ncell = ["dtax", "hhd"]\npayments-to = "dtax"'
    assert "goes round in a circle" in "\n".join(faults(nv.build, folder(end=end)))


def test_satellites_are_read_with_their_source(folder):
    end = '[[satellite]]\nfile = "people.csv"\nsource = "survey"'
    sam = nv.build(folder(end=end, people="code,population (m)\nhhd-r1,7\nhhd-u1,3\n")).sam
    (people,) = sam.satellites
    assert (people.name, people.source, people.values["hhd-r1"]) == ("population", "survey", 7)
    (fault,) = faults(nv.build, folder(end=end, people="code,population\nhhd-r9,7\n"))
    assert "people.csv, line 2: no account has the code 'hhd-r9'" in fault


def test_a_negative_input_is_refused_and_a_negative_surplus_warned_of(folder, prior):
    (fault,) = faults(nv.build, folder(use=USE.replace("Food,10,", "Food,-10,")))
    assert "Intermediate demand (com, act) comes out negative in 2 cells: (cfood, amaiz)" in fault
    with pytest.warns(nv.NexusWarning, match=r"capital \(fcap, act\) comes out negative"):
        prior(use=USE.replace("Surplus,50,50", "Surplus,50,-5"))


def test_margins_with_no_account_are_not_dropped_in_silence(prior):
    with pytest.warns(nv.NexusWarning, match=r"The base table has margins \(trc, com\), but"):
        prior(accounts=ACCOUNTS.replace("trc\n", ""))


def test_the_open_standard_needs_a_list_of_accounts(folder):
    (fault,) = faults(nv.build, folder(accounts="code\n"))
    assert fault == "recipe.toml:1: nexus leaves the accounts open. List them in accounts.csv."
