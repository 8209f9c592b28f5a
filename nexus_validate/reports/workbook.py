"""A result as a workbook: a sheet for each table, and one for the notes."""

from __future__ import annotations

import io
import math
import re
from typing import Any

import pandas as pd
import xlsxwriter

from nexus_validate.model.errors import InputError
from nexus_validate.model.wording import encodable
from nexus_validate.reports.document import Document, Table

_MOST_LINES, _MOST_COLUMNS = 1_048_576, 16_384


def document_workbook(document: Document) -> bytes:
    """Return the bytes of a workbook that holds every line of every table."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for table in document.tables:
            _table_sheet(book, table)
        notes = book.add_worksheet("Notes")
        notes.set_column(0, 0, 110, book.add_format({"text_wrap": True, "valign": "top"}))
        lines = [
            document.title,
            *document.summary,
            *(f"Warning: {warning}" for warning in document.warnings),
            *(f"Sheet {t.key}: {t.title}. {t.note}".strip() for t in document.tables),
            *document.notes,
        ]
        for number, line in enumerate(lines):
            notes.write_string(number, 0, encodable(line))
    return content.getvalue()


def _table_sheet(book: Any, table: Table) -> None:
    flat = table.flat
    if len(flat) >= _MOST_LINES or flat.shape[1] > _MOST_COLUMNS:
        raise InputError(f"The table '{table.title}' is too large for a sheet. Write it as CSV.")
    sheet = book.add_worksheet(table.key[:31])
    bold = book.add_format({"bold": True, "bottom": 1})
    for place, heading in enumerate(table.header):
        sheet.write_string(0, place, encodable(heading), bold)
        style = _number_format(book, table.formats.get(str(flat.columns[place]), ""))
        for line, value in enumerate(flat.iloc[:, place].tolist(), start=1):
            if isinstance(value, bool):
                sheet.write_boolean(line, place, value)
            elif isinstance(value, int | float) and math.isfinite(value):
                sheet.write_number(line, place, value, style)
            elif not pd.isna(value):
                sheet.write_string(line, place, encodable(str(value)))
    sheet.freeze_panes(1, 1)
    sheet.autofit()


def _number_format(book: Any, spec: str) -> Any:
    match = re.search(r"\.(\d+)([f%])", spec)
    if match is None:
        return None
    decimals = f".{'0' * int(match[1])}".rstrip(".")
    return book.add_format(
        {"num_format": f"0{decimals}%" if match[2] == "%" else f"#,##0{decimals}"}
    )
