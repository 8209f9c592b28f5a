"""Opens a package's descriptor, which is untrusted: nothing that it names may lie outside."""

from __future__ import annotations

import hashlib
import json
import os
import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from nexus_validate.formats.files.limits import MAX_BYTES, refuse_above
from nexus_validate.model.errors import InputError
from nexus_validate.model.shipped import shipped

FORMAT = 1
DESCRIPTOR = "datapackage.json"

Resource = dict[str, Any]

_LARGEST_JSON = 200_000_000
_PROFILES = ("data-package", "tabular-data-package", "data-resource", "tabular-data-resource")


@dataclass(frozen=True, eq=False)
class Package:
    """A package's folder, and a descriptor whose paths are known to stay inside it.

    Reading it fills `lines` with the codes on each line of its `accounts` and `cells`, so that a
    finding can be placed without reading a large table twice.
    """

    folder: Path
    descriptor: dict[str, Any]
    lines: dict[str, pd.DataFrame] = field(default_factory=dict, repr=False)

    @cached_property
    def resources(self) -> dict[str, Resource]:
        """The resources, by name."""
        return {resource["name"]: resource for resource in self.descriptor["resources"]}

    def file(self, resource: Resource) -> Path:
        """Return a resource's file, which must be there."""
        if "path" not in resource:
            raise InputError(f"{self.folder / DESCRIPTOR}: {resource['name']} has no path.")
        path = inside(self.folder, resource["path"])
        if not path.is_file():
            raise InputError(f"{path} is missing, though {DESCRIPTOR} lists it.")
        refuse_above(MAX_BYTES, path.stat().st_size, "bytes", str(path))
        return path

    @cached_property
    def changed(self) -> list[Resource]:
        """The resources whose files are there, and do not have their recorded hash."""
        return [
            resource
            for resource in self.resources.values()
            if "path" in resource
            and (self.folder / resource["path"]).is_file()
            and str(resource.get("hash", "")).startswith("sha256:")
            and resource["hash"].lower() != file_hash(self.file(resource))
        ]


def package_folder(path: str | Path) -> Path:
    """Return a package's folder, given that or its descriptor."""
    return Path(path).parent if Path(path).name == DESCRIPTOR else Path(path)


def open_package(path: str | Path) -> Package:
    """Return a package whose descriptor is of our format, safe, and true to our profile."""
    folder = package_folder(path)
    descriptor = safe_descriptor(folder)
    if faults := profile_faults(descriptor):
        raise InputError("\n".join(f"{folder / DESCRIPTOR}: {fault}" for fault in faults[:5]))
    return Package(folder, descriptor)


def safe_descriptor(folder: Path) -> dict[str, Any]:
    """Return a descriptor, refusing another format and anything that points outside."""
    path = inside(folder, DESCRIPTOR)
    descriptor = read_json(path)
    ours = descriptor.get("nexus") if isinstance(descriptor, dict) else None
    version = ours.get("format") if isinstance(ours, dict) else None
    if isinstance(version, int | float) and version > FORMAT:
        raise InputError(
            f"{folder} is a package of format {version}, and this nexus-validate reads format "
            f"{FORMAT}. Upgrade nexus-validate to open it."
        )
    if isinstance(descriptor, dict):
        for target in _targets(descriptor):
            inside(folder, target)
    if not isinstance(descriptor, dict) or "nexus" not in descriptor:
        raise InputError(
            f"{path} does not describe a nexus-validate package: it has no 'nexus' key. "
            "Name the file that holds the table instead."
        )
    return descriptor


def _targets(descriptor: Mapping[str, Any]) -> Iterator[str]:
    """Yield everything that a Frictionless reader would open or fetch."""
    resources = descriptor.get("resources")
    for part in (descriptor, *(resources if isinstance(resources, list) else [resources])):
        if isinstance(part, str):
            yield part
        for key in ("path", "extrapaths", "url", "schema", "dialect", "profile"):
            value = part.get(key) if isinstance(part, dict) else None
            if part is not descriptor or key == "profile":
                named = value if isinstance(value, list) else [value]
                yield from (v for v in named if isinstance(v, str) and v not in _PROFILES)


def inside(folder: Path, target: str) -> Path:
    """Return the path of a file in a package, refusing a URL and whatever leads out of it."""
    if re.match(r"\s*[A-Za-z][A-Za-z0-9+.-]+:", target):
        raise InputError(
            f"{folder / DESCRIPTOR} names the URL {target}. Nothing is fetched: a package must "
            "hold its own files."
        )
    outside = re.match(r"[/\\~]|[A-Za-z]:", target) or ".." in re.split(r"[/\\]", target)
    try:
        path = folder / target
        if outside or not path.resolve().is_relative_to(folder.resolve()):
            how = "names" if outside else "has a link at"
            raise InputError(f"{folder} {how} {target}, which leads outside the package.")
        path.exists()
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{folder} names {target[:80]!r}, which cannot be a file.") from error
    return path


def read_json(path: Path) -> Any:
    """Return what a JSON file holds."""
    if not path.is_file():
        raise InputError(f"{path} is missing, or is not an ordinary file.")
    refuse_above(_LARGEST_JSON, path.stat().st_size, "bytes", str(path))
    try:
        content = json.loads(file_content(path))
        # JSON can spell half a character, which no file or console can hold.
        json.dumps(content, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path} is not valid JSON, at line {error.lineno}, column {error.colno}: {error.msg}."
        ) from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} cannot be read as JSON. Save it as UTF-8.") from error
    return content


def file_content(path: Path) -> bytes:
    """Return a file's bytes."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error


def file_hash(path: Path) -> str:
    """Return a file's hash, as a descriptor records it."""
    try:
        with path.open("rb") as stream:
            return f"sha256:{hashlib.file_digest(stream, 'sha256').hexdigest()}"
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error


@cache
def profile() -> dict[str, Any]:
    """Return the JSON Schema that a descriptor must meet."""
    return dict(read_json(shipped("schemas") / "package" / "profile.json"))


def profile_faults(descriptor: Mapping[str, Any]) -> list[str]:
    """Say, in a sentence each, how a descriptor departs from our profile."""
    from jsonschema import Draft202012Validator

    try:
        faults = [
            _fault(error) for error in Draft202012Validator(profile()).iter_errors(descriptor)
        ]
    except RecursionError:
        return ["It is nested too deeply."]
    if faults:
        return list(dict.fromkeys(faults))
    resources = descriptor["resources"]
    for key in ("name", "path"):
        seen: set[str] = set()
        for value in (os.path.normpath(r[key]) for r in resources if key in r):
            faults += [f"Two resources have the {key} {value}."] if value in seen else []
            seen.add(value)
    kind, names = descriptor["nexus"]["kind"], {resource["name"] for resource in resources}
    if kind in ("sam", "io"):
        faults += [f"It lists no resource {n}." for n in ("accounts", "cells") if n not in names]
    elif "cells" in names:
        faults.append(f"A package of the kind {kind} has no cells, so these would go unchecked.")
    return faults


def _fault(error: Any) -> str:
    place = error.json_path.removeprefix("$").lstrip(".") or "The descriptor"
    asked, given = error.validator_value, json.dumps(error.instance, ensure_ascii=False)[:60]
    if error.validator == "required":
        return f"{place} lacks {', '.join(key for key in asked if key not in error.instance)}."
    if error.validator == "additionalProperties":
        unknown = [key for key in error.instance if key not in error.schema["properties"]]
        return f"{place} cannot have the key {', '.join(unknown)}."
    wanted = {
        "type": f"of the type {asked}",
        "const": str(asked),
        "enum": f"one of {json.dumps(asked)}",
        "pattern": error.schema.get("description"),
    }.get(error.validator, "filled in")
    return f"{place} must be {wanted}, not {given}."


def plain_name(text: str, fallback: str) -> str:
    """Return a name that is safe as a file's on any system, and as an identifier."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    name = re.sub(r"[^A-Za-z0-9._]+", "-", letters)[-100:].strip("-.") or fallback
    return f"_{name}" if re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)", name) else name
