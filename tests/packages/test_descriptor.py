"""A descriptor comes from a stranger: it must be true, of our format, and stay in its folder."""

import socket

import pytest

import nexus_validate as nv
from tests.checks.tables import of, rules
from tests.packages.editing import append, descriptor, rehash, resource, retype

# A name that is reserved never to resolve.
URL = "https://example.invalid/cells.csv"


@pytest.fixture(autouse=True)
def offline(monkeypatch):
    def refuse(*arguments, **options):
        pytest.fail("the network was used")

    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    monkeypatch.setattr(socket.socket, "connect", refuse)


def refused(cli, package, words):
    for arguments in (["check"], ["pack"], ["convert", "-o", package.parent / "out.csv"]):
        done = cli(*arguments, package)
        assert done.status == 2
        assert words in " ".join((done.out + done.err).split())


def field(content, name):
    return next(f for f in resource(content, "cells")["schema"]["fields"] if f["name"] == name)


@pytest.mark.parametrize("key", ["path", "schema", "dialect", "profile"])
def test_a_url_is_never_fetched(cli, package, key):
    with descriptor(package) as content:
        resource(content, "cells")[key] = URL
    refused(cli, package, "Nothing is fetched")


def test_nor_is_a_profile_or_a_foreign_key_in_another_package(cli, package):
    with descriptor(package) as content:
        resource(content, "cells")["schema"]["foreignKeys"][0]["reference"]["package"] = URL
    assert nv.check(package).cells == 71
    with descriptor(package) as content:
        content["profile"] = URL
    refused(cli, package, "Nothing is fetched")


@pytest.mark.parametrize("path", ["../small.csv", "steps/../../small.csv", "..\\small.csv", None])
def test_a_path_cannot_leave_the_package(cli, package, file, path):
    with descriptor(package) as content:
        resource(content, "original")["path"] = path or str(file)
    refused(cli, package, "leads outside the package")


@pytest.mark.parametrize("name", ["cells.csv", "steps", "datapackage.json"])
def test_nor_can_a_link(cli, package, tmp_path, name):
    (package / name).symlink_to((package / name).rename(tmp_path / "moved"))
    refused(cli, package, "leads outside the package")


def test_nor_can_the_standard(cli, package):
    with descriptor(package) as content:
        content["nexus"]["standard"] = "../own"
    refused(cli, package, "leads outside the package")


def test_a_link_that_a_user_added_is_not_followed_into_a_copy(cli, package, file, tmp_path):
    (package / "notes.txt").symlink_to(file)
    assert cli("pack", package, "-o", tmp_path / "copy").status == 2
    assert not (tmp_path / "copy").exists()


def test_a_package_may_itself_be_reached_through_a_link(package, tmp_path):
    (tmp_path / "latest").symlink_to(package)
    assert nv.check(tmp_path / "latest").ok


def test_a_newer_format_is_refused_before_anything_else_is_judged(cli, package):
    with descriptor(package) as content:
        content.update(nexus={"format": 2, "kind": "new"}, resources={})
    refused(cli, package, "format 2, and this nexus-validate reads format 1. Upgrade")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"name": "x",\n}', "not valid JSON, at line 2"),
        ("[]", "has no 'resources' key"),
        ("[" * 100_000, "cannot be read as JSON"),
    ],
    ids=["broken", "list", "nested"],
)
def test_what_is_not_our_descriptor_is_refused(cli, package, text, words):
    (package / "datapackage.json").write_text(text)
    refused(cli, package, words)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda d: d["nexus"].update(kind="matrix"), "nexus.kind must be one of"),
        (lambda d: d["nexus"].update(year="2019"), "nexus.year must be of the type integer"),
        (lambda d: d["nexus"].pop("format"), "nexus lacks format"),
        (lambda d: d["resources"].pop(1), "lists no resource cells"),
        (lambda d: d["resources"].append(d["resources"][1]), "Two resources have the name cells"),
        (lambda d: resource(d, "cells").pop("schema"), "cells.csv has no schema"),
        (lambda d: resource(d, "cells").update(format="xlsx"), "a plain CSV file"),
        (lambda d: resource(d, "cells")["dialect"].update(delimiter=";"), "is not as described"),
        (lambda d: resource(d, "cells").update(encoding="utf-16"), "cells.csv"),
        (lambda d: resource(d, "cells")["schema"]["fields"].reverse(), "is said to have bound"),
        (lambda d: resource(d, "cells")["schema"].update(primaryKey=["row"]), "primary key"),
        (lambda d: field(d, "value").update(type="date"), "said to be date, but must be number"),
        (lambda d: field(d, "value")["constraints"].update(maximum=900), "maximum"),
        (lambda d: field(d, "row")["constraints"].update(pattern="c.*"), "pattern"),
    ],
)
def test_sound_tables_fail_under_a_descriptor_that_contradicts_them(package, edit, words):
    with descriptor(package) as content:
        edit(content)
    report = nv.check(package)
    assert report.exit_status == 1
    assert words in " ".join(finding.message for finding in of(report, "package-descriptor"))


@pytest.mark.parametrize("kind", ["sources", "series"])
def test_a_matrix_cannot_dodge_its_checks_under_another_kind(package, kind):
    with descriptor(package) as content:
        content["nexus"]["kind"] = kind
    report = nv.check(package)
    assert rules(report) == [("package-descriptor", "error")]


def test_a_constraint_of_the_users_own_that_holds_is_no_fault(package):
    with descriptor(package) as content:
        field(content, "value")["constraints"]["maximum"] = 1000
    assert rules(nv.check(package)) == []


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda path: append(path, ""), "has changed since it was packed"),
        (lambda path: path.unlink(), "is missing"),
        (lambda path: path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n")), "line ends"),
    ],
)
@pytest.mark.parametrize("name", ["cells.csv", "original/small.csv"])
def test_a_file_that_lost_its_hash_is_named(package, name, damage, words):
    damage(package / name)
    report = nv.check(package)
    assert rules(report) == [("package-hash", "error")]
    assert (report.findings[0].file, words in report.findings[0].message) == (name, True)


@pytest.mark.parametrize("given", ["", "md5:d41d8cd98f00b204e9800998ecf8427e"])
def test_a_hash_cannot_be_left_out_and_pack_puts_it_back(package, given):
    with descriptor(package) as content:
        resource(content, "cells")["hash"] = given
    assert rules(nv.check(package)) == [("package-hash", "error")]
    nv.pack(package)
    assert rules(nv.check(package)) == []


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("gov,gov,NaN,0.5", "NaN"),
        ("gov,gov,inf,0.5", "line 73: the value is not a finite number"),
        ("gov,gov,,0.5", "line 73: the value is missing"),
        ("gov,gov,1,-1", "line 73: the bound cannot be below 0"),
        ("gvo,gov,1,0.5", "line 73: the row 'gvo' is not in the accounts table. Did you mean gov"),
        ("amaiz,cmaiz,1,0.5", "line 73: row amaiz, column cmaiz is on line 2 already"),
    ],
)
def test_a_bad_line_is_refused_even_under_a_true_hash(cli, package, line, words):
    append(package / "cells.csv", line)
    rehash(package)
    refused(cli, package, words)


def test_renewing_the_hash_does_not_hide_an_edit(package):
    retype(package / "cells.csv", "amaiz,cmaiz,520", "amaiz,cmaiz,521")
    rehash(package)
    (finding,) = of(nv.check(package), "unrecorded-edit")
    assert (finding.file, finding.line, finding.suggested) == ("cells.csv", 2, 520)
