"""Reads the files of a standard's folder, and says clearly what is wrong with them."""

from __future__ import annotations

import csv
import io
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from nexus_validate.model.accounts import KINDS
from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.toml_file import TomlFile, read_text, read_toml

# Every file that a standard can have. A package carries these, and no others.
FILES = ("standard.toml", "entries.toml", "sources.toml", "accounts.csv", "sectors.csv")

_COLUMNS = {
    "accounts.csv": ("code", "label", "kind", "use", "sector", "group", "merges"),
    "sectors.csv": ("code", "label", "group", "merges"),
}
_WORDS = {"kind": KINDS, "use": ("required", "optional", "accepted")}


@dataclass(frozen=True)
class Declaration:
    """What a folder declares, with its `accounts` and `sectors` tables, and where it does so."""

    folder: Path
    values: dict[str, Any] = field(default_factory=dict)
    files: list[TomlFile] = field(default_factory=list)

    def place(self, key: str, **item: object) -> str:
        """Return the file and line of a key, or of the last of its tables that holds `item`."""
        for file in reversed(self.files):
            if key in file.values and not item:
                return file.place(key, table="")
            for number, table in reversed(list(enumerate(file.values.get(key, ())))):
                if item.items() <= table.items():
                    return file.place(key, number, table="")
        return str(self.folder)


def declaration(folder: Path, *, trusted: bool = False) -> Declaration:
    """Read a standard's folder.

    The keys of a shipped standard are `trusted`: the tests check them, so that no command waits.
    """
    found = Declaration(folder, {"accounts": [], "sectors": []})
    for path in (folder / name for name in FILES if (folder / name).exists()):
        if not path.is_file():
            raise InputError(f"{path} is not a file.")
        if path.name in _COLUMNS:
            found.values[path.stem] = _lines(path)
            continue
        file = read_toml(path)
        if not trusted:
            _check_keys(file)
        found.files.append(file)
        for key, value in file.values.items():
            if key in found.values and key not in ("entries", "sources"):
                raise InputError(f"{file.place(key)}: '{key}' is already set in another file.")
            found.values[key] = found.values[key] + value if key in found.values else value
    return found


def _check_keys(file: TomlFile) -> None:
    from nexus_validate.model.toml_settings import validated
    from nexus_validate.standards.declared_keys import DeclaredKeys

    validated(file, DeclaredKeys)


def _one_of(value: object, words: Collection[str], place: str) -> None:
    if not isinstance(value, str) or value not in words:
        hint = did_you_mean(str(value), words) or f" It can be {listing(words, 40)}."
        raise InputError(f"{place} cannot be '{value}'.{hint}")


def _lines(path: Path) -> list[dict[str, str]]:
    text, columns = read_text(path), _COLUMNS[path.name]
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    try:
        header, *rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)) or [[]]
    except csv.Error as error:
        raise InputError(f"{path} cannot be read as CSV: {error}.") from error
    header = [name.strip().casefold() for name in header]
    if "code" not in header:
        raise InputError(f"{path}, line 1: no column is headed code. Use {listing(columns)}.")
    for name in filter(None, header):
        _one_of(name, columns, f"{path}, line 1: a heading")
    lines: dict[str, dict[str, str]] = {}
    for number, row in enumerate(rows, 2):
        line = {name: cell.strip() for name, cell in zip(header, row, strict=False) if cell.strip()}
        place = f"{path}, line {number}"
        if any(cell.strip() for cell in row[len(header) :]):
            raise InputError(f"{place} has more fields than line 1. Quote a label with a comma.")
        if line and "code" not in line:
            raise InputError(f"{place} has no code.")
        for name in line.keys() & _WORDS.keys():
            _one_of(line[name], _WORDS[name], f"{place}: the {name}")
        if line and lines.setdefault(line["code"].casefold(), line) is not line:
            raise InputError(f"{place} repeats the code {line['code']}.")
    return list(lines.values())
