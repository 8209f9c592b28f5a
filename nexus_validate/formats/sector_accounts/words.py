"""The SNA code that the headings of a line of sector accounts stand for."""

from __future__ import annotations

import re

from nexus_validate.standards.lines.words import meaning, plain

WORDS = "sector-accounts"
_CODE = re.compile(r"([abdfkp] ?\d+[a-z0-9]*)( [bdp]\d+\b)?")


def line_code(texts: list[str]) -> str | None:
    """Return the SNA code that a line's headings give, or else that which their words suggest."""
    for text in texts:
        if found := _CODE.match(plain(text)):
            known = meaning(WORDS, "code", text)
            if known in (None, "other"):
                return found[0].upper().replace(" ", "-")
            return known
    return next(filter(None, (meaning(WORDS, "line", text) for text in reversed(texts))), None)
