"""The rules that several readers report under. A rule of one reader stands beside it."""

from __future__ import annotations

from nexus_validate.model.rule import Rule

UNREADABLE_CELL = Rule(
    name="unreadable-cell",
    severity="error",
    meaning="A cell holds text, an error value such as `#REF!`, or a formula that was never "
    "calculated. These are listed under `unreadable`.",
    why="Reading it as zero would change the table in silence.",
    mend="Enter the number, or recalculate the workbook and save it.",
    waivable=False,
)
IGNORED_CELLS = Rule(
    name="ignored-cells",
    severity="note",
    meaning="Numbers in the file are no part of the table: subtotals, checks or stray figures. "
    "It is a warning where they look like flows.",
    why="If they are flows, the table that was checked lacks them.",
    mend="Give their row and column a code, or choose the table with `--range`.",
)
SHEET_CHOSEN = Rule(
    name="sheet-chosen",
    severity="note",
    meaning="The workbook has several sheets, and this says which was read.",
    why="Another sheet may hold the version that you meant.",
    mend="Give `--sheet`.",
)
CODE_SPELLING = Rule(
    name="code-spelling",
    severity="note",
    meaning="Codes that differ only in letter case or spacing were taken for one account.",
    why="Other programs may take them for two.",
    mend="Spell them alike.",
)
UNLABELLED_TOTALS = Rule(
    name="unlabelled-totals",
    severity="note",
    meaning="A row or column with no label was taken for the totals.",
    why="If it is an account, the table that was checked lacks it.",
    mend="Label it `total`, or give it its code.",
)
