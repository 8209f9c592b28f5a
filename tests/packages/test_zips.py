"""What a zip says to its readers."""

import zipfile

import pandas as pd
import pytest
import yaml

import nexus_validate as nv

CELLS = pd.DataFrame({"row": ["a", "b"], "column": ["b", "a"], "value": 5})


def test_advice_names_a_zips_own_standard_by_the_zip(tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "own" / "standard.toml").write_text('title = "Own"\nextends = "macro"')
    nv.pack(nv.SAM.from_cells(CELLS), tmp_path / "p.zip", standard=tmp_path / "own")
    with pytest.warns(nv.NexusWarning, match=r"unpack .*p\.zip.standard.own, and name it"):
        nv.write(nv.read(tmp_path / "p.zip"), tmp_path / "sam.csv")


def test_the_citation_file_holds_only_what_its_schema_takes(tmp_path):
    about = {"authors": ["A, B", "A,B"], "doi": "10.5555/a<b>"}
    nv.pack(nv.SAM.from_cells(CELLS), tmp_path / "p.zip", **about)
    with zipfile.ZipFile(tmp_path / "p.zip") as archive:
        cff = yaml.safe_load(archive.read("CITATION.cff"))
    assert cff["authors"] == [{"family-names": "A", "given-names": "B"}]
    assert "doi" not in cff
    assert cff["identifiers"] == [{"type": "other", "value": "10.5555/a<b>"}]
