"""The tables and packages in a folder, and the reason for passing over anything else."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from nexus_validate.checks.settings import absolute
from nexus_validate.formats.files.atomic import MANIFEST
from nexus_validate.formats.files.file_formats import BY_SUFFIX
from nexus_validate.formats.files.journal import JOURNAL
from nexus_validate.model.errors import NexusError
from nexus_validate.model.sam import SAM
from nexus_validate.model.toml_file import read_toml
from nexus_validate.packages.archives import names_archive, unpacked
from nexus_validate.packages.descriptor import plain_name, vetted_package
from nexus_validate.packages.reading import is_package
from nexus_validate.packages.resources import is_ours, table_of
from nexus_validate.packages.vetting import package_folder
from nexus_validate.standards.declarations import FILES


@dataclass(frozen=True)
class Found:
    """A path in a folder. It is `skipped` for a reason, or has an `excuse` if it holds no SAM."""

    path: Path
    skipped: str | None = None
    excuse: str | None = None


@dataclass(frozen=True, kw_only=True)
class Gathering:
    """Walks folders, and accounts for every table in them.

    Where a path `is_submitted`, only `is_excluded` keeps a table from being checked. `known` has
    the files of a package, and `marked` those of a recipe or the like, with any reason to list.
    """

    is_excluded: Callable[[Path], bool]
    is_submitted: Callable[[Path], bool]
    known: Mapping[Path, str | None] = field(default_factory=dict)
    marked: Mapping[Path, str | None] = field(default_factory=dict)
    excuse: str | None = None
    tables_only: bool = False

    def in_folder(self, folder: Path) -> Iterator[Found]:
        """Yield what a folder holds, in order. A package is one path."""
        try:
            paths = sorted(folder.iterdir())
        except OSError:
            # Reading it will fail too, and say why.
            yield Found(folder)
            return
        walk = self._within(folder)
        for path in paths:
            yield from walk._at(path)

    def in_package(self, package: Path, sam: SAM | None) -> Iterator[Found]:
        """Yield the tables in a package's folder or zip that are no part of its own `sam`."""
        try:
            folder = unpacked(package) if names_archive(package) else package_folder(package)
        except NexusError:
            # The package has failed for this already.
            return iter(())
        excuse = "lies in a package, and is not a SAM"
        known = {**self.known, **_package_files(folder, sam, self.is_submitted(folder))}
        return replace(self, known=known, excuse=excuse, tables_only=True).in_folder(folder)

    def _at(self, path: Path) -> Iterator[Found]:
        is_folder = os.path.isdir(path)  # noqa: PTH112
        # Excel keeps a lock beside an open workbook, and macOS the attributes of a copied file.
        if path.name == ".git" or (not is_folder and _is_companion(path)):
            return
        if path.name == JOURNAL:
            yield Found(path, "the drafts of a run that has not finished")
        elif is_folder or _is_table(path):
            yield from self._table_or_folder(path, is_folder)
        elif names_archive(path):
            yield Found(path, "a zip that holds no package; unpack it to check its tables")
        elif not (path.name.startswith(".") or self.tables_only):
            yield Found(path, "not a format for tables")

    def _table_or_folder(self, path: Path, is_folder: bool) -> Iterator[Found]:
        if absolute(path) in self.known:
            if reason := self.known[absolute(path)]:
                yield Found(path, reason)
        elif absolute(path) in self.marked and not self.is_submitted(path):
            if reason := self.marked[absolute(path)]:
                yield Found(path, reason)
        elif self.is_excluded(path):
            yield Found(path, "excluded in the settings")
        elif path.name.startswith(".") and not self.is_submitted(path):
            if not is_folder or any(map(_is_table, path.rglob("*"))):
                yield Found(path, "hidden")
        elif not is_folder or is_package(path):
            yield Found(path, excuse=None if self.is_submitted(path) else self.excuse)
        else:
            yield from self._below(path)

    def _below(self, folder: Path) -> Iterator[Found]:
        if folder.is_symlink():
            yield Found(folder, "a link to a folder")
        elif self.is_submitted(folder) or not (written := _written_files(folder)):
            yield from self.in_folder(folder)
        else:
            yield Found(folder, "written by nexus-validate from tables that are kept elsewhere")
            walk = replace(self, marked={**self.marked, **written}, tables_only=True)
            yield from walk.in_folder(folder)

    def _within(self, folder: Path) -> Gathering:
        """A file may mark a folder as something else. It excuses no SAM that it does not use."""
        walk = self
        for marker, (what, files) in _MARKERS.items():
            if os.path.isfile(folder / marker):  # noqa: PTH113
                own = dict.fromkeys(map(absolute, files(folder / marker)), f"part of {what}")
                excuse = f"lies in {what}, and is not a SAM"
                walk = replace(walk, marked={**own, **walk.marked}, excuse=excuse)
        return walk


def _is_table(path: Path) -> bool:
    suffix = path.suffix.lower()
    return suffix in BY_SUFFIX or (suffix == ".zip" and is_package(path))


def _is_companion(path: Path) -> bool:
    with suppress(OSError):
        if path.name.startswith(("~$", "._")):
            with path.open("rb") as stream:
                start = stream.read(4)
            is_lock = path.name.startswith("~$") and path.suffix.lower() != ".csv"
            return start == b"\0\5\x16\7" or (is_lock and path.stat().st_size < 1000)
    return False


def _recipe_files(recipe: Path) -> list[Path]:
    from nexus_validate.building.recipe.tables import input_files

    files: list[Path] = []
    with suppress(NexusError):
        # A recipe that is still a draft names its files all the same.
        waiting: list[object] = [read_toml(recipe).values]
        for value in waiting:
            if isinstance(value, Mapping | list):
                waiting += value.values() if isinstance(value, Mapping) else value
            elif isinstance(value, str) and Path(value).suffix and "\0" not in value:
                files.append(recipe.parent / value)
        files += input_files(recipe.parent)
    return files


def _environment_folders(marker: Path) -> list[Path]:
    names = ("bin", "etc", "include", "lib", "lib64", "share", "Include", "Lib", "Scripts")
    return [marker.parent / name for name in names]


_MARKERS: dict[str, tuple[str, Callable[[Path], list[Path]]]] = {
    "recipe.toml": ("a recipe", _recipe_files),
    "standard.toml": ("a standard", lambda marker: [marker.parent / name for name in FILES]),
    "pyvenv.cfg": ("a Python environment", _environment_folders),
}


def _written_files(folder: Path) -> dict[Path, str | None]:
    """Return the files that we wrote in a folder, and the packages that they make up."""
    try:
        names = os.fsdecode((folder / MANIFEST).read_bytes()).splitlines()
    except OSError:
        return {}
    files = [folder / name for name in names if name and "\0" not in name]
    packages = [file.parent for file in files if file.name == "datapackage.json"]
    return dict.fromkeys(map(absolute, (*files, *packages)))


def _package_files(folder: Path, sam: SAM | None, submitted: bool) -> dict[Path, str | None]:
    """Return the files that checking a package accounts for."""
    try:
        package = vetted_package(folder)
        resources = [one for one in package.resources.values() if "path" in one]
    except Exception:
        # The package has failed for this already, and nothing tells which files are its own.
        return dict.fromkeys(
            map(absolute, folder.glob("*")), "lies in a package that cannot be read"
        )
    known: dict[Path, str | None] = {}
    for resource in resources:
        path = absolute(folder / resource["path"])
        if sam is None:
            known[path] = None
        elif package.is_foreign:
            names = (path.name, f"{plain_name(resource['name'], 'table')}.csv")
            if len(resources) == 1 or sam.lineage.origin.file in names:
                known[path] = None
        elif is_ours(resource):
            listed = submitted and not table_of(resource)
            known[path] = "kept by its package, and checked only by its hash" if listed else None
    return known
