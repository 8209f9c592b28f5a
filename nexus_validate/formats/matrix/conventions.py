"""What a matrix shows of its own conventions: dots for no flow, and a corner that says who pays."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from nexus_validate.formats.files.errors import quoted
from nexus_validate.formats.files.reading_rules import IGNORED_CELLS
from nexus_validate.formats.grids.grid import Grid
from nexus_validate.formats.grids.numbers import Form
from nexus_validate.formats.grids.parsed_table import Contents
from nexus_validate.model.errors import InputError
from nexus_validate.model.findings import Finding
from nexus_validate.model.rule import Rule

_DOTS = (".", "..", "...", "…", "·", ":")
_ROWS_PAY = re.compile(
    r"(from|payers?|paid by) *[\\/]+ *(to|receivers?|recipients?|paid to)"
    r"|.*\brows pay\b.*|.*\bcolumns receive\b.*",
    re.IGNORECASE,
)

MATRIX_DIRECTION = Rule(
    name="matrix-direction",
    severity="warning",
    meaning="A matrix's title or corner, such as `From \\ To`, suggests that its rows pay.",
    why="A SAM that is read the wrong way round still balances.",
    mend="Transpose the table so that the columns pay, or correct the heading.",
)


def with_dots_as_blanks(grid: Grid, read: Callable[[Grid], Contents]) -> Contents:
    """Read a matrix, taking dots for no flow if the table has no other way to say so.

    Beside blanks or zeros, dots mean a figure that is unknown or withheld. A SAM is then refused.
    Offices print them in every input-output table, whose sums show whether a figure is missing.
    """
    words = np.flatnonzero(grid.forms == Form.TEXT)
    dots = words[pd.Index(grid.texts[words], dtype=object).isin(_DOTS)]
    if len(dots) < 3:
        return read(grid)
    try:
        contents = read(grid.subset(np.delete(np.arange(len(grid.forms)), dots)))
    except InputError:
        return read(grid)
    size = contents.accounts["in_rows"].sum() * contents.accounts["in_columns"].sum()
    many = len(dots) * 3 >= len(grid.forms) - len(words)
    only = many and len(dots) + np.count_nonzero(contents.cells["value"]) >= size
    if not only and contents.metadata.kind != "io":
        return read(grid)
    finding = IGNORED_CELLS.finding(
        severity="warning",
        message=f"{len(dots):,} cells that hold {quoted(grid.texts[dots[0]])} were read as empty"
        + (", since the table has no blank or zero." if only else "."),
        advice="If any stands for a missing figure, enter it.",
        address=grid.address_of(dots[0]),
        line=int(grid.lines[dots[0]]),
    )
    contents.origin = replace(contents.origin, findings=(*contents.origin.findings, finding))
    return contents


def stated_direction(texts: list[str]) -> list[Finding]:
    """Warn if a title or the corner says that the rows pay. Such a table still balances."""
    said = [text for text in texts if len(text) < 300 and _ROWS_PAY.fullmatch(text)]
    return [
        MATRIX_DIRECTION.finding(
            f"{quoted(text)} suggests that each row pays, but each cell was read as a "
            "payment from its column to its row.",
            advice="If the rows pay, transpose the table.",
        )
        for text in said[:1]
    ]
