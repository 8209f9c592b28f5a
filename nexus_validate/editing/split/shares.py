"""The table that `split` takes: which accounts become which, and by what shares."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.building.formulas import ZERO, Ledger, Term, total
from nexus_validate.building.problems import Problems, Spot
from nexus_validate.building.recipe.shares import WHOLES, adds_up
from nexus_validate.building.recipe.tables import Line, table_lines, unread_columns
from nexus_validate.formats.side_tables import read_side_table
from nexus_validate.model.accounts import code_text
from nexus_validate.model.errors import InputError, NexusWarning, listing
from nexus_validate.model.lineage import Source
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import select
from nexus_validate.model.sources import Citations, as_synthetic, source_id
from nexus_validate.model.wording import amount

SIDES = ("receipts", "payments")
_REQUIRED = ("account", "into", "share")
_OPTIONAL = ("label", "side", "with", "measure", "source", "place")
_MEASURES = (*WHOLES, "amount")


@dataclass
class ShareSet:
    """Lines that divide the same accounts, on the same side, in their dealings `with` the same."""

    lines: list[Line]
    parents: list[str]
    side: str
    counterparts: NDArray[np.bool_] = field(default_factory=lambda: np.zeros(0, dtype=bool))
    fractions: list[Term] = field(default_factory=list)

    @property
    def breadth(self) -> tuple[int, bool, int]:
        """The narrowest set wins: by its counterparts, then its side, then its accounts."""
        return int(self.counterparts.sum()), not self.side, len(self.parents)

    def of(self, parent: str) -> dict[str, Term]:
        """Return the fraction of each account that a parent is split into."""
        pairs = zip(self.lines, self.fractions, strict=True)
        return {line["into"].replace("*", parent): fraction for line, fraction in pairs}


class SplitShares:
    """A checked table of shares. `accounts` holds the new accounts, each with its `parent`."""

    def __init__(self, sam: SAM, shares: str | Path | pd.DataFrame) -> None:
        self._sam, self.problems, self.ledger = sam, Problems(), Ledger()
        self.file = "the shares" if isinstance(shares, pd.DataFrame) else Path(shares).name
        self.prefix = f"split{len(sam.lineage.steps)}"
        self.sources: dict[str, Source] = {}
        self._citations = Citations(sam.lineage.sources, synthetic=sam.metadata.synthetic)
        frame = _frame(shares)
        given = shares.astype(object).fillna("") if isinstance(shares, pd.DataFrame) else frame
        for text in unread_columns(given, self.file, (*_REQUIRED, *_OPTIONAL)):
            warnings.warn(text, NexusWarning, stacklevel=3)
        self.sets = self._sets(table_lines(frame, self.file))
        self.accounts = self._accounts()
        for number, one in enumerate(self.sets, 1):
            self._find_counterparts(one)
            self._weigh(one, f"{self.prefix}:{number}")
        self.raise_any()

    def raise_any(self) -> None:
        """Raise one error that lists every fault found so far."""
        self.problems.raise_any("The table of shares")

    def _sets(self, lines: list[Line]) -> list[ShareSet]:
        sets: dict[tuple[str, str, str], ShareSet] = {}
        counted = [one.name for one in self._sam.satellites if one.measure == "quantity"]
        sides = ("", *SIDES, *counted)
        if not lines:
            self.problems.add(Spot(self.file), "It has no lines.")
        for line in lines:
            side = line["side"] if line["side"] in counted else line["side"].casefold()
            faults = {
                "The line has no share.": line.blank,
                "A share cannot be negative.": line.value < 0,
                "The line names no account to split into.": not line["into"],
                f"The side is '{side}', and must be {' or '.join(sides[1:])}.": side not in sides,
                f"A line for {side} cannot have `with`.": side in counted and bool(line["with"]),
            }
            for message in (message for message, wrong in faults.items() if wrong):
                self.problems.add(line.spot, message)
            key = (line["account"], side, line["with"])
            try:
                if key not in sets:
                    sets[key] = ShareSet([], list(self._sam.codes[self._sam.select(key[0])]), side)
                sets[key].lines.append(line)
            except InputError as error:
                self.problems.add(line.spot, str(error))
        return list(sets.values())

    def _accounts(self) -> pd.DataFrame:
        old = self._sam.accounts
        split = {parent for one in self.sets for parent in one.parents}
        owner = {code: code for code in old.index if code not in split}
        labels: dict[str, str] = {}
        for one in self.sets:
            for line, parent in ((n, p) for n in one.lines for p in one.parents if n["into"]):
                code = line["into"].replace("*", parent)
                if owner.setdefault(code, parent) != parent or (code in split and code != parent):
                    self.problems.add(
                        line.spot,
                        f"{parent} cannot go into {code}, as that code is taken. In a new code, "
                        "* stands for the old one, as in *-f.",
                    )
                    break
                if line["label"]:
                    labels[code] = line["label"].replace("*", old["label"][parent] or parent)
        parents = pd.Series(owner, dtype="str")
        for one in self.sets:
            if alone := [p for p in one.parents if (parents == p).sum() == 1]:
                message = f"{listing(alone)} must go into at least two accounts."
                self.problems.add(one.lines[0].spot, message)
        parents = parents.iloc[np.argsort(old.index.get_indexer(pd.Index(parents)), kind="stable")]
        new = old.loc[parents].set_axis(parents.index.rename("code")).assign(parent=parents)
        fresh = pd.Series(labels, dtype="str").reindex(new.index).fillna("")
        return new.assign(label=fresh.where(parents.isin(split), new["label"]))

    def _find_counterparts(self, one: ShareSet) -> None:
        """`with` may name old accounts or new ones. An old one stands for all its parts."""
        first, new = one.lines[0], self.accounts
        one.counterparts = np.ones(len(new), dtype=bool)
        if first["with"]:
            old = self._sam.accounts
            both = pd.concat([new[list(old.columns)], old[~old.index.isin(new.index)]])
            try:
                named = both.index[select(both, first["with"])]
            except InputError as error:
                self.problems.add(first.spot, str(error))
                return
            gone = named.difference(new.index)
            one.counterparts = new.index.isin(named) | new["parent"].isin(gone).to_numpy()

    def _weigh(self, one: ShareSet, name: str) -> None:
        first, values = one.lines[0], [line.value for line in one.lines]
        measures = {line["measure"].casefold() or "share" for line in one.lines}
        subject = " ".join(
            filter(None, [first["account"], one.side, first["with"] and f"with {first['with']}"])
        )
        whole = WHOLES.get(min(measures))
        intos = pd.Index([line["into"] for line in one.lines])
        lines = f"line{'s' * (len(values) > 1)} {listing(line.spot.line for line in one.lines)}"
        if len(measures) > 1 or not measures <= set(_MEASURES):
            fault = f"need one measure among {listing(_MEASURES)}"
        elif intos.has_duplicates:
            fault = f"name {intos[intos.duplicated()][0]} twice"
        elif (whole and not adds_up(values, whole)) or sum(values) == 0:
            fault = f"add up to {amount(sum(values))}" + (f", not {whole:g}" if whole else "")
        else:
            terms = [self._figure(line, name, subject) for line in one.lines]
            summed = total(term for term in terms if term is not ZERO)
            summed = self.ledger.named(f"{name}:sum", f"Sum of the shares of {subject}", summed)
            exact = abs(summed.value - 1) < 1e-15
            one.fractions = terms if exact else [term / summed for term in terms]
            return
        self.problems.add(first.spot, f"The shares of {subject} (on {lines}) {fault}.")

    def _figure(self, line: Line, name: str, subject: str) -> Term:
        if line.value == 0:
            return ZERO
        return self.ledger.given(
            f"{name}:{line['into']}",
            f"Share of {line['into']} in {subject}",
            line.value,
            source=self._source(line["source"]),
            place=line["place"],
            address=str(line.spot),
        )

    def _source(self, text: str) -> str:
        """A source is the id or title of one in the lineage, or else the title of a new one."""
        if text not in self.sources:
            source = Source(id=source_id(text), title=text)
            if not text:
                title = f"Shares with no source, from {self.file}"
                source = Source(id="assumed-shares", title=title, kind="assumption")
            source = as_synthetic(source) if self._sam.metadata.synthetic else source
            self.sources[text] = self._citations.find(text) or self._citations.add(source)
        return self.sources[text].id


def _frame(shares: str | Path | pd.DataFrame) -> pd.DataFrame:
    if not isinstance(shares, pd.DataFrame):
        return read_side_table(
            shares, required=_REQUIRED, optional=_OPTIONAL, numbers=["share"], name_unknown=False
        )
    if lacking := [name for name in _REQUIRED if name not in shares]:
        raise InputError(f"The shares lack the column {listing(lacking)}.")
    texts = shares.reindex(columns=[*_REQUIRED[:2], *_OPTIONAL]).astype(object).map(code_text)
    values = pd.to_numeric(shares["share"], errors="coerce").astype(float)
    return texts.assign(share=values.where(np.isfinite(values)), line=np.arange(len(shares)) + 1)
