"""How large a submitted file may be. Each limit is well above any published table."""

from __future__ import annotations

from nexus_validate.model.errors import InputError

MAX_ACCOUNTS = 20_000
MAX_CELLS = 20_000_000
# A file's size, and the sum of its parts once a workbook is unpacked.
MAX_BYTES = 2 * 1024**3
# A text file above this size has its accounts and cells counted before it is loaded.
LARGE_BYTES = 4 * 1024**2
# Sheets pack about tenfold. A workbook may unpack to an allowance plus a multiple of its size.
UNPACKING_ALLOWANCE = 50 * 1024**2
MAX_PACKING = 200
# Rows times columns of a sheet, blanks included: the workbook reader allocates them all.
MAX_SHEET_AREA = 50_000_000
# A long table spends several fields on each cell.
MAX_FIELDS = 4 * MAX_CELLS
MAX_LINE_FIELDS = 10 * MAX_ACCOUNTS


def refuse_above(limit: int, count: int, what: str, file: str) -> None:
    """Refuse a file that has more of something than the limit."""
    if count > limit:
        raise InputError(f"{file} is too large: it has {count:,} {what}; the limit is {limit:,}.")
