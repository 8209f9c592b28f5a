"""Nothing inside a submission softens its verdict, unless the owner's settings allow it."""

from dataclasses import replace
from pathlib import Path

import pytest

import nexus_validate as nv
from nexus_validate.model.findings import Waiver
from tests.checks.tables import around, changed, of, save

GAP = ("cmaiz", "afood", 100_000)
OUTSIDE = around(9, "ent", "cmaiz", "row", "gov")
MILD = 'tolerance = "1000%"\nsubmitted = false\nallow = ["settings"]\nexclude = ["*.csv"]\n'


@pytest.fixture(autouse=True)
def repo(tmp_path, monkeypatch):
    (tmp_path / ".git").mkdir()
    (tmp_path / "sams").mkdir()
    monkeypatch.chdir(tmp_path)


def owner(text):
    Path("nexus-validate.toml").write_text(text)


def with_waiver():
    waiver = Waiver(rule="outside-entries", reason="Trust me.")
    nv.write(replace(changed(*OUTSIDE), waivers=(waiver,)), "sams/p")
    return "sams/p"


def with_standard_of_package():
    nv.write(nv.read(save(changed(*OUTSIDE), Path("sam.csv")), standard="generic"), "sams/p")
    return "sams/p"


def with_standard_in_title():
    path = save(changed(*OUTSIDE), Path("sams/sam.csv"))
    path.write_text(f"A synthetic SAM (standard generic)\n{path.read_text()}")
    return path


def with_precision():
    sam = changed(("cmaiz", "afood", 50))
    nv.write(replace(sam, _table=sam.table.assign(bound=100.0, variance=3000.0)), "sams/p.xlsx")
    return "sams/p.xlsx"


def with_settings():
    save(changed(GAP), Path("sams/a/sam.csv"))
    Path("sams/a/nexus-validate.toml").write_text('tolerance = "1000%"')
    return "sams/a/sam.csv"


@pytest.mark.parametrize(
    ("submit", "allowance"),
    [
        (with_waiver, "waivers"),
        (with_standard_of_package, "standard"),
        (with_standard_in_title, "standard"),
        (with_precision, "precision"),
        (with_settings, "settings"),
    ],
)
def test_an_excuse_counts_only_if_the_owner_allows_it(submit, allowance):
    path = submit()
    assert nv.check(path).ok
    report = nv.check(path, submitted=True)
    assert not report.ok
    assert f'allow = ["{allowance}"]' in of(report, "not-trusted")[0].message
    owner("submitted = true")
    assert not nv.check(path).ok
    assert nv.check(path, submitted=False).ok
    owner(f'submitted = true\nallow = ["{allowance}"]')
    assert nv.check(path).ok


@pytest.mark.parametrize("path", ["sams", "sams/a", "sams/a/sam.csv", "."])
@pytest.mark.parametrize("by_flag", [True, False])
def test_nearer_settings_never_hide_the_owners(cli, path, by_flag):
    with_settings()
    Path("sams/a/.git").mkdir()
    Path("sams/a/nexus-validate.toml").write_text(MILD)
    owner("" if by_flag else "submitted = true")
    assert cli("check", path, *["--submitted"] * by_flag).status == 1


def test_settings_in_the_working_folder_are_the_submitters_if_it_is_the_submission(
    cli, monkeypatch
):
    with_settings()
    monkeypatch.chdir("sams/a")
    assert cli("check", ".", "--submitted").status == 1
    assert cli("check", ".", "--submitted", "--settings", "nexus-validate.toml").status == 0


def test_the_owners_own_waivers_and_overrides_hold(cli):
    path = with_waiver()
    owner('[[overrides]]\nfiles = "sams/*"\nsubmitted = true\n')
    assert cli("check", "sams").status == 1
    owner('[[waivers]]\nrule = "outside-entries"\nreason = "Agreed."\n')
    assert of(nv.check(path, submitted=True), "outside-entries")[0].waived == "Agreed."


def test_a_stated_standard_that_asks_more_still_applies():
    path = save(changed(), Path("sams/sam.csv"))
    path.write_text(f"A synthetic SAM (standard nexus-42)\n{path.read_text()}")
    assert of(nv.check(path, submitted=True), "missing-account")


def test_a_sam_that_calls_itself_an_input_output_table_is_checked_as_a_sam():
    sam = changed(GAP).described(kind="io", standard="io")
    assert of(nv.check(sam, submitted=True), "suspect-cell")


def test_an_honest_submission_gets_the_same_report():
    nv.write(changed(), "sams/p")
    for path in ("sams/p", save(changed(), Path("sams/sam.csv"))):
        assert nv.check(path, submitted=True) == nv.check(path)


def test_a_flag_outranks_the_settings(cli):
    path = save(changed(("cmaiz", "afood", 50)), Path("sams/sam.csv"))
    owner("tolerance = 100\n[severities]\nwithin-tolerance = 'warning'\n")
    assert [cli(path, *flag).status for flag in ([], ["--strict"], ["--tolerance=1"])] == [0, 1, 1]
    owner("strict = true\n" + Path("nexus-validate.toml").read_text())
    assert [cli(path, *flag).status for flag in ([], ["--no-strict"])] == [1, 0]


@pytest.mark.parametrize("path", [".", "../a", "../../link"])
def test_a_submission_that_is_its_own_repository_cannot_excuse_itself(cli, monkeypatch, path):
    with_settings()
    Path("sams/a/.git").mkdir()
    Path("sams/a/nexus-validate.toml").write_text(MILD)
    try:
        Path("link").symlink_to("sams/a", target_is_directory=True)
    except OSError:
        pytest.skip("no links")
    monkeypatch.chdir("sams/a")
    assert cli("check", path, "--submitted").status == 1
    Path("../../nexus-validate.toml").write_text("submitted = true")
    assert cli("check", path).status == 1


def test_what_the_checked_folders_own_settings_demand_still_holds(cli):
    save(changed(("cmaiz", "afood", 50)), Path("sams/sam.csv"))
    owner("[severities]\nwithin-tolerance = 'error'\n")
    done = cli("check", ".", "--submitted", "--tolerance", "100", "--all")
    assert done.status == 1
    assert "--settings" in done.out
