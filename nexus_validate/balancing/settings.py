"""The settings that all methods share, from a TOML file or a dict of the same shape."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, PrivateAttr, ValidationError

from nexus_validate.balancing.solver.problem import Method
from nexus_validate.model.errors import InputError, did_you_mean, listing

Keep = Literal["macro", "kippra"]
Points = Literal[3, 5, 7]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Error = Annotated[Number, Field(ge=0, le=1e6)]
Text = Annotated[str, Field(pattern=r"\S")]
Selector = str | list[str]
Block = tuple[Selector, Selector]


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)


class TotalSettings(_Table):
    """Accounts' totals: `values` for both sides, or `rows` and `columns` apart, or a `file`."""

    error: Error | None = None
    points: Points | None = None
    values: dict[str, Number] = {}
    rows: dict[str, Number] = {}
    columns: dict[str, Number] = {}
    file: Text | Path | None = None


class CellSettings(_Table):
    """How far the cells of a block may move. A later rule overrides the keys that it gives."""

    rows: Selector = "*"
    columns: Selector = "*"
    fixed: Annotated[bool, Field(strict=True)] | None = None
    reliability: Annotated[Number, Field(ge=1e-6, le=1e6)] | None = None
    error: Error | None = None
    points: Points | None = None
    form: Literal["value", "coefficient"] | None = Field(default=None, alias="as")


class SourceSettings(_Table):
    """Where a control's value was published."""

    title: Text
    id: Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9._-]*$")] | None = None
    producer: str | None = None
    kind: Literal["dataset", "publication", "survey", "assumption"] = "dataset"
    year: Annotated[int, Field(strict=True)] | None = None
    url: str | None = None
    doi: str | None = None
    citation: str | None = None
    note: str | None = None


class ControlSettings(_Table):
    """A named aggregate or a signed sum of blocks, and its target."""

    name: Text | None = None
    aggregate: Text | None = None
    add: list[Block] = []
    subtract: list[Block] = []
    value: Number | None = None
    error: Error = 0.0
    points: Points | None = None
    source: SourceSettings | Text | None = None
    place: str | None = None


class BalanceSettings(_Table):
    """A whole settings file."""

    method: Method | None = None
    keep: Keep | None = None
    decimals: Annotated[int, Field(strict=True, ge=-15, le=15)] | None = None
    totals: TotalSettings | None = None
    cells: list[CellSettings] = []
    controls: list[ControlSettings] = []
    _path: Path | None = PrivateAttr(default=None)

    @property
    def totals_file(self) -> Path | None:
        """The file of totals, whose name is relative to the settings file."""
        if self.totals is None or self.totals.file is None:
            return None
        return (self._path.parent if self._path else Path()) / self.totals.file

    @contextmanager
    def at(self, table: str, number: int | None = None) -> Iterator[None]:
        """Put the file and the table before any complaint about it. `number` counts from 0."""
        try:
            yield
        except InputError as error:
            where = _where(self._path, (table,) if number is None else (table, number))
            raise InputError(f"{where}: {error}", error.findings) from None

    def as_given(self) -> dict[str, Any]:
        """Return the settings as JSON, with no folder of this machine in them."""
        given = self.model_dump(mode="json", by_alias=True, exclude_defaults=True)
        if self.totals_file:
            given["totals"]["file"] = self.totals_file.name
        return given


GivenSettings = BalanceSettings | Mapping[str, Any] | str | Path | None

_KEYS: dict[str, type[_Table]] = {
    "totals": TotalSettings,
    "cells": CellSettings,
    "controls": ControlSettings,
    "source": SourceSettings,
}
_SELECTOR = 'a selector in quotes, such as "hhd-*", or a list of them'
_BLOCKS = 'a list of blocks, each [rows, columns], such as [["@factor", "@activity"]]'
_BY_CODE = "a table of code = number"
_WANTED = {
    "decimals": "a whole number from -15 to 15",
    "totals": "a table, headed [totals]",
    "cells": "a list of tables, each headed [[cells]] with double brackets",
    "controls": "a list of tables, each headed [[controls]] with double brackets",
    "error": "a relative standard error of 0 or more, such as 0.05",
    "reliability": "a number from 0.000001 to 1000000, where 1 is usual",
    "fixed": "true or false",
    "value": "a finite number, with no quotes and no commas",
    "year": "a whole number",
    "id": "in lower-case letters, digits and hyphens",
    "source": "a title in quotes, the id of a source, or a table with a title",
    "rows": _SELECTOR,
    "columns": _SELECTOR,
    "add": _BLOCKS,
    "subtract": _BLOCKS,
}
_CHOICES: dict[str, tuple[object, ...]] = {
    "method": get_args(Method),
    "keep": get_args(Keep),
    "points": get_args(Points),
    "as": ("value", "coefficient"),
    "kind": get_args(SourceSettings.model_fields["kind"].annotation),
}


def load_settings(given: GivenSettings = None, **options: Any) -> BalanceSettings:
    """Read settings, refusing any key or value that is not understood.

    `options` that are not None take the place of the settings' own.
    """
    if isinstance(given, str | Path):
        settings = _validated(_read_toml(Path(given)), Path(given))
    elif isinstance(given, Mapping) or given is None:
        settings = _validated(given or {}, None)
    elif isinstance(given, BalanceSettings):
        settings = given
    else:
        raise InputError("The settings must be the path of a TOML file, or a dict.")
    chosen = _validated({key: value for key, value in options.items() if value is not None}, None)
    return settings.model_copy(update=chosen.model_dump(exclude_unset=True))


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"The settings {path} cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise InputError(f"The settings {path} must be a TOML file, saved as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None


def _validated(given: Mapping[str, Any], path: Path | None) -> BalanceSettings:
    plain = _plain(given)
    try:
        settings = BalanceSettings.model_validate(plain)
    except ValidationError as error:
        faults = [_fault(plain, fault["loc"], fault["type"]) for fault in error.errors()]
        # A source that is a faulty table also fails as text, which tells the user nothing more.
        inner = {place for place, _ in faults}
        lines = [
            f"{_where(path, place)}: {text}"
            for place, text in faults
            if not (text.startswith("'source'") and (*place, "source") in inner)
        ]
        raise InputError("\n".join(dict.fromkeys(lines))) from None
    settings._path = path
    return settings


def _plain(value: Any) -> Any:
    """Turn the Series and NumPy numbers that Python users have to hand into dicts and floats."""
    if isinstance(value, pd.Series) and value.index.has_duplicates:
        raise InputError(f"The totals repeat {listing(value.index[value.index.duplicated()])}.")
    if isinstance(value, Mapping | pd.Series):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | pd.Index):
        return [_plain(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def _fault(given: Any, location: tuple[int | str, ...], kind: str) -> tuple[tuple[Any, ...], str]:
    """Return the table that holds a fault, and the fault in the user's terms."""
    place: list[int | str] = []
    model: type[_Table] = BalanceSettings
    parts = [part for part in location if part != SourceSettings.__name__]
    while len(parts) > 1 and parts[0] in _KEYS:
        depth = 2 if isinstance(parts[1], int) else 1
        inner = given[parts[0]] if depth == 1 else given[parts[0]][parts[1]]
        if len(parts) == depth or not isinstance(inner, dict) or "constrained" in str(parts[depth]):
            break
        given, model = inner, _KEYS[str(parts[0])]
        place, parts = place + parts[:depth], parts[depth:]
    key = str(parts[0])
    if kind == "extra_forbidden":
        return tuple(place), _unknown(key, model)
    if key not in given:
        return tuple(place), f"'{key}' is missing."
    if key in _CHOICES:
        choices = [str(choice) for choice in _CHOICES[key]]
        hint = did_you_mean(str(given[key]), choices) if key != "points" else ""
        return tuple(
            place
        ), f"'{key}' is {given[key]!r}, which is none of {listing(choices)}.{hint}"
    if model is TotalSettings and key in ("values", "rows", "columns"):
        code = f": {parts[1]} has no finite number" if len(parts) > 1 else ""
        return tuple(place), f"'{key}' must be {_BY_CODE}{code}."
    return tuple(place), f"'{key}' must be {_WANTED.get(key, 'text in quotes')}."


def _unknown(key: str, model: type[_Table]) -> str:
    keys = [field.alias or name for name, field in model.model_fields.items()]
    if model is not BalanceSettings and key in BalanceSettings.model_fields:
        return f"'{key}' belongs at the top of the file, before any table."
    hint = did_you_mean(key, keys) or f" The keys here are {listing(keys, len(keys))}."
    return f"'{key}' is not a setting.{hint}"


def _where(path: Path | None, place: tuple[Any, ...]) -> str:
    words = [str(path) if path else "Settings"]
    if len(place) > 1:
        words += [f"[[{place[0]}]] number {place[1] + 1}", *place[2:]]
    elif place:
        words.append(f"[{place[0]}]")
    return ", ".join(words)
