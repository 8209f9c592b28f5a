"""The formulas, saved values, names, links and comments of an xlsx workbook.

Only a workbook that `open_sheets` has accepted comes here, so it is within the limits. A sheet is
read when it is first needed.
"""

from __future__ import annotations

import html
import io
import math
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from urllib.parse import unquote
from xml.etree import ElementTree

from nexus_validate.formats.formulas.parse import Node, Reference, parsed
from nexus_validate.formats.formulas.values import Area, Cell, Error, NotReplayedError
from nexus_validate.formats.grids.numbers import NEVER_CALCULATED
from nexus_validate.formats.native.faults import part_targets, xml_cells
from nexus_validate.model.addresses import address
from nexus_validate.model.errors import InputError

Saved = float | str | bool | Error | None

_FORMULA = re.compile(rb"<(?:\w+:)?f(\s[^<>]*?)?(?:/>|>([^<]*)<)")
_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^<>]*)?>([^<]*)<")
_TEXT = re.compile(rb"<(?:\w+:)?t(?:\s[^<>]*)?>([^<]*)<")
_ATTRIBUTE = re.compile(rb"""(\w+)=["']([^"']*)""")
_DAMAGE = (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, KeyError, ValueError, EOFError)


@dataclass(eq=False)
class Formula:
    """A formula as it stands in its `first` cell. Cells that share it, or an array, hold it too."""

    text: str
    first: Cell
    array: bool = False

    @cached_property
    def tree(self) -> Node:
        """Its tree. Raises NotReplayedError if it cannot be read."""
        return parsed(self.text, self.first.line, self.first.place)

    def written(self, cell: Cell) -> str:
        """Return it as a spreadsheet shows it in a cell."""
        if self.array or cell == self.first:
            return f"{{={self.text}}}" if self.array else f"={self.text}"
        from openpyxl.formula.tokenizer import TokenizerError
        from openpyxl.formula.translate import Translator, TranslatorError

        try:
            translator = Translator(f"={self.text}", address(self.first.line, self.first.place))
            return str(translator.translate_formula(address(cell.line, cell.place)))
        except (TokenizerError, TranslatorError, IndexError, ValueError):
            return f"={self.text} (as in {self.first})"


@dataclass(eq=False)
class Worksheet:
    """A sheet's saved values and formulas by line and place, in reading order."""

    values: dict[tuple[int, int], Saved] = field(default_factory=dict)
    formulas: dict[tuple[int, int], Formula] = field(default_factory=dict)

    @cached_property
    def extent(self) -> tuple[int, int]:
        """Its last line and last place."""
        lines, places = zip((1, 1), *self.values, strict=True)
        return max(lines), max(places)


def has_formulas(content: bytes | None, sheet: str | None) -> bool:
    """Whether a file is an xlsx workbook with a formula on this sheet."""
    if not (content and sheet and is_xlsx(content)):
        return False
    return _FORMULA.search(Book(content, "The workbook").xml(sheet)) is not None


def is_xlsx(content: bytes) -> bool:
    """Whether a file is in the one format whose formulas are read."""
    return content.startswith(b"PK") and b"xl/workbook.xml" in content


class Book:
    """An open workbook. Nothing outside it is opened, and no macro is run."""

    def __init__(self, content: bytes, file: str) -> None:
        self.file = file
        self._sheets: dict[str, Worksheet] = {}
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(content))
            self._root = ElementTree.fromstring(self._archive.read("xl/workbook.xml"))
            self._targets = part_targets(self._archive, "workbook.xml")
        except _DAMAGE as error:
            raise self._damaged() from error
        self._parts = {s.get("name", ""): self._part(s) for s in self._root.iterfind(".//{*}sheet")}
        self.sheet_names = list(self._parts)
        self._folded = {name.casefold(): name for name in self._parts}

    def named(self, sheet: str) -> str | None:
        """Return a sheet's name as its tab spells it."""
        return self._folded.get(sheet.casefold())

    def xml(self, sheet: str) -> bytes:
        """Return a sheet as it is stored."""
        return self._read(self._parts.get(sheet, ""))

    def sheet(self, name: str) -> Worksheet:
        """Return a sheet's cells."""
        if name not in self._sheets:
            try:
                self._sheets[name] = self._loaded(name)
            except (*_DAMAGE, IndexError) as error:
                raise self._damaged() from error
        return self._sheets[name]

    def value(self, cell: Cell) -> Saved:
        """Return what was saved in a cell."""
        return self.sheet(cell.sheet).values.get(cell[1:])

    def formula(self, cell: Cell) -> Formula | None:
        """Return a cell's formula."""
        return self.sheet(cell.sheet).formulas.get(cell[1:])

    def filled(self, area: Area) -> Iterator[Cell]:
        """Yield the cells of a range that are not blank, in reading order."""
        values, (height, width) = self.sheet(area.sheet).values, area.shape
        if height * width > len(values):
            yield from filter(area.holds, (Cell(area.sheet, *at) for at in values))
            return
        places = range(area.left, area.right + 1)
        for line in range(area.top, area.bottom + 1):
            yield from (Cell(area.sheet, line, at) for at in places if (line, at) in values)

    def definition(self, name: str, sheet: str) -> Node:
        """Return the tree of a defined name, as a sheet sees it."""
        text = self._names.get((sheet, name.casefold())) or self._names.get(("", name.casefold()))
        if not text:
            raise NotReplayedError(f"{name} is not a range or a name that can be followed")
        return parsed(text, 1, 1)

    def link(self, number: str) -> str:
        """Return the name of a linked workbook, without its folder."""
        links = list(self._root.iterfind(".//{*}externalReference"))
        if not number.isdecimal() or not 0 < int(number) <= len(links):
            return number
        targets = [
            link.get("Target", "") for link in self._links(self._part(links[int(number) - 1]))
        ]
        return re.split(r"[\\/]", unquote(targets[0]))[-1] if targets else f"[{number}]"

    def comments(self, sheet: str) -> dict[Cell, str]:
        """Return the comments on a sheet."""
        part, found = self._parts[sheet], {}
        for link in self._links(part):
            if not link.get("Type", "").endswith("/comments"):
                continue
            path = posixpath.join("/", posixpath.dirname(part), link.get("Target", ""))
            root = self._tree(posixpath.normpath(path).lstrip("/"))
            for comment in root.iterfind(".//{*}comment"):
                if area := fixed_area(comment.get("ref", ""), sheet):
                    said = "".join(t.text or "" for t in comment.iterfind(".//{*}t"))
                    found[Cell(sheet, area.top, area.left)] = said
        return found

    @cached_property
    def is_exact(self) -> bool:
        """Whether formulas must give their saved values: not if it iterates, or rounds as shown."""
        calculation = self._root.find("{*}calcPr")
        said = {} if calculation is None else calculation.attrib
        iterates = said.get("iterate") in ("1", "true")
        return not iterates and said.get("fullPrecision") not in ("0", "false")

    @cached_property
    def _names(self) -> dict[tuple[str, str], str | None]:
        scopes = {str(number): name for number, name in enumerate(self.sheet_names)}
        return {
            (scopes.get(one.get("localSheetId", ""), ""), one.get("name", "").casefold()): one.text
            for one in self._root.iterfind(".//{*}definedName")
        }

    @cached_property
    def _strings(self) -> list[str]:
        parts = [p for p in self._targets.values() if p.casefold().endswith("sharedstrings.xml")]
        return [
            "".join(t.text or "" for t in (*one.iterfind("{*}t"), *one.iterfind("{*}r/{*}t")))
            for part in parts
            for one in self._tree(part)
        ]

    def _part(self, element: ElementTree.Element) -> str:
        return next((self._targets.get(v, "") for k, v in element.items() if k.endswith("}id")), "")

    def _read(self, part: str) -> bytes:
        try:
            return self._archive.read(part) if part in self._archive.NameToInfo else b""
        except _DAMAGE as error:
            raise self._damaged() from error

    def _tree(self, part: str) -> ElementTree.Element:
        try:
            return ElementTree.fromstring(self._read(part) or b"<none/>")
        except _DAMAGE as error:
            raise self._damaged() from error

    def _links(self, part: str) -> list[ElementTree.Element]:
        folder, name = posixpath.split(part)
        return list(self._tree(f"{folder}/_rels/{name}.rels"))

    def _damaged(self) -> InputError:
        return InputError(f"{self.file} is damaged: its formulas cannot be read.")

    def _loaded(self, name: str) -> Worksheet:
        sheet = Worksheet()
        shared: dict[bytes, Formula] = {}
        arrays: list[tuple[Area, Formula]] = []
        for line, place, attributes, body in xml_cells(self.xml(name)):
            cell, found = Cell(name, line, place), _FORMULA.search(body)
            if found:
                about = dict(_ATTRIBUTE.findall(found[1] or b""))
                # The cells of a data table have no formula of their own.
                text = "TABLE()" if about.get(b"t") == b"dataTable" else _unescaped(found[2])
                formula = Formula(text, cell, about.get(b"t") in (b"array", b"dataTable"))
                if b"si" in about:
                    formula = shared.setdefault(about[b"si"], formula)
                if formula.array and (area := fixed_area(about.get(b"ref", b"").decode(), name)):
                    arrays += [(area, formula)] * (area.shape != (1, 1))
                sheet.formulas[line, place] = formula
            elif arrays:
                arrays = [one for one in arrays if one[0].bottom >= line]
                sheet.formulas.update(((line, place), f) for area, f in arrays if area.holds(cell))
            value = self._saved(dict(_ATTRIBUTE.findall(attributes)).get(b"t"), body)
            if value is not None or found:
                sheet.values[line, place] = Error(NEVER_CALCULATED) if value is None else value
        return sheet

    def _saved(self, kind: bytes | None, body: bytes) -> Saved:
        if kind == b"inlineStr":
            return _unescaped(b"".join(_TEXT.findall(body)))
        found = _VALUE.search(body)
        text = _unescaped(found[1]) if found else ""
        if kind == b"str" or not text.strip():
            return text if kind == b"str" else None
        if kind == b"s":
            return self._strings[int(text)]
        if kind in (b"b", b"d"):
            return text if kind == b"d" else text == "1"
        if kind == b"e":
            return Error(text)
        return float(text) if math.isfinite(float(text)) else Error("#NUM!")


def fixed_area(text: str, sheet: str) -> Area | None:
    """Return the range that a text such as `B2:D9` names on a sheet, if it names one."""
    try:
        node = parsed(text, 0, 0)
    except NotReplayedError:
        return None
    if not isinstance(node, Reference):
        return None
    top, left, bottom, right = (number for number, _ in node.edges)
    return Area(sheet, min(top, bottom), min(left, right), max(top, bottom), max(left, right))


def _unescaped(text: bytes | None) -> str:
    return html.unescape((text or b"").decode(errors="replace"))
