"""Quotation marks that swallow the lines between them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from nexus_validate.formats.files.errors import quoted
from nexus_validate.formats.grids.grid import Grid
from nexus_validate.formats.grids.numbers import Form, forms_of
from nexus_validate.model.findings import Finding
from nexus_validate.model.rule import Rule
from nexus_validate.model.wording import counted

STRAY_QUOTE = Rule(
    name="stray-quote",
    severity="warning",
    meaning="A quoted text in a delimited file runs over lines that look like lines of the table.",
    why="Two stray quotation marks make one text of everything between them, figures included.",
    mend="Remove the quotation marks, or close each on its own line.",
)


def stray_quotes(grid: Grid) -> list[Finding]:
    """Warn of each text that holds lines with the file's delimiters and a figure among them."""
    if grid.widths is None or grid.delimiter is None:
        return []
    cells = np.flatnonzero(grid.forms == Form.TEXT)
    which, texts = pd.factorize(grid.texts[cells])
    broken = np.array(["\n" in text or "\r" in text for text in texts], dtype=bool)
    findings, hidden = [], 0
    for cell in cells[broken[which]][:1000].tolist():
        first, *rest = grid.texts[cell].splitlines()
        width = int(grid.widths[grid.lines[cell]])
        records = [line for line in rest if _is_record(line.split(grid.delimiter), width)]
        line = int(grid.lines[cell]) + hidden
        hidden += len(rest)
        if records:
            message = (
                f"The quotation mark before {quoted(first, 20)} on line {line} is closed on line "
                f"{line + len(rest)}, so {counted(len(records), 'line')} such as "
                f"{quoted(records[0])} became text, and no part of the table."
            )
            advice = "If that is wrong, remove the quotation marks."
            place = grid.address_of(cell)
            findings.append(STRAY_QUOTE.finding(message, advice=advice, address=place, line=line))
    return findings[:5]


def _is_record(fields: list[str], width: int) -> bool:
    """A line of the table may stop short of its last fields, where prose has just a comma."""
    forms = forms_of(np.array([field.strip() for field in fields], dtype=object))
    return len(fields) >= max(min(width, 3), width // 2) and bool((forms != Form.TEXT).any())
