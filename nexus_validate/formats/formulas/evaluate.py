"""Working out one formula from the values that are saved in the cells that it reads.

It never goes on into those cells' own formulas, so a circular reference cannot hold it up.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from nexus_validate.formats.formulas.book import Book, Formula
from nexus_validate.formats.formulas.functions import FUNCTIONS
from nexus_validate.formats.formulas.parse import Call, Chain, Link, Name, Node, Reference, branches
from nexus_validate.formats.formulas.reader import CellReader, Effort, each
from nexus_validate.formats.formulas.values import (
    Area,
    Cell,
    Error,
    NotReplayedError,
    Scalar,
    Value,
    constant,
    operated,
)

_DEEPEST_NAME = 8


@dataclass(frozen=True, slots=True)
class Outcome:
    """What a formula gives, or else why it was `not_replayed`.

    `read` holds the filled cells that it looked at. `links` names the other workbooks' cells.
    """

    value: Scalar
    read: tuple[Cell, ...]
    not_replayed: str | None = None
    links: tuple[str, ...] = ()


class Evaluator:
    """Works out the formulas of one workbook, within one allowance of `effort`."""

    def __init__(self, book: Book) -> None:
        self.book, self.effort = book, Effort()
        self._outcomes: dict[Cell, Outcome] = {}
        self._arrays: dict[Formula, tuple[Value, _Working]] = {}

    def outcome(self, cell: Cell) -> Outcome | None:
        """Return what a cell's formula gives, or None if it has none."""
        formula = self.book.formula(cell)
        if formula is not None and cell not in self._outcomes:
            self._outcomes[cell] = self.tried(formula, cell)
        return self._outcomes.get(cell)

    def tried(self, formula: Formula, cell: Cell) -> Outcome:
        """Return what a formula would give if it were filled into a cell."""
        home = formula.first if formula.array else cell
        working = _Working(self.book, self.effort, home, arrays=formula.array)
        try:
            if not formula.array:
                return Outcome(working.scalar(working.value(formula.tree)), tuple(working.read))
            return self._of_array(formula, cell, working)
        except NotReplayedError as reason:
            why = str(reason)
        except RecursionError:
            why = "it is nested too deeply"
        links = []
        with contextlib.suppress(NotReplayedError, RecursionError):
            for target in working.targets(formula.tree):
                if isinstance(target, Link):
                    links.append(f"{target.place} in {self.book.link(target.book)}")
                else:
                    working.cells(target)
        return Outcome(None, tuple(working.read), why, tuple(dict.fromkeys(links)))

    def areas(self, cell: Cell) -> list[Area]:
        """Return the ranges that a cell's formula names."""
        formula = self.book.formula(cell)
        working = _Working(self.book, self.effort, cell)
        with contextlib.suppress(NotReplayedError, RecursionError):
            found = working.targets(formula.tree) if formula and not formula.array else ()
            return [target for target in found if isinstance(target, Area)]
        return []

    def _of_array(self, formula: Formula, cell: Cell, working: _Working) -> Outcome:
        if formula not in self._arrays:
            self._arrays[formula] = working.operand(formula.tree), working
        whole, working = self._arrays[formula]
        if isinstance(whole, list):
            down, across = cell.line - formula.first.line, cell.place - formula.first.place
            down, across = down * (len(whole) > 1), across * (len(whole[0]) > 1)
            inside = down < len(whole) and across < len(whole[0])
            whole = whole[down][across] if inside else Error("#N/A")
        self.effort.spend(len(working.read) // 20)
        return Outcome(working.scalar(whole), tuple(working.read))


class _Working(CellReader):
    """One formula, as it is being worked out in one cell."""

    names = 0

    def value(self, node: Node) -> Value:
        if isinstance(node, Reference):
            return self._area(node)
        if isinstance(node, Name):
            with self._defined(node) as definition:
                return self.value(definition)
        if isinstance(node, Link):
            raise NotReplayedError("it reads another workbook")
        if isinstance(node, Call):
            return self._called(node)
        if isinstance(node, Chain):
            result = self.operand(node.first)
            for symbol, other in node.rest:
                result = each(self.effort, partial(operated, symbol), result, self.operand(other))
            return result
        return constant(node) if isinstance(node, float) else node

    def targets(self, node: Node) -> Iterator[Area | Link]:
        """Yield all that a formula names, whether or not it is used."""
        self.effort.spend(1)
        if isinstance(node, Link):
            yield node
        elif isinstance(node, Reference):
            with contextlib.suppress(NotReplayedError):
                yield from self._across_sheets(node)
        elif isinstance(node, Name):
            with contextlib.suppress(NotReplayedError), self._defined(node) as definition:
                yield from self.targets(definition)
        else:
            for part in branches(node):
                yield from self.targets(part)

    def _called(self, node: Call) -> Value:
        function: Callable[..., Value] | None = FUNCTIONS.get(node.function)
        if function is None and ":" in node.function:
            raise NotReplayedError(f"{node.function.rpartition(':')[2]} gives the end of a range")
        if function is None:
            raise NotReplayedError(f"it uses {node.function}")
        try:
            return function(self, *node.arguments)
        except TypeError:
            raise NotReplayedError(f"it gives {node.function} unusual arguments") from None

    @contextlib.contextmanager
    def _defined(self, node: Name) -> Iterator[Node]:
        self.effort.spend(50)
        if self.names >= _DEEPEST_NAME:
            raise NotReplayedError(f"the name {node.name} refers to itself")
        sheet = self.book.named(node.sheet or self.cell.sheet) or ""
        definition = self.book.definition(node.name, sheet)
        self.names += 1
        try:
            yield definition
        finally:
            self.names -= 1

    def _area(self, node: Reference) -> Area:
        areas = self._across_sheets(node)
        if len(areas) != 1:
            raise NotReplayedError("it reads the same cells of several sheets")
        return areas[0]

    def _across_sheets(self, node: Reference) -> list[Area]:
        own = (self.cell.line, self.cell.place) * 2
        top, left, bottom, right = (
            number if fixed else number + at
            for (number, fixed), at in zip(node.edges, own, strict=True)
        )
        ends = [self.book.named(name) for name in (node.sheet or self.cell.sheet).split(":")]
        if None in ends or min(top, left, bottom, right) < 1:
            raise NotReplayedError("it names a cell that the workbook lacks")
        if len(ends) > 1:
            order = sorted(self.book.sheet_names.index(name or "") for name in ends)
            ends = [*self.book.sheet_names[order[0] : order[-1] + 1]]
        corners = min(top, bottom), min(left, right), max(top, bottom), max(left, right)
        return [Area(name or "", *corners) for name in ends]
