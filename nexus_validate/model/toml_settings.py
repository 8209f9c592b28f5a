"""Checks a TOML file against a pydantic model, and words each fault for the user.

A model says what a key must be by its type, or by the `description` of its field.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails, PydanticCustomError

from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.toml_file import Keys, TomlFile

_Model = TypeVar("_Model", bound=BaseModel)
_PLAIN = {int: "a whole number, without quotes", float: "a number", bool: "true or false"}

Texts = Annotated[
    list[str],
    BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
    Field(description="text in quotes, or a list of such"),
]

# For a table whose keys are written with hyphens. It is compiled only when a file needs it.
STRICT_TABLE = ConfigDict(
    extra="forbid",
    strict=True,
    frozen=True,
    defer_build=True,
    alias_generator=lambda name: name.replace("_", "-"),
)


def one_of(choices: Collection[str]) -> BeforeValidator:
    """Limit a text to words that are listed elsewhere, as `Literal` does for its own."""

    def chosen(value: object) -> object:
        if not isinstance(value, str) or value not in choices:
            raise PydanticCustomError("choice", "not a choice", {"choices": tuple(choices)})
        return value

    return BeforeValidator(chosen)


@dataclass(frozen=True)
class Fault:
    """What is wrong with one key, and the name of the table that holds it."""

    keys: Keys
    table: str
    message: str


class SettingsError(InputError):
    """The faults of a TOML file, one to a line."""

    def __init__(self, message: str, faults: Collection[Fault] = ()) -> None:
        super().__init__(message)
        self.faults = tuple(faults)


def validated(file: TomlFile, model: type[_Model]) -> _Model:
    """Return what a file holds as a model, or raise one error that places every fault."""
    try:
        return model.model_validate(file.values)
    except ValidationError as error:
        found = (_fault(file, model, details) for details in error.errors())
        faults = list(dict.fromkeys(filter(None, found)))
    lines = (f"{file.place(*f.keys, table=f.table)}: {f.message}" for f in faults)
    raise SettingsError("\n".join(dict.fromkeys(lines)), faults)


def _fault(file: TomlFile, top: type[BaseModel], error: ErrorDetails) -> Fault | None:
    """Go down to the table that holds a fault. Pydantic's path also names the sides of unions."""
    model, given, table, parts = top, file.values, (), list(error["loc"])
    keys: Keys = table
    while parts and (field := _fields(model).get(str(parts[0]))):
        inner = next(filter(_is_model, _types(field.annotation)), None)
        value, depth = given.get(str(parts[0])), 1
        if isinstance(value, list) and parts[1:] and isinstance(parts[1], int):
            value, depth = value[parts[1]], 2
        if inner is None or not isinstance(value, Mapping):
            break
        if not parts[depth:] and error["type"] != "value_error":
            break
        keys, parts = (*keys, *parts[:depth]), parts[depth:]
        if len(_sides(field.annotation)) > 1 and inner.__name__ not in str(parts.pop(0)):
            return None
        model, given = inner, value
    name = file.table(*keys)
    if not parts:
        return Fault(keys, name, str(error["ctx"]["error"]))
    key = str(parts[0])
    if error["type"] == "extra_forbidden":
        return Fault((*keys, key), name, _unknown(key, model, top))
    if key not in given:
        return Fault(keys, name, f"'{key}' is missing.")
    within = [part for part in parts[1:2] if _holds(given[key], part)]
    message = _wrong(key, within, _fields(model)[key], error, top=not keys)
    return Fault((*keys, key, *within), name, message)


def _holds(value: object, part: str | int) -> bool:
    if isinstance(value, Mapping):
        return part in value
    return isinstance(value, list) and isinstance(part, int)


def _unknown(key: str, model: type[BaseModel], top: type[BaseModel]) -> str:
    keys = _fields(model)
    if model is not top and key in _fields(top):
        return f"'{key}' belongs at the top of the file, before any table."
    hint = did_you_mean(key, keys) or f" The keys here are {listing(keys, len(keys))}."
    return f"'{key}' is not a setting.{hint}"


def _wrong(
    key: str, within: list[str | int], field: FieldInfo, error: ErrorDetails, *, top: bool
) -> str:
    item = next((part for part in within if isinstance(part, str)), None)
    value = error["input"]
    if error["type"] in ("literal_error", "choice"):
        literals = (t for t in _types(field.annotation) if get_origin(t) is Literal)
        choices = error["ctx"].get("choices") or [c for t in literals for c in get_args(t)]
        hint = did_you_mean(value, map(str, choices)) if isinstance(value, str) else ""
        return f"'{item or key}' is {value!r}, which is none of {listing(choices, 40)}.{hint}"
    if error["type"] == "value_error":
        return f"'{item or key}' {error['ctx']['error']}"
    wanted = field.description or _wanted(field.annotation, key if top else None)
    return f"'{key}' must be {wanted}{f', and {item} is not' if item else ''}."


def _wanted(annotation: Any, heading: str | None = None) -> str:
    """Say in words what a type allows. A table at the top of the file has a `heading`."""
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        said = [f.description for f in inner if isinstance(f, FieldInfo) and f.description]
        return said[-1] if said else _wanted(inner[0], heading)
    if origin in (Union, UnionType):
        return ", or ".join(dict.fromkeys(_wanted(side, heading) for side in _sides(annotation)))
    if origin is list and _is_model(inner[0]):
        headed = f", each headed [[{heading}]] with double brackets" if heading else ""
        return f"a list of tables{headed}"
    if origin is list:
        return f"a list in square brackets, each item {_wanted(inner[0])}"
    if origin is dict:
        return f"a table in which each value is {_wanted(inner[1])}"
    if _is_model(annotation):
        return f"a table, headed [{heading}]" if heading else "a table of keys and values"
    return _PLAIN.get(annotation, "text in quotes")


def _fields(model: type[BaseModel]) -> dict[str, FieldInfo]:
    return {field.alias or name: field for name, field in model.model_fields.items()}


def _sides(annotation: Any) -> list[Any]:
    union = get_origin(annotation) in (Union, UnionType)
    return [side for side in get_args(annotation) if side is not NoneType] if union else []


def _types(annotation: Any) -> Iterator[Any]:
    yield annotation
    for inner in get_args(annotation):
        yield from _types(inner)


def _is_model(annotation: Any) -> bool:
    plain = isinstance(annotation, type) and get_origin(annotation) is None
    return plain and issubclass(annotation, BaseModel)
