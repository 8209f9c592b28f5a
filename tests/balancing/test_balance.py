"""What a balanced SAM carries with it: warnings, lineage and the report."""

import warnings

import numpy as np
import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.model.replay import replay
from tests.balancing.tables import METHODS, balanced, grid_of, noisy_nexus, sam_of, worst_gap
from tests.examples import CODES, small_sam

SOURCED = {
    "controls": [
        {
            "name": "exports",
            "value": 270,
            "source": {"id": "trade", "title": "Synthetic trade figures", "year": 2020},
            "place": "Table 1",
        }
    ]
}


def test_a_wrong_cell_is_named_before_any_solving():
    events = []
    with warnings.catch_warnings(action="always"):
        warnings.showwarning = lambda message, *_, **__: events.append(str(message))
        nv.balance(small_sam(afood={"cmaiz": 3100}), progress=events.append)
    assert events[0].startswith("The gaps look like a wrong cell, (cmaiz, afood)")
    assert "310 balances both" in events[0]
    assert any(event.startswith("Balancing: step 1") for event in events[1:])


def test_the_lost_sign_in_kenya_2014_is_named(real):
    first = balanced(nv.read(real("other/kenya-2014-jrc.xlsx"))).warnings[0]
    assert "GE193" in first
    assert "-213,903.78" in first


def test_a_noisy_prior_warns_of_large_gaps_and_blames_no_cell():
    with pytest.warns(nv.NexusWarning, match="far larger than a residual"):
        assert len(nv.balance(noisy_nexus()).warnings) == 1


def test_kenya_2019_is_only_a_residual(real):
    result = nv.balance(nv.read(real("nexus/kenya-2019.csv")))
    assert (result.warnings, result.report["largest_gap_before"]) == ((), 5)
    assert len(result.sam.cells) == 1347
    assert worst_gap(grid_of(result)) <= 1e-10
    assert result.iterations <= 5


def test_columns_in_another_order_than_rows_give_the_same_result():
    frame = noisy_nexus().to_frame()
    one, other = (balanced(nv.SAM.from_frame(f)).sam for f in (frame, frame[CODES[::-1]]))
    pd.testing.assert_frame_equal(other.to_frame().loc[CODES, CODES], one.to_frame())


def test_what_is_no_sam_is_refused():
    with pytest.raises(nv.InputError, match="must be a SAM, a path or a DataFrame"):
        nv.balance(small_sam().to_frame().to_numpy())
    with pytest.raises(nv.DataError, match="no non-zero cell"):
        nv.balance(nv.SAM.from_frame(pd.DataFrame(np.zeros((2, 2)), ["a", "b"], ["a", "b"])))
    misspelt = small_sam().to_frame().rename(columns={"cmaiz": "cmaize"})
    with pytest.raises(nv.DataError, match="Are cmaiz and cmaize one account"):
        nv.balance(nv.SAM.from_frame(misspelt))


@pytest.mark.parametrize("method", METHODS)
def test_the_package_keeps_the_report_and_its_steps_replay(method, tmp_path):
    prior = noisy_nexus()
    values = prior.values.copy()
    result = balanced(prior, method=method, settings=SOURCED, decimals=1)
    nv.write(result.sam, tmp_path / "package")
    read = nv.read(tmp_path / "package")

    assert (prior.values == values).all()
    assert [step.operation for step in read.lineage.steps] == ["read", "balance", "round"]
    assert read.lineage.steps[1].details == result.report
    replayed = replay(read)
    assert replayed.edits.empty
    assert replayed.breaks.empty
    assert nv.check(tmp_path / "package").ok


def test_a_controls_source_is_cited_by_its_target_and_by_the_cells_that_it_moved():
    lineage = balanced(small_sam(), settings=SOURCED).sam.lineage
    assert "Synthetic trade figures" in [source.title for source in lineage.sources]
    assert lineage.figures[["value", "source", "place"]].to_numpy().tolist() == [
        [270, "trade", "Table 1"]
    ]
    cited = lineage.steps[-1].changes.query("source == 'trade'")
    assert set(cited["row"]) == {"cmaiz", "cfood", "ctrad"}
    assert set(cited["column"]) == {"row"}


def test_the_report_ranks_absolute_and_relative_moves():
    """Each pair of cells meets at its geometric mean: 110 and 2."""
    prior = [[0, 121, 0, 0], [100, 0, 0, 0], [0, 0, 0, 4], [0, 0, 1, 0]]
    report = balanced(sam_of(prior)).report
    moves, relative = report["largest_moves"], report["largest_relative_moves"]
    assert [line["change"] for line in moves] == pytest.approx([-11, 10, -2, 1])
    assert [line["relative"] for line in relative] == pytest.approx([1, -0.5, 0.1, -1 / 11])
    assert (relative[0]["row"], relative[0]["column"]) == ("d", "c")
    assert report["entries"] == report["aggregates"] == []


def test_the_report_gives_controls_entries_and_aggregates_before_and_after():
    report = balanced(small_sam(), settings=SOURCED).report
    (control,) = report["controls"]
    assert (control["before"], control["target"], control["source"]) == (260, 270, "trade")
    assert control["result"] == pytest.approx(270)
    aggregates = {line["aggregate"]: line for line in report["aggregates"]}
    assert (aggregates["gdp"]["before"], aggregates["imports"]["before"]) == (1800, 370)
    assert aggregates["exports"]["after"] == pytest.approx(270)
    (exports,) = (line for line in report["entries"] if line["name"] == "Exports")
    assert (exports["change"], exports["moved"]) == pytest.approx((10, 10))
    assert sum(line["before"] for line in report["entries"]) == small_sam().values.sum()
