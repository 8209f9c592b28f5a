"""The data behind the explorer and the cells' pages, in pieces that a browser loads as needed.

`table` lists the accounts and sums up each tile. `tile-R-C` holds the cells of one run of rows by
one run of columns. `cells-N` holds the whole stories of some consecutive cells.
`figures-N` is described in derivations.py.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nexus_validate.site.derivations import Derivations
from nexus_validate.site.edition import Edition
from nexus_validate.site.groups import Groups, is_small
from nexus_validate.site.outside import outside_links
from nexus_validate.site.pieces import Pieces, as_json, lists
from nexus_validate.site.printing import age_words
from nexus_validate.site.records import SHOWN_LEVELS

# The accounts along one side of a tile. The products of most supply and use tables fit in one.
_RUN = 130
_PIECE_CELLS, _PIECE_BYTES = 500, 1_500_000
# A cell made by merging thousands of others lists the largest changes of each step.
_MOST_CHANGES = 100


def write_data(edition: Edition, folder: Path, step_pages: Mapping[int, str]) -> None:
    """Write a table's data. `step_pages` gives the page that reports on a step, where one does."""
    pieces, derivations = Pieces(folder, edition.is_large), Derivations(edition)
    groups = edition.groups
    if is_small(edition.sam):
        groups = Groups(["All accounts"], np.zeros(len(edition.accounts), dtype=np.int64))
    runs = list(_runs(edition, groups))
    tiles = _write_tiles(edition, runs, pieces)
    firsts = []
    stories = _Stories(edition, derivations)
    for number, (first, text) in enumerate(stories.pieces(0, len(edition.cells))):
        pieces.write(f"cells-{number}", text)
        firsts.append(first)
    table = {
        **_description(edition, step_pages),
        "accounts": _accounts(edition),
        "groups": groups.labels,
        "runs": runs,
        "tiles": tiles,
        "pieces": firsts,
        "figures": derivations.write(pieces),
    }
    pieces.write("table", as_json(table))


def _description(edition: Edition, step_pages: Mapping[int, str]) -> dict[str, Any]:
    lineage = edition.sam.lineage
    return {
        "title": edition.title,
        "unit": edition.unit or ("unit not stated" if edition.has_flows else "coefficient"),
        "decimals": edition.decimals,
        "square": edition.sam.metadata.kind == "sam",
        "flows": edition.has_flows,
        "words": edition.words._asdict(),
        "original": lineage.origin.file,
        "levels": [level._asdict() for level in SHOWN_LEVELS],
        "entries": {number: entry.name for number, entry in edition.entries.items()},
        "steps": [
            {
                "operation": step.operation,
                "description": step.description,
                "page": step_pages.get(number),
            }
            for number, step in enumerate(lineage.steps)
        ],
        "sources": [
            {
                "file": file,
                "title": source.title,
                "producer": source.producer,
                "kind": source.kind,
                "year": source.year,
                "age": age_words(edition.age(source)),
                "links": outside_links(source),
            }
            for source, file in zip(edition.sources, edition.source_files, strict=True)
        ],
    }


def _accounts(edition: Edition) -> dict[str, list[Any]]:
    accounts = edition.accounts
    largest: dict[int, list[int]] = {}
    for side in ("column", "row"):
        cells = edition.filled.drop_duplicates(side)
        largest.update(zip(cells[side], cells[["row", "column"]].to_numpy().tolist(), strict=True))
    return {
        "code": [account.code for account in accounts],
        "label": [account.label for account in accounts],
        "twin": [int(account.twin) for account in accounts],
        "kind": [account.kind for account in accounts],
        "cut": [len(account.label) - len(account.short) for account in accounts],
        "file": [account.file if account.file != account.code else "" for account in accounts],
        "largest": [largest.get(at) for at in range(len(accounts))],
        **{side: edition.totals[side].tolist() for side in ("receipts", "payments")},
    }


def _runs(edition: Edition, groups: Groups) -> Iterator[dict[str, Any]]:
    """Yield each group whole, or else kind by kind, in runs of about equal length."""
    for group, label in enumerate(groups.labels):
        members = groups.members(group)
        kinds: dict[str, list[int]] = {}
        for at in members:
            kinds.setdefault(edition.accounts[at].kind if len(members) > _RUN else "", []).append(
                at
            )
        for kind, accounts in kinds.items():
            # Five letters are the same in the singular and the plural.
            is_plain = len(kinds) == 1 or kind[:5] == label[:5].casefold()
            name = label if is_plain else f"{label}: {kind.replace('-', ' ')}"
            runs, first = np.array_split(accounts, -(-len(accounts) // _RUN)), 1
            for run in runs:
                span = f" {first:,} to {first + len(run) - 1:,}" * (len(runs) > 1)
                yield {"group": group, "name": name + span, "accounts": run.tolist()}
                first += len(run)


def _write_tiles(edition: Edition, runs: list[dict[str, Any]], pieces: Pieces) -> list[list[Any]]:
    """Write each tile's cells, and return each tile's summary."""
    run_of = np.zeros(len(edition.accounts), dtype=np.int64)
    for number, run in enumerate(runs):
        run_of[run["accounts"]] = number
    cells = edition.cells.assign(caution=edition.cells.index.isin(edition.cautions).astype(int))
    cells = cells[(cells["value"] != 0) | (cells["moved"] != 0) | (cells["caution"] > 0)]
    cells = cells.assign(
        r=run_of[cells["row"]],
        c=run_of[cells["column"]],
        prior=(cells["value"] - cells["moved"]).abs(),
        size=cells["moved"].abs(),
        filled=cells["value"] != 0,
    ).sort_values(["r", "c"], kind="stable")
    tiles = cells.groupby(["r", "c"], as_index=False).agg(
        count=("filled", "sum"),
        value=("value", "sum"),
        level=("level", "max"),
        age=("age", "max"),
        moved=("size", "sum"),
        prior=("prior", "sum"),
        caution=("caution", "max"),
        lines=("value", "size"),
    )
    shown = cells[["row", "column", "value", "level", "age", "moved", "prior", "caution"]]
    # A colour and a percentage need few digits. A cell's story has them all.
    shown = shown.assign(**{name: _shortened(shown[name]) for name in ("moved", "prior")})
    for r, c, lines, end in zip(
        tiles["r"], tiles["c"], tiles["lines"], tiles["lines"].cumsum(), strict=True
    ):
        pieces.write(f"tile-{r}-{c}", as_json(lists(shown.iloc[end - lines : end])))
    return lists(tiles.drop(columns="lines"))


def _shortened(values: pd.Series[float]) -> list[float]:
    return [float(f"{value:.5g}") for value in values.tolist()]


class _Stories:
    """Cuts the cells' stories into pieces, each with just the rules and figures that it needs."""

    def __init__(self, edition: Edition, derivations: Derivations) -> None:
        self.edition, self.derivations = edition, derivations
        lineage, history = edition.sam.lineage, edition.history
        self.links = edition.tracer.provenance.links
        rules = lineage.attributions
        self.rules = rules.drop(columns=["rows", "columns"]).assign(
            source=edition.source_numbers(rules["source"])
        )
        sizes = history["after"].astype(float).abs().fillna(0)
        rank = sizes.groupby([history["cell"], history["step"]]).rank("first", ascending=False)
        listed = rank <= _MOST_CHANGES
        self.unlisted = np.bincount(
            history.loc[~listed, "cell"].to_numpy(dtype=int), minlength=len(edition.cells)
        )
        history = history.assign(rank=rank, source=edition.source_numbers(history["source"]))
        # In a split, a formula starts from the value of the cell that was split.
        earlier = history.groupby("cell")["after"].shift()
        history = history.assign(start=history["before"].where(history["before"].notna(), earlier))
        self.history = history[listed].sort_values(["cell", "step", "rank"])

    def pieces(self, start: int, end: int) -> Iterator[tuple[int, str]]:
        """Yield the key of each piece's first cell, and the piece as JSON."""
        if end - start > _PIECE_CELLS:
            for first in range(start, end, _PIECE_CELLS):
                yield from self.pieces(first, min(first + _PIECE_CELLS, end))
        elif end > start:
            text = as_json(self._piece(start, end))
            if len(text) <= _PIECE_BYTES or end - start == 1:
                yield int(self.edition.sam.keys[start]), text
            else:
                yield from self.pieces(start, (start + end) // 2)
                yield from self.pieces((start + end) // 2, end)

    def _piece(self, start: int, end: int) -> dict[str, Any]:
        edition = self.edition
        cells, table = edition.cells.iloc[start:end], edition.sam.table.iloc[start:end]
        links, claims = _of_cells(self.links, start, end)
        used, numbers = np.unique(links["rule"], return_inverse=True)
        history, changes = _of_cells(self.history, start, end)
        told = ["step", "before", "after", "address", "formula", "note", "source", "row", "column"]
        lines = [self._line(line) for line in lists(history[[*told, "start"]])]
        ranges = table[["low", "high"]].to_numpy().tolist()
        return {
            "key": edition.sam.keys[start:end].tolist(),
            **{name: cells[name].tolist() for name in ("value", "level", "entry")},
            "range": [ends if ends[0] < ends[1] else None for ends in ranges],
            "claims": [numbers[part].tolist() for part in claims],
            "rules": self.rules.iloc[used].to_dict("records"),
            "history": [lines[part] for part in changes],
            "unlisted": self.unlisted[start:end].tolist(),
            "figures": self.derivations.behind(history["formula"].unique().tolist()),
            "cautions": [edition.cautions.get(at) for at in range(start, end)],
        }

    def _line(self, line: list[Any]) -> list[Any]:
        """Put a change's formula into words."""
        formula, start = line[4], line[-1]
        return [*line[:4], formula and self.derivations.told(formula, start), *line[5:-1]]


def _of_cells(table: pd.DataFrame, start: int, end: int) -> tuple[pd.DataFrame, list[slice]]:
    """Return the lines on some consecutive cells, and where each cell's lie among them."""
    bounds = np.searchsorted(table["cell"].to_numpy(dtype=int), np.arange(start, end + 1))
    within = (bounds - bounds[0]).tolist()
    return table.iloc[bounds[0] : bounds[-1]], list(map(slice, within[:-1], within[1:]))
