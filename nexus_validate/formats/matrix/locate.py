"""Finding a matrix in a grid: the line and the column that repeat each other's names."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from nexus_validate.formats.files.limits import MAX_ACCOUNTS
from nexus_validate.formats.grids.grid import Grid, Indices
from nexus_validate.formats.grids.headings import is_corner_word, is_running, keys_of, loose
from nexus_validate.formats.grids.numbers import Form

_WORDIEST = 12
_FIRST_LINES = 25
_FIRST_PLACES = 6
_MOST_HEADS = 2 * MAX_ACCOUNTS


@dataclass(frozen=True, eq=False)
class Anchor:
    """A header `line`, a `place` of row names, and the `lines` and `places` of shared names."""

    line: int
    place: int
    lines: Indices
    places: Indices

    @property
    def flipped(self) -> Anchor:
        """The anchor of the flipped grid."""
        return Anchor(self.place, self.line, self.places, self.lines)


class _Strip:
    """One line of a grid, or of the flipped grid, as a possible header."""

    def __init__(self, grid: Grid, line: int) -> None:
        cells = grid.on_line(line)[:_MOST_HEADS]
        is_text = grid.forms[cells] == Form.TEXT
        self.line = line
        self.numbers = grid.places[cells[~is_text]]
        self.texts = grid.places[cells[is_text]]
        # Codes may be numbers, but figures are full of zeros and other repeats.
        start = grid.words(cells[~is_text][:30])
        self.counts_up = len(start) > 3 and is_running(start[:5])
        if not (self.counts_up or len(set(start)) >= len(start) - 1):
            cells = cells[is_text]
        self.spots: dict[str, list[int]] = {}
        self.numeric: set[str] = set()
        words, forms = grid.words(cells), grid.forms[cells].tolist()
        for word, place, form in zip(words, grid.places[cells].tolist(), forms, strict=True):
            for key in keys_of(word):
                self.spots.setdefault(key, []).append(place)
                if form != Form.TEXT:
                    self.numeric.add(key)

    def first_after(self, key: str, start: int) -> int:
        """Return where a name first stands past `start`, or 0."""
        return next((place for place in self.spots[key] if place > start), 0)


def find_anchor(grid: Grid) -> Anchor | None:
    """Return the header line and the column of names that share most names.

    If none share any, they are the wordiest line and column that have figures between them.
    """
    across = _strips(grid, _FIRST_LINES)
    down = _strips(grid.flipped, _FIRST_PLACES)
    anchors = [_shared(line, column) for line in across for column in down]
    best = max(anchors, key=lambda anchor: len(anchor.lines), default=None)
    if best is not None and len(best.lines) >= 3:
        return best
    # A word or two in common may be chance, such as `Total` in a note.
    apart = _without_shared_names(grid, across, down)
    if best is None or len(best.lines) == 0:
        return apart
    if apart is None or (abs(apart.line - best.line) <= 2 and abs(apart.place - best.place) <= 2):
        return best
    return apart if len(apart.places) > 4 * len(best.places) else best


def with_names_first(grid: Grid) -> Grid:
    """Return the grid with a copy of its rows' names at place 0, if they follow the figures."""
    header = np.unique(grid.lines[:2000])[:_FIRST_LINES]
    heads = np.flatnonzero(np.isin(grid.lines, header) & (grid.forms == Form.TEXT))[:_MOST_HEADS]
    last = grid.places[heads].max(initial=0)
    best, most = heads[:0], 2
    for place in range(last, max(last - _FIRST_PLACES, 0), -1):
        known = set(map(loose, grid.words(heads[grid.places[heads] < place])))
        cells = np.flatnonzero(grid.places == place)[:_MOST_HEADS]
        if (shared := len(known.intersection(map(loose, grid.words(cells))))) > most:
            best, most = cells, shared
    both = grid.subset(np.concatenate([best, np.arange(len(grid.lines))]))
    both.places[: len(best)] = 0
    return both.subset(np.argsort(both.lines, kind="stable"))


def _strips(grid: Grid, first: int) -> list[_Strip]:
    """Return the wordiest lines, and the first few, whose numbers may be codes."""
    lines, counts = np.unique(grid.lines[grid.forms == Form.TEXT], return_counts=True)
    wordy = lines[np.argsort(-counts, kind="stable")[:_WORDIEST]]
    lines, counts = np.unique(grid.lines, return_counts=True)
    early = lines[counts > 1][:first]
    return [_Strip(grid, line) for line in np.union1d(wordy, early).tolist()]


def _shared(line: _Strip, column: _Strip) -> Anchor:
    spots = {
        key: (column.first_after(key, line.line), line.first_after(key, column.line))
        for key in line.spots.keys() & column.spots.keys()
    }
    spots = {key: spot for key, spot in spots.items() if all(spot)}
    numeric = spots.keys() & (line.numeric | column.numeric)
    if numeric and not _numbers_are_codes(line, column, len(numeric), len(spots)):
        spots = {key: spot for key, spot in spots.items() if key not in numeric}
    pairs = np.array(list(spots.values()), dtype=np.int64).reshape(-1, 2)
    return Anchor(line.line, column.line, np.unique(pairs[:, 0]), np.unique(pairs[:, 1]))


def _numbers_are_codes(line: _Strip, column: _Strip, numeric: int, shared: int) -> bool:
    """Tell numbered accounts from a row and a column of figures that happen to agree."""
    sides = ((line, column), (column, line))
    most = max(int((strip.numbers > other.line).sum()) for strip, other in sides)
    corner_is_figure = column.line in line.numbers
    # A row of figures has a name before it, and so has a column of figures.
    named = all(
        any(
            min(spots) < other.line and key not in strip.numeric and not is_corner_word(key)
            for key, spots in strip.spots.items()
        )
        for strip, other in sides
    )
    # A header that pandas numbered by itself has a 0 in its corner.
    enough = numeric >= 0.6 * most or (line.counts_up and column.counts_up)
    return enough and shared >= 2 and not named and not corner_is_figure


def _without_shared_names(grid: Grid, across: list[_Strip], down: list[_Strip]) -> Anchor | None:
    figures = grid.forms != Form.TEXT
    counts = np.bincount(grid.lines[figures], minlength=1)

    def heads(strip: _Strip) -> Indices:
        numbered = is_running(sorted(strip.numeric, key=lambda key: strip.spots[key][0]))
        return np.union1d(strip.texts, strip.numbers) if numbered else strip.texts

    above_figures = [strip for strip in across if counts[strip.line + 1 :].any()]
    line = max(above_figures, key=lambda strip: len(heads(strip)), default=None)
    if line is None or len(heads(line)) < 2:
        return None
    before = [strip for strip in down if strip.line < heads(line)[-1]]
    # No figures can stand before the last of several full columns of words.
    column = max(
        before,
        key=lambda strip: (
            int((heads(strip) > line.line).sum()),
            len(strip.texts) > len(strip.numbers) and strip.line <= _FIRST_PLACES and strip.line,
        ),
        default=None,
    )
    if column is None:
        return None
    lines, places = heads(column), heads(line)
    lines, places = lines[lines > line.line], places[places > column.line]
    return Anchor(line.line, column.line, lines[:0], places) if lines.size else None
