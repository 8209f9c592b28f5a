import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.checks.run import check_sam
from nexus_validate.checks.settings import CheckSettings
from nexus_validate.model.findings import Waiver
from tests.checks.tables import changed, of, rules
from tests.examples import small_sam


def everything(report):
    return [f for top in report.findings for f in (top, *top.members)]


def with_totals(sam):
    frame = sam.to_frame().replace(0, float("nan"))
    frame["Total"] = frame.sum(axis=1)
    frame.loc["Total"] = frame.sum()
    return frame


def test_small_values_get_no_fixed_absolute_tolerance():
    frame = pd.DataFrame([[0, 0.9], [0.1, 0]], index=["a", "b"], columns=["a", "b"])
    report = nv.check(nv.SAM.from_frame(frame))
    gaps = {f.row: f.value for f in everything(report) if f.rule == "unbalanced-account"}
    assert not report.ok
    assert gaps == pytest.approx({"a": 0.8, "b": -0.8})


def test_a_gap_within_rounding_gets_one_note():
    report = nv.check(small_sam(afood={"cmaiz": 311}))
    assert [(f.rule, f.severity, f.value) for f in report.findings] == [("rounded", "note", 1)]
    assert "cannot bring back the lost digits" in report.findings[0].message


# afood has six whole numbers, so rounding explains 3. With 314 it pays 904; cmaiz receives 624.
@pytest.mark.parametrize(
    ("value", "tolerance", "ok"),
    [
        (313, None, True),
        (314, None, False),
        (311, 0, False),
        (314, 4, True),
        (314, "3.9", False),
        (314, "0.65%", True),
        (314, "0.6%", False),
    ],
)
def test_a_chosen_tolerance_replaces_that_of_rounding(value, tolerance, ok):
    assert nv.check(small_sam(afood={"cmaiz": value}), tolerance=tolerance).ok is ok


def test_a_table_that_passes_only_by_the_chosen_tolerance_says_so():
    report = nv.check(small_sam(afood={"cmaiz": 330}), tolerance=25)
    assert [finding.rule for finding in report.findings] == ["within-tolerance"]
    assert report.tolerance == "25"


@pytest.mark.parametrize("tolerance", [-1, "abc", "nan", "inf", "", "%"])
def test_a_tolerance_that_means_nothing_is_refused(tolerance):
    with pytest.raises(nv.InputError, match="tolerance"):
        nv.check(small_sam(), tolerance=tolerance)


def test_a_printed_total_is_compared_with_its_own_rounding():
    frame = with_totals(small_sam())
    # Row afood has one cell, so with the total's own half unit, rounding explains 1.
    frame.loc["afood", "Total"] = 901
    assert nv.check(nv.SAM.from_frame(frame)).ok
    frame.loc["afood", "Total"] = 902
    (finding,) = nv.check(nv.SAM.from_frame(frame)).findings
    assert (finding.rule, finding.row, finding.value) == ("printed-total", "afood", 902)
    assert "add up to 900" in finding.message


def test_what_a_suspect_explains_is_folded_under_it():
    frame = with_totals(small_sam())
    frame.loc["cmaiz", "afood"] = -310
    (suspect,) = nv.check(nv.SAM.from_frame(frame)).findings
    assert (suspect.rule, suspect.row, suspect.column) == ("suspect-cell", "cmaiz", "afood")
    assert suspect.suggested == 310
    assert sorted(member.rule for member in suspect.members) == [
        "negative-flow",
        *["printed-total"] * 2,
        *["unbalanced-account"] * 2,
    ]


def test_a_transposed_matrix_is_one_finding():
    report = nv.check(nv.SAM.from_frame(small_sam().to_frame().T))
    assert rules(report) == [("suspect-cell", "error")]


def test_a_suspect_is_as_grave_as_the_gaps_that_it_explains():
    sam = changed(("s-i", "ent", -250))
    report = check_sam(sam, settings=CheckSettings(severities={"unbalanced-account": "warning"}))
    assert report.ok
    assert of(report, "suspect-cell")[0].severity == "warning"


def test_waived_gaps_stay_in_sight_and_need_no_suspect():
    waiver = Waiver(rule="unbalanced-account", rows="s-i,ent", reason="Known.")
    report = check_sam(changed(("s-i", "ent", -250)), settings=CheckSettings(waivers=(waiver,)))
    assert rules(report) == [("unbalanced-account", "waived")] * 2


def test_waiving_one_of_two_gaps_leaves_the_table_failing():
    waiver = Waiver(rule="unbalanced-account", rows="ent", reason="Known.")
    report = check_sam(changed(("s-i", "ent", -250)), settings=CheckSettings(waivers=(waiver,)))
    assert not report.ok
    assert [member.row for member in report.findings[0].members] == ["s-i"]
