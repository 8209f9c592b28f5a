"""How far a matrix reaches from its anchor, and which lines and columns hold its headings.

Everything here speaks of lines. Columns are the lines of the flipped grid.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from nexus_validate.formats.files.limits import MAX_ACCOUNTS, refuse_above
from nexus_validate.formats.grids.grid import Grid, Indices
from nexus_validate.formats.grids.headings import is_corner_word, is_running, keys_of, loose
from nexus_validate.formats.grids.number_style import plain_mark, read_figures
from nexus_validate.formats.grids.numbers import Form
from nexus_validate.formats.matrix.locate import Anchor
from nexus_validate.model.sums import NEARLY_ALL, agreement

_LEVELS_ABOVE = 4
_MOST_LEVELS = 6
_YEAR_WORDS = ("year", "annee", "ano")


@dataclass(frozen=True, kw_only=True, eq=False)
class Side:
    """The rows or the columns of a matrix, totals and notes included.

    `lines` are where they stand. Their headings are at the places `levels`, and `heads` has the
    text of each level for each line. `filled` says which lines hold any figure. `sequel` is where
    another table starts, or 0.
    """

    name: Literal["row", "column"]
    lines: Indices
    levels: list[int]
    heads: list[list[str]]
    filled: np.typing.NDArray[np.bool_]
    sequel: int

    def spot(self, index: int, level: int) -> tuple[int, int]:
        """Return the line and place, in the grid as it is printed, of a heading."""
        spot = (int(self.lines[index]), self.levels[level])
        return spot if self.name == "row" else (spot[1], spot[0])


class _Scan:
    """The lines under a header, as they look over some places."""

    def __init__(self, grid: Grid, anchor: Anchor, cross: Indices) -> None:
        self.grid, self.anchor, self.cross = grid, anchor, cross
        inside = np.isin(grid.places, cross)
        near = inside | (grid.places < cross[0])
        self.below = np.unique(grid.lines[near & (grid.lines > anchor.line)])
        refuse_above(2 * MAX_ACCOUNTS, len(self.below), "rows or columns", grid.file)
        is_text = grid.forms == Form.TEXT
        size = int(grid.lines[-1]) + 1
        self.texts = np.bincount(grid.lines[inside & is_text], minlength=size)
        self.figures = np.bincount(grid.lines[inside & ~is_text], minlength=size)
        cells = np.flatnonzero(grid.places == anchor.place)
        self.labels = dict(zip(grid.lines[cells].tolist(), grid.words(cells), strict=True))
        self.matched = set(anchor.lines.tolist())

    def words(self, line: int) -> list[str]:
        cells = self.grid.on_line(line)
        return self.grid.words(cells[np.isin(self.grid.places[cells], self.cross)])

    def is_heading(self, line: int) -> bool:
        """Whether a line next to the header is a further level of it."""
        label, texts, figures = self.labels.get(line, ""), self.texts[line], self.figures[line]
        wordy = texts > figures
        if line in self.matched:
            return bool(wordy and is_corner_word(label) and texts * 2 > len(self.cross))
        bare = not label or is_corner_word(label) or line < self.anchor.line
        if wordy:
            return bool(bare or texts * 2 > len(self.cross))
        if figures + texts < max(2, 0.6 * len(self.cross)):
            return False
        words = self.words(line)
        numbers = [word for word in words if not word[0].isalpha()]
        if is_running(numbers) and (bare or len(numbers) > 3):
            return True
        if len(set(words)) == 1 and loose(label) in _YEAR_WORDS:
            return True
        whole = all(loose(word).isalnum() for word in words) or is_corner_word(label)
        like_codes = self.repeats_codes(numbers) or (
            bare and whole and len(set(words)) == len(words)
        )
        return like_codes and not self.holds_sums(line)

    def holds_sums(self, line: int) -> bool:
        """Whether a line holds the totals of the accounts under it."""
        grid = self.grid
        inside = np.isin(grid.places, self.anchor.places)
        mark, size = plain_mark(grid) or ".", self.anchor.places.max(initial=0) + 1

        def sums(lines: Indices | list[int]) -> np.typing.NDArray[np.float64]:
            at = np.flatnonzero(inside & np.isin(grid.lines, lines))
            values, _ = read_figures(grid, at, mark)
            return np.bincount(grid.places[at], np.nan_to_num(values), size).astype(np.float64)

        agree, share = agreement(sums([line]), sums(self.anchor.lines))
        return agree >= 3 and share >= NEARLY_ALL

    def repeats_codes(self, numbers: list[str]) -> bool:
        """Whether the numbers of a line are those that stand, in order, before the rows."""
        lines = np.array(sorted(self.matched), dtype=np.int64)
        first = int(self.anchor.places[0] if self.matched else self.cross[0])
        places = range(max(first - _MOST_LEVELS, 0), first) if len(set(numbers)) > 1 else ()
        return any(numbers == self.grid.flipped.across(place, lines) for place in places)

    def levels(self) -> list[int]:
        """Return the lines of the header."""
        found = [self.anchor.line]
        for line in range(self.anchor.line - 1, 0, -1):
            if found[0] - line > 2 or len(found) > _LEVELS_ABOVE:
                break
            if self.is_heading(line):
                found.insert(0, line)
        for line in self.below.tolist():
            if len(found) < _MOST_LEVELS and self.is_heading(line):
                found.append(line)
            elif self.figures[line] or line in self.matched:
                break
        return found

    def body(self, start: int) -> tuple[Indices, int]:
        """Return the lines from `start` to the end of the table, and where another one starts."""
        header = self.words(self.anchor.line)
        known = {key for word in header for key in keys_of(word)}
        last_new = max(self.matched, default=0)
        lines: list[int] = []
        for line in self.below[self.below > start].tolist():
            label = self.labels.get(line, "")
            if line not in self.matched and loose(label) not in known and self.starts_table(line):
                if line > last_new:
                    return np.array(lines, dtype=np.int64), line
                # A long table may repeat its header on each page.
                if self.words(line) == header or not self.figures[line]:
                    continue
            lines.append(line)
        return np.array(lines, dtype=np.int64), 0

    def starts_table(self, line: int) -> bool:
        texts, head = self.texts[line], self.anchor.line
        if texts >= 2 and texts > self.figures[line] and texts * 3 > len(self.cross):
            return len(set(self.words(line))) * 2 > int(texts)
        same_shape = texts == self.texts[head] and self.figures[line] == self.figures[head] > 1
        return bool(same_shape and self.words(line) == self.words(head))


def find_sides(grid: Grid, anchor: Anchor) -> tuple[Side, Side] | None:
    """Return the rows and the columns of the matrix at an anchor."""
    header = grid.places[grid.on_line(anchor.line)]
    last = anchor.places[-1] if len(anchor.places) > 2 else header[-1]
    places = np.unique(grid.places[(grid.places > anchor.place) & (grid.places <= last)])
    if anchor.lines.size == 0:
        anchor = Anchor(anchor.line, anchor.place, anchor.lines, anchor.lines)
    # Each side is judged over the other, so the rows are found again once the columns are known.
    lines = places
    found = []
    for turned in (False, True, False):
        scan = _Scan(*((grid.flipped, anchor.flipped) if turned else (grid, anchor)), lines)
        levels = scan.levels()
        lines, sequel = scan.body(levels[-1])
        if lines.size == 0:
            return None
        found.append((levels, lines, sequel))
    (label_places, places, beside), (header_lines, lines, under) = found[1:]
    # A line of dashes alone is a rule, or a row of units.
    inside = np.isin(grid.lines, lines) & np.isin(grid.places, places)
    inside &= (grid.forms != Form.TEXT) & (grid.forms != Form.NIL)
    rows = Side(
        name="row",
        lines=lines,
        levels=label_places,
        heads=[grid.flipped.across(place, lines) for place in label_places],
        filled=np.isin(lines, grid.lines[inside]),
        sequel=under,
    )
    columns = Side(
        name="column",
        lines=places,
        levels=header_lines,
        heads=[grid.across(line, places) for line in header_lines],
        filled=np.isin(places, grid.places[inside]),
        sequel=beside,
    )
    return rows, columns
