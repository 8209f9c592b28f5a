"""A submitted table without what it says in its own favour: waivers, a standard, a precision."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from nexus_validate.checks.rules.stated_precision import digit_bounds
from nexus_validate.checks.rules.submitted import NOT_TRUSTED
from nexus_validate.model.advice import option
from nexus_validate.model.errors import listing
from nexus_validate.model.findings import Finding
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import counted
from nexus_validate.standards.detection import detect, standard_of, with_standard
from nexus_validate.standards.inference.record import OPERATION, without_inferred_kinds

# An input-output table has its final uses and primary inputs on one side only.
_TWO_SIDED = 0.9


def without_excuses(sam: SAM, allowed: Collection[str]) -> tuple[SAM, dict[str, str]]:
    """Return a table without its waivers and stated precision, and words for what was dropped."""
    dropped = {}
    if sam.waivers and "waivers" not in allowed:
        dropped["waivers"] = f"its {counted(len(sam.waivers), 'waiver')}"
        sam = replace(sam, waivers=())
    if len(sam.values) and "precision" not in allowed:
        # Recorded steps would explain more, but the submission writes those too.
        table, shown = sam.table, digit_bounds(sam.values)
        bound = np.minimum(table["bound"], shown)
        variance = np.minimum(table["variance"], shown**2 / 3)
        if not np.allclose(bound, table["bound"], rtol=1e-6, atol=0):
            dropped["precision"] = "its stated precision"
        sam = replace(sam, _table=table.assign(bound=bound, variance=variance))
    return sam, dropped


def as_its_codes_show(sam: SAM, standard: str | None) -> SAM | None:
    """Return a table under the owner's `standard` or the detected one, with that standard's kinds.

    It is None if the table says nothing else of itself.
    """
    accounts = sam.accounts
    two_sided = (accounts["in_rows"] & accounts["in_columns"]).mean() if len(accounts) else 0
    if not len(sam.values) or (sam.metadata.kind == "io" and two_sided < _TWO_SIDED):
        return None
    steps = tuple(step for step in sam.lineage.steps if step.operation != OPERATION)
    bare = replace(
        sam.with_accounts(accounts.assign(kind="other")),
        metadata=replace(sam.metadata, kind="sam", form="flows", standard=None),
        lineage=replace(sam.lineage, steps=steps),
    )
    bare = with_standard(bare, standard or detect(bare.accounts))
    stated = without_inferred_kinds(sam)
    same = (bare.metadata.kind, standard_of(bare).reference) == (
        sam.metadata.kind,
        standard_of(sam).reference,
    )
    return None if same and bare.accounts["kind"].equals(stated.accounts["kind"]) else bare


def untrusted(dropped: dict[str, str]) -> list[Finding]:
    """Return the note that says what was not taken from the submission."""
    if not dropped:
        return []
    keys = ", ".join(f'"{key}"' for key in dropped)
    named = f" If that file is your own, name it with {option('--settings')}."
    return [
        NOT_TRUSTED.finding(
            f"As a submission, the table was checked without {listing(dropped.values())}.",
            advice=f"The owner's settings can accept that, with allow = [{keys}]."
            + named * ("settings" in dropped),
        )
    ]
