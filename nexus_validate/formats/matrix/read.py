"""Reading a grid as a matrix with headings above it and to its left."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from nexus_validate.formats.files.errors import MOST_PLACES, NoMatrixError, quoted
from nexus_validate.formats.grids.grid import Grid, Indices
from nexus_validate.formats.grids.number_style import plain_mark, read_figures, refuse_unreadable
from nexus_validate.formats.grids.numbers import Form
from nexus_validate.formats.grids.parsed_table import Contents, reads_as_io, with_bounds
from nexus_validate.formats.grids.titles import described_by, names_io
from nexus_validate.formats.grids.unlabelled_totals import Values
from nexus_validate.formats.matrix import ignored_cells
from nexus_validate.formats.matrix.account_codes import choose_names, labels_of, pair_names
from nexus_validate.formats.matrix.conventions import stated_direction, with_dots_as_blanks
from nexus_validate.formats.matrix.extent import find_sides
from nexus_validate.formats.matrix.groups import heading_sets
from nexus_validate.formats.matrix.input_output import (
    adds_up_as_io,
    count_sectors,
    keep_every_line,
    part_serial_numbers,
)
from nexus_validate.formats.matrix.locate import Anchor, find_anchor, with_names_first
from nexus_validate.formats.matrix.pages import find_pages, read_pages
from nexus_validate.formats.matrix.row_column_pairs import (
    account_codes,
    balances_by_position,
    heading_spot,
    imbalance,
    interleaved,
    pair_by_position,
    refuse_repeats,
    respelt,
)
from nexus_validate.formats.matrix.totals import Axis, Role, roles_by_name, settle_roles
from nexus_validate.formats.matrix.workings import without_echoes, without_workings
from nexus_validate.model.advice import option
from nexus_validate.model.errors import listing
from nexus_validate.model.lineage import Origin

_EXPECTED = (
    "A SAM has the same account codes across its top and down its side, or else the columns "
    "row, column and value."
)


def read_matrix(grid: Grid, decimal: str | None, *, rectangular: bool) -> Contents:
    """Find the matrix in a grid, and return its cells, accounts and totals."""
    return with_dots_as_blanks(grid, partial(_read_all, decimal=decimal, rectangular=rectangular))


def _read_all(grid: Grid, decimal: str | None, *, rectangular: bool) -> Contents:
    anchor = find_anchor(grid) if grid.lines.size else None
    if grid.lines.size and (anchor is None or anchor.lines.size < 3):
        turned = with_names_first(grid)
        if turned.lines.size > grid.lines.size:
            grid, anchor = turned, find_anchor(turned)
    if anchor and (pages := find_pages(grid, anchor)):
        read = partial(_read_one, decimal=decimal or plain_mark(grid), rectangular=True)
        return read_pages(pages, read, rectangular=rectangular)
    return _read_one(grid, anchor, decimal, rectangular=rectangular)


def _read_one(
    grid: Grid, anchor: Anchor | None, decimal: str | None, *, rectangular: bool
) -> Contents:
    rows, columns, body = _axes(grid, anchor)
    above = _texts_above(grid, rows, columns)
    metadata = described_by(above)
    wanted = (rows.roles[rows.at] <= Role.UNNAMED) & (columns.roles[columns.at] <= Role.UNNAMED)
    _refuse_unless_sam(grid, rows, columns, lenient=True, rectangular=rectangular)
    values = np.full(len(body), np.nan)
    values[wanted], findings = read_figures(
        grid, body[wanted], decimal, lambda some: imbalance(rows, columns, _spread(some, wanted))
    )
    known = np.nan_to_num(values)
    is_io = (
        part_serial_numbers(rows, columns, known)
        or rectangular
        or metadata.kind == "io"
        or _plainly_io(rows, columns, known, metadata.title)
    )
    unmasked = [] if is_io else settle_roles(rows, columns, known)
    if is_io:
        keep_every_line(rows, columns, values)
    findings += respelt(grid, rows, columns)
    findings += ignored_cells.refuse_slipped(grid, rows, columns)
    if not is_io:
        findings += stated_direction(above)
        findings += pair_by_position(grid, rows, columns, known)
        _refuse_unless_sam(grid, rows, columns)
        ignored_cells.refuse_unnamed(grid, rows, columns)
    codes = account_codes(rows, columns)
    headers = _headers(rows, columns, codes)
    refuse_repeats(grid, headers)
    accounts = _accounts(rows, columns, codes)
    cells = _cells(grid, body, values, (rows, columns), codes, accounts.index)
    _refuse_diagonal(grid, cells)
    totals, unread = _totals(grid, body, values, (rows, columns), codes)
    findings += ignored_cells.unread_totals(grid, unread)
    findings += ignored_cells.left_out(grid, rows, columns, unmasked)
    origin = Origin(
        file=grid.file,
        sheet=grid.sheet,
        headers=headers,
        totals=with_bounds(totals, cells),
        findings=tuple(findings),
        sets={} if is_io else heading_sets((rows, columns), codes),
    )
    shared = set(rows.naming.names) & set(columns.naming.names) & set(accounts.index)
    return Contents(
        cells=cells,
        accounts=accounts,
        origin=origin,
        metadata=replace(metadata, kind="io") if is_io else replace(metadata, form="flows"),
        sectors=count_sectors(rows, columns, known) if is_io else 0,
        guessed=is_io or len(shared) < 0.6 * len(accounts),
    )


def _axes(grid: Grid, anchor: Anchor | None) -> tuple[Axis, Axis, Indices]:
    """Return the two sides, paired by name, and the cells between them."""
    sides = find_sides(grid, anchor) if anchor else None
    if anchor is None or sides is None or not sides[0].filled.any():
        what = "holds no figures" if not (grid.forms != Form.TEXT).any() else "holds no SAM"
        raise NoMatrixError(f"{grid.name} {what}. {_EXPECTED}")
    sides = without_workings(*sides, anchor)
    sides = without_echoes(grid, *sides), without_echoes(grid.flipped, *sides[::-1])
    namings = choose_names(*sides)
    down = pair_names(namings[0].names, namings[1].names)
    across = np.full(len(sides[1].lines), -1)
    across[down[down >= 0]] = np.flatnonzero(down >= 0)
    body = np.flatnonzero(
        np.isin(grid.lines, sides[0].lines) & np.isin(grid.places, sides[1].lines)
    )
    rows, columns = (
        Axis(
            side=side,
            naming=naming,
            partner=partner,
            roles=roles_by_name(side, naming, partner),
            at=np.searchsorted(side.lines, spots[body]),
        )
        for side, naming, partner, spots in zip(
            sides, namings, (down, across), (grid.lines, grid.places), strict=True
        )
    )
    return rows, columns, body


def _spread(values: Values, chosen: np.typing.NDArray[np.bool_]) -> Values:
    spread = np.zeros(len(chosen))
    spread[chosen] = values
    return spread


def _texts_above(grid: Grid, rows: Axis, columns: Axis) -> list[str]:
    """Return the texts in the corner, and those above the table that head no column."""
    above = np.flatnonzero((grid.lines < rows.side.lines[0]) & (grid.forms == Form.TEXT))
    levels = zip(columns.side.levels, columns.side.heads, strict=True)
    heading = [line for line, heads in levels if sum(map(bool, heads)) > 1]
    heading += [columns.side.levels[level] for level in columns.naming.levels]
    in_header = np.isin(grid.lines[above], heading) & (grid.places[above] >= columns.side.lines[0])
    return grid.words(above[~in_header][:50])


def _refuse_unless_sam(
    grid: Grid, rows: Axis, columns: Axis, *, lenient: bool = False, rectangular: bool = False
) -> None:
    """Refuse a table whose sides have little in common. A lenient look allows for pairing."""
    counts = len(rows.accounts), len(columns.accounts)
    paired = counts[0] - len(rows.unpaired)
    if lenient:
        fine = min(counts) >= (1 if paired or rectangular else 2)
    else:
        fine = paired * 2 >= max(counts) > 0 or (paired > 2 and paired >= 0.8 * min(counts))
    if not fine:
        down, across = (
            listing((quoted(axis.naming.names[k], 24) for k in axis.accounts), 3) or "none"
            for axis in (rows, columns)
        )
        raise NoMatrixError(
            f"{grid.name} is not a SAM: its rows ({down}) and its columns ({across}) are not the "
            f"same accounts. {_EXPECTED}",
            advice=f"For an input-output table, give {option('--standard', 'io')}.",
        )


def _refuse_diagonal(grid: Grid, cells: pd.DataFrame) -> None:
    """Refuse a diagonal matrix among other tables: it balances, but it is one of their workings."""
    flows = cells[cells["value"] != 0]
    outside = (grid.forms > Form.BROKEN).sum() - len(cells)
    if 2 < len(flows) < outside / 4 and (flows["row"] == flows["column"]).all():
        raise NoMatrixError(
            f"{grid.name} holds several tables. The one with the same names on both sides, at "
            f"{grid.address(*flows[['line', 'place']].iloc[0])}, has only a diagonal.",
            advice=f"Give {option('--range')} to read another.",
        )


def _plainly_io(rows: Axis, columns: Axis, values: Values, title: str | None) -> bool:
    if not (rows.unpaired.size or columns.unpaired.size):
        return names_io(title) and imbalance(rows, columns, values) > 0.1
    if names_io(title):
        return True
    worded = reads_as_io(_accounts(rows, columns, account_codes(rows, columns)))
    if balances_by_position(rows, columns, values) or interleaved(rows, columns):
        return worded and adds_up_as_io(rows, columns, values)
    return worded or adds_up_as_io(rows, columns, values)


def _headers(rows: Axis, columns: Axis, codes: tuple[list[str], list[str]]) -> pd.DataFrame:
    heads = [
        (axis.side.name, names[k], *heading_spot(axis, k))
        for axis, names in zip((rows, columns), codes, strict=True)
        for k in axis.accounts.tolist()
    ]
    return pd.DataFrame(heads, columns=["side", "code", "line", "place"])


def _accounts(rows: Axis, columns: Axis, codes: tuple[list[str], list[str]]) -> pd.DataFrame:
    """Return the accounts in the order of the rows, and then those that are only columns."""
    labels: dict[str, str] = {}
    sides = []
    for axis, names in zip((rows, columns), codes, strict=True):
        given = labels_of(axis.side, axis.naming, axis.accounts)
        for k in axis.accounts.tolist():
            own = axis.naming.names[k]
            label = given[k] or (own if axis.naming.rank == 0 and own != names[k] else "")
            labels[names[k]] = labels.get(names[k]) or ("" if label == names[k] else label)
        sides.append([names[k] for k in axis.accounts])
    if rows.naming.rank == columns.naming.rank == 0:
        # A column's other name, such as `Investment` for `Savings`, does not describe the row.
        labels = {c: "" if text in columns.naming.names else text for c, text in labels.items()}
    index = pd.Index(list(labels), dtype="str")
    return pd.DataFrame(
        {
            "label": list(labels.values()),
            "in_rows": index.isin(sides[0]),
            "in_columns": index.isin(sides[1]),
        },
        index=index,
    )


def _cells(
    grid: Grid,
    body: Indices,
    values: Values,
    axes: tuple[Axis, Axis],
    codes: tuple[list[str], list[str]],
    accounts: pd.Index[str],
) -> pd.DataFrame:
    inside = np.logical_and(*(axis.roles[axis.at] == Role.ACCOUNT for axis in axes))
    bad = np.flatnonzero(inside & np.isnan(values))
    names = (
        [names[k] for k in a.at[bad[:MOST_PLACES]]] for a, names in zip(axes, codes, strict=True)
    )
    refuse_unreadable(grid, body[bad], *names)
    if not inside.any():
        raise NoMatrixError(f"{grid.name} has account codes but no figures.")
    row, column = (
        pd.Categorical.from_codes(
            accounts.get_indexer(pd.Index(names, dtype="str"))[axis.at[inside]], accounts
        )
        for axis, names in zip(axes, codes, strict=True)
    )
    spots = {"line": grid.lines[body[inside]], "place": grid.places[body[inside]]}
    return pd.DataFrame({"row": row, "column": column, "value": values[inside], **spots})


def _totals(
    grid: Grid,
    body: Indices,
    values: Values,
    axes: tuple[Axis, Axis],
    codes: tuple[list[str], list[str]],
) -> tuple[pd.DataFrame, Indices]:
    """Return the printed totals, and the cells of those that are not numbers."""
    parts, unread = [], []
    for axis, other, names in zip(axes, axes[::-1], codes, strict=True):
        printed = (axis.roles[axis.at] == Role.ACCOUNT) & (other.roles[other.at] == Role.TOTAL)
        unread.append(body[printed & np.isnan(values)])
        at = np.flatnonzero(printed & ~np.isnan(values))
        part = {
            "side": axis.side.name,
            "code": pd.array([names[k] for k in axis.at[at]], dtype="str"),
            "value": values[at],
            "line": grid.lines[body[at]],
            "place": grid.places[body[at]],
        }
        parts.append(pd.DataFrame(part))
    return pd.concat(parts), np.sort(np.concatenate(unread))
