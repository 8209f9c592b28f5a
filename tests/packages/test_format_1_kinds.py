"""Synthetic packages of the other kinds, frozen in format 1. Never write them again."""

from pathlib import Path

import pytest

import nexus_validate as nv
from nexus_validate.standards.series import observations
from tests.checks.tables import changed, rules

FIXTURES = Path(__file__).parents[1] / "fixtures"

pytestmark = pytest.mark.filterwarnings("error::nexus_validate.model.errors.NexusWarning")


@pytest.fixture(params=["as frozen", "packed again"])
def frozen(request, tmp_path):
    def sound(kind):
        folder = FIXTURES / f"format-1-{kind}"
        if request.param == "packed again":
            nv.pack(folder, tmp_path / "again")
            folder = tmp_path / "again"
        report = nv.check(folder, strict=True)
        assert (report.kind, report.synthetic, rules(report)) == (kind, True, [])
        return folder

    return sound


def test_an_input_output_table(frozen):
    table = nv.read(frozen("io"))
    assert table.payments[["farm", "mill", "Households", "Exports"]].tolist() == [100, 200, 60, 130]
    assert table.accounts.loc["Wages", ["kind", "in_columns"]].tolist() == ["input-wages", False]
    assert (table.metadata.form, table.metadata.unit) == ("flows", "millions")


def test_sources_that_wait_for_a_matrix(frozen, tmp_path):
    sam = nv.pack(changed(), tmp_path / "sam", sources=frozen("sources"))
    traced = nv.trace(sam, "cfood", "hhd-u1")
    assert traced.level == "documented"
    assert "survey" in [source.id for source in traced.sources]


def test_annual_series(frozen):
    lines = observations(nv.read(frozen("series")))
    assert lines[["year", "value"]].to_numpy().tolist() == [[2018, 410], [2019, 428.5], [2020, 431]]
    assert lines.loc[0, ["series", "source"]].tolist() == ["VI", "synthetic-figures"]
