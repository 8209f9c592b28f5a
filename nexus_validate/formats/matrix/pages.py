"""A matrix that is printed in pages, one under the other, each with some of its columns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from nexus_validate.formats.grids.cell_list import read_records
from nexus_validate.formats.grids.grid import Grid
from nexus_validate.formats.grids.headings import is_running, keys_of
from nexus_validate.formats.grids.numbers import Form
from nexus_validate.formats.grids.parsed_table import Contents
from nexus_validate.formats.matrix.locate import Anchor
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.lineage import Origin
from nexus_validate.model.rule import Rule
from nexus_validate.model.totals import is_total

_MOST_PAGES = 500

PAGES_JOINED = Rule(
    name="pages-joined",
    severity="note",
    meaning="The matrix is printed in pages, each with some of its columns. They were joined.",
    why="If they are separate tables, the one that was checked is a mixture.",
    mend="Give `--range` to read one alone.",
)


def find_pages(grid: Grid, anchor: Anchor) -> list[tuple[Grid, Anchor]]:
    """Return the pages with their anchors, or nothing if the grid is not one matrix in several."""
    cells = np.flatnonzero(grid.places == anchor.place)
    names = dict(zip(grid.lines[cells].tolist(), grid.words(cells), strict=True))
    counts = Counter(names.values())
    if not anchor.lines.size or sum(n for n in counts.values() if n > 1) * 2 <= len(names):
        return []
    headers = _headers(grid, anchor.place, {key for name in counts for key in keys_of(name)})
    named = set().union(*headers.values())
    # A row of figures may count 1, 2, 3 as well, but it has an account's name before it.
    headers = {n: h for n, h in headers.items() if named.isdisjoint(keys_of(names.get(n, "")))}
    if not 2 <= len(headers) <= _MOST_PAGES:
        return []
    first, second, *_ = headers
    rows = {key for line, name in names.items() if first < line < second for key in keys_of(name)}
    if not any(
        h.isdisjoint(headers[first]) and len(h & rows) * 2 > len(h) for h in headers.values()
    ):
        return []
    figures = grid.lines[(grid.forms != Form.TEXT) & (grid.places > anchor.place)]
    filled = np.intersect1d(
        figures, grid.lines[(grid.places <= anchor.place) | (grid.forms == Form.TEXT)]
    )
    ends = [filled[filled < line].max(initial=0) for line in list(headers)[1:]]
    spans = pairwise([0, *ends, grid.lines[-1]])
    pages = []
    for header, (top, end) in zip(headers, spans, strict=True):
        page = grid.subset((grid.lines > top) & (grid.lines <= end))
        lines = [n for n in names if header < n <= end and not named.isdisjoint(keys_of(names[n]))]
        places = page.places[(page.lines == header) & (page.places > anchor.place)]
        if lines:
            pages.append((page, Anchor(header, anchor.place, np.array(lines), places)))
    return pages


def _headers(grid: Grid, place: int, known: set[str]) -> dict[int, set[str]]:
    """Return the lines that list the names of rows, with those names."""
    found = {}
    for line in np.unique(grid.lines).tolist():
        cells = grid.on_line(line)
        cells = cells[grid.places[cells] > place]
        if not any(known.intersection(keys_of(word)) for word in grid.words(cells[:4])):
            continue
        words = [word for word in grid.words(cells) if not is_total(word)]
        keys = {key for word in words for key in keys_of(word)} & known
        in_words = (grid.forms[cells] == Form.TEXT).all()
        if (
            keys
            and len(keys) >= 0.6 * len(words)
            and (in_words or len(words) < 2 or is_running(words))
        ):
            found[line] = keys
    return found


def read_pages(
    pages: Sequence[tuple[Grid, Anchor]],
    read: Callable[[Grid, Anchor], Contents],
    *,
    rectangular: bool,
) -> Contents:
    """Join the pages, each of which `read` takes as a rectangular table."""
    parts = [read(*page) for page in pages]
    first = pages[0][0]
    cells = pd.concat([part.cells.astype({"row": "str", "column": "str"}) for part in parts])
    accounts = pd.concat(part.accounts for part in parts)
    down, across = (
        {code for code in accounts.index[accounts[side]] if not is_total(code)}
        for side in ("in_rows", "in_columns")
    )
    starts = [int(page.lines[0]) for page, _ in pages]
    where = f"{len(pages)} pages, which start on lines {listing(starts, 5)}"
    if down != across and not rectangular:
        raise InputError(
            f"{first.name} is printed in {where}. Joined, they are not square: "
            f"{listing(sorted(down ^ across), 5)} head a row or a column but not both."
        )
    note = PAGES_JOINED.finding(f"The table is joined from {where}.")
    findings = (note, *(finding for part in parts for finding in part.origin.findings))
    heads = pd.concat(part.origin.headers for part in parts)
    order = [*heads.loc[heads["side"] == "column", "code"], *accounts.index]
    labels = accounts.loc[accounts["label"] != "", "label"].to_dict()
    return read_records(
        cells.reset_index(drop=True),
        Origin(file=first.file, sheet=first.sheet, findings=findings),
        replace(parts[0].metadata, kind="sam"),
        labels={code: labels.get(code, "") for code in order},
        rectangular=rectangular,
        declared=True,
    )
