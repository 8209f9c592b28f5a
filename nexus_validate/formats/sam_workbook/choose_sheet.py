"""Choosing the sheet of a workbook that holds the SAM."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from nexus_validate.formats.excel.open import Sheet, find_sheet, named_sheet, open_sheets
from nexus_validate.formats.files.errors import NoMatrixError
from nexus_validate.formats.files.read_options import ReadOptions
from nexus_validate.formats.files.reading_rules import SHEET_CHOSEN
from nexus_validate.formats.grids.grid import Grid, range_sheet
from nexus_validate.formats.grids.numbers import Form
from nexus_validate.formats.grids.parsed_table import Contents
from nexus_validate.formats.layout import read_grid
from nexus_validate.formats.long.header import find_long_header, guess_long_header
from nexus_validate.formats.matrix.locate import find_anchor
from nexus_validate.formats.sam_workbook.companion_sheets import (
    COMPANIONS,
    PRECISION_SHEET,
    with_companions,
)
from nexus_validate.formats.sam_workbook.related_sheets import (
    described,
    has_gaps,
    is_working,
    summarises,
)
from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, NexusError, listing

USUAL_SHEET = "SAM"

Reader = Callable[[Grid], Contents]


class OtherTable(NamedTuple):
    """A table beside the chosen one. It `is_doubtful` if it reads badly, or does not balance."""

    sheet: str
    is_summary: bool
    is_doubtful: bool


def read_workbook(content: bytes, file: str, options: ReadOptions) -> Contents:
    """Read the sheet that was asked for, or else the one named SAM, or else the only SAM."""
    name, read = options.sheet or range_sheet(options.area), partial(read_grid, options=options)
    sheets = open_sheets(content, file, name or USUAL_SHEET, COMPANIONS)
    if name is not None or len(sheets) == 1:
        sheet = sheets[0] if name is None else named_sheet(sheets, name)
        return with_companions(read(sheet.grid), sheets)
    usual, contents, why = find_sheet(sheets, USUAL_SHEET), None, "for its name"
    if usual and not usual.hidden:
        with suppress(NoMatrixError):
            contents = read(usual.grid)
    if contents is None:
        sheets = open_sheets(content, file, None) if usual else sheets
        contents, why = _only_table(sheets, read)
    hidden = named_sheet(sheets, contents.origin.sheet or "").hidden
    note = SHEET_CHOSEN.finding(
        f"Of {len(sheets)} sheets, '{contents.origin.sheet}' was read, {why}."
        + " It is hidden, and no visible sheet holds a table." * hidden,
        severity="warning" if hidden else "note",
    )
    contents.origin = replace(contents.origin, findings=(note, *contents.origin.findings))
    return with_companions(contents, sheets)


def other_tables(content: bytes, file: str, chosen: str, options: ReadOptions) -> list[OtherTable]:
    """Return the sheets beside the chosen one that hold a table, even a faulty or a hidden one."""
    sheets = open_sheets(content, file, None)
    tried: dict[Sheet, Contents | NexusError] = {}
    for sheet in (sheet for sheet in sheets if sheet.name not in (chosen, PRECISION_SHEET)):
        try:
            tried[sheet] = read_grid(sheet.grid, options=options)
        except NoMatrixError:
            continue
        except NexusError as error:
            if not _lists_words(sheet):
                tried[sheet] = error
    if not tried:
        return []
    main = read_grid(named_sheet(sheets, chosen).grid, options=options)
    others, codes = [], set(main.accounts.index)
    for sheet, found in tried.items():
        table = found if isinstance(found, Contents) and not found.guessed else None
        if table is None and re.search(COMPANIONS, sheet.name):
            continue
        if isinstance(found, Contents) and is_working(found, [main]):
            continue
        if _is_clean(found) or "refusal" in sheet.packed or _rivals(sheet.grid, codes):
            is_summary = table is not None and summarises(table, main)
            others.append(OtherTable(sheet.name, is_summary, table is None or has_gaps(table)))
    return others


def _lists_words(sheet: Sheet) -> bool:
    """Whether a sheet has words where a list of cells has figures, as a list of sources does."""
    with suppress(NexusError):
        grid = sheet.grid
        if header := find_long_header(grid):
            values = np.isin(grid.places, list(header.values)) & (grid.lines > header.line)
            return bool((grid.forms[values] == Form.TEXT).sum() * 2 >= values.sum())
    return False


def _only_table(sheets: list[Sheet], read: Reader) -> tuple[Contents, str]:
    """Return the one plain table, and why. A sheet with faulty cells is not passed over."""
    shown = _tables(sheets, read)
    # A model's workbook is full of small tables that have a few names on both sides.
    clean = (f.accounts.index for f in shown.values() if isinstance(f, Contents) and _is_clean(f))
    codes = set(max(clean, key=len, default=()))
    shown = {s: f for s, f in shown.items() if _is_clean(f) or _rivals(s.grid, codes)}
    tables = {s: f for s, f in shown.items() if isinstance(f, Contents)}
    shown = {
        s: f
        for s, f in shown.items()
        if not (s in tables and is_working(tables[s], tables.values()))
    }
    plain = {s: f for s, f in shown.items() if isinstance(f, NexusError) or not f.guessed}
    # A table that is only loosely a SAM still counts if it is the largest.
    largest = max(shown, key=lambda sheet: _size(shown[sheet]))
    candidates = {s: f for s, f in shown.items() if s in plain or s is largest or not plain}
    found = shown[largest] if len(candidates) > 1 else next(iter(candidates.values()))
    others = [sheet for sheet in candidates if candidates[sheet] is not found]
    if all(
        s in tables and largest in tables and summarises(tables[s], tables[largest]) for s in others
    ):
        if isinstance(found, NexusError):
            raise found
        names = listing(repr(sheet.name) for sheet in others)
        kind = "an input-output table" if found.metadata.kind == "io" else "a SAM"
        summary = f"as it has more detail than the summary in {names}"
        return found, summary if others else f"as the only one that holds {kind}"
    names = listing((f"'{s.name}' ({described(f)})" for s, f in candidates.items()), 40)
    raise InputError(
        f"{largest.file} has {len(candidates)} sheets that could be the table: {names}.",
        advice=f"Choose one with {option('--sheet')}.",
    )


def _tables(sheets: list[Sheet], read: Reader) -> dict[Sheet, Contents | NexusError]:
    """Return the visible sheets that hold a table, even a faulty one, or else the hidden ones."""
    tried: dict[Sheet, Contents | NexusError] = {}
    refusals = []
    for sheet in sorted(sheets, key=lambda sheet: sheet.hidden):
        if sheet.hidden and any(not other.hidden for other in tried):
            break
        try:
            tried[sheet] = read(sheet.grid)
        except NoMatrixError as error:
            refusals += [error] if sheet.grid.lines.size else []
        except NexusError as error:
            tried[sheet] = error
    if usual := find_sheet(list(tried), USUAL_SHEET):
        return {usual: tried[usual]}
    if tried:
        return tried
    if len(refusals) == 1:
        raise refusals[0]
    raise NoMatrixError(
        f"{sheets[0].file} has no sheet that holds a SAM. Its sheets are "
        f"{listing((repr(s.name) for s in sheets), 30)}.",
        advice=f"Give {option('--sheet')} to learn why one is not.",
    )


def _is_clean(found: Contents | NexusError) -> bool:
    if isinstance(found, NexusError) or found.guessed:
        return False
    return all(finding.severity == "note" for finding in found.origin.findings)


def _rivals(grid: Grid, codes: set[str]) -> bool:
    """Whether a sheet that may not be readable counts beside a sound SAM of these accounts."""
    try:
        if find_long_header(grid) or guess_long_header(grid):
            return True
        anchor = find_anchor(grid)
    except NexusError:
        return True
    if anchor is None:
        return False
    # Where the sides share no name, every heading may be an account.
    heads = grid.across(anchor.line, anchor.places)
    # A table over some of the SAM's own accounts, such as its commodities, holds parameters.
    part = any(set(grid.across(anchor.line + k, anchor.places)) <= codes for k in range(3))
    return len(heads) * (2 if part else 4) > len(codes)


def _size(found: Contents | NexusError) -> int:
    return len(found.accounts) if isinstance(found, Contents) else 0
