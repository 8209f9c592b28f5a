"""The first step in spreading a macro cell: its total, over the accounts of one side."""

from __future__ import annotations

from functools import cached_property

from nexus_validate.building.detail.second_side import SecondSide, narrowest
from nexus_validate.building.detail.spread_so_far import SpreadSoFar
from nexus_validate.building.detail.trade import TRADE, trade_fractions
from nexus_validate.building.formulas import DUST, MISSING, ZERO, Term, net, total
from nexus_validate.building.macro_accounts import (
    CONSUMPTION,
    PARTS,
    VALUE_ADDED,
    WHOLE_OF,
    Cell,
    cell_text,
    label_of,
)
from nexus_validate.building.recipe.divide_total import Divider, ScopedShare, Weights
from nexus_validate.building.recipe.proxies import (
    BASES,
    FARM_CAPITAL,
    FROM_RATES,
    MARKETED,
    default_proxy,
)
from nexus_validate.model.errors import listing

# Surveys miss too much of what households earn for their savings to be left as a residual, and the
# supply and demand of a commodity are reconciled, not closed.
_NEVER_CLOSED = ("hhd", "com")
LESS_DUTIES = "base table, less duties"


class FirstSide:
    """Finds the best that a recipe says of one cell's first side."""

    def __init__(self, detail: SpreadSoFar, cell: Cell) -> None:
        self._detail, self._cell, self._side = detail, cell, detail.first(cell)
        self._inputs, self._chart = detail.inputs, detail.chart
        self._accounts = self._chart.members[cell[self._side]]
        across = len(self._chart.members[cell[1 - self._side]])
        parts = [
            ScopedShare(line.scopes[self._side], line.term, line.measure, line.spot)
            for line in detail.shares.get(cell, [])
            if len(line.scopes[1 - self._side].accounts) == across
        ]
        self._rates = [part for part in parts if part.measure == "rate"]
        self._lines = [part for part in parts if part.measure != "rate"]
        self._proxy = detail.proxies.get(cell) if detail.is_flat(cell) else None
        self._divider = Divider(
            self._inputs,
            self._chart,
            ":".join(cell),
            cell_text(cell),
            lambda: self._weights,
            checked=cell not in detail.spoilt,
        )
        self._in_money = False

    def estimate(self) -> dict[str, Term] | None:
        """Return each account's part in money, where that needs no total."""
        if self._cell == FARM_CAPITAL:
            proxy = default_proxy(self._cell, self._chart)
            if proxy is None:
                return None
            by_capital = self._detail.by_proxy(self._cell, 1, proxy, assumed=False)
            title = "Capital in crops and livestock is paid to households, the rest to enterprises"
            assuming = self._inputs.ledger.assuming
            return {k: assuming(t, "assumed-farm-capital", title) for k, t in by_capital.items()}
        return self._on_base() if self._cell in FROM_RATES else None

    def spread(self, whole: Term) -> dict[str, Term]:
        """Return each account's part of the total."""
        if len(self._accounts) == 1:
            return {self._accounts[0]: whole}
        fractions = self._by_lines()
        if fractions is None:
            weights = self._weights
            if weights is None:
                return self._unknown()
            # Parts in money that make the total are shown as they are, not scaled by 1.
            summed = sum(term.value for term in weights.values())
            if self._in_money and not abs(summed - whole.value) > DUST * abs(whole.value):
                return dict(weights)
            fractions = self._divider.by_weights(weights, self._inputs.spot("shares"))
        return {code: whole * fractions[code] for code in self._accounts if code in fractions}

    def _by_lines(self) -> dict[str, Term] | None:
        if self._lines:
            self._detail.used(self._cell, "shares")
        if self._cell in TRADE and not (self._proxy or self._rates):
            fractions = trade_fractions(self._detail, self._cell, self._lines, self._divider)
            if fractions is not None:
                return fractions
        return self._divider.by_lines(self._lines) if self._lines else None

    @cached_property
    def _weights(self) -> Weights | None:
        """The first of the ways below that the recipe allows, short of lines for this side."""
        ways = (
            (self._estimated, "", True),
            (self._less_duties, LESS_DUTIES, True),
            (self._on_base, "", False),
            (self._own_proxy, "proxy", False),
            (self._remainder, "remainder", True),
            (self._residual, "residual", True),
            (lambda: self._in_table(self._cell), "base table", False),
            (lambda: SecondSide(self._detail, self._cell).sums(), "shares", False),
            (self._default_proxy, "proxy", False),
        )
        for way, method, in_money in ways:
            if weights := way():
                self._in_money = in_money
                if method:
                    self._detail.used(self._cell, method)
                return weights
        return None

    def _estimated(self) -> Weights | None:
        from_detail = self._detail.macro.rules.get(self._cell) == "detail"
        # A single capital account is not spread over, though its income is estimated.
        if not from_detail or (self._cell == FARM_CAPITAL and self._side == 0):
            return None
        if self._cell == FARM_CAPITAL:
            self._detail.used(self._cell, "proxy")
        return self._detail.estimated(self._cell)

    def _less_duties(self) -> Weights | None:
        """Where one column has all taxes on products, sales taxes are what the duties leave."""
        detail, duties = self._detail, self._detail.table.duties_within
        if self._cell != ("stax", "com") or not duties or self._rates or self._proxy:
            return None
        column = self._divider.by_weights(self._in_table(self._cell), self._inputs.spot("shares"))
        taxes = total(map(detail.macro.cell, (self._cell, *duties)))
        return {
            code: net([taxes * column.get(code, ZERO)], (detail.flow(c, code) for c in duties))
            for code in self._accounts
        }

    def _own_proxy(self) -> Weights | None:
        return self._detail.by_proxy(self._cell, self._side, self._proxy) if self._proxy else None

    def _default_proxy(self) -> Weights | None:
        proxy = default_proxy(self._cell, self._chart)
        if proxy is None or (self._cell == FARM_CAPITAL and self._side == 0):
            return None
        return self._detail.by_proxy(self._cell, self._side, proxy)

    def _in_table(self, cell: Cell) -> dict[str, Term]:
        return self._detail.table.totals(cell, self._cell[self._side])

    def _residual(self) -> Weights | None:
        closed = self._detail.macro.closes.get(self._cell)
        if closed != self._cell[self._side] or closed in _NEVER_CLOSED:
            return None
        return self._detail.left_over(self._cell, self._side)

    def _remainder(self) -> Weights | None:
        whole = WHOLE_OF.get(self._cell)
        if whole is None or not self._is_spread(whole):
            return None
        if whole[self._detail.first(whole)] != self._cell[self._side]:
            return None
        return {
            code: net([self._flow(whole, code)], (self._flow(p, code) for p in PARTS[whole][:-1]))
            for code in self._accounts
        }

    def _is_spread(self, whole: Cell) -> bool:
        """Whether the recipe spreads value added or private consumption as a whole."""
        detail = self._detail
        known = whole in detail.shares or whole in detail.spoilt
        return known or bool(detail.table.totals(whole, whole[detail.first(whole)]))

    def _flow(self, cell: Cell, account: str) -> Term:
        """Return an account's sum in a cell, or that of its sector's account on the other side."""
        own = self._cell[self._side]
        if own in cell:
            return self._detail.flow(cell, account)
        paired = self._chart.of_sector(
            "act" if own == "com" else "com", self._chart.sector[account]
        )
        return total(self._detail.flow(cell, code) for code in paired)

    def _on_base(self) -> dict[str, Term] | None:
        """Apply each account's rate, from a line or else from the base table, to its base."""
        base = BASES.get(self._cell, ())
        implied = {} if self._proxy else self._table_rates(base)
        if not (self._rates or implied):
            return None
        own = (
            self._detail.by_proxy(self._cell, self._side, self._proxy, assumed=False)
            if self._proxy
            else None
        )
        if own is None and not self._has_base(base):
            return dict.fromkeys(self._accounts, MISSING)
        found = {}
        for code in self._accounts:
            if rate := self._rate(code):
                self._detail.used(self._cell, "rates")
                amount = self._base(base, code) if own is None else own.get(code, ZERO)
                found[code] = rate * amount
            elif code in implied:
                self._detail.used(self._cell, "base table")
                found[code] = implied[code] * self._base(self._as_in_table(base), code)
        return found

    def _has_base(self, base: tuple[Cell, ...]) -> bool:
        wholes = [cell for cell in base if cell in PARTS and not self._is_spread(cell)]
        circular = [whole for whole in wholes if self._cell in PARTS[whole]]
        if not base:
            message = f"Rates for {cell_text(self._cell)} need a base. Name it under [[spread]]."
        elif circular:
            message = f"These rates apply to {cell_text(circular[0])}, which nothing spreads."
        else:
            return True
        self._inputs.problems.add(self._rates[0].spot, message)
        return False

    def _rate(self, account: str) -> Term | None:
        covering = narrowest([part for part in self._rates if account in part.scope.accounts])
        if len(covering) > 1:
            message = (
                f"{account} already has a rate for {cell_text(self._cell)}, in {covering[0].spot}."
            )
            self._inputs.problems.add(covering[1].spot, message)
        return covering[0].term if covering else None

    def _base(self, cells: tuple[Cell, ...], account: str) -> Term:
        parts = [
            part
            for cell in cells
            for part in (PARTS[cell] if cell in PARTS and not self._is_spread(cell) else [cell])
        ]
        label = f"Base of {label_of(self._cell).lower()}: {account}"
        summed = total(self._flow(cell, account) for cell in parts)
        return self._inputs.ledger.named(f"base:{':'.join(self._cell)}:{account}", label, summed)

    @staticmethod
    def _as_in_table(base: tuple[Cell, ...]) -> tuple[Cell, ...]:
        """A use table does not tell what households buy from what they grow."""
        return tuple(CONSUMPTION if cell == MARKETED else cell for cell in base)

    def _table_rates(self, base: tuple[Cell, ...]) -> dict[str, Term]:
        amounts = self._in_table(self._cell)
        bases = [self._in_table(cell) for cell in self._as_in_table(base)] if amounts else []
        if not any(bases):
            return {}
        found, name, named = {}, ":".join(self._cell), self._inputs.ledger.named
        for code, term in amounts.items():
            summed = total(one.get(code, ZERO) for one in bases)
            if summed.value != 0:
                below = named(
                    f"table-base:{name}:{code}", f"Its base in the base table: {code}", summed
                )
                label = f"Rate of {label_of(self._cell).lower()} in the base table: {code}"
                found[code] = named(f"table-rate:{name}:{code}", label, term / below)
        self._warn_of_gaps([code for code in amounts if code not in found])
        return found

    def _warn_of_gaps(self, baseless: list[str]) -> None:
        warnings = self._inputs.problems.warnings
        if baseless:
            warnings.append(
                f"The base table has {cell_text(self._cell)} for {listing(baseless)}, but nothing "
                "that it could be a rate of, so it is left out."
            )
        if self._cell == ("com", "act"):
            known = self._in_table(VALUE_ADDED)
            new = [code for code in self._detail.totals(VALUE_ADDED) if code not in known]
            if new := [c for c in new if not any(c in p.scope.accounts for p in self._rates)]:
                warnings.append(f"The base table lacks {listing(new)}, which so buy no inputs.")

    def _unknown(self) -> dict[str, Term]:
        cell, example = self._cell, list(self._cell)
        example[self._side] = self._accounts[0]
        if cell not in self._detail.spoilt:
            self._inputs.problems.add(
                self._inputs.spot("shares"),
                f"Nothing spreads {cell_text(cell)} over {cell[self._side]}. Give lines such as "
                f"({', '.join(example)}){_other_ways(cell)}.",
            )
        return dict.fromkeys(self._accounts, MISSING)


def _other_ways(cell: Cell) -> str:
    in_tables = {"act", "com"} & set(cell) and cell != ("act", "hhd")
    return ", or a supply and use table" if in_tables else ", or a proxy under [[spread]]"
