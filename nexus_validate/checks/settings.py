"""A repository's settings for `check`: finding the file, reading it, and applying it to a path."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath
from typing import Annotated, Any

import pandas as pd
from pydantic import AfterValidator, BaseModel, Field

from nexus_validate.checks.engine.tolerance import Tolerance
from nexus_validate.checks.registry import rule_named
from nexus_validate.model.errors import InputError
from nexus_validate.model.findings import Waiver
from nexus_validate.model.lineage import LEVELS
from nexus_validate.model.selectors import selector_text
from nexus_validate.model.toml_file import TomlFile, read_toml
from nexus_validate.model.toml_settings import STRICT_TABLE, Texts, one_of, validated
from nexus_validate.standards.loading import load_standard, standard_names

SETTINGS_FILE = "nexus-validate.toml"
PURPOSES = ("cge",)
# What a submission may be allowed to state for itself.
_ALLOWANCES = ("waivers", "standard", "precision", "settings")
_SEVERITIES = ("error", "warning", "note", "off")


@dataclass(frozen=True, kw_only=True)
class CheckSettings:
    """How one table is read and judged."""

    standard: str | None = None
    tolerance: Tolerance | None = None
    strict: bool = False
    submitted: bool = False
    allow: Sequence[str] = ()
    purpose: str | None = None
    least_level: str | None = None
    severities: Mapping[str, str] = field(default_factory=dict)
    waivers: tuple[Waiver, ...] = ()
    controls: Path | pd.DataFrame | Mapping[str, float] | None = None
    kinds: Path | pd.DataFrame | Mapping[str, str] | None = None
    sheet: str | None = None
    range: str | None = None
    symbol: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    year: int | None = None

    def is_off(self, rule: str) -> bool:
        """Whether a rule is turned off."""
        return self.severities.get(rule) == "off"

    def is_idle(self, waiver: Waiver) -> bool:
        """Whether a waiver is for a model's rule that was not asked for, and so cannot be used."""
        from nexus_validate.checks.rules.cge import CURES

        return self.purpose is None and waiver.rule in CURES


def _filled(value: str | list[str]) -> str | list[str]:
    if not (value.strip() if isinstance(value, str) else value):
        raise ValueError("is missing.")
    return value


_Selector = Annotated[
    str | list[str], AfterValidator(_filled), Field(description="text in quotes, or a list of such")
]


class _Keys(BaseModel):
    """The keys of a file that become `CheckSettings`, under the same names."""

    model_config = STRICT_TABLE

    standard: str | None = None
    tolerance: int | float | str | None = Field(
        None, description='a number, or text such as "0.1%"'
    )
    strict: bool | None = None
    submitted: bool | None = None
    allow: list[Annotated[str, one_of(_ALLOWANCES)]] | None = None
    purpose: Annotated[str, one_of(PURPOSES)] | None = None
    least_level: Annotated[str, one_of(LEVELS)] | None = None
    severities: dict[str, Annotated[str, one_of(_SEVERITIES)]] = {}
    controls: str | None = None
    kinds: str | None = None
    sheet: str | None = None
    range: str | None = None
    symbol: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    year: int | None = None


class _Override(_Keys):
    files: _Selector


class _Waiver(BaseModel):
    model_config = STRICT_TABLE

    rule: str
    rows: _Selector = "*"
    columns: _Selector = "*"
    reason: Annotated[str, AfterValidator(_filled)]
    files: Texts = []


class _Top(_Keys):
    exclude: Texts = []
    overrides: list[_Override] = []
    waivers: list[_Waiver] = []


@dataclass(frozen=True, kw_only=True, eq=False)
class SettingsFile:
    """A settings file. Each of `overrides` and `waivers` comes with the globs of its files.

    It `is_partial` if only what makes a check stricter was taken from it.
    """

    path: Path | None = None
    common: CheckSettings = field(default_factory=CheckSettings)
    exclude: tuple[str, ...] = ()
    overrides: tuple[tuple[tuple[str, ...], Mapping[str, Any]], ...] = ()
    waivers: tuple[tuple[tuple[str, ...], Waiver], ...] = ()
    is_partial: bool = False

    def of(self, table: Path | None) -> CheckSettings:
        """Return the settings for one file or package. A later override beats an earlier one."""
        settings = self.common
        for globs, values in self.overrides:
            if self._names(globs, table):
                severities = {**settings.severities, **values.get("severities", {})}
                settings = replace(settings, **{**values, "severities": severities})
        waivers = (w for globs, w in self.waivers if not globs or self._names(globs, table))
        return replace(settings, waivers=tuple(waivers))

    def excludes(self, path: Path) -> bool:
        """Whether `exclude` names a file or folder."""
        return self._names(self.exclude, path)

    def _names(self, globs: Iterable[str], path: Path | None) -> bool:
        """A glob with a slash starts at the settings' folder. One without fits any one name."""
        if path is None:
            return False
        whole, home = absolute(path), absolute(self.path).parent if self.path else Path.cwd()
        inside = whole.relative_to(home) if whole.is_relative_to(home) else Path(whole.name)
        parts = [PurePosixPath(*inside.parts[: n + 1]) for n in range(len(inside.parts))]
        return any(
            fnmatchcase(str(part), str(PurePosixPath(glob)))
            or fnmatchcase(part.name, glob.rstrip("/"))
            for glob in globs
            for part in parts
        )


def absolute(path: Path) -> Path:
    """Return a whole path with its links: a link is governed by the folder that it stands in."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def find_settings(table: Path) -> Path | None:
    """Return the settings file nearest above a table, or else above the working folder.

    The search stops at the root of a git repository.
    """
    for start in (absolute(table), Path.cwd()):
        for folder in (start, *start.parents):
            if file := settings_in(folder):
                return file
            if os.path.exists(folder / ".git"):  # noqa: PTH110
                break
    return None


def settings_in(folder: Path) -> Path | None:
    """Return a folder's own settings file, if it has one."""
    if os.path.isfile(folder / SETTINGS_FILE):  # noqa: PTH113
        return folder / SETTINGS_FILE
    return folder / "pyproject.toml" if _has_our_table(folder / "pyproject.toml") else None


def _has_our_table(pyproject: Path) -> bool:
    try:
        # Another project's file is none of our business, even if it is broken.
        return b"nexus-validate" in pyproject.read_bytes() and _section(pyproject) is not None
    except OSError:
        return False


def read_settings(given: str | Path | Mapping[str, Any] | None) -> SettingsFile:
    """Read a settings file or a dict, refusing any key, rule or value that it cannot act on."""
    if given is None:
        return SettingsFile()
    path = None if isinstance(given, Mapping) else Path(given)
    home = path.parent if path else Path()
    file = TomlFile(dict(given)) if isinstance(given, Mapping) else _section(Path(given))
    if file is None:
        raise InputError(f"{path} has no table [tool.nexus-validate].")
    top = validated(file, _Top)
    return SettingsFile(
        path=path,
        common=CheckSettings(**_values(top, file, home)),
        exclude=tuple(top.exclude),
        overrides=tuple(
            (
                (override.files,) if isinstance(override.files, str) else tuple(override.files),
                _values(override, file, home, "overrides", number),
            )
            for number, override in enumerate(top.overrides)
        ),
        waivers=tuple(
            (tuple(waiver.files), _waiver(waiver, file, number))
            for number, waiver in enumerate(top.waivers)
        ),
    )


def _section(path: Path) -> TomlFile | None:
    file = read_toml(path)
    tool = file.values.get("tool")
    if isinstance(tool, dict) and "nexus-validate" in tool:
        return file.within("tool", "nexus-validate")
    return None if path.name == "pyproject.toml" else file


def _values(given: _Keys, file: TomlFile, home: Path, *table: str | int) -> dict[str, Any]:
    """Return the fields of `CheckSettings` that one table of the file gives."""
    values = {name: getattr(given, name) for name in _Keys.model_fields}
    for key in ("controls", "kinds"):
        values[key] = home / values[key] if values[key] else None
    if (name := given.standard) is not None:
        own = name not in standard_names() and os.path.isdir(home / name)  # noqa: PTH112
        with file.at(*table, "standard"):
            values["standard"] = load_standard(home / name if own else name).reference
    if given.tolerance is not None:
        with file.at(*table, "tolerance"):
            values["tolerance"] = Tolerance.parse(given.tolerance)
    for rule in given.severities:
        with file.at(*table, "severities", rule):
            _check_waivable(rule)
    return {name: value for name, value in values.items() if value is not None}


def _waiver(given: _Waiver, file: TomlFile, number: int) -> Waiver:
    with file.at("waivers", number, "rule"):
        _check_waivable(given.rule)
    rows, columns = (
        terms if isinstance(terms, str) else selector_text(terms)
        for terms in (given.rows, given.columns)
    )
    return Waiver(rule=given.rule, reason=given.reason, rows=rows, columns=columns)


def _check_waivable(rule: str) -> None:
    if not rule_named(rule).waivable:
        raise InputError(f"the rule {rule} cannot be waived or softened.")
