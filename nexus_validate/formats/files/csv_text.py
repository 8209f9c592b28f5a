"""Writing CSV in which no text can become a spreadsheet formula, and reading that text back."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_LIVE = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")


def inert(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{text}" if _LIVE.match(text) else text


def revived(text: str) -> str:
    """Undo `inert`."""
    return text[1:] if text.startswith("'") and _LIVE.match(text) else text


def number_texts(values: NDArray[np.float64]) -> list[str]:
    """Print numbers in the fewest digits that read back exactly. NaN is a blank."""
    joined = "\n".join(map(repr, (values + 0.0).tolist())) + "\n"
    return joined.replace(".0\n", "\n").replace("nan", "").split("\n")[: len(values)]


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
    which, distinct = pd.factorize(column)
    # A missing value is numbered -1, and so lands on the blank at the end.
    return list(np.array([*map(_field, distinct), ""], dtype=object)[which])


def _field(value: object) -> str:
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, float | np.floating):
        return number_texts(np.array([value], dtype=np.float64))[0]
    return str(value) if isinstance(value, int | np.integer) else csv_field(str(value))
