"""A SAM as a workbook in IFPRI's layout, with its notes, sets and sources."""

from __future__ import annotations

import io
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from nexus_validate.formats.excel.writer import (
    MOST_COLUMNS,
    new_workbook,
    put,
    put_line,
    put_table,
)
from nexus_validate.formats.files.credit_lines import RELEASE, credit_lines
from nexus_validate.formats.files.limits import MAX_SHEET_AREA
from nexus_validate.formats.grids.matrix_axes import Sides, model_sets, sides_of
from nexus_validate.formats.grids.titles import caption
from nexus_validate.formats.sam_workbook.choose_sheet import USUAL_SHEET
from nexus_validate.formats.sam_workbook.companion_sheets import (
    ACCOUNT_HEADER,
    NOTE_FIELDS,
    PRECISION_SHEET,
)
from nexus_validate.formats.write_warnings import precision_shows, wrong_totals
from nexus_validate.model.addresses import column_letters
from nexus_validate.model.advice import option
from nexus_validate.model.decimals import suited_decimals
from nexus_validate.model.errors import InputError
from nexus_validate.model.sam import SAM
from nexus_validate.standards.inference.record import inferred_codes

# IFPRI's workbooks have their header on row 7, and models load the range that starts at A7.
_HEADER = 6
_TITLE = {"bold": True, "font_size": 13}
_HEADING = {"bold": True, "bg_color": "#E8EDF2"}


def sam_workbook(sam: SAM, layout: str, file: str) -> bytes:
    """Return the workbook. It opens on the sheet `SAM`."""
    content = io.BytesIO()
    with new_workbook(content) as book:
        _notes(book, sam)
        sheet = book.add_worksheet(USUAL_SHEET)
        sheet.activate()
        put(sheet, 0, 0, caption(sam.metadata), book.add_format(_TITLE))
        put(sheet, 2, 0, sam.metadata.unit and f"Units: {sam.metadata.unit}")
        if layout == "long":
            put_table(book, sheet, sam.table[["row", "column", "value"]], _HEADER)
            sheet.freeze_panes(_HEADER + 1, 0)
        else:
            _matrix(book, sheet, sam, file)
        _sets(book, sam)
        _sources(book, sam)
        if not precision_shows(sam) or _ranges_moved(sam):
            _precision(book, sam)
    return content.getvalue()


def _notes(book: Any, sam: SAM) -> None:
    sheet, bold = book.add_worksheet("Notes"), book.add_format({"bold": True})
    put(sheet, 0, 0, caption(sam.metadata) or "Notes", book.add_format(_TITLE))
    words = {name: word for word, name in reversed(NOTE_FIELDS.items())}
    given = [(words[name], v) for name, v in asdict(sam.metadata).items() if v and name in words]
    given += [line for line in credit_lines(sam.metadata) if line[0] in RELEASE]
    for row, (word, value) in enumerate(given, 2):
        put(sheet, row, 0, word, bold)
        put(sheet, row, 1, str(value))
    accounts = sam.accounts.reset_index()[["code", "label", "kind"]]
    # With this mark, a kind is not read back as one that was given.
    accounts.loc[accounts["code"].isin(inferred_codes(sam)), "kind"] += " (inferred)"
    put_table(book, sheet, accounts.set_axis(ACCOUNT_HEADER, axis=1), len(given) + 3)


def _matrix(book: Any, sheet: Any, sam: SAM, file: str) -> None:
    sides = sides_of(sam)
    height, width = len(sides.rows) + _HEADER + 2, len(sides.columns) + 2
    if width > MOST_COLUMNS or height * width > MAX_SHEET_AREA:
        raise InputError(
            f"{file} cannot be written: {len(sam.codes):,} accounts are too many for a matrix on "
            "a worksheet.",
            advice=f"Give {option('--layout', 'long')}, or write a package.",
        )
    heading = book.add_format(_HEADING)
    above = book.add_format(_HEADING | {"align": "right"})
    number = {"num_format": _number_format(sam)}
    figure = book.add_format(number)
    put_line(sheet, _HEADER, ["", *sam.codes[sides.columns]], above)
    for row, code in enumerate(sam.codes[sides.rows], _HEADER + 1):
        put(sheet, row, 0, code, heading)
    spots = (sides.cell_rows + _HEADER + 1).tolist(), (sides.cell_columns + 1).tolist()
    for row, column, value in zip(*spots, sam.values.tolist(), strict=True):
        put(sheet, row, column, value, figure)
    # An input-output table has its totals among its accounts.
    if sam.metadata.kind != "io":
        put(sheet, _HEADER, width - 1, "total", above)
        put(sheet, height - 1, 0, "total", heading)
        _totals(sheet, sam, sides, book.add_format(number | {"bold": True}))
    longest = max(map(len, sam.codes))
    digits = len(f"{np.abs(sam.values).sum():,.0f}") + len(number["num_format"]) - 5
    sheet.set_column(0, 0, min(max(longest, 8), 50) + 2)
    sheet.set_column(1, width, max(min(longest, 16), digits, 8) + 2)
    sheet.freeze_panes(_HEADER + 1, 1)


def _totals(sheet: Any, sam: SAM, sides: Sides, style: Any) -> None:
    """Write live sums with their values, or the printed totals where some of those are wrong."""
    first, last = _HEADER + 2, _HEADER + 1 + len(sides.rows)
    end = column_letters(len(sides.columns) + 1)
    printed = wrong_totals(sam) or [np.full(len(sam.codes), np.nan)] * 2
    receipts, payments = sam.receipts.to_numpy(), sam.payments.to_numpy()

    def total(row: int, column: int, area: str, value: float, given: float) -> None:
        if np.isnan(given):
            sheet.write_formula(row, column, f"=SUM({area})", style, float(value))
        else:
            put(sheet, row, column, given, style)

    for line, k in enumerate(sides.rows.tolist(), first):
        total(line - 1, len(sides.columns) + 1, f"B{line}:{end}{line}", receipts[k], printed[0][k])
    for column, k in enumerate(sides.columns.tolist(), 1):
        letters = column_letters(column + 1)
        total(last, column, f"{letters}{first}:{letters}{last}", payments[k], printed[1][k])
    total(last, len(sides.columns) + 1, f"B{first}:{end}{last}", sam.values.sum(), np.nan)


def _number_format(sam: SAM) -> str:
    """Show about four digits of a middling cell. The cells keep all of theirs."""
    decimals = suited_decimals(sam.values, usual=4, trim=False)
    return "#,##0." + "0" * max(decimals, 1) if (sam.values % 1).any() else "#,##0"


def _sets(book: Any, sam: SAM) -> None:
    """Write the sets side by side, each as codes and labels."""
    sheet, heading = book.add_worksheet("Sets"), book.add_format(_HEADING)
    for k, (name, members) in enumerate(model_sets(sam).items()):
        put(sheet, 0, 3 * k, name, heading)
        put(sheet, 0, 3 * k + 1, "label", heading)
        for row, (code, label) in enumerate(members.items(), 1):
            put(sheet, row, 3 * k, code)
            put(sheet, row, 3 * k + 1, label)
        for offset, width in enumerate((14, 36, 2)):
            sheet.set_column(3 * k + offset, 3 * k + offset, width)
    sheet.freeze_panes(1, 0)


def _sources(book: Any, sam: SAM) -> None:
    """Write the sources, the blocks that each stands behind, and the steps taken since."""
    sheet, title, lineage = book.add_worksheet("Sources"), book.add_format(_TITLE), sam.lineage
    steps = [(step.operation, step.description) for step in lineage.steps]
    tables = {
        "Steps": pd.DataFrame(steps, columns=["step", "description"]),
        "Sources": pd.DataFrame([asdict(source) for source in lineage.sources]),
        "Blocks and their sources": lineage.attributions,
    }
    top = 0
    for name, table in tables.items():
        put(sheet, top, 0, name, title)
        if table.empty:
            put(sheet, top + 1, 0, "None is recorded.")
        else:
            put_table(book, sheet, table.dropna(axis=1, how="all"), top + 1)
        top += len(table) + 3
    sheet.set_column(0, 0, 28)
    sheet.set_column(1, 1, 60)
    sheet.set_column(2, 9, 24)


def _ranges_moved(sam: SAM) -> bool:
    """Whether a cell's range before rounding is no longer the one around its value."""
    table = sam.table
    return not np.allclose(table["high"] - table["low"], 2 * table["bound"], rtol=1e-3, atol=0)


def _precision(book: Any, sam: SAM) -> None:
    sheet = book.add_worksheet(PRECISION_SHEET)
    said = "How far rounding may have moved each cell. A line lapses once its cell is edited."
    put(sheet, 0, 0, said)
    put_table(book, sheet, sam.table, 2)
    sheet.freeze_panes(3, 0)
