"""Where a cell came from, and what rests on a source."""

from __future__ import annotations

import pandas as pd

from nexus_validate.model.sam import SAM
from nexus_validate.model.trace import Trace, Tracer
from nexus_validate.standards.detection import with_standard


def trace(sam: SAM, row: str, column: str) -> Trace:
    """Tell where the payment from `column` to `row` came from.

    The result has the cell's `value`, its `level`, its `sources` and its `steps`, oldest first. A
    step that computed the cell has a `formula`, whose `inputs` unfold down to source figures.
    """
    return Tracer(with_standard(sam)).cell(row, column)


def trace_source(sam: SAM, source: str) -> pd.DataFrame:
    """Return the cells that rest on the source with this id, largest first."""
    return Tracer(with_standard(sam)).resting_on(source)
