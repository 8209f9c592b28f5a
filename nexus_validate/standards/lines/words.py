"""What a heading suggests that a line is. The words and codes are in `schemas/lines/`."""

from __future__ import annotations

import csv
import re
from functools import cache, lru_cache

from nexus_validate.model.shipped import shipped
from nexus_validate.model.wording import ascii_words

# A word that was broken to fit a narrow column, or spaced out to fill a wide one.
_BROKEN = re.compile(r"(?<=[^\W\d])-\s*\n\s*|(?<=[A-Z]{4})-(?=[A-Z]{3,4}\b)")
_DOTTED_CODE = re.compile(r"\b([BDPS])\.\s?(?=\d)")


@lru_cache(maxsize=65536)
def plain(text: str) -> str:
    """Return a heading as lower-case words, without accents or punctuation. `D.21` is `d21`."""
    # SDMX's code for a total would otherwise be the section T of ISIC.
    text = "total" if text == "_T" else text
    joined = _DOTTED_CODE.sub(r"\1", _BROKEN.sub("", text[:400]))
    return " ".join(ascii_words(re.sub("[’–—¹²³]", " ", joined)))


@lru_cache(maxsize=65536)
def meaning(vocabulary: str, place: str, text: str) -> str | None:
    """Return the meaning of the first pattern that a text matches.

    Args:
        vocabulary: A file of `schemas/lines/`, without `.csv`. Its columns are `places`, `meaning`
            and `pattern`. Patterns are regular expressions, searched for in the `plain` text.
        place: Where the text stands. Only the lines that list it among their `places` are tried.
        text: A heading or a title, as printed.
    """
    words = plain(text)
    found = (name for pattern, name in patterns(vocabulary, place) if pattern.search(words))
    return next(found, None) if words else None


@cache
def patterns(vocabulary: str, place: str) -> list[tuple[re.Pattern[str], str]]:
    """Return the patterns for a place, in their order, each with its meaning."""
    path = shipped("schemas") / "lines" / f"{vocabulary}.csv"
    with path.open(encoding="utf-8", newline="") as file:
        lines = [line for line in csv.DictReader(file) if place in line["places"].split()]
    return [(re.compile(line["pattern"]), line["meaning"]) for line in lines]
