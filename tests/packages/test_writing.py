"""A package holds the whole table, gives it back exactly, and is valid for Frictionless."""

import hashlib
import json
import os
import subprocess
import sys
from dataclasses import replace

import frictionless
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nexus_validate as nv
from nexus_validate.model.findings import Waiver
from nexus_validate.model.lineage import Source
from nexus_validate.model.metadata import Attachment
from tests.checks.tables import around, changed, save
from tests.examples import small_sam
from tests.packages.editing import files, retype

AWKWARD = ["01", "1.10", "NA", "=A1", "-", "a,b", 'a"b', "'@x", "Café", "nan", "a;b", "TRUE"]


def frictionless_errors(folder):
    report = frictionless.Package(str(folder / "datapackage.json")).validate()
    return report.flatten(["type", "message"])


def ring(codes, values):
    cells = pd.DataFrame({"row": codes, "column": codes[1:] + codes[:1], "value": values})
    return nv.SAM.from_cells(cells, codes)


def laden(file):
    """Return a table that has been through two steps, with all that can travel beside it."""
    sam = nv.read(file)
    sam = sam.adjusted(sam.values / 3, "balance", "Scaled", {"method": "thirds", "gap": 0.1})
    sam = nv.aggregate(sam, "macro")
    survey = Source(id="survey", title='A "made-up" survey,\nin two lines', year=2020)
    jobs = pd.Series({"act": 1 / 3})
    growth = pd.DataFrame({"rate": [0.1, None], "kept": [True, False]}, pd.Index(["01", "NA"]))
    return replace(
        sam,
        lineage=sam.lineage.with_sources([survey]),
        waivers=(Waiver(rule="no-supply", reason="=1+1", rows="@commodity"),),
        satellites=(nv.Satellite(name="Jobs, all", values=jobs, unit="people", source="survey"),),
        attachments=(Attachment(name="growth", title="Growth", table=growth.rename_axis("code")),),
    )


@pytest.mark.parametrize(
    "name",
    ["kenya-2003-macro", "kenya-2013-sources", "kenya-2024-io", "kenya-1967-io", "fictivia-series"],
)
def test_each_kind_is_valid_and_packs_again_to_the_same_bytes(name, tmp_path, request):
    shipped = request.config.rootpath / "datapackages" / name
    nv.pack(shipped, tmp_path / name)
    assert files(tmp_path / name) == files(shipped)
    assert frictionless_errors(shipped) == []


def test_frictionless_accepts_what_we_write(package, file, tmp_path):
    nv.write(laden(file), tmp_path / "laden")
    nv.write(ring(AWKWARD, 1e-7), tmp_path / "awkward")
    for folder in (package, tmp_path / "laden", tmp_path / "awkward"):
        assert frictionless_errors(folder) == []


def test_frictionless_notices_an_edit(package):
    retype(package / "cells.csv", "amaiz,cmaiz,520", "amaiz,cmaiz,521")
    assert [kind for kind, _ in frictionless_errors(package)] == ["hash-count"]


def test_the_descriptor_has_the_metadata_the_original_and_every_hash(cli, file, tmp_path):
    about = {"country": "Fictivia", "year": 2020, "currency": "XTS", "unit": "millions"}
    options = [f"--{key}={value}" for key, value in about.items()]
    folder = tmp_path / "p"
    done = cli("pack", file, "-o", folder, *options, "--licence=CC-BY-4.0", "--citation=Nobody")
    assert "Lineage: standard 100% of cells" in done.err
    content = json.loads((folder / "datapackage.json").read_text())
    assert content["nexus"].items() >= {"format": 1, "kind": "sam", "citation": "Nobody"}.items()
    assert content["nexus"].items() >= about.items()
    assert content["licenses"] == [{"name": "CC-BY-4.0"}]
    written = files(folder)
    assert written["original/small.csv"] == file.read_bytes()
    assert written.pop(".gitattributes").endswith(b"* -text\n")
    del written["datapackage.json"]
    assert {r["path"]: r["hash"] for r in content["resources"]} == {
        path: f"sha256:{hashlib.sha256(data).hexdigest()}" for path, data in written.items()
    }
    assert written["cells.csv"].startswith(b"row,column,value,bound\namaiz,cmaiz,520,0.5\n")


@settings(max_examples=8)
@given(st.lists(st.floats(-1e300, 1e300), min_size=len(AWKWARD), max_size=len(AWKWARD)))
def test_codes_and_values_come_back_to_the_last_bit(tmp_path_factory, values):
    folder = tmp_path_factory.mktemp("ring")
    nv.write(ring(AWKWARD, values), folder)
    sam = nv.read(folder)
    assert sam.codes.tolist() == AWKWARD
    assert sam.values.tolist() == values


def test_everything_beside_the_cells_comes_back(file, tmp_path):
    sam = laden(file)
    nv.write(sam, tmp_path / "p")
    back = nv.read(tmp_path / "p")
    pd.testing.assert_frame_equal(back.table, sam.table, check_exact=True)
    pd.testing.assert_frame_equal(back.accounts, sam.accounts)
    pd.testing.assert_frame_equal(back.lineage.attributions, sam.lineage.attributions)
    pd.testing.assert_frame_equal(back.attachments[0].table, sam.attachments[0].table)
    assert (back.metadata, back.waivers) == (sam.metadata, sam.waivers)
    assert back.lineage.sources == sam.lineage.sources
    assert back.satellites[0].values.to_dict() == {"act": 1 / 3}
    assert [(s.operation, s.details) for s in back.lineage.steps][1] == (
        "balance",
        {"method": "thirds", "gap": 0.1},
    )
    nv.write(back, tmp_path / "again")
    assert files(tmp_path / "again") == files(tmp_path / "p")


def test_a_printed_zero_stays_apart_from_a_blank(tmp_path):
    nv.write(small_sam(gov={"cmaiz": 0}), tmp_path / "p")
    asked = pd.DataFrame({"row": ["cmaiz", "cfood"], "column": "gov"})
    assert (nv.read(tmp_path / "p").locate(asked) >= 0).tolist() == [True, False]


def test_another_process_in_another_folder_writes_the_same_bytes(package, file, tmp_path):
    environment = os.environ | {"PYTHONHASHSEED": "7", "TZ": "Asia/Manila"}
    command = [sys.executable, "-m", "nexus_validate", "pack", file.name, "-o", "deep/other"]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True, capture_output=True)
    assert files(tmp_path / "deep" / "other") == files(package)


@pytest.mark.parametrize(
    "flows",
    [
        [("cmaiz", "afood", 2)],
        [("cmaiz", "afood", -620)],
        around(-40, "gov", "hhd-r1"),
        around(20, "ent", "cfood", "afood", "fcap"),
    ],
    ids=["rounded", "lost sign", "negative", "outside"],
)
def test_the_verdict_is_the_same_after_pack_and_convert(cli, tmp_path, flows):
    def verdict(path):
        report = nv.check(path)
        found = [(f.rule, f.severity, f.row, f.column, f.suggested) for f in report.findings]
        return report.ok, report.standard, [f for f in found if f[0] != "untraced-cell"]

    file = save(changed(*flows), tmp_path / "sam.csv")
    assert cli("pack", file, "-o", tmp_path / "p").status == 0
    assert cli("convert", tmp_path / "p", "-o", tmp_path / "long.csv", "--layout=long").status == 0
    assert verdict(file)[2]
    assert verdict(tmp_path / "p") == verdict(tmp_path / "long.csv") == verdict(file)


def test_no_table_holds_a_formula(tmp_path):
    nv.write(ring(AWKWARD, 1.0), tmp_path / "p")
    for name in ("accounts.csv", "cells.csv", "steps/1-read.csv"):
        texts = pd.read_csv(tmp_path / "p" / name, dtype=str, na_filter=False).stack()
        assert not texts.str.match("[=@+-]").any()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "Say where the package is to go"),
        (["-o", "out.csv"], "a package is a folder"),
        (["-o", "."], "holds the input"),
        (["-o", "mine"], "holds files that this command did not write"),
    ],
)
def test_a_wrong_output_is_refused_and_nothing_changes(cli, file, monkeypatch, arguments, words):
    monkeypatch.chdir(file.parent)
    save(changed(), file.parent / "mine" / "work.csv")
    before = files(file.parent)
    done = cli("pack", file, *arguments)
    assert (done.status, files(file.parent)) == (2, before)
    assert words in " ".join(done.err.split())
