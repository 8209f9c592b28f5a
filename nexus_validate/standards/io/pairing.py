"""Pairing a sector's row with its column, where an office heads them differently."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd

from nexus_validate.model.sam import SAM
from nexus_validate.standards.io.words import heading_kind, plain, says_total

_PREFIX = re.compile(r"^((cpa|nace|ttl|dom|prod|ind|row|col) ?|[a-z] ?(?=\d))+")

_KEYS: dict[str, Callable[[str, str], str]] = {
    "label": lambda code, label: plain(label or code),
    "code": lambda code, _: plain(code).removeprefix("cpa "),
    "code, prefixes aside": lambda code, _: _PREFIX.sub("", plain(code)).lstrip("0"),
}


def sector_pairs(
    accounts: pd.DataFrame, rows: Sequence[str], columns: Sequence[str]
) -> tuple[dict[str, str], str]:
    """Return the row that belongs to each lone column, and by what they were paired.

    `rows` and `columns` are the codes of each side in their printed order.
    """
    labels = dict(zip(accounts.index, accounts["label"], strict=True))
    shared = set(rows) & set(columns)
    lone = [
        [code for code in codes if code not in shared and not says_total(code, labels[code])]
        for codes in (rows, columns)
    ]
    best: tuple[dict[str, str], str] = ({}, "")
    for name, key in _KEYS.items():
        in_rows, in_columns = (_unique({c: key(c, labels[c]) for c in codes}) for codes in lone)
        pairs = {column: in_rows[k] for k, column in in_columns.items() if k in in_rows}
        if len(pairs) > len(best[0]):
            best = (pairs, name)
    if best[0]:
        return best
    first_rows, first_columns = (
        _leading(side, codes, shared, labels)
        for side, codes in (("row", rows), ("column", columns))
    )
    if len(first_rows) != len(first_columns):
        return best
    facing = zip(first_columns, first_rows, strict=True)
    return {column: row for column, row in facing if not shared & {column, row}}, "position"


def _unique(keys: dict[str, str]) -> dict[str, str]:
    counts = Counter(keys.values())
    return {key: code for code, key in keys.items() if key and counts[key] == 1}


def _leading(
    side: str, codes: Sequence[str], shared: set[str], labels: dict[str, str]
) -> list[str]:
    """Return the lines before the first that reads as a primary input, final demand or total."""
    for number, code in enumerate(codes):
        label = labels[code]
        if says_total(code, label) or (code not in shared and heading_kind(side, code, label)):
            return list(codes[:number])
    return []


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
