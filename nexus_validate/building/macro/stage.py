"""The first stage: a macro SAM that balances, from ranked figures and a residual for each account.

Cells are worked out when they are first asked for, so the order follows from the recipe's choice
of residuals. A total that no source gives may be asked of the detail, which asks back in turn.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from nexus_validate.building.formulas import DUST, MISSING, ONE, ZERO, Term, constant, net, total
from nexus_validate.building.macro.figures import NATIONAL_ACCOUNTS, OVERRIDES, MacroFigures
from nexus_validate.building.macro.rounding import rounding_moves
from nexus_validate.building.macro_accounts import (
    ACCOUNTS,
    ITEM_OF,
    ITEMS,
    LABELS,
    PARTS,
    PRODUCT_TAXES,
    RESIDUALS,
    VALUE_ADDED,
    WHOLE_OF,
    Cell,
    cell_text,
    label_of,
)
from nexus_validate.building.recipe.assumptions import item_example
from nexus_validate.building.recipe.gfs_bop import macro_cell
from nexus_validate.building.recipe.tables import Inputs
from nexus_validate.model.errors import listing
from nexus_validate.model.precision import FLOOR
from nexus_validate.model.wording import amount

_PRODUCTION = ("act", "com", "trc")
_IMPORTS = ("row", "com")
# KIPPRA's discrepancy for Kenya in 2003 was 4.2% of GDP, and was thought large.
_LARGE_DISCREPANCY = 0.05
ENTERPRISE_SAVINGS, HOUSEHOLD_SAVINGS, DIVIDENDS = ("s-i", "ent"), ("s-i", "hhd"), ("hhd", "ent")


def _crosses(cell: Cell) -> bool:
    """Whether a cell is a part of GDP, from production or from expenditure."""
    return (cell[0] in _PRODUCTION) != (cell[1] in _PRODUCTION)


class Macro:
    """The macro cells of a recipe. `rules` says how each that was asked for came about."""

    def __init__(
        self,
        inputs: Inputs,
        figures: MacroFigures,
        estimate: Callable[[Cell], Term | None] = lambda cell: None,
    ) -> None:
        self._inputs, self._ledger, self.figures = inputs, inputs.ledger, figures
        self._estimate = estimate
        self.residuals = self._residuals()
        self.closes = {cell: account for account, cell in self.residuals.items()}
        every = dict.fromkeys([*LABELS, *figures.claims, *self.closes])
        self.cells = [cell for cell in every if cell not in PARTS]
        absorber = inputs.recipe.choices.discrepancy
        self.absorber = ITEMS[absorber].cell if absorber and "com" not in self.residuals else None
        # A gap in the last digits of long figures is no discrepancy, and needs no stated rule.
        self._dust_only = not absorber and not any(map(_crosses, self.closes))
        if self._dust_only and "com" not in self.residuals:
            self.absorber = _IMPORTS
        self.rules: dict[Cell, str] = {}
        self.formulas: dict[Cell, Term] = {}
        self.discrepancy = ZERO
        self._stated_terms: dict[Cell, Term] = {}
        self._pending: list[Cell] = []

    def cell(self, cell: Cell) -> Term:
        """Return a cell, or one of the two totals in `PARTS`, as a single figure."""
        if cell not in self.formulas:
            if cell in self._pending:
                return self._circle(self._pending[self._pending.index(cell) :])
            self._pending.append(cell)
            self.formulas[cell] = self._work_out(cell)
            self._pending.pop()
        name = f"macro:{cell[0]}:{cell[1]}"
        return self._ledger.named(name, label_of(cell), self.formulas[cell])

    def complete(self) -> None:
        """Work out every cell, and record the accounts that the residuals leave out of balance."""
        for cell in self.cells:
            self.cell(cell)
        if self._gaps():
            self._absorb_rounding()
        out = gaps = self._gaps()
        recipe, problems = self._inputs.recipe, self._inputs.problems
        if "com" in out and (self.absorber is None or self._dust_only):
            first = (
                " That is large: first check each table's unit, and that the taxes are complete."
                if self.is_large(gaps["com"])
                else ""
            )
            problems.add(
                recipe.spot("discrepancy"),
                f"GDP from expenditure is {amount(abs(gaps['com']))} "
                f"{'more' if gaps['com'] > 0 else 'less'} than GDP from production.{first} Say "
                'which item takes this statistical discrepancy, as in: discrepancy = "imports"',
            )
        for account in (a for a in out if a not in ("com", "s-i")):
            problems.add(
                recipe.spot("residuals"),
                f"{account} receives {amount(abs(gaps[account]))} "
                f"{'more' if gaps[account] > 0 else 'less'} than it pays, and has no residual, as "
                f"{cell_text(RESIDUALS[account])} is taken. Name another cell under [residuals].",
            )

    def _gaps(self) -> dict[str, float]:
        gaps = {account: self._balance(account).value for account in ACCOUNTS}
        gross = sum(abs(self.formulas[cell].value) for cell in self.cells)
        return {account: gap for account, gap in gaps.items() if abs(gap) > DUST * gross}

    def _absorb_rounding(self) -> None:
        """Close the gaps, if the rounding of the figures explains them all."""
        values = {cell: self.formulas[cell].value for cell in self.cells}
        room = {cell: claims[0].rounding for cell, claims in self.figures.claims.items()}
        if any(map(math.isnan, values.values())) or not any(room.values()):
            return
        moves = rounding_moves(values, room | dict.fromkeys(self.closes, math.inf))
        given = [f"({r}, {c}) {m:+.3g}" for (r, c), m in moves.items() if (r, c) not in self.closes]
        title = "The gaps between receipts and payments come from rounding"
        note = f"Each of these figures moved within its rounding: {listing(given, 99)}."
        for cell, move in moves.items():
            name, label = f"rounding:{cell[0]}:{cell[1]}", f"Rounding in {cell_text(cell)}"
            term = self._ledger.given(name, label, move, source="assumed-rounding", place="")
            self.formulas[cell] += self._ledger.assuming(term, "assumed-rounding", title, note)
        for whole in (w for w in PARTS if w in self.formulas and moves.keys() & PARTS[w]):
            self.formulas[whole] = total(map(self.cell, PARTS[whole]))

    @property
    def basic_prices(self) -> float:
        """GDP at basic prices."""
        return sum(self.cell(cell).value for cell in (*PARTS[VALUE_ADDED], ("atax", "act")))

    def is_large(self, gap: float) -> bool:
        """Whether a gap between the two measures of GDP is more than statisticians leave."""
        taxes = sum(self.cell(cell).value for cell in PRODUCT_TAXES)
        return abs(gap) > _LARGE_DISCREPANCY * abs(self.basic_prices + taxes)

    def divides(self, whole: Cell) -> bool:
        """Whether the last part of a total is what the other parts leave of it."""
        last = PARTS[whole][-1]
        return last not in self.figures.claims and last not in self.closes

    def _residuals(self) -> dict[str, Cell]:
        inputs, named = self._inputs, dict[str, Cell]()
        for account, pair in inputs.recipe.choices.residuals.items():
            spot = inputs.recipe.spot("residuals", account)
            cell = macro_cell(inputs, pair, spot)
            if cell and account not in cell:
                inputs.problems.add(
                    spot, f"{cell_text(cell)} is not in the row or column of {account}."
                )
            elif cell in named.values():
                inputs.problems.add(spot, f"({', '.join(pair)}) is the residual of two accounts.")
            elif cell:
                named[account] = cell
        given = {c for c, claims in self.figures.claims.items() if claims[0].table == OVERRIDES}
        defaults = dict(RESIDUALS)
        # With household savings known, what enterprises pay households is no longer free.
        if HOUSEHOLD_SAVINGS in given and DIVIDENDS not in given:
            defaults["hhd"] = DIVIDENDS
        if {HOUSEHOLD_SAVINGS, DIVIDENDS} & given:
            defaults["ent"] = ENTERPRISE_SAVINGS
        taken = given | set(named.values())
        return {a: cell for a, cell in defaults.items() if cell not in taken} | named

    def _work_out(self, cell: Cell) -> Term:
        if cell in self.closes:
            self.rules[cell] = "residual"
            return self._closing(self.closes[cell], cell)
        stated = self._stated(cell)
        if cell != self.absorber:
            return stated
        gap = self._gap()
        if self._dust_only and not abs(gap.value) <= FLOOR * self._spending():
            return stated
        what = (
            "A gap in the last digits of GDP" if self._dust_only else "The statistical discrepancy"
        )
        title = f"{what} is put in {label_of(cell).lower()}"
        gap = self._ledger.named("discrepancy", ITEMS["statistical-discrepancy"].label, gap)
        self.discrepancy = self._ledger.assuming(gap, "assumed-discrepancy", title)
        return stated + self.discrepancy if cell[0] == "com" else stated - self.discrepancy

    def _stated(self, cell: Cell) -> Term:
        """Return a cell that is no residual, before any discrepancy is put in it."""
        if cell not in self._stated_terms:
            self.rules[cell], self._stated_terms[cell] = self._state(cell)
        return self._stated_terms[cell]

    def _state(self, cell: Cell) -> tuple[str, Term]:
        if cell in self.figures.claims:
            claim = self.figures.claims[cell][0]
            return claim.table, claim.term
        if cell in WHOLE_OF:
            whole = WHOLE_OF[cell]
            return "remainder", net([self.cell(whole)], map(self.cell, PARTS[whole][:-1]))
        if cell == ENTERPRISE_SAVINGS and self.closes.keys() >= {DIVIDENDS, HOUSEHOLD_SAVINGS}:
            return "savings-rates", self._enterprise_savings()
        if (estimate := self._estimate(cell)) is not None:
            return "detail", estimate
        name = ITEM_OF.get(cell, "")
        if name and ITEMS[name].required:
            spot = self._inputs.spot(NATIONAL_ACCOUNTS, "item", name)
            hint = ITEMS[name].hint.replace("Needed", "Give it")
            example = item_example(name)
            self._inputs.gaps[example] = f"{ITEMS[name].label}."
            advice = f"Or assume it, under [assume], as in: {example}"
            self._inputs.problems.add(spot, f"{name} has no figure. {hint}. {advice}")
            return "none", MISSING
        if cell == ENTERPRISE_SAVINGS or cell in RESIDUALS.values():
            message = f"{cell_text(cell)} is no longer a residual, so it needs a figure."
            self._inputs.problems.add(self._inputs.spot(OVERRIDES), message.capitalize())
            return "none", MISSING
        return "none", ZERO

    def _flows(self, account: str, *without: Cell) -> tuple[list[Term], list[Term]]:
        """Return an account's receipts and its payments."""
        cells = [cell for cell in self.cells if cell not in without]
        receipts, payments = ([self.cell(c) for c in cells if c[s] == account] for s in (0, 1))
        return receipts, payments

    def _balance(self, account: str, *without: Cell) -> Term:
        return net(*self._flows(account, *without))

    def _closing(self, account: str, cell: Cell) -> Term:
        receipts, payments = self._flows(account, cell)
        return net(payments, receipts) if cell[0] == account else net(receipts, payments)

    def _gap(self) -> Term:
        """Return GDP from production less GDP from expenditure."""
        crossing = list(filter(_crosses, self.cells))
        for whole, parts in PARTS.items():
            if self.divides(whole):
                crossing = [whole, *(cell for cell in crossing if cell not in parts)]
        terms = {c: self._stated(c) if c == self.absorber else self.cell(c) for c in crossing}
        paid = [term for cell, term in terms.items() if cell[1] in _PRODUCTION]
        return net(paid, (term for cell, term in terms.items() if cell[0] in _PRODUCTION))

    def _spending(self) -> float:
        """Return the size of final demand, by which a gap in GDP is judged to be dust."""
        whole = WHOLE_OF["com", "hhd"]
        private = [whole] if self.divides(whole) else PARTS[whole]
        cells = (*private, ("com", "gov"), ("com", "s-i"), ("com", "row"))
        return sum(abs(self.cell(cell).value) for cell in cells)

    def _enterprise_savings(self) -> Term:
        """Give enterprises, net of depreciation, and households the same savings rate (entry 15).

        With u the share that is not saved, enterprises pay out u of their disposable income E,
        and households consume u of theirs, H + uE. So E u^2 + H u = C, their consumption.
        """
        named, depreciation = self._ledger.named, self.figures.items.get("depreciation", ZERO)
        spending = PARTS[WHOLE_OF["com", "hhd"]]
        firms = named(
            "disposable:ent",
            "Enterprises' disposable income, less depreciation",
            self._balance("ent", DIVIDENDS, ENTERPRISE_SAVINGS) - depreciation,
        )
        homes = named(
            "disposable:hhd",
            "Households' disposable income, before transfers from enterprises",
            self._balance("hhd", DIVIDENDS, HOUSEHOLD_SAVINGS, *spending),
        )
        whole = WHOLE_OF[spending[-1]]
        spent = self.cell(whole) if self.divides(whole) else total(map(self.cell, spending))
        if firms is ZERO or (firms + homes + spent).missing:
            return depreciation if firms is ZERO else MISSING
        if firms.value < 0 or homes.value + spent.value <= 0:
            self._inputs.problems.add(
                self._inputs.recipe.spot(),
                f"Private savings cannot be split at equal rates: enterprises have "
                f"{amount(firms.value)} left after taxes, transfers and depreciation. Capital's "
                f"value added is {amount(self.cell(('fcap', 'act')).value)}, and "
                f"{amount(self.cell(('ent', 'fcap')).value)} of its income reaches them. Check "
                f"those figures, or give {cell_text(ENTERPRISE_SAVINGS)} in {OVERRIDES}.",
            )
            return MISSING
        root = (homes * homes + constant(4) * firms * spent).root()
        rate = named("savings-rate", "Savings rate", ONE - constant(2) * spent / (homes + root))
        return self._ledger.assuming(
            depreciation + rate * firms,
            "assumed-savings-rates",
            "Enterprises, after depreciation, save at the same rate as households",
            "No figure for depreciation is given, so it is 0." if depreciation is ZERO else None,
        )

    def _circle(self, cells: list[Cell]) -> Term:
        self._inputs.problems.add(
            self._inputs.recipe.spot("residuals"),
            f"These rest on each other in a circle: {listing(map(cell_text, cells))}. Give one of "
            "them a figure, or name another residual.",
        )
        return MISSING
