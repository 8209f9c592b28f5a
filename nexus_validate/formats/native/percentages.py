"""The cells of a sheet that are formatted as percentages, which calamine does not tell."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from xml.etree import ElementTree

from .faults import sheet_parts, xml_cells
from .refusal import RefusalError as RefusalError

_BUILT_IN = ("9", "10")
_STYLE = re.compile(rb"""\bs=["'](\d+)""")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"


def answer(
    content: bytes, limits: Mapping[str, int], folder: str, sheet: str
) -> list[tuple[int, int]] | None:
    """Return their lines and places, or None for an xlsb file. The sheet has been read before."""
    if not content.startswith(b"PK"):
        return list(_xls(content, sheet))
    archive = zipfile.ZipFile(io.BytesIO(content))
    if "xl/workbook.xml" in archive.namelist():
        return list(_xlsx(archive, sheet))
    return list(_ods(archive, sheet)) if "content.xml" in archive.namelist() else None


def _is_percentage(code: str) -> bool:
    """A sign in quotes, or after a backslash, is only printed, and does not scale the number."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", code)


def _xlsx(archive: zipfile.ZipFile, sheet: str) -> Iterator[tuple[int, int]]:
    if "xl/styles.xml" not in archive.namelist():
        return
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    percent = dict.fromkeys(_BUILT_IN, True) | {
        own.get("numFmtId", ""): _is_percentage(own.get("formatCode", ""))
        for own in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    formats = [style.get("numFmtId", "") for style in styles.iterfind("{*}cellXfs/{*}xf")]
    chosen = {number for number, name in enumerate(formats) if percent.get(name)}
    for line, place, attributes, _ in xml_cells(archive.read(sheet_parts(archive)[sheet])):
        if int(style[1] if (style := _STYLE.search(attributes)) else 0) in chosen:
            yield line, place


def _xls(content: bytes, name: str) -> Iterator[tuple[int, int]]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
    )
    sheet = book.sheet_by_name(name)
    for i in range(sheet.nrows):
        for j, cell in enumerate(sheet.row(i)):
            form = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            if form and _is_percentage(form.format_str or ""):
                yield i + 1, j + 1


def _ods(archive: zipfile.ZipFile, name: str) -> Iterator[tuple[int, int]]:
    tables = ElementTree.fromstring(archive.read("content.xml")).iter(f"{_TABLE}table")
    line = 1
    for row in next(t for t in tables if t.get(f"{_TABLE}name") == name).iter(f"{_TABLE}table-row"):
        rows, place = int(row.get(f"{_TABLE}number-rows-repeated", 1)), 1
        for cell in row:
            columns = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if cell.get(_TYPE) == "percentage":
                yield from ((line + i, place + j) for i in range(rows) for j in range(columns))
            place += columns
        line += rows
