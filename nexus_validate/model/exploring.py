"""The parts of a SAM as tables to look at: a block, a preview, its sources and its steps."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import astuple, dataclass, fields

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model.accounts import code_text
from nexus_validate.model.decimals import suited_decimals
from nexus_validate.model.errors import ArgumentError
from nexus_validate.model.lineage import Lineage, Source
from nexus_validate.model.metadata import Metadata
from nexus_validate.model.selectors import Selector
from nexus_validate.model.showing import html_block, html_table, html_text
from nexus_validate.model.wording import account_name, counted, one_line

Side = Selector | int | slice
Positions = NDArray[np.int64]
# The accounts shown on each side. A macro SAM fits whole.
_IN_TEXT, _IN_HTML = 12, 24


def as_selector(side: object) -> Selector:
    """Return the selector that one side of `sam[rows, columns]` stands for."""
    if isinstance(side, slice) and side == slice(None):
        return "*"
    if isinstance(side, str | int | np.integer):
        return side if isinstance(side, str) else code_text(side)
    if isinstance(side, Iterable):
        return [term if isinstance(term, str) else code_text(term) for term in side]
    raise ArgumentError(
        f"Accounts are named by a code, a glob, a @kind or a list of them, and all by `:`, not "
        f"by {side!r}."
    )


def dense_block(
    positions: tuple[Positions, Positions],
    values: NDArray[np.float64],
    rows: NDArray[np.bool_],
    columns: NDArray[np.bool_],
) -> NDArray[np.float64]:
    """Return the cells in some rows and columns, with 0 for a blank."""
    inside = rows[positions[0]] & columns[positions[1]]
    block = np.zeros((rows.sum(), columns.sum()))
    i, j = (
        np.cumsum(side)[at[inside]] - 1 for side, at in zip((rows, columns), positions, strict=True)
    )
    block[i, j] = values[inside]
    return block


def labelled(accounts: pd.DataFrame) -> pd.Index[str]:
    """Name each account as `Maize (cmaiz)`."""
    return pd.Index(list(map(account_name, accounts.index, accounts["label"])), dtype="str")


def source_table(lineage: Lineage) -> pd.DataFrame:
    """Return a line for each source, by id."""
    names = [field.name for field in fields(Source)]
    table = pd.DataFrame([astuple(source) for source in lineage.sources], columns=names)
    return table.astype({"year": "Int64"}).set_index("id")


def step_table(lineage: Lineage) -> pd.DataFrame:
    """Return a line for each step, numbered from 1."""
    lines = [(step.operation, step.description, len(step.changes)) for step in lineage.steps]
    numbers = pd.RangeIndex(1, len(lines) + 1, name="step")
    return pd.DataFrame(lines, numbers, ["operation", "description", "cells"])


@dataclass(frozen=True)
class Preview:
    """A table's title, its size, and the cells among its largest accounts."""

    metadata: Metadata
    lineage: Lineage
    accounts: pd.DataFrame
    positions: tuple[Positions, Positions]
    values: NDArray[np.float64]

    def text(self) -> str:
        """Return it for a terminal."""
        header, lines, note = self._grid(_IN_TEXT)
        grid = [[one_line(text) for text in line[:1] + line[2:]] for line in (header, *lines)]
        widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
        aligned = (
            "  ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])]).rstrip()
            for line in grid
        )
        head = "\n".join(map(one_line, (self._title, self._facts)))
        return "\n\n".join([head, "\n".join(aligned), note] if lines else [head])

    def html(self) -> str:
        """Return it for a notebook."""
        header, lines, note = self._grid(_IN_HTML)
        table = html_table(header, lines, [k > 1 for k in range(len(header))])
        body = (
            [f'<div style="overflow-x:auto;white-space:nowrap">{table}</div>', html_text(note)]
            if lines
            else []
        )
        return html_block([html_text(self._title, "h4"), html_text(self._facts), *body])

    @property
    def _title(self) -> str:
        kinds = {"sam": "SAM", "io": "Input-output table"}
        return self.metadata.title or kinds.get(self.metadata.kind, self.metadata.kind.capitalize())

    @property
    def _facts(self) -> str:
        about = self.metadata
        unit = " ".join(filter(None, [about.currency, about.unit]))
        size = [
            counted(len(self.accounts), "account"),
            counted(int(np.count_nonzero(self.values)), "cell"),
        ]
        facts = [
            *(size if len(self.accounts) else ()),
            unit and f"in {unit}",
            about.standard and f"standard {about.standard}",
            counted(len(self.lineage.sources), "source"),
            counted(len(self.lineage.steps), "step") if self.lineage.steps else None,
            "synthetic data" * about.synthetic,
        ]
        return ", ".join(filter(None, facts))

    def _grid(self, most: int) -> tuple[list[str], list[list[str]], str]:
        count, codes = len(self.accounts), self.accounts.index
        sizes = sum(np.bincount(side, np.abs(self.values), count) for side in self.positions)
        rows, columns = np.zeros((2, count), dtype=bool)
        for shown, side in ((rows, "in_rows"), (columns, "in_columns")):
            has = self.accounts[side].to_numpy() | (self.metadata.kind != "io")
            order = np.argsort(-np.asarray(sizes), kind="stable")
            shown[order[has[order]][:most]] = True
        block = dense_block(self.positions, self.values, rows, columns)
        spec = f",.{suited_decimals(block)}f"
        lines = [
            [code, label, *(format(value, spec) if value else "" for value in line)]
            for code, label, line in zip(
                codes[rows], self.accounts["label"][rows], block, strict=True
            )
        ]
        note = "Each column pays each row."
        if not (rows | columns).all():
            note += " Only the largest accounts are shown: sam[rows, columns] gives any block."
        return ["", "", *codes[columns]], lines, note
