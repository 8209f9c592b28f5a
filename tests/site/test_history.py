"""A cell's history reaches back through splits and merges."""

import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.model.trace import Tracer
from nexus_validate.site.history import whole_history
from tests.examples import small_sam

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
