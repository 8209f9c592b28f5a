"""`check` finds stale values, typed-over formulas, short totals and the start of an error."""

import pytest

import nexus_validate as nv
from tests.formats.formulas.workbooks import economy, rewritten, workbook


def found(path, rule):
    return [f for f in nv.check(path).findings if f.rule == rule]


def test_a_sound_workbook_passes_strictly(tmp_path):
    assert nv.check(workbook(tmp_path / "a.xlsx", economy()), strict=True).ok


def test_a_stale_value_fails_though_the_table_balances(tmp_path):
    report = nv.check(workbook(tmp_path / "a.xlsx", economy(data={"B3": 85})))
    stale = {f.address: f.summary for f in report.findings if f.rule == "stale-formula"}
    assert not report.ok
    assert stale == {
        "SAM!C2": "SAM!C2 is saved as 80, but its formula =Data!B3 gives 85.",
        "SAM!C4": "SAM!C4 is saved as 20, but its formula =Data!B2-Data!B3 gives 15.",
    }


def test_a_stale_value_is_found_on_the_sheet_behind(tmp_path):
    path = workbook(tmp_path / "a.xlsx", economy(data={"B3": ("=C3*2", 80), "C3": 41}))
    assert [f.address for f in found(path, "stale-formula")] == ["Data!B3"]


def test_a_workbook_that_iterates_is_not_called_stale(tmp_path):
    path = workbook(tmp_path / "a.xlsx", economy(data={"B3": 80.001}))
    report = nv.check(rewritten(path, "xl/workbook.xml", {"<calcPr ": '<calcPr iterate="1" '}))
    assert report.ok
    assert "iterates" in report.skipped["stale-formula"]


def test_a_number_typed_into_a_run_of_formulas(tmp_path):
    run = {"B2": ("=C2*2", 100), "C2": 50, "C3": 45, "B4": ("=C4*2", 2), "C4": 1}
    (finding,) = found(workbook(tmp_path / "a.xlsx", economy(data=run)), "typed-over-formula")
    assert finding.address == "Data!B3"
    assert "=C3*2, which gives 90" in finding.message


def test_a_total_that_misses_an_account_even_an_empty_one(tmp_path):
    totals = {"E1": "Total", "E2": ("=SUM(B2:D2)", 100), "E3": ("=SUM(B3:C3)", 100)}
    path = workbook(tmp_path / "a.xlsx", economy({**totals, "E4": ("=B4+C4+D4", 20)}))
    (finding,) = found(path, "total-misses-account")
    assert (finding.address, finding.row) == ("SAM!E3", "hhd")
    assert "leaves out s-i" in finding.message


def test_an_error_value_is_followed_to_where_it_starts(tmp_path):
    sam = {at: (economy()["SAM"][at][0], "#DIV/0!") for at in ("C2", "D2", "C4")}
    path = workbook(tmp_path / "a.xlsx", economy(sam, {"B3": ("=B2/C3", "#DIV/0!")}))
    with pytest.raises(nv.InputError, match="come from 1 cell") as raised:
        nv.read(path)
    cause = raised.value.findings[0]
    assert (cause.rule, cause.address) == ("error-starts", "Data!B3")
    assert "(Spending, Amount): its formula is =B2/C3" in cause.message


def test_the_toolkit_gets_causes_before_symptoms(real):
    with pytest.raises(nv.InputError) as raised:
        nv.read(real("workbooks/rwanda-toolkit.xlsx"), sheet="MAC")
    causes = [f.address for f in raised.value.findings if f.rule == "error-starts"]
    assert causes
    assert not [address for address in causes if address.startswith("MAC!")]


def test_a_total_whose_range_misses_most_accounts(tmp_path):
    totals = {"E1": "Total", "E2": ("=SUM(B2:D2)", 100), "E3": ("=SUM(B3:B3)", 100)}
    path = workbook(tmp_path / "a.xlsx", economy({**totals, "E4": ("=SUM(B4:D4)", 20)}))
    (finding,) = found(path, "total-misses-account")
    assert "leaves out hhd and s-i" in finding.message
