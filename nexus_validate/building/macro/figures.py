"""What each source says of each macro cell, and which source prevails."""

from __future__ import annotations

from dataclasses import dataclass

from nexus_validate.building.formulas import MISSING, ZERO, Term, net, total
from nexus_validate.building.macro_accounts import (
    ITEMS,
    PRODUCT_TAXES,
    VALUE_ADDED,
    Cell,
    label_of,
)
from nexus_validate.building.recipe.gfs_bop import CodedStatement, macro_cell
from nexus_validate.building.recipe.tables import Inputs
from nexus_validate.model.errors import did_you_mean, listing
from nexus_validate.model.wording import amount

OVERRIDES, NATIONAL_ACCOUNTS = "macro-cells", "national-accounts"
PAYMENTS, FINANCE = "balance-of-payments", "government-finance"
RANKING = (OVERRIDES, NATIONAL_ACCOUNTS, PAYMENTS, FINANCE)


@dataclass(frozen=True)
class Claim:
    """The value that one of the recipe's tables gives a macro cell."""

    table: str
    term: Term


class MacroFigures:
    """The recipe's macro tables. `claims` lists each cell's figures, the best first."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self.claims: dict[Cell, list[Claim]] = {}
        self.items = self._items()
        rate = self.items.pop("exchange-rate", None)
        self._check_currencies(rate)
        factor = inputs.conversion(NATIONAL_ACCOUNTS, rate)
        self.items = {name: term * factor for name, term in self.items.items()}
        self._add_overrides(rate)
        for name, term in self.items.items():
            if cell := ITEMS[name].cell:
                self._claim(cell, NATIONAL_ACCOUNTS, term)
        self.payments, self.finance = (CodedStatement(inputs, t, rate) for t in (PAYMENTS, FINANCE))
        for statement in (self.payments, self.finance):
            for cell, term in statement.cells(settled=set(self.claims)).items():
                self._claim(cell, statement.table, term)
        self._scale_product_taxes()
        self._add_basic_prices()

    def best(self, cell: Cell) -> Term | None:
        """Return the figure that prevails, if the cell has any."""
        return self.claims[cell][0].term if cell in self.claims else None

    def _claim(self, cell: Cell, table: str, term: Term) -> None:
        named = self._inputs.ledger.named(f"{table}:{cell[0]}:{cell[1]}", label_of(cell), term)
        claims = self.claims.setdefault(cell, [])
        claims.append(Claim(table, named))
        claims.sort(key=lambda claim: RANKING.index(claim.table))

    def _items(self) -> dict[str, Term]:
        inputs, found = self._inputs, {}
        for line in inputs.once(inputs.tables[NATIONAL_ACCOUNTS], "item"):
            name = line["item"]
            if name not in ITEMS:
                hint = did_you_mean(name, ITEMS) or f" They are {listing(ITEMS, 99)}."
                inputs.problems.add(line.spot, f"No item is called '{name}'.{hint}")
                continue
            is_rate = name == "exchange-rate"
            unit = "" if is_rate else inputs.unit_of(NATIONAL_ACCOUNTS)
            found[name] = inputs.figure(line, name, ITEMS[name].label, unit)
            if (line.value < 0 and not ITEMS[name].signed) or (is_rate and line.value == 0):
                inputs.problems.add(
                    line.spot, f"{name} is {amount(line.value)}: it must be positive."
                )
                found[name] = MISSING
        return found

    def _check_currencies(self, rate: Term | None) -> None:
        """One exchange rate serves every table, so it must have exactly one currency to convert."""
        inputs = self._inputs
        filled = [t for t in RANKING if not all(line.blank for line in inputs.tables[t])]
        foreign = {t: currency for t in filled if (currency := inputs.foreign_currency(t))}
        if len({currency.casefold() for currency in foreign.values()}) > 1:
            found = listing(f"{table} is in {currency}" for table, currency in foreign.items())
            inputs.problems.add(
                inputs.recipe.spot(list(foreign)[-1], "currency"),
                f"There is one exchange rate, but {found}. Write the SAM's own currency as "
                f"'{inputs.recipe.choices.currency}', and use one other at most.",
            )
        if rate and rate.value != 1 and not foreign and PAYMENTS in filled:
            inputs.problems.warnings.append(
                f"No table is in a foreign currency, so exchange-rate is not used. If {PAYMENTS} "
                f"is in one, give its 'currency' in {inputs.recipe.file}."
            )

    def _add_overrides(self, rate: Term | None) -> None:
        inputs = self._inputs
        for line in inputs.tables[OVERRIDES]:
            if line.blank:
                inputs.problems.add(line.spot, f"({line['row']}, {line['column']}) has no figure.")
        for line in inputs.once(inputs.tables[OVERRIDES], "row", "column"):
            if cell := macro_cell(inputs, (line["row"], line["column"]), line.spot):
                name, unit = f"{cell[0]}:{cell[1]}", inputs.unit_of(OVERRIDES)
                term = inputs.figure(line, name, label_of(cell), unit)
                self._claim(cell, OVERRIDES, term * inputs.conversion(OVERRIDES, rate))

    def _scale_product_taxes(self) -> None:
        """National accounts give the total of product taxes, and government finance their mix."""
        whole, ledger = self.items.get("product-taxes"), self._inputs.ledger
        if whole is None:
            return
        best = {cell: self.claims[cell][0] for cell in PRODUCT_TAXES if cell in self.claims}
        fixed = {cell: claim.term for cell, claim in best.items() if claim.table == OVERRIDES}
        mix = {cell: claim.term for cell, claim in best.items() if cell not in fixed}
        rest = net([whole], fixed.values())
        if total(mix.values()).value != 0:
            summed = ledger.named("gfsm:product-taxes", "Product taxes", total(mix.values()))
            for cell, term in mix.items():
                self._claim(cell, NATIONAL_ACCOUNTS, rest * term / summed)
        elif rest is not ZERO:
            self._claim(PRODUCT_TAXES[0], NATIONAL_ACCOUNTS, self._all_sales_taxes(rest))

    def _all_sales_taxes(self, term: Term) -> Term:
        return self._inputs.ledger.assuming(
            term,
            "assumed-sales-taxes",
            "Product taxes that no source divides are sales taxes",
        )

    def _add_basic_prices(self) -> None:
        basic = self.items.get("gdp-basic-prices")
        if basic is not None and VALUE_ADDED not in self.claims:
            taxes = self.best(("atax", "act")) or ZERO
            self._claim(VALUE_ADDED, NATIONAL_ACCOUNTS, basic - taxes)
