import pandas as pd
import pytest

import nexus_validate as nv
from tests.checks.tables import around, changed, rules


def test_flows_outside_the_entries_are_grouped_by_block_with_the_largest_first():
    flows = [
        *around(3, "ent", "cmaiz", "row", "gov"),
        *around(9, "ent", "cfood", "row", "gov"),
        *around(5, "ent", "ctrad", "row", "gov"),
    ]
    (group,) = nv.check(changed(*flows)).findings
    assert (group.rule, group.row, group.column, group.count) == (
        "outside-entries",
        "cfood",
        "ent",
        3,
    )
    assert [member.value for member in group.members] == [9, 5, 3]
    assert "come to 17" in group.message
    assert "from enterprise to commodity accounts" in group.message


def test_a_flow_in_the_wrong_part_of_an_entry_names_the_entry():
    (finding,) = nv.check(changed(*around(4, "cfood", "dtax", "gov"))).findings
    assert (finding.rule, finding.row, finding.column) == ("outside-entries", "dtax", "cfood")
    assert "entry 6" in finding.message


@pytest.mark.parametrize(
    ("cycle", "expected"),
    [
        (around(-30, "amaiz", "cfood", "row", "cmaiz"), [("negative-flow", "error")]),
        (around(-9, "hhd-u1", "gov", "s-i", "cfood", "row"), [("unusual-negative", "warning")]),
        (around(-30, "ctrad", "stax", "gov"), []),
        (around(-20, "s-i", "dstk", "cmaiz", "row"), []),
    ],
    ids=["intermediate demand", "a transfer", "a subsidy", "stocks"],
)
def test_what_a_negative_is_depends_on_its_entry(cycle, expected):
    assert rules(nv.check(changed(*cycle))) == expected


def test_dust_is_never_a_finding():
    dusty = changed(("cmaiz", "ent", 1e-17), ("cmaiz", "atrad", -1e-17), ("etax", "cfood", 1e-17))
    assert rules(nv.check(dusty)) == []


def test_taxes_may_go_straight_to_government_only_where_there_is_no_tax_account():
    flows = {("act", "com"): 100, ("fac", "act"): 100, ("hhd", "fac"): 100, ("com", "hhd"): 90}
    flows |= {("gov", "com"): 10, ("com", "gov"): 10, ("s-i", "hhd"): 10, ("com", "s-i"): 10}
    flows |= {("row", "com"): 20, ("com", "row"): 20}
    cells = pd.Series(flows, name="value").rename_axis(["row", "column"]).reset_index()
    report = nv.check(nv.SAM.from_cells(cells))
    assert (report.standard, rules(report)) == ("macro", [("no-tax-account", "warning")])
    assert rules(nv.check(changed(*around(4, "cfood", "gov", "s-i")))) == [
        ("outside-entries", "error")
    ]
