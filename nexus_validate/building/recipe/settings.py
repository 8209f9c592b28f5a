"""The file recipe.toml: what the SAM is, where its tables are, and the builder's choices."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from nexus_validate.building.problems import Problems, Spot
from nexus_validate.building.recipe.download_settings import (
    Assumption,
    DownloadSettings,
    Pair,
    Unit,
)
from nexus_validate.formats.official.description import Block
from nexus_validate.formats.sector_accounts.layout import SectorLayout
from nexus_validate.model.errors import InputError
from nexus_validate.model.scales import SCALE_NAMES
from nexus_validate.model.toml_file import TomlFile, read_toml
from nexus_validate.model.toml_settings import STRICT_TABLE, SettingsError, Texts, validated

RECIPE_FILE = "recipe.toml"
UNITS = {"units": 1, **{name: scale for scale, name in SCALE_NAMES.items()}}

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


class _Section(BaseModel):
    model_config = STRICT_TABLE


class Location(_Section):
    """Where a table is, if not under its own name, and the source of lines that name none."""

    file: Texts = []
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
    receipts_from: Texts = []
    payments_to: Texts = []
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
    publisher: str | None = None
    synthetic: bool = False
    standard: str = "nexus-58"
    discrepancy: Absorber | None = None
    balancing: str | None = None
    isic_revision: Literal[3, 4] = 4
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
    download: list[DownloadSettings] = []
    assume: dict[str, Assumption] = {}
    blocks: list[Block] = []
    sector_accounts: SectorLayout | None = None
    transfers: Literal["accounts", "direct"] = "accounts"
    accept_gaps: bool = False
    leave_out: Texts = []


@dataclass(frozen=True)
class Recipe:
    """The choices, with the folder that their files are in and the file that they came from."""

    folder: Path
    file: str
    toml: TomlFile
    choices: Choices

    def spot(self, *keys: str | int) -> Spot:
        """Return the line of a key such as `("spread", 1, "cell")`, or of the nearest above it."""
        return Spot(self.file, self.toml.line(*keys))


def read_recipe(path: Path) -> Recipe:
    """Read recipe.toml, given it or its folder, refusing every key that cannot be acted on."""
    file = path / RECIPE_FILE if path.is_dir() else path
    if not file.is_file():
        raise InputError(f"There is no recipe at {file}. `nexus-validate init` starts one.")
    toml, problems = read_toml(file), Problems()
    try:
        choices = validated(toml, Choices)
    except SettingsError as error:
        for fault in error.faults:
            message = ": ".join(filter(None, (fault.table, fault.message)))
            problems.add(Spot(file.name, toml.line(*fault.keys)), message)
    problems.raise_any(f"The recipe {path}", InputError)
    return Recipe(file.parent, file.name, toml, choices)


def is_recipe(path: Path) -> bool:
    """Whether a path is a recipe's file or its folder."""
    return path.suffix.lower() == ".toml" or (path / RECIPE_FILE).is_file()
