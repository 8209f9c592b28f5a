"""Outputs that appear whole or not at all, and never in place of somebody's own files."""

from __future__ import annotations

import hashlib
import os
import secrets
import shutil
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from nexus_validate.formats.files.journal import (
    JOURNAL,
    digest,
    drafts,
    move_over,
    replace_files,
    undo,
)
from nexus_validate.formats.files.locks import LOCK, locked
from nexus_validate.formats.files.package_files import refuse_package_file
from nexus_validate.formats.files.replacing import (
    refuse_read_only,
    refuse_replacing,
    shown_as,
    writing,
)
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
def atomic_file(path: str | Path, *, for_review: bool = False) -> Iterator[Path]:
    """Give a scratch path with the same extension, and move it to `path` once it is written.

    A file `for_review` is one that a person goes on to edit. Its hash is kept in a hidden file
    beside it, so that it is written again only while it is as we left it.
    """
    with writing(path):
        target = Path(path).resolve()
        if target.exists() and not target.is_file():
            what = "a folder" if target.is_dir() else "not an ordinary file"
            raise InputError(f"{path} is {what}. Give the name of a file to write.")
        refuse_package_file(path)
        refuse_read_only(Path(path))
        scratch = _beside(target)
        try:
            yield scratch
            if for_review or _record(target).exists():
                _refuse_reviewed(path, _content(scratch))
            if for_review:
                _move_recorded(scratch, target)
            else:
                move_over(scratch, target)
                _record(target).unlink(missing_ok=True)
        finally:
            scratch.unlink(missing_ok=True)


def _refuse_reviewed(path: str | Path, new: bytes) -> None:
    """Refuse to replace a file for review, unless it is as we left it, or holds only its header."""
    target = Path(path).resolve()
    old = _content(target) if target.is_file() else b""
    if old in (b"", new):
        return
    if not _record(target).is_file():
        if old != new.partition(b"\n")[0] + b"\n":
            refuse_replacing(path, "it may have been edited, and there is no record of writing it")
    elif _hash(old) not in _record(target).read_bytes().split():
        refuse_replacing(path, "it has been edited, or this command did not write it")


def _move_recorded(scratch: Path, target: Path) -> None:
    """The record comes first and keeps the last hashes, so that it holds if the run is killed."""
    record = _record(target)
    before = record.read_bytes() if record.is_file() else None
    hashes = dict.fromkeys([_hash(_content(scratch)), *(before or b"").split()])
    try:
        record.write_bytes(b"".join(one + b"\n" for one in list(hashes)[:2]))
        move_over(scratch, target)
    except BaseException:
        if scratch.exists() and before is None:
            record.unlink(missing_ok=True)
        elif scratch.exists() and before is not None:
            record.write_bytes(before)
        raise


def _content(path: Path) -> bytes:
    """On Windows, git changes line ends, and that is no edit."""
    return path.read_bytes().replace(b"\r\n", b"\n")


def _hash(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()


def _record(target: Path) -> Path:
    return target.with_name(f".{os.fsdecode(os.fsencode(target.name)[:240])}.sha256")


@contextmanager
def atomic_folder(path: str | Path, made: Made | None = None) -> Iterator[Path]:
    """Give an empty scratch folder, and put its files in `path` once it is filled.

    A folder that is there already must be empty or ours, and only our own files in it are touched.
    `made` says which those are. Without it, a list of them is kept in the folder.
    """
    target = Path(path).resolve()
    if target.exists() and not target.is_dir():
        raise InputError(f"{path} is a file. Give the name of a folder to write.")
    is_new = not target.exists()
    with writing(path):
        refuse_read_only(Path(path))
    with locked(path), writing(path):
        scratch = _beside(target) if is_new else drafts(target)
        try:
            scratch.mkdir(exist_ok=True)
            ours = set() if is_new else _ours(target, str(path), made or _listed)
            with shown_as(path, scratch):
                yield scratch
            if made is None:
                names = "".join(f"{name}\n" for name in _files(scratch))
                (scratch / MANIFEST).write_bytes(os.fsencode(names))
            if is_new:
                _create(scratch, target, path)
            else:
                _move_in(scratch, target, ours)
        finally:
            if is_new:
                shutil.rmtree(scratch, ignore_errors=True)
            else:
                undo(target)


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
    if all(path.name in (JOURNAL, LOCK) for path in target.iterdir()):
        return set()
    ours = made(target)
    if ours is None:
        raise InputError(
            f"{shown} holds files that this command did not write, so it is left as it is. "
            "Give a new or empty folder."
        )
    return set(ours)


def _create(scratch: Path, target: Path, shown: str | Path) -> None:
    try:
        scratch.rename(target)
    except OSError as error:
        if not target.exists():
            raise
        raise InputError(f"Another run wrote {shown} meanwhile, so it is left as it is.") from error


def _move_in(scratch: Path, target: Path, ours: set[str]) -> None:
    written = _files(scratch)
    for name in written:
        old = target / name
        if name not in ours and os.path.lexists(old) and digest(old) != digest(scratch / name):
            raise InputError(f"{old} was not written by this command. Move it, and try again.")
    replace_files(target, written, sorted(ours - set(written)))
