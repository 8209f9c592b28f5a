"""Lines of a delimited file that have too many fields, so that their values may have slipped."""

from __future__ import annotations

import numpy as np

from nexus_validate.formats.files.errors import MOST_PLACES, at_places
from nexus_validate.formats.files.reading_rules import UNREADABLE_CELL
from nexus_validate.formats.grids.grid import Grid, Indices
from nexus_validate.formats.grids.numbers import Form, forms_of
from nexus_validate.model.wording import counted


def refuse_long_lines(grid: Grid, header: int, lines: Indices, width: int | None = None) -> None:
    """Refuse lines that reach past the header's last field, or past `width` if that is given.

    An unquoted `4,886` is two fields, and moves every value after it to the wrong column. What it
    pushes past the end may be a blank, so a line longer than the rest is searched for such a pair.
    """
    if grid.widths is None:
        return
    width = width or int(grid.widths[header])
    suspect = (grid.places > width) & np.isin(grid.lines, lines)
    if grid.delimiter == "," and lines.size:
        longer = lines[grid.widths[lines] > max(width, np.median(grid.widths[lines]))]
        cells = np.flatnonzero(np.isin(grid.lines[:-1], longer))
        cells = cells[grid.places[cells + 1] == grid.places[cells] + 1]
        joined = forms_of(grid.texts[cells] + "," + grid.texts[cells + 1])
        suspect[cells[joined != Form.TEXT]] = True
    beyond = np.flatnonzero(suspect)
    long, first = np.unique(grid.lines[beyond], return_index=True)
    findings = [
        UNREADABLE_CELL.finding(
            f"Line {line} has {grid.widths[line]} fields, where the header has {width}.",
            address=grid.address_of(cell),
            line=line,
        )
        for line, cell in zip(long[:MOST_PLACES].tolist(), beyond[first].tolist(), strict=False)
    ]
    if findings:
        opening = (
            f"{grid.file} has {counted(len(long), 'line')} with more fields than its header. "
            f"A number or label that holds {grid.delimiter!r} must be in quotation marks."
        )
        raise at_places(opening, findings, len(long))
