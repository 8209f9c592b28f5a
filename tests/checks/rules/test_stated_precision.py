import pandas as pd
import pytest

import nexus_validate as nv
from tests.checks.tables import changed, of, rules, save

UNEXPLAINED = [("unexplained-precision", "warning")]


def inflated(sam, folder):
    nv.pack(sam, folder)
    cells = pd.read_csv(folder / "cells.csv")
    cells.assign(bound=1000, variance=None).to_csv(folder / "cells.csv", index=False)
    nv.pack(folder)
    return folder


@pytest.fixture
def faulty(tmp_path):
    return nv.read(save(changed(("cmaiz", "afood", 200)), tmp_path / "faulty.csv"))


@pytest.fixture
def merged(tmp_path):
    """Each household is out by 3. Merged, that is more than whole numbers explain."""
    slips = [
        ("hhd-r1", "ent", 2),
        ("hhd-r1", "fcap", 1),
        ("hhd-u1", "fcap", 1),
        ("hhd-u1", "flab-n", 1),
    ]
    slips += [("hhd-u1", "flnd", 1)]
    sam = nv.read(save(changed(*slips), tmp_path / "rounded.csv"))
    return nv.aggregate(sam, "macro")


@pytest.mark.parametrize("merge", [False, True])
def test_an_inflated_bound_does_not_hide_a_gap(faulty, tmp_path, merge):
    folder = inflated(nv.aggregate(faulty, "macro") if merge else faulty, tmp_path / "packed")
    report = nv.check(folder)
    assert rules(report) == UNEXPLAINED * 2
    assert sorted(finding.value for finding in of(report, UNEXPLAINED[0][0])) == [-200, 200]
    assert not of(report, "rounded")
    assert not nv.check(folder, strict=True).ok


def test_nor_does_the_precision_sheet_of_a_workbook(faulty, tmp_path):
    nv.write(nv.read(inflated(faulty, tmp_path / "packed")), tmp_path / "sent.xlsx")
    assert rules(nv.check(tmp_path / "sent.xlsx")) == UNEXPLAINED * 2


def test_a_chosen_tolerance_needs_no_bounds(faulty, tmp_path):
    assert rules(nv.check(inflated(faulty, tmp_path / "packed"), tolerance=200)) == []


def test_a_recorded_merge_explains_its_bounds(merged, tmp_path):
    bare = nv.SAM.from_cells(merged.cells[["row", "column", "value"]])
    assert not nv.check(bare).ok
    nv.pack(merged, tmp_path / "macro")
    assert rules(nv.check(tmp_path / "macro", strict=True)) == []
