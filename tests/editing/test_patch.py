import numpy as np
import pandas as pd
import pytest

import nexus_validate as nv
from tests.checks.diagnosis.planting import is_sound
from tests.examples import small_sam

HEADER = "row,column,old_value,new_value,reason,source,apply\n"
MEND = "ctrad,trc,1500,150,Ten times too large,Margins survey table 4,yes\n"


@pytest.fixture
def sam():
    return small_sam(trc={"ctrad": 1500})


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "patch.csv").write_text(text)
        return tmp_path / "patch.csv"

    return write


def test_a_patch_is_a_step_with_its_reason_and_source(sam, table):
    patched = nv.patch(sam, table(HEADER + MEND))
    assert is_sound(patched)
    assert not is_sound(sam)
    step = patched.lineage.steps[-1]
    assert (step.operation, step.description) == ("patch", "Corrected 1 cell, as in patch.csv")
    (change,) = step.changes.itertuples()
    assert (change.before, change.after, change.note) == (1500, 150, "Ten times too large")
    traced = nv.trace(patched, "ctrad", "trc")
    assert traced.level == "documented"
    assert [source.title for source in traced.sources] == ["Margins survey table 4"]


def test_headers_may_be_written_as_people_write_them(sam, table):
    assert is_sound(nv.patch(sam, table("Row;Column;Old value;New value\nctrad;trc;1500;150\n")))


def test_a_blank_value_is_a_blank_cell(table):
    moved = small_sam(trc={"cfood": 150, "ctrad": 0})
    patched = nv.patch(moved, table(HEADER + "cfood,trc,150,,,,\nctrad,trc,,150,,,\n"))
    assert is_sound(patched)
    assert len(patched.values) == len(small_sam().values)


def test_a_line_that_says_no_is_neither_applied_nor_judged(sam, table):
    assert is_sound(nv.patch(sam, table(HEADER + MEND + "trc,ctrad,77,1350,,,no\n")))


def test_a_frame_serves_as_a_patch(sam):
    lines = pd.DataFrame({"row": ["ctrad"], "column": ["trc"], "old": [1500], "new": [150]})
    assert is_sound(nv.patch(sam, lines))
    with pytest.raises(nv.InputError, match="lacks the column new_value"):
        nv.patch(sam, lines.drop(columns="new"))
    for bad in ("many", np.inf):
        with pytest.raises(nv.InputError, match="line 1: A value is not a finite number"):
            nv.patch(sam, lines.assign(new=bad))


@pytest.mark.parametrize(
    ("held", "said"),
    [(1400, "holds 1,400, not the old value 1,500. The table"), (150, "corrected already")],
)
def test_a_line_whose_old_value_has_changed_is_refused(table, held, said):
    with pytest.raises(nv.DataError, match=rf"patch.csv, line 2: \(ctrad, trc\).*{said}"):
        nv.patch(small_sam(trc={"ctrad": held}), table(HEADER + MEND))


def test_every_stale_line_is_listed(sam, table):
    with pytest.raises(nv.DataError, match="lines 3 and 4") as caught:
        nv.patch(sam, table(HEADER + MEND + "gov,dtax,1,2,,,yes\ngov,trc,5,6,,,yes\n"))
    assert [finding.line for finding in caught.value.findings] == [3, 4]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "empty"),
        (HEADER, "lists no correction"),
        ("row,column,value\nctrad,trc,150\n", "lacks the columns old_value and new_value"),
        (HEADER + "ctrade,trc,1500,150,,,\n", "line 2: No account has the code 'ctrade'.*ctrad"),
        (HEADER + "x,y,1500,150,,,\n", "because of line 2"),
        (HEADER + ",trc,1500,150,,,\n", "line 2: The row is not given"),
        (HEADER + "ctrad,trc,,,why,,\n", "line 2: Neither value is given"),
        (HEADER + "ctrad,trc,1500,15O,,,\n", "15O"),
        (HEADER + "ctrad,trc,1500,inf,,,\n", "inf"),
        (HEADER + MEND + MEND, "line 3: .* already changed on line 2"),
        (HEADER + "ctrad,trc,1500,150,,,maybe\n", "line 2: Under apply, write yes or no"),
        (HEADER + MEND + "gov,dtax,125,126,,,\n", "line 3: Under apply, write yes or no"),
        (HEADER + "ctrad,trc,1500,150,,,no\n", "every line of patch.csv says no"),
    ],
)
def test_a_bad_table_is_refused_with_its_place_and_cause(sam, table, text, said):
    with pytest.raises(nv.InputError, match=said):
        nv.patch(sam, table(text))


def test_a_patch_that_leaves_gaps_says_so(sam, table):
    with pytest.warns(nv.NexusWarning, match="still differ in ctrad and trc"):
        nv.patch(sam, table(HEADER + "ctrad,trc,1500,200,,,\n"))


def test_a_source_that_the_table_has_is_used_again(sam, table):
    once = nv.patch(sam, table(HEADER + MEND))
    lines = "gov,hhd-u1,7,17,,Margins survey table 4,\nhhd-u1,gov,8,18,,margins-survey-table-4,\n"
    assert nv.patch(once, table(HEADER + lines)).lineage.sources == once.lineage.sources
