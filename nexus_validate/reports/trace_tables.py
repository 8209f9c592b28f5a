"""The story of a cell as tables, for a notebook."""

from __future__ import annotations

import pandas as pd

from nexus_validate.model.decimals import decimals_for
from nexus_validate.model.lineage import LEVEL_MEANINGS
from nexus_validate.model.sam import SAM
from nexus_validate.model.showing import html_block, html_text
from nexus_validate.model.trace import Trace
from nexus_validate.model.wording import account_name, amount
from nexus_validate.reports.document import Document, Table
from nexus_validate.reports.html import document_html
from nexus_validate.reports.trace import trace_text


def trace_document(sam: SAM, trace: Trace) -> Document:
    """Return a cell's value, with a table of its sources and one of its steps."""
    labels = sam.accounts["label"]
    payer, receiver = (account_name(code, labels[code]) for code in (trace.column, trace.row))
    unit = f" ({sam.metadata.unit})" if sam.metadata.unit else ""
    paid = "nothing: the cell is blank" if trace.blank else f"{amount(trace.value)}{unit}"
    sources = pd.DataFrame(
        [(one.id, one.title, one.role, one.place) for one in trace.sources],
        columns=["id", "title", "role", "place"],
    )
    steps = pd.DataFrame(
        [(one.operation, one.description, one.before, one.after, one.note) for one in trace.steps],
        columns=["operation", "description", "before", "after", "note"],
    ).astype({"before": float, "after": float})
    # A step may move a value by little, so these have the digits of the title.
    figures = dict.fromkeys(("before", "after"), f",.{decimals_for(abs(trace.value) or 1, 6)}f")
    level = [] if trace.blank else [f"Level {trace.level}: {LEVEL_MEANINGS[trace.level]}."]
    return Document(
        title=f"{payer} pays {receiver} {paid}",
        summary=(*level, *["The data are synthetic."] * sam.metadata.synthetic),
        tables=(
            Table("sources", "Sources", sources),
            Table("steps", "Steps", steps, formats=figures),
        ),
    )


def trace_html(sam: SAM, trace: Trace, *, full: bool = False) -> str:
    """Return the tables, and folded under them the tree of formulas."""
    lines = trace_text(sam, trace, full=full).split("\n")
    tree = "\n".join(html_text(line, "span") for line in lines)
    folded = f"<details><summary>How it was worked out</summary><pre>{tree}</pre></details>"
    return html_block([document_html(trace_document(sam, trace)), folded])
