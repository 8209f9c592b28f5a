"""The front page of a site."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from nexus_validate.model.metadata import DONE
from nexus_validate.model.wording import ascii_words
from nexus_validate.site.edition import Edition
from nexus_validate.site.pages.compare import compare_pages
from nexus_validate.site.pages.overview import Headline, headlines
from nexus_validate.site.rendering import Page

# In a table that was compiled from sources, these steps are part of its making.
_MAKING = ("zero", "balance", "round", "reconcile")


class Listing(NamedTuple):
    """A table, what was done to it since it was an `original`, and that one if it is here too."""

    edition: Edition
    figures: list[Headline]
    derivation: tuple[str, ...]
    original: Edition | None


def catalogue_pages(editions: Sequence[Edition]) -> Iterator[Page]:
    """Yield the catalogue, and the comparison if there are SAMs to compare."""
    ordered = sorted(editions, key=_place)
    yield Page(
        path="index.html",
        title="Catalogue",
        tab="Catalogue",
        template="catalogue.html",
        content=lambda: {
            "listings": [
                Listing(one, headlines(one), _derivation(one), _original(one, ordered))
                for one in ordered
            ]
        },
    )
    yield from compare_pages(ordered)


def _place(edition: Edition) -> tuple[bool, bool, list[str], float, int]:
    """By country and year, an original before what is derived from it, and examples last."""
    about = edition.sam.metadata
    country = [*ascii_words(about.country or ""), (about.country or "").casefold()]
    year = about.year or float("inf")
    return about.synthetic, not about.country, country, year, len(_derivation(edition))


def _derivation(edition: Edition) -> tuple[str, ...]:
    """A table with no credit to keep has no derivation in its metadata, but its steps tell."""
    about, steps = edition.sam.metadata, [step.operation for step in edition.sam.lineage.steps]
    if about.derivation or about.doi:
        return about.derivation
    later = [one for one in steps[1:] if steps[0] == "read" or one not in _MAKING]
    return tuple(dict.fromkeys(DONE[one] for one in later if one in DONE))


def _original(edition: Edition, editions: Sequence[Edition]) -> Edition | None:
    """Find the underived table whose first step gave the same cells."""
    steps = edition.sam.lineage.steps
    if not steps or not _derivation(edition):
        return None
    for other in editions:
        first = other.sam.lineage.steps[:1]
        if first and not _derivation(other) and first[0].changes.equals(steps[0].changes):
            return other
    return None
