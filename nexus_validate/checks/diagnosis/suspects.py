"""What a diagnosis hands on: suspects, what each explains, and their corrections."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from nexus_validate.checks.diagnosis.corrections import corrected
from nexus_validate.model.findings import Finding
from nexus_validate.model.rule import Rule
from nexus_validate.model.sam import SAM

SUSPECT_CELL = Rule(
    name="suspect-cell",
    severity="error",
    meaning="One error in this cell, or in its row or column, would explain what is wrong with "
    "the table. The message says what probably happened, and what value fixes it.",
    why="Balancing would spread the error over the whole economy, and hide it.",
    mend="Compare the cell with its source. `check --suggest FILE` writes the corrections as a "
    "table, and `patch` applies it. Of cells that tie, change only one.",
)
NO_SINGLE_CULPRIT = Rule(
    name="no-single-culprit",
    severity="note",
    meaning="The gaps do not point at a few cells, so none is named. That is how an unbalanced "
    "prior looks, and also an error that many cells would fit alike.",
    why="Changing the likeliest cell would close a gap and probably make a right cell wrong.",
    mend="If the table is a prior, run `nexus-validate balance`. If it should balance already, "
    "`check --previous OLD` or `diff` shows what changed since a sound version.",
)
RULES = (SUSPECT_CELL, NO_SINGLE_CULPRIT)

PATCH_COLUMNS = ("row", "column", "old_value", "new_value", "reason", "source", "apply")


@dataclass(frozen=True, kw_only=True, eq=False)
class Suspect:
    """One `suspect-cell` finding and its corrections.

    `cells` has the `row`, `column`, `old` and `new` of each, where NaN is a blank. `accounts` are
    those whose gaps they explain, and `totals` the side and code of each printed total that they
    mend. A `rank` above 0 marks an alternative to the suspect before it, which explains no more.
    """

    finding: Finding
    cells: pd.DataFrame
    reason: str
    accounts: frozenset[str] = frozenset()
    totals: frozenset[tuple[str, str]] = frozenset()
    rank: int = 0


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """The suspects in a SAM, most likely first, and a note on any gaps that they leave."""

    sam: SAM
    suspects: tuple[Suspect, ...] = ()
    notes: tuple[Finding, ...] = ()

    @property
    def findings(self) -> list[Finding]:
        """The suspects' findings, and then the notes."""
        return [*(suspect.finding for suspect in self.suspects), *self.notes]

    @cached_property
    def mended(self) -> SAM | None:
        """The SAM as the likeliest corrections would leave it, or None if there is no suspect."""
        if not self.suspects:
            return None
        cells = pd.concat([suspect.cells for suspect in self.suspects if suspect.rank == 0])
        return corrected(self.sam, cells.rename(columns={"new": "value"}), "Suggested corrections")

    def patch_table(self) -> pd.DataFrame:
        """Return the corrections as `patch` reads them. Of a tie, only the first is to apply."""
        lines = [
            suspect.cells.rename(columns={"old": "old_value", "new": "new_value"}).assign(
                reason=suspect.reason, source="", apply="no" if suspect.rank else "yes"
            )
            for suspect in self.suspects
        ]
        table = pd.concat(lines, ignore_index=True) if lines else pd.DataFrame()
        return table.reindex(columns=PATCH_COLUMNS).astype({"row": "str", "column": "str"})
