"""The sections [[download]] and [assume] of a recipe."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import BaseModel, Field

from nexus_validate.model.toml_settings import STRICT_TABLE, Texts

Pair = Annotated[
    list[str],
    Field(min_length=2, max_length=2, description='a row and a column, as in ["s-i", "ent"]'),
]
Unit = Literal["units", "thousands", "millions", "billions", "trillions"]
Number = Annotated[float, Field(allow_inf_nan=False)]


class DownloadSettings(BaseModel):
    """A database's file, as it was saved. Most keys say what the file itself leaves open."""

    model_config = STRICT_TABLE

    file: str
    sheet: str | None = None
    country: str | None = None
    year: int | None = None
    unit: Unit | None = None
    currency: str | None = None
    where: dict[str, str] = {}
    series: dict[str, str] = {}
    ignore: Texts = []
    spread: bool = False
    saved: str | None = None
    source: str | None = None


class Assumption(BaseModel):
    """What stands in for a figure that no source gives, or where the rest of a heading goes."""

    model_config = STRICT_TABLE

    share: Number | None = None
    of: str | None = None
    value: Number | None = None
    to: Pair | None = None
    parts: dict[str, Number] = {}
    reason: str | None = None
