"""The result of `compare`."""

from __future__ import annotations

import pandas as pd

from nexus_validate.analysis.side_by_side import TOPICS
from nexus_validate.reports.document import Document, Table


def comparison_document(shares: pd.DataFrame, *, flat: bool = False) -> Document:
    """Show a table for each topic, or one `flat` table of them all."""
    formats, headings = dict.fromkeys(shares.columns, ".1%"), {n: n for n in shares.columns}
    if flat:
        tables = [Table("shares", "Shares", shares, headings, formats)]
    else:
        tables = [
            Table(
                topic.replace(" ", "_"),
                title,
                shares.loc[[topic]].droplevel(0),
                headings,
                formats,
                note=note,
            )
            for topic, (title, note) in TOPICS.items()
            if topic in shares.index
        ]
    return Document(
        "Economies side by side",
        tuple(tables),
        notes=tuple(shares.attrs["assumptions"]),
        warnings=tuple(shares.attrs["warnings"]),
        facts={"tables": list(shares.columns)},
    )
