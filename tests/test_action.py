"""The GitHub Action, the workflow and the pre-commit hook."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from nexus_validate.formats.files.file_formats import BY_SUFFIX
from tests.checks.tables import changed, save

ROOT = Path(__file__).resolve().parents[1]
ACTION = yaml.safe_load((ROOT / "action.yml").read_text())


@pytest.fixture
def action(tmp_path):
    """Run the action's last step as the runner does, on this installation."""
    if not shutil.which("bash"):
        pytest.skip("there is no bash")
    programs = tmp_path / "runner" / "nexus-validate" / "bin"
    programs.mkdir(parents=True)
    launcher = programs / "nexus-validate"
    launcher.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -m nexus_validate "$@"\n')
    launcher.chmod(0o755)

    def run(**given):
        inputs = {name: keys["default"] for name, keys in ACTION["inputs"].items()} | given
        step = ACTION["runs"]["steps"][-1]
        variables = {
            k: inputs[re.fullmatch(r"\$\{\{ inputs\.(\S+) }}", v)[1]]
            for k, v in step["env"].items()
        }
        runner = {
            "GITHUB_ACTION_PATH": str(ROOT),
            "RUNNER_TEMP": str(tmp_path / "runner"),
            "GITHUB_STEP_SUMMARY": str(tmp_path / "summary"),
            "GITHUB_OUTPUT": str(tmp_path / "output"),
        }
        return subprocess.run(
            ["bash", "-eo", "pipefail", "-c", step["run"]],
            cwd=tmp_path,
            env=os.environ | runner | variables,
            capture_output=True,
            text=True,
        )

    return run


def test_the_action_annotates_summarises_and_fails(action, tmp_path):
    save(changed(("cmaiz", "afood", -620)), tmp_path / "my data" / "sam.csv")
    done = action(paths="my data\n", reports="a.sarif\na.xml", annotate="a.xlsx", strict="true")
    assert done.returncode == 1
    assert "::error file=my data/sam.csv,line=5,title=suspect-cell::" in done.stdout
    assert "1 failed" in (tmp_path / "summary").read_text()
    assert (tmp_path / "output").read_text() == "status=1\n"
    assert len(list(tmp_path.glob("a.*"))) == 3


def test_a_submission_cannot_bring_its_own_settings(action, tmp_path):
    save(changed(("cmaiz", "afood", -620)), tmp_path / "sams" / "sam.csv")
    (tmp_path / "sams" / "nexus-validate.toml").write_text('exclude = ["*.csv"]')
    assert action(paths="sams", submitted="true", annotate="back").returncode == 1
    assert (tmp_path / "back" / "sam.xlsx").is_file()


def test_inputs_stay_text(action, tmp_path):
    names = ["$(touch ran); *.csv", "--strict.csv"]
    for name in names:
        save(changed(), tmp_path / name)
    done = action(paths="\n".join(names))
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "nexus-validate: 2 passed.")
    assert not (tmp_path / "ran").exists()
    assert not any("${{" in step.get("run", "") for step in ACTION["runs"]["steps"])


def test_a_strict_that_is_neither_true_nor_false_is_refused(action):
    assert action(strict="yes").returncode == 2


def test_actionlint_accepts_the_workflow_and_the_action_that_it_uses():
    if not shutil.which("actionlint"):
        pytest.skip("actionlint is not installed")
    workflows = sorted((ROOT / ".github" / "workflows").glob("*.yml"))
    done = subprocess.run(["actionlint", *workflows], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "")


def test_the_hook_runs_when_a_table_changes_and_checks_the_repository(cli, tmp_path, monkeypatch):
    (hook,) = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())
    assert all(re.search(hook["files"], f"data/sam{suffix}") for suffix in BY_SUFFIX)
    assert not re.search(hook["files"], "README.md")
    monkeypatch.chdir(tmp_path)
    save(changed(("cmaiz", "afood", -620)), tmp_path / "data" / "sam.csv")
    assert cli(*hook["entry"].split()[1:], *hook["args"]).status == 1
