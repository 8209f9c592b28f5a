"""Replaces some files of a folder, all or none, and leaves the rest of it untouched.

The earlier files and a plan are saved first. Deleting the plan makes the change final. Until then,
`undo` puts the earlier files back, whether at once or after the run was killed.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import shutil
import stat
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from nexus_validate.formats.files.locks import locked
from nexus_validate.formats.files.replacing import refuse_read_only, writing
from nexus_validate.model.errors import InputError

JOURNAL = ".nexus-validate-update"


def drafts(folder: Path) -> Path:
    """Return an empty folder for the new files. The caller holds the lock."""
    undo(folder)
    (folder / JOURNAL / "new").mkdir(parents=True)
    return folder / JOURNAL / "new"


def replace_files(folder: Path, written: Collection[str], stale: Collection[str]) -> None:
    """Move the `written` drafts in, and remove the `stale` files. Equal files stay as they are."""
    journal = folder / JOURNAL
    if astray := [name for name in written if not _is_within(folder, name)]:
        raise InputError(f"{folder / astray[0]} is behind a link, so it is not written.")
    plan = {name: digest(journal / "new" / name) for name in written}
    plan |= {name: None for name in stale if _is_within(folder, name)}
    plan = {name: new for name, new in plan.items() if new != digest(folder / name)}
    for name in plan:
        if (folder / name).is_file():
            refuse_read_only(folder / name)
            (journal / "old" / name).parent.mkdir(parents=True, exist_ok=True)
            with writing(folder / name):
                shutil.copy2(folder / name, journal / "old" / name)
    (journal / "planning").write_text(json.dumps(plan))
    (journal / "planning").replace(journal / "plan")
    for name, new in plan.items():
        with writing(folder / name):
            _put(journal / "new" / name if new else None, folder, name)
    (journal / "plan").unlink()


def undo(folder: Path) -> bool:
    """Take back an unfinished change, and say if there was one. A file edited since is kept."""
    journal = folder / JOURNAL
    if journal.is_symlink():
        raise InputError(f"{journal} is a link, which nexus-validate did not make. Remove it.")
    unfinished = (journal / "plan").is_file()
    for name, new in _plan(journal).items() if unfinished else ():
        old = journal / "old" / name
        if _is_within(folder, name) and _is_within(journal, f"old/{name}"):
            with writing(folder / name):
                if digest(folder / name) == new:
                    _put(old if old.is_file() else None, folder, name)
    if unfinished:
        (journal / "plan").unlink()
    if journal.exists():
        shutil.rmtree(journal, onerror=_remove_read_only)
    return unfinished


def recover(folder: Path) -> bool:
    """Before a folder is read, take back what a killed run left half done."""
    if not os.path.lexists(folder / JOURNAL / "plan"):
        return False
    with locked(folder), writing(folder):
        return undo(folder)


def digest(path: Path) -> str | None:
    """Return a file's SHA-256 hash, or None if there is no such file."""
    if not path.is_file():
        return None
    with writing(path), path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def move_over(draft: Path, target: Path) -> None:
    """Put a draft in a file's place, with that file's mode."""
    if not target.is_file():
        draft.replace(target)
        return
    mode = stat.S_IMODE(target.stat().st_mode)
    draft.chmod(mode)
    if mode & stat.S_IWUSR or os.name != "nt":
        draft.replace(target)
        return
    # Windows replaces no read-only file.
    target.chmod(mode | stat.S_IWUSR)
    try:
        draft.replace(target)
    finally:
        target.chmod(mode)


def _put(draft: Path | None, folder: Path, name: str) -> None:
    if draft is not None:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        move_over(draft, folder / name)
    elif (folder / name).exists():
        if os.name == "nt":
            (folder / name).chmod(stat.S_IWUSR)
        (folder / name).unlink()
        with suppress(OSError):
            for emptied in Path(name).parents[:-1]:
                (folder / emptied).rmdir()


def _plan(journal: Path) -> dict[str, str | None]:
    try:
        return dict(json.loads((journal / "plan").read_bytes()).items())
    except (ValueError, AttributeError, RecursionError) as error:
        raise InputError(f"{journal} is damaged. Remove it, and check the folder.") from error


def _is_within(folder: Path, name: str) -> bool:
    """A plan or a list of our files may come from a stranger. It never reaches a repository."""
    parts = [part.casefold().rstrip(". ") for part in re.split(r"[/\\]", name)]
    if {"", ".git", JOURNAL} & set(parts) or re.search(r"[:\0]|^git~", name.casefold()):
        return False
    return Path(os.path.realpath((folder / name).parent)) == (folder.resolve() / name).parent


def _remove_read_only(_function: object, path: str, _error: object) -> None:
    with suppress(OSError):
        if not Path(path).is_symlink():
            Path(path).chmod(stat.S_IRWXU)
        Path(path).unlink()
