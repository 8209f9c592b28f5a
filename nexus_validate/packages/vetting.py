"""Reads a descriptor, which is untrusted: nothing that it names may lie outside its package."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from nexus_validate.formats.files.limits import refuse_above
from nexus_validate.formats.files.package_files import DESCRIPTOR, DESCRIPTORS
from nexus_validate.model.errors import InputError

FORMAT = 1
STANDARD_PROFILE = re.compile(
    r"https?://(datapackage\.org/profiles/\d\.\d|(specs\.)?frictionlessdata\.io/schemas)/"
    r"(tabular-)?(data-?(package|resource)|table-?(schema|dialect)|csv-dialect)\.json#?"
)

_LARGEST = 200_000_000
_MOST_YAML_VALUES = 2_000_000


def package_folder(path: str | Path) -> Path:
    """Return a package's folder, given that or its descriptor."""
    return Path(path).parent if Path(path).name in DESCRIPTORS else Path(path)


def descriptor_name(path: str | Path) -> str:
    """Return the name of the descriptor that a path names, or that a folder holds."""
    if Path(path).name in DESCRIPTORS:
        return Path(path).name
    return next((name for name in DESCRIPTORS if os.path.lexists(Path(path, name))), DESCRIPTOR)


def safe_descriptor(path: str | Path) -> dict[str, Any]:
    """Return a descriptor with its schemas and dialects in place of their paths.

    A newer format is refused, and so is anything that points outside the package.
    """
    folder = package_folder(path)
    file = inside(folder, descriptor_name(path))
    descriptor = read_json(file)
    if not isinstance(descriptor, dict):
        raise InputError(f"{file} does not describe a package: it has no 'resources' key.")
    ours = descriptor.get("nexus")
    version = ours.get("format") if isinstance(ours, dict) else None
    if isinstance(version, int | float) and version > FORMAT:
        raise InputError(
            f"{folder} is a package of format {version}, and this nexus-validate reads format "
            f"{FORMAT}. Upgrade nexus-validate to open it."
        )
    for target in _targets(descriptor):
        inside(folder, target)
    for resource in _resources(descriptor):
        for key in ("schema", "dialect"):
            if isinstance(resource, dict) and isinstance(named := resource.get(key), str):
                resource[key] = read_json(folder / named)
                if not isinstance(resource[key], dict):
                    raise InputError(f"{folder / named} does not hold a {key}.")
    return descriptor


def _resources(descriptor: Mapping[str, Any]) -> list[Any]:
    resources = descriptor.get("resources")
    return resources if isinstance(resources, list) else [resources]


def _targets(descriptor: Mapping[str, Any]) -> Iterator[str]:
    """Yield everything that a Frictionless reader would open or fetch."""
    for part in (descriptor, *_resources(descriptor)):
        if isinstance(part, str):
            yield part
        for key in ("path", "extrapaths", "url", "schema", "dialect", "profile"):
            value = part.get(key) if isinstance(part, dict) else None
            if key == "profile" and STANDARD_PROFILE.fullmatch(str(value)):
                continue
            if part is not descriptor or key == "profile":
                named = value if isinstance(value, list) else [value]
                yield from (name for name in named if isinstance(name, str))


def inside(folder: Path, target: str) -> Path:
    """Return the path of a file in a package, refusing a URL and whatever leads out of it."""
    if re.match(r"\s*[A-Za-z][A-Za-z0-9+.-]+:", target):
        raise InputError(
            f"{folder / descriptor_name(folder)} names the URL {target}. Nothing is fetched: "
            "a package must hold its own files."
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
    """Return what a JSON file holds, or a YAML file, in JSON's own types."""
    if not path.is_file():
        raise InputError(f"{path} is missing, or is not an ordinary file.")
    refuse_above(_LARGEST, path.stat().st_size, "bytes", str(path))
    is_yaml = path.suffix.lower() in (".yaml", ".yml")
    try:
        content = _yaml(path) if is_yaml else json.loads(file_content(path))
        # JSON can spell half a character, which no file or console can hold.
        json.dumps(content, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path} is not valid JSON, at line {error.lineno}, column {error.colno}: {error.msg}."
        ) from error
    except (ValueError, RecursionError) as error:
        form = "YAML" if is_yaml else "JSON"
        raise InputError(f"{path} cannot be read as {form}. Save it as UTF-8.") from error
    return content


def _yaml(path: Path) -> Any:
    import yaml

    try:
        content = yaml.safe_load(file_content(path))
    except yaml.YAMLError as error:
        mark, cause = getattr(error, "problem_mark", None), getattr(error, "problem", error)
        place = f", at line {mark.line + 1}, column {mark.column + 1}" if mark else ""
        raise InputError(f"{path} is not valid YAML{place}: {cause}.") from error
    # Aliases let a few lines stand for billions of values, or for a value that holds itself.
    waiting = [content]
    for value in waiting:
        if isinstance(value, dict | list | tuple):
            waiting += value.values() if isinstance(value, dict) else value
            refuse_above(_MOST_YAML_VALUES, len(waiting), "values", str(path))
    as_text = json.JSONEncoder(
        skipkeys=True, default=lambda v: getattr(v, "isoformat", v.__str__)()
    )
    parts, size = [], 0
    for part in as_text.iterencode(content):
        parts.append(part)
        refuse_above(_LARGEST, size := size + len(part), "bytes", str(path))
    return json.loads("".join(parts))


def file_content(path: Path) -> bytes:
    """Return a file's bytes."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
