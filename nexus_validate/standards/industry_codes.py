"""What a code of ISIC, FAOSTAT or the CPC covers, and which of the 58 Nexus sectors it serves."""

from __future__ import annotations

import re
from functools import cache

import pandas as pd

from nexus_validate.model.shipped import shipped
from nexus_validate.model.wording import ascii_words
from nexus_validate.standards.concordances import concordance

# Each revision of ISIC, under the name of its concordance.
REVISIONS = {4: "isic", 3: "isic3"}
_STATED_REVISION = re.compile(r"\b(?:r[eé]v(?:ision)?|isic|citi|ciiu)\W{0,2}([34])(?!\d)", re.I)
# Words that many titles have, cut as `_stems` cuts them.
_COMMON = {"activ", "other", "servi", "manuf", "produ", "relat", "excep", "with", "isic"}


def items_of(classification: str, code: str) -> range:
    """Return the finest items that a code covers, as numbers: 1000 to 1299 for ISIC 10-12.

    The range is empty if the text is no code of the classification.
    """
    if classification == "faostat":
        return range(int(code), int(code) + 1) if code.isdecimal() else range(0)
    if classification == "cpc":
        digits = re.fullmatch(r"(\d{3,5})(?:\.(\d\d))?i?", code)
        return _under(digits[1] + (digits[2] or ""), 7) if digits else range(0)
    first, _, last = (part.strip().upper().rstrip("X") for part in code.partition("-"))
    sections, spans = _sections(classification), []
    for part in (first, last or first):
        if part in sections:
            spans.append(sections[part][0])
        elif digits := re.fullmatch("[A-U]?([0-9]{2,4})", part):
            spans.append(_under(digits[1], 4))
        else:
            return range(0)
    return range(spans[0].start, spans[1].stop)


def sectors_of(classification: str, code: str) -> tuple[str, ...]:
    """Return the sectors that a code serves, among the 58. There is none for an unknown code.

    `classification` is `isic` (Revision 4), `isic3`, `faostat` or `cpc`. An ISIC code may be a
    section, a division, a group, a class or a range of them.
    """
    items, lines = items_of(classification, code), _lines(classification)
    around = [span for span in lines if span.start <= items.start and items.stop <= span.stop]
    # The narrowest line counts, so 1072 stands out of 107.
    nearest = min(around, key=len, default=None)
    found = [s for s in lines if s == nearest or (s.start in items and s.stop - 1 in items)]
    return tuple(dict.fromkeys(sector for s in found for sector in lines[s][0])) if items else ()


def other_revision(classification: str, code: str, label: str) -> int | None:
    """Return the other revision of ISIC, if a label names it or fits only its title for a code."""
    revision, other = next((r, name) for r, name in REVISIONS.items() if name != classification)
    if stated := _STATED_REVISION.search(label):
        return revision if int(stated[1]) == revision else None
    ours, theirs = (len(_stems(label) & _title(name, code)) for name in (classification, other))
    return revision if theirs and not ours else None


def _under(digits: str, length: int) -> range:
    width = 10 ** (length - len(digits))
    return range(int(digits) * width, (int(digits) + 1) * width)


def _stems(text: str) -> set[str]:
    return {word[:5] for word in ascii_words(text) if len(word) > 3} - _COMMON


def _title(classification: str, code: str) -> set[str]:
    """Return the words of every title that a code lies in or covers."""
    items = items_of(classification, code)
    titles = [
        *((span, title) for span, (_, title) in _lines(classification).items()),
        *_sections(classification).values(),
    ]
    return _stems(" ".join(t for s, t in titles if s.start < items.stop and items.start < s.stop))


@cache
def _lines(classification: str) -> dict[range, tuple[list[str], str]]:
    found: dict[range, tuple[list[str], str]] = {}
    for code, label, sector in concordance(classification)[["code", "label", "sector"]].values:
        found.setdefault(items_of(classification, code), ([], label))[0].append(sector)
    return found


@cache
def _sections(classification: str) -> dict[str, tuple[range, str]]:
    table = pd.read_csv(shipped("schemas") / "concordances" / "isic-sections.csv")
    return {
        code: (range(first * 100, (last + 1) * 100), label)
        for revision, code, first, last, label in table.to_numpy()
        if REVISIONS[revision] == classification
    }
