"""A package's tables: their Table Schemas, and CSV that reads back exactly."""

from __future__ import annotations

import codecs
import csv
import io
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.formats.files.csv_text import csv_text, exact_numbers, revived
from nexus_validate.formats.files.limits import MAX_CELLS, refuse_above
from nexus_validate.model.errors import InputError
from nexus_validate.model.shipped import shipped
from nexus_validate.packages.table_schema import NUMERIC, Schema, checked
from nexus_validate.packages.vetting import file_content, read_json

_CODES = ("row", "column")
# Later versions of pandas read every bit without being told, and deprecate the argument.
_EXACT_FLOATS: dict[str, Any] = (
    {"float_precision": "round_trip"} if pd.__version__.startswith("3.0.") else {}
)
_LINES_AT_ONCE = 100_000
# One more than the longest number that `write_csv` writes.
_NUMBER = "S25"
_CODE_BYTES = 24
_CODE = f"S{_CODE_BYTES}"
_LARGE = 1_000_000


@cache
def table_schemas() -> dict[str, Schema]:
    """Return the Table Schema of each kind of table, with every column that it can have."""
    return dict(read_json(shipped("schemas") / "package" / "tables.json"))


def schema_for(frame: pd.DataFrame, table: str | None) -> dict[str, Any]:
    """Return the Table Schema of the columns that a frame has."""
    declared = table_schemas()[table] if table else {"fields": []}
    known = {field["name"]: field for field in declared["fields"]}
    types = {"f": "number", "i": "integer", "u": "integer", "b": "boolean"}
    fields = [
        known.get(name, {"name": str(name), "type": types.get(dtype.kind, "string")})
        for name, dtype in frame.dtypes.items()
    ]
    keys = {key: declared[key] for key in ("primaryKey", "foreignKeys") if key in declared}
    return {"fields": fields, **keys}


def write_csv(frame: pd.DataFrame, path: Path, *, for_excel: bool = False) -> None:
    """Write a table a part at a time, so that a large one is never all text at once.

    Excel knows UTF-8 only by a byte-order mark, so a table `for_excel` has one if it needs it.
    """
    with path.open("wb") as stream:
        stream.write(codecs.BOM_UTF8 if for_excel and not _is_ascii(frame) else b"")
        for start in range(0, max(len(frame), 1), _LINES_AT_ONCE):
            part = frame.iloc[start : start + _LINES_AT_ONCE].copy(deep=False)
            for name in part.columns[[dtype.kind == "b" for dtype in part.dtypes]]:
                part[name] = part[name].map({True: "true", False: "false"})
            text = csv_text(part)
            stream.write((text.partition("\n")[2] if start else text).encode(errors="replace"))


def _is_ascii(frame: pd.DataFrame) -> bool:
    texts = (column.unique() for _, column in frame.items() if column.dtype.kind == "O")
    return all(str(text).isascii() for part in (frame.columns, *texts) for text in part)


def header_of(path: Path) -> list[str] | None:
    """Return the header of a file in our own form of CSV, or None if it is in no such form."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as stream:
            return [revived(name) for name in next(csv.reader(stream), [])]
    except (UnicodeDecodeError, csv.Error):
        return None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error


def read_csv(path: Path, schema: Schema) -> pd.DataFrame:
    """Return the columns that a file has, typed and checked by a schema, and indexed by line.

    Blank text is empty, and a blank number is NaN. A column that the schema lacks is text.
    """
    fields = {field["name"]: field for field in schema["fields"]}
    frame = _as_written(path, fields)
    if frame is None:
        frame = _as_saved(path, fields)
    return checked(frame, schema, str(path))


def _required(fields: Mapping[str, Schema]) -> list[str]:
    return [name for name, field in fields.items() if field.get("constraints", {}).get("required")]


def _numeric(fields: Mapping[str, Schema]) -> list[str]:
    return [name for name, field in fields.items() if field.get("type") in NUMERIC]


def _as_written(path: Path, fields: Mapping[str, Schema]) -> pd.DataFrame | None:
    """Read UTF-8 with commas and decimal points, quickly. Anything else gives None."""
    _refuse_long(path)
    header, content = header_of(path), file_content(path)
    if not header or len(set(header)) < len(header) or b"\0" in content:
        return None
    if set(_required(fields)) - set(header) or not fields.keys() & set(header):
        return None
    if any(name != name.strip() or name.casefold() in fields for name in header - fields.keys()):
        return None
    numbers = [name for name in _numeric(fields) if name in header]
    try:
        frame = _from_bytes(content, header, numbers)
        if frame is None:
            blanks = {name: [""] for name in numbers}
            types = dict.fromkeys(numbers, "float")
            frame = pd.DataFrame(_parsed(content, header, types, na_values=blanks, **_EXACT_FLOATS))
    except ValueError:
        return None
    # Lines that are longer than the header make pandas take their first fields for an index.
    if not isinstance(frame.index, pd.RangeIndex):
        return None
    blank = np.ones(len(frame), dtype=bool)
    for name in header:
        if name not in numbers:
            frame[name] = _revived(frame[name], is_code=name in _CODES and name in fields)
        blank &= (frame[name].isna() if name in numbers else frame[name] == "").to_numpy()
    frame.index += 2
    return frame[~blank] if blank.any() else frame


def _refuse_long(path: Path) -> None:
    """Count a large file's lines without holding it in memory."""
    with suppress(OSError), path.open("rb") as stream:
        if path.stat().st_size > MAX_CELLS:
            lines = sum(block.count(b"\n") for block in iter(lambda: stream.read(2**20), b""))
            refuse_above(MAX_CELLS + 1, lines, "lines", str(path))


def _parsed(content: bytes, header: list[str], types: Mapping[str, str], **options: Any) -> Any:
    return pd.read_csv(
        io.BytesIO(content),
        header=0,
        names=header,
        # Not "category": from pandas 3.1, that makes the codes 01 and 1 the same number.
        dtype={name: types.get(name, "object") for name in header},
        keep_default_na=False,
        skip_blank_lines=False,
        **options,
    )


def _from_bytes(content: bytes, header: list[str], numbers: list[str]) -> pd.DataFrame | None:
    """Read a large table of plain numbers and short codes, without an object for each field."""
    if len(content) < _LARGE:
        return None
    types = dict.fromkeys(_CODES, _CODE) | dict.fromkeys(numbers, _NUMBER)
    parts: dict[str, list[Any]] = {name: [] for name in header}
    for part in _parsed(content, header, types, na_filter=False, chunksize=2**17):
        for name in header:
            values: Any = np.asarray(part[name].to_numpy(), dtype=types.get(name))
            if name in numbers:
                values = exact_numbers(values)
            if values is None or not isinstance(part.index, pd.RangeIndex):
                return None
            parts[name].append(values)
    columns: dict[str, Any] = {name: np.concatenate(parts.pop(name)) for name in header}
    for name in set(_CODES).intersection(header).difference(numbers):
        if columns[name].view(np.uint8)[_CODE_BYTES - 1 :: _CODE_BYTES].any():
            whole = _parsed(content, header, {}, na_filter=False, usecols=[name])
            columns[name] = whole[name].to_numpy()
        else:
            columns[name] = _categories(columns[name])
    return pd.DataFrame(columns, copy=False)


def _categories(codes: NDArray[np.bytes_]) -> pd.Categorical:
    """Number codes by their bytes, eight at a time."""
    first, *others = codes.view(np.uint64).reshape(len(codes), -1).T
    which = pd.factorize(first)[0]
    for more in filter(np.any, others):
        which = pd.factorize(which * len(codes) + pd.factorize(more)[0])[0]
    at = np.zeros(which.max() + 1, dtype=np.int64)
    at[which] = np.arange(len(codes))
    return pd.Categorical.from_codes(which, pd.Index([code.decode() for code in codes[at]]))


def _revived(column: pd.Series[Any], *, is_code: bool) -> pd.Series[Any]:
    """Undo what keeps text from being a formula. Codes stay categorical, to save memory."""
    which, written = pd.factorize(column)
    texts = [revived(text.strip() if is_code else text) for text in written.tolist()]
    if not is_code:
        return pd.Series(np.array([*texts, ""], dtype=object)[which], dtype="str")
    texts += [""] * bool((which < 0).any())
    numbers, distinct = pd.factorize(np.array(texts, dtype=object))
    codes = pd.Index(distinct, dtype="str")
    return pd.Series(pd.Categorical.from_codes(numbers[which], categories=codes))


def _as_saved(path: Path, fields: Mapping[str, Schema]) -> pd.DataFrame:
    """Read a table as a spreadsheet saved it, or say at which address it cannot be read."""
    from nexus_validate.formats.side_tables import read_table

    required = _required(fields)
    optional = [name for name in fields if name not in required]
    try:
        frame = read_table(path, required=required, optional=optional, numbers=_numeric(fields))
    except InputError as error:
        raise InputError(f"In {path.parent}: {error}", error.findings) from error
    frame = frame.set_index("line").rename_axis(None).rename(columns={"line_": "line"})
    absent = [n for n in optional if n in frame and (frame[n].isna() | (frame[n] == "")).all()]
    return frame.drop(columns=absent)
