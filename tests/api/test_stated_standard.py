import pytest

import nexus_validate as nv
from nexus_validate.model.errors import NexusWarning
from nexus_validate.model.shipped import shipped
from tests.checks.tables import changed, rules, save

pytestmark = pytest.mark.filterwarnings("ignore::nexus_validate.model.errors.NexusWarning")


@pytest.fixture(scope="module")
def kenya():
    """Its factors pay government, which the standard that its codes suggest does not allow."""
    return nv.read(shipped("datapackages") / "kenya-2003-macro")


@pytest.mark.parametrize(
    ("name", "layout"),
    [("k.csv", None), ("k.xlsx", None), ("k.xlsx", "long"), ("k.inc", None), ("k.har", None)],
)
def test_a_standard_that_would_not_be_detected_survives_convert(kenya, tmp_path, name, layout):
    nv.write(kenya, tmp_path / name, layout=layout)
    report = nv.check(tmp_path / name)
    assert (report.ok, report.standard, report.standard_from) == (True, "kenya-2003", "stated")
    assert kenya.metadata.title.startswith(nv.read(tmp_path / name).metadata.title)
    assert rules(nv.check(tmp_path / name, standard="macro")) == [("outside-entries", "error")]


def test_a_long_csv_keeps_its_header_and_warns(kenya, tmp_path):
    with pytest.warns(NexusWarning, match='standard="kenya-2003"'):
        nv.write(kenya, tmp_path / "k.csv", layout="long")
    assert (tmp_path / "k.csv").read_text().startswith("row,column,value\n")


def test_a_detected_standard_is_not_written(tmp_path):
    nv.write(changed(), tmp_path / "sam.csv")
    assert (tmp_path / "sam.csv").read_text().startswith(",amaiz,")


@pytest.mark.parametrize("words", ["(standard prices)", "(standard ../own)"])
def test_a_title_states_only_a_shipped_standard(tmp_path, words):
    path = save(changed(), tmp_path / "sam.csv")
    path.write_text(f"A synthetic SAM {words}\n{path.read_text()}")
    report = nv.check(path)
    assert (report.standard, report.standard_from) == ("nexus", "detected")


@pytest.mark.parametrize("name", ["packed", "out.csv", "out.xlsx"])
def test_a_wrong_printed_total_survives_pack_and_convert(tmp_path, name):
    path = save(changed(), tmp_path / "sam.csv", totals=True)
    path.write_text(path.read_text().replace("\ntotal,600,", "\ntotal,660,"))
    nv.write(nv.read(path), tmp_path / name)
    assert rules(nv.check(path)) == rules(nv.check(tmp_path / name)) == [("printed-total", "error")]
