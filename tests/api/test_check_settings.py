import re
from dataclasses import replace

import pytest

import nexus_validate as nv
from nexus_validate.model.findings import Waiver
from tests.checks.tables import around, changed, of, rules, save

BUYS = [f for good in ("cmaiz", "cfood", "ctrad") for f in around(9, "ent", good, "row", "gov")]
REFUND = around(-9, "hhd-u1", "gov", "s-i", "cfood", "row")


def waiver(rows="@commodity", more=""):
    return (
        f'[[waivers]]\nrule = "outside-entries"\nrows = "{rows}"\ncolumns = "ent"\n'
        f'reason = "Non-profits are in ent."\n{more}\n'
    )


@pytest.fixture
def repo(tmp_path, monkeypatch):
    (tmp_path / ".git").mkdir()
    monkeypatch.chdir(tmp_path)

    def write(settings, name="nexus-validate.toml", flows=BUYS):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(settings)
        return save(changed(*flows), tmp_path / "data" / "sam.csv")

    return write


def test_a_waived_finding_stays_with_its_reason(repo):
    report = nv.check(repo(waiver()))
    assert (report.ok, report.settings) == (True, "nexus-validate.toml")
    assert [(f.waived, f.count) for f in report.findings] == [("Non-profits are in ent.", 3)]


def test_a_waiver_excuses_only_the_cells_in_its_block(repo):
    report = nv.check(repo(waiver("cmaiz,cfood")))
    assert not report.ok
    assert [(f.row, f.standing) for f in report.findings if f.standing == "error"] == [
        ("ctrad", "error")
    ]


def test_an_unused_waiver_warns_and_offers_near_matches(repo):
    (unused,) = of(nv.check(repo(waiver() + waiver("cmiaz"))), "unused-waiver")
    assert (unused.severity, unused.file) == ("warning", "nexus-validate.toml")
    assert "Did you mean cmaiz" in unused.message


def test_a_waiver_that_any_table_of_the_run_needs_is_not_unused(repo, cli, tmp_path):
    repo(waiver())
    save(changed(), tmp_path / "data" / "a.csv")
    assert cli("check", "data", "--strict").status == 0
    assert cli("check", "data/a.csv", "--strict").status == 1


def test_a_waiver_can_be_kept_to_some_files(repo, tmp_path):
    assert nv.check(repo(waiver(more='files = "data/s*.csv"'))).ok
    assert not nv.check(save(changed(*BUYS), tmp_path / "data" / "other.csv")).ok
    assert nv.check(save(changed(), tmp_path / "data" / "clean.csv")).findings == ()


def test_settings_can_stand_in_pyproject_and_the_nearest_win(repo):
    path = repo('[tool.nexus-validate]\nstandard = "generic"\n', "pyproject.toml")
    assert (nv.check(path).standard, nv.check(path).standard_from) == ("generic", "chosen")
    repo("strict = true\n", "data/nexus-validate.toml")
    assert nv.check(path).standard == "nexus"
    assert nv.check(path, settings="pyproject.toml").standard == "generic"


def test_arguments_beat_overrides_which_beat_the_rest(repo):
    path = repo('tolerance = 1\n[[overrides]]\nfiles = "data"\ntolerance = "2%"\n')
    assert (nv.check(path).tolerance, nv.check(path, tolerance=3).tolerance) == ("2%", "3")


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ("", "warning"),
        ("strict = true", "error"),
        ('severities = { unusual-negative = "error" }', "error"),
        ('strict = true\nseverities = { unusual-negative = "note" }', "note"),
    ],
)
def test_severities(repo, settings, expected):
    assert [f.severity for f in nv.check(repo(settings, flows=REFUND)).findings] == [expected]


def test_a_rule_that_is_off_is_listed_as_skipped(repo):
    report = nv.check(repo('[severities]\noutside-entries = "off"'))
    assert (report.findings, report.skipped["outside-entries"]) == (
        (),
        "turned off in the settings",
    )


def test_a_bare_file_cannot_dodge_the_least_level(repo):
    assert nv.check(repo('least-level = "standard"', flows=[])).ok
    report = nv.check(repo('least-level = "documented"', flows=[]))
    assert [(f.rule, f.severity, f.count) for f in report.findings] == [
        ("lineage-level", "error", 71)
    ]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("tolerence = 1", "Did you mean tolerance?"),
        ('strict = "yes"', "true or false"),
        ("tolerance = true", "a number"),
        ('standard = "nexus42"', "nexus-42"),
        ('least-level = "high"', "none of figure"),
        ('[severities]\noutside-entry = "note"', "Did you mean outside-entries"),
        ('[severities]\npackage-hash = "off"', "cannot be waived"),
        (
            '[[waivers]]\nrule = "rounded"\nreason = " "',
            "line 3, [[waivers]] number 1: 'reason' is missing",
        ),
        ('[waivers]\nrule = "rounded"', "double brackets"),
        ("[[overrides]]\nstrict = true", "line 1, [[overrides]] number 1: 'files' is missing"),
        ("strict = ", "not valid TOML"),
    ],
)
def test_settings_that_cannot_be_acted_on_are_refused(repo, settings, words):
    with pytest.raises(nv.InputError, match=f"nexus-validate.toml.*{re.escape(words)}"):
        nv.check(repo(settings))


def test_an_untraced_cell_in_a_package_warns_and_fails_under_strict(tmp_path):
    nv.pack(changed(), tmp_path / "bare", standard="generic")
    report = nv.check(tmp_path / "bare")
    assert rules(report) == [("untraced-cell", "warning")]
    assert report.coverage["none"] == {"cells": 1, "value": 1}
    assert not nv.check(tmp_path / "bare", strict=True).ok


def test_a_finding_in_a_package_has_its_line_there_and_its_first_address(repo, tmp_path):
    nv.pack(repo("", flows=around(9, "ent", "cmaiz", "row", "gov")), tmp_path / "package")
    (finding,) = of(nv.check(tmp_path / "package"), "outside-entries")
    lines = (tmp_path / "package" / finding.file).read_text().splitlines()
    assert lines[finding.line - 1].startswith("cmaiz,ent,9")
    assert finding.address == "L5"


def test_a_package_cannot_waive_its_own_hashes(tmp_path):
    nv.pack(
        replace(changed(), waivers=(Waiver(rule="package-hash", reason="Trust me."),)),
        tmp_path / "p",
    )
    accounts = next((tmp_path / "p").rglob("accounts.csv"))
    accounts.write_text(accounts.read_text().replace("Maize", "Corn"))
    assert rules(nv.check(tmp_path / "p")) == [
        ("package-hash", "error"),
        ("unused-waiver", "warning"),
    ]


def test_softening_the_suspect_does_not_let_its_gaps_through(repo):
    path = repo('[severities]\nsuspect-cell = "note"', flows=[("cmaiz", "afood", -620)])
    assert rules(nv.check(path)) == [("suspect-cell", "error")]
