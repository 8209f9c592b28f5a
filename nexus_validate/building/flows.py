"""A SAM in the making: cells that are sums of terms, and the moves that keep it balanced."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import product

from nexus_validate.building.formulas import DUST, ONE, ZERO, Ledger, Term, total
from nexus_validate.model.accounts import kinds_under

Cell = tuple[str, str]
# Python's parser nests a sum, so a longer one is written in bracketed runs.
_RUN = 200


def summed(terms: Iterable[Term]) -> Term:
    """Add up any number of terms."""
    parts = list(terms)
    if len(parts) <= _RUN:
        return total(parts)
    runs = (total(parts[start : start + _RUN]) for start in range(0, len(parts), _RUN))
    return summed(replace(run, formula=f"({run.formula})") for run in runs)


class Flows:
    """Accounts with their kinds and labels, and what each pays the others."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self._assumed: tuple[str, str, str] | None = None
        self.kinds: dict[str, str] = {}
        self.labels: dict[str, str] = {}
        self._rows: dict[str, dict[str, list[Term]]] = {}
        self._columns: dict[str, dict[str, list[Term]]] = {}

    def account(self, code: str, kind: str, label: str) -> str:
        """Open an account, unless it is there, and return its code."""
        if code not in self.kinds:
            self.kinds[code], self.labels[code] = kind, label
            self._rows[code], self._columns[code] = {}, {}
        return code

    def of_kind(self, *kinds: str) -> list[str]:
        """Return the accounts of some kinds, or of narrower ones."""
        wanted = {narrow for kind in kinds for narrow in kinds_under(kind)}
        return [code for code, kind in self.kinds.items() if kind in wanted]

    def add(self, row: str, column: str, term: Term) -> None:
        """Add to what `column` pays `row`."""
        if term.value != 0:
            term = self.ledger.assuming(term, *self._assumed) if self._assumed else term
            self._columns[column][row] = self._rows[row].setdefault(column, [])
            self._columns[column][row].append(term)

    @contextmanager
    def assuming(self, name: str, title: str, note: str) -> Iterator[None]:
        """Have whatever is added meanwhile rest on an assumption."""
        self._assumed = name, title, note
        yield
        self._assumed = None

    def take(self, row: str, column: str) -> Term:
        """Empty a cell, and return what it held, as one figure."""
        self._columns[column].pop(row, None)
        term = _net(self._rows[row].pop(column, []))
        return self.ledger.named(f"cell:{row}:{column}", self._wording(row, column), term)

    def receipts(self, code: str) -> dict[str, float]:
        """Return what an account receives, by payer."""
        return {
            other: _value(parts) for other, parts in self._rows[code].items() if not _cancel(parts)
        }

    def payments(self, code: str) -> dict[str, float]:
        """Return what an account pays, by receiver."""
        return {
            other: _value(parts)
            for other, parts in self._columns[code].items()
            if not _cancel(parts)
        }

    def cells(self) -> dict[Cell, Term]:
        """Return every cell that is not zero."""
        return {
            (row, column): term
            for row, line in self._rows.items()
            for column, parts in line.items()
            if (term := _net(parts)) is not ZERO
        }

    def surplus(self, code: str) -> Term:
        """Return an account's receipts less its payments."""
        sides = [
            [part for parts in side[code].values() for part in parts]
            for side in (self._rows, self._columns)
        ]
        gross = sum(abs(part.value) for side in sides for part in side)
        if abs(_value(sides[0]) - _value(sides[1])) <= DUST * gross / 10:
            return ZERO
        receipts, payments = (
            self.ledger.named(f"{word}:{code}", f"{self.labels[code]}: {word}", summed(side))
            for word, side in zip(("receipts", "payments"), sides, strict=True)
        )
        return receipts - payments

    def pay_rest(self, code: str, receiver: str) -> None:
        """Balance an account by a payment."""
        self.add(receiver, code, self.surplus(code))

    def receive_rest(self, code: str, payer: str) -> None:
        """Balance an account by a receipt."""
        if (surplus := self.surplus(code)) is not ZERO:
            self.add(code, payer, ZERO - surplus)

    def into(self, other: Flows, targets: Mapping[str, Mapping[str, Term]]) -> Flows:
        """Move the cells to other accounts. `targets` gives each account's share to each."""
        for (row, column), term in self.cells().items():
            whole = self.ledger.named(f"cell:{row}:{column}", self._wording(row, column), term)
            for (down, one), (across, two) in product(
                targets[row].items(), targets[column].items()
            ):
                other.add(down, across, _part(_part(whole, one), two))
        return other

    def _wording(self, row: str, column: str) -> str:
        return f"Paid by {self.labels[column]} to {self.labels[row]}"


def _part(term: Term, share: Term) -> Term:
    if share.formula == ONE.formula:
        return term if share is ONE else replace(term, cites=term.cites | share.cites)
    return term * share


def _value(parts: Iterable[Term]) -> float:
    return math.fsum(part.value for part in parts)


def _net(parts: list[Term]) -> Term:
    if len(parts) == 1:
        return parts[0]
    return ZERO if _cancel(parts) else summed(parts)


def _cancel(parts: list[Term]) -> bool:
    return abs(_value(parts)) <= DUST * max((abs(part.value) for part in parts), default=0)
