"""An open package: its folder, its descriptor, and the hashes of its files."""

from __future__ import annotations

import hashlib
import json
import os
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from nexus_validate.formats.files.journal import recover
from nexus_validate.formats.files.limits import MAX_BYTES, refuse_above
from nexus_validate.formats.files.package_files import DESCRIPTOR
from nexus_validate.model.errors import InputError
from nexus_validate.model.shipped import shipped
from nexus_validate.packages.archives import holds_package, named_as, unpacked
from nexus_validate.packages.offline_frictionless import loaded_resources, standard_faults
from nexus_validate.packages.vetting import (
    descriptor_name,
    inside,
    package_folder,
    read_json,
    safe_descriptor,
)

Resource = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Package:
    """A package's folder, and a descriptor whose paths are known to stay inside it.

    Reading it fills `lines` with the codes on each line of its `accounts` and `cells`, so that a
    finding can be placed without reading a large table twice. If it came as a zip, that is its
    `archive`. It was `recovered` if a write that was cut off had to be undone first.
    """

    folder: Path
    descriptor: dict[str, Any]
    descriptor_name: str = DESCRIPTOR
    archive: Path | None = None
    recovered: bool = False
    lines: dict[str, pd.DataFrame] = field(default_factory=dict, repr=False)

    @property
    def path(self) -> Path:
        """The descriptor's file."""
        return self.folder / self.descriptor_name

    @property
    def place(self) -> Path:
        """The folder or the zip that the user named."""
        return self.archive or self.folder

    @property
    def is_foreign(self) -> bool:
        """Whether another program made the package."""
        return "nexus" not in self.descriptor

    @cached_property
    def resources(self) -> dict[str, Resource]:
        """The resources by name, as Frictionless loads them: in one form, however written."""
        return {resource["name"]: resource for resource in loaded_resources(self.descriptor)}

    def file(self, resource: Resource) -> Path:
        """Return a resource's file, which must be there."""
        if "path" not in resource:
            raise InputError(f"{self.path}: {resource['name']} has no path.")
        path = inside(self.folder, resource["path"])
        if not path.is_file():
            raise InputError(f"{path} is missing, though {self.descriptor_name} lists it.")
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


def vetted_package(path: str | Path) -> Package:
    """Return a package whose descriptor is safe, but has not yet been validated."""
    archive = Path(path) if holds_package(path) else None
    path = unpacked(archive) if archive else path
    folder = package_folder(path)
    recovered = archive is None and recover(folder)
    with named_as(archive, folder):
        return Package(folder, safe_descriptor(path), descriptor_name(path), archive, recovered)


def open_package(path: str | Path) -> Package:
    """Return a package whose descriptor is safe and valid."""
    package = vetted_package(path)
    if faults := profile_faults(package.descriptor):
        raise InputError(
            "\n".join(f"{package.place / package.descriptor_name}: {fault}" for fault in faults[:5])
        )
    return package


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
    """Say, in a sentence each, how a descriptor departs from our profile or the standard."""
    ours = _own_faults(descriptor) if "nexus" in descriptor else []
    return ours or standard_faults(descriptor)


def _own_faults(descriptor: Mapping[str, Any]) -> list[str]:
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
    }.get(error.validator, "filled in")
    return f"{place} must be {wanted}, not {given}."


def plain_name(text: str, fallback: str) -> str:
    """Return a name that is safe as a file's on any system, and as an identifier."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    # Version 1 of the Data Package standard allows no two dots together in a path.
    letters = re.sub(r"\.\.+", ".", letters)
    name = re.sub(r"[^A-Za-z0-9._]+", "-", letters)[-100:].strip("-.") or fallback
    return f"_{name}" if re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)", name) else name
