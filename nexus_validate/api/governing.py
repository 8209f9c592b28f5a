"""The settings file that governs each path of a check."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from nexus_validate.checks.owners_settings import asking_for_distrust, demands_only, owners_settings
from nexus_validate.checks.settings import SettingsFile, find_settings, read_settings, settings_in
from nexus_validate.model.errors import NexusError
from nexus_validate.packages.vetting import package_folder


class Governing:
    """Chooses settings files, given the one that was `named` and the option `submitted`.

    `given` is the path that was asked for, which is or holds the paths that are now being checked.
    """

    def __init__(self, named: Path | Mapping[str, Any] | None, submitted: bool | None) -> None:
        self._named, self._submitted = named, submitted
        self._read = cache(read_settings)
        self._read_named = cache(lambda: read_settings(named))
        self.given: Path | None = None

    def file(self, path: Path | None) -> SettingsFile:
        """Return the settings of a path. None stands for a table that has no path."""
        if self._named is not None or path is None:
            return self._read_named()
        owner = self.owner(path)
        if owner is None or "settings" in owner.of(path).allow:
            return self._read(find_settings(path))
        return owner

    def owner(self, path: Path | None) -> SettingsFile | None:
        """Return the owner's settings if a path is a submission, and otherwise None."""
        if self._submitted is False:
            return None
        if self._named is not None or path is None:
            file = self._read_named()
            return file if self._submitted or file.of(path).submitted else None
        given = package_folder(self.given or path)
        if self._submitted:
            return self._of_submission(given)
        files = map(self._read, asking_for_distrust(path, given))
        return next((file for file in files if file.of(path).submitted), None)

    def ignored(self, path: Path) -> Path | None:
        """Return the settings file that would govern a path if it were not a submission."""
        try:
            nearest = None if self._named is not None else find_settings(path)
        except NexusError:
            return None
        file = self.file(path)
        return None if nearest == file.path and not file.is_partial else nearest

    def _of_submission(self, given: Path) -> SettingsFile:
        """An owner may check their own whole repository, so what it demands is not dropped."""
        owners = owners_settings(given)
        if owners is None and given.is_dir() and Path.cwd().is_relative_to(given.resolve()):
            return demands_only(self._read(settings_in(given.resolve())))
        return self._read(owners)
