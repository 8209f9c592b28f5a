import json
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nexus_validate as nv
from nexus_validate.aggregates.rates import rate_cautions
from tests.examples import CODES, small_cells, small_sam
from tests.loops import looped

RANGE = ["value", "low", "high"]


def by_name(sam):
    return nv.rates(sam).set_index(["rate", "code"])


@pytest.mark.parametrize(
    ("rate", "code", "expected", "trusted"),
    [
        ("import-tariff", "cmaiz", (5 / 50, 4.5 / 50.5, 5.5 / 49.5), False),
        ("import-tariff", "cfood", (25 / 240, 24.5 / 240.5, 25.5 / 239.5), True),
        # Output 900, imports 240, margins 105 and tariffs 25, less exports 155.
        ("sales-tax", "cfood", (55 / 1115, 54.5 / 1117.5, 55.5 / 1112.5), True),
        ("direct-tax", "ent", (65 / 610, 64.5 / 611, 65.5 / 609), True),
        ("margin", "cmaiz", (45 / 570, 44.5 / 571, 45.5 / 569), True),
        ("export-share", "cmaiz", (70 / 520, 69.5 / 520.5, 70.5 / 519.5), True),
        ("import-share", "cmaiz", (50 / 570, 49.5 / 570, 50.5 / 570), True),
    ],
)
def test_ranges_by_hand(rate, code, expected, trusted):
    line = by_name(small_sam()).loc[rate, code]
    assert (list(line[RANGE]), line["trusted"]) == (pytest.approx(expected), trusted)


def test_a_printed_zero_has_a_range_and_a_blank_has_no_rate():
    assert ("import-tariff", "ctrad") not in by_name(small_sam()).index
    line = by_name(small_sam(ctrad={"mtax": 0})).loc["import-tariff", "ctrad"]
    assert list(line[RANGE]) == pytest.approx([0, -0.5 / 79.5, 0.5 / 79.5])


def test_a_base_that_prints_as_zero_leaves_no_limit():
    sam = small_sam(cmaiz={"row": 0})
    line = by_name(sam).loc["import-tariff", "cmaiz"]
    assert math.isnan(line["value"])
    assert (line["low"], line["high"], line["trusted"]) == (9, math.inf, False)
    assert list(rate_cautions(sam)) == [
        (
            "mtax",
            "cmaiz",
            "The import tariff of cmaiz cannot be read, but before rounding it was anything from "
            "900.0% up.",
        )
    ]


def test_an_unrounded_table_leaves_no_doubt():
    found = nv.rates(looped())
    assert found["trusted"].all()
    assert np.allclose(found[["low", "high"]], found[["value"]])


def assert_within(true, rounded):
    both = by_name(true).join(by_name(rounded), rsuffix="_rounded")
    assert both["value"].between(both["low_rounded"] - 1e-12, both["high_rounded"] + 1e-12).all()


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from([0.02, 0.1, 1]))
def test_true_rates_lie_in_the_ranges_of_any_rounding(seed, scale):
    cells = small_cells(amaiz={"atax": -9}, cmaiz={"etax": 3}, fcap={"ftax": 8})
    cells["value"] *= scale * np.random.default_rng(seed).uniform(0.9, 1.1, len(cells))
    rounded = cells.assign(value=cells["value"].round(), bound=0.5)
    assert_within(nv.SAM.from_cells(cells), nv.SAM.from_cells(rounded))


@pytest.mark.parametrize("name", ["package", "book.xlsx"])
def test_ranges_survive_balancing_and_saving(tmp_path, name):
    rounded = small_sam(cmaiz={"mtax": 6}, ctrad={"mtax": 0})
    nv.write(nv.balance(rounded).sam, tmp_path / name)
    before, after = by_name(rounded), by_name(nv.read(tmp_path / name))
    assert not np.allclose(before["value"], after["value"])
    kept = ["low", "high", "trusted"]
    pd.testing.assert_frame_equal(before[kept], after[kept])


def test_merged_accounts_add_their_ranges():
    line = by_name(nv.aggregate(small_sam(), {"@commodity": "call", "*": "*"}))
    assert list(line.loc[("import-tariff", "call"), RANGE]) == pytest.approx(
        [30 / 370, 29 / 371.5, 31 / 368.5]
    )


def test_the_command_lists_the_doubtful_for_people_and_all_for_programs(cli, tmp_path):
    nv.write(small_sam(cmaiz={"row": 0}), path := tmp_path / "sam.csv")
    text = cli("rates", path).out
    assert "cmaiz" in text
    assert "cfood" not in text
    assert "cfood" in cli("rates", path, "--all").out
    report = json.loads(cli("rates", path, "--format", "json").out)
    assert (report["untrusted"], report["rates"][0]["high"]) == (1, None)
    assert cli("rates", path, "-o", tmp_path / "rates.xlsx").status == 0


def test_rates_need_kinds():
    cells = small_cells().replace({code: f"x{k}" for k, code in enumerate(CODES)})
    assert list(rate_cautions(nv.SAM.from_cells(cells))) == []
    with pytest.raises(nv.InputError, match="needs each account's kind"):
        nv.rates(nv.SAM.from_cells(cells))


def test_kenyas_unrounded_rates_lie_in_the_ranges_of_its_csv(real, tmp_path):
    true = nv.read(real("nexus/kenya-2019.xlsx"), sheet="SAM")
    rounded = nv.read(real("nexus/kenya-2019.csv"))
    nv.pack(nv.balance(rounded).sam, tmp_path / "kenya")
    assert_within(true, rounded)
    assert_within(true, nv.read(tmp_path / "kenya"))
    tariffs = by_name(rounded).loc["import-tariff"]
    lost = tariffs[tariffs["amount"] == 0]
    assert (len(lost), len(tariffs), lost["trusted"].any()) == (13, 26, False)
    assert by_name(true).loc[("import-tariff", "crice"), "value"] == pytest.approx(0.268, abs=5e-4)
