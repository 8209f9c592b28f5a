"""Authors, publisher, version, date, DOI and keywords, in the standard's own keys."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable, Mapping
from typing import Any

from nexus_validate.model.errors import InputError
from nexus_validate.model.metadata import Metadata
from nexus_validate.model.wording import encodable

FIELDS = ("authors", "publisher", "version", "date", "doi", "keywords")
KEYS = ("id", "version", "created", "contributors", "keywords")
DOI_PREFIX = r"(?i:doi:\s*|https?://(?:dx\.)?doi\.org/)"


def bare_doi(text: str) -> str | None:
    """Return the DOI that a text is, without `doi:` or the resolver's address."""
    match = re.fullmatch(rf"{DOI_PREFIX}?(10\.\d+(?:\.\d+)*/\S+)", text.strip())
    return match and match[1]


def stated(about: Mapping[str, Any]) -> dict[str, Any]:
    """Return the metadata that a user gave, in its proper form."""
    about = {key: encodable(one) if isinstance(one, str) else one for key, one in about.items()}
    for name in {"authors", "keywords"} & about.keys():
        texts: Iterable[str] = [about[name]] if isinstance(about[name], str) else about[name]
        about[name] = tuple(
            dict.fromkeys(filter(None, (encodable(text).strip() for text in texts)))
        )
    if "version" in about:
        about["version"] = str(about["version"]).strip() or None
    if text := about.get("doi"):
        about["doi"] = bare_doi(text)
        if about["doi"] is None:
            raise InputError(f"'{text}' is not a DOI, which has the form 10.5281/zenodo.1234.")
    if text := about.get("date"):
        try:
            about["date"] = datetime.date.fromisoformat(str(text)).isoformat()
        except ValueError as error:
            raise InputError(f"'{text}' is not a date. Write it as 2024-12-31.") from error
    return about


def credit_keys(about: Metadata) -> dict[str, Any]:
    """Return the keys. Version 1 of the standard has `role`, where version 2 has `roles`."""
    people = [{"title": name, "role": "author", "roles": ["creator"]} for name in about.authors]
    if about.publisher:
        people.append({"title": about.publisher, "role": "publisher", "roles": ["publisher"]})
    keys = {
        "id": about.doi and f"https://doi.org/{about.doi}",
        "version": about.version,
        "created": about.date and f"{about.date}T00:00:00Z",
        "contributors": people,
        "keywords": list(about.keywords),
    }
    return {key: value for key, value in keys.items() if value}


def credit_of(descriptor: Mapping[str, Any]) -> dict[str, Any]:
    """Return the `FIELDS` that a descriptor states."""
    people = [
        (_role(one), one["title"]) for one in descriptor.get("contributors", []) if "title" in one
    ]
    date = re.match(r"\d{4}-\d\d-\d\d", descriptor.get("created", ""))
    return {
        "authors": tuple(name for role, name in people if role == "author"),
        "publisher": next((name for role, name in people if role == "publisher"), None),
        "version": descriptor.get("version"),
        "date": date and date[0],
        "doi": bare_doi(str(descriptor.get("id"))),
        "keywords": tuple(descriptor.get("keywords", ())),
    }


def with_earlier_details(
    descriptor: Mapping[str, Any], before: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the credit's keys, with what a user wrote in them that the metadata does not hold."""
    keys, was, now = (
        {k: descriptor[k] for k in KEYS if k in descriptor},
        credit_of(before),
        credit_of(descriptor),
    )
    for key, name in (("id", "doi"), ("created", "date")):
        if key in before and was[name] == now[name]:
            keys[key] = before[key]
    if people := before.get("contributors", []):
        known = {(_role(one), one.get("title")): one for one in people}
        ours = [known.get((_role(one), one["title"]), one) for one in keys.get("contributors", [])]
        same = all(was[name] == now[name] for name in ("authors", "publisher"))
        keys["contributors"] = people if same else ours + [one for one in people if not _role(one)]
    return {key: value for key, value in keys.items() if value}


def _role(contributor: Mapping[str, Any]) -> str | None:
    roles = contributor.get("roles")
    roles = [contributor.get("role"), *(roles if isinstance(roles, list) else [])]
    # Somebody who is named with no role must not lose the credit.
    if "author" in roles or "creator" in roles or not any(roles):
        return "author"
    return "publisher" if "publisher" in roles else None
