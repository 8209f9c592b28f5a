"""Pairing a sector's row with its column, where an office heads them differently."""

from __future__ import annotations

import re
from dataclasses import replace

import pandas as pd

from nexus_validate.model.sam import SAM
from nexus_validate.standards.io.facing import facing_run
from nexus_validate.standards.io.sums import printed_order
from nexus_validate.standards.io.words import heading_kind, reads_as_input, says_total
from nexus_validate.standards.lines.pairing import Name, label_key, pair_lines

_PREFIX = re.compile(
    r"^((cpa|nace|ttl|dom|prod|ind|row|col)[\W_]?|[a-z][\W_]?(?=\d))+", re.IGNORECASE
)


def sector_pairs(sam: SAM) -> tuple[dict[str, str], str]:
    """Return the row that belongs to each lone column, and by what they were paired."""
    order = [printed_order(sam, side) for side in ("row", "column")]
    labels = sam.accounts["label"].to_numpy()
    rows, columns = ([(sam.codes[k], labels[k]) for k in at] for at in order)
    shared = {code for code, _ in rows} & {code for code, _ in columns}
    if min(len(rows), len(columns)) == len(shared):
        return {}, ""
    found, basis = _by_heading(rows, columns, shared), "code or label"
    places = [
        pd.Index(at).get_indexer(pd.Index(own))
        for at, own in zip(order, sam.positions, strict=True)
    ]
    count = facing_run(places[0], places[1], sam.values, rows)
    if not count and len(found) < 2:
        lengths = {_leading("row", rows, shared), _leading("column", columns, shared)}
        count = min(lengths) * (len(lengths) == 1)
    in_step = all(i == j for j, i in found.items() if min(i, j) < count)
    if in_step and any(j not in found for j in range(count)):
        basis = f"{basis} and by position" if len(found) > len(shared) else "position"
        found |= {k: k for k in range(count)}
    pairs = {columns[j][0]: rows[i][0] for j, i in sorted(found.items())}
    return {column: row for column, row in pairs.items() if not shared & {column, row}}, basis


def _by_heading(rows: list[Name], columns: list[Name], shared: set[str]) -> dict[int, int]:
    """Return the row of each column. Totals and imports are two lines, even under one name."""
    down = [k for k, name in enumerate(rows) if not says_total(*name) and not _is_two_lines(name)]
    across = [k for k, name in enumerate(columns) if not says_total(*name)]

    def paired(*, bare: bool) -> dict[int, int]:
        first, second = (
            [
                (code, "")
                if code in shared
                else (_PREFIX.sub("", code) if bare else code, label or code)
                for code, label in (names[k] for k in kept)
            ]
            for names, kept in ((rows, down), (columns, across))
        )
        return {across[j]: down[i] for j, i in pair_lines(first, second).items()}

    found = max(paired(bare=False), paired(bare=True), key=len)
    # Wages may stand where households do, and `D3` may meet `P3` once the prefixes are gone.
    return {
        j: i
        for j, i in found.items()
        if label_key(rows[i][1] or rows[i][0]) == label_key(columns[j][1] or columns[j][0])
        or rows[i][0] in shared
        or not (reads_as_input(*rows[i]) and heading_kind("column", *columns[j]))
    }


def _is_two_lines(name: Name) -> bool:
    kinds = heading_kind("row", *name), heading_kind("column", *name)
    return kinds[0] in ("total", "input-imports") and kinds[1] is not None


def _leading(side: str, names: list[Name], shared: set[str]) -> int:
    """Count the lines before the first that reads as a primary input, final demand or total."""
    ends = (
        k
        for k, name in enumerate(names)
        if says_total(*name) or (name[0] not in shared and heading_kind(side, *name))
    )
    return next(ends, 0)


def with_paired_columns(sam: SAM, pairs: dict[str, str]) -> SAM:
    """Return a table just read, with each paired column under its row's code."""
    accounts = sam.accounts
    rows = list(pairs.values())
    unlabelled = accounts.loc[rows, "label"].to_numpy() == ""
    accounts.loc[rows, "label"] = accounts.loc[rows, "label"].mask(
        unlabelled, accounts.loc[list(pairs), "label"].to_numpy()
    )
    accounts.loc[rows, "in_columns"] = True
    origin = sam.lineage.origin
    heads = origin.headers
    codes = heads["code"].mask(heads["side"] == "column", heads["code"].replace(pairs))
    read = sam.lineage.steps[0].changes
    cells = sam.table.assign(**{name: read[name] for name in ("line", "place") if name in read})
    columns = cells["column"].astype("str")
    paired = SAM.from_cells(
        cells.assign(column=columns.map(pairs).fillna(columns)),
        accounts.drop(index=list(pairs)),
        origin=replace(origin, headers=heads.assign(code=codes)),
    )
    lineage = replace(sam.lineage, steps=paired.lineage.steps, origin=paired.lineage.origin)
    return replace(sam, _accounts=paired.accounts, _table=paired.table, lineage=lineage)
