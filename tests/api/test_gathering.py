"""Every table under a checked folder is checked, or is listed with the reason."""

import json
import zipfile
from pathlib import Path

import pytest

import nexus_validate as nv
from tests.checks.tables import changed, save

UNSOUND = changed(("cmaiz", "afood", -620))


@pytest.fixture
def check(cli, tmp_path, monkeypatch):
    (tmp_path / ".git").mkdir()
    monkeypatch.chdir(tmp_path)
    save(changed(), Path("d/good.csv"))

    def run(*words):
        whole = json.loads(cli("check", *(words or ["d"]), "--format", "json").out)
        failed = [Path(one["path"]).as_posix() for one in whole["results"] if not one["ok"]]
        return failed, {Path(one["path"]).as_posix(): one["reason"] for one in whole["skipped"]}

    return run


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


@pytest.mark.parametrize("given", ["d", "d/p"])
def test_a_sam_inside_a_package_is_checked(check, given):
    nv.write(changed(), "d/p")
    save(UNSOUND, Path("d/p/deep/x.csv"))
    save(UNSOUND, Path("d/p/x.csv"))
    write("d/p/notes.csv", "who,what\nwe,packed it\n")
    failed, skipped = check(given)
    assert failed == ["d/p/deep/x.csv", "d/p/x.csv"]
    assert skipped == {"d/p/notes.csv": "lies in a package, and is not a SAM"}


def test_a_package_in_a_zip_is_checked(check):
    nv.write(UNSOUND, "d/p.zip")
    assert check() == (["d/p.zip"], {})


def test_a_second_table_of_another_programs_package_is_not_lost(check):
    save(changed(), Path("d/p/a.csv"))
    write("d/p/b.csv", ",a,b\na,1,#REF!\nb,1,2\n")
    resources = [{"name": name, "path": f"{name}.csv"} for name in "ab"]
    write("d/p/datapackage.json", json.dumps({"resources": resources}))
    assert check()[0] == ["d/p/b.csv"]


@pytest.mark.parametrize(
    "marker", ["recipe.toml", "standard.toml", "pyvenv.cfg", ".nexus-validate-files"]
)
def test_a_marker_hides_no_sam(check, marker):
    write(f"d/m/{marker}", "")
    save(UNSOUND, Path("d/m/x.csv"))
    assert check()[0] == ["d/m/x.csv"]


@pytest.mark.parametrize(
    ("table", "name", "text", "listed"),
    [
        ("d/m/x.csv", "d/m/recipe.toml", '[use-table]\nfile = "x.csv"', "d/m/x.csv"),
        ("d/m/x.csv", "d/m/.nexus-validate-files", "x.csv\n", "d/m"),
        ("d/.x.csv", "d/.gitignore", "", "d/.x.csv"),
        ("d/.m/x.csv", "d/.gitignore", "", "d/.m"),
    ],
)
def test_what_is_listed_is_checked_in_a_submission(check, table, name, text, listed):
    save(UNSOUND, Path(table))
    write(name, text)
    failed, skipped = check()
    assert (failed, listed in skipped) == ([], True)
    assert check("d", "--submitted")[0] == [table]
    write("nexus-validate.toml", f'[[overrides]]\nfiles = ["{table}", "d/.m"]\nsubmitted = true')
    assert check()[0] == [table]


@pytest.mark.parametrize(
    ("name", "text", "is_skipped"),
    [
        ("x.csv", "account,Farms,Shops,Homes\nact,,10,\ncom,4,,60\nhhd,6,,\n", False),
        ("x.csv", "code,Farms,Shops\nact,,10\ncom,4,\n", False),
        ("x.csv", "account,group\nact,A\ncom,B\n", True),
        ("x.csv", "code,jobs\nact,4\ncom,5\n", True),
        ("x.csv", "code,jobs,water\na,1,2\nb,1,2\nc,1,2\nd,1,2\n", True),
        ("x.gms", "Table t(i,j)\n     x    y\na    1    2\nb    3    4\n;", False),
        ("x.gms", "Parameter sam(i,j) / a.x 1, b.x 2 /;", False),
        ("x.gms", "Parameter sam(i,j);\nsam('a','b') = 5;\n", False),
        ("x.gms", "Parameter sigma(i,*) / a.x 1, b.x 2 /;", True),
        ("x.gms", "Parameter sam(i,j);\nVariable z;\n", True),
    ],
)
def test_only_what_is_plainly_no_sam_is_skipped(check, name, text, is_skipped):
    write(f"d/{name}", text)
    failed, skipped = check()
    assert (failed, list(skipped)) == ([f"d/{name}"] * (not is_skipped), [f"d/{name}"] * is_skipped)


def test_a_sam_inside_a_zipped_package_is_checked_under_the_owners_settings(check):
    nv.write(changed(), "d/p.zip")
    with zipfile.ZipFile("d/p.zip", "a") as archive:
        archive.write(save(UNSOUND, Path("x.csv")), "deep/x.csv")
        archive.writestr("nexus-validate.toml", 'tolerance = "1000%"')
        archive.writestr("notes.csv", "who,what\nwe,packed it\n")
    write("d/.nexus-validate-update/x.csv", "")
    failed, skipped = check()
    assert failed == ["d/p.zip/deep/x.csv"]
    assert set(skipped) == {"d/p.zip/notes.csv", "d/.nexus-validate-update"}
