"""A new version of a table, which inherits the credit and the documentation of the last one."""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from nexus_validate.aggregates.comparison import diff
from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, NexusWarning, listing
from nexus_validate.model.lineage import Step
from nexus_validate.model.metadata import Attachment, Metadata
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import counted
from nexus_validate.packages.attaching import with_sources
from nexus_validate.packages.credit import DOI_PREFIX
from nexus_validate.standards.defaults import named_sources

# What belongs to one release or to one file, and so is never inherited.
_OWN = ("kind", "standard", "form", "version", "date", "doi", "previous_doi")
_CITING = ("citation", "original", "original_doi", "derivation")
_MEASURING = ("country", "year", "currency", "unit")
_DOI = re.compile(rf"[,\s]*{DOI_PREFIX}?(10\.\d{{4,9}}/[^\s,;]*[^\s,;.)])")


def revised(new: SAM, old: SAM, path: Path, about: Mapping[str, Any], reason: str | None) -> SAM:
    """Return `new` as the next version of the package at `path`. The user states `about`."""
    was, version = old.metadata, about.get("version")
    if not version or version == was.version:
        now = f"{path} is version {was.version}" if was.version else f"{path} has no version"
        raise InputError(f"{now}.", advice=f"Give the new one with {option('--version')}.")
    if new.metadata.kind != was.kind:
        raise InputError(
            f"{path} is of the kind {was.kind}, so a table of the kind {new.metadata.kind} "
            "cannot revise it."
        )
    changes = diff(old, new, top=0)
    if about.get("doi") and about["doi"].casefold() in _own_dois(was) and len(changes.cells):
        raise InputError(
            f"The DOI {about['doi']} names the numbers in {path}, and "
            f"{counted(len(changes.cells), 'cell')} changed.",
            advice=f"Give the new version's own DOI, or leave out {option('--doi')}.",
        )
    if about.get("doi") and about["doi"].casefold() in _earlier_dois(old):
        raise InputError(
            f"The DOI {about['doi']} names a table that came before {path}.",
            advice=f"Give the new version's own DOI, or leave out {option('--doi')}.",
        )
    sam = replace(new, metadata=_metadata(new.metadata, was, about))
    sam = _with_documentation(sam, old, path)
    cells = changes.cells[["row", "column", "old", "new"]].astype({"row": "str", "column": "str"})
    moved = changes.accounts["change"].value_counts(sort=False)
    said = [f"{counted(len(cells), 'cell')} changed"]
    said += [f"{counted(count, 'account')} {what}" for what, count in moved.items()]
    earlier = f"version {was.version}" if was.version else "the version before"
    step = Step(
        operation="revise",
        description=f"Version {version} revises {earlier}: {listing(said)}"
        + (f". {reason}" if reason else ""),
        changes=pd.DataFrame({"row": [], "column": [], "before": [], "after": []}),
        details={
            "version": version,
            "revises": was.version,
            "previous_doi": sam.metadata.previous_doi,
            "reason": reason,
            "cells_changed": len(cells),
            "accounts": changes.accounts.to_dict("records"),
        },
    )
    known = {one.description for one in sam.lineage.steps}
    history = [
        s for s in old.lineage.steps if s.operation == "revise" and s.description not in known
    ]
    # No value changes in these steps, so the printed totals still hold.
    lineage = replace(sam.lineage, steps=(*sam.lineage.steps, *history, step))
    table = Attachment(
        name=f"changes-in-{version}",
        title=f"The cells that version {version} changed",
        table=cells.assign(reason=reason or ""),
    )
    return replace(sam, lineage=lineage, attachments=(*sam.attachments, table))


def _own_dois(about: Metadata) -> dict[str, str]:
    """Return a release's DOIs by their lower case. An old package has one only in its citation."""
    cited = [] if about.derivation else _DOI.findall(about.citation or "")
    return {doi.casefold(): doi for doi in [*filter(None, [about.doi]), *cited]}


def _earlier_dois(sam: SAM) -> set[str]:
    """Return in lower case the DOIs of a table's older versions, and of its original."""
    steps = (step for step in sam.lineage.steps if step.operation == "revise")
    dois = [sam.metadata.original_doi, *(step.details.get("previous_doi") for step in steps)]
    return {str(doi).casefold() for doi in dois if doi} - _own_dois(sam.metadata).keys()


def _metadata(new: Metadata, old: Metadata, about: Mapping[str, Any]) -> Metadata:
    kept = {
        field.name: (getattr(new, field.name) or getattr(old, field.name))
        if field.name in _MEASURING
        else (getattr(old, field.name) or getattr(new, field.name))
        for field in fields(Metadata)
        if field.name not in (*_OWN, *_CITING)
    }
    # A table that was corrected from the last version is now a version of it in its own right.
    citing = old if old.citation or new.derivation else new
    kept |= {name: getattr(citing, name) for name in _CITING}
    dois = _own_dois(old)
    if citing.citation and not citing.derivation:
        kept["citation"] = _recited(citing.citation, old, dois, about)
    previous = next(iter(dois.values()), old.previous_doi)
    fresh = {"date": None, "doi": None, "previous_doi": previous}
    return replace(new, **{**kept, **fresh, **about})


def _recited(
    citation: str, old: Metadata, dois: Mapping[str, str], about: Mapping[str, Any]
) -> str:
    """Take the last version's DOI and number out of a citation, and put in the new ones."""
    link = f" https://doi.org/{about['doi']}" if about.get("doi") else ""
    text = _DOI.sub(lambda found: link if found[1].casefold() in dois else found[0], citation)
    if old.version:
        number = rf"(?i)\b(version\s+|v\.?\s?){re.escape(old.version.lstrip('vV'))}(?!\w|\.\d)"
        text = re.sub(number, lambda found: found[1] + about["version"].lstrip("vV"), text)
    return text if text == citation else re.sub(r"\s*\(\)|(?<=\.)\.$", "", text).strip()


def _with_documentation(sam: SAM, old: SAM, path: Path) -> SAM:
    accounts = sam.accounts
    for column, unknown in (("label", ""), ("kind", "other")):
        earlier = old.accounts[column].reindex(sam.codes).fillna(unknown)
        accounts[column] = accounts[column].mask(accounts[column] == unknown, earlier)
    sam = sam.with_accounts(accounts)
    rules = old.lineage.attributions
    documented = set(rules.loc[rules["level"] != "standard", "source"])
    mine = sam.lineage.attributions
    if documented - set(mine.loc[mine["level"] != "standard", "source"]):
        sam = with_sources(sam, [path], lacking_only=True)
    for satellite in old.satellites:
        if satellite.name not in {one.name for one in sam.satellites}:
            if satellite.values.index.isin(sam.codes).all():
                sam = replace(sam, satellites=(*sam.satellites, satellite))
            else:
                message = f"The satellite {satellite.name} is left out: some accounts are gone."
                warnings.warn(message, NexusWarning, stacklevel=4)
    names = {one.name for one in sam.attachments}
    sam = replace(
        sam,
        waivers=tuple(dict.fromkeys((*old.waivers, *sam.waivers))),
        attachments=(*(one for one in old.attachments if one.name not in names), *sam.attachments),
    )
    idle = {source.id for source in old.lineage.sources} - named_sources(old)
    wanted = (named_sources(sam) | idle) - {source.id for source in sam.lineage.sources}
    cited = [source for source in old.lineage.sources if source.id in wanted]
    return replace(sam, lineage=sam.lineage.with_sources(cited))
