"""Outputs that appear whole or not at all, and never in place of somebody's own files."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from nexus_validate.model.errors import InputError

MANIFEST = ".nexus-validate-files"

# Given a folder, returns the relative POSIX paths that we wrote in it, or None if it is not ours.
Made = Callable[[Path], Collection[str] | None]


def refuse_overwrite(output: str | Path, *inputs: str | Path | None) -> None:
    """Refuse an output that is one of the inputs, holds one, or would replace a file in one."""
    target = Path(output).resolve()
    for given in filter(None, inputs):
        source = Path(given).resolve()
        if not (target.exists() and source.exists()):
            continue
        if target.samefile(source) or target in source.parents:
            relation = "is" if target.samefile(source) else "holds"
            raise InputError(f"{output} {relation} the input {given}. Choose another output.")
        if source in target.parents and target.is_file():
            raise InputError(f"{output} is part of the input {given}. Choose another output.")


@contextmanager
def atomic_file(path: str | Path) -> Iterator[Path]:
    """Give a scratch path with the same extension, and move it to `path` once it is written."""
    with _writing(path):
        target = Path(path).resolve()
        if target.exists() and not target.is_file():
            what = "a folder" if target.is_dir() else "not an ordinary file"
            raise InputError(f"{path} is {what}. Give the name of a file to write.")
        scratch = _beside(target)
        try:
            yield scratch
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)


@contextmanager
def atomic_folder(path: str | Path, made: Made | None = None) -> Iterator[Path]:
    """Give an empty scratch folder, and put it in the place of `path` once it is filled.

    A folder that is there already must be empty or ours, and whatever a user added to it is kept.
    `made` says which files are ours. Without it, a list of them is kept in the folder.
    """
    with _writing(path):
        target = Path(path).resolve()
        ours = _ours(target, str(path), made or _listed)
        scratch = _beside(target)
        scratch.mkdir()
        try:
            yield scratch
            if made is None:
                names = "".join(f"{name}\n" for name in _files(scratch))
                (scratch / MANIFEST).write_bytes(os.fsencode(names))
            if Path.cwd().is_relative_to(target):
                _move_in(scratch, target, ours)
            else:
                _swap(scratch, target, ours)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def _writing(path: str | Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error


def _beside(target: Path) -> Path:
    """Name a scratch path in the target's own folder, where a rename is atomic."""
    target.parent.mkdir(parents=True, exist_ok=True)
    return target.with_name(f".partial-{secrets.token_hex(4)}{target.suffix}")


def _files(folder: Path) -> list[str]:
    found = (path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir())
    return sorted(path.relative_to(folder).as_posix() for path in found)


def _listed(folder: Path) -> Collection[str] | None:
    manifest = folder / MANIFEST
    if not manifest.is_file():
        return None
    return {MANIFEST, *os.fsdecode(manifest.read_bytes()).split("\n")}


def _ours(target: Path, shown: str, made: Made) -> set[str]:
    if target.exists() and not target.is_dir():
        raise InputError(f"{shown} is a file. Give the name of a folder to write.")
    if not target.exists() or not any(target.iterdir()):
        return set()
    ours = made(target)
    if ours is None:
        raise InputError(
            f"{shown} holds files that this command did not write, so it is left as it is. "
            "Give a new or empty folder."
        )
    return set(ours)


def _swap(scratch: Path, target: Path, ours: set[str]) -> None:
    if not target.exists():
        scratch.rename(target)
        return
    for name in _added(scratch, target, ours):
        (scratch / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(target / name, scratch / name, follow_symlinks=False)
    earlier = _beside(target)
    try:
        target.rename(earlier)
        scratch.rename(target)
    finally:
        if not target.exists():
            earlier.rename(target)
        shutil.rmtree(earlier, ignore_errors=True)


def _move_in(scratch: Path, target: Path, ours: set[str]) -> None:
    """Replace file by file: swapping the folder would leave the user's shell in a deleted one."""
    added, written = _added(scratch, target, ours), _files(scratch)
    for name in written:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (scratch / name).replace(target / name)
    for name in set(_files(target)) - {*added, *written}:
        (target / name).unlink()


def _added(scratch: Path, target: Path, ours: set[str]) -> list[str]:
    """List the user's own files in the target, refusing to write over one."""
    added = [name for name in _files(target) if name not in ours]
    for name in added:
        new, old = scratch / name, target / name
        if new.exists() and not (new.is_file() and new.read_bytes() == old.read_bytes()):
            raise InputError(f"{old} was not written by this command. Move it, and try again.")
    return added
