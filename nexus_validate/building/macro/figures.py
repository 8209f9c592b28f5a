"""What each source says of each macro cell, and which source prevails."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from nexus_validate.building.formulas import MISSING, ZERO, Term, net, total
from nexus_validate.building.macro_accounts import (
    ITEMS,
    PRODUCT_TAXES,
    VALUE_ADDED,
    Cell,
    label_of,
)
from nexus_validate.building.recipe.assumptions import assumed_item, examples_left
from nexus_validate.building.recipe.download_lines import RATE, DownloadLines
from nexus_validate.building.recipe.gfs_bop import CodedStatement, macro_cell
from nexus_validate.building.recipe.tables import Inputs, half_unit
from nexus_validate.formats.official.downloads.read import Download
from nexus_validate.model.errors import did_you_mean, listing
from nexus_validate.model.wording import amount

OVERRIDES, NATIONAL_ACCOUNTS = "macro-cells", "national-accounts"
PAYMENTS, FINANCE = "balance-of-payments", "government-finance"
ASSUMED = "assumed"
RANKING = (OVERRIDES, NATIONAL_ACCOUNTS, PAYMENTS, FINANCE)


@dataclass(frozen=True)
class Claim:
    """The value that one of the tables gives a macro cell, and how far rounding may move it.

    A gap in the national accounts is their statistical discrepancy, so they have no `rounding`.
    """

    table: str
    term: Term
    rounding: float = 0.0


class MacroFigures:
    """The recipe's macro tables. `claims` lists each cell's figures, the best first.

    `opened` has the downloads that were read already.
    """

    def __init__(self, inputs: Inputs, opened: Mapping[Path, Download] = {}) -> None:
        self._inputs = inputs
        self.claims: dict[Cell, list[Claim]] = {}
        self._assumed: set[str] = set()
        self.downloads = DownloadLines(inputs, opened)
        self.items: dict[str, Term] = {}
        self.downloads.add_rate()
        self._add_items()
        rate = self.items.get(RATE)
        if rate is None and RATE in inputs.recipe.choices.assume:
            rate = assumed_item(inputs, RATE, {})
            self._assumed.add(RATE)
        self.downloads.add_rest(rate)
        self._add_items()
        self.items.pop(RATE, None)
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
        self._add_basic_prices()
        self._add_assumed()
        self._scale_product_taxes()

    def best(self, cell: Cell) -> Term | None:
        """Return the figure that prevails, if the cell has any."""
        return self.claims[cell][0].term if cell in self.claims else None

    def _claim(self, cell: Cell, table: str, term: Term, rounding: float = 0.0) -> None:
        named = self._inputs.ledger.named(f"{table}:{cell[0]}:{cell[1]}", label_of(cell), term)
        claims = self.claims.setdefault(cell, [])
        claims.append(Claim(table, named, rounding))
        claims.sort(key=lambda claim: (*RANKING, ASSUMED).index(claim.table))

    def _add_items(self) -> None:
        inputs, found = self._inputs, self.items
        lines = [line for line in inputs.tables[NATIONAL_ACCOUNTS] if line["item"] not in found]
        for line in inputs.once(lines, "item"):
            name = line["item"]
            if name not in ITEMS:
                hint = did_you_mean(name, ITEMS) or f" They are {listing(ITEMS, 99)}."
                inputs.problems.add(line.spot, f"No item is called '{name}'.{hint}")
                continue
            unit = "" if name == RATE else inputs.unit_of(NATIONAL_ACCOUNTS)
            found[name] = inputs.figure(line, name, ITEMS[name].label, unit)
            if (line.value < 0 and not ITEMS[name].signed) or (name == RATE and line.value == 0):
                inputs.problems.add(
                    line.spot, f"{name} is {amount(line.value)}: it must be positive."
                )
                found[name] = MISSING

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
        typed = any(not (line.blank or line.term) for line in inputs.tables[PAYMENTS])
        idle = not foreign and (typed or not self.downloads.converts)
        if rate and rate.value != 1 and idle and PAYMENTS in filled:
            inputs.problems.warnings.append(
                f"No table is in a foreign currency, so exchange-rate is not used. If {PAYMENTS} "
                f"is in one, give its 'currency' in {inputs.recipe.file}."
            )

    def _add_overrides(self, rate: Term | None) -> None:
        inputs = self._inputs
        for line in inputs.tables[OVERRIDES]:
            if line.blank:
                inputs.problems.add(line.spot, f"({line['row']}, {line['column']}) has no figure.")
        rounding = half_unit(inputs.tables[OVERRIDES])
        for line in inputs.once(inputs.tables[OVERRIDES], "row", "column"):
            if cell := macro_cell(inputs, (line["row"], line["column"]), line.spot):
                name, unit = f"{cell[0]}:{cell[1]}", inputs.unit_of(OVERRIDES)
                term = inputs.figure(line, name, label_of(cell), unit)
                factor = inputs.conversion(OVERRIDES, rate)
                self._claim(cell, OVERRIDES, term * factor, rounding * factor.value)

    def _add_assumed(self) -> None:
        """Stand in for each item that [assume] names and no source gives."""
        inputs, assume = self._inputs, self._inputs.recipe.choices.assume
        for name in (name for name in assume if name in ITEMS and name != RATE):
            cell = ITEMS[name].cell
            if name in self.items or cell in self.claims:
                continue
            given = {n: best for n, i in ITEMS.items() if i.cell and (best := self.best(i.cell))}
            self.items[name] = assumed_item(inputs, name, self.items | given)
            self._assumed.add(name)
            if cell:
                self._claim(cell, ASSUMED, self.items[name])
            self._add_basic_prices()
        inputs.problems.warnings += examples_left(inputs)
        used = self._assumed | self.payments.assumed | self.finance.assumed
        for key in (key for key in assume if key not in used):
            spot = inputs.recipe.spot("assume", key)
            if key in ITEMS or self.payments.knows(key) or self.finance.knows(key):
                inputs.problems.warnings.append(
                    f"{spot}: {key} under [assume] is not used: the sources leave no such gap."
                )
            else:
                message = f"'{key}' is no item and no known heading.{did_you_mean(key, ITEMS)}"
                inputs.problems.add(spot, message)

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
        if basic is not None and "value-added" not in self.items:
            # Activity taxes may be assumed after this was first worked out.
            self.claims.pop(VALUE_ADDED, None)
            taxes = self.best(("atax", "act")) or ZERO
            self._claim(VALUE_ADDED, NATIONAL_ACCOUNTS, basic - taxes)
