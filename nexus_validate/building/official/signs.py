"""Negative cells that an office published, where the standard allows none."""

from __future__ import annotations

from nexus_validate.building.recipe.tables import Inputs
from nexus_validate.building.waivers import with_signs_waived
from nexus_validate.model.cells import cell_names
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount, counted
from nexus_validate.standards.entries import entries_of


def with_published_signs(inputs: Inputs, sam: SAM) -> SAM:
    """Waive the sign rule in each cell that the source makes negative, and warn of it."""
    cells = sam.table.join(entries_of(sam))
    if not cells["allowed"].all():
        inputs.problems.warnings.append(
            f"The standard has no entry for {cell_names(cells[~cells['allowed']])}, so `check` "
            "will report it."
        )
    found = cells[(cells["value"] < 0) & (cells["negative"] == "error")].sort_values("value")
    if len(found):
        inputs.problems.warnings.append(
            f"The source gives {counted(len(found), 'negative cell')} where the standard has none: "
            f"{cell_names(found)}, down to {amount(found['value'].iloc[0])}. They are kept, each "
            "with a waiver."
        )
    return with_signs_waived(sam, zip(found["row"], found["column"], strict=True))
