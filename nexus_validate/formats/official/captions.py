"""The year, the unit and the title that the texts around some tables give."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from nexus_validate.formats.official.supply_use import Caption
from nexus_validate.standards.lines.words import meaning, patterns, plain

SCALES = {
    "thousands": 1e3,
    "lakh": 1e5,
    "millions": 1e6,
    "crore": 1e7,
    "billions": 1e9,
    "trillions": 1e12,
}
# A fiscal year, such as 2021-22, goes by its first. A range of years is no year. A letter may
# mark a year as provisional or revised.
_YEARS = re.compile(r"\b(?<!\d )((?:19|20)\d\d)(?: ((?:19|20)?\d\d))?(?:pr?|[er]|sd)?\b")
_NUMBERED = re.compile(r"^\w+ [\dIVX][\w.]{0,5}\s*[-–—:.]\s+")


def year_in(*groups: Iterable[str]) -> int | None:
    """Return the year of the first group of texts that gives just one, base years apart."""
    for texts in groups:
        found: set[int] = set()
        for text in texts:
            words = plain(re.sub(r"(?<=\d) +(?=\d)|(?<=[^\W\d])(?=\d{4})", " x ", text))
            for pattern, _ in patterns("titles", "base-year"):
                words = pattern.sub("x", plain(text) if pattern.search(plain(text)) else words)
            for first, second in _YEARS.findall(words):
                found.add(int(first))
                if second and (int(second) - int(first)) % 100 != 1:
                    found.add(0)
        if len(found) == 1:
            return found.pop()
    return None


def unit_in(texts: Iterable[str]) -> str | None:
    """Return the first phrase that gives a scale, such as `Millones de colones`."""
    for text in texts:
        for phrase in re.split(r"[();:\[\]]|,\s|\s[-–]\s|(?<=[a-z]{4})\.\s", text):
            if meaning("titles", "scale", phrase):
                after = re.split(r"(?i)\b(?:in|en|em)\s", phrase)
                return next((p for p in after if meaning("titles", "scale", p)), phrase).strip(
                    " ./"
                )
    return None


def scale_name(unit: str | None) -> str | None:
    """Return the scale of a unit, as a key of `SCALES`."""
    return meaning("titles", "scale", unit or "")


def _currency(unit: str) -> str | None:
    known = [pattern for place in ("scale", "filler") for pattern, _ in patterns("titles", place)]
    words = [
        word
        for word in re.split(r"[\s_'’]+", unit)
        if not word.isdigit() and not any(pattern.fullmatch(plain(word)) for pattern in known)
    ]
    return " ".join(words).strip(" ./") or None


def caption_of(titles: Sequence[str], year: int | None, country: str | None) -> Caption:
    """Return what the titles of a supply table and a use table say."""
    unit = unit_in(titles)
    both = (text for text in titles if meaning("titles", "table", text) == "both")
    title = next(both, None) or " ".join(filter(None, ["Supply and use tables", str(year or "")]))
    return Caption(
        title=_NUMBERED.sub("", title),
        year=year,
        country=country,
        unit=unit,
        scale_name=scale_name(unit),
        currency=_currency(unit) if unit else None,
    )
