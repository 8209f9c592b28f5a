"""Error values and formulas never calculated, for which calamine gives a blank or a zero."""

from __future__ import annotations

import html
import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING
from xml.etree import ElementTree
from xml.parsers import expat

from .spans import Spans

if TYPE_CHECKING:
    import xlrd

# The text to show for a line and place.
Faults = dict[tuple[int, int], str]

_NEVER_CALCULATED = "#UNCALCULATED!"
_ERROR_CODES = {
    0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A",
}  # fmt: skip
_UNKNOWN_ERROR = "#ERROR!"
# A row's opening tag, or a whole cell.
_XML_CELL = re.compile(
    rb"<(?:\w+:)?(?:row\b([^<>]*)>|c\b([^<>]*?)(?:/>|>(.*?)</(?:\w+:)?c>))", re.DOTALL
)
_XML_BLANK = re.compile(rb"<c [^<>/]*+/>")
_XML_UNADDRESSED = re.compile(rb"<c(?! r=)[\s/>]")
_XML_ADDRESS = re.compile(rb"""\br=["']([A-Za-z]*)(\d+)""")
_XML_TYPE = re.compile(rb"""\bt=["'](\w+)""")
_XML_FORMULA = re.compile(rb"<(?:\w+:)?f[\s/>]")
_XML_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^<>]*)?>([^<]*)<")


def fault_finder(
    archive: zipfile.ZipFile | None, content: bytes, spans: Spans
) -> Callable[[str], Faults]:
    """Return a function from a sheet's name to its faults. It shows the sheet to `spans`."""
    if archive is None:
        return _xls(content)
    if "xl/workbook.xml" in archive.namelist():
        return _xlsx(archive, spans)
    if "xl/workbook.bin" in archive.namelist():
        return _xlsb(archive, spans)
    return OdsScan(archive, spans).faults.__getitem__


def part_targets(archive: zipfile.ZipFile, book: str) -> dict[str, str]:
    """Return the part of the archive that each of the workbook's relationships names."""
    parts = {name.casefold(): name for name in archive.namelist()}
    links = ElementTree.fromstring(archive.read(f"xl/_rels/{book}.rels"))
    paths = {
        link.get("Id", ""): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))
        for link in links
    }
    return {key: parts.get(path.lstrip("/").casefold(), "") for key, path in paths.items()}


def sheet_parts(archive: zipfile.ZipFile) -> dict[str | None, str]:
    """Return the part of an xlsx file that holds each sheet."""
    book, targets = archive.read("xl/workbook.xml"), part_targets(archive, "workbook.xml")
    return {
        sheet.get("name"): targets[link]
        for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id") and link in targets
    }


def _xlsx(archive: zipfile.ZipFile, spans: Spans) -> Callable[[str], Faults]:
    book, parts = archive.read("xl/workbook.xml"), sheet_parts(archive)
    # Libraries that cannot calculate store 0 for every formula, and ask for it to be done later.
    deferred = re.search(rb"""fullCalcOnLoad=["'](1|true)""", book) is not None

    def faults_in(sheet: str) -> Faults:
        faults: Faults = {}
        zeros: Faults = {}
        spans.count(sheet, _numbers(archive, parts[sheet], spans.cells))
        calculated, height, width, filled = False, 0, 0, 0
        for line, place, attributes, body in xml_cells(archive.read(parts[sheet])):
            filled += 1
            if line > height or place > width:
                height, width = max(height, line), max(width, place)
                spans.note(sheet, height, width, filled)
            kind, formula = _XML_TYPE.search(attributes), _XML_FORMULA.search(body)
            if not (kind or formula):
                continue
            value = _XML_VALUE.search(body)
            text = html.unescape(value[1].decode(errors="replace")).strip() if value else ""
            if kind and kind[1] == b"e":
                faults[line, place] = text if text.startswith("#") else _UNKNOWN_ERROR
            elif formula and not text and not (kind and kind[1] == b"str" and b"v" in body[-8:]):
                faults[line, place] = _NEVER_CALCULATED
            elif formula and text == "0":
                zeros[line, place] = _NEVER_CALCULATED
            elif formula:
                calculated = True
        spans.note(sheet, height, width, filled)
        return faults | zeros if deferred and not calculated else faults

    return faults_in


def _numbers(archive: zipfile.ZipFile, part: str, most: int) -> int:
    """Count the numbers of a sheet that may have too many, a block at a time."""
    count, rest = 0, b""
    if archive.getinfo(part).file_size > most * len("<c><v>1</v></c>"):
        with archive.open(part) as stream:
            while count <= most and (block := stream.read(2**22)):
                cells, _, rest = (rest + block).rpartition(b"</c>")
                typed = sum(map(cells.count, (b' t="s"', b' t="str"', b' t="b"', b' t="e"')))
                count, rest = count + cells.count(b"</v>") - typed, rest[-(2**20) :]
    return count


def xml_cells(xml: bytes) -> Iterator[tuple[int, int, bytes, bytes]]:
    """Yield the line, place, attributes and body of each cell with a body."""
    if not _XML_UNADDRESSED.search(xml):
        # Formatted blanks are most of a published sheet, and no address depends on them here.
        xml = _XML_BLANK.sub(b"", xml)
    line = place = 0
    places: dict[bytes, int] = {}
    for match in _XML_CELL.finditer(xml):
        row, attributes, body = match.groups()
        # An address may be left out, and then follows from the one before.
        given = _XML_ADDRESS.search(attributes if row is None else row)
        if row is not None:
            line, place = int(given[2]) if given else line + 1, 0
            continue
        place += 1
        if given:
            if given[1] not in places:
                letters = reversed(given[1].upper())
                places[given[1]] = sum((c - 64) * 26**k for k, c in enumerate(letters))
            line, place = int(given[2]), places[given[1]]
        if body:
            yield line, place, attributes, body


def open_xls(content: bytes) -> xlrd.Book:
    """Open an xls file, whose sheets are read when they are asked for."""
    import xlrd

    return xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )


def _xls(content: bytes) -> Callable[[str], Faults]:
    def faults_in(name: str) -> Faults:
        import xlrd

        sheet = open_xls(content).sheet_by_name(name)
        return {
            (i + 1, j + 1): _ERROR_CODES.get(int(sheet.cell_value(i, j)), _UNKNOWN_ERROR)
            for i in range(sheet.nrows)
            for j, kind in enumerate(sheet.row_types(i))
            if kind == xlrd.XL_CELL_ERROR
        }

    return faults_in


def xlsb_parts(archive: zipfile.ZipFile) -> dict[str | None, str]:
    """Return the part of an xlsb file that holds each sheet."""
    sheet_record, targets = 156, part_targets(archive, "workbook.bin")
    parts: dict[str | None, str] = {}
    for kind, body in records(archive.read("xl/workbook.bin")):
        if kind == sheet_record:
            end = 12 + 2 * struct.unpack_from("<I", body, 8)[0]
            link, name = (text.decode("utf-16-le") for text in (body[12:end], body[end + 4 :]))
            parts[name] = targets.get(link, "")
    return parts


def _xlsb(archive: zipfile.ZipFile, spans: Spans) -> Callable[[str], Faults]:
    error_records, parts = (3, 11), xlsb_parts(archive)

    def faults_in(sheet: str) -> Faults:
        faults, height, width, filled = {}, 0, 0, 0
        for line, place, kind, body in xlsb_cells(archive.read(parts[sheet])):
            height, width, filled = max(height, line), max(width, place), filled + 1
            if kind in error_records:
                faults[line, place] = _ERROR_CODES.get(body[8], _UNKNOWN_ERROR)
        spans.note(sheet, height, width, filled)
        return faults

    return faults_in


def xlsb_cells(data: bytes) -> Iterator[tuple[int, int, int, bytes]]:
    """Yield the line, place, type and body of each record of a filled cell."""
    row_record, cell_records, line = 0, range(2, 12), 0
    for kind, body in records(data):
        if kind == row_record:
            line = struct.unpack_from("<I", body)[0] + 1
        elif kind in cell_records:
            yield line, struct.unpack_from("<I", body)[0] + 1, kind, body


def records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield the type and body of each record of an xlsb part."""
    at = 0
    while at < len(data):
        fields = []
        for most in (2, 4):
            number = 0
            for shift in range(most):
                byte, at = data[at], at + 1
                number |= (byte & 0x7F) << (7 * shift)
                if byte < 0x80:
                    break
            fields.append(number)
        kind, size = fields
        yield kind, data[at : at + size]
        at += size


class OdsScan:
    """One pass over an ods file, whose cells say how often they repeat, not where they are."""

    def __init__(self, archive: zipfile.ZipFile, spans: Spans) -> None:
        self.faults: dict[str, Faults] = {}
        self.spans, self.sheet = spans, ""
        self.line = self.rows = self.place = self.width = self.filled = self.numbers = 0
        self.open: list[tuple[int, int]] = []
        parser = expat.ParserCreate()
        parser.StartElementHandler = self.start
        parser.CharacterDataHandler = self.text
        with archive.open("content.xml") as part:
            parser.ParseFile(part)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.sheet = attributes.get("table:name", "")
            self.faults[self.sheet] = {}
            self.line, self.rows, self.width, self.filled, self.numbers = 1, 0, 0, 0, 0
        elif tag == "table:table-row":
            self.line, self.place = self.line + self.rows, 1
            self.rows = int(attributes.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            columns = int(attributes.get("table:number-columns-repeated", 1))
            self.open = []
            if "office:value-type" in attributes or "table:formula" in attributes:
                self.cell(attributes, columns)
            self.place += columns

    def cell(self, attributes: dict[str, str], columns: int) -> None:
        height, self.width = self.line + self.rows - 1, max(self.width, self.place + columns - 1)
        self.filled += self.rows * columns
        self.numbers += self.rows * columns * (attributes.get("office:value-type") != "string")
        self.spans.note(self.sheet, height, self.width, self.filled)
        self.spans.count(self.sheet, self.numbers)
        error = attributes.get("calcext:value-type") == "error"
        # LibreOffice gives no type to a formula whose result is empty text, but a paragraph.
        if error or "office:value-type" not in attributes:
            places = range(self.place, self.place + columns)
            self.open = [(i, j) for i in range(self.line, height + 1) for j in places]
            text = _UNKNOWN_ERROR if error else _NEVER_CALCULATED
            self.faults[self.sheet] |= dict.fromkeys(self.open, text)

    def text(self, text: str) -> None:
        if self.open and re.fullmatch(r"#\S+|Err:\d+", text):
            self.faults[self.sheet] |= dict.fromkeys(self.open, text)
