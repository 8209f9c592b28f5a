"""Wildcards in the paths of inputs, which cmd and PowerShell leave to the program.

Only paths are expanded. A selector such as `a*` must stay as it is, whatever files there are.
"""

from __future__ import annotations

import glob
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from nexus_validate.model.errors import InputError, listing

_OUTPUTS = ("output", "folder", "report", "annotate", "suggest", "chart", "template", "project")


def with_paths_expanded(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Return a command's arguments, with each input's pattern replaced by the paths it fits."""
    return {
        name: value if name in _OUTPUTS else expanded(value) for name, value in arguments.items()
    }


def expanded(value: Any) -> Any:
    """Return a path or a list of paths with its patterns expanded, and anything else as it is."""
    if isinstance(value, list):
        return [p for one in value for p in (_matches(one) if isinstance(one, Path) else [one])]
    if not isinstance(value, Path):
        return value
    found = _matches(value)
    if len(found) > 1:
        raise InputError(f"{value} fits {listing(map(str, found))}. Name just one.")
    return found[0]


def _matches(path: Path) -> list[Path]:
    """A pattern that fits nothing is kept, so that it is reported as a missing file."""
    text = str(path)
    if os.path.lexists(text) or not ({"*", "?"} & set(text) or text.startswith("~")):
        return [path]
    # On Windows, square brackets are only letters of a name.
    pattern = os.path.expanduser(text).replace("[", "[[]")  # noqa: PTH111
    found = map(Path, sorted(glob.glob(pattern, recursive=True)))  # noqa: PTH207
    # Excel keeps a lock beside an open workbook.
    return [one for one in found if not one.name.startswith("~$")] or [path]
