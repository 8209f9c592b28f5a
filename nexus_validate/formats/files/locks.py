"""One run at a time changes a folder or an archive."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from nexus_validate.model.errors import InputError

LOCK = ".nexus-validate-lock"
_PATIENCE = 120


@contextmanager
def locked(path: str | Path) -> Iterator[None]:
    """Wait for other runs to leave a path alone. A folder that is not there yet needs no lock.

    The system frees the lock of a run that was killed. A run may take the same lock again.
    """
    from filelock import FileLock, Timeout

    target = Path(path).resolve()
    if not target.exists() and not (target.suffix.lower() == ".zip" and target.parent.is_dir()):
        yield
        return
    file = target / LOCK if target.is_dir() else target.with_name(f".{target.name}{LOCK}")
    lock = FileLock(file, is_singleton=True)
    try:
        lock.acquire(timeout=_PATIENCE)
    except Timeout as error:
        raise InputError(f"Another run is writing {path}.", advice="Try again later.") from error
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error
    try:
        yield
    finally:
        # filelock notices a file that went while it waited, and removes its own on Windows.
        if lock.lock_counter == 1 and sys.platform != "win32":
            with suppress(OSError):
                file.unlink()
        lock.release()
