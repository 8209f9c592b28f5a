"""A table's unit, licence and credit as named lines of text, for files that have room for them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from nexus_validate.model.metadata import Metadata

RELEASE = {
    "Author": "authors",
    "Publisher": "publisher",
    "Version": "version",
    "Date": "date",
    "DOI": "doi",
    "Keyword": "keywords",
}
_ALL = {"Units": "unit", "Currency": "currency", "Licence": "licence", "Citation": "citation"}
_ALL |= RELEASE
_LISTS = ("authors", "keywords")
_FORMS = {"date": r"\d{4}-\d\d-\d\d", "doi": r"10\.\d+(\.\d+)*/\S+"}


def credit_lines(about: Metadata) -> list[tuple[str, str]]:
    """Return a word and one line of text for each thing stated, and for each item of a list."""
    return [
        (word, " ".join("".join(c if c.isprintable() else " " for c in text).split()))
        for word, name in _ALL.items()
        for text in (getattr(about, name) if name in _LISTS else [getattr(about, name)])
        if text
    ]


def with_credit(about: Metadata, lines: Iterable[tuple[str, str]]) -> Metadata:
    """Return the metadata with what such lines state. Any other line is passed over."""
    given: dict[str, Any] = {}
    for word, text in lines:
        name = _ALL.get(word)
        if name and re.fullmatch(_FORMS.get(name, ".+"), text):
            given[name] = (*given.get(name, ()), text) if name in _LISTS else text
    return replace(about, **given)


def wrapped_credit(about: Metadata, width: int) -> list[str]:
    """Return the lines as `Word: text`, in at most `width` bytes each. A `+` continues a line."""
    lines = []
    for word, text in credit_lines(about):
        rest = f"{word}: {text}"
        while len(rest.encode()) > width:
            # These formats drop the spaces at the end of a text.
            part = rest.encode()[:width].decode(errors="ignore").rstrip()
            lines.append(part)
            rest = f"+{rest[len(part) :]}"
        lines.append(rest)
    return lines


def unwrapped_credit(lines: Iterable[str]) -> list[tuple[str, str]]:
    """Return the words and texts in lines that `wrapped_credit` made."""
    whole = "\n".join(lines).replace("\n+", "")
    return re.findall(r"(?m)^(\w+): (.+?)\s*$", whole)
