"""A table that is printed in several pages, and two tables that are printed as one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from nexus_validate.formats.grids.grid import Grid, place_of
from nexus_validate.formats.official.headings import Heading
from nexus_validate.formats.official.panels import Panel, sheet_panel, span_of
from nexus_validate.formats.official.roles import SUPPLY_WORDS, USE_WORDS


def continues(first: Panel, second: Panel) -> bool:
    """Whether a panel has the columns of another, and goes on with the list of its rows."""
    if [h.name for h in first.columns] != [h.name for h in second.columns]:
        return False
    ours, theirs = ({h.name for h in p.rows if any(h.name)} for p in (first, second))
    plain = not first.rows[-1].meaning("row") and not second.rows[0].meaning("row")
    return plain and ours.isdisjoint(theirs)


def joined(pages: Sequence[Panel]) -> Panel:
    """Return pages as one panel. It has the place and the titles of the first."""
    if len(pages) == 1:
        return pages[0]
    names = ("values", "cells", "withheld")
    arrays: dict[str, Any] = {
        name: np.vstack([getattr(page, name) for page in pages]) for name in names
    }
    return replace(pages[0], rows=[h for page in pages for h in page.rows], **arrays)


def halves(grid: Grid, panel: Panel) -> list[Panel]:
    """Divide a panel that has both tables, side by side or under one row of headings."""
    spans = [
        [int(heading.at) for heading in panel.rows],
        [place_of(heading.at) for heading in panel.columns],
    ]
    header = span_of(panel.where["column-headings"], letters=False)
    stub = span_of(panel.where["row-headings"], letters=True)
    seams = [_repeat(panel.rows), _repeat(panel.columns)]
    if not any(seams):
        seams = [_change_of_words(panel.flipped), _change_of_words(panel)]
    for axis, seam in enumerate(seams):
        if seam:
            found = []
            for part in (spans[axis][:seam], spans[axis][seam:]):
                lines, places = (spans[0], part) if axis else (part, spans[1])
                ends = (lines[0], lines[-1]), (places[0], places[-1])
                half = sheet_panel(grid, *ends, header, stub)
                found.append(replace(half, titles=panel.titles))
            return found
    return [panel]


def _repeat(headings: Sequence[Heading]) -> int:
    """Return where a list of products or industries starts again, or 0."""
    starts = [
        k
        for k, heading in enumerate(headings)
        if any(heading.name) and (k == 0 or heading.name != headings[k - 1].name)
    ]
    counts = Counter(headings[k].name for k in starts)
    twice = [
        k
        for k in starts
        if counts[headings[k].name] == 2
        and not (headings[k].says_total and not headings[k].part)
        and not headings[k].meaning("row")
    ]
    names, half = [headings[k].name for k in twice], len(twice) // 2
    plain = {h.name for h in headings if not (h.meaning("row") or h.meaning("column"))}
    if half < max(2, len(plain) / 2) or names[:half] != names[half:]:
        return 0
    return twice[half]


def _change_of_words(panel: Panel) -> int:
    """Return where the columns of supply end, if those of use come after them. Or else 0."""
    words = [heading.wider_meaning("column") for heading in panel.columns]
    filled = np.count_nonzero(np.nan_to_num(panel.values), axis=0)
    supply, use = (
        [k for k, word in enumerate(words) if word in known and filled[k]]
        for known in (SUPPLY_WORDS, USE_WORDS)
    )
    several = all(len({words[k] for k in side}) > 1 for side in (supply, use))
    if not several or "imports" not in words or supply[-1] > use[0]:
        return 0
    seam = supply[-1] + 1
    while words[seam] in ("total", "output"):
        seam += 1
    return seam
