"""What a user added to a package, which must outlast its being written again."""

from __future__ import annotations

import shutil
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from nexus_validate.formats.files.locks import LOCK
from nexus_validate.model.errors import InputError
from nexus_validate.packages.credit import with_earlier_details
from nexus_validate.packages.descriptor import Package, Resource, file_hash
from nexus_validate.packages.heading import NEXUS_KEYS, TOP_KEYS, licence_of
from nexus_validate.packages.reading import edited_csv
from nexus_validate.packages.resources import CSV, EDITABLE, is_ours
from nexus_validate.packages.tables import header_of, table_schemas
from nexus_validate.packages.vetting import inside

_WORDS = ("title", "description")
# Keys that say how a file is to be read. They are untrue of it once we have written it again.
_READING = (*CSV, "type", "compression", "scheme", "rows", "fields", "stats")


def our_files(package: Package) -> set[str]:
    """Return the relative paths of the files that we wrote."""
    # A README that somebody has rewritten is theirs from then on.
    theirs = [r for r in package.changed if r["name"].startswith("deposit-")]
    resources = [resource for resource in package.resources.values() if resource not in theirs]
    paths = (resource["path"] for resource in resources if is_ours(resource) and "path" in resource)
    return {package.descriptor_name, *(PurePosixPath(path).as_posix() for path in paths)}


def with_added_columns(frame: pd.DataFrame, name: str, earlier: Package) -> pd.DataFrame:
    """Return one of our tables with the columns that a user added to it, matched line by line."""
    resource = earlier.resources.get(name, {})
    if name not in EDITABLE or not (earlier.folder / resource.get("path", "")).is_file():
        return frame
    schema, path = table_schemas()[name], earlier.file(resource)
    ours = {field["name"] for field in schema["fields"]}
    if ours.issuperset(header_of(path) or [""]):
        return frame
    before = edited_csv(earlier, resource, schema)
    added = [column for column in before.columns if column and column not in ours]
    key = [column for column in EDITABLE[name] if column in before]

    def lines(table: pd.DataFrame) -> pd.MultiIndex:
        return pd.MultiIndex.from_frame(table[key].astype("str").replace("", "*"))

    kept = before[added].set_axis(lines(before))
    kept = kept[~kept.index.duplicated()].reindex(lines(frame))
    return frame.join(kept.set_axis(frame.index))


def copy_added_files(earlier: Package, folder: Path) -> None:
    """Copy a user's own files. Hidden folders, such as a repository's, stay behind."""
    ours, root = {LOCK, *our_files(earlier)}, earlier.folder
    listed = {r["path"] for r in earlier.resources.values() if "path" in r}
    for path in sorted(root.rglob("*")):
        name = path.relative_to(root).as_posix()
        hidden = any(part.startswith(".") for part in path.relative_to(root).parts[:-1])
        if name in ours or (hidden and name not in listed) or not inside(root, name).is_file():
            continue
        target = folder / name
        if target.exists() and target.read_bytes() != path.read_bytes():
            raise InputError(f"{path} is in the place of a file that the package needs. Move it.")
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, target)


def with_added_keys(descriptor: Mapping[str, Any], earlier: Package) -> dict[str, Any]:
    """Return a descriptor with the user's own keys and resources, whose hashes are renewed."""
    before = earlier.descriptor
    merged = {key: value for key, value in descriptor.items() if key != "resources"}
    if before.get("licenses") and licence_of(before) == licence_of(descriptor):
        merged["licenses"] = before["licenses"]
    merged |= with_earlier_details(descriptor, before)
    if added := [source for source in before.get("sources", []) if "nexusId" not in source]:
        merged["sources"] = [*descriptor.get("sources", []), *added]
    merged["nexus"] = descriptor["nexus"] | _others(before["nexus"], NEXUS_KEYS)
    resources = [
        _merged(resource, earlier.resources.get(resource["name"], {}))
        for resource in descriptor["resources"]
    ]
    theirs = [_rehashed(r, earlier) for r in before["resources"] if not is_ours(r)]
    return {**merged, **_others(before, TOP_KEYS), "resources": [*resources, *theirs]}


def _others(keys: Mapping[str, Any], ours: Any) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if key not in ours}


def _merged(resource: Resource, before: Resource) -> Resource:
    words = {key: before[key] for key in _WORDS if key in before}
    merged = resource | _others(before, [*resource, *_READING]) | words
    if "schema" in resource and "schema" in before:
        schema, declared = resource["schema"], before["schema"]
        theirs = {field["name"]: field for field in declared["fields"]}
        fields = [_field(field, theirs.get(field["name"], {})) for field in schema["fields"]]
        merged["schema"] = schema | _others(declared, schema) | {"fields": fields}
    return merged


def _field(field: Mapping[str, Any], before: Mapping[str, Any]) -> dict[str, Any]:
    """Keep what a user says of a column. Only the type of one of our own cannot change."""
    merged = {**field, **_others(before, ["decimalChar", "groupChar"])}
    if "description" in field or field["type"] != "string":
        merged["type"] = field["type"]
    if "constraints" in field:
        merged["constraints"] = before.get("constraints", {}) | field["constraints"]
    return merged


def _rehashed(resource: Resource, earlier: Package) -> Resource:
    if "path" not in resource:
        return resource
    path = earlier.file(resource)
    return resource | {"bytes": path.stat().st_size, "hash": file_hash(path)}
