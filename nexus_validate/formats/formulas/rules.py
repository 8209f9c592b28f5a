"""The rules on a workbook's formulas."""

from nexus_validate.model.rule import Rule

STALE_FORMULA = Rule(
    name="stale-formula",
    severity="error",
    meaning="A cell of the table, or one that it is computed from, is saved with a value that its "
    "formula no longer gives.",
    why="The table that was checked is not the one that a reader sees after recalculating.",
    mend="Open the workbook, recalculate it (Ctrl+Alt+F9 in Excel), and save it.",
)
TYPED_OVER_FORMULA = Rule(
    name="typed-over-formula",
    severity="warning",
    meaning="A number is typed into a row or a column that has one formula on both sides of it.",
    why="The cell no longer follows its source.",
    mend="Fill the formula in again. If the number is meant, waive the rule with the reason.",
)
TOTAL_MISSES_ACCOUNT = Rule(
    name="total-misses-account",
    severity="warning",
    meaning="The formula of a printed total leaves out an account of its row or column.",
    why="The workbook's own test of balance does not see that account.",
    mend="Extend the formula's range.",
)
ERROR_STARTS = Rule(
    name="error-starts",
    severity="error",
    meaning="An error value such as #DIV/0! starts in this cell, and reaches the table through "
    "other formulas.",
    why="The cells of the table only pass the error on.",
    mend="Correct this cell, or the empty cells that it divides by.",
    waivable=False,
)
RULES = (STALE_FORMULA, TYPED_OVER_FORMULA, TOTAL_MISSES_ACCOUNT, ERROR_STARTS)
