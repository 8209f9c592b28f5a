import pandas as pd
import pytest

import nexus_validate as nv
from tests.building.recipes import assert_balances, assert_same_cells, complaints, recipe
from tests.examples import small_sam

pytestmark = pytest.mark.filterwarnings(r"ignore:The new \(com, com\)")


def macro(factor=1, **changes):
    """Return the small SAM's nine accounts, scaled, with amounts added to cells `row_column`."""
    frame = nv.aggregate(small_sam(), "macro").to_frame() * factor
    for cell, amount in changes.items():
        frame.loc[tuple(cell.replace("si", "s-i").split("_"))] += amount
    return nv.SAM.from_frame(frame)


def test_even_growth_scales_every_cell():
    sam = nv.update(small_sam(), macro=macro(1.5), year=2025)
    assert_same_cells(sam, nv.SAM.from_frame(small_sam().to_frame() * 1.5))
    assert (sam.metadata.year, sam.metadata.synthetic) == (2025, True)


@pytest.mark.parametrize(
    "changes",
    [
        {"com_row": 60, "row_com": 60},
        {"com_gov": 90, "si_gov": -90, "com_si": -90},
        {"si_si": -40},
        {"row_ent": 20, "si_ent": -20, "si_row": 20},
        {"hhd_row": -45, "si_hhd": -45, "si_row": 45},
        {"tax_act": 30, "fac_act": -30, "ent_fac": -30, "si_ent": -30, "gov_tax": 30, "si_gov": 30},
        {"tax_ent": -65, "tax_hhd": -60, "gov_tax": -125, "gov_ent": 65, "gov_hhd": 60},
    ],
    ids=["trade", "deficit", "stocks run down", "new entry", "entry gone", "new tax", "tax gone"],
)
@pytest.mark.filterwarnings("ignore:.* is new, so it is spread")
@pytest.mark.filterwarnings("ignore:The new macro SAM has nothing in")
def test_the_new_macro_cells_are_met(changes):
    new = macro(1, **changes)
    sam = nv.update(small_sam(), macro=new)
    assert_balances(sam)
    assert_same_cells(nv.aggregate(sam, "macro"), new)
    assert nv.check(sam).ok


@pytest.mark.parametrize(("diagonal", "said"), [(0, "twice"), (-300, "once")])
def test_margins_on_the_diagonal_may_be_counted_once_or_twice(diagonal, said):
    with pytest.warns(nv.NexusWarning, match=f"taken to hold the margins {said}"):
        sam = nv.update(small_sam(), macro=macro(2, com_com=diagonal))
    assert sam.receipts["trc"] == pytest.approx(300)


@pytest.mark.filterwarnings("ignore::nexus_validate.NexusWarning")
def test_a_compiled_macro_sam_brings_its_figures_and_sources(tmp_path):
    items = {"land-value-added": 100, "margins": 90, "stock-changes": 10, "fixed-investment": 190}
    new = nv.build(recipe(tmp_path / "recipe", items=items, top="year = 2024")).sam
    nv.write(nv.update(small_sam(), macro=new), tmp_path / "updated")
    sam = nv.read(tmp_path / "updated")
    assert sam.receipts[["flnd", "trc", "dstk"]].tolist() == pytest.approx([100, 90, 10])
    assert (sam.metadata.year, complaints(sam)) == (2024, [])
    resting = nv.trace_source(sam, "gfs")
    assert ("dtax", "hhd-u1") in zip(resting["row"], resting["column"], strict=True)


def test_controls_alone_carry_the_whole_sam():
    controls = [{"aggregate": "gdp", "value": 3600}, {"aggregate": "exports", "value": 520}]
    sam = nv.update(small_sam(), settings={"controls": controls})
    assert_same_cells(sam, nv.SAM.from_frame(small_sam().to_frame() * 2))


def test_kenya_2019_is_carried_to_the_national_accounts(real):
    figures = pd.read_csv(real("nexus/kenya-2019-national-accounts.csv"), index_col=0)["value"]
    blocks = {
        "Private consumption": ["@commodity,@activity", "@household"],
        "Government consumption": ["@commodity", "gov"],
        "Gross fixed capital formation": ["@commodity", "s-i"],
        "Exports": ["@commodity", "row"],
        "Imports": ["row", "@commodity"],
    }
    controls = [{"name": k, "add": [block], "value": figures[k]} for k, block in blocks.items()]
    sam = nv.update(nv.read(real("nexus/kenya-2019.csv")), settings={"controls": controls})
    assert_balances(sam)
    for name, block in blocks.items():
        assert sam.values[sam.block(*block)].sum() == pytest.approx(figures[name])


def test_a_new_export_tax_falls_on_exports():
    fine = {"@activity": "act", "@commodity": "com", "@household": "hhd", "flab-n": "flab"}
    frame = nv.aggregate(
        small_sam(), fine | {"!@activity,!@commodity,!hhd*,!flab*": "*"}
    ).to_frame()
    frame = frame.reindex(index=[*frame.index, "etax"], columns=[*frame, "etax"], fill_value=0.0)
    for row, column in (("etax", "com"), ("gov", "etax"), ("com", "gov")):
        frame.loc[row, column] += 2.6
    with pytest.warns(nv.NexusWarning, match=r"\(etax, com\) is new"):
        sam = nv.update(small_sam(), macro=nv.SAM.from_frame(frame))
    assert sam.value("etax", "cfood") == pytest.approx(1.55, rel=0.02)


def test_cells_that_only_rounding_left_do_not_stop_an_update(real):
    rounded = nv.read(real("nexus/philippines-2018.csv"))
    with pytest.warns(nv.NexusWarning, match="aocer"):
        sam = nv.update(rounded, settings={"controls": [{"aggregate": "gdp", "value": 20_000}]})
    assert_balances(sam)


def test_there_must_be_something_to_update_to():
    with pytest.raises(nv.InputError, match="nothing to update to"):
        nv.update(small_sam())
    with pytest.raises(nv.DataError, match="The new macro SAM does not balance"):
        nv.update(small_sam(), macro=macro(com_row=100))
