"""How far each cell is traced, against the least that is asked."""

from __future__ import annotations

import pandas as pd

from nexus_validate.checks.engine.conditions import Condition, rules_of
from nexus_validate.model.attribution import Provenance
from nexus_validate.model.cells import cell_names
from nexus_validate.model.lineage import LEVELS
from nexus_validate.model.rule import Rule
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount


def level_facts(sam: SAM, found: Provenance, least: str | None) -> pd.DataFrame:
    """Return each non-zero cell's `level`, and the `least` one allowed."""
    asked = pd.Series(least or "none", index=sam.table.index, dtype=found.levels.dtype)
    facts = sam.table[["row", "column", "value"]].assign(level=found.levels, least=asked)
    filled: pd.DataFrame = facts[sam.values != 0]
    return filled


TRACING = (
    Condition(
        rule=Rule(
            name="untraced-cell",
            severity="warning",
            meaning="A package holds a cell that no block rule ties to a source.",
            why="A reader cannot tell where the number came from, or how far to trust it.",
            mend="Add a line for the cell's block to the package's attributions table, and run "
            "`nexus-validate pack` on the package.",
        ),
        # Where a least level is asked for, the next rule speaks of these cells.
        fails=lambda facts: (facts["level"] == "none") & (facts["least"] == "none"),
        describe=lambda case: (
            f"{case.payer} pays {case.account} {amount(case.value)}, which has no source."
        ),
        summarise=lambda cases: f"{len(cases):,} cells have no source: {cell_names(cases, 3)}.",
    ),
    Condition(
        rule=Rule(
            name="lineage-level",
            severity="error",
            meaning="Less is known of a cell than `least-level` in the settings asks. From most "
            f"to least, the levels are {', '.join(LEVELS)}.",
            why="The repository has promised its readers that much of every number.",
            mend="Pack the table with its sources: `nexus-validate pack --sources`, or edit the "
            "package's attributions table.",
        ),
        # The levels are ordered from the most that can be known to the least.
        fails=lambda facts: facts["level"] > facts["least"],
        describe=lambda case: (
            f"{case.payer} pays {case.account} {amount(case.value)}. Its lineage is at the level "
            f"{case.level}, and the settings ask for at least {case.least}."
        ),
        summarise=lambda cases: (
            f"{len(cases):,} cells are at the lineage level {cases['level'].iloc[0]}, and the "
            f"settings ask for at least {cases['least'].iloc[0]}."
        ),
        by=("level",),
    ),
)
RULES = rules_of(*TRACING)
