"""The diagnosis as `check` reports it: what is folded, and when no cell is named."""

import numpy as np
import pandas as pd
import pytest

import nexus_validate as nv
from benchmarks import faults
from nexus_validate.checks.diagnosis.diagnose import investigate
from nexus_validate.model.shipped import shipped
from tests.checks.diagnosis.planting import as_sam, diagnosed, faulty, sound, suggested
from tests.checks.tables import of, rules
from tests.examples import small_sam


@pytest.fixture(scope="module")
def fictivia():
    return as_sam(faults.as_frame(nv.read(shipped("datapackages") / "fictivia-2020")))


def test_the_gaps_and_the_sign_that_a_suspect_explains_are_folded_under_it():
    report = nv.check(small_sam(afood={"cmaiz": -310}))
    assert rules(report) == [("suspect-cell", "error")]
    assert {(m.rule, m.row) for m in report.findings[0].members} >= {
        ("unbalanced-account", "afood"),
        ("unbalanced-account", "cmaiz"),
        ("negative-flow", "cmaiz"),
    }


def test_gaps_that_no_suspect_explains_stay_in_sight():
    revised = {("cmaiz", "afood"): 351, ("cfood", "afood"): 127, ("ctrad", "afood"): 143}
    report = nv.check(as_sam(faulty({("flnd", "amaiz"): -180, **revised})))
    (suspect,) = of(report, "suspect-cell")
    assert (suspect.row, suspect.column) == ("flnd", "amaiz")
    assert "afood, cmaiz, cfood and ctrad" in of(report, "no-single-culprit")[0].message
    left = [m.row for f in of(report, "unbalanced-account") for m in f.members or (f,)]
    assert sorted(left) == ["afood", "cfood", "cmaiz", "ctrad"]


def test_a_slip_within_the_chosen_tolerance_is_no_suspect():
    sam = small_sam(afood={"cmaiz": 130})
    assert of(nv.check(sam), "suspect-cell")
    assert not of(nv.check(sam, tolerance=200), "suspect-cell")


def test_a_sound_table_gets_no_finding(fictivia):
    assert not diagnosed(sound()).findings
    assert not investigate(fictivia).findings


@pytest.mark.parametrize("size", [0.01, 0.05, 0.3])
def test_a_noisy_prior_gets_no_suspect(fictivia, size):
    for seed in range(4):
        for sam in (small_sam(), fictivia):
            assert not diagnosed(faults.with_noise(sam, size, np.random.default_rng(seed))).suspects


def test_a_prior_is_told_that_there_is_no_single_culprit(fictivia):
    (note,) = diagnosed(faults.with_noise(fictivia, 0.1, np.random.default_rng(0))).findings
    assert (note.rule, note.row) == ("no-single-culprit", None)
    assert "There is no single culprit" in note.message


@pytest.mark.parametrize("name", [*faults.CELL_FAULTS, *faults.LINE_FAULTS])
def test_seeded_faults_of_each_kind_are_named(fictivia, name):
    kind = (faults.CELL_FAULTS | faults.LINE_FAULTS)[name]
    for seed in range(5):
        planted = faults.plant(fictivia, [kind], np.random.default_rng(seed))
        named = {(row, column) for row, column, _ in suggested(diagnosed(planted.frame))[:3]}
        assert named & planted.faults[0], seed


def test_five_faults_among_thousands_of_accounts():
    # From each account an amount goes round a triangle, so every account balances.
    count, random = 3000, np.random.default_rng(0)
    corners = (np.arange(count) + np.array([[0], [1], [3]])) % count
    cells = pd.DataFrame(
        {
            "row": [f"k{k}" for k in np.roll(corners, 1, axis=0).ravel()],
            "column": [f"k{k}" for k in corners.ravel()],
            "value": np.tile(random.uniform(10, 1000, count).round(2), 3),
        }
    )
    at = random.choice(len(cells), 5, replace=False)
    expected = set(cells.iloc[at].itertuples(index=False, name=None))
    cells.loc[at, "value"] *= [-1, 10, 0.001, 100, -1]
    diagnosis = investigate(nv.SAM.from_cells(cells))
    assert {
        found
        for found, s in zip(suggested(diagnosis), diagnosis.suspects, strict=True)
        if not s.rank
    } == expected


@pytest.mark.parametrize("values", [[[0, 0.9], [0.1, 0]], [[0, 5], [0, 0]], [[0, 1e200], [1, 0]]])
def test_degenerate_tables_still_fail_and_any_suggestion_balances_them(values):
    sam = nv.SAM.from_frame(pd.DataFrame(values, ["a", "b"], ["a", "b"]))
    assert not nv.check(sam).ok
    mended = investigate(sam).mended
    assert mended is None or np.allclose(
        mended.receipts, mended.payments, atol=1e-9 * np.max(values)
    )


def test_the_published_kenyan_sam_of_2014_has_lost_one_minus_sign(real):
    report = nv.check(real("other/kenya-2014-jrc.xlsx"))
    (suspect,) = of(report, "suspect-cell")
    assert suspect is report.findings[0]
    assert (suspect.address, suspect.suggested) == ("Sheet1!GE193", -213903.78)
    assert not of(report, "unbalanced-account")


def test_a_transposed_sam_is_known_though_most_of_its_flows_fit_either_way(real):
    # In a regional SAM most cells lie between activities and commodities, which pay each other.
    frame = faults.as_frame(nv.read(real("nexus/senegal-2015-regional.xlsx")))
    assert "looks transposed" in diagnosed(frame.T).findings[0].message


@pytest.mark.parametrize("name", ["balancing/mozambique-1994.csv", "other/netherlands-long.csv"])
def test_published_priors_get_no_suspect(real, name):
    report = nv.check(real(name))
    assert not report.ok
    assert not of(report, "suspect-cell")
