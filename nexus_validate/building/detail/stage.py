"""The second stage: each macro cell spread over the detailed accounts, which gives the prior.

A cell is spread over one side first, as intermediate demand is over activities. Then each of those
totals is divided over the other side. `FirstSide` decides the first step, and `SecondSide` the
second.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from nexus_validate.building.detail.first_side import FirstSide
from nexus_validate.building.detail.second_side import SecondSide
from nexus_validate.building.formulas import MISSING, ZERO, Term, net, total
from nexus_validate.building.macro.figures import MacroFigures
from nexus_validate.building.macro.stage import Macro
from nexus_validate.building.macro_accounts import ACCOUNTS, PARTS, Cell, cell_text, label_of
from nexus_validate.building.recipe.accounts import RecipeAccounts
from nexus_validate.building.recipe.proxies import Proxy, recipe_proxies
from nexus_validate.building.recipe.shares import read_shares
from nexus_validate.building.recipe.supply_use import SupplyUse
from nexus_validate.building.recipe.tables import Inputs
from nexus_validate.model.errors import listing
from nexus_validate.model.wording import counted
from nexus_validate.standards.standard import Standard

_T = TypeVar("_T")
# The totals of these columns are known before it is known whom they pay.
_COLUMNS_FIRST = ("act", "flab", "flnd", "fcap")


class Detail:
    """The detailed cells, worked out when first asked for. `methods` says how each was spread."""

    def __init__(self, inputs: Inputs, figures: MacroFigures, standard: Standard) -> None:
        self.inputs = inputs
        # The two stages ask each other: a total that no source gives is the sum of its detail.
        self.macro = Macro(inputs, figures, self._estimate)
        self.chart = chart = RecipeAccounts(inputs, standard)
        self.table = SupplyUse(inputs, chart, figures.best)
        self.shares, self.spoilt = read_shares(inputs, chart)
        self.proxies, self._firsts = recipe_proxies(inputs, chart)
        self.methods: dict[Cell, dict[str, None]] = {}
        self._known: dict[tuple[str, Cell], Any] = {}
        self._pending: list[tuple[str, Cell]] = []

    def complete(self) -> dict[Cell, dict[Cell, Term]]:
        """Return the detailed cells of each macro cell."""
        blocks = {cell: self.cells(cell) for cell in self.macro.cells}
        for cell, lines in self.shares.items():
            unstated = cell not in PARTS and self.macro.rules.get(cell, "none") == "none"
            if unstated and not blocks.get(cell) and any(line.term.value for line in lines):
                self.inputs.problems.add(
                    lines[0].spot,
                    f"These lines spread {cell_text(cell)}, which has no figure. Give it one, "
                    "0 if need be.",
                )
        self._warn_of_unused(blocks)
        return blocks

    def _warn_of_unused(self, blocks: dict[Cell, dict[Cell, Term]]) -> None:
        """A builder who gave a share or a proxy believes that it shaped the SAM."""
        warnings = self.inputs.problems.warnings
        formulas = (term.formula for block in blocks.values() for term in block.values())
        used = {f"{{{name}}}" for name in self.inputs.ledger.behind(formulas)}
        for cell, lines in self.shares.items():
            idle = [
                line.spot for line in lines if line.term.value and line.term.formula not in used
            ]
            if idle and len(blocks.get(cell, ())) != 1:
                warnings.append(
                    f"No cell rests on {counted(len(idle), 'line')} for {cell_text(cell)}, from "
                    f"{idle[0]}. Other lines take precedence, or there is nothing to spread."
                )
        for cell in (cell for cell in self.table.filled if self.macro.rules.get(cell) == "none"):
            warnings.append(
                f"The base table has {cell_text(cell)}, but the recipe has no figure or no account "
                "for it, so it is 0."
            )
        for cell in self.proxies:
            if not {"proxy", "rates"} & self.methods.get(cell, {}).keys():
                warnings.append(
                    f"No cell rests on the [[spread]] for {cell_text(cell)}. Shares take "
                    "precedence, or there is nothing to spread."
                )

    def first(self, cell: Cell) -> int:
        """Return the side that a cell is spread over first: 0 for its rows, 1 for its columns."""
        rows, columns = (len(self.chart.members[macro]) for macro in cell)
        if min(rows, columns) == 1:
            return int(columns > 1)
        return self._firsts.get(cell, int(cell[1] in _COLUMNS_FIRST))

    def is_flat(self, cell: Cell) -> bool:
        """Whether one side of a cell is a single account, so that there is no second step."""
        return len(self.chart.members[cell[1 - self.first(cell)]]) == 1

    def used(self, cell: Cell, method: str) -> None:
        """Record a way in which a cell was spread."""
        self.methods.setdefault(cell, {})[method] = None

    def totals(self, cell: Cell) -> dict[str, Term]:
        """Return a cell's part for each account on its first side, or nothing if it is empty."""
        accounts = self.chart.members[cell[self.first(cell)]]
        return self._once("totals", cell, self._totals, lambda: dict.fromkeys(accounts, MISSING))

    def cells(self, cell: Cell) -> dict[Cell, Term]:
        """Return the detailed cells of a macro cell."""
        rows, columns = (self.chart.members[macro] for macro in cell)
        pairs = ((row, column) for row in rows for column in columns)
        return self._once("cells", cell, self._cells, lambda: dict.fromkeys(pairs, MISSING))

    def flow(self, cell: Cell, account: str, among: frozenset[str] | None = None) -> Term:
        """Return an account's sum in a macro cell, with all the other side or some of it."""
        side = int(account not in self.chart.members[cell[0]])
        others = self.chart.members[cell[1 - side]]
        if among is not None and among.isdisjoint(others):
            return ZERO
        name, label = f"{cell[0]}:{cell[1]}:{account}", f"{label_of(cell)}: {account}"
        if among is None or among.issuperset(others):
            if side == self.first(cell):
                return self.inputs.ledger.named(name, label, self.totals(cell).get(account, ZERO))
        else:
            others = tuple(code for code in others if code in among)
            name, label = f"{name}:part", f"{label}, with {listing(others, 4)}"
        cells = self.cells(cell)
        pairs = ((code, account) if side else (account, code) for code in others)
        named = self.inputs.ledger.named
        return named(
            name,
            label,
            total(
                named(f"prior:{r}:{c}", f"({r}, {c}) before balancing", cells[r, c])
                for r, c in pairs
                if (r, c) in cells
            ),
        )

    def by_proxy(
        self, cell: Cell, side: int, proxy: Proxy, *, assumed: bool = True
    ) -> dict[str, Term]:
        """Return what a proxy comes to for each account on one side of a cell."""
        ledger, found = self.inputs.ledger, {}
        title = f"{label_of(cell)}: spread in proportion to {proxy.words}"
        for code in self.chart.members[cell[side]]:
            flows = [
                self.flow(other, code, among)
                for at, among in enumerate((proxy.receipts_from, proxy.payments_to))
                for other in self._cells_of(cell[side], at)
            ]
            label = f"{proxy.words.capitalize()}: {code}"
            term = ledger.named(f"proxy:{cell[0]}:{cell[1]}:{code}", label, total(flows))
            if term is not ZERO:
                name = f"assumed-proxy-{cell[0]}-{cell[1]}"
                found[code] = ledger.assuming(term, name, title, proxy.reason) if assumed else term
        return found

    def left_over(self, cell: Cell, side: int) -> dict[str, Term]:
        """Return what each account on one side lacks for its balance, without this cell."""
        found = {}
        for code in self.chart.members[cell[side]]:
            same, opposite = (
                [
                    self.flow(other, code)
                    for other in self._cells_of(cell[side], at)
                    if other != cell
                ]
                for at in (side, 1 - side)
            )
            found[code] = net(opposite, same)
        return found

    def _cells_of(self, macro: str, side: int) -> Iterable[Cell]:
        return (cell for cell in self.macro.cells if cell[side] == macro)

    def _estimate(self, cell: Cell) -> Term | None:
        parts = self.estimated(cell)
        if parts is None:
            return None
        name = f"{cell[0]}:{cell[1]}"
        named = self.inputs.ledger.named
        return total(named(f"{name}:{k}", f"{label_of(cell)}: {k}", t) for k, t in parts.items())

    def estimated(self, cell: Cell) -> dict[str, Term] | None:
        """Return the parts of a total that no source gives, if the detail can tell them."""
        if not all(self.chart.members[macro] for macro in cell):
            return None
        return self._once(
            "estimate", cell, lambda c: FirstSide(self, c).estimate(), lambda: {"": MISSING}
        )

    def _totals(self, cell: Cell) -> dict[str, Term]:
        whole = self.macro.cell(cell)
        if whole.value == 0:
            return {}
        lacking = [macro for macro in cell if not self.chart.members[macro]]
        for macro in lacking if not whole.missing else ():
            message = f"{cell_text(cell)} needs an account of the kind {ACCOUNTS[macro][0]}."
            self.inputs.problems.add(self.inputs.spot("accounts"), message.capitalize())
        parts = {} if lacking else FirstSide(self, cell).spread(whole)
        return {code: term for code, term in parts.items() if term.value != 0}

    def _cells(self, cell: Cell) -> dict[Cell, Term]:
        first, totals = self.first(cell), self.totals(cell)
        if self.is_flat(cell):
            (only,) = self.chart.members[cell[1 - first]]
            return {(only, code) if first else (code, only): t for code, t in totals.items()}
        second = SecondSide(self, cell)
        return {
            (other, code) if first else (code, other): self.flow(cell, code) * fraction
            for code, fractions in second.fractions(totals).items()
            for other, fraction in fractions.items()
        }

    def _once(
        self, step: str, cell: Cell, work: Callable[[Cell], _T], unknown: Callable[[], _T]
    ) -> _T:
        key = (step, cell)
        if key in self._pending:
            circle = dict.fromkeys(c for _, c in self._pending[self._pending.index(key) :])
            self.inputs.problems.add(
                self.inputs.recipe.spot("spread"),
                f"The spreading of {listing(map(cell_text, circle))} goes round in a circle. "
                "Give shares for it, or another proxy.",
            )
            return unknown()
        if key not in self._known:
            self._pending.append(key)
            self._known[key] = work(cell)
            self._pending.pop()
        known: _T = self._known[key]
        return known
