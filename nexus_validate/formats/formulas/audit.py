"""The audit of the formulas in a table, and in the cells that it is computed from."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from nexus_validate.formats.formulas.book import Book, Formula
from nexus_validate.formats.formulas.evaluate import Evaluator, Outcome
from nexus_validate.formats.formulas.rules import (
    STALE_FORMULA,
    TOTAL_MISSES_ACCOUNT,
    TYPED_OVER_FORMULA,
)
from nexus_validate.formats.formulas.values import Cell, Error, NotReplayedError, Number
from nexus_validate.model.errors import listing
from nexus_validate.model.findings import Finding
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount

MOST_CELLS = 200_000
_GROUP, _MOST_MEMBERS = 3, 200
# Some programs save a result with fewer digits than they worked with.
_DIGITS_LOST = 1e-6


def audit(sam: SAM, evaluator: Evaluator) -> tuple[list[Finding], str | None]:
    """Return the findings on a table as it was read, and why any formulas were left out."""
    own = table_cells(sam)
    cells = _behind(evaluator, own)
    found = [
        *_grouped([f for cell in cells for f in _stale(evaluator, cell, own)]),
        *_grouped([f for cell in cells for f in _typed_over(evaluator, cell, own)]),
        *_grouped(list(_short_totals(sam, evaluator))),
    ]
    if len(cells) >= MOST_CELLS or evaluator.effort.refused:
        return found, "the workbook has too many formulas to work them all out"
    return (
        found,
        None if evaluator.book.is_exact else "the workbook iterates, or rounds as it shows",
    )


def table_cells(sam: SAM) -> dict[Cell, tuple[str, str]]:
    """Return the row and column code of each cell that the first step read."""
    read, sheet = sam.lineage.steps[0].changes, sam.lineage.origin.sheet or ""
    spots = read.reindex(columns=["line", "place"]).fillna(0).astype(int).to_numpy().tolist()
    codes = zip(read["row"], read["column"], strict=True)
    return {Cell(sheet, *at): cell for at, cell in zip(spots, codes, strict=True) if all(at)}


def differs(book: Book, cell: Cell, outcome: Outcome) -> str | None:
    """Return what a formula gives, if that is surely not the number that is saved in a cell."""
    saved, given = book.value(cell), outcome.value
    if outcome.not_replayed or not isinstance(saved, float) or not book.is_exact:
        return None
    if isinstance(given, Error):
        return given.code if given.cell or given.code == "#DIV/0!" else None
    if isinstance(given, str | bool):
        return None
    value, size = (given.value, given.size) if isinstance(given, Number) else (0.0, 0.0)
    if abs(value - saved) <= max(_DIGITS_LOST * abs(saved), 1e-12 * size):
        return None
    return amount(value) if amount(value) != amount(saved) else repr(value)


def _behind(evaluator: Evaluator, own: dict[Cell, tuple[str, str]]) -> list[Cell]:
    cells, seen = list(own), set(own)
    for cell in cells:
        if len(cells) < MOST_CELLS and (outcome := evaluator.outcome(cell)):
            cells += [one for one in outcome.read if one not in seen]
            seen.update(outcome.read)
    return cells[:MOST_CELLS]


def _placed(finding: Finding, cell: Cell, own: dict[Cell, tuple[str, str]]) -> Finding:
    row, column = own.get(cell, (None, None))
    return replace(finding, address=str(cell), line=cell.line, row=row, column=column)


def _stale(evaluator: Evaluator, cell: Cell, own: dict[Cell, tuple[str, str]]) -> Iterator[Finding]:
    book = evaluator.book
    outcome, formula, saved = evaluator.outcome(cell), book.formula(cell), book.value(cell)
    if outcome and formula and isinstance(saved, float) and (now := differs(book, cell, outcome)):
        said = f"{cell} is saved as {amount(saved)}, but its formula {formula.written(cell)} gives"
        advice = "Recalculate the workbook, and save it."
        yield _placed(
            STALE_FORMULA.finding(f"{said} {now}.", advice=advice, value=saved), cell, own
        )


def _typed_over(
    evaluator: Evaluator, cell: Cell, own: dict[Cell, tuple[str, str]]
) -> Iterator[Finding]:
    book, saved = evaluator.book, evaluator.book.value(cell)
    formula = None if book.formula(cell) else _run_through(book, cell)
    if formula is None or not isinstance(saved, float):
        return
    outcome = evaluator.tried(formula, cell)
    now = differs(book, cell, outcome)
    if cell in outcome.read or not (now or saved):
        return
    said = (
        f"{cell} holds the typed number {amount(saved)}, between cells that share one formula. "
        f"Here that would be {formula.written(cell)}"
    )
    message = f"{said}, which gives {now}." if now else f"{said}."
    yield _placed(TYPED_OVER_FORMULA.finding(message, value=saved), cell, own)


def _run_through(book: Book, cell: Cell) -> Formula | None:
    """Return the formula that stands on both sides of a cell, at most one other number away."""
    formulas, values = book.sheet(cell.sheet).formulas, book.sheet(cell.sheet).values

    def next_to(down: int, across: int) -> Formula | None:
        near, far = ((cell.line + down * k, cell.place + across * k) for k in (1, 2))
        return formulas.get(near) or (
            formulas.get(far) if isinstance(values.get(near), float) else None
        )

    for down, across in ((1, 0), (0, 1)) if formulas else ():
        first, second = next_to(-down, -across), next_to(down, across)
        with contextlib.suppress(NotReplayedError):
            if first and second and not (first.array or second.array) and first.tree == second.tree:
                # A formula that is the same text everywhere, such as =0, was not filled in.
                return first if first.written(cell) != f"={first.text}" else None
    return None


def _short_totals(sam: SAM, evaluator: Evaluator) -> Iterator[Finding]:
    origin = sam.lineage.origin
    if origin.layout != "matrix":
        return
    heads = {side: _positions(origin.headers, side) for side in ("row", "column")}
    for side, code, line, place in origin.totals[["side", "code", "line", "place"]].to_numpy():
        total = Cell(origin.sheet or "", int(line), int(place))
        areas, formula = evaluator.areas(total), evaluator.book.formula(total)
        across = side == "row"
        own = {
            other: total._replace(place=at) if across else total._replace(line=at)
            for other, at in heads["column" if across else "row"].items()
            if areas
        }
        # A total that is copied from the other side, or from another sheet, adds up nothing here.
        in_line = all(
            area.sheet == total.sheet
            and (area.top == area.bottom == line if across else area.left == area.right == place)
            for area in areas
        )
        missed = [other for other, cell in own.items() if not any(a.holds(cell) for a in areas)]
        # One range of accounts has stopped short. Anything else may add up subtotals.
        is_short = len(areas) == 1 and 0 < len(own) - len(missed) == max(areas[0].shape)
        if formula and in_line and missed and (is_short or len(missed) <= len(own) / 2):
            yield TOTAL_MISSES_ACCOUNT.finding(
                f"The total of the {side} {code}, {formula.written(total)}, leaves out "
                f"{listing(missed, 5)}.",
                row=code,
                address=str(total),
                line=total.line,
            )


def _positions(headers: pd.DataFrame, side: str) -> dict[str, int]:
    own = headers[headers["side"] == side]
    return dict(zip(own["code"], own["line" if side == "row" else "place"].tolist(), strict=True))


def _grouped(members: list[Finding]) -> list[Finding]:
    if len(members) < _GROUP:
        return members
    lead = {
        STALE_FORMULA.name: "cells are saved with values that their formulas no longer give",
        TYPED_OVER_FORMULA.name: "numbers are typed between cells that share one formula",
        TOTAL_MISSES_ACCOUNT.name: "totals have a formula that leaves out an account",
    }[members[0].rule]
    listed = tuple(members[:_MOST_MEMBERS])
    return [
        replace(members[0], message=f"{len(members):,} {lead}.", members=listed, count=len(members))
    ]
