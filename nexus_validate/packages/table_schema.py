"""Validates a table by a pandera schema that is made from its Table Schema."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
import pandas as pd

from nexus_validate.model.errors import InputError, did_you_mean, listing

if TYPE_CHECKING:
    import pandera.pandas as pa

Schema = Mapping[str, Any]

NUMERIC = ("number", "integer")
_TRUTH = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}
# What Excel makes of true and false in French, Spanish, Portuguese and German.
_TRUTH |= dict.fromkeys(("vrai", "verdadero", "verdadeiro", "wahr"), True)
_TRUTH |= dict.fromkeys(("faux", "falso", "falsch"), False)

# For each constraint: which values meet it, and what is said of one that does not.
_CONSTRAINTS: dict[str, tuple[Callable[[Any, Any], Any], str]] = {
    "finite": (lambda v, _: v.abs() != np.inf, "is not a finite number."),
    "whole": (lambda v, _: ~((v != np.floor(v)) | (v.abs() > 2**53)), "must be a whole number."),
    "minimum": (lambda v, least: v >= least, "cannot be below {asked}."),
    "maximum": (lambda v, most: v <= most, "is {given}, above the maximum of {asked}."),
    "exclusiveMinimum": (lambda v, least: v > least, "must be above {asked}."),
    "exclusiveMaximum": (lambda v, most: v < most, "must be below {asked}."),
    "minLength": (lambda v, least: v.map(len) >= least, "has fewer than {asked} characters."),
    "maxLength": (lambda v, most: v.map(len) <= most, "has more than {asked} characters."),
    "pattern": (
        lambda v, form: v.map(lambda text: bool(re.fullmatch(form, str(text)))),
        "'{given}' does not match the pattern {asked}.",
    ),
    "enum": (lambda v, words: v.isin(words), "cannot be '{given}'.{hint}"),
    "truth": (lambda v, _: v.isin(list(_TRUTH)), "cannot be '{given}'. It can be true or false."),
    "unique": (lambda v, _: ~v.duplicated(), "'{given}' appears twice, but must be unique."),
}


@dataclass(frozen=True, eq=False)
class Fault:
    """The lines of a table that break one constraint, and what is wrong with the first."""

    wrong: pd.Series[bool]
    cause: str

    def at(self, file: str | Path) -> str:
        """Word the fault, with its file and its first line."""
        more = f" {self.wrong.sum():,} lines have this fault." if self.wrong.sum() > 1 else ""
        return f"{file}, line {self.wrong.idxmax()}: {self.cause}{more}"


def refuse_line(file: str | Path, wrong: pd.Series[bool], cause: str) -> NoReturn:
    """Refuse a table at the first of its wrong lines."""
    raise InputError(Fault(wrong, cause).at(file))


def checked(frame: pd.DataFrame, schema: Schema, file: str) -> pd.DataFrame:
    """Return a table of text and floats, indexed by line, in the types of its schema.

    Its first fault is refused. Words from a fixed list may be in any case.
    """
    frame, fields = frame.copy(deep=False), []
    implied = {"number": ["finite"], "integer": ["finite", "whole"], "boolean": ["truth"]}
    for field in (field for field in schema["fields"] if field["name"] in frame):
        constraints = dict.fromkeys(implied.get(field.get("type"), []), True)
        constraints |= field.get("constraints", {})
        if constraints.keys() & {"enum", "truth"}:
            frame[field["name"]] = frame[field["name"]].str.strip().str.casefold()
        fields.append({**field, "constraints": constraints})
    for fault in table_faults(frame, {**schema, "fields": fields}):
        raise InputError(fault.at(file))
    for field in fields:
        column = frame[name := field["name"]]
        if field.get("type") == "boolean":
            frame[name] = column.map(_TRUTH).astype("boolean" if (column == "").any() else bool)
        elif field.get("type") == "integer":
            frame[name] = column.astype("Int64" if column.isna().any() else "int64")
    return frame


def table_faults(
    frame: pd.DataFrame, schema: Schema, referenced: Mapping[str, pd.DataFrame] | None = None
) -> Iterator[Fault]:
    """Yield a typed table's faults. Foreign keys are checked in the `referenced` tables."""
    from pandera.errors import SchemaErrorReason, SchemaErrors

    if frame.empty:
        return
    validator, causes = _pandera_schema(schema, referenced or {})
    try:
        with validation_on():
            validator.validate(frame, lazy=True, inplace=True)
    except SchemaErrors as errors:
        for error in errors.schema_errors:
            if error.reason_code == SchemaErrorReason.CHECK_ERROR:
                raise InputError(
                    f"The constraint {error.check.name} cannot be applied."
                ) from errors
            wrong = ~error.check_output.astype(bool)
            yield Fault(wrong, causes[error.check_index](frame, wrong.idxmax()))


def validation_on() -> AbstractContextManager[None]:
    """Overrule the environment variables with which pandera can be told to pass anything."""
    from pandera.config import ValidationDepth, config_context

    return config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA)


@dataclass(frozen=True)
class _Test:
    name: str
    holds: Callable[[pd.DataFrame], pd.Series[bool]]
    cause: Callable[[pd.DataFrame, Any], str]


def _pandera_schema(
    schema: Schema, referenced: Mapping[str, pd.DataFrame]
) -> tuple[pa.DataFrameSchema, list[Callable[[pd.DataFrame, Any], str]]]:
    """Return the schema, and the wording of each of its checks."""
    import pandera.pandas as pa

    tests = [
        _of_column(field["name"], constraint, asked)
        for field in schema["fields"]
        for constraint, asked in field.get("constraints", {}).items()
        if (constraint in _CONSTRAINTS or constraint == "required") and asked is not False
    ]
    keys = [schema.get("primaryKey"), *schema.get("uniqueKeys", [])]
    tests += [_of_key(list(key)) for key in keys if key]
    tests += [
        _of_link(link["fields"], link["reference"], referenced[name])
        for link in schema.get("foreignKeys", [])
        if (name := link["reference"].get("resource", "")) in referenced
    ]
    # pandera words every failure case that it keeps. The full answer is in `check_output`.
    checks = [pa.Check(t.holds, name=t.name, ignore_na=False, n_failure_cases=1) for t in tests]
    return pa.DataFrameSchema(checks=checks), [test.cause for test in tests]


def _filled(column: pd.Series[Any]) -> pd.Series[bool]:
    return column.notna() if column.dtype.kind == "f" else column.notna() & column.ne("")


def _of_column(name: str, constraint: str, asked: Any) -> _Test:
    title = f"{constraint} of {name}"
    if constraint == "required":
        missing = f"the {name} {'are' if name.endswith('s') else 'is'} missing."
        return _Test(title, lambda frame: _filled(frame[name]), lambda frame, line: missing)
    meets, words = _CONSTRAINTS[constraint]

    def holds(frame: pd.DataFrame) -> pd.Series[bool]:
        filled = _filled(frame[name]).to_numpy()
        result = np.ones(len(frame), dtype=bool)
        result[filled] = meets(frame[name] if filled.all() else frame[name][filled], asked)
        return pd.Series(result, frame.index, dtype=bool)

    def cause(frame: pd.DataFrame, line: Any) -> str:
        given, hint = frame.loc[line, name], ""
        if constraint == "enum":
            allowed = [str(word) for word in asked]
            hint = did_you_mean(str(given), allowed) or f" It can be {listing(allowed)}."
        return f"the {name} {words.format(given=given, asked=asked, hint=hint)}"

    return _Test(title, holds, cause)


def _named(frame: pd.DataFrame, line: Any, key: list[str]) -> str:
    return ", ".join(f"{name} {frame.loc[line, name]}" for name in key)


def _of_key(key: list[str]) -> _Test:
    def cause(frame: pd.DataFrame, line: Any) -> str:
        first = (frame[key] == frame.loc[line, key]).all(axis=1).idxmax()
        return f"{_named(frame, line, key)} is on line {first} already. It is a primary key."

    return _Test(f"key {listing(key)}", lambda frame: ~frame.duplicated(key), cause)


def _of_link(key: list[str], reference: Schema, other: pd.DataFrame) -> _Test:
    def holds(frame: pd.DataFrame) -> pd.Series[bool]:
        known = pd.MultiIndex.from_frame(other[reference["fields"]])
        return frame[key].isna().all(axis=1) | pd.MultiIndex.from_frame(frame[key]).isin(known)

    table = reference.get("resource") or "this table"
    return _Test(
        f"foreign key {listing(key)}",
        holds,
        lambda frame, line: f"{_named(frame, line, key)} is a foreign key, but is not in {table}.",
    )
