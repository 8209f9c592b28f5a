"""A protected sheet with a title, one table of figures and formulas, and charts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from xlsxwriter.utility import xl_range_abs

from nexus_validate.formats.excel.printing import set_up_printing
from nexus_validate.formats.excel.writer import put
from nexus_validate.reports.sheet_styles import BLUE, Styles

# The line of a table's first figures, as Excel counts.
FIRST = 6
_NUMBER_WIDTH, _WIDEST = 14, 48
_TYPED = {"bg_color": "#FFF2CC", "locked": False, "border": 1, "border_color": "#BFBFBF"}


@dataclass(frozen=True)
class Formula:
    """A formula without its `=`, and the value to show until it is worked out."""

    text: str
    value: float = 0.0


@dataclass(frozen=True, eq=False)
class Column:
    """A heading and its values. Numbers have `decimals`, for all lines or for each."""

    heading: str
    values: Iterable[Any]
    decimals: int | Sequence[int] | None = None
    typed: bool = False

    @property
    def is_empty(self) -> bool:
        """Whether it holds nothing, though a column of labels keeps its place."""
        return self.heading != "Label" and all(pd.isna(v) or v == "" for v in self.values)


class LiveSheet:
    """A sheet whose table starts on the line `FIRST`. Only its typed columns can be changed."""

    def __init__(self, styles: Styles, name: str, title: str, about: str, remark: str) -> None:
        self.styles, self.name, self.about, self.count = styles, name, about, 0
        self.sheet = styles.book.add_worksheet(name)
        self.sheet.hide_gridlines(2)
        self.sheet.protect("", {"format_columns": True, "format_cells": True, "objects": True})
        put(self.sheet, 0, 0, title, styles.title)
        put(self.sheet, 1, 0, about)
        put(self.sheet, 2, 0, remark, styles.of(italic=True))

    def table(self, columns: Sequence[Column]) -> None:
        """Write the table, and set up the page for it."""
        widths = [self._column(place, column) for place, column in enumerate(columns)]
        self.sheet.freeze_panes(FIRST - 1, 1)
        if any(len(c.heading) > width for c, width in zip(columns, widths, strict=True)):
            self.sheet.set_row(FIRST - 2, 32)
        set_up_printing(self.sheet, "", sum(widths), header=FIRST - 2)

    def range(self, place: int) -> str:
        """Return the address of a column's figures, for a formula on any sheet."""
        return f"{self.name}!{xl_range_abs(FIRST - 1, place, FIRST - 2 + self.count, place)}"

    def alert(self, formula: str) -> None:
        """Show a formula's text in red above the table."""
        style = self.styles.of(bold=True, font_color="#C00000")
        self.sheet.write_formula(3, 0, f"={formula}", style, "")

    def chart(self, row: int, title: str, source: LiveSheet, place: int, count: int) -> None:
        """Draw the first lines of a column of some sheet, under the names in its first column."""
        first, last = FIRST - 1, FIRST - 2 + count
        chart = self.styles.book.add_chart({"type": "column"})
        chart.add_series(
            {
                "name": title,
                "categories": [source.name, first, 0, last, 0],
                "values": [source.name, first, place, last, place],
                "fill": {"color": BLUE},
                "gap": 60,
            }
        )
        chart.set_title({"name": title, "name_font": {"size": 11}})
        chart.set_legend({"none": True})
        chart.set_x_axis({"label_position": "low"})
        lines = {"visible": True, "line": {"color": "#D9D9D9"}}
        chart.set_y_axis({"major_gridlines": lines, "num_format": "General"})
        chart.set_size({"width": 590, "height": 320})
        self.sheet.insert_chart(row, 0, chart, {"description": title})
        self.sheet.fit_to_pages(1, 1)

    def _column(self, place: int, column: Column) -> float:
        values, decimals = list(column.values), column.decimals
        self.count = len(values)
        put(self.sheet, FIRST - 2, place, column.heading, self.styles.heading(decimals is not None))
        each = decimals if isinstance(decimals, Sequence) else [decimals] * len(values)
        for row, (value, digits) in enumerate(zip(values, each, strict=True), FIRST - 1):
            style = None
            if digits is not None:
                style = self.styles.number(digits, **(_TYPED if column.typed else {}))
            if isinstance(value, Formula):
                self.sheet.write_formula(row, place, f"={value.text}", style, value.value)
            elif column.typed:
                self.sheet.write_blank(row, place, None, style)
            else:
                put(self.sheet, row, place, value, style)
        if decimals is None:
            width = min(max(len(str(text)) for text in [column.heading, *values]) + 2, _WIDEST)
        else:
            lengths = (len(f"{v:,.0f}") + 3 for v in values if isinstance(v, float))
            width = max([_NUMBER_WIDTH, *lengths])
        self.sheet.set_column(place, place, width)
        return width
