"""The options that every reader is handed."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What a user said about how a file is to be read. A reader takes what it has a use for."""

    sheet: str | None = None
    area: str | None = None
    symbol: str | None = None
    decimal: str | None = None
    year: int | None = None
    encoding: str | None = None
    rectangular: bool = False
