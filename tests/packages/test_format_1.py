"""A synthetic package that was frozen in format 1. Never write it again: it must always open."""

from pathlib import Path

import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.model.findings import Waiver
from nexus_validate.standards.detection import standard_of
from tests.checks.tables import rules

FROZEN = Path(__file__).parents[1] / "fixtures" / "format-1"

pytestmark = pytest.mark.filterwarnings("error::nexus_validate.model.errors.NexusWarning")


@pytest.fixture(scope="module", params=["as frozen", "packed again"])
def folder(request, tmp_path_factory):
    if request.param == "as frozen":
        return FROZEN
    again = tmp_path_factory.mktemp("again")
    nv.pack(FROZEN, again)
    return again


@pytest.fixture(scope="module")
def sam(folder):
    return nv.read(folder)


def test_it_passes_with_its_waiver(folder, sam):
    assert rules(nv.check(folder, strict=True)) == [("outside-entries", "waived")]
    reason = "Dividends are shown gross."
    assert sam.waivers == (
        Waiver(rule="outside-entries", rows="ent", columns="ent", reason=reason),
    )


def test_its_cells_and_their_precision(sam):
    totals = {"act": 1000, "com": 1150, "fac": 600, "ent": 225, "hhd": 520, "gov": 100}
    assert sam.receipts.to_dict() == sam.payments.to_dict() == totals | {"s-i": 110, "row": 150}
    assert (len(sam.cells), len(sam.table)) == (18, 19)
    merged = sam.table.iloc[sam.locate(pd.DataFrame({"row": ["fac"], "column": ["act"]}))[0]]
    assert merged[["bound", "variance", "low", "high"]].tolist() == [1, 1 / 6, 599, 601]


def test_its_metadata_and_its_own_standard(sam):
    about = sam.metadata
    assert (about.title, about.country, about.year) == ("A synthetic island", "Island", 2020)
    assert (about.currency, about.unit, about.licence) == ("XTS", "millions", "CC0-1.0")
    assert (about.citation, about.synthetic) == ("Nobody (2020)", True)
    assert standard_of(sam).entry(37).name == "Factor income to government"


def test_its_lineage(sam):
    lineage = sam.lineage
    assert [(s.id, s.kind, s.year) for s in lineage.sources] == [
        ("accounts", "dataset", 2020),
        ("survey", "survey", 2016),
        ("budget", "publication", 2020),
    ]
    _, patch, merge = lineage.steps
    assert patch.changes.loc[0, ["before", "after", "formula"]].tolist() == [
        421,
        420,
        "{spending} - {rest}",
    ]
    assert patch.details == {"file": "corrections.csv"}
    assert merge.mapping.query("new == 'fac'")["old"].tolist() == ["flab", "fcap"]
    assert lineage.figures["value"].tolist() == [520, 100]
    assert lineage.origin.content.startswith(b",act,com,flab,fcap,")
    assert (nv.trace(sam, "gov", "hhd").level, len(lineage.origin.headers)) == ("figure", 18)


def test_its_satellites_and_its_attachment(sam):
    assert [(s.name, s.values["hhd"], s.measure, s.weight) for s in sam.satellites] == [
        ("population", 1250, "quantity", None),
        ("poverty", 0.25, "rate", "population"),
    ]
    (growth,) = sam.attachments
    assert (growth.source, growth.table.loc["01", "rate"]) == ("accounts", 0.30000000000000004)
