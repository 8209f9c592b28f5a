"""A table as it is published: what its pages share, worked out once."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from urllib.parse import quote

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.aggregates.macro import has_macro
from nexus_validate.aggregates.rates import rates
from nexus_validate.model.attribution import coverage
from nexus_validate.model.decimals import suited_decimals
from nexus_validate.model.findings import Report
from nexus_validate.model.lineage import Source
from nexus_validate.model.sam import SAM
from nexus_validate.model.trace import Tracer
from nexus_validate.site.cautions import cell_cautions
from nexus_validate.site.groups import Groups, groups_of, short_label
from nexus_validate.site.history import balancing_moves, whole_history
from nexus_validate.site.names import file_name
from nexus_validate.site.printing import number
from nexus_validate.site.records import SHOWN_LEVELS, Account, Cell, Words
from nexus_validate.standards.detection import standard_of
from nexus_validate.standards.entries import entries_of
from nexus_validate.standards.standard import Entry, Standard

KIND_NAMES = {
    "sam": "Social accounting matrix",
    "io": "Input-output table",
    "sources": "Sources and block rules",
    "series": "Annual series",
}
_WORDS = {
    "sam": ("Payer", "Receiver", "payments", "receipts", "Macro SAM"),
    "io": ("Purchaser", "Supplier", "inputs", "sales", "Whole table"),
}
# Above this many cells, a table's pages and data are written to take little room.
_LARGE = 50_000
# Of a large table, a source or an entry lists this many cells. The accounts' pages list them all.
_MOST_LISTED = 5_000


@dataclass(frozen=True, eq=False)
class Edition:
    """A table under its standard, its check's report, and the `name` of its folder on the site."""

    sam: SAM
    report: Report
    name: str
    draft: bool = False
    # The folder's address on the web, ending in a slash, if the publisher gave the site's.
    url: str | None = None

    @cached_property
    def folder(self) -> str:
        """Its folder on the site."""
        return file_name(self.name)

    @property
    def title(self) -> str:
        """Its title, or else its name."""
        return self.sam.metadata.title or self.name

    @property
    def has_cells(self) -> bool:
        """Whether it is a table of accounts, and not only sources or series."""
        return self.sam.metadata.kind in _WORDS

    @property
    def has_flows(self) -> bool:
        """Whether its cells are amounts, which add up along a row."""
        return self.has_cells and self.sam.metadata.form == "flows"

    @property
    def is_large(self) -> bool:
        """Whether it has so many cells that its site must be kept small."""
        return len(self.sam.values) > _LARGE

    def listed(self, count: int) -> int:
        """Return how many of the cells of a source or an entry its pages list."""
        return min(count, _MOST_LISTED) if self.is_large else count

    @property
    def words(self) -> Words:
        """The words that suit its kind."""
        return Words(*_WORDS.get(self.sam.metadata.kind, _WORDS["sam"]))

    @cached_property
    def unit(self) -> str:
        """Its currency and unit, as `KES billion`, or nothing if they are not stated."""
        currency, unit = self.sam.metadata.currency or "", self.sam.metadata.unit or ""
        if currency.islower() and unit in ("thousands", "millions", "billions") and self.has_flows:
            return f"{unit} of {currency}"
        return unit if currency in unit or not self.has_flows else f"{currency} {unit}".strip()

    @cached_property
    def decimals(self) -> int:
        """The decimals with which its cells are printed."""
        return suited_decimals(self.sam.values)

    def number(self, value: float) -> str:
        """Print a value with the table's decimals."""
        return number(value, self.decimals)

    @cached_property
    def standard(self) -> Standard | None:
        """The standard that it follows. Sources or series need not name one."""
        return standard_of(self.sam) if self.has_cells or self.sam.metadata.standard else None

    @cached_property
    def entries(self) -> dict[int, Entry]:
        """The standard's entries, by number."""
        entries = self.standard.entries if self.standard and self.has_cells else ()
        return {entry.number: entry for entry in entries}

    @cached_property
    def groups(self) -> Groups:
        """Its accounts, grouped by kind."""
        return groups_of(self.sam)

    @cached_property
    def accounts(self) -> list[Account]:
        """Its accounts in order."""
        table, accounts = self.sam.accounts.assign(group=self.groups.of), []
        table["twin"] = table["label"].str.strip().str.casefold().duplicated(keep=False)
        for code, given, kind, group, twin in table[
            ["label", "kind", "group", "twin"]
        ].itertuples():
            label = "" if given == code else given
            short = short_label(label, self.groups.labels[group])
            names = file_name(code), quote(code, "")
            accounts.append(Account(code, label, short, kind, *names, bool(twin and label)))
        return accounts

    @cached_property
    def by_code(self) -> dict[str, Account]:
        """Its accounts, by code."""
        return {account.code: account for account in self.accounts}

    @cached_property
    def totals(self) -> pd.DataFrame:
        """Each account's `receipts` and `payments`, without a printed subtotal counted twice."""
        rows, columns = self.sam.positions
        counted, count = ~self.sam.select("@subtotal", required=False), len(self.sam.codes)
        return pd.DataFrame(
            {
                "receipts": np.bincount(rows, self.sam.values * counted[columns], count),
                "payments": np.bincount(columns, self.sam.values * counted[rows], count),
            },
            dtype=float,
        )

    @cached_property
    def tracer(self) -> Tracer:
        """Its lineage, applied to its cells."""
        return Tracer(self.sam)

    @cached_property
    def history(self) -> pd.DataFrame:
        """Every change to every cell."""
        return whole_history(self.tracer)

    @cached_property
    def coverage(self) -> dict[str, dict[str, float]]:
        """Each level's share of the cells and of their value."""
        return coverage(self.sam, self.tracer.provenance)

    @cached_property
    def cautions(self) -> dict[int, list[str]]:
        """What a reader should know of a cell, by its position."""
        return cell_cautions(self.sam, self.report)

    @cached_property
    def doubtful_rates(self) -> int:
        """How many of its tax rates, margins and trade shares rounding leaves in doubt."""
        return int((~rates(self.sam)["trusted"]).sum()) if has_macro(self.sam) else 0

    @cached_property
    def sources(self) -> list[Source]:
        """Its sources, and after them any id that a rule names and the list lacks."""
        listed = {source.id: source for source in self.sam.lineage.sources}
        for name in self.sam.lineage.attributions["source"].unique():
            listed.setdefault(name, Source(id=name, title=f"{name} (not among the sources)"))
        return list(listed.values())

    @cached_property
    def source_files(self) -> list[str]:
        """The file name of each source."""
        return [file_name(source.id) for source in self.sources]

    def source_numbers(self, ids: pd.Series[str]) -> NDArray[np.int64]:
        """Return the position of each id among `sources`, or -1."""
        known = pd.Index([source.id for source in self.sources], dtype=object)
        return np.asarray(known.get_indexer(pd.Index(ids, dtype=object)), dtype=np.int64)

    def age(self, source: Source) -> int | None:
        """Return how many years older than the table a source is, if both are dated."""
        year = self.sam.metadata.year
        return None if year is None or source.year is None else year - source.year

    @cached_property
    def citations(self) -> pd.DataFrame:
        """Each `cell` with each `source` that it rests on, by a block rule or by a correction."""
        links, history = self.tracer.provenance.links, self.tracer.history
        of_rule = self.source_numbers(self.sam.lineage.attributions["source"])
        pairs = pd.DataFrame(
            {
                "cell": np.append(links["cell"], history["cell"].to_numpy(dtype=int)),
                "source": np.append(of_rule[links["rule"]], self.source_numbers(history["source"])),
            }
        )
        cited = pairs[pairs["source"] >= 0].drop_duplicates()
        return cited.sort_values("cell", kind="stable", ignore_index=True)

    @cached_property
    def cells(self) -> pd.DataFrame:
        """The cells of `sam.table`, as numbers.

        `row`, `column` and `level` are positions. `age` is that of the oldest dated source, and
        `moved` is what balancing added. `first` and `last` bound the cell's lines in `citations`.
        """
        sam, count = self.sam, len(self.sam.values)
        cited = self.citations
        ages = np.array([self.age(source) for source in self.sources], dtype=float)
        age = np.full(count, np.nan)
        np.fmax.at(age, cited["cell"].to_numpy(), ages[cited["source"]])
        bounds = np.searchsorted(cited["cell"], np.arange(count + 1))
        return pd.DataFrame(
            {
                "row": sam.positions[0],
                "column": sam.positions[1],
                "value": sam.values,
                "level": self.tracer.provenance.levels.codes,
                "entry": entries_of(sam)["entry"].to_numpy() if self.entries else 0,
                "age": age,
                "moved": balancing_moves(sam),
                "first": bounds[:-1],
                "last": bounds[1:],
            }
        )

    @cached_property
    def filled(self) -> pd.DataFrame:
        """The non-zero lines of `cells`, largest first."""
        filled = self.cells[self.cells["value"] != 0]
        return filled.sort_values("value", key=abs, ascending=False, kind="stable")

    def lines(self, at: NDArray[np.int64]) -> list[Cell]:
        """Return the cells at some positions, for one page."""
        accounts, cited, cautions = self.accounts, self._cited, self.cautions
        columns = (column[at].tolist() for column in self._columns)
        return [
            Cell(
                accounts[row],
                accounts[column],
                value,
                SHOWN_LEVELS[level],
                entry,
                cited[first:last],
                cautions.get(position, []),
            )
            for position, row, column, value, level, entry, first, last in zip(
                at.tolist(), *columns, strict=True
            )
        ]

    @cached_property
    def _columns(self) -> list[NDArray[np.generic]]:
        names = ("row", "column", "value", "level", "entry", "first", "last")
        return [self.cells[name].to_numpy() for name in names]

    @cached_property
    def _cited(self) -> list[int]:
        return list(self.citations["source"].tolist())


def positions_by(keys: pd.Series[int]) -> dict[int, NDArray[np.int64]]:
    """Return, for each key, the index labels at which it stands, in order."""
    labels = keys.index.to_numpy(dtype=np.int64)
    order = np.argsort(keys.to_numpy(), kind="stable")
    found, starts = np.unique(keys.to_numpy()[order], return_index=True)
    return dict(zip(found.tolist(), np.split(labels[order], starts[1:]), strict=False))
