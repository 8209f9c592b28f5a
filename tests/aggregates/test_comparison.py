from dataclasses import replace

import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.model.lineage import Source
from nexus_validate.model.metadata import Attachment
from tests.checks.tables import around, changed
from tests.examples import CODES, small_cells, small_sam


def lines(frame, *columns):
    return list(frame[list(columns)].itertuples(index=False, name=None))


def citing(source):
    sam, rule = small_sam(), {"rows": "ctrad", "columns": "trc", "level": "documented"}
    return replace(sam, lineage=sam.lineage.with_sources([source], [{**rule, "source": source.id}]))


def test_order_zeros_and_dust_are_no_difference():
    cells = small_cells(trc={"cfood": 0, "ctrad": 150 * (1 + 2e-16)}).iloc[::-1]
    assert nv.diff(small_sam(), nv.SAM.from_cells(cells, CODES[::-1])).same


def test_cells_shares_totals_and_aggregates():
    found = nv.diff(small_sam(), small_sam(gov={"ctrad": 210}, trc={"ctrad": 0, "cfood": 50}))
    assert not found.same
    assert lines(found.cells, "row", "column", "old", "new") == [
        ("ctrad", "trc", 150, 0),
        ("cfood", "trc", 0, 50),
        ("ctrad", "gov", 170, 210),
    ]
    assert found.cells["relative_change"].tolist() == pytest.approx(
        [-1, float("nan"), 40 / 170], nan_ok=True
    )
    shares = found.coefficients.set_index(["row", "column"])
    assert shares.loc[("ctrad", "gov"), "change"] == pytest.approx(210 / 300 - 170 / 260)
    assert lines(found.totals, "code", "change") == [("ctrad", -110), ("cfood", 50)]
    aggregates = found.aggregates.set_index("aggregate")
    assert aggregates.loc["government-consumption", ["old", "new"]].tolist() == [170, 210]
    assert aggregates.loc["exports", "change"] == 0


def test_a_table_in_another_unit_has_the_same_shares():
    cells = small_cells()
    found = nv.diff(small_sam(), nv.SAM.from_cells(cells.assign(value=cells["value"] * 1000)))
    assert len(found.cells) == len(cells)
    assert found.coefficients.empty


def test_accounts_added_and_removed():
    new = changed(*around(9, "gov", "hhd-u2"), without=["dstk"])
    found = nv.diff(small_sam(), new)
    assert lines(found.accounts, "code", "change") == [("hhd-u2", "added"), ("dstk", "removed")]
    assert ("cmaiz", "dstk", -15) in lines(found.cells, "row", "column", "change")


def test_a_change_that_rounding_explains_is_marked():
    found = nv.diff(small_sam(), small_sam(trc={"ctrad": 150.4}, dtax={"gov": 126}))
    assert lines(found.cells, "row", "within_rounding") == [("gov", False), ("ctrad", True)]


def test_sources_and_the_cells_that_rest_on_them():
    survey, census = Source(id="survey", title="A survey"), Source(id="census", title="A census")
    found = nv.diff(citing(survey), citing(census))
    assert lines(found.sources, "id", "change") == [("survey", "removed"), ("census", "added")]
    assert lines(found.attributions, "old", "new", "cells") == [("survey", "census", 1)]
    edited = nv.diff(citing(survey), citing(replace(survey, title="The survey")))
    assert lines(edited.sources, "change", "fields") == [("edited", "title")]


def test_the_default_sources_of_a_standard_are_no_change():
    found = nv.diff(small_sam(), citing(Source(id="survey", title="A survey")))
    assert lines(found.sources, "id", "change") == [("survey", "added")]
    assert lines(found.attributions, "old", "new", "cells") == [("", "survey", 1)]


def test_a_changed_attachment_or_satellite_is_a_difference():
    def version(growth, *satellites):
        table = Attachment(name="growth", title="Growth", table=pd.DataFrame({"rate": [growth]}))
        return replace(small_sam(), attachments=(table,), satellites=satellites)

    jobs = nv.Satellite(name="jobs", values=pd.Series({"amaiz": 3.0}))
    assert nv.diff(version(0.05, jobs), version(0.05, jobs)).same
    found = nv.diff(version(0.05), version(0.06, jobs))
    assert not found.same
    assert lines(found.further, "name", "change") == [("growth", "edited"), ("jobs", "added")]
