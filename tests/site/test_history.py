"""A cell's history reaches back through splits and merges."""

import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.model.trace import Tracer
from nexus_validate.site.history import balancing_moves, whole_history
from tests.examples import small_sam
from tests.site.tables import documented

SHARES = pd.DataFrame({"account": "hhd-r1", "into": ["hhd-r1", "hhd-r2"], "share": [0.4, 0.6]})


def story(sam, row, column):
    history = whole_history(Tracer(sam))
    (at,) = sam.locate(pd.DataFrame({"row": [row], "column": [column]}))
    return history.loc[history["cell"] == at, ["row", "column", "after"]].to_numpy().tolist()


def test_a_split_cell_begins_with_its_parent_and_the_split_passes_others_by():
    split = nv.split(small_sam(), SHARES)
    assert story(split, "cmaiz", "hhd-r2")[:2] == [
        ["cmaiz", "hhd-r1", 110],
        ["cmaiz", "hhd-r2", pytest.approx(66)],
    ]
    assert story(split, "gov", "dtax") == [["gov", "dtax", 125]]


def test_a_cell_that_was_split_and_merged_again_counts_its_parent_once():
    merged = nv.aggregate(nv.split(small_sam(), SHARES), "macro")
    lines = story(merged, "act", "hhd")
    assert lines[0] == ["amaiz", "hhd-r1", 80]
    assert lines.count(lines[0]) == 1
    assert lines[-1] == ["act", "hhd", pytest.approx(80)]


def move(sam, row, column):
    (at,) = sam.locate(pd.DataFrame({"row": [row], "column": [column]}))
    return balancing_moves(sam)[at]


def test_balancing_moves_are_added_by_a_merge_and_shared_by_a_split():
    sam = documented()
    maize = sam.value("cmaiz", "hhd-r1") - 111
    assert maize < -0.1
    assert move(sam, "cmaiz", "hhd-r1") == pytest.approx(maize)
    assert move(nv.split(sam, SHARES), "cmaiz", "hhd-r2") == pytest.approx(0.6 * maize, rel=1e-3)
    # As read, households bought 1,331 of commodities.
    merged = nv.aggregate(sam, "macro")
    assert move(merged, "com", "hhd") == pytest.approx(merged.value("com", "hhd") - 1331)
