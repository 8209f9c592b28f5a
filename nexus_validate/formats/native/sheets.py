"""The filled cells of a workbook's sheets."""

from __future__ import annotations

import datetime
import io
import re
import zipfile
from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import compress, repeat
from operator import ne
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from .faults import Faults, fault_finder
from .refusal import RefusalError
from .scattered import Rows, gathered_ods, gathered_sheet, gathered_xls, rows_of, xls_is_scattered
from .spans import Spans, TooLargeError

_LOCKED = "is protected by a password. Save a copy without one."


def answer(
    content: bytes, limits: Mapping[str, int], folder: str, wanted: str | None, beside: str | None
) -> list[dict[str, Any]]:
    """Describe every sheet, and give the cells of some.

    If a sheet has the name `wanted`, those are it and the sheets whose names match `beside`.
    Otherwise they are all.
    """
    archive = _archive(content, limits["bytes"]) if content.startswith(b"PK") else None
    if archive is None and "EncryptedPackage".encode("utf-16-le") in content:
        raise RefusalError(_LOCKED)
    spans = Spans(limits)
    try:
        faults_in = fault_finder(archive, content, spans)
        found, rows = _opened(archive, content, spans)
    except PasswordError as error:
        raise RefusalError(_LOCKED) from error
    except TooLargeError as error:
        raise RefusalError(f"is too large: {error}") from error
    named = {name for name, _ in found if name.strip().casefold() == wanted}
    sheets = []
    for name, hidden in found:
        entry: dict[str, Any] = {"name": name, "hidden": hidden}
        if not named or name in named or (beside and re.search(beside, name)):
            try:
                faults = faults_in(name)
                entry |= _cells(rows(name), faults)
            except TooLargeError as error:
                entry["refusal"] = f"is too large: {error}"
        sheets.append(entry)
    return sheets


def _opened(
    archive: zipfile.ZipFile | None, content: bytes, spans: Spans
) -> tuple[list[tuple[str, bool]], Callable[[str], Rows]]:
    """Return each worksheet's name and whether it is hidden, and a function that gives its rows."""
    if archive is None and xls_is_scattered(content):
        return gathered_xls(content)

    def by_sheet(name: str) -> Rows:
        scattered = spans.scattered.get(name)
        return gathered_sheet(archive, name) if archive and scattered else rows_of(book, name)

    rows: Callable[[str], Rows] = by_sheet
    # Only an ods file has been scanned by this point.
    if archive and any(spans.scattered.values()):
        book, rows = gathered_ods(archive, spans)
    else:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    found = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    return [(s.name, s.visible != SheetVisibleEnum.Visible) for s in found], rows


def _archive(content: bytes, limit: int) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    size = sum(part.file_size for part in archive.infolist())
    if size > limit:
        raise RefusalError(
            f"is too large: it unpacks to {size:,} bytes; the limit at its size is {limit:,}."
        )
    if not {"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.namelist()):
        raise RefusalError("is a zip archive, but not a workbook. Unpack it, and give one file.")
    return archive


def _cells(rows: Iterable[tuple[int, int, Sequence[Any]]], faults: Faults) -> dict[str, Any]:
    """Pack cells as arrays: a number in `stored`, or else NaN there and an entry in `texts`."""
    lines, places, stored = array("q"), array("q"), array("d")
    texts: list[str] = []
    for line, left, row in rows:
        for place, value in compress(enumerate(row, left), map(ne, row, repeat(""))):
            if faults and (line, place) in faults:
                continue
            lines.append(line)
            places.append(place)
            if type(value) in (float, int) and value - value == 0:
                stored.append(value)
            else:
                stored.append(float("nan"))
                texts.append(_text(value))
    for (line, place), text in faults.items():
        lines.append(line)
        places.append(place)
        stored.append(float("nan"))
        texts.append(text)
    arrays: dict[str, array[Any]] = {"lines": lines, "places": places, "stored": stored}
    return {name: values.tobytes() for name, values in arrays.items()} | {"texts": texts}


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return str(value).replace("\0", "")
