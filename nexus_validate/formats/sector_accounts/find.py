"""Finds the sectors and the lines of sector accounts, by codes and words, proved by arithmetic."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from pathlib import Path

import pandas as pd

from nexus_validate.formats.official.data_set import long_data_set
from nexus_validate.formats.official.files import open_source
from nexus_validate.formats.sector_accounts.by_sector import by_sector
from nexus_validate.formats.sector_accounts.cells import Cells
from nexus_validate.formats.sector_accounts.headings import (
    Heading,
    Headings,
    data_set_headings,
    sheet_headings,
    with_sides_joined,
)
from nexus_validate.formats.sector_accounts.layout import (
    LINE_ROLES,
    SIDES,
    Sector,
    SectorLayout,
    Transaction,
)
from nexus_validate.model.errors import InputError, listing

_SECTORS = {
    "S11": "enterprises",
    "S12": "enterprises",
    "S13": "government",
    "S14": "households",
    "S15": "npish",
    "S14_S15": "households",
    "S2": "world",
}
_ROLES = {
    "D1": "wages",
    "D4": "transfer",
    "D5": "income-tax",
    "D61": "transfer",
    "D62": "transfer",
    "D7": "transfer",
    "D8": "transfer",
    "P3": "consumption",
    "B8": "saving",
    "P6": "exports",
    "P7": "imports",
    "B12": "external-balance",
}
_LEAST_LINES = 4
_COLUMNS = (
    *("sector", "line", "role", "side", "value", "factor"),
    *("address", "row_heading", "column_heading"),
)


@dataclass(frozen=True, kw_only=True)
class Found:
    """A layout, and what a person must settle. `misfit` is how far it is from adding up."""

    layout: SectorLayout
    misfit: float
    open: list[str] = field(default_factory=list)


def find_sector_accounts(
    path: Path, *, year: int | None = None, country: str | None = None, sheet: str | None = None
) -> Found | None:
    """Return where a file's sector accounts lie, or None if it has none."""
    source = open_source(path)
    readings = list(data_set_headings(source.data_set, year, country)) if source.data_set else []
    for grid in [source.grid(sheet)] if sheet else source.grids:
        data = long_data_set(grid)
        readings += data_set_headings(data, year, country) if data else sheet_headings(grid)
    readings = list(with_sides_joined(readings, source))
    found = [(one, headings) for headings in readings if (one := _best(headings, str(path)))]
    if not found and (data := by_sector(source)):
        gathered = data_set_headings(data, year, country)
        found = [(one, headings) for headings in gathered if (one := _best(headings, str(path)))]
    if not found:
        return None
    most = max(len(one.layout.lines) for one, _ in found)
    whole = [(one, headings) for one, headings in found if len(one.layout.lines) >= most - 2]
    dated = [pair for pair in whole if year in pair[1].years]
    if not dated and len({frozenset(headings.years) for _, headings in whole}) > 1:
        sheets = listing(dict.fromkeys(f"'{one.layout.sheet}'" for one, _ in whole))
        raise InputError(
            f"{path.name} has sector accounts on the sheets {sheets}, and "
            + (f"none is of {year}." if year else "nothing says which year is wanted.")
        )
    return min((one for one, _ in dated or whole), key=lambda one: round(one.misfit, 4))


def figures_of(layout: SectorLayout, cells: Cells) -> pd.DataFrame:
    """Return a line for each figure that counts and is not zero. Text is NaN."""
    found = []
    for line, sector, side in product(layout.lines, layout.sectors, SIDES):
        one, other = line.at(side), sector.at(side)
        if one and other and line.counts(sector, side) and (number := cells.number(one, other)):
            factor = line.sign * layout.scale
            headings = [line.label, sector.label]
            if other.isdecimal():
                headings.reverse()
            named = (sector.code, line.code, line.role, side)
            found.append((*named, number * factor, factor, cells.address(one, other), *headings))
    return pd.DataFrame(found, columns=_COLUMNS).astype({"value": float})


def _best(headings: Headings, file: str) -> Found | None:
    """Try each way in which subsidies and taxes are printed, and keep the one that adds up."""
    sectors = _sectors(headings.sectors)
    if not {"government", "households"} <= {sector.role for sector in sectors}:
        return None
    lines = _Lines(headings, sectors)
    usual = [*lines.factors(), *(one for code in _ROLES for one in lines.under(code))]
    if len(usual) < _LEAST_LINES or not any(line.code[0] == "D" for line in usual):
        return None
    layouts = [
        SectorLayout(
            file=file,
            sheet=headings.cells.sheet,
            select=headings.select,
            decimal=headings.decimal,
            sectors=sectors,
            lines=[*taxes, *usual],
        )
        for taxes in lines.production_taxes()
    ]
    misfit, layout = min(
        ((_misfit(one, headings.cells), one) for one in layouts), key=lambda p: p[0]
    )
    return Found(layout=layout, misfit=misfit, open=lacking_parts(layout))


def lacking_parts(layout: SectorLayout) -> list[str]:
    """Say which of the usual sectors and lines a layout does not have."""
    roles = {line.role for line in layout.lines} | {sector.role for sector in layout.sectors}
    lacking = {
        "surplus": "gross operating surplus (B.2)",
        "wages": "compensation of employees (D.1)",
        "saving": "gross saving (B.8), without which nothing proves the other lines",
        "enterprises": "corporations (S.11, S.12)",
        "world": "the rest of the world (S.2)",
    }
    return [
        f"The sector accounts in {Path(layout.file).name} seem to lack {words}. Add it under "
        "[sector-accounts], or do without it."
        for role, words in lacking.items()
        if role not in roles
    ]


def _sectors(found: Mapping[str, Heading]) -> list[Sector]:
    apart = "S14" in found and ("S15" in found or "S14_S15" not in found)
    left_out = ("S14_S15",) if apart else ("S14", "S15")
    return [
        Sector(code=code, role=role, heading=found[code].text, **found[code].at)
        for code, role in _SECTORS.items()
        if code in found and code not in left_out
    ]


def _misfit(layout: SectorLayout, cells: Cells) -> float:
    figures = figures_of(layout, cells)
    figures = figures.fillna({"value": 0.0})
    signed = figures["value"].where(figures["side"] == "received", -figures["value"])
    gaps = signed.groupby(figures["sector"]).sum().abs().sum()
    return float(gaps / (figures["value"].abs().sum() or 1))


class _Lines:
    """Chooses among the printed lines: each flow once, at the first place where it has figures."""

    def __init__(self, headings: Headings, sectors: list[Sector]) -> None:
        self._cells, self._printed, self._sectors = headings.cells, headings.lines, sectors
        self._holders = cache(self._find_holders)

    def under(self, code: str) -> list[Transaction]:
        """Return a transaction's line, or else the widest lines of its parts, or its parent's."""
        if line := self._line(code, _ROLES[code]):
            return [line]
        if code == "D61" and not self._line("D62", "transfer"):
            return list(filter(None, [self._line("D6", "transfer")]))
        parts = [one for one in self._printed if re.fullmatch(rf"{code}\d+", one)]
        widest = [a for a in parts if not any(a != b and a.startswith(b) for b in parts)]
        return list(
            filter(None, (self._line(one, _ROLES[code]) for one in widest if code[0] != "B"))
        )

    def factors(self) -> list[Transaction]:
        """Return surplus and mixed income: apart, if every sector has them so."""
        apart = [self._line("B2", "surplus"), self._line("B3", "mixed-income")]
        together = self._line("B2+B3", "surplus")
        covered = set().union(*(self._having(line) for line in apart if line))
        if together and not (apart[0] and covered >= self._having(together)):
            return [together]
        return list(filter(None, apart))

    def production_taxes(self) -> Iterator[list[Transaction]]:
        """Yield each reading of the taxes and subsidies that government and the world handle."""
        role = "production-tax"
        for net in (["D2-D3"], ["D21-D31", "D29-D39"]):
            if all(found := [self._line(code, role, ("received",)) for code in net]):
                yield list(filter(None, found))
        taxes = self._line("D2", role, ("received",))
        for side, sign in product(SIDES, (1, -1)):
            if subsidies := self._line("D3", role, (side,)):
                yield list(filter(None, [taxes, subsidies.model_copy(update={"sign": sign})]))
        yield [taxes] if taxes else []

    def _line(self, code: str, role: str, sides: tuple[str, ...] = SIDES) -> Transaction | None:
        probe = Transaction(code=code, role=role)
        at, text = {}, None
        for side in sides:
            for heading in self._printed.get(code, ()):
                holders = self._holders(heading.at[side], side) if side in heading.at else ()
                if any(probe.counts(self._sectors[n], side) for n in holders):
                    at[side], text = heading.at[side], heading.text
                    break
        # A balancing item is printed on both sides, and counts once.
        if (own := LINE_ROLES[role]) in at:
            at = {str(own): at[str(own)]}
        return probe.model_copy(update={**at, "heading": text}) if at else None

    def _having(self, line: Transaction) -> set[int]:
        return {n for side in SIDES if (at := line.at(side)) for n in self._holders(at, side)}

    def _find_holders(self, at: str, side: str) -> list[int]:
        return [
            number
            for number, sector in enumerate(self._sectors)
            if (own := sector.at(side)) and self._cells.number(at, own)
        ]
