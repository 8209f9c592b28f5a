"""Jobs, incomes, inequality and fixed supplies, against hand calculations and a dense inverse."""

import math
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import nexus_validate as nv
from nexus_validate.analysis.incomes import inequality
from tests.analysis.tables import VILLAGE, circuit, dense_inverse, package, said, village

PEOPLE = {"poor": 30, "rich": 10}
BY_KIND = pd.DataFrame({"lab-u": [12, 2], "lab-s": [1, 5]}, index=["farm", "mill"])


@pytest.fixture(scope="module")
def gain():
    """The change in each account when 10 more is spent on grain."""
    return 10 * dense_inverse(village(), list(VILLAGE)[:8])["grain"]


def test_jobs_follow_each_sectors_output(gain):
    result = nv.shock(village(), {"grain": 10}, satellites=BY_KIND)
    farm, mill = gain["farm"] / 100, gain["mill"] / 200
    assert result.jobs["base"].tolist() == [13, 7]
    assert result.jobs["change"].tolist() == approx([13 * farm, 7 * mill])
    assert result.jobs["lab-s"].tolist() == approx([farm, 5 * mill])
    assert result.jobs_by_labour["change"].to_dict() == approx(
        {"lab-u": 12 * farm + 2 * mill, "lab-s": farm + 5 * mill}
    )


def test_jobs_by_sector_alone_are_divided_by_wages_and_say_so():
    result = nv.shock(village(), {"grain": 10}, satellites={"jobs": {"farm": 16, "mill": 6}})
    assert result.jobs_by_labour["base"].tolist() == approx([12 + 1, 4 + 5])
    assert result.jobs["change"].sum() == approx(result.totals.loc["jobs", "change"])
    assert "as if all earned the same" in said(result)


def test_jobs_by_kind_alone_are_divided_among_the_sectors():
    jobs = pd.Series({"lab-u": 16, "lab-s": 6}, name="employment")
    result = nv.shock(village(), {"grain": 10}, satellites=jobs)
    assert result.jobs["base"].tolist() == approx([12 + 1, 4 + 5])


def test_kinds_of_labour_that_do_not_make_the_whole_are_not_used():
    given = {"employment": {"farm": 16, "mill": 6}, "employment lab-u": {"farm": 1, "mill": 1}}
    with pytest.warns(nv.NexusWarning, match="do not add up to employment"):
        result = nv.shock(village(), {"grain": 10}, satellites=given)
    assert result.jobs["base"].tolist() == approx([16, 6])


def test_incomes_per_head_and_inequality(gain):
    sam = village(unit="millions")
    people = pd.Series(PEOPLE, name="population (thousands)")
    result = nv.shock(sam, {"grain": 10}, population=people)
    assert result.households["base_per_head"].tolist() == approx([1e8 / 30e3, 1e8 / 10e3])
    assert result.households["change_per_head"]["poor"] == approx(gain["poor"] * 1e6 / 30e3)
    assert result.inequality["base"].tolist() == approx([0.25, math.log(4 / 3) / 2])
    # Between two groups, the Gini index is the poorer one's share of people less that of income.
    share = (100 + gain["poor"]) / (200 + gain["poor"] + gain["rich"])
    assert result.inequality.loc["gini", "after"] == approx(0.75 - share)
    assert "population" not in result.totals.index
    indices = nv.summary(sam, population=PEOPLE)["per_head"].attrs["inequality"]
    assert indices["income"]["gini"] == approx(0.25)


def test_the_gini_index_is_half_the_mean_difference_between_persons():
    rng = np.random.default_rng(1)
    people, each = rng.integers(1, 9, 7), rng.uniform(1, 50, 7)
    persons = np.repeat(each, people)
    expected = np.abs(persons[:, None] - persons).mean() / 2 / persons.mean()
    assert inequality(each * people, people)["gini"] == approx(expected)
    assert math.isnan(inequality(np.array([-1.0, 2]), np.ones(2))["gini"])


def test_exogenous_households_still_gain_what_factors_pay_them():
    result = nv.shock(circuit(), {"com": 80}, exogenous="hhd,gov,sav,row")
    assert result.households["change"]["hhd"] == approx(80 / (1 - 0.8 * 0.25) * 0.8 * 0.5)


def test_an_export_shock_may_fall_on_a_fixed_supply():
    with pytest.warns(nv.NexusWarning, match="supply of grain is fixed"):
        result = nv.shock(village(), {"@commodity": "10%"}, payer="row", constrained="grain")
    free = [code for code in list(VILLAGE)[:8] if code != "grain"]
    gain = 4 * dense_inverse(village(), free)["flour"]
    assert result["change"].to_dict() == approx({**gain, "grain": 0})
    unmet = 2 + 0.4 * gain["mill"] + 0.2 * gain["poor"]
    assert result.unmet_demand["net_imports"].to_dict() == approx({"grain": unmet})
    assert result.totals.loc[["imports", "savings"], "change"].sum() == approx(6)


@pytest.mark.parametrize(
    ("table", "advice"),
    [("jobs", "satellites="), ("inequality", "population="), ("unmet_demand", "constrained=")],
)
def test_a_table_that_the_data_do_not_allow_says_what_it_needs(table, advice):
    with pytest.raises(nv.InputError, match=advice):
        getattr(nv.shock(village(), {"grain": 10}), table)


def test_figures_that_cannot_be_meant_are_refused():
    with pytest.raises(nv.InputError, match="No population is given for rich"):
        nv.shock(village(), {"grain": 10}, population={"poor": 30})
    with pytest.raises(nv.InputError, match="Say what the figures are"):
        nv.shock(village(), {"grain": 10}, satellites={"farm": 3})


def test_a_result_is_a_frame_that_survives_pickling():
    result = nv.shock(village(), {"grain": 10}, population=PEOPLE)
    assert type(result[["change"]]) is pd.DataFrame
    assert pickle.loads(pickle.dumps(result)).inequality.equals(result.inequality)
    assert result.totals.loc["gdp"].to_dict() == result.attrs["totals"]["gdp"]


def test_the_keys_of_attrs_are_pinned():
    sam, stated = village(), {"assumptions", "warnings"}
    for work in (nv.multipliers, nv.multiplier_matrix, nv.decompose, nv.price_multipliers):
        assert set(work(sam).attrs) == stated
    assert set(nv.shock(sam, {"grain": 1}).attrs) == stated | {"totals", "units"}
    assert set(nv.shock(sam, {"grain": 1}).attrs["totals"]["gdp"]) == {"base", "change", "percent"}
    assert set(nv.price_shock(sam, {"grain": "1%"}).attrs) == stated | {"totals"}
    paths = nv.paths(sam, "grain", "poor")
    assert set(paths.attrs) == stated | {"global_influence", "unlisted_share"}
    tables = nv.summary(sam, population=PEOPLE)
    assert set(tables.pop("per_head").attrs) == stated | {"totals", "inequality"}
    assert all(set(table.attrs) == stated for table in tables.values())


@pytest.fixture(scope="module")
def kenya():
    return nv.read(package("kenya-2024-io"))


@pytest.mark.parametrize(
    "work",
    [
        nv.multipliers,
        nv.multiplier_matrix,
        nv.price_multipliers,
        lambda table: nv.multipliers(table, matrix="inverse"),
        lambda table: nv.shock(table, {table.codes[0]: 100}),
        lambda table: nv.shock(table, {table.codes[0]: "1%"}, prices=True),
        lambda table: nv.paths(table, *table.codes[:2], max_length=2),
    ],
)
def test_each_warning_is_issued_once(kenya, work):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = work(kenya)
    assert [str(one.message) for one in caught] == result.attrs["warnings"] != []


def test_the_command_line_prints_a_warning_once(cli):
    done = cli("multipliers", package("kenya-2024-io"))
    assert (done.out + done.err).count("sales do not add up") == 1
