"""The second step in spreading a macro cell: each account's total, over the other side."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import TypeVar

from nexus_validate.building.detail.spread_so_far import SpreadSoFar
from nexus_validate.building.formulas import MISSING, ONE, Term, total
from nexus_validate.building.macro_accounts import Cell, cell_text
from nexus_validate.building.recipe.accounts import Scope
from nexus_validate.building.recipe.divide_total import Divider, ScopedShare, Weights
from nexus_validate.building.recipe.proxies import capital_of, in_region_of
from nexus_validate.building.recipe.shares import WHOLES, adds_up
from nexus_validate.building.recipe.table_figures import INTERMEDIATES, OUTPUT
from nexus_validate.model.errors import listing


@dataclass(frozen=True)
class _Set:
    """The lines that have the same code on the first side."""

    scope: Scope
    parts: list[ScopedShare]


_Scoped = TypeVar("_Scoped", ScopedShare, _Set)


def narrowest(candidates: Sequence[_Scoped]) -> list[_Scoped]:
    """Return those that have no other inside them."""
    return [c for c in candidates if not any(other.scope.inside(c.scope) for other in candidates)]


class SecondSide:
    """Divides each account's total by the narrowest set of lines that covers the account."""

    def __init__(self, detail: SpreadSoFar, cell: Cell) -> None:
        self._detail, self._cell, self._side = detail, cell, detail.first(cell)
        self._inputs, self._chart = detail.inputs, detail.chart
        self._others = self._chart.members[cell[1 - self._side]]
        sets: dict[Scope, _Set] = {}
        for line in detail.shares.get(cell, []):
            first, other = line.scopes[self._side], line.scopes[1 - self._side]
            if len(other.accounts) == len(self._others):
                continue
            if line.measure == "rate":
                self._inputs.problems.add(
                    line.spot,
                    f"A rate is for all of {other.macro}: write {other.macro} for {other.text}, "
                    "or give a share.",
                )
            part = ScopedShare(other, line.term, line.measure, line.spot)
            sets.setdefault(first, _Set(first, [])).parts.append(part)
        self._sets = list(sets.values())
        parts = [part for one in self._sets for part in one.parts]
        measures = {part.measure for part in parts}
        whole = WHOLES.get(parts[0].measure) if len(measures) == 1 else None
        self._amounts = measures == {"amount"}
        # Shares are of the whole macro cell, or of each account's total: their sum tells which.
        self._joint = len(sets) > 1 and whole is not None
        self._joint = self._joint and adds_up([part.term.value for part in parts], whole or 1)
        self._turned = not self._joint and self._refuse_turned()

    def _refuse_turned(self) -> bool:
        """Surveys give each household's budget shares, which add up along the other side."""
        every = len(self._chart.members[self._cell[self._side]])
        sets = [one for one in self._sets if len(one.scope.accounts) < every]
        parts = [part for one in sets for part in one.parts]
        measures = {part.measure for part in parts}
        whole = WHOLES.get(min(measures)) if len(sets) > 1 and len(measures) == 1 else None
        across: dict[Scope, list[float]] = {}
        for part in parts:
            across.setdefault(part.scope, []).append(part.term.value)
        along = ([part.term.value for part in one.parts] for one in sets)
        if whole is None or all(adds_up(values, whole) for values in along):
            return False
        if not all(adds_up(values, whole) for values in across.values()):
            return False
        cell, other = self._cell, self._cell[1 - self._side]
        self._inputs.problems.add(
            parts[0].spot,
            f"The shares of {cell_text(cell)} add up for each account of {other}, not of "
            f"{cell[self._side]}. Give amounts instead, or spread it over {other} first: under "
            f'[[spread]], cell = ["{cell[0]}", "{cell[1]}"] and '
            f'first = "{("columns", "rows")[self._side]}".',
        )
        return True

    def sums(self) -> Weights | None:
        """Return each account's sum, if the lines can be compared across the first side."""
        scopes = [one.scope for one in self._sets]
        single = all(len(scope.accounts) == 1 for scope in scopes)
        if not (single and (self._amounts or self._joint)):
            return None
        found: dict[str, list[Term]] = {}
        for one in self._sets:
            parts = one.parts
            widest = [p for p in parts if not any(p.scope.inside(q.scope) for q in parts)]
            (code,) = one.scope.accounts
            found.setdefault(code, []).extend(p.term for p in widest if p.term.value != 0)
        named = self._inputs.ledger.named
        return {
            code: named(
                f"sum:{self._name(code)}",
                f"Sum of what spreads {self._subject(code)}",
                total(terms),
            )
            for code, terms in found.items()
        }

    def fractions(self, accounts: Iterable[str]) -> dict[str, dict[str, Term]]:
        """Return, for each account, the fraction of its total that each counterpart has."""
        found = {code: self._fractions(code) for code in accounts}
        totals = self._detail.totals(self._cell)
        lacking = [code for code, fractions in found.items() if fractions is None]
        # A residual that rests on a missing figure may yet prove to be nothing.
        certain = [code for code in lacking if not totals[code].missing]
        if (certain or (lacking and not self._sets)) and self._cell not in self._detail.spoilt:
            named = certain or lacking
            example = (self._others[0], named[0]) if self._side else (named[0], self._others[0])
            self._inputs.problems.add(
                self._inputs.spot("shares"),
                f"Nothing divides {cell_text(self._cell)} among {self._cell[1 - self._side]} for "
                f"{listing(named, 5)}. Give lines such as ({', '.join(example)}).",
            )
        return {code: one or dict.fromkeys(self._others, MISSING) for code, one in found.items()}

    def _name(self, text: str) -> str:
        return f"{':'.join(self._cell)}:{text}"

    def _subject(self, text: str) -> str:
        return f"{cell_text(self._cell)} for {text}"

    def _fractions(self, account: str) -> dict[str, Term] | None:
        sets = narrowest([one for one in self._sets if account in one.scope.accounts])
        text = sets[0].scope.text if len(sets) == 1 else account
        divider = Divider(
            self._inputs,
            self._chart,
            self._name(text),
            self._subject(text),
            lambda: self._weights(account),
            checked=not (self._joint or self._turned or self._cell in self._detail.spoilt),
        )
        if sets:
            self._detail.used(self._cell, "shares")
            return divider.by_lines(sets[0].parts if len(sets) == 1 else self._added(sets, account))
        weights = self._weights(account)
        return divider.by_weights(weights, self._inputs.spot("shares")) if weights else None

    def _added(self, sets: list[_Set], account: str) -> list[ScopedShare]:
        """Add the amounts of codes that go into one account, as ISIC 16 to 18 do."""
        parts = [part for one in sets for part in one.parts]
        apart = all(a.scope.apart(b.scope) for a, b in combinations(sets, 2))
        if not apart or any(part.measure != "amount" for part in parts):
            self._inputs.problems.add(
                sets[1].parts[0].spot,
                f"Both {listing(one.scope.text for one in sets)} divide {self._subject(account)}. "
                f"Give {account} lines of its own.",
            )
            return sets[0].parts
        merged: dict[Scope, ScopedShare] = {}
        for part in parts:
            earlier = merged.get(part.scope)
            merged[part.scope] = replace(part, term=earlier.term + part.term) if earlier else part
        return list(merged.values())

    def _marketed(self, activity: str, made: Weights) -> Weights:
        """What households keep of an activity's output is its own product."""
        home = self._detail.flow(("act", "hhd"), activity)
        own = self._chart.of_sector("com", self._chart.sector[activity])
        if not (home.value > 0 and own and own[0] in made):
            return made
        output = self._detail.flow(OUTPUT, activity) + home
        sold = made[own[0]] - home * total(made.values()) / output
        return {**made, own[0]: sold} if sold.value > 0 else made

    def _weights(self, account: str) -> Weights | None:
        detail, cell = self._detail, self._cell
        if cell in detail.proxies:
            detail.used(cell, "proxy")
            return detail.by_proxy(cell, 1 - self._side, detail.proxies[cell])
        if cell == INTERMEDIATES and self._side == 1:
            return detail.table.uses(account)
        if cell == OUTPUT and self._side == 0 and (made := detail.table.makes(account)):
            detail.used(cell, "base table")
            return self._marketed(account, made)
        only = []
        if cell == OUTPUT:
            only = self._chart.of_sector(cell[1 - self._side], self._chart.sector[account])
        elif cell == ("fcap", "act") and self._side == 1:
            only = capital_of(account, self._chart)
        elif cell == ("flnd", "act") and self._side == 1:
            only = in_region_of(account, self._chart.members["flnd"])
        return {only[0]: ONE} if len(only) == 1 else None
