"""The rules under which a reader's refusals and guesses are reported."""

from __future__ import annotations

from dataclasses import replace

from nexus_validate.checks.rule import Rule
from nexus_validate.model.errors import DataError, NexusError
from nexus_validate.model.findings import Finding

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
    NOTHING_CHECKED,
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


def refusal(error: NexusError) -> list[Finding]:
    """Return a reader's refusal as findings. One that is about the data keeps its own rule."""
    if isinstance(error, DataError) and error.findings:
        return list(error.findings)
    if not error.findings:
        return [UNREADABLE.finding(" ".join(line.strip() for line in str(error).splitlines()))]
    first, opening = error.findings[0], str(error).partition("\n")[0]
    members = tuple(place for place in error.findings if place.message not in opening)
    whole = replace(first, rule=UNREADABLE.name, severity="error", message=opening)
    return [replace(whole, members=members, count=len(error.findings))]
