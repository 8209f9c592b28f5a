"""Deciding a file's number style, and reading its figures in that style."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from nexus_validate.formats.files.errors import MOST_PLACES, at_places, quoted
from nexus_validate.formats.files.reading_rules import UNREADABLE_CELL
from nexus_validate.formats.grids.grid import Grid, Indices
from nexus_validate.formats.grids.numbers import NEVER_CALCULATED, Form, values_of
from nexus_validate.formats.grids.unlabelled_totals import Values
from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError
from nexus_validate.model.findings import Finding, Severity
from nexus_validate.model.rule import Rule
from nexus_validate.model.wording import counted

_MARKS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
_NAMES = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}
_SURE = {".": Form.POINT, ",": Form.COMMA}

NUMBER_STYLE = Rule(
    name="number-style",
    severity="note",
    meaning="The reader had to decide whether a comma or a point marks the decimals. It is a "
    "warning where the evidence is thin.",
    why="4,886 may be nearly five, or nearly five thousand.",
    mend="Give `--decimal`.",
)


def decimal_mark(decimal: str | None) -> str | None:
    """Return the mark that a user's option names."""
    if decimal is not None and decimal.lower() not in _MARKS:
        raise InputError(f"The decimal mark is 'point' or 'comma', not '{decimal}'.")
    return _MARKS[decimal.lower()] if decimal else None


def plain_mark(grid: Grid) -> str | None:
    """Return the decimal mark that most of a grid's numbers show, if any does."""
    votes = _votes(grid.forms)
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def _votes(forms: np.typing.NDArray[np.int8]) -> dict[str, int]:
    return {mark: int((forms == form).sum()) for mark, form in _SURE.items()}


def read_figures(
    grid: Grid,
    cells: Indices,
    decimal: str | None,
    imbalance: Callable[[Values], float] | None = None,
) -> tuple[Values, list[Finding]]:
    """Return the value of each cell, NaN where it has none, and what was guessed of the style.

    `imbalance` says how far from balanced the table is with some values, as a share of its flows.
    It decides where the digits do not: only one reading of `4,886` makes a SAM add up.
    """
    texts, forms, stored = grid.texts[cells], grid.forms[cells], grid.stored[cells]
    typed = np.isnan(stored)

    def under(mark: str) -> Values:
        values = stored.copy()
        values[typed] = values_of(texts[typed], forms[typed], mark)
        return values

    if decimal:
        return under(decimal), []
    votes = _votes(forms)
    mark = "," if votes[","] > votes["."] else "."
    unsure = cells[forms >= Form.EITHER_POINT]
    if len(unsure) <= votes[mark]:
        return under(mark), []
    if imbalance is not None:
        gaps = {each: imbalance(np.nan_to_num(under(each))) for each in _NAMES}
        best = min(gaps, key=gaps.__getitem__)
        if gaps[best] < 0.1 and gaps[_OTHER[best]] > max(5 * gaps[best], 0.005):
            why = "the accounts come near to balancing only that way"
            usual = best == "." and grid.forms[unsure[0]] == Form.EITHER_POINT
            return under(best), [] if usual else [_guess(grid, unsure[0], best, "note", why)]
    if votes[mark]:
        return under(mark), _outnumbered(grid, cells, unsure, mark)
    return under("."), _by_convention(grid, unsure)


def _outnumbered(grid: Grid, cells: Indices, unsure: Indices, mark: str) -> list[Finding]:
    """State a style that rests on fewer cells than it decides."""
    if mark == "." and (grid.forms[unsure] == Form.EITHER_POINT).all():
        return []
    witness = cells[grid.forms[cells] == _SURE[mark]][0]
    why = f"{grid.address_of(witness)} holds {quoted(grid.texts[witness])}"
    return [_guess(grid, unsure[0], mark, "note", why)]


def _by_convention(grid: Grid, unsure: Indices) -> list[Finding]:
    """Accept a decimal point where the delimiter all but rules out the comma, or else refuse."""
    with_comma = unsure[grid.forms[unsure] == Form.EITHER_COMMA]
    if not with_comma.size and grid.delimiter != ";":
        return []
    if grid.delimiter == ",":
        why = "commas separate the file's fields; nothing else in it settles the matter"
        return [_guess(grid, with_comma[0], ".", "warning", why)]
    cell = unsure[0]
    raise InputError(
        f"{grid.file} is ambiguous: {quoted(grid.texts[cell])} at {grid.address_of(cell)} is "
        f"{_reading(grid, cell, '.')} with a decimal point and {_reading(grid, cell, ',')} with a "
        "decimal comma, and no other number settles it.",
        advice=f"Give {option('--decimal', 'point')} or {option('--decimal', 'comma')}.",
    )


def _reading(grid: Grid, cell: int, mark: str) -> str:
    return f"{values_of(grid.texts[[cell]], grid.forms[[cell]], mark)[0]:.10g}"


def _guess(grid: Grid, cell: int, mark: str, severity: Severity, why: str) -> Finding:
    return NUMBER_STYLE.finding(
        severity=severity,
        message=f"{quoted(grid.texts[cell])} was read as {_reading(grid, cell, mark)}, and the "
        f"rest alike, because {why}.",
        advice=f"If that is wrong, give {option('--decimal', _NAMES[_OTHER[mark]])}.",
        address=grid.address_of(cell),
        line=int(grid.lines[cell]),
    )


def why_unreadable(grid: Grid, cell: int) -> str:
    """Say what a cell holds in place of a number."""
    text, form = grid.texts[cell], grid.forms[cell]
    if text == NEVER_CALCULATED:
        return (
            "holds a formula that was never calculated. Open the workbook in a spreadsheet "
            "program, recalculate it and save it."
        )
    if form == Form.BROKEN:
        return f"holds the error value {text}, not a number."
    if form in (Form.POINT, Form.COMMA):
        mark = "." if form == Form.POINT else ","
        if np.isfinite(values_of(grid.texts[[cell]], grid.forms[[cell]], mark)[0]):
            return (
                f"holds {quoted(text)}, which is not a number with a decimal "
                f"{_NAMES[_OTHER[mark]]}, as the file is being read. Fix it, or give "
                f"{option('--decimal', _NAMES[mark])}."
            )
    return f"holds {quoted(text)}, which is {'not a number' if form == Form.TEXT else 'too large'}."


def refuse_unreadable(
    grid: Grid, cells: Indices, rows: Sequence[str] = (), columns: Sequence[str] = ()
) -> None:
    """Refuse a file for cells that should hold numbers, given the codes of the first of them."""
    if cells.size == 0:
        return
    findings = [
        UNREADABLE_CELL.finding(
            f"{f'Cell ({rows[k]}, {columns[k]})' if rows else 'The cell'} "
            + why_unreadable(grid, cell),
            row=rows[k] if rows else None,
            column=columns[k] if rows else None,
            address=grid.address_of(cell),
            line=int(grid.lines[cell]),
        )
        for k, cell in enumerate(cells[:MOST_PLACES].tolist())
    ]
    opening = f"{grid.file} has {counted(len(cells), 'cell')} that cannot be read as a number:"
    raise at_places(opening, findings, len(cells))
