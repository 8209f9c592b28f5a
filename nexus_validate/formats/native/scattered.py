"""Sheets whose few cells lie far apart, for which calamine would allocate every blank between.

Their cells are moved together before it reads them, and are given their own addresses afterwards.
"""

from __future__ import annotations

import io
import re
import struct
import zipfile
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

from python_calamine import CalamineWorkbook

from .faults import OdsScan, open_xls, records, sheet_parts, xlsb_cells, xlsb_parts, xml_cells
from .spans import Spans, is_scattered

# A line, the place of the first of some values on it, and the values.
Rows = Iterator[tuple[int, int, list[Any]]]

_WIDTH = 26
_ADDRESS = re.compile(rb"""\sr=["']\w*["']""")
_REPEATS = re.compile(rb"""\stable:number-(?:rows|columns)-repeated=["']\d+["']""")
_XLS_DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00(.{12})", re.DOTALL)


def rows_of(book: CalamineWorkbook, name: str) -> Rows:
    """Yield a sheet's rows as calamine has them."""
    sheet = book.get_sheet_by_name(name)
    if sheet.start is not None:
        top, left = sheet.start
        for line, row in enumerate(sheet.to_python(skip_empty_area=True), top + 1):
            yield line, left + 1, row


def gathered_sheet(archive: zipfile.ZipFile, name: str) -> Rows:
    """Yield the cells of one sheet of an xlsx or xlsb file."""
    is_xml = "xl/workbook.xml" in archive.namelist()
    parts = sheet_parts(archive) if is_xml else xlsb_parts(archive)
    spots, strip = (_xml_strip if is_xml else _binary_strip)(archive.read(parts[name]))
    book = _opened(archive, dict.fromkeys(parts.values(), b"") | {parts[name]: strip})
    for line, left, row in rows_of(book, name):
        for at, value in enumerate(row, (line - 1) * _WIDTH + left - 1):
            if value != "":
                yield *spots[at], [value]


def _xml_strip(xml: bytes) -> tuple[list[tuple[int, int]], bytes]:
    cells = {(i, j): (keys, body) for i, j, keys, body in xml_cells(xml)}
    strip = io.BytesIO()
    strip.write(b'<worksheet><sheetData><row r="1">')
    for at, (keys, body) in enumerate(cells.values()):
        line, place = divmod(at, _WIDTH)
        if line and not place:
            strip.write(b'</row><row r="%d">' % (line + 1))
        strip.write(b'<c r="%c%d"%b>%b</c>' % (65 + place, line + 1, _ADDRESS.sub(b"", keys), body))
    strip.write(b"</row></sheetData></worksheet>")
    return list(cells), strip.getvalue()


def _binary_strip(data: bytes) -> tuple[list[tuple[int, int]], bytes]:
    begin, end = 145, 146
    cells = {(i, j): (kind, body) for i, j, kind, body in xlsb_cells(data)}
    strip: list[tuple[int, bytes]] = []
    for kind, body in records(data):
        strip.append((kind, body))
        if kind == begin:
            break
    for at, (kind, body) in enumerate(cells.values()):
        line, place = divmod(at, _WIDTH)
        if not place:
            strip.append((0, struct.pack("<I13x", line)))
        strip.append((kind, struct.pack("<I", place) + body[4:]))
    strip.append((end, b""))
    return list(cells), b"".join(_number(kind) + _number(len(body)) + body for kind, body in strip)


def _number(number: int) -> bytes:
    more, low = divmod(number, 128)
    return bytes([low | 128]) + _number(more) if more else bytes([low])


def _opened(archive: zipfile.ZipFile, replaced: dict[str, bytes]) -> CalamineWorkbook:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, replaced[name] if name in replaced else archive.read(name))
    content.seek(0)
    return CalamineWorkbook.from_filelike(content)


class _OdsPlaces(OdsScan):
    """For each cell as it would stand if nothing were repeated, the cells that it stands for."""

    def __init__(self, archive: zipfile.ZipFile, spans: Spans) -> None:
        self.spots: dict[tuple[str, int, int], tuple[range, range]] = {}
        self.row = self.column = 0
        super().__init__(archive, spans)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.row = 0
        elif tag == "table:table-row":
            self.row, self.column = self.row + 1, 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.column += 1
        super().start(tag, attributes)

    def cell(self, attributes: dict[str, str], columns: int) -> None:
        lines = range(self.line, self.line + self.rows)
        places = range(self.place, self.place + columns)
        self.spots[self.sheet, self.row, self.column] = lines, places


def gathered_ods(
    archive: zipfile.ZipFile, spans: Spans
) -> tuple[CalamineWorkbook, Callable[[str], Rows]]:
    """Return an ods file, all of whose sheets are loaded at once, and the cells of each."""
    spots = _OdsPlaces(archive, spans).spots
    book = _opened(archive, {"content.xml": _REPEATS.sub(b"", archive.read("content.xml"))})

    def rows(name: str) -> Rows:
        for line, left, row in rows_of(book, name):
            for place, value in enumerate(row, left):
                if value != "":
                    yield from ((i, j, [value]) for i, j in product(*spots[name, line, place]))

    return book, rows


def xls_is_scattered(content: bytes) -> bool:
    """Whether an xls file declares a range that is too large for the cells that it can hold."""
    ranges = (struct.unpack("<IIHH", found) for found in _XLS_DIMENSIONS.findall(content))
    return any(
        is_scattered((bottom - top) * (right - left), len(content) // 6)
        for top, bottom, left, right in ranges
        if top < bottom <= 2**16 and left < right <= 2**8
    )


def gathered_xls(content: bytes) -> tuple[list[tuple[str, bool]], Callable[[str], Rows]]:
    """Return each sheet's name and whether it is hidden, and their cells, by way of xlrd."""
    import xlrd

    book = open_xls(content)

    def value(cell: xlrd.sheet.Cell) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            when = xlrd.xldate_as_datetime(float(cell.value), book.datemode)
            return when.time() if 0 <= float(cell.value) < 1 else when
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(name: str) -> Rows:
        for line, row in enumerate(book.sheet_by_name(name).get_rows(), 1):
            yield line, 1, list(map(value, row))

    return [(sheet.name, bool(sheet.visibility)) for sheet in book.sheets()], rows
