"""Lines of a delimited file that have too many fields, so that their values may have slipped."""

from __future__ import annotations

import numpy as np

from nexus_validate.formats.grid import Grid, Indices
from nexus_validate.formats.refusals import MOST_PLACES, at_places
from nexus_validate.model.errors import InputError
from nexus_validate.model.findings import Finding
from nexus_validate.model.wording import counted


def refuse_long_lines(grid: Grid, header: int, lines: Indices, width: int | None = None) -> None:
    """Refuse lines with a value past the header's last field, or past `width` if that is given.

    An unquoted `4,886` is two fields, and moves every value after it to the wrong column.
    """
    if grid.widths is None:
        return
    width = width or int(grid.widths[header])
    beyond = np.flatnonzero((grid.places > width) & np.isin(grid.lines, lines))
    long, first = np.unique(grid.lines[beyond], return_index=True)
    findings = [
        Finding(
            rule="unreadable-cell",
            severity="error",
            message=f"Line {line} has {grid.widths[line]} fields, where the header has {width}.",
            address=grid.address_of(cell),
            line=line,
        )
        for line, cell in zip(long[:MOST_PLACES].tolist(), beyond[first].tolist(), strict=False)
    ]
    if findings:
        opening = (
            f"{grid.file} has {counted(len(long), 'line')} with more fields than its header. "
            f"A number or label that holds {grid.delimiter!r} must stand in quotation marks."
        )
        raise InputError(at_places(opening, findings, len(long)), findings)
