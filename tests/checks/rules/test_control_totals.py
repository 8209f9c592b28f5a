import pytest

import nexus_validate as nv
from tests.checks.tables import of
from tests.examples import small_sam


@pytest.fixture
def against(tmp_path):
    def check(text, sam=None, **options):
        (tmp_path / "controls.csv").write_text(text)
        return nv.check(sam or small_sam(), controls=tmp_path / "controls.csv", **options)

    return check


def test_aggregates_are_compared_under_their_usual_names(against):
    report = against("aggregate,value\ngdp,1800\nExports of goods and services,200\nImports,380\n")
    (differing,), (agreeing,) = of(report, "control-total"), of(report, "control-agrees")
    assert (differing.severity, differing.value, differing.line) == ("warning", 260, 3)
    assert "30.0% above" in differing.message
    assert [member.value for member in agreeing.members] == [1800, 370]


def test_a_line_may_have_its_own_tolerance(against):
    report = against("aggregate,value,tolerance\nexports,200,31%\nimports,380,9\n")
    assert [finding.value for finding in of(report, "control-total")] == [370]


def test_figures_in_another_unit_are_one_finding(against):
    (finding,) = against("aggregate,value\ngdp,1.8\nexports,0.27\nimports,0.37\n").findings
    assert "about 1,000 times" in finding.message


def test_every_faulty_line_is_named(against):
    with pytest.raises(nv.InputError, match=r"(?s)line 2.*Did you mean exports.*line 3.*no value"):
        against("aggregate,value\nexprts,200\nimports,\n")


def test_a_table_without_kinds_skips_the_comparison(against):
    frame = small_sam().to_frame()
    report = against("aggregate,value\ngdp,1\n", nv.SAM.from_frame(frame), standard="generic")
    assert "kinds" in report.skipped["control-total"]


def test_kenya_against_its_national_accounts(real):
    controls = real("nexus/kenya-2019-national-accounts.csv")
    report = nv.check(real("nexus/kenya-2019.csv"), controls=controls)
    said = {f.message.partition(":")[0]: f.message for f in of(report, "control-total")}
    assert "9.2% below" in said["Private consumption"]
    assert "13.6% above" in said["Exports"]
    assert "GDP at market prices" not in said
