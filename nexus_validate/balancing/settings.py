"""The settings that all methods share, from a TOML file or a dict of the same shape."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, PrivateAttr

from nexus_validate.balancing.methods import method_named
from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.toml_file import TomlFile, read_toml
from nexus_validate.model.toml_settings import validated

Keep = Literal["macro", "kippra"]
Points = Literal[3, 5, 7]
Number = Annotated[
    float,
    Field(
        strict=True,
        allow_inf_nan=False,
        description="a finite number, with no quotes and no commas",
    ),
]
Error = Annotated[
    Number, Field(ge=0, le=1e6, description="a relative standard error of 0 or more, such as 0.05")
]
Reliability = Annotated[
    Number,
    Field(ge=1e-6, le=1e6, description="a number from 0.000001 to 1000000, where 1 is usual"),
]
Decimals = Annotated[
    int, Field(strict=True, ge=-15, le=15, description="a whole number from -15 to 15")
]
Text = Annotated[str, Field(pattern=r"\S")]
SourceId = Annotated[
    str,
    Field(
        pattern=r"^[a-z0-9][a-z0-9._-]*$", description="in lower-case letters, digits and hyphens"
    ),
]
Selector = Annotated[
    str | list[str], Field(description='a selector in quotes, such as "hhd-*", or a list of them')
]
Block = tuple[Selector, Selector]
Blocks = Annotated[
    list[Block],
    Field(description='a list of blocks, each [rows, columns], such as [["@factor", "@activity"]]'),
]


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
    reliability: Reliability | None = None
    error: Error | None = None
    points: Points | None = None
    form: Literal["value", "coefficient"] | None = Field(default=None, alias="as")


class SourceSettings(_Table):
    """Where a control's value was published."""

    title: Text
    id: SourceId | None = None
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
    add: Blocks = []
    subtract: Blocks = []
    value: Number | None = None
    error: Error = 0.0
    tolerance: Number | Text | None = Field(
        default=None, description='an amount, or a percentage in quotes such as "2%"'
    )
    points: Points | None = None
    source: SourceSettings | Text | None = Field(
        default=None, description="a title in quotes, the id of a source, or a table with a title"
    )
    place: str | None = None
    _entered_at: str = PrivateAttr(default="")

    def entered_at(self, place: str) -> ControlSettings:
        """Return the control, knowing where it stands outside the settings."""
        control = self.model_copy()
        control._entered_at = place
        return control


class BalanceSettings(_Table):
    """A whole settings file."""

    method: str | None = None
    keep: Keep | None = None
    decimals: Decimals | None = None
    totals: TotalSettings | None = None
    cells: list[CellSettings] = []
    controls: list[ControlSettings] = []
    _file: TomlFile = PrivateAttr(default_factory=TomlFile)

    @property
    def totals_file(self) -> Path | None:
        """The file of totals, whose name is relative to the settings file."""
        if self.totals is None or self.totals.file is None:
            return None
        return (self._file.path.parent if self._file.path else Path()) / self.totals.file

    def at(self, table: str, number: int | None = None) -> AbstractContextManager[None]:
        """Put the file, line and table before any complaint about it. `number` counts from 0."""
        if table == "controls" and number is not None and self.controls[number]._entered_at:
            return _within(self.controls[number]._entered_at)
        file = self._file if self._file.values else TomlFile(self.model_dump())
        return file.at(table) if number is None else file.at(table, number)

    def as_given(self) -> dict[str, Any]:
        """Return the settings as JSON, with no folder of this machine in them."""
        given = self.model_dump(mode="json", by_alias=True, exclude_defaults=True)
        if self.totals_file:
            given["totals"]["file"] = self.totals_file.name
        return given


@contextmanager
def _within(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.within(place) from None


GivenSettings = BalanceSettings | Mapping[str, Any] | str | Path | None


def load_settings(given: GivenSettings = None, **options: Any) -> BalanceSettings:
    """Read settings, refusing any key or value that is not understood.

    `options` that are not None take the place of the settings' own.
    """
    if isinstance(given, str | Path):
        if Path(given).suffix.lower() in (".csv", ".xlsx", ".xls"):
            raise InputError(
                f"{given} is a table, and settings are a TOML file.",
                advice=f"For a table of controls, give {option('--controls')}.",
            )
        settings = _validated(read_toml(Path(given)))
    elif isinstance(given, Mapping) or given is None:
        settings = _validated(TomlFile(_plain(given or {})))
    elif isinstance(given, BalanceSettings):
        settings = given
    else:
        raise InputError("The settings must be the path of a TOML file, or a dict.")
    chosen = _validated(TomlFile(_plain({k: v for k, v in options.items() if v is not None})))
    return settings.model_copy(update=chosen.model_dump(exclude_unset=True))


def _validated(file: TomlFile) -> BalanceSettings:
    settings = validated(file, BalanceSettings)
    with file.at("method"):
        method_named(settings.method)
    settings._file = file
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
