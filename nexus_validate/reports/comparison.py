"""The differences between two versions of a table, as a document."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from nexus_validate.aggregates.comparison import Comparison
from nexus_validate.model.wording import counted
from nexus_validate.reports.document import Document, Table

_EFFECTS = "An effect is the part of the cell's change that comes from that figure."


def comparison_document(
    comparison: Comparison,
    old: str,
    new: str,
    *,
    top: int = 10,
    synthetic: bool = False,
    cell: tuple[str, str] | None = None,
) -> Document:
    """Show the `top` largest changes of each kind. JSON and workbooks hold them all.

    With a `cell`, only its change and the figures behind it are shown.
    """
    found = comparison
    if cell:
        return _of_cell(found, f"From {old} to {new}", cell, top)
    percent, headings = {"relative_change": "+.1%"}, {"relative_change": "relative"}
    shares = {"old": ".4f", "new": ".4f", "change": "+.4f"}
    tables = (
        Table("cells", "Largest changes in cells", found.cells, headings, percent, top),
        _figures(found.figures, top),
        Table("accounts", "Accounts", found.accounts, most=5 * top),
        Table(
            "coefficients", "Largest changes in column shares", found.coefficients, {}, shares, top
        ),
        Table("totals", "Largest changes in receipts", found.totals, headings, percent, top),
        Table("aggregates", "Macro aggregates", found.aggregates, headings, percent),
        Table("sources", "Sources", found.sources, most=5 * top),
        Table("attributions", "Cells that rest on other sources", found.attributions, most=top),
        Table("metadata", "Description", found.metadata),
        Table("further", "Satellites and attachments", found.further),
    )
    changes = found.accounts["change"]
    return Document(
        title=f"From {old} to {new}",
        summary=tuple(_summary(found)),
        tables=tables,
        warnings=tuple(_warnings(found)),
        notes=tuple(_notes(found, synthetic)),
        facts={
            "old": old,
            "new": new,
            "same": found.same,
            "accounts_added": found.accounts.loc[changes == "added", "code"].tolist(),
            "accounts_removed": found.accounts.loc[changes == "removed", "code"].tolist(),
            "cells_changed": len(found.cells),
        },
    )


def _of_cell(found: Comparison, title: str, cell: tuple[str, str], top: int) -> Document:
    row, column = cell
    mine = found.cells[(found.cells["row"] == row) & (found.cells["column"] == column)]
    summary = [f"The cell ({row}, {column}) did not change."] if mine.empty else []
    if len(mine) and found.figures.empty:
        summary = ["No figures are known. That needs two packages built from the same recipe."]
    return Document(
        title=title,
        summary=tuple(summary),
        tables=(
            Table("cells", "The cell", mine, formats={"relative_change": "+.1%"}),
            _figures(found.figures, top),
        ),
        warnings=tuple(_warnings(found)),
        facts={"row": row, "column": column},
    )


def _is_leading(figures: pd.DataFrame, top: int) -> pd.Series[bool]:
    """People are shown the three largest effects in each cell, or more if there is one cell."""
    cells = figures.groupby(["row", "column"], sort=False)
    return cells.cumcount() < (3 if cells.ngroups > 1 else top)


def _figures(figures: pd.DataFrame, top: int) -> Table:
    leading = _is_leading(figures, top)
    frame = pd.concat([figures[leading], figures[~leading]], ignore_index=True)
    # A label can be long, so it comes last.
    frame = frame[["row", "column", "effect", "old", "new", "source", "place", "figure", "label"]]
    return Table(
        "figures", "Source figures behind them", frame, most=int(leading.sum()), note=_EFFECTS
    )


def _summary(found: Comparison) -> Iterator[str]:
    if found.same:
        yield "No differences."
        return
    cells = found.cells
    if cells.empty:
        yield "No cell changed."
    else:
        parts = {
            "filled": int((cells["old"] == 0).sum()),
            "emptied": int((cells["new"] == 0).sum()),
            "by no more than rounding": int(cells["within_rounding"].sum()),
        }
        detail = ", ".join(f"{count:,} {what}" for what, count in parts.items() if count)
        yield f"{counted(len(cells), 'cell')} changed{f' ({detail})' if detail else ''}."
    listed = {"account": found.accounts, "source": found.sources, "further table": found.further}
    for noun, frame in listed.items():
        counts = frame["change"].value_counts(sort=False).items()
        if len(frame):
            yield f"{', '.join(f'{counted(count, noun)} {what}' for what, count in counts)}."


def _warnings(found: Comparison) -> Iterator[str]:
    for field, old, new in found.metadata.itertuples(index=False):
        if field in ("unit", "currency"):
            yield f"The {field} went from {old} to {new}. Values are compared as they stand."


def _notes(found: Comparison, synthetic: bool) -> Iterator[str]:
    if len(found.attributions) and (found.attributions[["old", "new"]] == "").any(axis=None):
        yield "A blank among a cell's sources means that this version documents none."
    if found.aggregates.empty and len(found.cells):
        yield "Macro aggregates are left out: they need two SAMs whose accounts all have kinds."
    if synthetic:
        yield "The data is synthetic."
