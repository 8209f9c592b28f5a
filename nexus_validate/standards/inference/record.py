"""The step in a lineage that says which kinds were inferred, and not given."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from nexus_validate.model.advice import spelt
from nexus_validate.model.errors import listing
from nexus_validate.model.lineage import Step
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import counted

OPERATION = "kinds"


def with_record(sam: SAM, codes: list[str], description: str, doubtful: list[str]) -> SAM:
    """Record that the kinds of just these accounts are inferred. No cell changes."""
    changes = sam.table[["row", "column"]][:0].assign(before=0.0, after=0.0)
    details = {"inferred": codes, "doubtful": doubtful}
    step = Step(operation=OPERATION, description=description, changes=changes, details=details)
    return replace(sam, lineage=replace(sam.lineage, steps=(*sam.lineage.steps, step)))


def inferred_codes(sam: SAM) -> pd.Index[str]:
    """Return the accounts whose kinds were inferred, or that were made from such accounts."""
    codes: list[str] = []
    for step in sam.lineage.steps:
        if step.operation == OPERATION:
            codes = list(step.details.get("inferred", ()))
        elif step.mapping is not None and codes:
            codes = step.mapping.loc[step.mapping["old"].isin(codes), "new"].tolist()
    return sam.codes[sam.codes.isin(codes)]


def without_inferred_kinds(sam: SAM) -> SAM:
    """Return the SAM with only the kinds that were given, by a user or by its standard."""
    from nexus_validate.standards.detection import standard_of

    if (codes := inferred_codes(sam)).empty:
        return sam
    accounts = sam.accounts
    accounts.loc[codes, "kind"] = standard_of(sam).classify(accounts.loc[codes])["kind"]
    return sam.with_accounts(accounts)


def confirmed(sam: SAM, codes: pd.Index[str]) -> SAM:
    """Record that some accounts' kinds are now given, if any of them had been inferred."""
    inferred = inferred_codes(sam)
    if (given := inferred.intersection(codes)).empty:
        return sam
    rest = inferred.difference(given, sort=False).tolist()
    said = f"Was given the kinds of {counted(len(given), 'account')}"
    return with_record(sam, rest, said + f", and kept {len(rest):,} as inferred" * bool(rest), [])


def kinds_notes(sam: SAM, before: SAM | None = None) -> list[str]:
    """Return the line that says what was inferred, if anything was since the SAM was `before`."""
    step = _record(sam, before)
    return [] if step is None else [f"{step.description}. {_command()} lists them."]


def kinds_warnings(sam: SAM, before: SAM | None = None) -> list[str]:
    """Return a warning of the doubts that remain."""
    step = _record(sam, before)
    if step is None or not step.details.get("doubtful"):
        return []
    return [
        f"The kind of {listing(step.details['doubtful'], 5)} is a guess, on which value added does "
        f"not depend. {_command()} writes a draft to correct."
    ]


def _record(sam: SAM, before: SAM | None) -> Step | None:
    steps = sam.lineage.steps[len(before.lineage.steps) if before else 0 :]
    step = next((step for step in reversed(steps) if step.operation == OPERATION), None)
    return step if step is not None and step.details.get("inferred") else None


def _command() -> str:
    return spelt(command="`kinds IN -o FILE`", python="`kinds(sam)`")
