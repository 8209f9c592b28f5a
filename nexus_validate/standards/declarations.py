"""Reads the files of a standard's folder, and says clearly what is wrong with them."""

from __future__ import annotations

import csv
import io
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, get_args, get_type_hints

from nexus_validate.model.accounts import KINDS
from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.lineage import Source
from nexus_validate.standards.standard import NEGATIVES

# Every file that a standard can have. A package carries these, and no others.
FILES = ("standard.toml", "entries.toml", "sources.toml", "accounts.csv", "sectors.csv")

SOURCE_KINDS: tuple[str, ...] = get_args(get_type_hints(Source)["kind"])

_LARGEST = 20_000_000

# The shape of a declaration. A type is itself, a set holds the allowed words, a list holds the
# shape of its items, a tuple holds alternatives, and a dict holds keys: `!` marks a required one,
# and `*` stands for any.
_TEXTS = [str]
_BLOCK = {
    "rows": str,
    "columns": str,
    "negative": set(NEGATIVES),
    "sources": (_TEXTS, {"*": _TEXTS}),
    "codes": {"*": _TEXTS},
}
_SOURCE = {
    **dict.fromkeys(("id!", "title!", "producer", "url", "doi", "citation", "note"), str),
    "kind": set(SOURCE_KINDS),
    "year": int,
    "classification": str,
}
_PATTERN = {
    "codes": _TEXTS,
    "labels": _TEXTS,
    "side": {"rows", "columns", "both"},
    "kind": set(KINDS),
    "known": bool,
}
_STANDARD = {
    **dict.fromkeys(("name", "title", "description", "citation"), str),
    **dict.fromkeys(("own_accounts", "all_optional", "variants"), bool),
    "kind": {"sam", "io"},
    "extends": (str, _TEXTS),
    "required": _TEXTS,
    "suffixes": {"*": str},
    "sector_accounts": [{"prefix!": str, "kind!": set(KINDS), "label": str}],
    "patterns": [_PATTERN],
    "entries": [{"number!": int, "name": str, "method": str, "blocks": [_BLOCK], **_BLOCK}],
    "drop_entries": [int],
    "sources": [_SOURCE],
    "choices": [{"place!": str, "problem!": str, "choice!": str}],
    "detect": {"rank!": int, "listed": float},
}
_COLUMNS = {
    "accounts.csv": ("code", "label", "kind", "use", "sector", "group", "merges"),
    "sectors.csv": ("code", "label", "group", "merges"),
}
_WORDS = {"kind": KINDS, "use": ("required", "optional", "accepted")}
_NAMES = {str: "text in quotes", int: "a whole number", float: "a number", bool: "true or false"}


def declaration(folder: Path) -> dict[str, Any]:
    """Return what a folder's TOML files declare, with its `accounts` and `sectors` tables."""
    declared: dict[str, Any] = {}
    for name in FILES:
        path = folder / name
        if name in _COLUMNS:
            declared[path.stem] = _lines(path) if path.exists() else []
        elif path.exists():
            for key, value in _settings(path).items():
                if key in declared and key not in ("entries", "sources"):
                    raise InputError(f"{path}: '{key}' is already set in another file.")
                declared[key] = declared[key] + value if key in declared else value
    return declared


def _text(path: Path) -> str:
    try:
        if not path.is_file() or path.stat().st_size > _LARGEST:
            raise InputError(f"{path} is not a file of under {_LARGEST // 10**6} MB.")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    try:
        return content.decode(
            "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        )
    except UnicodeDecodeError:
        # What Excel writes on Windows when asked for plain CSV.
        return content.decode("cp1252", errors="replace")


def _settings(path: Path) -> dict[str, Any]:
    try:
        settings = tomllib.loads(_text(path))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from error
    _conform(settings, _STANDARD, str(path))
    return settings


def _conform(value: object, shape: Any, place: str) -> None:
    if isinstance(shape, tuple):
        shape = next((one for one in shape if isinstance(value, type(one))), shape[0])
    if isinstance(shape, dict):
        if not isinstance(value, dict):
            raise InputError(f"{place} must be a table of keys and values.")
        _conform_keys(value, shape, place)
    elif isinstance(shape, list):
        if not isinstance(value, list):
            raise InputError(f"{place} must be a list, in square brackets.")
        for number, item in enumerate(value, 1):
            _conform(item, shape[0], f"{place}, item {number}")
    elif isinstance(shape, set):
        _one_of(value, sorted(shape), place)
    elif type(value) is not shape and (shape, type(value)) != (float, int):
        raise InputError(f"{place} must be {_NAMES[shape]}, not {value!r}.")


def _conform_keys(value: Mapping[str, object], shape: Mapping[str, Any], place: str) -> None:
    shapes = {key.rstrip("!"): inner for key, inner in shape.items()}
    for key, item in value.items():
        if key not in shapes and "*" not in shapes:
            hint = did_you_mean(key, shapes) or f" The keys are {listing(shapes, 20)}."
            raise InputError(f"{place}: '{key}' is not a key here.{hint}")
        _conform(item, shapes.get(key, shapes.get("*")), f"{place}: {key}")
    for key in shape:
        if key.endswith("!") and key[:-1] not in value:
            raise InputError(f"{place} lacks '{key[:-1]}'.")


def _one_of(value: object, words: Collection[str], place: str) -> None:
    if not isinstance(value, str) or value not in words:
        hint = did_you_mean(str(value), words) or f" It can be {listing(words, 40)}."
        raise InputError(f"{place} cannot be '{value}'.{hint}")


def _lines(path: Path) -> list[dict[str, str]]:
    text, columns = _text(path), _COLUMNS[path.name]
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
