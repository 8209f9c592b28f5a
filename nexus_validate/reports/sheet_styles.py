"""How a workbook of results looks, on the screen and on paper."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

from nexus_validate.formats.excel.writer import put

BLUE = "#1F4E79"
_A4 = 9
# The width in characters that fits upright on a page, and the most that is shrunk onto one.
_UPRIGHT, _ONE_PAGE = 125, 200
_TEXT_WIDTH = 88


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


def set_up_printing(
    sheet: Any, title: str, width: float, header: int | None = None, keys: int = 1
) -> None:
    """Fit a sheet of some width to the page, repeating its `header` line and `keys` columns."""
    sheet.set_paper(_A4)
    if width > _UPRIGHT:
        sheet.set_landscape()
    sheet.fit_to_pages(math.ceil(width / _ONE_PAGE), 0)
    sheet.set_margins(left=0.5, right=0.5, top=0.8, bottom=0.7)
    # An ampersand starts a code in a page's header, which holds at most 255 characters.
    words = "".join(filter(str.isprintable, title))[:110].replace("&", "&&")
    sheet.set_header(f"&L{words}")
    sheet.set_footer("&L&A&RPage &P of &N")
    if header is not None:
        sheet.repeat_rows(header)
    if width > _ONE_PAGE:
        sheet.repeat_columns(0, keys - 1)


def notes_sheet(
    styles: Styles, name: str, title: str, sections: Iterable[tuple[str, Sequence[str]]]
) -> None:
    """Add a sheet of sentences, under a title. A section without a heading has no gap above it."""
    sheet, row = styles.book.add_worksheet(name), 1
    sheet.hide_gridlines(2)
    wrapped = styles.of(text_wrap=True, valign="top")
    sheet.set_column(0, 0, _TEXT_WIDTH)
    put(sheet, 0, 0, title, styles.of(bold=True, font_size=14, font_color=BLUE, text_wrap=True))
    for heading, lines in sections:
        if heading and lines:
            put(sheet, row + 1, 0, heading, styles.section)
            row += 2
        for line in lines:
            put(sheet, row, 0, line, wrapped)
            row += 1
    set_up_printing(sheet, "", _TEXT_WIDTH)
