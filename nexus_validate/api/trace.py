"""Where a cell came from, and what rests on a source."""

from __future__ import annotations

from typing import Unpack

import pandas as pd

from nexus_validate.api.door import door
from nexus_validate.api.files import Table
from nexus_validate.api.inputs import TableOptions, as_sam
from nexus_validate.api.results import shown
from nexus_validate.model.sam import SAM
from nexus_validate.model.showing import with_view
from nexus_validate.model.trace import Trace, Tracer
from nexus_validate.reports.saving import render
from nexus_validate.reports.trace import source_document, trace_json, trace_text
from nexus_validate.reports.trace_tables import trace_document, trace_html
from nexus_validate.standards.detection import with_standard


@door
def trace(sam: Table, row: str, column: str, **options: Unpack[TableOptions]) -> Trace:
    """Tell where the payment from `column` to `row` came from.

    Args:
        sam: The table.
        row: The code of the account that receives.
        column: The code of the account that pays.
        options: Those of `read`.

    Returns:
        The cell's `value`, its `level`, its `sources` and its `steps`, oldest first. A step that
        computed the cell has a `formula`, whose `inputs` unfold down to source figures.

    Examples:
        >>> story = nv.trace(sam.set("cmaiz", "hhd-f1", 900, source="My survey"), "cmaiz", "hhd-f1")
        >>> story.value, [source.title for source in story.sources]
        (900.0, ['My survey'])
    """
    table = with_standard(as_sam(sam, options))
    return with_view(Tracer(table).cell(row, column), lambda *asked: _story(table, *asked))


def _story(sam: SAM, story: Trace, format: str, full: bool) -> str:
    if format == "text":
        return trace_text(sam, story, full=full)
    if format == "html":
        return trace_html(sam, story, full=full)
    return (
        trace_json(sam, story) if format == "json" else render(trace_document(sam, story), format)
    )


@door
def trace_source(sam: Table, source: str, **options: Unpack[TableOptions]) -> pd.DataFrame:
    """Return the cells that rest on a source, largest first.

    Args:
        sam: The table.
        source: The source's id, as in `sam.sources`.
        options: Those of `read`.

    Returns:
        A line for each cell: its `row`, `column`, `value` and lineage `level`.

    Examples:
        >>> edited = sam.set("cmaiz", "hhd-f1", 900, source="My survey")
        >>> nv.trace_source(edited, "my-survey")["value"].tolist()
        [900.0]
    """
    table = with_standard(as_sam(sam, options))
    cells = Tracer(table).resting_on(source)
    return shown(cells, lambda brief: source_document(table, source, cells, full=not brief))
