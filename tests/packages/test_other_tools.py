"""Packages go to and from other tools: Frictionless, catalogues, and people who write YAML."""

import json
from importlib.metadata import distribution

import frictionless
import jsonschema
import pytest
import yaml

import nexus_validate as nv
from tests.checks.tables import of, rules
from tests.packages.editing import descriptor, files, resource
from tests.packages.test_descriptor import offline  # noqa: F401
from tests.packages.test_writing import frictionless_errors, laden

V2 = "https://datapackage.org/profiles/2.0/datapackage.json"
LONG = "row,column,value\na,b,5\nb,c,5\nc,a,5\n"
SQUARE = "account,a,b,c\na,,5,\nb,,,5\nc,5,,\n"


def resaved(folder):
    frictionless.Package(str(folder / "datapackage.json")).to_json(str(folder / "datapackage.json"))


def in_yaml(folder):
    frictionless.Package(str(folder / "datapackage.json")).to_yaml(str(folder / "datapackage.yaml"))
    (folder / "datapackage.json").unlink()


def by_path(folder):
    with descriptor(folder) as content:
        cells = resource(content, "cells")
        (folder / "schema.yaml").write_text(yaml.safe_dump(cells["schema"]))
        (folder / "dialect.json").write_text(json.dumps(cells["dialect"]))
        cells.update(schema="schema.yaml", dialect="dialect.json")


def by_url(folder):
    with descriptor(folder) as content:
        content["$schema"] = V2
        content["profile"] = "https://specs.frictionlessdata.io/schemas/data-package.json"
        resource(content, "cells")["profile"] = (
            "https://specs.frictionlessdata.io/schemas/tabular-data-resource.json"
        )


@pytest.mark.parametrize("change", [resaved, in_yaml, by_path, by_url])
def test_another_form_of_the_descriptor_passes_and_can_be_packed(package, change):
    change(package)
    names = set(files(package))
    assert rules(nv.check(package)) == []
    nv.pack(package, title="Again")
    assert (nv.read(package).metadata.title, set(files(package))) == ("Again", names)
    assert rules(nv.check(package)) == []


@pytest.mark.parametrize(
    ("text", "words"),
    [("a: [1\nb: 2", "not valid YAML, at line 2"), ("a: &a [*a, *a, *a, *a, *a, *a]", "values")],
)
def test_bad_yaml_is_refused(tmp_path, text, words):
    (tmp_path / "datapackage.yaml").write_text(text)
    with pytest.raises(nv.InputError, match=words):
        nv.read(tmp_path / "datapackage.yaml")


@pytest.mark.parametrize("version", ["1.0", "2.0"])
def test_our_descriptors_pass_the_official_profiles(version, file, tmp_path, request):
    official = distribution("dplib-py").locate_file(f"dplib/profiles/{version}/datapackage.json")
    validator = jsonschema.Draft7Validator(json.loads(official.read_text(encoding="utf-8")))
    nv.pack(laden(file.rename(tmp_path / "odd..name.csv")), tmp_path / "p", licence="Ask us")
    shipped = (request.config.rootpath / "datapackages").glob("*/datapackage.json")
    for path in (tmp_path / "p" / "datapackage.json", *shipped):
        assert [e.message for e in validator.iter_errors(json.loads(path.read_bytes()))] == []


def test_sources_are_listed_in_the_standard_way_beside_a_users_own(package, tmp_path):
    (tmp_path / "s.csv").write_text("rows,columns,source,title,doi\n*,*,s,Made up,10.0/x\n")
    with descriptor(package) as content:
        content["sources"].append({"title": "Mine"})
    nv.pack(package, sources=tmp_path / "s.csv")
    with descriptor(package) as content:
        assert [(s["title"], s.get("path")) for s in content["sources"]] == [
            ("small.csv", None),
            ("Made up", "https://doi.org/10.0/x"),
            ("Mine", None),
        ]
    assert frictionless_errors(package) == []


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("gov;2021-01-01", None),
        ("gov;2019-01-01", "line 2: the day cannot be below 2020-01-01"),
        ("gov;soon", "'soon' is not of the type date"),
        ("nobody;2021-01-01", "code nobody is a foreign key, but is not in accounts"),
    ],
)
def test_a_users_own_table_is_held_to_its_schema(package, line, words):
    (package / "days.csv").write_text(f"code;day\n{line}\n")
    day = {"name": "day", "type": "date", "constraints": {"minimum": "2020-01-01"}}
    link = {"fields": "code", "reference": {"resource": "accounts", "fields": "code"}}
    schema = {"fields": [{"name": "code"}, day], "foreignKeys": [link]}
    with descriptor(package) as content:
        content["resources"].append({"name": "days", "path": "days.csv", "schema": schema})
    nv.pack(package)
    said = [finding.message for finding in of(nv.check(package), "package-descriptor")]
    assert [words in text for text in said] == ([True] if words else [])


def foreign(folder, *tables, **keys):
    resources = []
    for number, (text, own) in enumerate(tables):
        if text:
            (folder / f"t{number}.csv").write_text(text)
        resources.append(
            {"name": f"t{number}", **({"path": f"t{number}.csv"} if text else {}), **own}
        )
    (folder / "datapackage.json").write_text(json.dumps({"resources": resources, **keys}))
    return folder


FIELDS = [{"name": "row"}, {"name": "column"}, {"name": "value", "type": "number"}]


@pytest.mark.parametrize(
    "tables",
    [
        [(LONG, {})],
        [(SQUARE, {}), ("code,label\na,A\nb,B\nc,C\n", {})],
        [(LONG[17:], {"dialect": {"header": False}, "schema": {"fields": FIELDS}})],
        [(LONG + "a,a,-999\n", {"schema": {"fields": FIELDS, "missingValues": ["-999"]}})],
        [(None, {"data": [line.split(",") for line in LONG.split()]})],
    ],
    ids=["long", "square", "headless", "missing", "inline"],
)
def test_a_foreign_package_is_read_as_a_sam(tmp_path, tables):
    sam = nv.read(foreign(tmp_path, *tables))
    assert sam.to_frame().fillna(0).to_numpy().tolist() == [[0, 5, 0], [0, 0, 5], [5, 0, 0]]
    assert nv.check(tmp_path).ok


def test_its_credit_is_carried_and_it_is_never_written_over(tmp_path):
    (theirs := tmp_path / "theirs").mkdir()
    about = {"title": "Ring", "licenses": [{"name": "CC0-1.0"}], "sources": [{"title": "Made up"}]}
    before = files(foreign(theirs, (LONG, {}), **about))
    sam = nv.pack(theirs, tmp_path / "ours")
    assert (sam.metadata.title, sam.metadata.licence) == ("Ring", "CC0-1.0")
    assert [source.title for source in sam.lineage.sources] == ["Made up"]
    with pytest.raises(nv.InputError, match="another program's package"):
        nv.pack(theirs)
    assert files(theirs) == before


def test_of_two_sams_neither_is_guessed(tmp_path):
    with pytest.raises(nv.InputError, match="several tables"):
        nv.read(foreign(tmp_path, (LONG, {}), (SQUARE, {})))
