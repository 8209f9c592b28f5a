"""Writing CSV in which no text can become a spreadsheet formula, and reading that text back."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic_core import from_json, to_json

_LIVE = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_PLAIN = re.compile(r"\w[\w .+()/-]*")
# Spoils any byte with which JSON could say something other than a number.
_OF_NUMBERS = bytes(byte if byte in b"0123456789.,+-eE" else ord("!") for byte in range(256))


def inert(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{text}" if _LIVE.match(text) else text


def revived(text: str) -> str:
    """Undo `inert`."""
    return text[1:] if text.startswith("'") and _LIVE.match(text) else text


def number_texts(values: NDArray[np.float64]) -> list[str]:
    """Print numbers in the fewest digits that read back exactly. NaN is a blank."""
    if len(values) == 0:
        return []
    values = values + 0.0
    # JSON has the digits of `repr` in a sixth of the time, but spells exponents in its own way.
    joined = to_json(values.tolist())[1:-1].decode() + ","
    texts = joined.replace(".0,", ",").replace("NaN", "").split(",")[:-1]
    sizes = np.abs(values)
    for at in np.flatnonzero((sizes >= 1e15) | ((sizes < 1e-4) & (sizes > 0))).tolist():
        texts[at] = repr(float(values[at])).removesuffix(".0")
    return texts


def exact_numbers(fields: NDArray[np.bytes_]) -> NDArray[np.float64] | None:
    """Undo `number_texts`, to the last bit. A field that is in any other form gives None.

    So does one that fills the array's width, since it may have been cut short.
    """
    values, filled = np.full(len(fields), np.nan), fields != b""
    letters = fields[filled].view(np.uint8).reshape(-1, fields.itemsize)
    if letters[:, -1].any():
        return None
    letters[:, -1] = ord(",")
    text = letters.tobytes().translate(_OF_NUMBERS, b"\0")[:-1]
    try:
        found = np.fromiter(from_json(b"[%b]" % text), np.float64)
    except (ValueError, OverflowError):
        return None
    if len(found) != len(letters):
        return None
    values[filled] = found
    return values


def csv_field(text: str) -> str:
    """Return text as one inert CSV field.

    Semicolons and tabs are quoted too, since a spreadsheet may be set to split at them.
    """
    text = inert(text)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) else text


def csv_text(frame: pd.DataFrame, *, delimiter: str = ",") -> str:
    """Return a table as CSV without its index: exact numbers, inert text, and LF line ends."""
    columns = [_fields(frame.iloc[:, k]) for k in range(frame.shape[1])]
    header = delimiter.join(csv_field(str(name)) for name in frame.columns)
    return "\n".join([header, *map(delimiter.join, zip(*columns, strict=True))]) + "\n"


def _fields(column: pd.Series[float]) -> list[str]:
    if pd.api.types.is_float_dtype(column.dtype):
        return number_texts(np.asarray(column.to_numpy(na_value=np.nan), dtype=np.float64))
    if column.dtype == object:
        return [_field(value) for value in column]
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iu":
        return to_json(column.tolist())[1:-1].decode().split(",")[: len(column)]
    which, distinct = pd.factorize(column)
    texts = distinct.tolist()
    if set(map(type, texts)) != {str} or not all(map(_PLAIN.fullmatch, texts)):
        texts = list(map(_field, texts))
    # A missing value is numbered -1, and so lands on the blank at the end.
    found: list[str] = np.array([*texts, ""], dtype=object)[which].tolist()
    return found


def _field(value: object) -> str:
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, float | np.floating):
        return number_texts(np.array([value], dtype=np.float64))[0]
    return str(value) if isinstance(value, int | np.integer) else csv_field(str(value))
