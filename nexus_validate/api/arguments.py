"""Whether an argument fits its annotation, and the words for what it should have been."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

import numpy as np
import pandas as pd

from nexus_validate.model.accounts import code_text
from nexus_validate.model.errors import InputError, did_you_mean
from nexus_validate.model.sam import WithSAM

_WORDS: dict[Any, str] = {
    str: "text",
    bool: "True or False",
    int: "a whole number",
    float: "a number",
    Path: "a path",
    os.PathLike: "a path",
    Mapping: "a dict",
    Callable: "a function",
}
_LONGEST = 40


def plain(value: object, annotation: Any) -> object:
    """Return a path as a Path, and a Series as a dict where that is wanted, with codes as text."""
    if isinstance(value, os.PathLike):
        return Path(value)
    sides = _sides(annotation)
    wanted = [get_args(side) for side in sides if get_origin(side) is Mapping]
    if isinstance(value, pd.Series) and wanted and pd.Series not in sides:
        if value.index.has_duplicates:
            raise InputError(f"The Series gives {value.index[value.index.duplicated()][0]} twice.")
        value = value.to_dict()
    by_code = isinstance(value, Mapping) and any(inner[0] is str for inner in wanted)
    if isinstance(value, Mapping) and by_code and not all(isinstance(key, str) for key in value):
        return {code_text(key): item for key, item in value.items()}
    return value


def fault(value: object, annotation: Any) -> str | None:
    """Return the end of the sentence `x must be ...`, or None if the value fits."""
    if _fits(value, annotation):
        return _flaw(value)
    sides = _sides(annotation)
    words = [word for side in sides for word in _words(side)]
    if "a path" in words:
        words = [word for word in words if word != "text"]
    *first, last = dict.fromkeys(words)
    choices = [c for side in sides if get_origin(side) is Literal for c in get_args(side)]
    hint = did_you_mean(value, map(str, choices)) if isinstance(value, str) else ""
    return f"{', '.join(first)}{' or ' * bool(first)}{last}, not {_described(value)}.{hint}"


def _flaw(value: object) -> str | None:
    if isinstance(value, str | Path) and "\0" in str(value):
        return "free of the character \\0. In a path, write / and not \\."
    if isinstance(value, pd.DataFrame) and value.columns.has_duplicates:
        twice = value.columns[value.columns.duplicated()][0]
        return f"a table with one column of each name, but {twice!r} is repeated."
    return None


def _sides(annotation: Any) -> list[Any]:
    union = get_origin(annotation) in (Union, UnionType)
    return list(get_args(annotation)) if union else [annotation]


def _fits(value: object, annotation: Any) -> bool:
    return any(_is(value, side) for side in _sides(annotation))


def _is(value: Any, annotation: Any) -> bool:
    kind, inner = get_origin(annotation) or annotation, get_args(annotation)
    truth = isinstance(value, bool | np.bool_)
    if kind is Any:
        return True
    if kind is Literal:
        return isinstance(value, str) and value in inner
    if kind is bool:
        return truth or (isinstance(value, Integral) and value in (0, 1))
    if kind in (int, float):
        return not truth and isinstance(value, Integral if kind is int else Real)
    if kind is Mapping:
        return isinstance(value, Mapping | pd.Series) and (
            not inner or all(_is_item(item, inner[1]) for _, item in value.items())
        )
    if _is_list(kind):
        return _holds(value, kind, inner)
    return isinstance(value, kind)


def _is_list(kind: Any) -> bool:
    return kind is tuple or (kind.__module__ == "collections.abc" and issubclass(kind, Iterable))


def _holds(value: Any, kind: Any, inner: tuple[Any, ...]) -> bool:
    if isinstance(value, str | bytes | pd.DataFrame | Mapping) or not isinstance(value, Iterable):
        return False
    # Looking into an iterator would use it up.
    if not hasattr(value, "__len__") or not inner:
        return True
    items = list(value)
    if kind is tuple and Ellipsis not in inner and len(items) != len(inner):
        return False
    return all(_is_item(item, inner[0]) for item in items)


def _is_item(item: object, annotation: Any) -> bool:
    # Codes are often numbers, as ISIC's are.
    return _fits(item, annotation) or (annotation is str and isinstance(item, Integral))


def _words(annotation: Any) -> list[str]:
    kind, inner = get_origin(annotation) or annotation, get_args(annotation)
    # Whoever has a result that holds a SAM has a SAM.
    if kind in (NoneType, WithSAM):
        return []
    if kind is Literal:
        return [repr(choice) for choice in inner]
    if kind is tuple and len(inner) == 2 and Ellipsis not in inner:
        return ["a pair"]
    if kind is Mapping and inner and inner[1] is not Any:
        each = dict.fromkeys(word for side in _sides(inner[1]) for word in _words(side))
        return [f"a dict (each value {' or '.join(each)})"]
    if kind in _WORDS:
        return [_WORDS[kind]]
    if _is_list(kind):
        return ["a list of whole numbers" if inner[:1] == (int,) else "a list of such"]
    return [f"{'an' if kind.__name__[0] in 'AEIOU' else 'a'} {kind.__name__}"]


def _described(value: object) -> str:
    text = repr(value) if isinstance(value, str | Real | list | tuple | dict | None) else ""
    if text and len(text) <= _LONGEST and "\n" not in text:
        return text
    return "a path" if isinstance(value, os.PathLike) else f"this {type(value).__name__}"
