"""The file recipe.toml: what the SAM is, where its tables are, and the builder's choices."""

from __future__ import annotations

import re
import tomllib
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from nexus_validate.building.problems import Problems, Spot
from nexus_validate.model.errors import InputError, did_you_mean

RECIPE_FILE = "recipe.toml"
UNITS = {"units": 1, "thousands": 1e3, "millions": 1e6, "billions": 1e9, "trillions": 1e12}

Unit = Literal["units", "thousands", "millions", "billions", "trillions"]
Measure = Literal["share", "percent", "amount", "rate"]
Absorber = Literal[
    "imports",
    "exports",
    "stock-changes",
    "fixed-investment",
    "private-consumption",
    "government-consumption",
    "value-added",
]
Pair = Annotated[list[str], Field(min_length=2, max_length=2)]
Names = Annotated[list[str], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)]


class _Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", strict=True, frozen=True, alias_generator=lambda n: n.replace("_", "-")
    )


class Location(_Section):
    """Where a table is, if not under its own name, and the source of lines that name none."""

    file: Names = []
    sheet: str | None = None
    source: str = ""


class Money(Location):
    """A table of money, in the SAM's unit and currency unless it says otherwise."""

    unit: Unit | None = None
    currency: str | None = None


class StatementSettings(Money):
    """A table of coded lines. `cells` sends a line to another macro cell than the standard's."""

    cells: dict[str, Pair] = {}


class Matrix(_Section):
    """A table with codes along its top and its side."""

    file: str
    sheet: str | None = None
    range: str | None = None
    source: str
    place: str = ""


class ShareMatrix(Matrix):
    """A matrix of shares, each in the same measure."""

    measure: Measure


class Spread(_Section):
    """The proxy or the base for one macro cell, or the side that it is spread over first."""

    cell: Pair
    receipts_from: Names = []
    payments_to: Names = []
    first: Literal["rows", "columns"] | None = None
    reason: str | None = None


class SideTable(_Section):
    """A file of figures by account, such as population, that travels with the SAM."""

    file: str
    source: str


class Choices(_Section):
    """Everything that recipe.toml may hold."""

    name: str | None = None
    title: str | None = None
    description: str | None = None
    country: str | None = None
    year: int | None = None
    currency: str | None = None
    unit: Unit | None = None
    licence: str | None = None
    citation: str | None = None
    synthetic: bool = False
    standard: str = "nexus-58"
    discrepancy: Absorber | None = None
    balancing: str | None = None
    sources: Location = Location()
    accounts: Location = Location()
    mapping: Location = Location()
    shares: Location = Location()
    national_accounts: Money = Money()
    macro_cells: Money = Money()
    government_finance: StatementSettings = StatementSettings()
    balance_of_payments: StatementSettings = StatementSettings()
    residuals: dict[str, Pair] = {}
    use_table: Matrix | None = None
    supply_table: Matrix | None = None
    share_matrix: list[ShareMatrix] = []
    spread: list[Spread] = []
    satellite: list[SideTable] = []


@dataclass(frozen=True)
class Recipe:
    """The choices, with the folder that their files are in and the text that they came from."""

    folder: Path
    file: str
    text: str
    choices: Choices

    def spot(self, *keys: str | int) -> Spot:
        """Return the line of a key such as `("spread", 1, "cell")`, or of the nearest above it."""
        return Spot(self.file, _line_of(self.text, keys))


def read_recipe(path: Path) -> Recipe:
    """Read recipe.toml, given it or its folder, refusing every key that cannot be acted on."""
    file = path / RECIPE_FILE if path.is_dir() else path
    if not file.is_file():
        raise InputError(f"There is no recipe at {file}. `nexus-validate init` starts one.")
    try:
        text = file.read_text(encoding="utf-8-sig")
        given = tomllib.loads(text)
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}.") from error
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{file} is not a recipe in TOML: {error}.") from error
    problems = Problems()
    try:
        choices = Choices.model_validate(given)
    except ValidationError as error:
        for fault in error.errors():
            problems.add(Spot(file.name, _line_of(text, fault["loc"])), _worded(dict(fault)))
    problems.raise_any(f"The recipe {path}", InputError)
    return Recipe(file.parent, file.name, text, choices)


_WANTED = {
    "string_type": "text in quotes",
    "int_type": "a whole number, without quotes",
    "bool_type": "true or false",
    "too_short": 'a row and a column, as in ["s-i", "ent"]',
    "too_long": 'a row and a column, as in ["s-i", "ent"]',
}


def _worded(fault: dict[str, Any]) -> str:
    key = next(part for part in reversed(fault["loc"]) if isinstance(part, str))
    if fault["type"] == "extra_forbidden":
        sections = (Choices, StatementSettings, ShareMatrix, Spread)
        known = {n.replace("_", "-") for section in sections for n in section.model_fields}
        within = f" under [{fault['loc'][0]}]" if len(fault["loc"]) > 1 else ""
        above = " Put it above the first heading." if within and key in Choices.model_fields else ""
        return f"'{key}' is not a setting{within}.{above or did_you_mean(key, known - {key})}"
    if fault["type"] == "missing":
        return f"[{fault['loc'][0]}] needs '{key}'."
    if fault["type"] == "literal_error":
        return f"'{key}' is '{fault['input']}', but must be {fault['ctx']['expected']}."
    if fault["type"] == "list_type":
        top = len(fault["loc"]) == 1
        return f"'{key}' must be {f'headed [[{key}]]' if top else 'a list of texts in brackets'}."
    return f"'{key}' must be {_WANTED.get(fault['type'], 'a section with keys under it')}."


def _line_of(text: str, keys: tuple[str | int, ...]) -> int | None:
    """Find a key's line. The TOML parser keeps no places."""
    lines, found = text.splitlines(), -1
    for key, after in pairwise([*keys, 0]):
        if isinstance(key, int):
            continue
        name = rf"""["']?{re.escape(key)}["']?"""
        pattern = re.compile(rf"\s*(\[+\s*([\w-]+\.)?{name}\s*\]|([^#]*[{{,]\s*)?{name}\s*=)")
        hits = [n for n in range(max(found, 0), len(lines)) if pattern.match(lines[n])]
        repeated = isinstance(after, int) and after < len(hits) and "[[" in lines[hits[0]]
        found = hits[int(after) if repeated else 0] if hits else found
    return found + 1 or None


def is_recipe(path: Path) -> bool:
    """Whether a path is a recipe's file or its folder."""
    return path.suffix.lower() == ".toml" or (path / RECIPE_FILE).is_file()
