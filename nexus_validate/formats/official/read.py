"""Reading described blocks into figures that each know the publisher's cell."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd

from nexus_validate.formats.official.blocks import Cut, cut_block
from nexus_validate.formats.official.candidates import panel_year
from nexus_validate.formats.official.captions import caption_of
from nexus_validate.formats.official.description import Block
from nexus_validate.formats.official.pieces import Axis
from nexus_validate.formats.official.register import Register, short_name
from nexus_validate.formats.official.roles import (
    ADJUSTMENTS,
    CLOSING_TOTALS,
    FINAL_USES,
    LEFT_OUT_OF_PRICES,
    NOT_COUNTED,
    SUPPLY,
    VALUE_ADDED,
)
from nexus_validate.formats.official.supply_use import FIGURE_COLUMNS, SupplyUse
from nexus_validate.model.errors import InputError, listing
from nexus_validate.standards.lines.pairing import pair_lines

Mask = np.typing.NDArray[np.bool_]

_LIKE_PRODUCTS = ("product", *ADJUSTMENTS)
_COUNTED_COLUMNS = ("industry", *SUPPLY, *FINAL_USES)
# No gap in a source makes one table this many times the other.
_OTHER_UNIT = 5


def open_lines(blocks: Sequence[Block]) -> list[str]:
    """Return the place and the heading of each line whose role is still `open`."""
    return [
        f"{', '.join(filter(None, [block.file, block.sheet]))}, {kind} {lines.at}"
        + (f": {lines.heading}" if lines.heading else "")
        for block in blocks
        for kind, entries in (("row", block.rows), ("column", block.columns))
        for lines in entries
        if lines.role == "open"
    ]


def read_supply_use(blocks: Sequence[Block], folder: Path) -> SupplyUse:
    """Read the blocks of a supply table and a use table. Their files are relative to a folder.

    Raises:
        InputError: A line is open or has no role, a heading is not the one described, a cell that
            counts holds text, or the tables are of different years or in different units.
    """
    if unsettled := open_lines(blocks):
        raise InputError(
            f"{len(unsettled)} line{'s are' if unsettled[1:] else ' is'} still open.",
            advice='Replace each role = "open" with a role.',
            details=unsettled,
        )
    for table in ("supply", "use"):
        if all(block.table != table for block in blocks):
            raise InputError(f"No block is of the {table} table.")
    ordered = sorted(blocks, key=lambda block: block.table)
    cuts = [cut_block(block, folder / block.file) for block in ordered]
    products, industries, names = Register(), Register(), _Names()
    for cut in cuts:
        _check_roles(cut)
        for axis, register, role in (
            (cut.rows, products, "product"),
            (cut.columns, industries, "industry"),
        ):
            lines = axis.having(role)
            axis.numbers[lines] = register.add([axis.headings[k] for k in lines])
    if not products.names or not industries.names:
        raise InputError("The blocks need lines with the roles 'product' and 'industry'.")
    codes = products.codes(), industries.codes()
    figures, totals = [], []
    for cut in cuts:
        keys = names.of(cut.rows, codes[0]), names.of(cut.columns, codes[1])
        counts, closes = _crossings(cut)
        figures.append(_figures(cut, counts, *keys))
        totals.append(_figures(cut, closes & ~np.isnan(cut.panel.values), *keys))
    every = pd.concat(figures, ignore_index=True)
    _check_units(every)
    titles = [title for cut in cuts for title in cut.panel.titles]
    pairs = pair_lines(products.names, industries.names)
    return SupplyUse(
        **asdict(caption_of(titles, _year(cuts), cuts[0].country)),
        products={code: name[1] for code, name in zip(codes[0], products.names, strict=True)},
        industries={code: name[1] for code, name in zip(codes[1], industries.names, strict=True)},
        principal={codes[1][k]: codes[0][i] for k, i in pairs.items()},
        figures=every,
        totals=pd.concat(totals, ignore_index=True),
        labels=names.labels,
        files={block.file: folder / block.file for block in blocks},
        notes=[note for cut in cuts for note in _notes(cut)],
    )


class _Names:
    """The short name of each line that is no product and no industry."""

    def __init__(self) -> None:
        self.labels: dict[tuple[str, str], str] = {}

    def of(self, axis: Axis, codes: Sequence[str]) -> list[str]:
        found, seen = [], Counter[tuple[str, str]]()
        for heading, role, number in zip(axis.headings, axis.roles, axis.numbers, strict=True):
            if number >= 0 or role in ("", *NOT_COUNTED):
                found.append(codes[number] if number >= 0 else "")
                continue
            code = "" if heading.code.isdigit() else heading.code
            name = role if role in ADJUSTMENTS else code or short_name(heading.label) or role
            seen[role, name] += 1
            if seen[role, name] > 1 and role not in ADJUSTMENTS:
                name = f"{name}-{seen[role, name]}"
            self.labels.setdefault((role, name), heading.label or heading.printed)
            found.append(name)
        return found


def _having(axis: Axis, *roles: str) -> Mask:
    return np.array([role in roles for role in axis.roles], dtype=bool)


def _crossings(cut: Cut) -> tuple[Mask, Mask]:
    """Return the cells that count, and those that are closing totals."""
    rows, columns = cut.rows, cut.columns
    industries, goods = _having(columns, "industry"), _having(rows, *_LIKE_PRODUCTS)
    counts = np.outer(goods, _having(columns, *_COUNTED_COLUMNS))
    counts |= np.outer(_having(rows, *VALUE_ADDED), industries)
    counts |= np.outer(
        _having(rows, *LEFT_OUT_OF_PRICES), _having(columns, "industry", *FINAL_USES)
    )
    closes = np.outer(_having(rows, "product"), _having(columns, *CLOSING_TOTALS))
    return counts, closes | np.outer(_having(rows, *CLOSING_TOTALS), industries)


def _check_roles(cut: Cut) -> None:
    """Refuse figures that the description would lose or put in the wrong table."""
    panel, kinds = cut.panel, ("column", "row") if cut.panel.turned else ("row", "column")
    if cut.block.table == "supply" and (
        lines := cut.rows.having(*VALUE_ADDED, *LEFT_OUT_OF_PRICES)
    ):
        at, role = cut.rows.headings[lines[0]].at, cut.rows.roles[lines[0]]
        raise InputError(f"{panel.name}: {kinds[0]} {at} is '{role}', which needs table = \"use\".")
    filled = np.nan_to_num(panel.values) != 0
    lost = (
        filled[:, _having(cut.columns, "", *_COUNTED_COLUMNS)].any(axis=1),
        filled[_having(cut.rows, "", *_LIKE_PRODUCTS)].any(axis=0),
    )
    for axis, has, kind in zip((cut.rows, cut.columns), lost, kinds, strict=True):
        if lines := np.flatnonzero(has & _having(axis, "", "empty")).tolist():
            raise InputError(
                f"{panel.name} has figures in {kind}s that have no role, or the role 'empty'.",
                advice="Give each a role.",
                details=[
                    f"{kind} {axis.headings[k].at}: {axis.headings[k].printed}" for k in lines
                ],
            )


def _figures(cut: Cut, chosen: Mask, rows: Sequence[str], columns: Sequence[str]) -> pd.DataFrame:
    panel, block = cut.panel, cut.block
    if (wrong := panel.cells[chosen & (panel.cells >= 0) & np.isnan(panel.values)]).size:
        places = panel.addresses(wrong[:20])
        faults = [f"{at} {panel.fault(cell)}" for at, cell in zip(places, wrong, strict=False)]
        raise InputError(f"{block.file}: {faults[0]}", details=faults[1:])
    i, j = np.nonzero(chosen & (np.nan_to_num(panel.values) != 0))
    tables = [_table(role, block.table) for role in cut.columns.roles]
    factor = np.array(cut.rows.signs)[i] * np.array(cut.columns.signs)[j] * block.scale

    def texts(
        values: Sequence[str], at: np.typing.NDArray[np.intp]
    ) -> np.typing.NDArray[np.object_]:
        return np.array(values, dtype=object)[at]

    headings = [
        texts([h.printed for h in panel.rows], i),
        texts([h.printed for h in panel.columns], j),
    ]
    data = {
        "table": texts(tables, j),
        "row_role": texts(cut.rows.roles, i),
        "row": texts(rows, i),
        "column_role": texts(cut.columns.roles, j),
        "column": texts(columns, j),
        "value": panel.values[i, j] * factor,
        "printed": panel.values[i, j],
        "factor": factor,
        "bound": panel.bounds[i, j] * block.scale,
        "file": block.file,
        "sheet": panel.where["sheet"],
        "address": np.array(panel.addresses(panel.cells[i, j]), dtype=object),
        "row_heading": headings[panel.turned],
        "column_heading": headings[not panel.turned],
    }
    return pd.DataFrame(data, columns=list(FIGURE_COLUMNS))


def _table(role: str, table: str) -> str:
    """Return the table that a column belongs to, wherever it is printed."""
    return "supply" if role in SUPPLY else "use" if role in FINAL_USES else table


def _check_units(figures: pd.DataFrame) -> None:
    products = figures[figures["row_role"] == "product"]
    supply, use = (products.loc[products["table"] == t, "value"].sum() for t in ("supply", "use"))
    if min(supply, use) > 0 and max(supply, use) > _OTHER_UNIT * min(supply, use):
        raise InputError(
            f"In {listing(figures['file'].unique())}, total supply is {supply / use:.6g} times "
            "total use, so the tables seem to be in different units.",
            advice=f"If so, multiply each use block's 'scale' by {supply / use:.4g}.",
        )


def _year(cuts: Sequence[Cut]) -> int | None:
    dated = {panel_year(cut.panel, ""): cut.panel.name for cut in reversed(cuts)}
    dated.pop(None, None)
    if len(dated) > 1:
        each = (f"{name} is of {year}" for year, name in reversed(dated.items()))
        raise InputError(f"The blocks are of different years: {'; '.join(each)}.")
    return next(iter(dated), None) or panel_year(cuts[0].panel, Path(cuts[0].block.file).name)


def _notes(cut: Cut) -> Iterator[str]:
    marked = cut.panel.cells[_crossings(cut)[0] & cut.panel.withheld]
    if marked.size:
        yield (
            f"{cut.block.file} has a mark, not a figure, in {marked.size:,} of the cells that "
            f"count, such as {cut.panel.addresses(marked[:1])[0]}. They are read as 0."
        )
