"""`update` meets every figure that it is given, and keeps the old structure elsewhere."""

from pathlib import Path

import pytest

import nexus_validate as nv
from nexus_validate.aggregates.named import AGGREGATES, macro_aggregates
from tests.building.recipes import (
    BOP,
    GFS,
    ITEMS,
    assert_balances,
    assert_same_cells,
    complaints,
    recipe,
)
from tests.examples import small_sam

FICTIVIA = Path(__file__).resolve().parents[2] / "datapackages" / "fictivia-2020"
NATIONAL = [*ITEMS, "stock-changes", "product-taxes"]


def figures(sam):
    return macro_aggregates(sam, AGGREGATES)["value"]


def only(folder, items, **more):
    """Write a recipe that has these items, and no others."""
    lines = {"gfs": dict.fromkeys(GFS), "bop": dict.fromkeys(BOP)}
    lines["gfs"] |= more.pop("gfs", {})
    given = {name: float(value) for name, value in items.items()}
    return recipe(folder / "recipe", items=dict.fromkeys(ITEMS) | given, **lines, **more)


def assert_meets(sam, items):
    assert_balances(sam)
    assert figures(sam)[list(items)].to_dict() == pytest.approx(dict(items))
    assert complaints(sam) == []


@pytest.mark.filterwarnings("ignore:The satellites")
@pytest.mark.parametrize("way", ["recipe", "built", "few", "controls"])
def test_its_own_figures_change_nothing(tmp_path, way):
    old = nv.read(FICTIVIA)
    own = figures(old)[NATIONAL[1:3] if way == "few" else NATIONAL].to_dict()
    folder = only(tmp_path, own, top='discrepancy = "imports"')
    given = {"macro": nv.build(folder).sam if way == "built" else folder}
    assert_same_cells(nv.update(old, **({"controls": own} if way == "controls" else given)), old)


def test_a_recipe_s_figures_are_met_and_the_rest_is_kept(tmp_path):
    items = {"stock-changes": 10, "fixed-investment": 190}
    sam = nv.update(small_sam(), macro=recipe(tmp_path / "recipe", items=items))
    assert_meets(
        sam, ITEMS | items | {"sales-taxes": 80, "import-tariffs": 20, "household-taxes": 40}
    )
    assert_same_cells(*(nv.SAM.from_frame((t.to_frame() != 0) * 1.0) for t in (sam, small_sam())))


def test_labour_is_held_where_only_the_old_sam_has_land(tmp_path):
    built = nv.build(recipe(tmp_path / "recipe")).sam
    with pytest.warns(nv.NexusWarning):
        sam = nv.update(small_sam(), macro=nv.SAM.from_frame(built.to_frame()))
    assert figures(sam)["labour-value-added"] == pytest.approx(600)


def test_taxes_with_no_figure_are_no_discrepancy(tmp_path):
    with pytest.warns(nv.NexusWarning, match="discrepancy of -70"):
        items = ITEMS | {"stock-changes": 10, "imports": 340}
        sam = nv.update(small_sam(), macro=only(tmp_path, items, top='discrepancy = "imports"'))
    # 800 + 150 + 200 + 10 + 250 - 340, less value added of 1,000.
    assert_meets(sam, items | {"product-taxes": 70})


def test_a_figure_that_takes_the_discrepancy_is_named(tmp_path):
    items = ITEMS | {"stock-changes": 10, "product-taxes": 100}
    with pytest.warns(nv.NexusWarning, match=r"Imports is 310, and not 300"):
        sam = nv.update(small_sam(), macro=only(tmp_path, items, top='discrepancy = "imports"'))
    assert_meets(sam, items | {"imports": 310})
    assert figures(sam)["import-tariffs"] > 0


@pytest.mark.parametrize(
    "items",
    [
        {"labour-value-added": 1300},
        {"gdp": 2000},
        {"gdp": 2000, "exports": 400, "value-added": 1850},
        {"private-consumption": 1500, "home-consumption": 50},
        {"stock-changes": -20},
        {"exports": 700, "imports": 380, "value-added": 1800},
    ],
    ids=" ".join,
)
@pytest.mark.parametrize("way", ["recipe", "controls"])
@pytest.mark.filterwarnings("ignore:Balancing", "ignore:.*moved")
def test_a_few_figures_are_enough(tmp_path, items, way):
    given = {"macro": only(tmp_path, items)} if way == "recipe" else {"controls": items}
    assert_meets(nv.update(small_sam(), **given), items)


def test_a_balance_does_not_scale_the_economy():
    sam = nv.update(small_sam(), controls={"government-savings": -10})
    assert sam.value("s-i", "gov") == pytest.approx(-10)
    assert figures(sam)["gdp"] == pytest.approx(1800, rel=0.1)


@pytest.mark.filterwarnings("ignore:The constraints leave no room")
def test_a_figure_of_0_is_not_silence(tmp_path):
    sam = nv.update(small_sam(), macro=recipe(tmp_path / "r", items={"home-consumption": 0}))
    assert_meets(sam, ITEMS | {"home-consumption": 0})


def test_a_new_tax_is_paid_to_government(tmp_path):
    with pytest.warns(nv.NexusWarning, match=r"\(etax, com\) is new"):
        sam = nv.update(small_sam(), macro=only(tmp_path, {"exports": 260}, gfs={"1152": 5}))
    assert sam.value("gov", "etax") == pytest.approx(5)


def test_a_figure_that_the_sam_cannot_show_is_named(tmp_path):
    old = nv.aggregate(small_sam(), "macro")
    with pytest.warns(nv.NexusWarning, match=r"no accounts that show value added by labour"):
        nv.update(old, macro=only(tmp_path, {"labour-value-added": 900, "exports": 270}))


def test_the_table_of_controls_is_that_of_check(tmp_path):
    file = tmp_path / "controls.csv"
    file.write_text("aggregate,value\ngdp,2000\nexports,310\n")
    sam = nv.update(small_sam(), controls=file)
    assert_meets(sam, {"gdp": 2000, "exports": 310})
    assert nv.check(sam, controls=file).ok


@pytest.mark.parametrize("way", ["recipe", "controls"])
def test_a_figure_in_the_wrong_unit_is_warned_of(tmp_path, way):
    items = {"value-added": 1_750_000, "exports": 270}
    given = {"macro": only(tmp_path, items)} if way == "recipe" else {"controls": items}
    with pytest.warns(nv.NexusWarning) as told:
        nv.update(small_sam().described(unit="millions"), **given)
    assert "about 1,000 times too large" in str(told[0].message)


@pytest.mark.filterwarnings("ignore::nexus_validate.NexusWarning")
def test_a_sam_of_sector_accounts_is_carried_to_a_later_year_s(tmp_path):
    office = Path(nv.__file__).parent / "building" / "examples" / "fictivia-office.xlsx"
    for year in (2020, 2021):
        nv.init(tmp_path / str(year), from_files=office, year=year)
    old, new = (nv.build(tmp_path / year).sam for year in ("2020", "2021"))
    sam = nv.update(old, macro=tmp_path / "2021")
    assert_same_cells(nv.aggregate(sam, "macro"), nv.aggregate(new, "macro"))
    assert nv.check(sam).ok
    with pytest.warns(nv.NexusWarning, match="transfers keep their old structure"):
        sam = nv.update(old, macro=nv.build(tmp_path / "2021", stage="macro").sam)
    assert figures(sam)["gdp"] == pytest.approx(figures(new)["gdp"])


def test_kenya_meets_its_labour_value_added(real, tmp_path):
    old = nv.read(real("nexus/kenya-2019.xlsx"))
    items = figures(old)[NATIONAL].to_dict() | {"labour-value-added": 3635.8}
    sam = nv.update(old, macro=nv.build(only(tmp_path, items)).sam)
    assert figures(sam)[list(items)].to_dict() == pytest.approx(items)
    assert sam.receipts["trc"] == pytest.approx(old.receipts["trc"], rel=0.02)
