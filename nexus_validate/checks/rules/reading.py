"""The rules under which a reader's refusals and guesses are reported."""

from __future__ import annotations

from dataclasses import replace

from nexus_validate.formats.files.detect import FILE_ENCODING
from nexus_validate.formats.files.reading_rules import (
    CODE_SPELLING,
    IGNORED_CELLS,
    SHEET_CHOSEN,
    UNLABELLED_TOTALS,
    UNREADABLE_CELL,
)
from nexus_validate.formats.grids.cell_list import REPEATED_CELL
from nexus_validate.formats.grids.number_style import NUMBER_STYLE
from nexus_validate.formats.long.header import LONG_FORM_ORDER
from nexus_validate.formats.matrix.conventions import MATRIX_DIRECTION
from nexus_validate.formats.matrix.ignored_cells import SHORT_LINE, UNREADABLE_TOTAL
from nexus_validate.formats.matrix.pages import PAGES_JOINED
from nexus_validate.formats.matrix.row_column_pairs import PAIRED_BY_POSITION, REPEATED_ACCOUNT
from nexus_validate.formats.read import TABLE_KIND
from nexus_validate.formats.sam_workbook.companion_sheets import RECORDED_PRECISION
from nexus_validate.formats.text.stray_quotes import STRAY_QUOTE
from nexus_validate.model.errors import DataError, NexusError
from nexus_validate.model.findings import Finding
from nexus_validate.model.rule import Rule

UNREADABLE = Rule(
    name="unreadable",
    severity="error",
    meaning="The file or package could not be read as a table, so nothing else was checked.",
    why="A table that was not checked must not pass.",
    mend="Do as the message says. If the file is no SAM, name it under `exclude` in the settings.",
    waivable=False,
)
NOTHING_CHECKED = Rule(
    name="nothing-checked",
    severity="error",
    meaning="A folder holds no table or package to check.",
    why="A mistyped path, or files that were moved, would otherwise leave the gate open.",
    mend="Name the folder that holds the tables, and look at what was skipped.",
    waivable=False,
)
RULES = (
    UNREADABLE,
    UNREADABLE_CELL,
    REPEATED_ACCOUNT,
    REPEATED_CELL,
    NOTHING_CHECKED,
    PAIRED_BY_POSITION,
    LONG_FORM_ORDER,
    MATRIX_DIRECTION,
    SHORT_LINE,
    STRAY_QUOTE,
    UNREADABLE_TOTAL,
    IGNORED_CELLS,
    UNLABELLED_TOTALS,
    SHEET_CHOSEN,
    PAGES_JOINED,
    TABLE_KIND,
    CODE_SPELLING,
    RECORDED_PRECISION,
    FILE_ENCODING,
    NUMBER_STYLE,
)


def refusal(error: Exception) -> list[Finding]:
    """Return a reader's refusal as findings. One that is about the data keeps its own rule."""
    if not isinstance(error, NexusError):
        cause = f"{type(error).__name__}: {error}"
        return [
            UNREADABLE.finding(f"The check stopped at a fault that was not foreseen ({cause}).")
        ]
    if isinstance(error, DataError) and error.findings:
        return list(error.findings)
    if not error.findings:
        said = " ".join([error.headline, *error.details]) if error.details else error.summary
        return [UNREADABLE.finding(said, advice="" if error.details else error.advice)]
    whole = replace(
        error.findings[0],
        rule=UNREADABLE.name,
        severity="error",
        message=error.summary,
        advice=error.advice,
    )
    members = error.findings[0 if error.details else error.stated :]
    return [replace(whole, members=members, count=len(error.findings))]
