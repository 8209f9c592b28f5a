"""The note on what a submission said in its own favour."""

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
RULES = (NOT_TRUSTED,)
