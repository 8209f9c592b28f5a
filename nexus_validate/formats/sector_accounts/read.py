"""Reads the figures of sector accounts from where a layout says that they lie."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from nexus_validate.formats.official.files import open_source
from nexus_validate.formats.sector_accounts.cells import Cells, cells_of
from nexus_validate.formats.sector_accounts.find import figures_of, find_sector_accounts
from nexus_validate.formats.sector_accounts.headings import years_of
from nexus_validate.formats.sector_accounts.layout import SIDES, Sector, SectorLayout, Transaction
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.precision import rounding_units


@dataclass(frozen=True, kw_only=True, eq=False)
class SectorAccounts:
    """The figures that count, each with its `sector`, `line`, `role`, `side` and `address`.

    `labels` names the lines. The sectors in `closed` have a printed saving, so that what they
    receive should equal what they pay. `years` are those that the file's titles give.
    """

    sectors: list[Sector]
    labels: dict[str, str]
    closed: list[str]
    figures: pd.DataFrame = field(repr=False)
    years: set[int]
    notes: list[str]


def read_sector_accounts(layout: SectorLayout, folder: Path) -> SectorAccounts:
    """Read the figures. Lines that have moved, as in another year's file, are found by code."""
    path, notes = folder / layout.file, []
    source = open_source(path)
    cells = cells_of(source, layout)
    if moved := _moved(layout, cells):
        layout = _relocated(layout, path, moved)
        cells = cells_of(source, layout)
        notes.append(
            f"In {path.name}, {listing(moved, 3)} lay elsewhere than the recipe says. The sectors "
            "and lines were found by their codes."
        )
    figures = figures_of(layout, cells)
    if texts := figures.loc[figures["value"].isna(), "address"].tolist():
        raise InputError(f"{path.name} has text where a figure should be, at {listing(texts)}.")
    if figures.empty:
        raise InputError(f"{path.name} has no figure where the recipe's sectors and lines cross.")
    if twice := figures.loc[figures["address"].duplicated(), "address"].tolist():
        raise InputError(f"The recipe counts {listing(twice)} of {path.name} twice.")
    printed = figures["value"] / figures["factor"]
    unit = rounding_units(printed.to_numpy()).min()
    saves = figures["role"].isin(["saving", "external-balance"])
    return SectorAccounts(
        sectors=layout.sectors,
        labels={line.code: line.label for line in layout.lines},
        closed=list(figures.loc[saves, "sector"].unique()),
        figures=figures.assign(
            file=layout.file,
            sheet=cells.sheet,
            bound=0.0 if math.isnan(unit) else unit / 2 * layout.scale,
        ),
        years=years_of(source, layout),
        notes=notes,
    )


def _moved(layout: SectorLayout, cells: Cells) -> list[str]:
    every: list[Sector | Transaction] = [*layout.sectors, *layout.lines]
    return [
        f"'{one.heading}'"
        for one in every
        if one.heading
        and not all(cells.prints(at, one.heading) for side in SIDES if (at := one.at(side)))
    ]


def _relocated(layout: SectorLayout, path: Path, moved: list[str]) -> SectorLayout:
    found = find_sector_accounts(path, sheet=layout.sheet)
    new = {}
    for part in ("sectors", "lines"):
        there = {one.code: one for one in getattr(found.layout, part)} if found else {}
        ours = {one.code: one for one in getattr(layout, part)}
        if set(there) != set(ours):
            raise InputError(
                f"{path.name} does not have {listing(moved, 3)} where the recipe says.",
                advice="Correct [sector-accounts], or draft the recipe again from this file.",
            )
        new[part] = [one.model_copy(update={"role": ours[c].role}) for c, one in there.items()]
    return layout.model_copy(update=new)
