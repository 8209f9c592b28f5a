"""The page set-up of a worksheet."""

from __future__ import annotations

import math
from typing import Any

_A4 = 9
# The width in characters that fits upright on a page, and the most that is shrunk onto one.
_UPRIGHT, _ONE_PAGE = 125, 230


def set_up_printing(sheet: Any, title: str, width: float, header: int | None = None) -> None:
    """Fit a sheet of some width to the page, repeating its `header` line and first column."""
    sheet.set_paper(_A4)
    if width > _UPRIGHT:
        sheet.set_landscape()
    sheet.fit_to_pages(max(math.ceil(width / _ONE_PAGE), 1), 0)
    sheet.set_margins(left=0.5, right=0.5, top=0.8, bottom=0.7)
    # An ampersand starts a code in a page's header, which holds at most 255 characters.
    words = "".join(filter(str.isprintable, title))[:110].replace("&", "&&")
    if words:
        sheet.set_header(f"&L{words}")
    sheet.set_footer("&L&A&RPage &P of &N")
    if header is not None:
        sheet.repeat_rows(header)
    if width > _ONE_PAGE:
        sheet.repeat_columns(0, 0)
