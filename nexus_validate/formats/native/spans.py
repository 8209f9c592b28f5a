"""How far each sheet of a workbook reaches, and how many cells it holds."""

from __future__ import annotations

from collections.abc import Mapping

# calamine takes about 40 bytes for each cell of a sheet's range, blank or not.
_ROOMY = 2_000_000
_BLANKS_TO_A_CELL = 10


class TooLargeError(Exception):
    """A sheet is past a limit."""


def is_scattered(area: int, filled: int) -> bool:
    """Whether a range is large, and nearly all blank."""
    return area > max(_ROOMY, _BLANKS_TO_A_CELL * filled)


class Spans:
    """Refuses a sheet that is past a limit, and remembers which are `scattered`."""

    def __init__(self, limits: Mapping[str, int]) -> None:
        self.area, self.cells = limits["area"], limits["cells"]
        self.scattered: dict[str, bool] = {}

    def note(self, sheet: str, height: int, width: int, filled: int) -> None:
        """Take in a sheet's last line and place, and how many of its cells are filled."""
        if height * width > self.area:
            raise TooLargeError(
                f"sheet '{sheet}' spans {height:,} rows and {width:,} columns; the limit is "
                f"{self.area:,} cells, blanks included. Look for a stray cell far from the table."
            )
        self.scattered[sheet] = is_scattered(height * width, filled)

    def count(self, sheet: str, numbers: int) -> None:
        """Take in how many numbers a sheet is known to hold."""
        if numbers > self.cells:
            raise TooLargeError(
                f"sheet '{sheet}' has {numbers:,} numbers or more; the limit is {self.cells:,}."
            )
