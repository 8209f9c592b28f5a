"""A waiver that excuses nothing."""

from __future__ import annotations

from collections.abc import Callable

from nexus_validate.model.errors import InputError
from nexus_validate.model.findings import Finding, Waiver
from nexus_validate.model.rule import Rule
from nexus_validate.model.sam import SAM

UNUSED_WAIVER = Rule(
    name="unused-waiver",
    severity="warning",
    meaning="A waiver excuses nothing in the tables that it applies to.",
    why="Either its block is mistyped, or the fault has been fixed and the waiver would hide "
    "its return.",
    mend="Correct the waiver's rule and block, or delete it. If it is meant for a table that was "
    "not checked this time, name that table in its `files`.",
)
RULES = (UNUSED_WAIVER,)


def unused_waiver(
    waiver: Waiver,
    rule_named: Callable[[str], Rule],
    sam: SAM | None = None,
    file: str | None = None,
) -> Finding:
    """Say that a waiver excused nothing, and whether its rule or a selector is the cause."""
    hint = ""
    try:
        if not rule_named(waiver.rule).waivable:
            hint = " That rule cannot be waived."
        elif sam is not None:
            sam.block(waiver.rows, waiver.columns)
    except InputError as error:
        hint = f" {error}"
    return UNUSED_WAIVER.finding(
        f"The waiver of {waiver.rule} in rows {waiver.rows}, columns {waiver.columns} "
        f"excuses nothing.{hint}",
        file=file,
    )
