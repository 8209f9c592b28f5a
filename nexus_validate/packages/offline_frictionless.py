"""Every use of Frictionless, which is shown only vetted descriptors and can fetch nothing."""

from __future__ import annotations

import json
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, NoReturn

from nexus_validate.model.errors import InputError, NexusError
from nexus_validate.model.json_values import json_value
from nexus_validate.packages.vetting import STANDARD_PROFILE

_PROFILE_KEYS = ("profile", "profiles", "$schema")


class _NoNetwork:
    """Stands in for the HTTP session, should Frictionless find a URL that the vetting did not."""

    def __getattr__(self, name: str) -> NoReturn:
        raise InputError("Nothing is fetched: a package must hold its own files.")


@contextmanager
def _frictionless(**context: Any) -> Iterator[Any]:
    """Give the library. Any failure of it becomes an InputError, with a fault on each line."""
    import frictionless

    try:
        session: Any = _NoNetwork()
        with (
            frictionless.system.use_context(http_session=session, **context),
            warnings.catch_warnings(),
        ):
            warnings.simplefilter("ignore")
            yield frictionless
    except frictionless.FrictionlessException as error:
        said = (" ".join(fault.message.split())[:300] for fault in error.reasons or [error.error])
        raise InputError("\n".join(f"{text.rstrip('.')}." for text in said)) from error
    except NexusError:
        raise
    except Exception as error:
        # Frictionless fails in many ways on a descriptor that makes no sense.
        raise InputError(f"The descriptor cannot be understood: {error}.") from error


def built(heading: Mapping[str, Any], resources: list[dict[str, Any]]) -> dict[str, Any]:
    """Return a descriptor that is valid under versions 1 and 2 of the standard."""
    with _frictionless(standards="v1") as frictionless:
        given = json_value({**heading, "resources": resources})
        descriptor: dict[str, Any] = frictionless.Package.from_descriptor(given).to_descriptor()
    for resource in descriptor["resources"]:
        # Neither version has a scheme, and version 2 has no type but this one.
        resource.pop("scheme", None)
        if resource.get("type") != "table":
            resource.pop("type", None)
    descriptor["resources"] = descriptor.pop("resources")
    return descriptor


def standard_faults(descriptor: Mapping[str, Any]) -> list[str]:
    """Say how a vetted descriptor departs from the Data Package standard."""
    try:
        loaded_resources(descriptor)
    except InputError as error:
        return str(error).splitlines()
    return []


def loaded_resources(descriptor: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Return the resources of a vetted descriptor, which must be valid."""
    # Frictionless would open any profile, and whatever that refers to.
    plain = _without_profiles(descriptor)
    if STANDARD_PROFILE.fullmatch(version := str(descriptor.get("$schema"))):
        plain["$schema"] = version
    if isinstance(plain.get("resources"), list):
        plain["resources"] = list(map(_without_profiles, plain["resources"]))
    return list(json.loads(_loaded(json.dumps(plain))))


def _without_profiles(part: Any) -> Any:
    if not isinstance(part, dict):
        return part
    return {
        key: _without_profiles(value) if key in ("schema", "dialect") else value
        for key, value in part.items()
        if key not in _PROFILE_KEYS
    }


@lru_cache(maxsize=8)
def _loaded(text: str) -> str:
    descriptor = json.loads(text)
    # Most steps have the same Table Schema, which is slow to validate, so each is shown once.
    first: dict[str, int] = {}
    same: dict[int, int] = {}
    resources = descriptor.get("resources")
    for at, resource in enumerate(resources if isinstance(resources, list) else ()):
        if isinstance(resource, dict) and resource.get("type") == "table":
            schema = resource.get("schema")
            if isinstance(schema, dict) and first.setdefault(key := json.dumps(schema), at) != at:
                same[at], resource["schema"] = first[key], {"fields": []}
    # The paths have been vetted, and Frictionless's own test refuses a name with $ or % in it.
    with _frictionless(trusted=True) as frictionless:
        package = frictionless.Package.from_descriptor(descriptor)
        loaded = [resource.to_descriptor() for resource in package.resources]
        for at, earlier in same.items():
            loaded[at]["schema"] = loaded[earlier]["schema"]
        return json.dumps(loaded)


def read_cells(
    resource: Mapping[str, Any], file: Path | None
) -> tuple[list[str], dict[int, list[Any]]]:
    """Return the header and the numbered lines of a table, in its own dialect and encoding."""
    keys = {key: resource[key] for key in ("name", "dialect", "encoding") if key in resource}
    if file is None:
        keys["data"] = resource["data"]
    else:
        form = resource["format"] if resource.get("format") in ("tsv", "json") else "csv"
        keys |= {"path": str(file.resolve()), "scheme": "file", "format": form}
    with _frictionless(trusted=True) as frictionless:
        table = frictionless.Resource.from_descriptor(keys | {"type": "table"})
        # It would unpack a file by its extension, however large that came out.
        table.compression = None
        with table:
            labels = list(table.labels)
            rows = {row.row_number: list(row.cells) for row in table.row_stream}
    return labels, rows


def cell_readers(schema: Mapping[str, Any]) -> list[Any]:
    """Return a function for each field, from a cell to its typed value and any fault of type."""
    fields = [{k: v for k, v in field.items() if k != "constraints"} for field in schema["fields"]]
    missing = {"missingValues": missing_values(schema)}
    with _frictionless() as frictionless:
        typed = frictionless.Schema.from_descriptor({"fields": fields, **missing})
        return [field.create_cell_reader() for field in typed.fields]


def missing_values(keys: Mapping[str, Any]) -> list[str]:
    """Return the texts that a schema or a field takes for a blank."""
    return [v["value"] if isinstance(v, dict) else v for v in keys.get("missingValues", [""])]
