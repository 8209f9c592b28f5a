"""Which files hold no SAM on purpose.

Anything else stays an error, or a botched SAM would pass by being skipped.
"""

from __future__ import annotations

import re
import warnings
from pathlib import Path

import pandas as pd

from nexus_validate.formats.excel.open import open_sheets
from nexus_validate.formats.files.detect import decode, file_bytes, format_of
from nexus_validate.formats.files.errors import NoMatrixError
from nexus_validate.formats.files.file_formats import BY_SUFFIX
from nexus_validate.formats.headed_table import grid_table
from nexus_validate.formats.modelling.symbols import Parameter
from nexus_validate.formats.side_tables import read_table
from nexus_validate.model.errors import NexusError

# Headers of the small tables that go with a SAM: controls, mappings, shares, satellites and rules.
_KEYS = ("aggregate", "old", "code", "account", "rows")
_BESIDE_KEYS = ("label", "new", "group", "kind", "columns", "value", "tolerance", "total", "year")
_PATCH_HEADERS = ("row", "column", "old value", "new value")
_SIDE_BYTES, _SIDE_COLUMNS = 1_000_000, 8
_FIGURE = r"[-+(]?\d[\d ,.]*(?:[eE][-+]?\d+)?[%)]?"
_NAMES_SAM = re.compile(r"(?<![a-z])m?sam(?![a-z])|social accounting", re.IGNORECASE)
_ASSIGNED = re.compile(
    r"""^[ \t]*\w*sam\w*\( *["'][^()\n]*["'] *\) *= *[-+]?[\d.]+ *;""", re.IGNORECASE | re.MULTILINE
)


def why_no_table(path: Path, *, submitted: bool = False) -> str | None:
    """Return why a file in which no SAM was found may be passed over, if it may.

    If it is `submitted`, a file with a block of figures never is.
    """
    suffix = path.suffix.lower()
    try:
        if suffix in BY_SUFFIX and suffix in BY_SUFFIX[suffix].programs:
            return None if _declares_sam(path, submitted) else "a program that declares no SAM"
        tables = _small_tables(path)
    except (NexusError, OSError):
        return None
    is_side = tables and all(_is_side_table(table, submitted) for table in tables)
    return "a side table, not a SAM" if is_side else None


def _declares_sam(path: Path, submitted: bool) -> bool:
    from nexus_validate.formats.modelling.gams import gams_symbols

    text = decode(file_bytes(path), path.name, None)[0]
    tables = [p for p in gams_symbols(text, path.name).parameters if len(p.domain) > 1]
    return bool(_ASSIGNED.search(text)) or any(_may_be_sam(p, submitted) for p in tables)


def _may_be_sam(parameter: Parameter, submitted: bool) -> bool:
    try:
        records = parameter.records
    except NoMatrixError:
        # Its data are in another file, which is checked for itself.
        return False
    if records.empty:
        return False
    rows, columns = (set(records[side].str.casefold()) for side in (0, len(parameter.domain) - 1))
    named = _NAMES_SAM.search(f"{parameter.name} {parameter.text}")
    return bool(submitted or named or rows & columns or _is_squarish(len(rows), len(columns)))


def _is_squarish(rows: int, columns: int) -> bool:
    return min(rows, columns) > 1 and max(rows, columns) < 1.6 * min(rows, columns)


def _small_tables(path: Path) -> list[pd.DataFrame]:
    if path.stat().st_size > _SIDE_BYTES:
        return []
    content = file_bytes(path)
    with warnings.catch_warnings(action="ignore"):
        if format_of(content, path.name) != "workbook":
            return [read_table(path)]
        sheets = open_sheets(content, path.name, None)
        tables = [grid_table(s.grid) for s in sheets if s.grid.lines.size and not s.hidden]
    # A sheet of notes does not make a workbook something else.
    return [table for table in tables if _figures(table)] or tables[:1]


def _figures(table: pd.DataFrame) -> list[str]:
    """Return the columns that mostly hold numbers."""
    filled = {str(name): c[c != ""] for name, c in table.drop(columns="line").items()}
    return [name for name, c in filled.items() if len(c) and c.str.fullmatch(_FIGURE).mean() >= 0.5]


def _is_side_table(table: pd.DataFrame, submitted: bool) -> bool:
    table = table.rename(columns=lambda name: re.sub(r"[\s_]+", " ", name.casefold()))
    headers = set(table.columns) - {"line"}
    if headers.issuperset(_PATCH_HEADERS):
        return True
    keys = [name for name in _KEYS if name in headers]
    if not keys or table.empty or not table.columns.is_unique or len(headers) > _SIDE_COLUMNS:
        return False
    if len(headers) < 2 or not headers.isdisjoint({"row", "column"}):
        return False
    codes, figures = table[keys[0]].str.casefold(), _figures(table)
    unknown = headers - {*_KEYS, *_BESIDE_KEYS}
    block = unknown.intersection(figures)
    if len(block) > 1:
        # A matrix, whose corner may well say `account`.
        return not (submitted or codes.isin(block).any() or _is_squarish(len(table), len(block)))
    # A list of cells has each account many times, and a second column of accounts.
    is_list = keys[0] in ("code", "account") and figures and not codes.is_unique
    return not (is_list and any(table[name].nunique() > 1 for name in unknown - block))
