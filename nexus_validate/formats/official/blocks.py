"""A described block, cut from its file, with the description held against what is there."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from nexus_validate.formats.official.data_set import long_data_set
from nexus_validate.formats.official.description import LONGEST_HEADING, Block, Lines
from nexus_validate.formats.official.files import open_source
from nexus_validate.formats.official.headings import Heading
from nexus_validate.formats.official.line_lists import coded_lines, sheet_lines
from nexus_validate.formats.official.panels import Panel, data_panel, sheet_panel, span_of
from nexus_validate.formats.official.pieces import Axis
from nexus_validate.formats.official.roles import COLUMN_ROLES, NOT_COUNTED, ROW_ROLES
from nexus_validate.formats.official.sheet_layout import titles_above
from nexus_validate.formats.official.transactions import as_table
from nexus_validate.model.errors import InputError
from nexus_validate.standards.lines.pairing import alike, code_key, label_key

_RANGE = re.compile(r"\s*\$?([A-Za-z]+)\$?(\d+)\s*:\s*\$?([A-Za-z]+)\$?(\d+)\s*")


@dataclass(frozen=True, kw_only=True, eq=False)
class Cut:
    """A block's panel, turned so that products are rows. A line with no entry has the role ""."""

    block: Block
    panel: Panel
    rows: Axis
    columns: Axis
    country: str | None


def cut_block(block: Block, path: Path) -> Cut:
    """Open a block, and give each of its lines the role that the description has for it."""
    source = open_source(path)
    grid = None if source.data_set else source.grid(block.sheet)
    data = source.data_set or (long_data_set(grid) if grid and block.range is None else None)
    known: Sequence[Sequence[str] | None] = (None, None)
    if data is not None:
        data = as_table(data)
        panel = data_panel(data, block.row_headings, block.column_headings, block.select)
        known = [list(data.dimensions[d]) for d in (block.row_headings, block.column_headings)]
    elif grid is not None and (area := _RANGE.fullmatch(block.range or "")):
        lines = span_of(f"{area[2]}:{area[4]}", letters=False)
        places = span_of(f"{area[1]}:{area[3]}", letters=True)
        header = span_of(block.column_headings, letters=False)
        stub = span_of(block.row_headings, letters=True)
        panel = sheet_panel(grid, lines, places, header, stub, block.decimal)
        panel = replace(panel, titles=titles_above(grid, header, (stub[0], places[1])))
    else:
        raise InputError(f"The block in {block.file} needs a 'range', such as C6:K135.")
    try:
        rows = _axis(block.rows, panel.rows, known[0], "row")
        columns = _axis(block.columns, panel.columns, known[1], "column")
        if _misplaced(columns, rows) is None and _misplaced(rows, columns) is not None:
            panel, rows, columns = panel.flipped, columns, rows
        turned = "product" in columns.roles or "industry" in rows.roles
        if fault := _misplaced(columns, rows) if turned else _misplaced(rows, columns):
            raise InputError(fault)
        if turned:
            raise InputError("Products and industries cannot both be rows, or both be columns.")
    except InputError as error:
        raise error.within(panel.name) from None
    country = data.country(block.select) if data else None
    return Cut(block=block, panel=panel, rows=rows, columns=columns, country=country)


def _misplaced(rows: Axis, columns: Axis) -> str | None:
    for axis, allowed, name in (
        (rows, ROW_ROLES, "products"),
        (columns, COLUMN_ROLES, "industries"),
    ):
        for heading, role in zip(axis.headings, axis.roles, strict=True):
            if role and role not in (*allowed, *NOT_COUNTED):
                return (
                    f"{heading.at} cannot be '{role}'. A line that runs as the {name} do is one of "
                    f"{', '.join((*allowed, *NOT_COUNTED))}."
                )
    return None


def _axis(
    entries: Sequence[Lines], headings: list[Heading], known: Sequence[str] | None, kind: str
) -> Axis:
    axis = Axis(list(headings))
    for entry in entries:
        if known is None:
            lines = sheet_lines(entry.at, headings, letters=kind == "column")
            _check_headings(entry, [headings[k] for k in lines], kind)
        else:
            lines = coded_lines(entry.at, headings, known)
        codes = entry.codes or []
        if codes and len(codes) != len(lines):
            raise InputError(f"{entry.at} has {len(lines)} {kind}s, but {len(codes)} 'codes'.")
        for k in lines:
            if axis.roles[k]:
                raise InputError(f"The {kind} {headings[k].at} is listed twice.")
            axis.roles[k], axis.signs[k] = entry.role, entry.sign
        for k, code in zip(lines, codes, strict=False):
            axis.headings[k] = replace(headings[k], code=code)
    return axis


def _check_headings(entry: Lines, found: Sequence[Heading], kind: str) -> None:
    """Refuse a file whose lines have moved since it was described."""
    if entry.role == "empty" or (entry.role in NOT_COUNTED and not found):
        return
    if not found:
        raise InputError(f"There is nothing at {kind} {entry.at} within the block's range.")
    for expected, heading in ((entry.heading, found[0]), (entry.last, found[-1])):
        if expected and not _same_heading(expected, heading):
            raise InputError(
                f"The {kind} {heading.at} is headed '{heading.printed}', not '{expected}'.",
                advice="If the file's layout has changed, correct the block or draft it again.",
            )


def _same_heading(expected: str, heading: Heading) -> bool:
    start = heading.printed[: max(len(expected), LONGEST_HEADING)]
    if label_key(expected) in map(label_key, (start, heading.label)):
        return True
    coded = heading.code and not heading.code.isdigit() and not heading.part
    if coded and code_key(heading.code) in map(code_key, expected.split()[:1]):
        return True
    # Headings that differ only in a number, such as `Sector 11` and `Sector 12`, are not alike.
    numbers = [re.findall(r"\d+", label_key(text))[:1] for text in (expected, start)]
    dated = all(re.fullmatch(r"(19|20)\d\d", "".join(number)) for number in numbers)
    return (numbers[0] == numbers[1] or dated) and alike(expected, heading.printed)
