"""Finding the rectangles of figures on a sheet, with their headings and their titles."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from nexus_validate.formats.grids.grid import Grid, Indices
from nexus_validate.formats.grids.headings import is_corner_word
from nexus_validate.formats.grids.numbers import Form, values_of
from nexus_validate.formats.official.captions import year_in
from nexus_validate.formats.official.panels import MAX_AREA, Panel, Span, sheet_panel
from nexus_validate.model.sums import Floats
from nexus_validate.standards.lines.words import meaning

Mask = NDArray[np.bool_]

_MOST_PANELS = 200
_TITLE_LINES = 12


def find_panels(grid: Grid) -> list[Panel]:
    """Return the panels of a sheet, from the top down and from left to right."""
    area = len(np.unique(grid.lines)) * len(np.unique(grid.places))
    if not 0 < area <= MAX_AREA or (grid.forms >= Form.PLAIN).sum() < 2:
        return []
    sheet, panels, start = _Sheet(grid), [], 0
    for band in sheet.bands()[:_MOST_PANELS]:
        for stub, columns in sheet.divided(band)[:_MOST_PANELS]:
            rows = band[sheet.number[np.ix_(band, columns)].any(axis=1)]
            header = sheet.header(np.arange(start, band[0]), columns)
            if rows.size and header.size:
                lines = _span(sheet.lines[[band[0], rows[-1]]])
                top, side = _span(sheet.lines[header]), _span(sheet.places[stub])
                panel = sheet_panel(grid, lines, _span(sheet.places[columns]), top, side)
                places = side[0], int(sheet.places[columns[-1]])
                panels.append(replace(panel, titles=titles_above(grid, top, places)))
        start = band[-1] + 1
    return panels


def titles_above(grid: Grid, header: Span, places: Span) -> list[str]:
    """Return a table's own titles, then those at the top of its sheet, and any unit in its header.

    `places` are those of the table with its row headings.
    """
    above = grid.subset(np.arange(np.searchsorted(grid.lines, header[0])))
    counts = np.bincount(above.lines[above.forms >= Form.PLAIN], minlength=header[0])
    busy = np.flatnonzero(counts > 1)
    words = above.forms == Form.TEXT
    near = words & (above.lines > max(busy.max(initial=0), header[0] - _TITLE_LINES))
    own = near & (above.places >= places[0]) & (above.places <= places[1])
    alone = np.bincount(above.lines)[above.lines] <= 3
    top = words & alone & ~near & (above.lines < min(busy.min(initial=10**9), _TITLE_LINES))
    # What stands further right heads the columns of the table at the top.
    top &= above.places < places[0] + 3
    within = (grid.lines >= header[0]) & (grid.lines <= header[1]) & (grid.forms == Form.TEXT)
    few = np.bincount(grid.lines[within], minlength=header[1] + 1) <= 4
    corner = (grid.places[within] >= places[0]) & (grid.places[within] < places[0] + 3)
    inside = [str(t) for t in grid.texts[within][few[grid.lines[within]] | corner]]
    in_corner = [str(t) for t in grid.texts[within][grid.places[within] <= places[0] + 1]]
    texts = [
        *above.texts[own],
        *_stated_years(above, header[0]),
        *(text for text in in_corner if _is_title(text)),
        *above.texts[(near & ~own & alone) | top],
        *(text for text in inside if meaning("titles", "scale", text)),
    ]
    return list(dict.fromkeys(" ".join(text.split()) for text in texts if len(text) <= 300))


def _stated_years(above: Grid, start: int) -> Iterator[str]:
    """Yield each line over a table that has a word such as `Year`, and the year beside it."""
    for line in range(max(1, start - _TITLE_LINES), start):
        words = above.words(above.on_line(line))
        if len(words) == 2 and meaning("titles", "dimension", words[0]) == "year":
            yield " ".join(words)


def _is_title(text: str) -> bool:
    """Whether a text in the corner of a table names it, or its year."""
    return bool(year_in([text]) or (len(text.split()) > 3 and meaning("titles", "table", text)))


def _span(numbers: Indices) -> Span:
    return int(numbers.min()), int(numbers.max())


class _Sheet:
    """A sheet without its blank rows and columns. Positions count in `lines` and `places`."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.lines, i = np.unique(grid.lines, return_inverse=True)
        self.places, j = np.unique(grid.places, return_inverse=True)
        self.cells = np.full((len(self.lines), len(self.places)), -1)
        self.cells[i, j] = np.arange(len(i))
        forms = np.append(grid.forms, -1)[self.cells]
        self.text, self.number = forms == Form.TEXT, forms > Form.TEXT
        sizes, typed = grid.stored.copy(), np.isnan(grid.stored) & (grid.forms != Form.NIL)
        sizes[typed] = values_of(grid.texts[typed], grid.forms[typed], ".")
        self.sizes = np.abs(np.append(sizes, np.nan))[self.cells]
        # The labels are in the first column that heads many rows of figures.
        followed = self.number[:, ::-1].cumsum(axis=1)[:, ::-1] > 0
        heads = (self.text & followed).sum(axis=0)
        enough = (heads >= heads.max() / 2) & (heads >= 0.3 * followed[:, 0].sum())
        self.stub = int(enough.argmax())
        self.figures = 2 * self.number.sum(axis=0) >= np.maximum(self.text.sum(axis=0), 1)
        self.figures[: self.stub + 1] = False
        # Some rows may have only a label, to the right of the codes.
        self.stub = max(self.stub, int(self.figures.argmax()) - 1)

    def bands(self) -> list[Indices]:
        """Return the runs of rows of figures that no row of headings interrupts."""
        numbers, texts = (cells[:, self.figures] for cells in (self.number, self.text))
        count, words = numbers.sum(axis=1), texts.sum(axis=1)
        labelled = (self.cells[:, : self.stub + 1] >= 0).any(axis=1)
        holds = (count > words) & (labelled | (count > 1))
        # A figure that was mistyped is no heading.
        holds[1:-1] |= (holds[:-2] & holds[2:]) & (labelled & (words == 1))[1:-1]
        heads, coded = ~holds & (words > 1), -2
        for row in np.flatnonzero(holds & (count > 1)).tolist():
            first = row == 0 or not holds[row - 1]
            # Under a row of codes, figures that mostly rise by chance are no second one.
            least = 0.6 if first and row - 1 != coded else 0.9
            if (first or heads[row + 1 : row + 2].any()) and self._holds_codes(row, first, least):
                holds[row], coded = False, row
        marks = (texts | numbers) & ~holds[:, None]
        rows = np.flatnonzero(holds)
        breaks = [
            k
            for k in np.flatnonzero(np.diff(rows) > 1).tolist()
            if marks[rows[k] : rows[k + 1]].any(axis=0).sum()
            >= 0.3 * min(count[rows[max(0, k - 4) : k + 1]].max(), count[rows[k + 1 : k + 6]].max())
        ]
        return [band for band in np.split(rows, np.array(breaks, dtype=int) + 1) if band.size]

    def _holds_codes(self, row: int, first: bool, least: float) -> bool:
        """Whether a row of numbers heads the columns. Unlabelled, a `least` share must rise."""
        given = self.sizes[row, self.figures & self.number[row]]
        if np.isnan(given).any() or len(np.unique(given)) < 0.9 * len(given):
            # Tables side by side each count their columns from 1.
            return len(given) > 4 and _share(np.diff(given) == 1) > 0.7
        labels = self.grid.texts[self.cells[row, : self.stub + 1][self.text[row, : self.stub + 1]]]
        bare = all(is_corner_word(t) or meaning("supply-use", "corner", t) for t in labels)
        bare &= not self.number[row, : self.stub + 1].any()
        rising, whole = _share(np.diff(given) > 0), (given % 1 == 0).all()
        if bare:
            return rising >= least and (first or len(given) > 4 or given[0] == 1)
        mixed = (self.text[row] & self.figures).sum() >= max(2, len(given) / 10)
        counts = len(given) > 2 and _share(np.diff(given) == 1) > 0.8
        return bool(whole and (counts or (first and (mixed or (len(given) > 9 and rising > 0.9)))))

    def divided(self, band: Indices) -> list[tuple[Indices, Indices]]:
        """Return the heading columns and the figure columns of each table in a band."""
        texts, numbers = self.text[band].sum(axis=0), self.number[band].sum(axis=0)
        filled = np.flatnonzero(texts + numbers)
        heads = (2 * texts >= len(band))[filled] & (texts > numbers)[filled]
        heads[: 1 + (heads[:4].argmax())] = True
        for k in [*range(1, len(filled)), *range(len(filled) - 2, 0, -1)]:
            if not heads[k] and (heads[k - 1] or heads[k + 1 : k + 2].any()):
                column = filled[k]
                heads[k] = not numbers[column] or _are_codes(self.sizes[band, column])
                heads[k] |= heads[k - 1] and self._headed_as_codes(band[0], column)
        runs = np.split(filled, np.flatnonzero(np.diff(heads)) + 1)
        return list(zip(runs[::2], runs[1::2], strict=False))

    def _headed_as_codes(self, row: int, column: int) -> bool:
        cells = self.cells[max(0, row - 3) : row, column]
        return any(map(is_corner_word, self.grid.texts[cells[cells >= 0][-1:]]))

    def header(self, gap: Indices, columns: Indices) -> Indices:
        """Return the rows, among those above a band, that head some of its columns."""
        filled = self.cells[gap[-2 * _TITLE_LINES :], columns[0] : columns[-1] + 1] >= 0
        gap, counts = gap[-2 * _TITLE_LINES :], filled.sum(axis=1)
        if not counts.any():
            return gap[:0]
        several = counts > (2 if len(columns) > 8 else 1)
        first = int(several.argmax() if several.any() else np.flatnonzero(counts)[-1])
        while first and counts[first - 1] and self._heads_a_group(gap[first - 1], columns):
            first -= 1
        return np.asarray(gap[first:][counts[first:] > 0])

    def _heads_a_group(self, row: int, columns: Indices) -> bool:
        cells = self.cells[row, columns[0] : columns[-1] + 1]
        texts = self.grid.texts[cells[cells >= 0]]
        named = any(meaning("supply-use", "column", t) for t in texts if len(t) < 40)
        return named and (len(texts) > 1 or cells[0] < 0)


def _share(holds: Mask) -> float:
    return float(holds.mean()) if holds.size else 0.0


def _are_codes(sizes: Floats) -> bool:
    """Whether a column of numbers counts or rises as no figures do."""
    given = sizes[~np.isnan(sizes)]
    steps = np.diff(given)
    if len(given) < 3 or (given % 1).any():
        return False
    return _share(steps == 1) > 0.8 or (len(given) > 9 and _share(steps > 0) > 0.95)
