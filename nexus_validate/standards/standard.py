"""A standard: the accounts that a table may have, and the entries that may hold flows."""

from __future__ import annotations

import fnmatch
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from nexus_validate.model.accounts import kinds_under
from nexus_validate.model.lineage import Source

Negative = Literal["normal", "warning", "error"]

# From the mildest to the gravest.
NEGATIVES = ("normal", "warning", "error")

Texts = tuple[str, ...]
_SIDES = np.array(["both", "rows", "columns"], dtype=object)
_FLAGS = ("known", "listed")


@dataclass(frozen=True, kw_only=True)
class Account:
    """A listed account.

    `use` is `required`, `optional`, or `accepted` for a code that is allowed but not suggested.
    `sector` pairs an activity with its commodity, and `group` is the sector's part of the economy,
    such as `crops`. `merges` holds the codes of finer standards that go into this one.
    """

    code: str
    label: str
    kind: str
    use: str = "optional"
    sector: str = ""
    group: str = ""
    merges: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Pattern:
    """Gives a kind to the accounts that are not listed, by globs on their codes or labels.

    `side` narrows it to accounts that stand only in the `rows`, only in the `columns`, or on
    `both` sides. Unless it is `known`, a code that it matches is still reported as unknown.
    """

    codes: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()
    side: str | None = None
    kind: str = "other"
    known: bool = True

    def matches(self, code: str, label: str, side: str) -> bool:
        """Whether an account fits, in any letter case."""
        if self.side not in (None, side):
            return False
        codes, labels = self._expressions
        return bool(codes.match(code) or labels.match(label or code))

    @cached_property
    def _expressions(self) -> list[re.Pattern[str]]:
        return [
            re.compile("|".join(map(fnmatch.translate, globs)) or "(?!)", re.IGNORECASE)
            for globs in (self.codes, self.labels)
        ]


@dataclass(frozen=True, kw_only=True)
class Block:
    """A part of an entry that may hold flows. `rows` and `columns` are selectors.

    `sources` gives the ids of the default sources for each role, which is empty for the whole
    value. `codes` gives the lines of each classification (`gfsm`, `bpm6`) that feed it.
    """

    rows: str
    columns: str
    negative: Negative = "normal"
    sources: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    codes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Entry:
    """A numbered cell of the macro SAM. `rows` and `columns` select the whole of it."""

    number: int
    name: str
    rows: str
    columns: str
    blocks: tuple[Block, ...]
    method: str = ""
    codes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @property
    def selectors(self) -> tuple[str, ...]:
        """The selectors of its rows and columns, and of those of its blocks."""
        return (self.rows, self.columns, *(s for b in self.blocks for s in (b.rows, b.columns)))

    @property
    def sources(self) -> tuple[str, ...]:
        """The ids of its default sources."""
        ids = (one for block in self.blocks for ids in block.sources.values() for one in ids)
        return tuple(dict.fromkeys(ids))


class Choice(NamedTuple):
    """A place where a publication and the real files disagree, and what the standard does."""

    place: str
    problem: str
    choice: str


class Detection(NamedTuple):
    """When a standard is tried, and the share of a table's codes that it must list."""

    rank: int
    listed: float = 0.0


_Class = tuple[str, str, bool, bool, str, str, str]
_COLUMNS = ("kind", "label", "known", "listed", "national", "sector", "group")


@dataclass(frozen=True, kw_only=True, eq=False)
class Standard:
    """A standard, with all that it inherits. `folder` is set only for a user's own.

    `required` holds codes and `@kinds`. `prefixes` gives the letter that each kind puts before a
    sector. With `variants`, a listed code may carry suffixes for gender or region.
    """

    name: str
    title: str
    description: str = ""
    citation: str | None = None
    kind: Literal["sam", "io"] = "sam"
    folder: Path | None = None
    accounts: tuple[Account, ...] = field(default=(), repr=False)
    patterns: tuple[Pattern, ...] = field(default=(), repr=False)
    prefixes: Mapping[str, str] = field(default_factory=dict, repr=False)
    variants: bool = False
    suffixes: Mapping[str, str] = field(default_factory=dict, repr=False)
    required: tuple[str, ...] = field(default=(), repr=False)
    entries: tuple[Entry, ...] = field(default=(), repr=False)
    sources: tuple[Source, ...] = field(default=(), repr=False)
    classifications: Mapping[str, str] = field(default_factory=dict, repr=False)
    choices: tuple[Choice, ...] = field(default=(), repr=False)
    detect: Detection | None = None

    @property
    def reference(self) -> str:
        """What a table's metadata calls it: its name, or the folder of a user's own."""
        return str(self.folder) if self.folder else self.name

    @property
    def suggested(self) -> tuple[str, ...]:
        """The codes of a full table, in order: those to offer as near matches, or to start from."""
        return tuple(account.code for account in self.accounts if account.use != "accepted")

    def entry(self, number: int) -> Entry:
        """Return the entry with this number."""
        return {entry.number: entry for entry in self.entries}[number]

    def classify(self, codes: Iterable[str] | pd.DataFrame) -> pd.DataFrame:
        """Say what each code is, in any letter case. A table of accounts lends labels and sides.

        The result is indexed by code. It has the `kind` (`other` if nothing is known), the `label`
        (empty unless listed), whether the standard accepts the code (`known`), whether it or the
        code that it is a variant of is `listed`, and that `national` code. `sector` is the stem
        that pairs `amaiz-r1` with `cmaiz`, and `group` its part of the economy; each may be empty.
        """
        if isinstance(codes, pd.DataFrame):
            index, labels = codes.index, tuple(codes["label"].tolist())
            in_rows, in_columns = (
                codes["in_rows"].to_numpy(bool),
                codes["in_columns"].to_numpy(bool),
            )
            sides = tuple(_SIDES[(in_rows != in_columns) * (1 + in_columns)].tolist())
        else:
            index = pd.Index(list(codes), dtype="str", name="code")
            labels, sides = ("",) * len(index), ("both",) * len(index)
        return self._remembered(tuple(index.tolist()), labels, sides).set_axis(index)

    def missing(self, accounts: Iterable[str] | pd.DataFrame) -> list[str]:
        """Return the required codes and `@kinds` that no account, nor any variant, stands for."""
        found = self.classify(accounts)
        kinds = set(found["kind"].tolist())
        if isinstance(accounts, pd.DataFrame):
            kinds |= set(accounts["kind"].tolist())
        present = set(map(str.casefold, set(found["national"].tolist())))
        return [
            term
            for term in self.required
            if term.casefold() not in present
            and not (term.startswith("@") and kinds.intersection(kinds_under(term[1:])))
        ]

    @cached_property
    def _listed(self) -> dict[str, Account]:
        return {account.code.casefold(): account for account in self.accounts}

    @cached_property
    def _remembered(self) -> Callable[..., pd.DataFrame]:
        # A check asks about the same accounts many times.
        return lru_cache(maxsize=8)(self._table)

    def _table(self, codes: Texts, labels: Texts, sides: Texts) -> pd.DataFrame:
        found = list(map(self._classify, codes, labels, sides))
        columns = zip(*found, strict=True) if found else [()] * len(_COLUMNS)
        return pd.DataFrame(
            {
                name: np.array(values, bool) if name in _FLAGS else pd.array(values, dtype="str")
                for name, values in zip(_COLUMNS, columns, strict=True)
            },
            copy=False,
        )

    @cached_property
    def _variant(self) -> Callable[[str], str]:
        """What the end of a code, such as `-r-1`, adds to its label."""

        @lru_cache(maxsize=10_000)
        def words(ending: str) -> str:
            parts = [self.suffixes.get(part.casefold(), part) for part in ending.split("-")[1:]]
            return f" ({', '.join(parts)})" if parts else ""

        return words

    def _classify(self, code: str, label: str, side: str) -> _Class:
        stem = code
        while stem:
            if account := self._listed.get(stem.casefold()):
                named = account.label and account.label + self._variant(code[len(stem) :])
                return account.kind, named, True, True, stem, account.sector, account.group
            stem = stem.rpartition("-")[0] if self.variants else ""
        national = (code.partition("-")[0] if self.variants else "") or code
        for pattern in self.patterns:
            if pattern.matches(code, label, side):
                prefix = self.prefixes.get(pattern.kind)
                sector = national.casefold().removeprefix(prefix) if prefix else ""
                return pattern.kind, "", pattern.known, False, national, sector, ""
        return "other", "", False, False, code, "", ""
