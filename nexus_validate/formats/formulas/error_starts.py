"""Following the error values in a table back to the cells where they start."""

from __future__ import annotations

from collections import Counter

from nexus_validate.formats.files.errors import MOST_PLACES, at_places
from nexus_validate.formats.files.reading_rules import UNREADABLE_CELL
from nexus_validate.formats.formulas.book import Book, fixed_area, is_xlsx
from nexus_validate.formats.formulas.evaluate import Evaluator
from nexus_validate.formats.formulas.headings import Headings
from nexus_validate.formats.formulas.rules import ERROR_STARTS
from nexus_validate.formats.formulas.values import Cell, Error
from nexus_validate.formats.grids.numbers import NEVER_CALCULATED
from nexus_validate.model.errors import InputError
from nexus_validate.model.findings import Finding
from nexus_validate.model.wording import counted

_MOST_CELLS = 100_000


def with_error_starts(error: InputError, content: bytes, file: str) -> InputError:
    """Return a reader's refusal with the causes of its error values put first."""
    unread = [found for found in error.findings if found.rule == UNREADABLE_CELL.name]
    if not unread or not is_xlsx(content):
        return error
    book = Book(content, file)
    symptoms = [cell for found in unread if (cell := _cell(found)) and _is_error(book, cell)]
    starts = _starts(Evaluator(book), symptoms)
    if not any(map(book.formula, symptoms)) or not starts:
        return error
    headings = Headings(book)
    causes = [_cause(book, headings, cell) for cell, _ in starts.most_common(MOST_PLACES)]
    opening = (
        f"{error.summary.removesuffix(':')}. The error values come from "
        f"{counted(len(starts), 'cell')}, listed first:"
    )
    return at_places(opening, [*causes, *error.findings])


def _cell(finding: Finding) -> Cell | None:
    sheet, _, place = (finding.address or "").rpartition("!")
    area = fixed_area(place, sheet)
    return Cell(sheet, area.top, area.left) if area else None


def _is_error(book: Book, cell: Cell) -> bool:
    value = book.value(cell)
    return isinstance(value, Error) and value.code != NEVER_CALCULATED


def _starts(evaluator: Evaluator, symptoms: list[Cell]) -> Counter[Cell]:
    """Find the errors that read no other error. Each counts how many cells read it."""
    waiting, readers = list(symptoms), Counter(symptoms)
    starts = []
    while waiting and len(readers) < _MOST_CELLS:
        cell = waiting.pop()
        outcome = evaluator.outcome(cell)
        inherited = (
            [one for one in outcome.read if _is_error(evaluator.book, one)] if outcome else []
        )
        if not inherited or (
            outcome and isinstance(outcome.value, Error) and not outcome.value.cell
        ):
            starts.append(cell)
        waiting += [one for one in inherited if one not in readers]
        readers.update(inherited)
    order = evaluator.book.sheet_names.index
    starts.sort(key=lambda cell: (order(cell.sheet), cell.line, cell.place))
    return Counter({cell: readers[cell] for cell in starts})


def _cause(book: Book, headings: Headings, cell: Cell) -> Finding:
    value, formula, label = book.value(cell), book.formula(cell), headings.label(cell)
    code = value.code if isinstance(value, Error) else ""
    how = f"its formula is {formula.written(cell)}" if formula else "it was typed or pasted"
    return ERROR_STARTS.finding(
        f"{code} starts here{f' ({label})' if label else ''}: {how}",
        address=str(cell),
        line=cell.line,
    )
