"""Published SAMs, and our own, rebuilt from their parts."""

import numpy as np
import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.building.init import EXAMPLE
from nexus_validate.model.shipped import shipped
from nexus_validate.standards.detection import with_standard
from scripts.make_fictivia import write_sources
from tests.building.recipes import (
    assert_balances,
    assert_same_cells,
    complaints,
    macro_cells,
    recipe,
    taken_apart,
)
from tests.examples import small_sam

# Kiringai and others (2007), section 3. It does not divide labour from land, and pays both to
# households. Imports are as in the national accounts, before the discrepancy of 48,516.
KIPPRA_ITEMS = {
    "value-added": 1_010_400,
    "labour-value-added": 461_261,
    "intermediate-demand": 867_692,
    "margins": 117_117,
    "private-consumption": 95_043 + 772_972,
    "home-consumption": 95_043,
    "government-consumption": 202_913,
    "fixed-investment": 196_723 - 17_498,
    "stock-changes": 17_498,
    "exports": 281_387,
    "imports": 406_882 - 48_516,
}
KIPPRA_GFS = {"1111": 33_603, "1112": 37_053, "114": 110_966, "1151": 20_790, "1211": 6_298}
KIPPRA_GFS |= {"141": 7_332, "242": 41_297, "27": 17_898}
KIPPRA_BOP = {"BXISG": 5_677, "BMISG": 176, "BXISOPT": 91_014, "BXISOOT": 4_909, "BMISOOT": 7_239}


@pytest.mark.filterwarnings("ignore:The standard has no entry for payments from capital")
def test_kenya_2003_gets_the_residuals_that_kippra_published(tmp_path):
    folder = recipe(
        tmp_path,
        items=KIPPRA_ITEMS,
        gfs=KIPPRA_GFS,
        bop=KIPPRA_BOP | {"BMIPI": None},
        cells={"s-i,hhd": -2_549, "gov,fcap": 4_279},
        top='discrepancy = "imports"\n',
        end='[residuals]\nent = ["s-i", "ent"]\nhhd = ["hhd", "ent"]\n',
    )
    result = nv.build(folder)
    residuals = {(r["row"], r["column"]): r["value"] for r in result.report["residuals"]}
    published = {
        ("act", "com"): 1_783_049,
        ("ent", "fcap"): 544_860,
        ("hhd", "ent"): 335_194,
        ("s-i", "ent"): 204_248,
        ("s-i", "gov"): -36_286,
        ("s-i", "row"): 31_310,
    }
    assert {cell: residuals[cell] for cell in published} == published
    assert (result.report["gdp"], result.report["discrepancy"]) == (1_142_156, -48_516)

    ours = nv.aggregate(result.sam, "macro").to_frame()
    # The margin account both receives and spends what KIPPRA prints once.
    ours.loc["com", "com"] /= 2
    pd.testing.assert_frame_equal(
        ours, nv.read(shipped("datapackages") / "kenya-2003-macro").to_frame()
    )


@pytest.fixture(params=["small", "kenya-2019"])
def whole(request, real):
    if request.param == "small":
        return with_standard(small_sam())
    return nv.read(real("nexus/kenya-2019.xlsx"), sheet="SAM")


@pytest.mark.parametrize("stage", ["prior", "balanced"])
def test_a_sam_taken_apart_is_rebuilt_to_nine_digits(whole, stage, tmp_path):
    assert_same_cells(nv.build(taken_apart(whole, tmp_path), stage=stage).sam, whole)


@pytest.mark.filterwarnings("ignore:Before balancing")
def test_with_noise_on_the_shares_it_balances_with_the_macro_entries_held(whole, tmp_path):
    result = nv.build(taken_apart(whole, tmp_path, noise=0.1))
    assert max(abs(gap["share"]) for gap in result.report["gaps"]) > 0.02
    assert_balances(result.sam)
    ours, theirs = (macro_cells(s).groupby("block")["value"].sum() for s in (result.sam, whole))
    np.testing.assert_allclose(*ours.align(theirs, fill_value=0), rtol=1e-9, atol=1e-9)
    assert nv.check(result.sam).ok


def test_rebuilding_fictivia_gives_the_shipped_package():
    built, kept = nv.build(EXAMPLE), nv.read(shipped("datapackages") / "fictivia-2020")
    assert built.warnings == ()
    assert_same_cells(built.sam, kept)
    assert (built.sam.metadata, built.sam.lineage.sources) == (kept.metadata, kept.lineage.sources)
    pd.testing.assert_frame_equal(built.sam.accounts, kept.accounts)
    pd.testing.assert_frame_equal(built.sam.lineage.figures, kept.lineage.figures, rtol=1e-9)
    pd.testing.assert_frame_equal(built.sam.lineage.attributions, kept.lineage.attributions)
    assert [s.values.to_dict() for s in built.sam.satellites] == [
        s.values.to_dict() for s in kept.satellites
    ]

    assert complaints(kept) == []
    assert (kept.metadata.standard, kept.select("@activity").sum()) == ("nexus-58", 58)
    assert kept.metadata.synthetic
    assert all("Synthetic" in s.title or "synthetic" in s.title for s in kept.lineage.sources)
    assert kept.lineage.steps[0].changes["formula"].str.contains("{", regex=False).all()


def test_fictivias_sources_are_what_its_script_writes(tmp_path):
    write_sources(tmp_path)
    assert len(list(tmp_path.iterdir())) == 13
    for path in tmp_path.iterdir():
        pd.testing.assert_frame_equal(pd.read_csv(path), pd.read_csv(EXAMPLE / path.name))
