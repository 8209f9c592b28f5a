"""Satellite tables that do not fit their table."""

from __future__ import annotations

from nexus_validate.aggregates.satellites import satellite_faults
from nexus_validate.model.findings import Finding
from nexus_validate.model.rule import Rule
from nexus_validate.model.sam import SAM

UNFIT_SATELLITE = Rule(
    name="unfit-satellite",
    severity="error",
    meaning="A satellite names an account that the table lacks, shares its name with another, or "
    "is a rate without a weight for each of its accounts.",
    why="Its figures cannot follow the accounts when they merge or split.",
    mend="Correct its table, or state the weight with `nexus-validate pack --rate NAME=WEIGHT`.",
)
RULES = (UNFIT_SATELLITE,)


def satellite_findings(sam: SAM) -> list[Finding]:
    """Return a finding for each fault."""
    return [UNFIT_SATELLITE.finding(fault) for fault in satellite_faults(sam)]
