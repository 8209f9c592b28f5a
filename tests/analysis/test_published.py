"""Published tables, against their publishers' figures or an independent solution."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import nexus_validate as nv
from nexus_validate.formats.satellites import read_population
from tests.analysis.tables import dense_inverse

LEAKAGES = ["imports", "paid_abroad", "revenue", "savings"]


@pytest.fixture(scope="module")
def kenya(real):
    return nv.read(real("nexus/kenya-2019.xlsx"), sheet="SAM")


@pytest.fixture(scope="module")
def uk(real):
    return nv.read(real("io/uk-2010-io.csv"))


def test_the_uk_multipliers_match_the_published_ones(uk, real):
    published = pd.read_csv(real("io/uk-2010-multipliers.csv"), float_precision="round_trip")
    result = nv.multipliers(uk)
    columns = {
        "output": "Output multiplier",
        "value_added": "GVA effects",
        "value_added_ratio": "GVA multiplier",
        "income": "Employment cost effects",
        "income_ratio": "Employment cost multiplier",
    }
    expected = published[list(columns.values())].set_axis(result.index).set_axis(columns, axis=1)
    assert expected.loc["68-2IMP", "income_ratio"] == 0
    expected.loc["68-2IMP", "income_ratio"] = np.nan
    np.testing.assert_allclose(result[list(columns)], expected, rtol=0, atol=1e-9)
    assert result["reason"].dropna().to_dict() == {
        "68-2IMP": "68-2IMP has no income of its own to divide by"
    }


def test_the_uk_table_passes_and_its_leakages_add_up(uk):
    assert nv.check(uk).ok
    leaks = nv.multipliers(uk)[["value_added", "product_taxes", "imports"]].sum(axis=1)
    assert leaks.tolist() == approx([1] * 127)
    gdp = nv.summary(uk)["gdp"]["value"]
    assert gdp["gdp"] == approx(gdp["gdp-expenditure"])


def test_a_unit_into_kenyan_maize(kenya):
    line = nv.multipliers(kenya).loc["cmaiz", ["output", "factor_income", "household_income"]]
    assert line.tolist() == approx([4.071072, 2.637102, 2.442076], abs=5e-7)


def test_the_kenyan_aggregates(kenya):
    expected = {
        "value-added": 8823.613,
        "gdp": 9641.887,
        "gdp-expenditure": 9641.887,
        "private-consumption": 7303.535,
        "government-consumption": 1387.300,
        "exports": 1329.651,
        "imports": 2073.087,
    }
    value = nv.summary(kenya)["gdp"]["value"]
    assert value[list(expected)].to_dict() == approx(expected, abs=5e-4)


def test_per_head_with_ifpris_population_file(kenya, real):
    with pytest.warns(nv.NexusWarning, match="h_rur1 for hhd-r1"):
        population = read_population(real("nexus/kenya-2019-population.csv"), kenya)
    table = nv.summary(kenya, population=population)["per_head"]
    assert table.loc["hhd-u5", "income"] == approx(kenya.receipts["hhd-u5"] * 1e9 / 7_789_000)
    assert table.attrs["totals"]["gdp"] == approx(9641.887e9 / 52_574_000, rel=1e-4)


def test_the_kenyan_decomposition_multiplies_back(kenya):
    m1, m2, m3 = (nv.multiplier_matrix(kenya, part) for part in ("m1", "m2", "m3"))
    product = m3.to_numpy() @ m2.to_numpy() @ m1.to_numpy()
    np.testing.assert_allclose(product, dense_inverse(kenya, m1.index), atol=1e-12)


def test_the_philippines_has_two_undefined_multipliers(real):
    result = nv.multipliers(nv.read(real("nexus/philippines-2018.csv")))
    undefined = result[result["output"].isna()]
    assert undefined.index.tolist() == ["aocer", "cocer"]
    assert undefined.select_dtypes("number").isna().all(axis=None)
    assert undefined.loc["aocer", "reason"] == "aocer never pays"
    assert "ends in aocer" in undefined.loc["cocer", "reason"]
    assert result[LEAKAGES].dropna().sum(axis=1).tolist() == approx([1] * 95, abs=1e-3)


@pytest.mark.parametrize(
    "name",
    ["kenya-2019.csv", "ethiopia-2022.csv", "malawi-2019.csv", "senegal-2015-regional.xlsx"],
)
def test_leakages_add_up_and_the_derived_table_passes(real, name):
    sam = nv.read(real(f"nexus/{name}"))
    assert (nv.multipliers(sam)[LEAKAGES].sum(axis=1) - 1).abs().max() < 1e-9
    assert nv.check(nv.derive_io(sam)).ok
    assert nv.summary(sam)["gdp"].attrs["warnings"] == []


def test_a_sam_with_a_lost_sign_is_refused(real):
    with pytest.raises(nv.DataError, match=r"427,807.*`balance`"):
        nv.multipliers(nv.read(real("other/kenya-2014-jrc.xlsx")))
