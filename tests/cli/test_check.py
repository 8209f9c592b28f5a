import json
import subprocess
import sys

import pandas as pd
import pytest

import nexus_validate as nv
from tests.checks.tables import changed, save

LOST_SIGN = ("cmaiz", "afood", -620)


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    (tmp_path / ".git").mkdir()
    monkeypatch.chdir(tmp_path)
    save(changed(), tmp_path / "data" / "good.csv")
    save(changed(LOST_SIGN), tmp_path / "bad.csv")


def test_a_failing_table_is_reported_at_its_cell(cli):
    done = cli("bad.csv")
    assert done.status == 1
    assert "20 accounts, 71 cells, grand total 10,181. Standard nexus (detected)." in done.out
    assert "\nbad.csv  C5  error  suspect-cell\n" in done.out
    assert done.out.endswith("bad.csv: failed (1 error)\n")


def test_json_has_the_promised_keys_even_for_what_cannot_be_read(cli):
    done = cli("check", "absent.csv", "bad.csv", "data/good.csv", "--format", "json")
    whole = json.loads(done.out)
    absent, bad, good = whole["results"]
    assert (done.status, whole["version"], whole["ok"]) == (2, 1, False)
    assert [result["ok"] for result in (absent, bad, good)] == [False, False, True]
    assert (good["standard"], good["accounts"], good["cells"], good["grand_total"]) == (
        "nexus",
        20,
        71,
        10_801,
    )
    expected = {"rule": "suspect-cell", "severity": "error", "row": "cmaiz", "column": "afood"}
    assert (
        bad["findings"][0].items()
        >= {**expected, "address": "C5", "value": -310, "suggested": 310}.items()
    )
    assert (absent["cells"], absent["findings"][0]["rule"], absent["findings"][0]["row"]) == (
        None,
        "unreadable",
        None,
    )


def test_a_folder_is_searched_and_what_is_passed_over_is_listed(cli, tmp_path):
    nv.pack(changed(), "data/deep/package")
    for name, text in {
        "README.md": "About",
        "controls.csv": "aggregate,value\ngdp,1800\nexports,260\n",
        "recipe/recipe.toml": "",
        "recipe/shares.csv": "x",
        "drafts/draft.csv": "x",
        ".hidden/x.csv": "x",
        "nexus-validate.toml": 'exclude = "drafts"',
    }.items():
        (tmp_path / "data" / name).parent.mkdir(exist_ok=True)
        (tmp_path / "data" / name).write_text(text)
    done = cli("check", "data", "data/good.csv", "--format", "json")
    whole = json.loads(done.out)
    assert done.status == 0
    assert [result["path"] for result in whole["results"]] == ["data/deep/package", "data/good.csv"]
    assert {line["path"][5:] for line in whole["skipped"]} == {
        "README.md",
        "controls.csv",
        "recipe/recipe.toml",
        "recipe/shares.csv",
        ".hidden",
        "drafts",
        "nexus-validate.toml",
    }


def test_a_patch_table_beside_its_sam_is_a_side_table(cli):
    cli("check", "bad.csv", "--suggest", "data/patch.csv")
    done = cli("check", "data")
    assert (done.status, "Skipped data/patch.csv: a side table" in done.out) == (0, True)


@pytest.mark.parametrize("text", ["not,a\nsam,at all\n", "", ",a,b\na,1,#REF!\nb,1,2\n"])
def test_a_botched_file_in_a_folder_is_never_skipped(cli, tmp_path, text):
    (tmp_path / "data" / "botched.csv").write_text(text)
    done = cli("check", "data")
    assert done.status == 2
    assert done.out.endswith("1 passed, 1 not checked.\n")


def test_a_fault_of_our_own_does_not_stop_the_other_files(cli, monkeypatch):
    def read(path, **options):
        return 1 / 0 if path.name == "bad.csv" else nv.read(path, **options)

    monkeypatch.delenv("NEXUS_VALIDATE_TRACEBACK", raising=False)
    monkeypatch.setattr("nexus_validate.api.check.read", read)
    done = cli("check", "bad.csv", "data")
    assert (done.status, done.out.splitlines()[-1]) == (2, "1 passed, 1 not checked.")


def test_a_folder_with_nothing_to_check_fails(cli, tmp_path):
    (tmp_path / "empty").mkdir()
    done = cli("check", "data", "empty")
    assert (done.status, "empty  error  nothing-checked" in done.out) == (2, True)


def test_a_repeated_code_fails_with_both_addresses(cli, tmp_path):
    (tmp_path / "twice.csv").write_text(",a,a\na,1,2\nb,2,1\n")
    done = cli("check", "twice.csv")
    assert done.status == 1
    assert "repeated-account" in done.out
    assert "B1 and C1" in done.out


def test_suggestions_are_written_as_a_patch_table(cli):
    assert cli("check", "bad.csv", "--suggest", "patch.csv").status == 1
    line = pd.read_csv("patch.csv").iloc[0]
    assert line[["row", "column", "old_value", "new_value"]].tolist() == [
        "cmaiz",
        "afood",
        -310,
        310,
    ]


def test_reports_are_written_in_the_formats_of_their_extensions(cli, tmp_path):
    cli("check", "bad.csv", "--report", "out/a.sarif", "--report", "out/a.md")
    assert json.loads((tmp_path / "out/a.sarif").read_text())["version"] == "2.1.0"
    assert (tmp_path / "out/a.md").read_text().startswith("## nexus-validate: 1 failed")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["bad.csv", "--suggest", "bad.csv"], "is the input"),
        (["data", "--suggest", "data/good.csv"], "is the input"),
        (["bad.csv", "data", "--suggest", "patch.csv"], "one table"),
        (["bad.csv", "--annotate", "notes.csv"], ".xlsx"),
        (["bad.csv", "--report", "report.pdf"], "sarif"),
        (["bad.csv", "--standard", "nexus42"], "nexus-42"),
        (["bad.csv", "--controls", "absent.csv"], "absent.csv"),
        (["bad.csv", "--settings", "absent.toml"], "absent.toml"),
    ],
)
def test_a_wrong_call_gets_one_message_and_changes_nothing(cli, tmp_path, arguments, words):
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*") if path.is_file()}
    done = cli("check", *arguments)
    assert (done.status, done.out, words in done.err) == (2, "", True)
    assert before == {path: path.read_bytes() for path in tmp_path.rglob("*.*") if path.is_file()}


def test_rules_are_explained(cli):
    assert "How to fix it" in cli("rules", "outside-entries").out
    assert "Did you mean outside-entries" in cli("rules", "outside-entry").err
    listed = json.loads(cli("rules", "--format", "json").out)["rules"]
    assert all(f"{rule['name']} ({rule['severity']}" in cli("rules").out for rule in listed[:3])


def test_checking_a_file_imports_no_library_that_it_does_not_need():
    script = (
        "import sys; from nexus_validate.cli import run; assert run(['data/good.csv']) == 0; "
        "print([*{'scipy', 'frictionless', 'plotly', 'mkdocs', 'xlsxwriter'} & {*sys.modules}])"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines()[-1] == "[]"


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--suggest", "x.pdf"], "must end in .csv or .xlsx"),
        (["--suggest", "data"], "data is a folder"),
        (["--suggest", "x.xlsx", "--annotate", "data/../x.xlsx"], "named for two outputs"),
    ],
)
def test_an_output_that_cannot_be_written_is_refused_before_the_verdict(cli, options, said):
    done = cli("check", "bad.csv", *options)
    assert (done.status, done.out) == (2, "")
    assert said in done.err


def test_a_table_that_fails_on_the_codes_of_a_detected_standard_is_told_the_way_out(cli, tmp_path):
    (tmp_path / "own.csv").write_text(
        (tmp_path / "data/good.csv").read_text().replace("s-i", "s_i")
    )
    assert "give --standard generic" in cli("own.csv").out
    assert "give --standard generic" not in cli("own.csv", "--standard", "nexus").out
    assert cli("own.csv", "--standard", "generic").status == 0
