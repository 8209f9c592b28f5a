"""Sheet addresses, which are how an economist finds a cell."""

from __future__ import annotations


def column_letters(place: int) -> str:
    """Return the letters of a 1-based sheet column: 187 is GE."""
    letters = ""
    while place > 0:
        place, rest = divmod(place - 1, 26)
        letters = chr(ord("A") + rest) + letters
    return letters


def address(line: int, place: int, sheet: str | None = None) -> str:
    """Return `Sheet1!GE193` for a 1-based line and place, or `line 193` where the place is 0."""
    if place <= 0:
        return f"line {line}"
    cell = f"{column_letters(place)}{line}"
    return f"{sheet}!{cell}" if sheet else cell
