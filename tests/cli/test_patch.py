"""From `check --suggest` through `patch` to a table that passes."""

import json

import pandas as pd
import pytest

import nexus_validate as nv
from tests.checks.diagnosis.planting import BLANK, faulty, is_sound, sound


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    faulty({("cfood", "hhd-u1"): 645, ("flnd", "amaiz"): BLANK}).to_csv("sam.csv")


def test_the_suggestions_are_a_table_that_a_person_can_edit(cli):
    assert cli("check", "sam.csv", "--suggest", "patch.csv").status == 1
    assert pd.read_csv("patch.csv", dtype=str, keep_default_na=False).sort_values("row").to_dict(
        "list"
    ) == {
        "row": ["cfood", "flnd"],
        "column": ["hhd-u1", "amaiz"],
        "old_value": ["645", ""],
        "new_value": ["465", "180"],
        "reason": ["Two swapped digits", "A dropped cell"],
        "source": ["", ""],
        "apply": ["yes", "yes"],
    }


@pytest.mark.parametrize("name", ["patch.csv", "patch.xlsx"])
def test_a_patched_package_passes_and_remembers_why(cli, name):
    cli("check", "sam.csv", "--suggest", name)
    assert cli("patch", "sam.csv", name, "-o", "mended").status == 0
    assert is_sound(nv.read("mended"))
    assert cli("check", "mended").status == 0
    assert "Two swapped digits" in cli("trace", "mended", "cfood", "hhd-u1").out
    steps = json.loads(cli("trace", "mended", "cfood", "hhd-u1", "--format", "json").out)["steps"]
    assert [step["operation"] for step in steps] == ["read", "patch"]


@pytest.mark.parametrize(
    "frame",
    [
        sound().T,
        sound().assign(afood=sound()["afood"] * 1000),
        sound().assign(cfood=sound()["cfood"].shift(1)),
        faulty({("cfood", "hhd-u1"): BLANK, ("hhd-u1", "cfood"): 465}),
    ],
    ids=["transposed", "unit", "shifted", "mirror"],
)
def test_a_fault_of_many_cells_is_mended_by_one_patch(cli, frame):
    frame.to_csv("sam.csv")
    assert cli("check", "sam.csv", "--suggest", "patch.csv").status == 1
    done = cli("patch", "sam.csv", "patch.csv", "-o", "mended.csv")
    assert "Only a package keeps the reasons" in done.err
    assert is_sound(nv.read("mended.csv"))


def test_codes_that_look_like_numbers_or_formulas_survive_the_table(cli):
    names = {"cfood": "01", "hhd-u1": "=SUM(A1)", "flnd": "NA", "amaiz": "-1.10"}
    nv.write(
        nv.SAM.from_frame(pd.read_csv("sam.csv", index_col=0).rename(index=names, columns=names)),
        "odd.csv",
    )
    cli("check", "odd.csv", "--suggest", "patch.csv")
    assert cli("patch", "odd.csv", "patch.csv", "-o", "mended.csv").status == 0
    assert nv.read("mended.csv").to_frame().loc["01", "=SUM(A1)"] == 465


def test_a_later_version_refuses_a_stale_line_and_nothing_is_written(cli, tmp_path):
    cli("check", "sam.csv", "--suggest", "patch.csv")
    faulty({("cfood", "hhd-u1"): 470, ("flnd", "amaiz"): BLANK}).to_csv("later.csv")
    done = cli("patch", "later.csv", "patch.csv", "-o", "mended.csv")
    assert done.status == 1
    assert "patch.csv, line 3: (cfood, hhd-u1) holds 470, not the old value 645" in done.err
    assert not (tmp_path / "mended.csv").exists()


def test_a_sound_table_has_no_suggestion_to_apply(cli):
    sound().to_csv("sam.csv")
    done = cli("check", "sam.csv", "--suggest", "patch.csv")
    assert (done.status, "0 suggestions" in done.err) == (0, True)
    done = cli("patch", "sam.csv", "patch.csv", "-o", "mended.csv")
    assert (done.status, "nothing to apply" in done.err) == (2, True)


@pytest.mark.parametrize(
    "call",
    [
        ("check", "sam.csv", "--suggest", "sam.csv"),
        ("patch", "sam.csv", "patch.csv", "-o", "sam.csv"),
        ("patch", "sam.csv", "patch.csv", "-o", "patch.csv"),
        ("patch", "sam.csv", "absent.csv", "-o", "mended.csv"),
    ],
)
def test_a_wrong_call_changes_no_file(cli, tmp_path, call):
    cli("check", "sam.csv", "--suggest", "patch.csv")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert cli(*call).status == 2
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_the_published_kenyan_sam_of_2014_passes_once_patched(cli, real):
    source = real("other/kenya-2014-jrc.xlsx")
    cli("check", source, "--suggest", "patch.csv")
    assert pd.read_csv("patch.csv")["new_value"].tolist() == [-213903.78]
    assert cli("patch", source, "patch.csv", "-o", "mended.csv").status == 0
    assert cli("check", "mended.csv").status == 0
