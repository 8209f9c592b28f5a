"""The part of a descriptor that says what a table is about, and where it was read from."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from nexus_validate.model.findings import Finding
from nexus_validate.model.lineage import Lineage, Source
from nexus_validate.model.metadata import Metadata
from nexus_validate.packages import credit
from nexus_validate.packages.descriptor import plain_name
from nexus_validate.packages.vetting import FORMAT

# Frictionless has keys of its own for these. The rest of the metadata goes under `nexus`.
_COMMON = ("name", "title", "description", "licence", *credit.FIELDS)
_UNDER_NEXUS = [field.name for field in fields(Metadata) if field.name not in _COMMON]

TOP_KEYS = (
    "profile",
    "name",
    "title",
    "description",
    "licenses",
    "sources",
    "nexus",
    "resources",
    *credit.KEYS,
)
NEXUS_KEYS = ("format", "name", *_UNDER_NEXUS, "origin", "files", "made")


def heading(metadata: Metadata, lineage: Lineage, standard: str | None) -> dict[str, Any]:
    """Return a descriptor without its resources."""
    origin = lineage.origin
    name = metadata.name and plain_name(metadata.name, "table").lower()
    about = {key: getattr(metadata, key) for key in _UNDER_NEXUS} | {
        "standard": standard,
        "derivation": list(metadata.derivation) or None,
        "year": None if metadata.year is None else int(metadata.year),
        "form": metadata.form if metadata.kind == "io" or metadata.form != "flows" else None,
        "synthetic": bool(metadata.synthetic) or None,
        "name": metadata.name if metadata.name != name else None,
    }
    read_from = {
        "file": origin.file,
        "sheet": origin.sheet,
        "layout": origin.layout if origin.file or origin.layout != "matrix" else None,
        "findings": [_finding_keys(finding) for finding in origin.findings] or None,
        "sets": {name: list(members) for name, members in origin.sets.items()} or None,
    }
    files = [
        given(
            name=file.name,
            hash=file.hash,
            resource=None if file.content is None else f"source-file-{number}",
            source=file.source,
            decimal=file.decimal,
            encoding=file.encoding,
        )
        for number, file in enumerate(lineage.files, 1)
    ]
    return given(
        profile="data-package",
        name=name or None,
        title=metadata.title,
        description=metadata.description,
        licenses=[_licence_keys(metadata.licence)] if metadata.licence else None,
        sources=_sources(lineage) or None,
        **credit.credit_keys(metadata),
        nexus=given(format=FORMAT, **about, origin=given(**read_from) or None, files=files or None),
    )


def _sources(lineage: Lineage) -> list[dict[str, Any]]:
    """Return the sources as the standard lists them. `nexusId` tells ours from a user's own."""
    rules, file = lineage.attributions, lineage.origin.file
    by_default = rules["level"] == "standard"
    assumed = set(rules.loc[by_default, "source"]) - set(rules.loc[~by_default, "source"])
    caution = "The standard's default source, not confirmed for this table."
    return [{"title": file, "nexusId": ""}] * bool(file) + [
        given(
            title=source.title,
            path=source_link(source),
            description=caution if source.id in assumed else source.citation,
            nexusId=source.id,
        )
        for source in lineage.sources
    ]


def source_link(source: Source) -> str | None:
    """Return where a source is published, if the standard allows that as a path."""
    doi = credit.bare_doi(source.doi or "")
    doi = doi and f"https://doi.org/{doi}"
    links = (link for link in (source.url, doi) if link and ".." not in link)
    return next((link for link in links if re.fullmatch(r"(http|ftp)s?://\S+", link)), None)


def given(**keys: Any) -> dict[str, Any]:
    """Return the keys that have a value."""
    return {key: value for key, value in keys.items() if value is not None}


def metadata_of(descriptor: Mapping[str, Any], standard: str | None) -> Metadata:
    """Return the metadata in a descriptor."""
    ours = descriptor["nexus"]
    about: dict[str, Any] = {key: ours[key] for key in _UNDER_NEXUS if key in ours}
    about |= {"standard": standard, "derivation": tuple(ours.get("derivation", ()))}
    about |= credit.credit_of(descriptor)
    name = descriptor.get("name")
    # The name as it was typed counts only while the plain one has not been edited.
    if "name" in ours and plain_name(ours["name"], "table").lower() == name:
        name = ours["name"]
    return Metadata(
        **about | given(year=int(ours["year"]) if "year" in ours else None),
        name=name,
        title=descriptor.get("title"),
        description=descriptor.get("description"),
        licence=licence_of(descriptor),
    )


def licence_of(descriptor: Mapping[str, Any]) -> str | None:
    """Return the first licence: its identifier, or the words from which that was made."""
    licence: Mapping[str, str] = next(iter(descriptor.get("licenses", [])), {})
    if "title" in licence and _licence_keys(licence["title"])["name"] == licence.get("name"):
        return licence["title"]
    return licence.get("name") or licence.get("title") or licence.get("path")


def _licence_keys(licence: str) -> dict[str, str]:
    name = plain_name(licence, "other")
    return {"name": name} if name == licence else {"name": name, "title": licence}


def _finding_keys(finding: Finding) -> dict[str, Any]:
    # Only a waiver can excuse a finding, so `waived` is not stored. Advice on how to read the
    # file no longer applies.
    finding = replace(finding, message=finding.summary, advice="")
    keys = {
        field.name: value
        for field in fields(Finding)
        if (value := getattr(finding, field.name)) != field.default
        and field.name != "waived"
        and not (isinstance(value, float) and not math.isfinite(value))
    }
    return keys | given(members=[_finding_keys(member) for member in finding.members] or None)


def finding_of(keys: Mapping[str, Any]) -> Finding:
    """Return a finding that a descriptor keeps."""
    return Finding(**{**keys, "members": tuple(map(finding_of, keys.get("members", ())))})
