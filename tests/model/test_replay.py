from dataclasses import replace

import pandas as pd
import pytest

from nexus_validate.aggregates.merging import merge_accounts
from nexus_validate.model.errors import InputError
from nexus_validate.model.formulas import evaluate
from nexus_validate.model.lineage import figure_table
from nexus_validate.model.regrouping import regrouped
from nexus_validate.model.replay import replay
from nexus_validate.model.sam import SAM
from nexus_validate.model.trace import Tracer
from tests.examples import small_sam


def worked_on():
    sam = small_sam()
    sam = sam.adjusted(sam.values * 2, "balance", "Doubled")
    return merge_accounts(
        sam, pd.Series(sam.codes.str.replace("-[ru]1", "", regex=True), sam.codes)
    )


def compiled(value=30.0, total=120.0):
    figures = [
        {"id": "paye", "value": 100, "source": "gfs", "place": "1111"},
        {"id": "other", "value": 20, "source": "gfs"},
        {"id": "total", "value": total, "formula": "{paye} + {other}"},
    ]
    cell = {"row": "dtax", "column": "hhd", "value": value, "formula": "{total} * 0.25"}
    sam = SAM.from_cells(pd.DataFrame([cell]))
    return replace(sam, lineage=replace(sam.lineage, figures=figure_table(figures)))


def test_an_honest_lineage_replays():
    for sam in (worked_on(), compiled()):
        outcome = replay(sam)
        assert outcome.edits.empty
        assert outcome.breaks.empty


def test_a_value_changed_behind_the_lineage_is_found():
    sam = worked_on()
    edited = sam.revised(pd.DataFrame([{"row": "gov", "column": "dtax", "value": 251}]), "edit", "")
    assert replay(replace(edited, lineage=sam.lineage)).edits.to_numpy().tolist() == [
        ["gov", "dtax", 251, 250]
    ]


@pytest.mark.parametrize(("tampered", "broken"), [(0, 2), (1, 3)])
def test_a_step_that_does_not_follow_from_the_last_is_found(tampered, broken):
    sam = worked_on()
    steps = list(sam.lineage.steps)
    changes = steps[tampered].changes.copy()
    changes.loc[0, "after"] += 1
    steps[tampered] = replace(steps[tampered], changes=changes)
    breaks = replay(replace(sam, lineage=replace(sam.lineage, steps=tuple(steps)))).breaks
    assert breaks[["step", "row", "column"]].to_numpy().tolist() == [[broken, "amaiz", "cmaiz"]]


def test_formulas_are_worked_out_again():
    assert replay(compiled(value=31)).breaks["replayed"].tolist() == [30]
    assert replay(compiled(value=31, total=124)).breaks["row"].tolist() == ["total"]


def test_a_derived_cell_unfolds_to_its_source_figures():
    (total,) = Tracer(compiled()).cell("dtax", "hhd").steps[0].inputs
    assert [(figure.value, figure.place) for figure in total.inputs] == [(100, "1111"), (20, None)]


def test_a_merged_cell_tells_its_parts_and_an_untouched_one_its_own_steps():
    tracer = Tracer(worked_on())
    (merge,) = tracer.cell("dtax", "hhd").steps
    assert [(part.column, part.value) for part in merge.parts] == [("hhd-u1", 96), ("hhd-r1", 24)]
    assert [step.after for step in merge.parts[0].steps] == [48, 96]
    assert [step.operation for step in tracer.cell("gov", "dtax").steps] == ["read", "balance"]


def test_arithmetic():
    assert evaluate("-{a} * (2 - {b}) / sqrt(4)", {"a": 3, "b": -2}) == -6
    assert evaluate(" + ".join(["{a}"] * 1500), {"a": 1}) == 1500


@pytest.mark.parametrize(
    "formula", ["open('x')", "9 ** 9 ** 9", "2 << 9", "{b}", "1 / 0", "sqrt(-1)", "(" * 999]
)
def test_a_formula_is_never_run(formula):
    with pytest.raises(InputError, match="The formula"):
        evaluate(formula, {"a": 1})


def test_a_story_grows_with_the_history_and_tells_each_cell_once():
    sam = SAM.from_cells(pd.DataFrame({"row": ["a"], "column": ["a"], "value": [64.0]}))
    halves = pd.DataFrame({"old": ["a", "a"], "new": ["b", "c"]})
    quarters = pd.DataFrame({"row": [*"bbcc"], "column": [*"bcbc"], "value": 16.0})
    for _ in range(15):
        sam = regrouped(sam, ["b", "c"], halves, quarters, "split", "Split")
        sam = merge_accounts(sam, pd.Series({"b": "a", "c": "a"}))

    def cells(steps):
        return [one for s in steps for part in s.parts for one in (part, *cells(part.steps))]

    told = cells(Tracer(sam).cell("a", "a").steps)
    assert (len(told), sum(part.repeated for part in told)) == (15 * 8, 15 * 3)
    assert {part.value for part in told} == {16, 64}
