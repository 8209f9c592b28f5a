"""Which settings file is the owner's, and so may govern a submission."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from nexus_validate.checks.settings import CheckSettings, SettingsFile, absolute, settings_in


def owners_settings(submission: Path | None) -> Path | None:
    """Return the settings file that the author of a submitted file or folder cannot have written.

    That is the nearest in or above the working folder, outside the submitted folder. For a
    submission outside the working folder, it is failing that the farthest above its own folder.
    """
    here, whole = Path.cwd(), absolute(submission or Path(os.devnull))
    folder = whole if whole.is_dir() else None
    # The working folder has no links in its name. A `.git` in the submission ends no search.
    inside = folder is not None and here.is_relative_to(whole.resolve())
    start = whole.resolve().parent if inside else here
    if file := next(filter(None, map(settings_in, _upwards(start))), None):
        return None if inside and start == whole.resolve() else file
    if submission is None or (whole.is_relative_to(here) and whole != here):
        return None
    above = _upwards((folder or whole.parent).parent)
    files = [file for home in above if (file := settings_in(home))]
    return files[-1] if files else None


def demands_only(file: SettingsFile) -> SettingsFile:
    """Return what a file that may be the submitter's asks for, and nothing that it excuses."""

    def demands(values: Mapping[str, Any]) -> dict[str, Any]:
        severities = values.get("severities", {})
        kept = {key: values[key] for key in ("strict", "purpose", "least_level") if values.get(key)}
        return kept | {"severities": {k: v for k, v in severities.items() if v == "error"}}

    overrides = tuple((globs, demands(values)) for globs, values in file.overrides)
    common = CheckSettings(**demands(vars(file.common)))
    return SettingsFile(path=file.path, common=common, overrides=overrides, is_partial=True)


def asking_for_distrust(table: Path, given: Path) -> Iterator[Path]:
    """Yield the settings files that may say `submitted`, with the outermost first.

    `given` is the path that was named, which is the table or holds it. A nearer file, or a `.git`
    inside that path, must not hide the owner's.
    """
    whole, top = absolute(table), absolute(given)
    inner = [home for home in (whole, *whole.parents) if top in home.parents]
    outer = [top, *_upwards(top.parent)]
    homes = dict.fromkeys([*[*_upwards(Path.cwd())][::-1], *outer[::-1], *inner[::-1]])
    for file in filter(None, map(settings_in, homes)):
        try:
            if b"submitted" in file.read_bytes().replace(b"\0", b""):
                yield file
        except OSError:
            yield file


def _is_root(folder: Path) -> bool:
    return os.path.exists(folder / ".git")  # noqa: PTH110


def _upwards(start: Path) -> Iterator[Path]:
    for folder in (start, *start.parents):
        yield folder
        if _is_root(folder):
            return
