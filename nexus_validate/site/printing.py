"""Numbers as the site prints them. assets/table.js does the same in the browser."""

from __future__ import annotations

import math

from nexus_validate.model.decimals import suited_decimals
from nexus_validate.model.precision import FLOOR
from nexus_validate.model.wording import counted


def number(value: float, decimals: int) -> str:
    """Print a value with thousands separators. One too small to show is never printed as zero."""
    small = 0 < abs(value) < 0.5 * 10.0**-decimals
    # Without its dust, a total that ends in a half is rounded one way in its row and its column.
    text = f"{value:.2g}" if small else f"{round(value, decimals + 4) + 0.0:,.{decimals}f}"
    return text.replace("-", "−")


def headline(value: float) -> str:
    """Print a value on its own, with at least three digits."""
    return number(value, suited_decimals([value]))


def gap(receipts: float, payments: float) -> float:
    """Return receipts less payments, without the dust that floating-point sums leave."""
    dust = FLOOR * (abs(receipts) + abs(payments))
    return receipts - payments if abs(receipts - payments) > dust else 0.0


def percent(share: float) -> str:
    """Print a share, without rounding a part to all or to nothing."""
    if not math.isfinite(share):
        return "–"
    if 0 < abs(share) < 0.0005:
        return "<0.1%" if share > 0 else ">−0.1%"
    if 0.9995 <= share < 1 - 1e-12:
        return ">99.9%"
    return f"{share + 0.0:,.1%}".replace("-", "−")


def age_words(years: int | None) -> str:
    """Say how a source's year stands to the table's."""
    if not years:
        return "" if years is None else "the table's own year"
    return f"{counted(abs(years), 'year')} {'older' if years > 0 else 'newer'} than the table"


def file_size(size: int) -> str:
    """Print a number of bytes as `12 kB` or `3.4 MB`."""
    return f"{size / 1e6:,.1f} MB" if size >= 999_500 else f"{max(size / 1e3, 1):.0f} kB"


def sentence(text: str) -> str:
    """Begin with a capital, and leave the other letters, such as those of `GDP`, as they are."""
    return text[:1].upper() + text[1:]


def unticked(message: str) -> str:
    """Drop the backticks that a message for the terminal puts around a command."""
    return message.replace("`", "")
