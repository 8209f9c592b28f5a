"""The rules on what a verdict leaves out: a submission's own claims, and other sheets."""

from nexus_validate.model.rule import Rule

NOT_TRUSTED = Rule(
    name="not-trusted",
    severity="note",
    meaning="Under `--submitted`, a table's own waivers, standard or precision, or a settings file "
    "beside it, were left out of the check.",
    why="Otherwise whoever submits a table could choose its verdict.",
    mend="Correct the table. If you own the repository and accept what the table states, name that "
    "under `allow` in your settings.",
)
OTHER_SHEETS = Rule(
    name="other-sheets",
    severity="warning",
    meaning="Other sheets of the workbook hold tables too, which were not checked. It is a note, "
    "unless one seems to have faults. Under `--submitted` they are checked, and one that fails "
    "is an error, unless it only departs from a standard that was detected.",
    why="A sound sheet must not vouch for an unsound one beside it.",
    mend="Check each with `--sheet`, or remove it. If only one sheet counts, name it as `sheet` in "
    "the settings.",
)
RULES = (NOT_TRUSTED, OTHER_SHEETS)
