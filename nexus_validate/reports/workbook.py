"""A result as a workbook: a sheet for each table, and one for the notes."""

from __future__ import annotations

import io
import re
from typing import Any

import numpy as np
import pandas as pd

from nexus_validate.formats.excel.printing import set_up_printing
from nexus_validate.formats.excel.writer import MOST_COLUMNS, MOST_ROWS, new_workbook, put
from nexus_validate.model.decimals import suited_decimals
from nexus_validate.model.errors import InputError
from nexus_validate.reports.document import Document, Table
from nexus_validate.reports.sheet_styles import Styles, notes_sheet

_WIDEST, _SAMPLE = 60, 500


def document_workbook(document: Document) -> bytes:
    """Return the bytes of a workbook that holds every line of every table."""
    content = io.BytesIO()
    with new_workbook(content) as book:
        styles = Styles(book)
        for table in document.tables:
            _table_sheet(styles, table, document.title)
        sheets = [f"Sheet {t.key}: {t.title}. {t.note}".strip() for t in document.tables]
        sections = [
            ("", [*document.summary, *(f"Warning: {warning}" for warning in document.warnings)]),
            ("Sheets", sheets),
            ("Notes", document.notes),
        ]
        notes_sheet(styles, "Notes", document.title, sections)
    return content.getvalue()


def _table_sheet(styles: Styles, table: Table, title: str) -> None:
    flat = table.flat
    if len(flat) >= MOST_ROWS or flat.shape[1] > MOST_COLUMNS:
        raise InputError(f"The table '{table.title}' is too large for a sheet. Write it as CSV.")
    sheet, widths = styles.book.add_worksheet(table.key[:31]), []
    for place, heading in enumerate(table.header):
        column = flat.iloc[:, place]
        numeric = column.dtype.kind in "iuf"
        spec = table.formats.get(str(column.name)) or _usual_spec(column)
        values = column.tolist()
        shown = (format(v, spec) if numeric and not pd.isna(v) else v for v in values[:_SAMPLE])
        widest = max((len(str(text)) for text in shown if not pd.isna(text)), default=0)
        # A heading may wrap between its words.
        word = max(map(len, heading.split()), default=0)
        widths.append(min(max(widest, word + 2, min(len(heading) + 2, 12)), _WIDEST) + 2)
        sheet.set_column(place, place, widths[-1])
        put(sheet, 0, place, heading, styles.heading(numeric))
        style = _style(styles, spec if numeric else "", widest > _WIDEST)
        for line, value in enumerate(values, start=1):
            if isinstance(value, bool):
                sheet.write_boolean(line, place, value)
            else:
                put(sheet, line, place, value, style)
    sheet.freeze_panes(1, 1)
    named = title if table.title in title else f"{table.title}. {title}"
    set_up_printing(sheet, named, sum(widths), header=0)


def _usual_spec(column: pd.Series[Any]) -> str:
    """Show a column's largest figure to six digits, or as it is if they are all tiny."""
    if column.dtype.kind != "f":
        return ""
    sizes = np.abs(column.to_numpy(dtype=float, na_value=np.nan))
    sizes = sizes[np.isfinite(sizes)]
    if 0 < sizes.max(initial=0) < 1e-4:
        return ".6g"
    return f",.{suited_decimals(sizes, largest=6, widest=9, most=None)}f"


def _style(styles: Styles, spec: str, wrapped: bool) -> Any:
    match = re.search(r"\.(\d+)([f%ge])", spec)
    if match is None:
        return styles.of(text_wrap=wrapped, valign="top")
    decimals = f".{'0' * int(match[1])}".rstrip(".")
    code = {"%": f"0{decimals}%", "f": f"#,##0{decimals}"}.get(match[2], "General")
    return styles.of(num_format=code, valign="top")
