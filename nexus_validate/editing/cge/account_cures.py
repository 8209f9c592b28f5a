"""Cures that drop cells, and that drop or add accounts."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from nexus_validate.checks.rules import cge_calibration
from nexus_validate.editing.cge.changes import recorded, with_empty_accounts
from nexus_validate.model.errors import listing, warn
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount, counted
from nexus_validate.standards.detection import standard_of, with_standard
from nexus_validate.standards.loading import load_standard


def _blanked(sam: SAM, cells: pd.DataFrame, cure: str, description: str) -> SAM:
    return recorded(sam, cells[["row", "column"]].assign(value=np.nan), cure, description)


def diagonal(sam: SAM) -> SAM:
    """Drop what accounts pay themselves. What may be a sector's own use stays."""
    cells = sam.table[cge_calibration.idle_diagonal(sam) & (sam.values != 0)]
    if cells.empty:
        return sam
    total, codes = amount(cells["value"].sum(), 4), listing(cells["row"])
    return _blanked(sam, cells, "diagonal", f"Dropped {total} on the diagonal, in {codes}")


def tiny_cells(sam: SAM, share: float = cge_calibration.TINY) -> SAM:
    """Drop the cells below a share of both their row and their column, which leaves gaps."""
    cells = sam.table[cge_calibration.tiny_cells(sam, share)]
    if cells.empty:
        return sam
    largest = amount(cells["value"].abs().max(), 2)
    said = f"Dropped {counted(len(cells), 'tiny cell')}, of at most {largest}"
    return _blanked(sam, cells, "tiny-cells", said)


def empty_accounts(sam: SAM) -> SAM:
    """Drop the activities, commodities, factors, households and enterprises with no flows."""
    facts = cge_calibration.account_facts(sam)
    idle = facts.index[~facts["pays"] & ~facts["receives"]]
    if idle.empty:
        return sam
    gone = sam.codes.isin(idle)
    cells = sam.table[gone[sam.positions[0]] | gone[sam.positions[1]]]
    said = f"Dropped {counted(len(idle), 'empty account')}: {listing(idle)}"
    result = _blanked(sam, cells, "empty-accounts", said).with_accounts(sam.accounts[~gone])
    for satellite in sam.satellites:
        lost = satellite.values[satellite.values.index.isin(idle) & (satellite.values != 0)]
        if len(lost):
            figures = [f"{code} ({amount(value)})" for code, value in lost.items()]
            warn(f"The satellite '{satellite.name}' loses the dropped {listing(figures)}.")
    satellites = (replace(s, values=s.values.drop(idle, errors="ignore")) for s in sam.satellites)
    result, standard = replace(result, satellites=tuple(satellites)), standard_of(sam)
    if (needed := standard.missing(result.accounts)) and not standard.missing(sam.accounts):
        nexus = load_standard("nexus")
        fits = nexus.classify(result.accounts)["known"].all() and not nexus.missing(result.accounts)
        wider = "nexus" if fits else "generic"
        warn(f"{standard.name} requires {listing(needed)}, so the result follows {wider}.")
        return with_standard(result, wider)
    return result


def model_accounts(sam: SAM) -> SAM:
    """Add, empty, the standard's accounts that model code reads by name."""
    lacking = cge_calibration.lacking_accounts(sam)
    if lacking.empty:
        return sam
    said = f"Added {counted(len(lacking), 'empty account')}: {listing(lacking['code'])}"
    return _blanked(with_empty_accounts(sam, lacking), sam.table[:0], "model-accounts", said)
