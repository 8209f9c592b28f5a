"""Writing workbooks whose text stays text and whose numbers keep every digit."""

from __future__ import annotations

import datetime
import io
import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from nexus_validate.formats.excel.printing import set_up_printing
from nexus_validate.model.errors import InputError
from nexus_validate.model.wording import encodable

MOST_ROWS = 1_048_576
MOST_COLUMNS = 16_384


class _Exact(float):
    """A number that XlsxWriter prints in full. It asks for 16 digits, and some need 17."""

    def __format__(self, spec: str) -> str:
        return repr(float(self)).removesuffix(".0")


@contextmanager
def new_workbook(into: io.BytesIO) -> Iterator[Any]:
    """Give a workbook that is the same, byte for byte, whenever it is written."""
    with xlsxwriter.Workbook(into, {"in_memory": True, "use_zip64": True}) as book:
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})
        yield book


def put(sheet: Any, row: int, column: int, value: object, style: Any = None) -> None:
    """Write a number as a number and anything else as text, never as a formula or a link."""
    if value is None or value is pd.NA or value is pd.NaT:
        return
    if isinstance(value, int | float | np.integer | np.floating) and not isinstance(value, bool):
        if math.isfinite(value):
            sheet.write_number(row, column, _Exact(value), style)
        elif not math.isnan(value):
            sheet.write_string(row, column, str(value), style)
    elif text := encodable(str(value)):
        # XlsxWriter copies a text of this form into the file as markup.
        markup = text.startswith("<r>") and text.endswith("</r>")
        sheet.write_string(row, column, f"{text} " if markup else text, style)


def put_line(sheet: Any, row: int, values: Iterable[object], style: Any = None) -> None:
    """Write values along a row, from its first column."""
    for column, value in enumerate(values):
        put(sheet, row, column, value, style)


def put_table(book: Any, sheet: Any, frame: pd.DataFrame, top: int = 0) -> None:
    """Write a table under a bold header, in columns wide enough to read."""
    if top + len(frame) >= MOST_ROWS or frame.shape[1] > MOST_COLUMNS:
        raise InputError(
            f"A table of {len(frame):,} rows and {frame.shape[1]:,} columns does not fit on a "
            "worksheet. Write it as CSV."
        )
    put_line(sheet, top, frame.columns, book.add_format({"bold": True, "bottom": 1}))
    for row, values in enumerate(frame.itertuples(index=False), top + 1):
        put_line(sheet, row, values)
    widths = []
    for column, name in enumerate(frame.columns):
        widest = max(len(str(value)) for value in [name, *frame.iloc[:500, column]])
        widths.append(min(max(widest, 8), 60) + 2)
        sheet.set_column(column, column, widths[-1])
    set_up_printing(sheet, "", sum(widths), header=top)


def tables_workbook(tables: Mapping[str, pd.DataFrame]) -> bytes:
    """Return a workbook with each table on the sheet of its name."""
    content = io.BytesIO()
    with new_workbook(content) as book:
        for name, frame in tables.items():
            sheet = book.add_worksheet(name)
            put_table(book, sheet, frame)
            sheet.freeze_panes(1, 0)
    return content.getvalue()
