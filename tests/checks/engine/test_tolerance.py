"""The one test of balance: small gaps, zeros in place of blanks, and coarse rounding."""

import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.checks.engine.tolerance import account_gaps
from tests.checks.tables import changed, of, rules

# The grand total is 10,801, and both accounts have flows of over 600: small is under 0.00108.
SMALL = ("cmaiz", "afood", 0.001)


def test_a_small_gap_is_a_warning_that_strict_or_a_tolerance_fails():
    sam = changed(SMALL)
    assert rules(nv.check(sam)) == [("small-gap", "warning")] * 2
    assert not nv.check(sam, strict=True).ok
    assert not nv.check(sam, tolerance=0.0001).ok
    assert not nv.check(changed(("cmaiz", "afood", 0.0012))).ok


def test_a_small_gap_hides_no_fault():
    report = nv.check(changed(("hhd-u1", "gov", 0.0005), ("cmaiz", "afood", -620)))
    (suspect,) = of(report, "suspect-cell")
    assert (suspect.row, suspect.column, suspect.suggested) == ("cmaiz", "afood", 310)


def test_analysis_takes_a_small_gap_and_a_larger_one_only_with_a_tolerance():
    nv.multipliers(changed(SMALL))
    sam = changed(("cmaiz", "afood", 2))
    with pytest.raises(nv.DataError, match="tolerance="):
        nv.multipliers(sam)
    nv.multipliers(sam, closure=nv.Closure(tolerance=2))


def test_zeros_in_place_of_blanks_buy_no_tolerance():
    frame = changed().to_frame()
    frame.loc["cmaiz", "afood"] += 5
    for given in (frame, frame.where(frame != 0)):
        sam = nv.SAM.from_cells(
            given.stack().dropna().rename_axis(["row", "column"]).reset_index(name="value")
        )
        assert account_gaps(sam).loc[["cmaiz", "afood"], "out"].all()


def test_rounding_so_coarse_that_the_check_says_little_is_a_warning():
    codes = list("abc")
    frame = pd.DataFrame([[0, 2, 1], [1, 0, 3], [3, 2, 0]], index=codes, columns=codes)
    assert rules(nv.check(nv.SAM.from_frame(frame))) == [("coarse-rounding", "warning")]


@pytest.mark.parametrize("blank", [float("nan"), 0])
def test_an_error_as_large_as_its_account_fails_in_kenya(real, tmp_path, blank):
    sam = nv.read(real("nexus/kenya-2019.csv"))
    frame = sam.table.pivot(index="row", columns="column", values="value").fillna(blank)
    frame.loc["ctoba", "hhd-u5"] += 20
    frame.to_csv(tmp_path / "sam.csv")
    assert not nv.check(tmp_path / "sam.csv").ok


def test_mongolias_gap_is_diagnosed_among_its_small_ones(real):
    first = nv.check(real("other/mongolia.csv")).findings[0]
    assert (first.rule, first.row, first.column) == ("suspect-cell", "ENT", "AAgroFood")
    assert first.suggested == pytest.approx(977.78, abs=0.005)
