"""From a workbook to a grid for each of its sheets."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from nexus_validate.formats.grids.grid import Grid, cell_forms
from nexus_validate.formats.native.run import run_isolated
from nexus_validate.formats.text.delimited import trimmed
from nexus_validate.model.errors import InputError, did_you_mean, listing


@dataclass(frozen=True, eq=False)
class Sheet:
    """A worksheet. Its cells are there only if they were asked for."""

    file: str
    packed: dict[str, Any]

    @property
    def name(self) -> str:
        """The name on its tab."""
        return str(self.packed["name"])

    @property
    def hidden(self) -> bool:
        """Whether its tab is hidden."""
        return bool(self.packed["hidden"])

    @property
    def loaded(self) -> bool:
        """Whether its cells were read."""
        return "texts" in self.packed

    @cached_property
    def grid(self) -> Grid:
        """Its cells."""
        if "refusal" in self.packed:
            raise InputError(f"{self.file} {self.packed['refusal']}")
        lines, places = (np.frombuffer(self.packed[k], np.int64) for k in ("lines", "places"))
        stored = np.frombuffer(self.packed["stored"], np.float64)
        texts = np.full(len(stored), "", dtype=object)
        texts[np.isnan(stored)] = [trimmed(text) for text in self.packed["texts"]]
        grid = Grid(
            file=self.file,
            sheet=self.name,
            lines=lines,
            places=places,
            texts=texts,
            stored=stored,
            forms=cell_forms(texts, stored),
        )
        order = np.lexsort((places, lines))
        return grid.subset(order[(texts.astype(bool) | ~np.isnan(stored))[order]])


def open_sheets(
    content: bytes, file: str, wanted: str | None, beside: str | None = None
) -> list[Sheet]:
    """Return a workbook's sheets.

    If one is named `wanted`, only it and those that match the pattern `beside` are loaded.
    """
    folded = wanted.strip().casefold() if wanted else None
    found = run_isolated("sheets", file, content, wanted=folded, beside=beside)
    if not found:
        raise InputError(f"{file} has no worksheet.")
    return [Sheet(file, packed) for packed in found]


def find_sheet(sheets: list[Sheet], name: str) -> Sheet | None:
    """Return the sheet of a name, whatever its letter case and the spaces around it."""
    alike = [s for s in sheets if s.name.strip().casefold() == name.strip().casefold()]
    return next((s for s in alike if s.name == name), alike[0] if alike else None)


def named_sheet(sheets: list[Sheet], name: str) -> Sheet:
    """Return the sheet that a user asked for."""
    sheet = find_sheet(sheets, name)
    if sheet is None:
        names = [s.name for s in sheets]
        raise InputError(
            f"{sheets[0].file} has no sheet '{name}'.{did_you_mean(name, names)} "
            f"Its sheets are {listing((repr(n) for n in names), 30)}."
        )
    return sheet
