"""A repository's settings for `check`: finding the file, reading it, and applying it to a path."""

from __future__ import annotations

import os
import tomllib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar

from nexus_validate.checks.engine.tolerance import Tolerance
from nexus_validate.checks.registry import rule_named
from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.findings import Waiver
from nexus_validate.model.lineage import LEVELS
from nexus_validate.model.selectors import selector_text
from nexus_validate.standards.loading import load_standard, standard_names

SETTINGS_FILE = "nexus-validate.toml"
PURPOSES = ("cge",)
_SEVERITIES = ("error", "warning", "note", "off")
_T = TypeVar("_T")


@dataclass(frozen=True, kw_only=True)
class CheckSettings:
    """How one table is read and judged."""

    standard: str | None = None
    tolerance: Tolerance | None = None
    strict: bool = False
    purpose: str | None = None
    least_level: str | None = None
    severities: Mapping[str, str] = field(default_factory=dict)
    waivers: tuple[Waiver, ...] = ()
    controls: Path | None = None
    kinds: Path | Mapping[str, str] | None = None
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


_KEYS = tuple(f.name.replace("_", "-") for f in fields(CheckSettings) if f.name != "waivers")


@dataclass(frozen=True, kw_only=True, eq=False)
class SettingsFile:
    """A settings file. Each of `overrides` and `waivers` comes with the globs of its files."""

    path: Path | None = None
    common: CheckSettings = field(default_factory=CheckSettings)
    exclude: tuple[str, ...] = ()
    overrides: tuple[tuple[tuple[str, ...], Mapping[str, Any]], ...] = ()
    waivers: tuple[tuple[tuple[str, ...], Waiver], ...] = ()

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
        if path is None or self.path is None:
            return False
        whole, home = _absolute(path), _absolute(self.path).parent
        inside = whole.relative_to(home) if whole.is_relative_to(home) else Path(whole.name)
        parts = [PurePosixPath(*inside.parts[: n + 1]) for n in range(len(inside.parts))]
        return any(
            fnmatchcase(str(part), str(PurePosixPath(glob)))
            or fnmatchcase(part.name, glob.rstrip("/"))
            for glob in globs
            for part in parts
        )


def _absolute(path: Path) -> Path:
    # Not `resolve`: a link is governed by the folder that it stands in.
    return Path(os.path.abspath(path))  # noqa: PTH100


def find_settings(table: Path) -> Path | None:
    """Return the settings file nearest above a table, or else above the working folder.

    The search stops at the root of a git repository.
    """
    for start in (_absolute(table), Path.cwd()):
        for folder in (start, *start.parents):
            if os.path.isfile(folder / SETTINGS_FILE):  # noqa: PTH113
                return folder / SETTINGS_FILE
            if _has_our_table(folder / "pyproject.toml"):
                return folder / "pyproject.toml"
            if os.path.exists(folder / ".git"):  # noqa: PTH110
                break
    return None


def _has_our_table(pyproject: Path) -> bool:
    try:
        # Another project's file is none of our business, even if it is broken.
        return b"nexus-validate" in pyproject.read_bytes() and _section(pyproject) is not None
    except OSError:
        return False


def read_settings(path: Path | None) -> SettingsFile:
    """Read a settings file, refusing any key, rule or value that it cannot act on."""
    if path is None:
        return SettingsFile()
    given = _section(path)
    if given is None:
        raise InputError(f"{path} has no table [tool.nexus-validate].")
    top = _Section(given, path, "", (*_KEYS, "exclude", "overrides", "waivers"))
    return SettingsFile(
        path=path,
        common=CheckSettings(**top.values()),
        exclude=top.texts("exclude"),
        overrides=tuple(
            (override.texts("files", required=True), override.values())
            for override in top.sections("overrides", ("files", *_KEYS))
        ),
        waivers=tuple(
            (waiver.texts("files"), waiver.waiver())
            for waiver in top.sections("waivers", ("rule", "rows", "columns", "reason", "files"))
        ),
    )


def _section(path: Path) -> Any:
    try:
        document = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"The settings {path} cannot be read: {error.strerror}.") from error
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from error
    tool = document.get("tool")
    if isinstance(tool, dict) and "nexus-validate" in tool:
        return tool["nexus-validate"]
    return None if path.name == "pyproject.toml" else document


class _Section:
    """One table of a settings file, whose errors say where they are."""

    def __init__(self, given: Any, path: Path, name: str, keys: tuple[str, ...]) -> None:
        self._given, self._path, self._where = given, path, f"{path}{name}"
        if not isinstance(given, dict):
            raise self._error("expected a table of settings.")
        for key in given.keys() - keys:
            hint = did_you_mean(key, keys) or f" The keys here are {listing(keys, len(keys))}."
            raise self._error(f"'{key}' is not a setting.{hint}")

    def _error(self, message: str) -> InputError:
        return InputError(f"{self._where}: {message}")

    def _get(self, key: str, types: tuple[type, ...], wanted: str, required: bool = False) -> Any:
        value = self._given.get(key)
        if required and not (value.strip() if isinstance(value, str) else value):
            raise self._error(f"'{key}' is missing.")
        if value is not None and type(value) not in types:
            raise self._error(f"'{key}' must be {wanted}.")
        return value

    def text(self, key: str, required: bool = False) -> str | None:
        text: str | None = self._get(key, (str,), "text in quotes", required)
        return text

    def texts(self, key: str, required: bool = False) -> tuple[str, ...]:
        wanted = "text in quotes, or a list of such"
        value = self._get(key, (str, list), wanted, required)
        items = [value] if isinstance(value, str) else value
        if not all(isinstance(item, str) for item in items or ()):
            raise self._error(f"'{key}' must be {wanted}.")
        return tuple(items or ())

    def sections(self, key: str, keys: tuple[str, ...]) -> list[_Section]:
        tables = self._get(key, (list,), f"written as [[{key}]], with double brackets") or []
        return [
            _Section(table, self._path, f", {key[:-1]} {number}", keys)
            for number, table in enumerate(tables, 1)
        ]

    def values(self) -> dict[str, Any]:
        """Return the fields of `Settings` that are given here."""
        controls, home = self.text("controls"), self._path.parent
        values = {
            "standard": self._standard(),
            "tolerance": self._tolerance(),
            "strict": self._get("strict", (bool,), "true or false"),
            "purpose": self._choice("purpose", self.text("purpose"), PURPOSES),
            "least_level": self._choice("least-level", self.text("least-level"), LEVELS),
            "severities": self._severities(),
            "controls": home / controls if controls else None,
            "kinds": home / kinds if (kinds := self.text("kinds")) else None,
            "year": self._get("year", (int,), "a whole number"),
            **{key: self.text(key) for key in ("sheet", "range", "symbol", "decimal", "encoding")},
        }
        return {name: value for name, value in values.items() if value is not None}

    def waiver(self) -> Waiver:
        rows, columns = (self._selector(side) for side in ("rows", "columns"))
        rule = self._rule(str(self.text("rule", required=True)))
        return Waiver(rule=rule, reason=str(self.text("reason", True)), rows=rows, columns=columns)

    def _selector(self, side: str) -> str:
        if side not in self._given:
            return "*"
        terms = self.texts(side, required=True)
        return terms[0] if isinstance(self._given[side], str) else selector_text(terms)

    def _placed(self, convert: Callable[[Any], _T], given: Any) -> _T:
        try:
            return convert(given)
        except InputError as error:
            raise self._error(str(error)) from error

    def _standard(self) -> str | None:
        name = self.text("standard")
        if name is None:
            return None
        folder = self._path.parent / name
        own = name not in standard_names() and os.path.isdir(folder)  # noqa: PTH112
        return self._placed(load_standard, folder if own else name).reference

    def _tolerance(self) -> Tolerance | None:
        given = self._get("tolerance", (int, float, str), 'a number, or text such as "0.1%"')
        return None if given is None else self._placed(Tolerance.parse, given)

    def _severities(self) -> dict[str, str]:
        given = self._get("severities", (dict,), "a table of rule = severity") or {}
        return {
            self._rule(rule): self._choice(rule, severity, _SEVERITIES)
            for rule, severity in given.items()
        }

    def _choice(self, key: str, value: Any, choices: tuple[str, ...]) -> Any:
        if value is not None and value not in choices:
            raise self._error(f"'{key}' is '{value}', which is none of {listing(choices)}.")
        return value

    def _rule(self, name: str) -> str:
        if not self._placed(rule_named, name).waivable:
            raise self._error(f"the rule {name} cannot be waived or softened.")
        return name
