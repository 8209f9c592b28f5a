"""A TOML file that knows the line of each of its keys, so that every error can give it."""

from __future__ import annotations

import re
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from nexus_validate.model.errors import InputError

# The way to a value, such as ("cells", 0, "rows"). Items of a list count from 0.
Keys = tuple[str | int, ...]

_LARGEST = 20_000_000
_TOKEN = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|#[^\n]*'''
    r"""|[\[\]{}=,\n]|[^\[\]{}=,\n"'#]+""",
    re.DOTALL,
)


@dataclass(frozen=True)
class TomlFile:
    """What a file holds. Without a `path`, it is a dict of the same shape, given in Python."""

    values: Mapping[str, Any] = field(default_factory=dict)
    path: Path | None = None
    text: str = ""
    root: Keys = ()

    def within(self, *keys: str) -> TomlFile:
        """Return one of its tables, such as `[tool.nexus-validate]`, as if it were the file."""
        values: Any = self.values
        for key in keys:
            values = values[key]
        if not isinstance(values, dict):
            raise InputError(f"{self.place(*keys)}: '{keys[-1]}' must be a table of settings.")
        return TomlFile(values, self.path, self.text, (*self.root, *keys))

    def line(self, *keys: str | int) -> int | None:
        """Return the line of a key, or of the nearest table around it that the file has."""
        whole = (*self.root, *keys)
        known = (self._lines.get(whole[:n]) for n in range(len(whole), 0, -1))
        return next(filter(None, known), None)

    def table(self, *keys: str | int) -> str:
        """Name the table that the keys lead into, as in `[[cells]] number 2`."""
        names: list[str] = []
        value: Any = self.values
        for key, after in zip(keys, (*keys[1:], None), strict=False):
            try:
                value = value[key]
            except (LookupError, TypeError):
                break
            if isinstance(key, str) and isinstance(value, Mapping):
                names.append(key if names else f"[{key}]")
            elif isinstance(after, int) and isinstance(value[after], Mapping):
                names.append(f"{key if names else f'[[{key}]]'} number {after + 1}")
        return ", ".join(names)

    def place(self, *keys: str | int, table: str | None = None) -> str:
        """Return the file, the line and the table of a key, to begin a message with."""
        line = self.line(*keys)
        table = self.table(*keys) if table is None else table
        parts = (str(self.path or "Settings"), f"line {line}" if line else "", table)
        return ", ".join(filter(None, parts))

    @contextmanager
    def at(self, *keys: str | int) -> Iterator[None]:
        """Put the place of a key before any complaint about it."""
        try:
            yield
        except InputError as error:
            raise InputError(
                f"{self.place(*keys)}: {error.summary}",
                error.findings,
                advice=error.advice,
                details=error.details,
                stated=error.stated,
            ) from None

    @cached_property
    def _lines(self) -> dict[Keys, int]:
        return _KeyLines(self.text).lines


def read_toml(path: Path) -> TomlFile:
    """Read a TOML file. `model.toml_settings` checks what it holds."""
    text = read_text(path)
    try:
        return TomlFile(tomllib.loads(text), path, text)
    except (ValueError, RecursionError) as error:
        # Before Python 3.14, the parser gives the line only in its message.
        found = re.search(r"at line (\d+)", str(error))
        lines = text.rstrip().split("\n")
        line = int(found[1]) if found else len(lines)
        slash = line <= len(lines) and re.search(r'"[^"]*\\', lines[line - 1])
        hint = " Write a path with / and not with \\." if slash else ""
        raise InputError(f"{path}, line {line}: this is not valid TOML: {error}.{hint}") from None


def read_text(path: Path) -> str:
    """Return the text of a small file, in whichever encoding Notepad or Excel saved it."""
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    if len(content) > _LARGEST:
        raise InputError(f"{path} is not a file of under {_LARGEST // 10**6} MB.")
    try:
        text = content.decode(
            "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        )
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


class _KeyLines:
    """Finds the line of every key and list item in valid TOML. The parser keeps no places."""

    def __init__(self, text: str) -> None:
        self.lines: dict[Keys, int] = {}
        self._tokens = self._read(text)
        self._line = 1
        self._repeats: Counter[Keys] = Counter()
        table: Keys = ()
        for token in self._tokens:
            if token == "[":
                table = self._heading()
            elif token not in ("\n", "]"):
                self._pair(table, token)

    def _read(self, text: str) -> Iterator[str]:
        for token in _TOKEN.findall(text):
            if token[0] != "#" and (token == "\n" or token.strip()):
                yield token
            self._line += token.count("\n")

    def _names(self, first: str, end: str) -> list[str]:
        written = first + "".join(iter(self._tokens.__next__, end))
        names, nested = [], tomllib.loads(f"{written} = 0")
        while nested:
            ((name, nested),) = nested.items()
            names.append(name)
        return names

    def _heading(self) -> Keys:
        first = next(self._tokens)
        names = self._names("" if first == "[" else first, "]")
        keys: Keys = ()
        for number, name in enumerate(names, 1):
            keys = self._seen(*keys, name)
            if first == "[" and number == len(names):
                self._repeats[keys] += 1
            if self._repeats[keys]:
                keys = self._seen(*keys, self._repeats[keys] - 1)
        return keys

    def _pair(self, keys: Keys, first: str) -> None:
        for name in self._names(first, "="):
            keys = self._seen(*keys, name)
        self._value(keys, next(self._tokens))

    def _value(self, keys: Keys, first: str) -> None:
        count = 0
        end = {"[": "]", "{": "}"}.get(first)
        for token in iter(self._tokens.__next__, end) if end else ():
            if token in (",", "\n"):
                continue
            if first == "{":
                self._pair(keys, token)
            else:
                self._value(self._seen(*keys, count), token)
                count += 1

    def _seen(self, *keys: str | int) -> Keys:
        self.lines.setdefault(keys, self._line)
        return keys
