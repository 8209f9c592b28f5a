import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components

import nexus_validate as nv
from nexus_validate.checks.rules.economics import link_facts
from tests.checks.tables import around, changed, of, rules


@pytest.mark.parametrize(
    ("flows", "rule", "row"),
    [
        (around(40, "hhd-u1", "crice", "arice", "cmaiz", "row"), "no-value-added", "arice"),
        (around(40, "hhd-u1", "crice", "stax", "gov"), "no-supply", "crice"),
        (around(40, "gov", "hhd-u2", "s-i", "cfood", "stax"), "no-consumption", "hhd-u2"),
        (
            [
                *around(50, "hhd-u1", "crice", "arice", "flab-n"),
                *around(8, "hhd-u1", "crice", "mtax", "gov"),
            ],
            "tariff-without-imports",
            "crice",
        ),
        (around(30, "hhd-u1", "ctrad", "atrad", "flnd"), "land-outside-crops", "flnd"),
        (around(30, "hhd-u1", "cfood", "amaiz", "flab-n"), "secondary-product", "amaiz"),
        (around(145, "hhd-u1", "cmaiz", "mtax", "gov"), "implausible-tax-rate", "cmaiz"),
        (
            around(2000, "hhd-u1", "cmaiz", "trc", "ctrad", "atrad", "flab-n"),
            "implausible-margin",
            "cmaiz",
        ),
    ],
)
def test_each_oddity_warns_alone_in_a_table_that_balances(flows, rule, row):
    report = nv.check(changed(*flows), standard="nexus")
    assert [(f.rule, f.severity, f.row) for f in report.findings] == [(rule, "warning", row)]
    assert report.ok
    assert not nv.check(changed(*flows), standard="nexus", strict=True).ok


def test_an_activity_that_lives_on_a_subsidy_has_no_output():
    flows = [*around(20, "arice", "flab-n", "hhd-u1", "gov"), ("arice", "gov", 0)]
    assert [f.row for f in of(nv.check(changed(*flows), standard="nexus"), "no-output")] == [
        "arice"
    ]


def test_a_rate_is_given_with_its_base():
    report = nv.check(changed(*around(145, "hhd-u1", "cmaiz", "mtax", "gov")))
    assert "import tariffs of 150 on imports of 50: a rate of 300%" in report.findings[0].message


def test_rounding_excuses_a_rate_that_small_whole_numbers_cannot_show():
    flows = [*around(3, "hhd-u1", "crice", "mtax", "gov"), *around(1, "hhd-u1", "crice", "row")]
    # 2.5 over 1.5 is within the limit of 200%, though 3 over 1 is not.
    assert rules(nv.check(changed(*flows, exact=False))) == []
    assert rules(nv.check(changed(*flows))) == [("implausible-tax-rate", "warning")]


def test_accounts_that_deal_only_with_each_other_are_isolated():
    report = nv.check(changed(*around(7, "x", "y"), ("z", "z", 5)), standard="generic")
    (group,) = of(report, "isolated-account")
    assert {member.row for member in group.members} == {"x", "y", "z"}


@given(
    st.lists(
        st.tuples(st.integers(0, 14), st.integers(0, 14)), min_size=1, max_size=20, unique=True
    )
)
def test_the_main_group_is_the_largest_component_that_scipy_finds(pairs):
    cells = pd.DataFrame(pairs, columns=["row", "column"]).assign(value=1.0)
    sam = nv.SAM.from_cells(cells, map(str, range(15)))
    labels = connected_components(sam.matrix(), directed=False)[1]
    linked = link_facts(sam)["linked"].to_numpy()
    assert len(set(labels[linked])) == 1
    assert linked.sum() == np.bincount(labels).max()
