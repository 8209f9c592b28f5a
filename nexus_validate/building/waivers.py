"""Cells that a source makes negative, where the standard allows none."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace

from nexus_validate.model.findings import Waiver
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import selector_text


def with_signs_waived(sam: SAM, cells: Iterable[tuple[str, str]]) -> SAM:
    """Waive the sign rule in some cells, and in no other."""
    waivers = (
        Waiver(
            rule="negative-flow",
            reason="The publisher's own figures make it negative.",
            rows=selector_text([row]),
            columns=selector_text([column]),
        )
        for row, column in cells
    )
    return replace(sam, waivers=(*sam.waivers, *waivers))


def other_cells(sam: SAM, waived: Collection[tuple[str, str]]) -> SAM:
    """Return the part of a SAM whose signs are still to be judged."""
    if not waived:
        return sam
    cells = sam.cells
    kept = [cell not in waived for cell in zip(cells["row"], cells["column"], strict=True)]
    return SAM.from_cells(cells.loc[kept], sam.accounts, metadata=sam.metadata)
