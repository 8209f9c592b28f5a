"""From a formula's text to a tree, on openpyxl's tokenizer.

A reference is kept as its distance from the cell that holds it. So a formula that was filled down
or across has one tree in all its cells.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

from nexus_validate.formats.formulas.values import Error, NotReplayedError
from nexus_validate.formats.grids.grid import place_of

LAST_LINE, LAST_PLACE = 1_048_576, 16_384

_SHEET = r"(?:(?:'(?P<quoted>(?:[^']|'')+)'|(?P<bare>[^'!()+\-*/^&=<>,\" ]+))!)?"
_CORNER = r"(\$?[A-Za-z]{1,3})?(\$?\d{1,7})?"
_REFERENCE = re.compile(rf"{_SHEET}(?P<rest>[^!]+)")
_AREA = re.compile(rf"{_CORNER}(?::{_CORNER})?")
_ONE_CELL = re.compile(rf"{_SHEET}\$?[A-Z]{{1,3}}\$?\d+")
_TWICE = re.compile(r"([^!]+)!([^!:]+):([^!]+)!([^!:]+)")
_LINK = re.compile(r".*\[([^\]]+)\](.*)")
_LEVELS = (("=", "<>", "<", ">", "<=", ">="), ("&",), ("+", "-"), ("*", "/"), ("^",))
_DEEPEST = 64

# A line or a place, and whether it is fixed with `$`.
Edge = tuple[int, bool]


@dataclass(frozen=True, slots=True)
class Reference:
    """A cell or a range: its top, left, bottom and right."""

    sheet: str | None
    edges: tuple[Edge, Edge, Edge, Edge]


@dataclass(frozen=True, slots=True)
class Name:
    """A defined name."""

    sheet: str | None
    name: str


@dataclass(frozen=True, slots=True)
class Link:
    """A reference to another workbook, which the file gives by its number."""

    book: str
    place: str


@dataclass(frozen=True, slots=True)
class Call:
    """A function. A sign, `%`, a union and a constant array with its rows are functions too."""

    function: str
    arguments: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Chain:
    """Operators of one rank, from left to right."""

    first: Node
    rest: tuple[tuple[str, Node], ...]


Node = Reference | Name | Link | Call | Chain | Error | float | str | bool | None


def parsed(formula: str, line: int, place: int) -> Node:
    """Return the tree of a formula, without its `=`, that stands at a line and place."""
    if _ONE_CELL.fullmatch(formula):
        return _reference(formula, line, place)
    from openpyxl.formula.tokenizer import Tokenizer, TokenizerError

    try:
        tokens = [(t.type, t.subtype, t.value) for t in Tokenizer(f"={formula}").items]
        return _Parser([t for t in tokens if t[0] != "WHITE-SPACE"], line, place).whole()
    except (TokenizerError, IndexError, ValueError):
        raise NotReplayedError("the formula cannot be read") from None


def branches(node: Node) -> tuple[Node, ...]:
    """Return the arguments of a function, or the operands of a chain."""
    if isinstance(node, Chain):
        return (node.first, *(operand for _, operand in node.rest))
    return node.arguments if isinstance(node, Call) else ()


def _reference(text: str, line: int, place: int) -> Node:
    found = _REFERENCE.fullmatch(_one_sheet(text))
    if text.endswith("#REF!") or text.startswith("#REF!"):
        return Error("#REF!")
    if found is None:
        return Name(None, text)
    sheet, rest = found["bare"] or (found["quoted"] or "").replace("''", "'"), found["rest"]
    if link := _LINK.fullmatch(sheet):
        return Link(link[1], f"{link[2]}!{rest}".lstrip("!").replace("$", ""))
    area = _AREA.fullmatch(rest)
    left, top, right, bottom = area.groups() if area else (None,) * 4
    if ":" not in rest:
        right, bottom = left, top
    same_form = (bool(left), bool(top)) == (bool(right), bool(bottom))
    if not (same_form and ((left and top) or (":" in rest and (left or top)))):
        return Name(sheet or None, rest)
    if left and place_of(left.lstrip("$")) > LAST_PLACE:
        return Name(sheet or None, rest)
    edges = (
        _edge(top, line, 1),
        _edge(left, place, 1),
        _edge(bottom, line, LAST_LINE),
        _edge(right, place, LAST_PLACE),
    )
    return Reference(sheet or None, edges)


def _one_sheet(text: str) -> str:
    """Some programs name the sheet twice, as in `IO!D3:'IO'!U3`."""
    twice = _TWICE.fullmatch(text)
    same = twice and twice[1].strip("'").casefold() == twice[3].strip("'").casefold()
    return f"{twice[1]}!{twice[2]}:{twice[4]}" if twice and same else text


def _edge(text: str | None, own: int, end: int) -> Edge:
    if not text:
        return end, True
    bare = text.lstrip("$")
    number = int(bare) if bare.isdigit() else place_of(bare)
    return (number, True) if bare != text else (number - own, False)


class _Parser:
    def __init__(self, tokens: list[tuple[str, str, str]], line: int, place: int) -> None:
        self.tokens = [("END", "", ""), *reversed(tokens)]
        self.line, self.place, self.depth = line, place, 0

    def whole(self) -> Node:
        node = self._level(0)
        if len(self.tokens) != 1:
            raise ValueError("text after the formula")
        return node

    def _level(self, rank: int) -> Node:
        if rank == len(_LEVELS):
            return self._signed()
        first, rest = self._level(rank + 1), []
        while self.tokens[-1][0] == "OPERATOR-INFIX" and self.tokens[-1][2] in _LEVELS[rank]:
            rest.append((self.tokens.pop()[2], self._level(rank + 1)))
        return Chain(first, tuple(rest)) if rest else first

    def _signed(self) -> Node:
        # In a spreadsheet, a sign binds more tightly than a power.
        signs = ""
        while self.tokens[-1][0] == "OPERATOR-PREFIX":
            signs += self.tokens.pop()[2]
        node = self._atom()
        if "-" in signs:
            node = Call("-" if signs.count("-") % 2 else "--", (node,))
        if self.tokens[-1][0] == "OPERATOR-POSTFIX":
            node = Call(self.tokens.pop()[2], (node,))
        return node

    def _atom(self) -> Node:
        kind, sort, text = self.tokens.pop()
        if kind == "OPERAND":
            return self._operand(sort, text)
        self.depth += 1
        if sort != "OPEN" or self.depth > _DEEPEST:
            raise ValueError("no operand")
        rows = self._arguments()
        self.depth -= 1
        if kind == "ARRAY":
            return Call("{}", tuple(Call("{row}", row) for row in rows))
        if kind == "PAREN":
            return rows[0][0]
        return Call(re.sub(r"^(_XL\w+\.)+", "", text[:-1].upper()), rows[0])

    def _arguments(self) -> list[tuple[Node, ...]]:
        rows: list[list[Node]] = [[]]
        while True:
            left_out = self.tokens[-1][0] == "SEP" or self.tokens[-1][1] == "CLOSE"
            rows[-1].append(None if left_out else self._level(0))
            kind, sort, _ = self.tokens.pop()
            if sort == "CLOSE":
                return [tuple(row) for row in rows]
            if kind != "SEP":
                raise ValueError("no separator")
            rows += [[]] if sort == "ROW" else []

    def _operand(self, sort: str, text: str) -> Node:
        if sort == "NUMBER":
            return float(text)
        if sort == "TEXT":
            return text[1:-1].replace('""', '"')
        if sort == "LOGICAL":
            return text == "TRUE"
        return Error(text) if sort == "ERROR" else _reference(text, self.line, self.place)
