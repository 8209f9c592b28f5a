"""Checks that a package is what its descriptor says, and that its lineage holds together."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Mapping
from typing import Any

from nexus_validate.model.errors import listing
from nexus_validate.model.findings import Finding
from nexus_validate.model.rule import Rule
from nexus_validate.packages.descriptor import (
    DESCRIPTOR,
    Package,
    Resource,
    file_content,
    profile_faults,
)
from nexus_validate.packages.resources import CSV, is_ours, table_of
from nexus_validate.packages.tables import header_of, table_schemas

PROFILE = Rule(
    name="package-descriptor",
    severity="error",
    meaning=f"A package's {DESCRIPTOR} is not in the package format, or says something of a file "
    "that is not true: its columns, their types, or a constraint on them.",
    why="Other tools trust the descriptor, and would misread the table or refuse it.",
    mend="If a table was edited on purpose, run `nexus-validate pack` on the package. Otherwise "
    f"correct {DESCRIPTOR}.",
    waivable=False,
)
HASH = Rule(
    name="package-hash",
    severity="error",
    meaning="A file of a package is missing, has no SHA-256 hash, or has changed since it was "
    "packed.",
    why="The numbers may no longer be those that were documented.",
    mend="If the change was meant, run `nexus-validate pack` on the package, which records it. "
    "Otherwise fetch the package again.",
    waivable=False,
)
RULES = (PROFILE, HASH)

_MOST_FAULTS = 5
_WORDS = ("title", "description")
_HOW_TO_READ = ("compression", "scheme", "innerpath", "extrapaths", "data")


def descriptor_findings(descriptor: Mapping[str, Any]) -> list[Finding]:
    """Check a descriptor against the package format."""
    return [_descriptor_finding(fault) for fault in profile_faults(descriptor)]


def package_findings(package: Package) -> list[Finding]:
    """Check a package's files against their hashes, and against what its descriptor says."""
    found: list[Finding] = []
    for resource in package.resources.values():
        if "path" not in resource:
            found += [_descriptor_finding(f"{resource['name']} has no path.")] * is_ours(resource)
        elif fault := _hash_fault(package, resource):
            found.append(HASH.finding(fault, file=resource["path"]))
        else:
            found += map(_descriptor_finding, _contradictions(package, resource))
    return found


def _descriptor_finding(message: str) -> Finding:
    return PROFILE.finding(message, file=DESCRIPTOR)


def _hash_fault(package: Package, resource: Resource) -> str | None:
    name = resource["path"]
    if not (package.folder / name).is_file():
        return f"{name} is missing."
    path = package.file(resource)
    if not resource.get("hash", "").startswith("sha256:"):
        return f"{name} has no SHA-256 hash. `nexus-validate pack` on the package adds one."
    if resource not in package.changed:
        size, stated = path.stat().st_size, resource.get("bytes")
        return None if stated in (None, size) else f"{name} has {size:,} bytes, not {stated:,}."
    unconverted = hashlib.sha256(file_content(path).replace(b"\r\n", b"\n")).hexdigest()
    if resource["hash"] == f"sha256:{unconverted}":
        return (
            f"The line ends of {name} were converted, as git does on Windows. Keep the package's "
            ".gitattributes beside it, and check it out again."
        )
    return (
        f"{name} has changed since it was packed. If that was meant, run `nexus-validate pack` "
        "on the package."
    )


def _contradictions(package: Package, resource: Resource) -> Iterator[str]:
    """Say where a file, which has its recorded hash, is not as the descriptor describes it."""
    name, table = resource["path"], table_of(resource)
    if "schema" not in resource:
        if table or "attachment" in resource:
            yield f"{name} has no schema."
        return
    fields = resource["schema"]["fields"]
    if is_ours(resource) and (faults := list(_own_table_faults(package, resource))):
        yield from faults
        return
    ours = table_schemas()[table] if table else {"fields": []}
    usual = {field["name"]: _without(field, _WORDS) for field in ours["fields"]}
    as_written = (
        is_ours(resource)
        and all(resource.get(key) == value for key, value in CSV.items())
        and _without(resource["schema"], ("fields", *_WORDS)) == _without(ours, ("fields", *_WORDS))
        and all(
            _without(field, _WORDS) == usual.get(field["name"])
            if field["name"] in usual
            else _is_plain(field, typed=table is None)
            for field in fields
        )
    )
    # Reading holds the rows to what we write ourselves. Anything more is for Frictionless to judge.
    if not as_written and name.lower().endswith((".csv", ".tsv")):
        yield from _frictionless_faults(package, resource)


def _is_plain(field: dict[str, Any], *, typed: bool) -> bool:
    types = ("string", "number", "integer", "boolean") if typed else ("string",)
    return not _without(field, ("name", "type", *_WORDS)) and field.get("type", "string") in types


def _without(keys: Any, left_out: tuple[str, ...]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if key not in left_out}


def _own_table_faults(package: Package, resource: Resource) -> Iterator[str]:
    name, table, fields = resource["path"], table_of(resource), resource["schema"]["fields"]
    header, declared = header_of(package.file(resource)), [field["name"] for field in fields]
    if resource.get("format", "csv") != "csv" or resource.keys() & _HOW_TO_READ:
        yield f"{name} must be described as a plain CSV file."
    if header is None:
        yield f"{name} is not CSV in UTF-8."
    elif header != declared:
        yield f"{name} has the columns {listing(header)}, but is said to have {listing(declared)}."
    types = {f["name"]: f["type"] for f in table_schemas()[table]["fields"]} if table else {}
    for field in fields:
        said, true = field.get("type", "string"), types.get(field["name"])
        if true not in (None, said):
            yield f"The column {field['name']} of {name} is said to be {said}, but must be {true}."


def _frictionless_faults(package: Package, resource: Resource) -> list[str]:
    """Validate one table with Frictionless, which is shown only local CSV and inline schemas."""
    import frictionless

    def harmless(other: Resource) -> Resource:
        schema = dict(other["schema"])
        links = [
            link | {"reference": _without(link["reference"], ("package", "datapackage"))}
            for link in schema.pop("foreignKeys", [])
        ]
        dialect = _without(other.get("dialect", {}), ("profile",))
        return {
            **{key: other[key] for key in ("name", "path", "encoding") if key in other},
            "type": "table",
            "scheme": "file",
            "format": "csv",
            "dialect": dialect,
            "schema": _without(schema, ("profile",)) | {"foreignKeys": links},
        }

    try:
        tables = [
            harmless(other)
            for other in package.resources.values()
            if "schema" in other and other.get("path", "").lower().endswith((".csv", ".tsv"))
        ]
        whole = frictionless.Package({"resources": tables}, basepath=str(package.folder.resolve()))
        report = whole.get_resource(resource["name"]).validate(limit_errors=_MOST_FAULTS)
    except Exception as error:
        # Frictionless fails in many ways on a schema that makes no sense.
        return [f"What is said of {resource['path']} cannot be understood: {error}"]
    return [
        f"{resource['path']} is not as described: {message}"
        for (message,) in report.flatten(["message"])
    ]
