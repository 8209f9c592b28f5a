"""The rules under which a reader's refusals and guesses are reported."""

from __future__ import annotations

from dataclasses import replace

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
    Rule(
        name="unreadable-cell",
        severity="error",
        meaning="A cell holds text, an error value such as `#REF!`, or a formula that was never "
        "calculated. These are listed under `unreadable`.",
        why="Reading it as zero would change the table in silence.",
        mend="Enter the number, or recalculate the workbook and save it.",
        waivable=False,
    ),
    Rule(
        name="repeated-account",
        severity="error",
        meaning="One code heads two rows or two columns.",
        why="The two may be different accounts, so they are never added up.",
        mend="Correct one of the codes, or merge the two lines yourself.",
        waivable=False,
    ),
    Rule(
        name="repeated-cell",
        severity="error",
        meaning="In a long table, one pair of row and column stands on several lines.",
        why="They may be duplicates, parts or different years, so they are never added up.",
        mend="Keep one line for each cell.",
        waivable=False,
    ),
    NOTHING_CHECKED,
    Rule(
        name="paired-by-position",
        severity="warning",
        meaning="A row and a column bear different names, and were taken for one account because "
        "they stand in the same position.",
        why="If they are not the same account, its balance means nothing.",
        mend="Give both the same code.",
    ),
    Rule(
        name="long-form-order",
        severity="warning",
        meaning="The header of a long table does not say which account pays, so the first was "
        "taken for the receiver.",
        why="A SAM that is read the wrong way round still balances.",
        mend="Head the columns `row`, `column` and `value`.",
    ),
    Rule(
        name="matrix-direction",
        severity="warning",
        meaning="A matrix's title or corner, such as `From \\ To`, suggests that its rows pay.",
        why="A SAM that is read the wrong way round still balances.",
        mend="Transpose the table so that the columns pay, or correct the heading.",
    ),
    Rule(
        name="short-line",
        severity="warning",
        meaning="A line of a delimited file has fewer fields than the header.",
        why="The file may have been cut off, and what is missing was read as blank.",
        mend="Compare the line with the original, and save the file again.",
    ),
    Rule(
        name="unreadable-total",
        severity="warning",
        meaning="A printed total is not a number, so it was not compared.",
        why="An error value in a total often comes from a row or column that was deleted.",
        mend="Recalculate the total.",
    ),
    Rule(
        name="ignored-cells",
        severity="note",
        meaning="Numbers in the file are no part of the table: subtotals, checks or stray figures. "
        "It is a warning where they look like flows.",
        why="If they are flows, the table that was checked lacks them.",
        mend="Give their row and column a code, or choose the table with `--range`.",
    ),
    Rule(
        name="unlabelled-totals",
        severity="note",
        meaning="A row or column with no label was taken for the totals.",
        why="If it is an account, the table that was checked lacks it.",
        mend="Label it `total`, or give it its code.",
    ),
    Rule(
        name="sheet-chosen",
        severity="note",
        meaning="The workbook has several sheets, and this says which was read.",
        why="Another sheet may hold the version that you meant.",
        mend="Give `--sheet`.",
    ),
    Rule(
        name="pages-joined",
        severity="note",
        meaning="The matrix is printed in pages, each with some of its columns. They were joined.",
        why="If they are separate tables, the one that was checked is a mixture.",
        mend="Give `--range` to read one alone.",
    ),
    Rule(
        name="table-kind",
        severity="note",
        meaning="The table was taken for an input-output table, not a SAM.",
        why="Other rules apply to it.",
        mend="Give `--standard io` to say so. A SAM needs the same codes on both sides.",
    ),
    Rule(
        name="code-spelling",
        severity="note",
        meaning="Codes that differ only in letter case or spacing were taken for one account.",
        why="Other programs may take them for two.",
        mend="Spell them alike.",
    ),
    Rule(
        name="recorded-precision",
        severity="note",
        meaning="A sheet that nexus-validate wrote says how finely each cell had been rounded, and "
        "the tolerance follows it.",
        why="Merged cells carry the rounding of their parts, so more is allowed than the printed "
        "digits suggest.",
        mend="Nothing. To judge the values alone, give `--tolerance`.",
    ),
    Rule(
        name="file-encoding",
        severity="note",
        meaning="The text is not UTF-8, so its encoding was guessed.",
        why="Accented letters in codes and labels may be wrong.",
        mend="Save the file as UTF-8, or give `--encoding`.",
    ),
    Rule(
        name="number-style",
        severity="note",
        meaning="The reader had to decide whether a comma or a point marks the decimals. It is a "
        "warning where the evidence is thin.",
        why="4,886 may be nearly five, or nearly five thousand.",
        mend="Give `--decimal`.",
    ),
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
        return [UNREADABLE.finding(" ".join(line.strip() for line in str(error).splitlines()))]
    first, opening = error.findings[0], str(error).partition("\n")[0]
    members = tuple(place for place in error.findings if place.message not in opening)
    whole = replace(first, rule=UNREADABLE.name, severity="error", message=opening)
    return [replace(whole, members=members, count=len(error.findings))]
