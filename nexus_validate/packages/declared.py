"""Holds a package's tables to what its descriptor declares of them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pandas as pd

from nexus_validate.model.errors import InputError, listing
from nexus_validate.packages.descriptor import Package, Resource
from nexus_validate.packages.offline_frictionless import cell_readers, read_cells
from nexus_validate.packages.resources import CSV, is_ours, table_of
from nexus_validate.packages.table_schema import Schema, refuse_line, table_faults
from nexus_validate.packages.tables import header_of, table_schemas

_WORDS = ("title", "description", "example")
_HOW_TO_READ = ("compression", "innerpath", "extrapaths", "data")
_TYPED_CONSTRAINTS = ("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum")


def contradictions(package: Package, resource: Resource) -> list[str]:
    """Say where a file, which has its recorded hash, is not as the descriptor describes it."""
    name, ours = resource["path"], is_ours(resource) and not package.is_foreign
    if "schema" not in resource:
        needed = ours and (table_of(resource) or "attachment" in resource)
        return [f"{name} has no schema."] if needed else []
    if ours and (faults := list(_own_table_faults(package, resource))):
        return faults
    if not _is_text_table(resource) or (ours and _says_no_more_than_reading_checks(resource)):
        return []
    try:
        frame, schema = _typed(package, resource)
        tables = {"": frame} | {
            other["name"]: _typed(package, other)[0] for other in _referenced(package, resource)
        }
        faults = [fault.at(name) for fault in table_faults(frame, schema, tables)]
    except InputError as error:
        faults = [str(error)]
    return [f"{name} is not as described: {text.removeprefix(f'{name}, ')}" for text in faults]


def _is_text_table(resource: Resource) -> bool:
    return "schema" in resource and resource.get("path", "").lower().endswith((".csv", ".tsv"))


def _referenced(package: Package, resource: Resource) -> Iterator[Resource]:
    links = resource["schema"].get("foreignKeys", [])
    for name in dict.fromkeys(link["reference"].get("resource") for link in links):
        if name and name not in package.resources:
            raise InputError(f"a foreign key names {name}, which is not in the package.")
        if name and _is_text_table(package.resources[name]):
            yield package.resources[name]


def _own_table_faults(package: Package, resource: Resource) -> Iterator[str]:
    name, table, fields = resource["path"], table_of(resource), resource["schema"]["fields"]
    header, declared = header_of(package.file(resource)), [field["name"] for field in fields]
    plain = (resource.get("format", "csv"), resource.get("scheme", "file")) == ("csv", "file")
    if not plain or resource.keys() & _HOW_TO_READ:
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


def _says_no_more_than_reading_checks(resource: Resource) -> bool:
    """Reading validates a table by our own Table Schema, so a large one is not read twice."""
    table, schema = table_of(resource), resource["schema"]
    ours = table_schemas()[table] if table else {"fields": []}
    usual = {field["name"]: _substance(field) for field in ours["fields"]}
    plain = [{"type": t} for t in ("string", "number", "integer", "boolean")[: 1 if table else 4]]
    dialect: Any = CSV["dialect"]
    stated = resource.get("dialect", {})
    return (
        resource.get("encoding", "utf-8") == "utf-8"
        and stated.keys() <= {"csv"}
        and all(dialect.get(key) == value for key, value in stated.get("csv", {}).items())
        and _substance(schema) == _substance(ours)
        and all(
            _substance(field) in ([usual[field["name"]]] if field["name"] in usual else plain)
            for field in schema["fields"]
        )
    )


def _substance(keys: Schema) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if key not in ("name", "fields", *_WORDS)}


def _typed(package: Package, resource: Resource) -> tuple[pd.DataFrame, Schema]:
    """Read a table as it is declared. The bounds in its schema come back in the columns' types."""
    schema, file = resource["schema"], resource["path"]
    labels, lines = read_cells(resource, package.file(resource))
    names = [field["name"] for field in schema["fields"]]
    by_name = labels and schema.get("fieldsMatch", "exact") != "exact"
    if labels and not by_name and list(map(str.casefold, labels)) != [n.casefold() for n in names]:
        raise InputError(f"it has the columns {listing(labels)}, not {listing(names)}.")
    header = labels if by_name else names
    if (uneven := pd.Series({n: len(cells) != len(header) for n, cells in lines.items()})).any():
        refuse_line(file, uneven, f"it does not have {len(header)} fields.")
    cells = pd.DataFrame(list(lines.values()), list(lines), header, dtype=object)
    cells = cells.loc[:, ~cells.columns.duplicated()]
    frame, fields = pd.DataFrame(index=cells.index), []
    for field, read in zip(schema["fields"], cell_readers(schema), strict=True):
        if (name := field["name"]) not in cells:
            continue
        values = [read(cell) for cell in cells[name]]
        if (wrong := pd.Series([bool(notes) for _, notes in values], cells.index)).any():
            given = cells.loc[wrong, name].iloc[0]
            refuse_line(file, wrong, f"the {name} '{given}' is not of the type {field['type']}.")
        frame[name] = pd.Series([value for value, _ in values], cells.index, dtype=object)
        asked = dict(field.get("constraints", {}))
        asked |= {key: read(asked[key])[0] for key in _TYPED_CONSTRAINTS if key in asked}
        asked |= {"enum": [read(word)[0] for word in asked["enum"]]} if "enum" in asked else {}
        fields.append({**field, "constraints": asked})
    return frame, {**schema, "fields": fields}
