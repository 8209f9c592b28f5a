"""Offices' own files, built with no edit. The figures were summed from their cells."""

import pytest

import nexus_validate as nv

pytestmark = pytest.mark.filterwarnings("ignore::nexus_validate.NexusWarning")


def brazil(real, year):
    return [real(f"official/brazil-{year}-{part}.xls") for part in ("use", "sectors", "supply")]


def test_brazil_in_two_years_from_one_recipe(real, tmp_path):
    nv.init(tmp_path / "br", from_files=brazil(real, 2019))
    for year, figures in {
        2019: (7_389_131, -258_629, 242_426),
        2015: (5_995_787, -335_222, 173_572),
    }.items():
        result = nv.build(tmp_path / "br", from_files=brazil(real, year) if year == 2015 else ())
        sam = result.sam
        assert (result.report["gdp"], sam.value("s-i", "gov"), sam.value("s-i", "row")) == figures
        assert (sam.select("@commodity").sum(), sam.select("@activity").sum()) == (128, 68)
        assert sam.receipts.tolist() == sam.payments.tolist()
        assert (sam.metadata.year, result.warnings) == (year, ())
    assert nv.check(sam).ok


def test_the_netherlands_into_nexus(real, tmp_path):
    files = [real(f"official/netherlands-2019-{p}.json") for p in ("supply", "use", "sectors")]
    nv.init(tmp_path / "nl", from_files=files, standard="nexus")
    result = nv.build(tmp_path / "nl")
    assert result.report["output"] == pytest.approx(1_569_815)
    assert result.report["value_added"] == pytest.approx(724_960)
    assert "vintages" in result.warnings[0]
    assert nv.check(result.sam).ok


def test_india_s_small_gaps_leave_value_added_as_output_less_inputs(real, tmp_path):
    nv.init(tmp_path / "in", from_files=real("official/india-2021.xlsx"))
    report = nv.build(tmp_path / "in").report
    assert report["value_added"] == pytest.approx(21_635_585.6, abs=0.1)
    assert report["gdp"] == pytest.approx(23_597_399.6, abs=0.1)


def test_the_uk_has_no_make_matrix(real, tmp_path):
    nv.init(tmp_path / "uk", from_files=real("official/uk-1997-2019.xlsx"))
    result = nv.build(tmp_path / "uk")
    assert result.report["gdp"] == pytest.approx(2_255_283)
    assert "make-matrix-assumed" in [one.id for one in result.sam.lineage.sources]
    assert nv.check(result.sam).ok
