import pandas as pd

import nexus_validate as nv
from tests.checks.tables import changed, of, rules
from tests.examples import small_sam


def test_a_sound_table_has_no_findings():
    report = nv.check(small_sam())
    assert (report.ok, report.findings) == (True, ())
    assert (report.standard, report.standard_from, report.accounts) == ("nexus", "detected", 20)


def test_an_unknown_code_gets_the_absent_code_as_its_near_match():
    frame = small_sam().to_frame().rename(index={"dtax": "dtx"}, columns={"dtax": "dtx"})
    report = nv.check(nv.SAM.from_frame(frame), standard="nexus")
    assert rules(report) == [("unknown-account", "error")]
    assert report.findings[0].row == "dtx"
    assert "Did you mean dtax" in report.findings[0].message


def test_a_required_account_that_is_missing_is_named():
    report = nv.check(changed(without=["row"]), standard="nexus")
    assert [finding.row for finding in of(report, "missing-account")] == ["row"]


def test_a_mistyped_heading_is_not_reported_again_as_gaps():
    frame = small_sam().to_frame().rename(columns={"cmaiz": "cmiaz"})
    report = nv.check(nv.SAM.from_frame(frame), standard="nexus")
    assert rules(report) == [("one-sided-account", "error")] * 2
    messages = {finding.row: finding.message for finding in report.findings}
    assert (
        "has a row but no column; it receives 620. Is it the column 'cmiaz'?" in messages["cmaiz"]
    )
    assert "suspect-cell" in report.skipped


def test_an_empty_row_with_no_column_only_warns():
    frame = small_sam().to_frame()
    frame.loc["etax"] = float("nan")
    assert rules(nv.check(nv.SAM.from_frame(frame))) == [("one-sided-account", "warning")]


def test_a_table_of_zeros_fails():
    frame = pd.DataFrame(0.0, index=["a", "b"], columns=["a", "b"])
    assert rules(nv.check(nv.SAM.from_frame(frame))) == [("empty-table", "error")]


def test_rules_that_cannot_run_are_listed_with_the_reason():
    report = nv.check(small_sam(), standard="generic")
    assert report.skipped["outside-entries"] == "the standard generic has no entries"
    assert report.skipped["printed-total"] == "no totals are printed"
