"""Which files belong to a package, and so may be written only together with it."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from nexus_validate.formats.files.replacing import refuse_replacing
from nexus_validate.model.errors import InputError

DESCRIPTOR = "datapackage.json"
DESCRIPTORS = (DESCRIPTOR, "datapackage.yaml", "datapackage.yml")


def refuse_package_file(path: str | Path) -> None:
    """Refuse to write a descriptor, or a file that one lists, apart from its package.

    Only the file of a package that another program made may be replaced by force.
    """
    target, advice = Path(os.path.realpath(path)), "Choose another output."
    if target.name.casefold() in DESCRIPTORS:
        raise InputError(f"{path} is the name of a package's descriptor.", advice=advice)
    if not os.path.isfile(target):  # noqa: PTH113
        return
    for file in (folder / name for folder in target.parents for name in DESCRIPTORS):
        descriptor = _loaded(file)
        if any(_is_same(file.parent / listed, target) for listed in _paths(descriptor)):
            why = f"it is part of the package {file.parent}"
            if "nexus" in descriptor:
                raise InputError(f"{path} is left as it is: {why}.", advice=advice)
            refuse_replacing(path, why)


def _loaded(file: Path) -> dict[str, Any]:
    """A descriptor that is absent, or cannot be read, lists nothing."""
    if not os.path.isfile(file):  # noqa: PTH113
        return {}
    import yaml

    try:
        found = (json.loads if file.name == DESCRIPTOR else yaml.safe_load)(file.read_bytes())
    except (OSError, ValueError, RecursionError, yaml.YAMLError):
        return {}
    return found if isinstance(found, dict) else {}


def _paths(descriptor: dict[str, Any]) -> Iterator[str]:
    resources = descriptor.get("resources")
    for resource in resources if isinstance(resources, list) else ():
        paths = resource.get("path") if isinstance(resource, dict) else None
        for path in paths if isinstance(paths, list) else [paths]:
            if isinstance(path, str):
                yield path


def _is_same(listed: Path, target: Path) -> bool:
    # By name alone, so that no path that a descriptor gives is ever opened.
    return os.path.normpath(listed).casefold() == str(target).casefold()
