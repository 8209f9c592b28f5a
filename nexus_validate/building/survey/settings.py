"""The settings of `shares`: which of a survey's variables mean what."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, Field

from nexus_validate.model.toml_file import TomlFile, read_toml
from nexus_validate.model.toml_settings import STRICT_TABLE, Texts, validated


def _as_texts(given: object) -> object:
    values = given if isinstance(given, list) else [given]
    return [str(v) if isinstance(v, int | float) and not isinstance(v, bool) else v for v in values]


Values = Annotated[
    list[str],
    BeforeValidator(_as_texts),
    Field(description="a number, text in quotes, or a list of such"),
]


class _Table(BaseModel):
    model_config = STRICT_TABLE


class Residence(_Table):
    """The variable for where people live, and its values."""

    variable: str
    rural: Values
    urban: Values


class Sex(_Table):
    """The variable for a person's sex, and its values."""

    variable: str
    male: Values
    female: Values


class Flag(_Table):
    """A variable, and the values of it that mean yes."""

    variable: str
    yes: Values


class Households(_Table):
    """What puts a household in its group (Tables 4, 6 and 7 of the Nexus paper)."""

    id: str | None = None
    weight: str
    size: str
    residence: Residence
    total_spending: Texts = []
    farm_income: Texts = []
    head_sex: Sex | None = None
    region: str | None = None
    compare_quintiles: str | None = None


class Workers(_Table):
    """What puts a worker in a group of labour (Tables 3, 6 and 7), and what the worker earns."""

    file: str | None = None
    household: str | None = None
    weight: str | None = None
    residence: Residence | None = None
    schooling: str
    tertiary: Flag | None = None
    sex: Sex | None = None
    region: str | None = None
    earnings: Texts
    activity: str
    activities: dict[str, Values] = {}
    isic_digits: Literal[1, 2, 3, 4] | None = None
    regional_activities: Texts = []
    family: Flag | None = None
    enterprise_income: dict[str, Texts] = {}


class Items(_Table):
    """A file with a line for each household and each item that it consumes."""

    file: str
    household: str
    item: str
    value: str
    spending: dict[str, Values] = {}
    home_consumption: dict[str, Values] = {}
    home_value: str | None = None
    ignore: Values = []


class SurveySettings(_Table):
    """Everything that the settings may hold."""

    source: str = "survey"
    standard: Literal["nexus-58", "nexus-42"] = "nexus-58"
    thin: int = 30
    fewest: int = 3
    missing: Values = []
    skip_incomplete: bool = False
    decimal: Literal["point", "comma"] = "point"
    encoding: str | None = None
    multiply: dict[str, float] = {}
    regions: dict[str, Values] = {}
    households: Households | None = None
    spending: dict[str, Texts] = {}
    home_consumption: dict[str, Texts] = {}
    income: dict[str, Texts] = {}
    payments: dict[str, Texts] = {}
    items: Items | None = None
    workers: Workers | None = None


def load_survey_settings(given: str | Path | Mapping[str, Any]) -> SurveySettings:
    """Read the settings, refusing any key or value that is not understood."""
    file = TomlFile(dict(given)) if isinstance(given, Mapping) else read_toml(Path(given))
    return validated(file, SurveySettings)
