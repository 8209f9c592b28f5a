"""Saying what was left out of a matrix, and refusing figures that belong to no account."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from nexus_validate.formats.files.errors import MOST_PLACES, at_places, quoted
from nexus_validate.formats.files.reading_rules import (
    IGNORED_CELLS,
    UNLABELLED_TOTALS,
    UNREADABLE_CELL,
)
from nexus_validate.formats.grids.grid import Grid, Indices
from nexus_validate.formats.grids.headings import loose
from nexus_validate.formats.grids.number_style import why_unreadable
from nexus_validate.formats.grids.numbers import Form
from nexus_validate.formats.grids.unlabelled_totals import unmasked_total
from nexus_validate.formats.matrix.row_column_pairs import heading_spot
from nexus_validate.formats.matrix.totals import Axis, Role
from nexus_validate.formats.text.extra_fields import refuse_long_lines
from nexus_validate.model.addresses import column_letters
from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.findings import Finding, Severity
from nexus_validate.model.rule import Rule
from nexus_validate.model.wording import counted

SHORT_LINE = Rule(
    name="short-line",
    severity="warning",
    meaning="A line of a delimited file has fewer fields than the header.",
    why="The file may have been cut off, and what is missing was read as blank.",
    mend="Compare the line with the original, and save the file again.",
)
UNREADABLE_TOTAL = Rule(
    name="unreadable-total",
    severity="warning",
    meaning="A printed total is not a number, so it was not compared.",
    why="An error value in a total often comes from a row or column that was deleted.",
    mend="Recalculate the total.",
)


def refuse_unnamed(grid: Grid, rows: Axis, columns: Axis) -> None:
    """Refuse figures under no heading, where an account seems to have lost its code."""
    findings = []
    for axis, other in ((rows, columns), (columns, rows)):
        wanted = other.unpaired.size or (other.roles == Role.UNNAMED).any()
        for k in np.flatnonzero(axis.roles == Role.UNNAMED)[: MOST_PLACES if wanted else 0]:
            line, place = heading_spot(axis, k)
            findings.append(
                UNREADABLE_CELL.finding(
                    f"There are figures but no account code in {_called(axis, k)}.",
                    address=grid.address(line, place),
                    line=line,
                )
            )
    if findings:
        raise at_places(f"{grid.file} lacks an account code:", findings)


def refuse_slipped(grid: Grid, rows: Axis, columns: Axis) -> list[Finding]:
    """Refuse lines with more fields than the rest, and warn of a last line that stops short."""
    if grid.widths is None:
        return []
    lines = rows.side.lines[rows.accounts]
    header = max(columns.side.levels, key=grid.widths.__getitem__)
    widths = grid.widths[lines]
    # Totals with no heading make every line longer than the header.
    has_total = (columns.roles == Role.TOTAL).any()
    width = max(int(grid.widths[header]), int(widths.min()) if has_total else 0)
    refuse_long_lines(grid, header, lines, width)
    if grid.delimiter == " " and (short := lines[widths < widths.max(initial=0)]).size:
        raise InputError(
            f"{grid.file}: Line {short[0]} has fewer fields than others, and its spaces do not "
            "show which cells are empty. Line the columns up, or write 0 in each empty cell."
        )
    if len(lines) < 3 or widths[-1] >= width or (widths[:-1] < width).any():
        return []
    message = (
        f"Line {lines[-1]} has {counted(int(widths[-1]), 'field')}, where those above it have "
        f"{width}. The rest were read as blanks: see that the file was not cut short."
    )
    return [_finding(grid, SHORT_LINE, "warning", message, (lines[-1], widths[-1]))]


def left_out(grid: Grid, rows: Axis, columns: Axis, unmasked: list[str]) -> list[Finding]:
    """State the lines and the loose numbers that are no part of the table."""
    findings = []
    axes = (rows, columns)
    for axis in axes:
        for k in np.flatnonzero(axis.roles == Role.TOTAL).tolist():
            name = axis.naming.names[k]
            if name in unmasked:
                unmasked = [other for other in unmasked if other != name]
                line, place = heading_spot(axis, k)
                findings.append(unmasked_total(quoted(name), grid.address(line, place), line))
    bare = [(a, k) for a in axes for k in _with_role(a, Role.TOTAL) if not a.naming.names[k]]
    sums = [(a, k) for a in axes for k in _with_role(a, Role.SUBTOTAL, Role.CHECK)]
    odd = [(a, k) for a in axes for k in _with_role(a, Role.UNNAMED) if k < a.last_paired]
    odd += [(a, k) for a in axes for k in _with_role(a, Role.ASIDE) if _looks_like_account(a, k)]
    said: list[tuple[list[tuple[Axis, int]], Rule, Severity, str]] = [
        (bare, UNLABELLED_TOTALS, "note", "Read as totals, since they hold the sums"),
        (sums, IGNORED_CELLS, "note", "Left out as subtotals or checks"),
        (odd, IGNORED_CELLS, "warning", "Left out, having figures but no account on both sides"),
    ]
    for lines, rule, severity, opening in said:
        if lines:
            message = f"{opening}: {listing((_called(a, k) for a, k in lines), 5)}."
            findings.append(_finding(grid, rule, severity, message, heading_spot(*lines[0])))
    return findings + _outside(grid, rows, columns)


def unread_totals(grid: Grid, cells: Indices) -> list[Finding]:
    """Warn of printed totals that are not numbers, and so cannot be checked."""
    if cells.size == 0:
        return []
    message = (
        f"{counted(len(cells), 'printed total')} could not be read or checked. The first "
        + why_unreadable(grid, cells[0])
    )
    spot = (grid.lines[cells[0]], grid.places[cells[0]])
    return [_finding(grid, UNREADABLE_TOTAL, "warning", message, spot)]


def _with_role(axis: Axis, *roles: Role) -> list[int]:
    return [k for k in np.flatnonzero(np.isin(axis.roles, roles)).tolist() if axis.side.filled[k]]


def _looks_like_account(axis: Axis, k: int) -> bool:
    """Whether a line that was set aside has a name and lies before any totals."""
    name = axis.naming.names[k]
    return bool(name) and " " not in name and not (axis.roles[:k] == Role.TOTAL).any()


def _called(axis: Axis, k: int) -> str:
    name, at = axis.naming.names[k], int(axis.side.lines[k])
    where = f"row {at}" if axis.side.name == "row" else f"column {column_letters(at)}"
    return f"{where} ({quoted(name)})" if name else where


def _outside(grid: Grid, rows: Axis, columns: Axis) -> list[Finding]:
    """State the numbers around the table, and warn if they are another version of it."""

    def spanned(axis: Axis, other: Axis) -> Indices:
        inside = ~np.isin(axis.roles, (Role.UNNAMED, Role.ASIDE, Role.EMPTY))
        return np.concatenate([axis.side.lines[inside], other.side.levels])

    lines, places = spanned(rows, columns), spanned(columns, rows)
    outside = ~(np.isin(grid.lines, lines) & np.isin(grid.places, places))
    # The number of an account that has no figures is still a heading.
    for axis, along, level in ((rows, grid.lines, grid.places), (columns, grid.places, grid.lines)):
        idle = axis.side.lines[axis.roles == Role.EMPTY]
        outside &= ~(np.isin(along, idle) & np.isin(level, axis.side.levels))
    stray = np.flatnonzero(outside & (grid.forms > Form.BROKEN) & (grid.forms != Form.NIL))
    if stray.size == 0:
        return []
    corner = grid.address(lines.min(), max(places.min(), 1))
    table = f"{corner}:{column_letters(places.max())}{lines.max()}"
    spot = (grid.lines[stray[0]], grid.places[stray[0]])
    names = {loose(rows.naming.names[k]) for k in rows.accounts}
    again = {loose(text) for text in set(grid.texts[outside & (grid.forms == Form.TEXT)])} & names
    if (len(again) * 2 > len(names) or rows.side.sequel) and stray.size > len(names):
        message = f"There is more than one table here, and the one at {table} was read."
        found = _finding(grid, IGNORED_CELLS, "warning", message, spot)
        return [replace(found, advice=f"Give {option('--range')} to read another.")]
    message = f"{counted(len(stray), 'number')} outside the table at {table} played no part."
    return [_finding(grid, IGNORED_CELLS, "note", message, spot)]


def _finding(
    grid: Grid, rule: Rule, severity: Severity, message: str, spot: tuple[int, int]
) -> Finding:
    address = grid.address(*spot)
    return rule.finding(message, severity=severity, address=address, line=int(spot[0]))
