"""Text whose columns are lined up with spaces, where only its place shows a figure's column."""

from __future__ import annotations

import re
from itertools import pairwise

import numpy as np

from nexus_validate.formats.files.limits import MAX_FIELDS

_TWO_FIGURES = re.compile(r"(?:^| )[-(]?[\d.,]*\d\)? +[-(]?[\d.]")


def tabbed(text: str) -> str | None:
    """Return the text with a tab at each gutter, or None if its columns are not lined up."""
    lines = [line.rstrip() for line in re.split(r"\r\n|\r|\n", text)]
    # A title or a note has no run of spaces, and may cross the gutters.
    padded = [line for line in lines if "  " in line]
    if len(padded) < 3:
        return None
    inked = np.zeros(max(map(len, padded)) + 1, dtype=bool)
    for line in padded:
        inked[: len(line)] |= np.frombuffer(line.encode("utf-32-le"), np.uint32) != ord(" ")
    starts = np.flatnonzero(inked[1:] & ~inked[:-1]) + 1
    if len(starts) < 2 or len(starts) * len(lines) > MAX_FIELDS:
        return None
    edges = [0, *starts[starts > inked.argmax()].tolist(), len(inked)]
    # Codes such as `Rest of world` leave narrow gutters, which no other line reaches.
    while len(edges) > 3 and _continues_a_name(padded, edges[1], edges[2]):
        del edges[1]
    cut = []
    for line in lines:
        fits = "  " in line or all(line[edge - 1 : edge] in ("", " ") for edge in edges[1:])
        fields = [line[a:b].strip() for a, b in pairwise(edges)] if fits else [line]
        if any(map(_TWO_FIGURES.search, fields)):
            return None
        cut.append("\t".join(fields))
    return "\n".join(cut)


def _continues_a_name(lines: list[str], start: int, end: int) -> bool:
    used = [line[start - 2 : start + 1] for line in lines if line[start:end].strip()]
    return len(used) * 2 < len(lines) and all(re.fullmatch(r"\S [^\W\d]", text) for text in used)
