"""The list of accounts, and each account's receipts and payments."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model.addresses import column_letters
from nexus_validate.site.edition import Edition, positions_by
from nexus_validate.site.records import Cell, Level
from nexus_validate.site.rendering import ListPage, Page, parts_of
from nexus_validate.standards.concordances import CONCORDANCES, concordance
from nexus_validate.standards.standard import Entry

_NONE = np.zeros(0, dtype=np.int64)


class Section(NamedTuple):
    """An account's cells in one entry, or with one group of accounts."""

    title: str
    entry: Entry | None
    value: float
    cells: list[Cell]


class Key(NamedTuple):
    """The letter of each source on a page, which names the source only once.

    `shared` is the level of the page's cells, if they all have the same level and sources. In a
    large table that is `said_once`, and the lines do not repeat it.
    """

    marks: dict[int, str]
    shared: Level | None
    said_once: bool


def _key(edition: Edition, cells: list[Cell]) -> Key:
    claims = {(cell.level, frozenset(cell.sources)) for cell in cells}
    sources = sorted({source for _, cited in claims for source in cited})
    marks = {source: column_letters(k + 1).lower() for k, source in enumerate(sources)}
    shared = cells[0].level if len(claims) == 1 else None
    return Key(marks, shared, edition.is_large and shared is not None)


class _Side:
    """The cells of every row, or of every column, in the order in which a page lists them."""

    def __init__(self, edition: Edition, own: str, other: str) -> None:
        self.edition = edition
        cells, zeros = edition.filled, edition.cells[edition.cells["value"] == 0]
        # Cells outside the entries follow those inside, by the other account's group.
        after = max(edition.entries, default=0) + 1
        by_group = pd.Series(edition.groups.of[cells[other]] + after, index=cells.index, dtype=int)
        sections = cells["entry"].astype(int).where(cells["entry"] > 0, by_group)
        self.after, self.sections = after, sections.reindex(edition.cells.index).to_numpy()
        self.filled = positions_by(cells.loc[sections.sort_values(kind="stable").index, own])
        self.zeros = positions_by(zeros[own])

    def count(self, account: int) -> int:
        return max(len(self.filled.get(account, ())), len(self.zeros.get(account, ())))

    def shown(self, account: int, part: ListPage) -> dict[str, Any]:
        every = self.filled.get(account, _NONE)
        at = every[part.lines]
        return {
            "count": len(every),
            "sections": [
                self._section(int(key), every, at) for key in np.unique(self.sections[at])
            ],
            "zeros": self.edition.lines(self.zeros.get(account, _NONE)[part.lines]),
        }

    def _section(self, key: int, every: NDArray[np.int64], at: NDArray[np.int64]) -> Section:
        edition = self.edition
        entry = edition.entries.get(key)
        title = entry.name if entry else edition.groups.labels[key - self.after]
        if edition.entries and not entry:
            title += ", outside the entries"
        value = edition.sam.values[every[self.sections[every] == key]].sum()
        return Section(title, entry, value, edition.lines(at[self.sections[at] == key]))


def account_pages(edition: Edition) -> Iterator[Page]:
    """Yield the list of accounts, then their pages."""
    totals = edition.totals.to_numpy().tolist()
    order = np.argsort(edition.groups.of, kind="stable").tolist()
    for part in parts_of("index", len(order)):
        yield Page(
            path=f"accounts/{part.file}",
            title="Accounts",
            tab="Accounts",
            template="accounts.html",
            content=partial(dict, part=part, listed=order[part.lines], totals=totals),
            words="" if part.number == 1 else None,
        )
    sides = _Side(edition, "row", "column"), _Side(edition, "column", "row")
    contents = _Contents(edition)

    def content(at: int, part: ListPage) -> dict[str, Any]:
        shown = [side.shown(at, part) for side in sides]
        cells = [cell for side in shown for section in side["sections"] for cell in section.cells]
        return {
            "account": edition.accounts[at],
            "group": edition.groups.labels[edition.groups.of[at]],
            "part": part,
            "totals": totals[at],
            "sides": shown,
            "key": _key(edition, cells),
            "contents": contents.of(at),
            "satellites": [
                (satellite, satellite.values[edition.accounts[at].code])
                for satellite in edition.sam.satellites
                if edition.accounts[at].code in satellite.values.index
            ],
        }

    for at, account in enumerate(edition.accounts):
        for part in parts_of(account.file, max(side.count(at) for side in sides)):
            yield Page(
                path=f"accounts/{part.file}",
                title=f"{account.label} ({account.code})" if account.label else account.code,
                tab="Accounts",
                template="account.html",
                content=partial(content, at, part),
                # In the title the code is in brackets, which search takes for part of the word.
                words=f"{account.code} {account.kind}" if part.number == 1 else None,
            )


def later_parts(edition: Edition) -> dict[int, list[ListPage]]:
    """Return the further pages of each account that needs more than one."""
    counts = pd.concat([edition.filled[side].value_counts() for side in ("row", "column")], axis=1)
    lines = counts.max(axis=1).astype(int)
    return {
        at: list(parts_of(edition.accounts[at].file, count))[1:]
        for at, count in zip(lines.index, lines, strict=True)
    }


class _Contents:
    """What the standard's concordances put in each activity and commodity."""

    def __init__(self, edition: Edition) -> None:
        standard = edition.standard
        assert standard is not None
        merges = {account.code.casefold(): account.merges for account in standard.accounts}
        found = standard.classify(edition.sam.accounts)
        # Where a finer account stands in the table itself, this one does not take it in.
        present = set(found["national"].str.casefold())
        self.sectors = [
            {sector, *(code[1:] for code in merges.get(name.casefold(), ()) if code not in present)}
            if sector
            else set()
            for sector, name in zip(found["sector"], found["national"], strict=True)
        ]
        self.tables = {CONCORDANCES[name]: concordance(name) for name in ("isic", "faostat")}

    def of(self, account: int) -> dict[str, list[list[str]]]:
        sectors = self.sectors[account]
        found = {
            title: table.loc[table["sector"].isin(sectors), ["code", "label"]].drop_duplicates()
            for title, table in (self.tables.items() if sectors else ())
        }
        return {title: lines.to_numpy().tolist() for title, lines in found.items() if len(lines)}
