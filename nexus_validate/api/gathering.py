"""The tables and packages in a folder, and the reason for passing over anything else."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from nexus_validate.formats.files.atomic import MANIFEST
from nexus_validate.formats.files.file_formats import BY_SUFFIX
from nexus_validate.formats.side_tables import read_table
from nexus_validate.model.errors import NexusError
from nexus_validate.packages.reading import is_package

# A file by which a folder is known to hold no table of its owner's.
_MARKERS = {
    "recipe.toml": "a recipe, whose result is checked once it is built",
    "standard.toml": "a standard",
    "pyvenv.cfg": "a Python environment",
    MANIFEST: "written by nexus-validate from tables that are kept elsewhere",
}

# Headers of the small tables that go with a SAM: controls, mappings, shares, satellites and rules.
_SIDE_HEADERS = ("aggregate", "old", "code", "account", "rows")
_PATCH_HEADERS = ("row", "column", "old value", "new value")
_SIDE_BYTES, _SIDE_COLUMNS = 1_000_000, 8


def gathered(folder: Path, excluded: Callable[[Path], bool]) -> Iterator[tuple[Path, str | None]]:
    """Yield each path in a folder, in order, with the reason for skipping it, or None."""
    try:
        paths = sorted(folder.iterdir())
    except OSError:
        # Reading it will fail too, and say why.
        yield folder, None
        return
    # Hidden files, and the lock that Excel keeps beside an open workbook.
    for path in (path for path in paths if not path.name.startswith((".", "~$"))):
        if excluded(path):
            yield path, "excluded in the settings"
        elif not os.path.isdir(path):  # noqa: PTH112
            yield path, None if path.suffix.lower() in BY_SUFFIX else "not a format for tables"
        elif is_package(path):
            yield path, None
        elif path.is_symlink():
            yield path, "a link to a folder"
        elif marked := [why for name, why in _MARKERS.items() if os.path.exists(path / name)]:  # noqa: PTH110
            yield path, marked[0]
        else:
            yield from gathered(path, excluded)


def why_no_table(path: Path) -> str | None:
    """Return why a file in which no SAM was found may be passed over, if it may."""
    suffix = path.suffix.lower()
    if suffix in BY_SUFFIX[suffix].programs:
        return "a program that declares no SAM"
    return "a side table, not a SAM" if is_side_table(path) else None


def is_side_table(path: Path) -> bool:
    """Whether a file in which no SAM was found is plainly one of the tables that go with a SAM.

    Anything else stays an error, or a botched SAM would pass by being skipped.
    """
    try:
        if path.stat().st_size > _SIDE_BYTES:
            return False
        table = read_table(path)
    except (NexusError, OSError):
        return False
    headers = {re.sub(r"[\s_]+", " ", name.casefold()) for name in table.columns.drop("line")}
    narrow = 2 <= len(headers) <= _SIDE_COLUMNS and not table.empty
    is_long = not headers.isdisjoint({"row", "column"})
    return headers.issuperset(_PATCH_HEADERS) or (
        narrow and not is_long and not headers.isdisjoint(_SIDE_HEADERS)
    )
