"""When an output may take the place of what is there, and what is said if it cannot."""

from __future__ import annotations

import stat
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, NexusError

_FORCED = ContextVar("forced", default=False)
# Windows's errors for a file that another program has open: denied, shared and locked.
_IN_USE = (5, 32, 33)


@contextmanager
def forcing(force: bool) -> Iterator[None]:
    """Allow the outputs written meanwhile to replace somebody's work, if `force` is true."""
    token = _FORCED.set(force or _FORCED.get())
    try:
        yield
    finally:
        _FORCED.reset(token)


def refuse_replacing(
    path: str | Path, because: str, *, instead: str = "", advice: str = ""
) -> None:
    """Refuse to write over somebody's work, unless that was asked for."""
    if not _FORCED.get():
        advice = (
            advice or f"Choose another output, or give {option('--force', True)} to replace it."
        )
        raise InputError(
            f"{path} is left as it is: {because}.", advice=f"{instead} {advice}".strip()
        )


def refuse_read_only(path: Path) -> None:
    """Refuse a file or a folder that was made read-only, even where a rename could replace it."""
    if path.exists() and not path.stat().st_mode & stat.S_IWUSR:
        refuse_replacing(path, "it is read-only")


@contextmanager
def writing(path: str | Path) -> Iterator[None]:
    """Word a failure to write, naming the file."""
    try:
        yield
    except OSError as error:
        in_use = getattr(error, "winerror", None) in _IN_USE or isinstance(error, PermissionError)
        advice = "If it is open in another program, such as Excel, close it and try again."
        raise InputError(
            f"Cannot write {path}: {(error.strerror or str(error)).rstrip('.')}.",
            advice=advice if in_use else "",
        ) from error


@contextmanager
def shown_as(path: str | Path, scratch: Path) -> Iterator[None]:
    """Let an error name the path that the user gave, and not the scratch folder behind it."""
    try:
        yield
    except NexusError as error:
        texts = [error.summary, *error.details]
        shown = [text.replace(str(scratch), str(path)) for text in texts]
        if shown == texts:
            raise
        raise type(error)(
            shown[0], error.findings, advice=error.advice, details=shown[1:], stated=error.stated
        ) from error
