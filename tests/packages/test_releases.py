"""New versions, derived tables and zips. The credit is made up."""

import json
import zipfile
from dataclasses import replace

import pytest
import yaml

import nexus_validate as nv
from nexus_validate.model.findings import Finding, Waiver
from tests.checks.tables import around, changed, save

DOI = "10.5555/example.1"
CITATION = f"Fictivia Treasury (2021). A synthetic SAM. Version 1.0. https://doi.org/{DOI}"
CREDIT = {
    "licence": "CC-BY-4.0",
    "citation": CITATION,
    "authors": ["Fictivia Treasury"],
    "publisher": "Fictivia Press",
    "version": "1.0",
    "date": "2021-03-31",
    "doi": f"https://doi.org/{DOI}",
    "keywords": ["SAM"],
    "synthetic": True,
}
WAIVER = Waiver(rule="outside-entries", rows="ent", columns="ent", reason="Shown gross.")


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    (folder / "s.csv").write_text("entry,source,title\nall,accounts,National accounts\n")
    sam = replace(changed(("ent", "ent", 5)), waivers=(WAIVER,))
    nv.pack(sam, folder / "v1", sources=folder / "s.csv", **CREDIT)
    return folder / "v1"


@pytest.fixture
def newer(tmp_path):
    return save(changed(("ent", "ent", 5), *around(3, "hhd-u1", "gov")), tmp_path / "new.csv")


def test_a_source_with_no_rule_is_inherited_too(newer, tmp_path):
    (tmp_path / "s.csv").write_text("id,title\nread,Further reading\n")
    nv.pack(changed(), tmp_path / "v1", sources=tmp_path / "s.csv", author="Fictivia Treasury")
    sam = nv.pack(newer, tmp_path / "v1", revises=tmp_path / "v1", version="2")
    assert "read" in {source.id for source in sam.lineage.sources}
    assert sam.metadata.authors == ("Fictivia Treasury",)


def test_the_credit_is_in_its_standard_places(first):
    keys = json.loads((first / "datapackage.json").read_text("utf-8"))
    assert (keys["id"], keys["version"]) == (f"https://doi.org/{DOI}", "1.0")
    assert (keys["created"], keys["keywords"]) == ("2021-03-31T00:00:00Z", ["SAM"])
    people = [(one["title"], one["role"]) for one in keys["contributors"]]
    assert people == [("Fictivia Treasury", "author"), ("Fictivia Press", "publisher")]


def test_a_revision_keeps_all_but_the_doi(cli, first, newer, tmp_path):
    out = tmp_path / "v2"
    line = ["pack", newer, "--revises", first, "--version", "2.0", "--reason", "Outturn", "-o", out]
    assert [cli(*line).status, cli(*line).status] == [0, 0]
    sam = nv.read(out)
    about = sam.metadata
    assert (about.doi, about.date, about.previous_doi, about.version) == (None, None, DOI, "2.0")
    assert about.citation == "Fictivia Treasury (2021). A synthetic SAM. Version 2.0."
    assert (about.licence, about.authors) == ("CC-BY-4.0", ("Fictivia Treasury",))
    assert sam.waivers == (WAIVER,)
    assert [source.id for source in nv.trace(sam, "gov", "hhd-u1").sources] == ["accounts"]
    assert "2 cells changed. Outturn" in sam.lineage.steps[-1].description
    changes = sam.attachments[0].table[["row", "column", "old", "new"]].to_numpy().tolist()
    assert sorted(changes) == [["gov", "hhd-u1", 7, 10], ["hhd-u1", "gov", 8, 11]]
    assert nv.check(out).ok


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({}, "Give the new one"),
        ({"version": "1.0"}, "is version 1.0"),
        ({"version": "2", "doi": DOI}, "2 cells changed"),
        ({"version": "2", "doi": "none"}, "not a DOI"),
        ({"version": "2", "date": "31/3/21"}, "not a date"),
    ],
)
def test_a_faulty_revision_is_refused(first, newer, tmp_path, given, said):
    with pytest.raises(nv.InputError, match=said):
        nv.pack(newer, tmp_path / "v2", revises=first, **given)
    assert not (tmp_path / "v2").exists()


@pytest.mark.parametrize(
    ("derive", "how"),
    [
        (lambda sam: nv.balance(sam).sam, "balanced"),
        (lambda sam: nv.aggregate(sam, "macro"), "aggregated"),
        (lambda sam: nv.update(sam, macro=nv.aggregate(sam, "macro"), year=2022), "updated"),
        (lambda sam: nv.prepare(sam).sam, "prepared"),
        (lambda sam: nv.balance(nv.aggregate(sam, "macro")).sam, "aggregated, then balanced"),
    ],
)
def test_a_derived_table_says_so_and_keeps_the_credit(first, tmp_path, derive, how):
    nv.write(derive(nv.read(first)), tmp_path / "out")
    about = nv.read(tmp_path / "out").metadata
    assert about.citation.startswith(f"Derived table, {how}")
    assert about.citation.endswith(f"The original is: {CITATION}")
    assert (about.doi, about.version, about.original_doi) == (None, None, DOI)
    assert (about.authors, about.licence) == (("Fictivia Treasury",), "CC-BY-4.0")


def test_a_zip_is_ready_for_a_deposit(first, tmp_path):
    for name in ("a.zip", "b.zip"):
        nv.pack(first, tmp_path / name)
    assert (tmp_path / "a.zip").read_bytes() == (tmp_path / "b.zip").read_bytes()
    assert nv.check(tmp_path / "a.zip").ok
    assert nv.diff(nv.read(first), nv.read(tmp_path / "a.zip")).same
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        cff = yaml.safe_load(archive.read("CITATION.cff"))
        datacite = json.loads(archive.read("datacite.json"))
        assert b"Synthetic data" in archive.read("README.md")
    assert (cff["doi"], cff["license"], cff["version"]) == (DOI, "CC-BY-4.0", "1.0")
    assert cff["authors"] == datacite["creators"] == [{"name": "Fictivia Treasury"}]
    assert (datacite["publicationYear"], datacite["doi"]) == ("2021", DOI)


def zipped(first, path, more=(), inside=""):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in first.rglob("*"):
            archive.write(file, inside + file.relative_to(first).as_posix())
        for name, content in more:
            archive.writestr(name, content)
    return path


def test_a_zipped_folder_opens(first, tmp_path):
    assert nv.read(zipped(first, tmp_path / "a.zip", inside="v1/")).value("ent", "ent") == 5


@pytest.mark.parametrize(
    ("name", "said"),
    [("../x", "leads outside"), ("CELLS.csv", "appears twice"), ("b/datapackage.json", "several")],
)
def test_a_faulty_zip_is_refused(first, tmp_path, name, said):
    with pytest.raises(nv.InputError, match=said):
        nv.read(zipped(first, tmp_path / "a.zip", [(name, "{}")]))


def test_a_zip_above_the_limit_is_refused(first, tmp_path, monkeypatch):
    monkeypatch.setattr("nexus_validate.packages.archives.MAX_BYTES", 1000)
    with pytest.raises(nv.InputError, match="bytes when unpacked"):
        nv.read(zipped(first, tmp_path / "a.zip"))


def test_a_reading_finding_with_advice_can_be_kept(tmp_path):
    sam = changed()
    found = Finding(rule="sheet-chosen", severity="note", message="A was read.", advice="Name it.")
    origin = replace(
        sam.lineage.origin, file="a.xlsx", findings=(replace(found, members=(found,)),)
    )
    nv.write(replace(sam, lineage=replace(sam.lineage, origin=origin)), tmp_path / "p")
    (kept,) = nv.read(tmp_path / "p").lineage.origin.findings
    assert kept.message == kept.members[0].message == "A was read."


def test_the_doi_of_an_older_version_is_not_used_again(first, newer, tmp_path):
    nv.pack(newer, tmp_path / "v2", revises=first, version="2")
    later = {"revises": tmp_path / "v2", "version": "3"}
    with pytest.raises(nv.InputError, match="names a table that came before"):
        nv.pack(newer, tmp_path / "v3", doi=DOI, **later)
    assert nv.pack(newer, tmp_path / "v3", **later).metadata.previous_doi == DOI
