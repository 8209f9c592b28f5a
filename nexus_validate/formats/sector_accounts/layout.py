"""Where the sector accounts lie in a file, as a recipe states it."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import BaseModel, Field

from nexus_validate.model.toml_settings import STRICT_TABLE, one_of

Decimal = Literal["point", "comma"] | None
SIDES = ("paid", "received")
SECTOR_ROLES = ("enterprises", "government", "households", "npish", "world")
# The side on which a line of each role counts, where it has only one.
LINE_ROLES = {
    "wages": None,
    "production-tax": None,
    "income-tax": None,
    "transfer": None,
    "surplus": "received",
    "mixed-income": "received",
    "imports": "received",
    "consumption": "paid",
    "saving": "paid",
    "exports": "paid",
    "external-balance": "paid",
}
_OF_THE_WORLD = ("imports", "exports", "external-balance")
_OF_RESIDENTS = ("surplus", "mixed-income", "consumption", "saving")


class _Located(BaseModel):
    model_config = STRICT_TABLE

    code: str
    paid: str | None = None
    received: str | None = None
    heading: str | None = None

    @property
    def label(self) -> str:
        """Its heading, or else its code."""
        return self.heading or self.code

    def at(self, side: str) -> str | None:
        """Return its row, its column or its `dimension=code` on one side."""
        return self.paid if side == "paid" else self.received


class Sector(_Located):
    """An institutional sector."""

    role: Annotated[str, one_of(SECTOR_ROLES)]


class Transaction(_Located):
    """A transaction or a balancing item. Its printed figures are multiplied by `sign`."""

    role: Annotated[str, one_of(LINE_ROLES)]
    sign: Literal[1, -1] = 1

    def counts(self, sector: Sector, side: str) -> bool:
        """Whether a figure is part of a sector's income or of its use.

        The wages that a resident sector pays are not: they come before its operating surplus.
        """
        if sector.role == "world":
            return self.role not in _OF_RESIDENTS
        return self.role not in _OF_THE_WORLD and (self.role, side) != ("wages", "paid")


class SectorLayout(BaseModel):
    """A sheet, or a slice of a data set. A figure lies where a sector and a line cross."""

    model_config = STRICT_TABLE

    file: str
    sheet: str | None = None
    select: dict[str, str] = Field(default_factory=dict)
    scale: float = Field(default=1.0, gt=0, allow_inf_nan=False, description="a positive number")
    decimal: Decimal = None
    sectors: list[Sector]
    lines: list[Transaction]
