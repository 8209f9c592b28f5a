"""How a workbook of results looks, on the screen and on paper."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from nexus_validate.formats.excel.printing import set_up_printing
from nexus_validate.formats.excel.writer import put

BLUE = "#1F4E79"
_TEXT_WIDTH, _LINE_HEIGHT = 90, 15


class Styles:
    """A workbook's formats, each made once."""

    def __init__(self, book: Any) -> None:
        self.book = book
        self._made: dict[Any, Any] = {}
        self.title = self.of(bold=True, font_size=14, font_color=BLUE)
        self.section = self.of(bold=True, font_color=BLUE)

    def of(self, **properties: object) -> Any:
        """Return the format with some of XlsxWriter's properties."""
        key = tuple(sorted(properties.items()))
        if key not in self._made:
            self._made[key] = self.book.add_format(properties)
        return self._made[key]

    def heading(self, numeric: bool) -> Any:
        """Return the format of a column's heading."""
        align = "right" if numeric else "left"
        return self.of(
            bold=True, font_color="white", bg_color=BLUE, text_wrap=True, valign="top", align=align
        )

    def number(self, decimals: int, **properties: object) -> Any:
        """Return the format of an amount."""
        return self.of(num_format=f"#,##0.{'0' * decimals}".rstrip("."), **properties)


def notes_sheet(
    styles: Styles, name: str, title: str, sections: Iterable[tuple[str, Sequence[str]]]
) -> None:
    """Add a sheet of sentences, under a title. A section without a heading has no gap above it."""
    sheet, row = styles.book.add_worksheet(name), 1
    sheet.hide_gridlines(2)
    wrapped = styles.of(text_wrap=True, valign="top")
    sheet.set_column(0, 0, _TEXT_WIDTH)
    put(sheet, 0, 0, title, styles.of(bold=True, font_size=14, font_color=BLUE, text_wrap=True))
    sheet.set_row(0, _height(title, 60, 20))
    for heading, lines in sections:
        if heading and lines:
            put(sheet, row + 1, 0, heading, styles.section)
            row += 2
        for line in lines:
            put(sheet, row, 0, line, wrapped)
            sheet.set_row(row, _height(line, _TEXT_WIDTH, _LINE_HEIGHT))
            row += 1
    # LibreOffice does not fit a single column to the page, so a narrow one is printed beside it.
    sheet.set_column(1, 1, 1)
    sheet.print_area(0, 0, row, 1)
    set_up_printing(sheet, "", _TEXT_WIDTH)


def _height(text: str, width: int, line: int) -> int:
    """Return the height of a wrapped text, up to the most that Excel allows."""
    return min(line * max(len(textwrap.wrap(text, width)), 1), 409)
