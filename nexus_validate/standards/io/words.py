"""What the heading of a line of an input-output table says that it is."""

from __future__ import annotations

import csv
import re
from functools import cache

from nexus_validate.model.shipped import shipped
from nexus_validate.model.wording import ascii_words

_TOTAL = re.compile(r"^(sub ?)?tota(l|le|les|is|ux)\b|\b(sub ?)?total$")


def plain(text: str) -> str:
    """Return a heading as lower-case words, without accents or punctuation."""
    return " ".join(ascii_words(text[:200]))


def says_total(code: str, label: str) -> bool:
    """Whether a heading begins or ends with the word total."""
    return any(_TOTAL.search(plain(text)) for text in (label, code))


def heading_kind(side: str, code: str, label: str) -> str | None:
    """Return the kind that a heading suggests for a row or column that is not a sector.

    `total` stands for the line that closes the table. The label is tried before the code.
    """
    for text in map(plain, (label, code)):
        for pattern, kind in _vocabulary(side):
            if text and pattern.search(text):
                return kind
    return None


@cache
def _vocabulary(side: str) -> list[tuple[re.Pattern[str], str]]:
    with (shipped("schemas") / "io-lines.csv").open(encoding="utf-8", newline="") as file:
        lines = [line for line in csv.DictReader(file) if line["side"] == side]
    return [(re.compile(line["pattern"]), line["kind"]) for line in lines]
