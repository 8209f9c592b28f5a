"""Reads the SAM in a package that another program made."""

from __future__ import annotations

import csv
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from nexus_validate.formats.read import read_file
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.lineage import Source
from nexus_validate.model.sam import SAM
from nexus_validate.packages.credit import credit_of
from nexus_validate.packages.descriptor import Package, Resource, plain_name
from nexus_validate.packages.heading import given, licence_of
from nexus_validate.packages.offline_frictionless import missing_values, read_cells

_WORKBOOKS = ("xlsx", "xlsm", "xls", "ods")


def foreign_table(package: Package) -> SAM:
    """Return the one long or square table in a package, with what its descriptor says of it."""
    tables = [
        resource
        for resource in package.resources.values()
        if resource.get("format") in ("csv", "tsv", *_WORKBOOKS)
        or resource.get("type") == "table"
        or "schema" in resource
    ]
    found, refusals = {}, []
    for resource in tables:
        try:
            found[resource["name"]] = _read(package, resource)
        except InputError as error:
            if len(tables) == 1:
                raise
            refusals.append(f"{resource['name']}: {error}")
    if not found:
        raise InputError("\n".join([f"{package.path} lists no table that is a SAM.", *refusals]))
    if len(found) > 1:
        files = [package.resources[name].get("path", name) for name in found]
        raise InputError(
            f"{package.path} has several tables: {listing(files)}. Name the file of one."
        )
    ((name, sam),) = found.items()
    return _described(sam, package, package.resources[name])


def _read(package: Package, resource: Resource) -> SAM:
    if resource.get("extrapaths") or resource.get("compression"):
        raise InputError(
            f"{package.path}: {resource['name']} is compressed or in several files. "
            "Save it as one plain file, and name that."
        )
    schema, dialect = resource.get("schema", {}), resource.get("dialect", {})
    fields = schema.get("fields", [])
    decimal = next((field["decimalChar"] for field in fields if "decimalChar" in field), None)
    if decimal is None and any(field.get("type") == "number" for field in fields):
        decimal = "."
    file = package.file(resource) if "path" in resource else None
    if file and resource.get("format") in _WORKBOOKS:
        sheet = (dialect.get("excel") or dialect.get("ods") or {}).get("sheet")
        sheet = dialect.get("sheetName", sheet)
        return read_file(file, sheet=sheet if isinstance(sheet, str) else None)
    blanks = {text for keys in (schema, *fields) for text in missing_values(keys)}
    plain = (
        blanks == {""}
        and dialect.keys() <= {"csv"}
        and dialect.get("csv", {}).get("quoteChar", '"') == '"'
    )
    if file and plain and resource.get("format") != "json":
        return read_file(file, decimal=decimal, encoding=resource.get("encoding"))
    # Only the descriptor tells how this table is to be read, so it is first written out plainly.
    labels, lines = read_cells(resource, file)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, f"{plain_name(resource['name'], 'table')}.csv")
        with copy.open("w", encoding="utf-8", newline="") as stream:
            writer = csv.writer(stream)
            writer.writerow(labels or [field["name"] for field in fields])
            writer.writerows(_blanked(cells, schema) for cells in lines.values())
        return read_file(copy, decimal=decimal)


def _blanked(cells: list[Any], schema: dict[str, Any]) -> list[Any]:
    own = dict(enumerate(schema.get("fields", [])))
    return [
        "" if str(cell) in missing_values(schema | own.get(place, {})) else cell
        for place, cell in enumerate(cells)
    ]


def _described(sam: SAM, package: Package, resource: Resource) -> SAM:
    keys = package.descriptor
    about = {key: keys.get(key) for key in ("name", "title", "description")} | credit_of(keys)
    sam = sam.described(**given(**about, licence=licence_of(resource) or licence_of(keys)))
    sources = {}
    for entry in resource.get("sources") or keys.get("sources", []):
        if title := entry.get("title") or entry.get("path"):
            url = entry.get("path") if "://" in entry.get("path", "") else None
            name = plain_name(title, "source").lower()
            sources[name] = Source(id=name, title=title, url=url)
    rules = [
        {"rows": "*", "columns": "*", "source": name, "level": "documented"} for name in sources
    ]
    return replace(sam, lineage=sam.lineage.with_sources(sources.values(), rules))
