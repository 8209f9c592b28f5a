"""From each cell of a table, through the workbook's formulas, to the numbers that were typed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from nexus_validate.formats.formulas.audit import MOST_CELLS, differs
from nexus_validate.formats.formulas.evaluate import Evaluator, Outcome
from nexus_validate.formats.formulas.values import Cell, Number
from nexus_validate.model.errors import listing
from nexus_validate.model.formulas import SAVED, references
from nexus_validate.model.replay import mismatch

# Of a function that is not replayed, no more inputs than this are followed.
_MOST_INPUTS = 500


@dataclass(frozen=True, slots=True)
class Link:
    """How one cell got its value. A typed number has no `formula`.

    `typed` says that the cell itself brings in a number: it was typed, is written in its formula,
    or comes from another workbook.
    """

    value: float
    formula: str = ""
    inputs: tuple[Cell, ...] = ()
    note: str = ""
    typed: bool = True
    replayed: bool = True

    @property
    def copies(self) -> bool:
        """Whether the formula only points at another cell."""
        return len(self.inputs) == 1 and self.formula == f"{{{self.inputs[0].figure}}}"


class Chain:
    """The `links` of some cells, and of every cell that they are computed from."""

    def __init__(self, evaluator: Evaluator, cells: Iterable[Cell]) -> None:
        self._evaluator, self.book = evaluator, evaluator.book
        self.links: dict[Cell, Link] = {}
        waiting = [cell for cell in cells if isinstance(self.book.value(cell), float)]
        seen = set(waiting)
        for cell in waiting:
            link = self.links[cell] = self._link(cell, follow=len(seen) < MOST_CELLS)
            waiting += [one for one in link.inputs if one not in seen]
            seen.update(link.inputs)

    def resting_on(self, cells: Iterable[Cell]) -> set[Cell]:
        """Return some cells, and all that are computed from them."""
        waiting = list(cells)
        found = set(waiting)
        for cell in waiting:
            waiting += [one for one in self._readers[cell] if one not in found]
            found.update(self._readers[cell])
        return found

    def circular(self) -> set[Cell]:
        """Return the cells that rest on a circular reference."""
        open_inputs = {cell: len(link.inputs) for cell, link in self.links.items()}
        settled = [cell for cell, count in open_inputs.items() if not count]
        for cell in settled:
            for reader in self._readers[cell]:
                open_inputs[reader] -= 1
                settled += [reader] * (not open_inputs[reader])
        return self.links.keys() - set(settled)

    def copied(self, cell: Cell) -> Cell | None:
        """Return the typed number that a cell is, or only points at."""
        seen = set()
        while self.links[cell].copies and cell not in seen:
            seen.add(cell)
            cell = self.links[cell].inputs[0]
        return None if self.links[cell].formula else cell

    @cached_property
    def _readers(self) -> Mapping[Cell, list[Cell]]:
        readers = defaultdict(list)
        for cell, link in self.links.items():
            for one in link.inputs:
                readers[one].append(cell)
        return readers

    def _link(self, cell: Cell, *, follow: bool) -> Link:
        value, formula = self._number(cell), self.book.formula(cell)
        if formula is None:
            return Link(value)
        outcome = self._evaluator.outcome(cell) if follow else None
        outcome = outcome or Outcome(
            None, (), f"more than {MOST_CELLS:,} cells lie behind the table"
        )
        written = f"In the workbook: {formula.written(cell)}"
        read = {one.figure: one for one in outcome.read if isinstance(self.book.value(one), float)}
        result = Number(0, "0", 0) if outcome.value is None else outcome.value
        if isinstance(result, Number) and not outcome.not_replayed:
            inputs = tuple(read[name] for name in references(result.text))
            if not mismatch(result.text, value, {one.figure: self._number(one) for one in inputs}):
                typed = result.typed or (not inputs and value != 0)
                return Link(value, result.text, inputs, written, typed)
        inputs = tuple(one for one in read.values() if one != cell)[:_MOST_INPUTS]
        saved = ", ".join([repr(value), *(f"{{{one.figure}}}" for one in inputs)])
        note = f"{written}. Not replayed, as {self._why(cell, outcome)}. This is its saved value."
        if outcome.links:
            note += f" It reads {listing(outcome.links, 3)}, which was not opened."
        if len(read) > _MOST_INPUTS + 1:
            note += f" Its first {_MOST_INPUTS} inputs are followed."
        typed = bool(outcome.links) or not inputs or len(read) > _MOST_INPUTS + 1
        return Link(value, f"{SAVED}({saved})", inputs, note, typed, replayed=False)

    def _why(self, cell: Cell, outcome: Outcome) -> str:
        now = differs(self.book, cell, outcome)
        return outcome.not_replayed or (f"it gives {now}" if now else "it gives another value")

    def _number(self, cell: Cell) -> float:
        value = self.book.value(cell)
        return value if isinstance(value, float) else 0.0
