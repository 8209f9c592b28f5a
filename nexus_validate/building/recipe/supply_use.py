"""A supply and use table, or an input-output table, mapped to the SAM's sectors."""

from __future__ import annotations

import math
from typing import NamedTuple

from nexus_validate.building.formulas import ONE, ZERO, Term, constant, total
from nexus_validate.building.macro_accounts import PARTS, VALUE_ADDED, Cell, label_of
from nexus_validate.building.problems import Spot
from nexus_validate.building.recipe.accounts import RecipeAccounts
from nexus_validate.building.recipe.table_figures import (
    COSTS,
    DEMAND,
    INTERMEDIATES,
    OUTPUT,
    SUPPLY,
    MacroFigure,
    TableFigure,
    purchases_abroad,
    size_beside_macro,
    stays_positive,
    sum_of,
    supply_over_use,
)
from nexus_validate.building.recipe.table_headings import Headings
from nexus_validate.building.recipe.tables import Inputs, Line
from nexus_validate.model.errors import listing
from nexus_validate.model.wording import amount

# Tables of one economy that differ in size by this factor are not in one unit.
_OTHER_UNIT = 5


class Placed(NamedTuple):
    """A figure in its macro cell. Its `row` or `column` is empty where it names no one account."""

    line: Line
    cell: Cell
    row: str
    column: str
    term: Term


class SupplyUse:
    """The base year's structure, by account. It is empty if the recipe has no such table.

    `size` is how many times the macro figures its totals typically are. `duties_within` are the
    taxes on products that it has no column for, and so holds in its column of `stax`.
    """

    def __init__(self, inputs: Inputs, chart: RecipeAccounts, macro: MacroFigure) -> None:
        self._inputs, self._chart, self._macro = inputs, chart, macro
        self._terms: dict[tuple[Cell, str], dict[str, list[Term]]] = {}
        self._pairs: dict[tuple[Cell, str], dict[str, list[Term]]] = {}
        self._entered: dict[int, Term] = {}
        self.placed: list[Placed] = []
        headings = Headings(inputs, chart)
        use, supply = list(headings.figures(inputs.use)), list(headings.figures(inputs.supply))
        self._units = {"use": ONE, "supply": self._supply_unit(supply, use)}
        self.size = size_beside_macro(use, macro) or size_beside_macro(supply, macro)
        abroad = purchases_abroad(use)
        for table, figures in (("use", use), ("supply", supply)):
            # An input-output table often takes imports off final demand.
            negated = sum_of((f for f in figures if f.column == "imports"), "imports") < 0
            for figure in (figure for figure in figures if self._counts(table, figure)):
                term = self._term(table, figure)
                self._place(
                    table, figure, ZERO - term if negated and figure.column == "imports" else term
                )
        self._add_make(supply)
        self._add_abroad(abroad)
        self.duties_within = self._duties_within()

    def totals(self, cell: Cell, macro: str) -> dict[str, Term]:
        """Return the table's sum in a macro cell for each account of `act` or `com`."""
        found = self._terms.get((cell, macro), {})
        if cell == VALUE_ADDED and not found:
            for part in PARTS[VALUE_ADDED]:
                for code, term in self.totals(part, macro).items():
                    found.setdefault(code, []).append(term)
        return {
            code: self._inputs.ledger.named(
                f"table:{cell[0]}:{cell[1]}:{code}",
                f"{label_of(cell)} in the base table: {code}",
                total(found[code]),
            )
            for code in self._chart.members[macro]
            if code in found
        }

    @property
    def filled(self) -> list[Cell]:
        """The macro cells that the table has figures for."""
        return list(dict.fromkeys(cell for cell, _ in self._terms))

    @property
    def negative_output(self) -> list[tuple[str, str]]:
        """The activities and commodities whose cell of the make matrix is negative."""
        return [
            (activity, commodity)
            for (cell, activity), made in self._pairs.items()
            for commodity, terms in made.items()
            if cell == OUTPUT and total(terms).value < 0
        ]

    def uses(self, activity: str) -> dict[str, Term]:
        """Return an activity's use of each commodity."""
        found = self._pairs.get((INTERMEDIATES, activity), {})
        return {
            code: self._inputs.ledger.named(
                f"table:{code}:{activity}",
                f"Use of {code} by {activity} in the base table",
                total(found[code]),
            )
            for code in self._chart.members["com"]
            if code in found
        }

    def makes(self, activity: str) -> dict[str, Term]:
        """Return an activity's output of each commodity, if the table has secondary output."""
        found = self._pairs.get((OUTPUT, activity), {})
        return {code: total(found[code]) for code in self._chart.members["com"] if code in found}

    def _term(self, table: str, figure: TableFigure) -> Term:
        line = figure.line
        if id(line) not in self._entered:
            row, column = line["row"], line["column"]
            label = f"{table.capitalize()} table: {row}, {column}"
            self._entered[id(line)] = self._inputs.figure(line, f"{table}:{row}:{column}", label)
        return self._entered[id(line)] * figure.share * self._units[table]

    def _supply_unit(self, supply: list[TableFigure], use: list[TableFigure]) -> Term:
        """Return what puts the supply table in the use table's unit."""
        ratio = supply_over_use(supply, use, self._macro)
        if not ratio or 1 / _OTHER_UNIT < ratio < _OTHER_UNIT:
            return ONE
        factor = 1000.0 ** -round(math.log10(ratio) / 3)
        fits = factor != 1 and 1 / _OTHER_UNIT < ratio * factor < _OTHER_UNIT
        done = f"It is multiplied by {factor:g}" if fits else "Put them in one unit"
        self._inputs.problems.warnings.append(
            f"{supply[0].line.spot.file} is about {amount(ratio, 2)} times the size of "
            f"{use[0].line.spot.file}, so the two tables seem to be in different units. {done}."
        )
        title = f"The supply table is in another unit than the use table. {done}"
        assuming = self._inputs.ledger.assuming
        return assuming(constant(factor), "assumed-supply-unit", title) if fits else ONE

    def _counts(self, table: str, figure: TableFigure) -> bool:
        """Leave out the corner under final demand and the make matrix, which are read apart."""
        row, column, line = figure.row, figure.column, figure.line
        if len(figure.roles) != 1:
            return not figure.roles and table == "use"
        if row in DEMAND or column in COSTS:
            label, role, side = (
                (line["row"], row, "row") if row in DEMAND else (line["column"], column, "column")
            )
            message = f"'{label}' stands for {role}, which cannot be a {side} of this table."
            self._inputs.problems.add(Spot(line.spot.file), message)
            return False
        return True

    def _place(self, table: str, figure: TableFigure, term: Term) -> None:
        row, column, line = figure.row, figure.column, figure.line
        if row in COSTS:
            cell, sides = COSTS[row], ("", self._enter(COSTS[row], "act", column, term))
        elif row in SUPPLY and table == "use":
            # A table at basic prices, or of domestic flows, shows these costs in no commodity.
            title = "Imports, taxes and margins on inputs have the mix of the other inputs"
            term = self._inputs.ledger.assuming(term, "assumed-input-mix", title)
            cell, sides = INTERMEDIATES, ("", self._enter(INTERMEDIATES, "act", column, term))
        elif row in SUPPLY or column in SUPPLY:
            role, sector = (row, column) if row in SUPPLY else (column, row)
            # A supply table takes the margins off trade and transport again.
            if role == "trc" and term.value < 0:
                cell, term = ("com", "trc"), ZERO - term
                sides = (self._enter(cell, "com", sector, term), "")
            else:
                cell, sides = SUPPLY[role], ("", self._enter(SUPPLY[role], "com", sector, term))
        elif column in DEMAND:
            cell, sides = DEMAND[column], (self._enter(DEMAND[column], "com", row, term), "")
        else:
            cell = INTERMEDIATES
            sides = (self._enter(cell, "com", row, term), self._enter(cell, "act", column, term))
            self._pairs.setdefault((cell, sides[1]), {}).setdefault(sides[0], []).append(term)
        self.placed.append(Placed(line, cell, *sides, term))

    def _add_make(self, supply: list[TableFigure]) -> None:
        """Products are the rows, unless imports and taxes are, or the rows are activities."""
        make = [figure for figure in supply if not figure.roles]
        if all(figure.row == figure.column for figure in make):
            return
        activities = self._chart.members["act"]
        turned = any(f.row in SUPPLY for f in supply if len(f.roles) == 1) or all(
            figure.line["row"] in activities for figure in make
        )
        for figure in make:
            industry, product = (figure.row, figure.column)[:: 1 if turned else -1]
            row, column = self._account("act", industry), self._account("com", product)
            term = self._term("supply", figure)
            if term.value < 0:
                self._inputs.problems.warnings.append(
                    f"{figure.line.spot}: this output is negative. It is kept, with a waiver."
                )
            self._pairs.setdefault((OUTPUT, row), {}).setdefault(column, []).append(term)
            self.placed.append(Placed(figure.line, OUTPUT, row, column, term))
        self._inputs.problems.notes.append(
            "The supply table has secondary output, which is kept. A Nexus SAM has none."
        )

    def _add_abroad(self, rows: dict[str, list[TableFigure]]) -> None:
        """Purchases abroad are of no product, so they get a commodity of their own."""
        figures = [figure for row in rows.values() for figure in row]
        if not stays_positive(figures):
            figures = [f for row in rows.values() if stays_positive(row) for f in row]
        if left := [label for label, row in rows.items() if row[0] not in figures]:
            self._inputs.problems.warnings.append(
                f"The use table's {listing(left)} would make a cell negative, and is left out. "
                "What it has is spread over the products."
            )
        if not figures or self._macro_lacks(figures):
            return
        sector = self._chart.sector_for_purchases_abroad()
        for figure in figures:
            term, cell = self._term("use", figure), DEMAND[figure.column]
            code = self._enter(cell, "com", sector, term)
            self._enter(SUPPLY["imports"], "com", sector, term)
            self.placed.append(Placed(figure.line, cell, code, "", term))
            self.placed.append(Placed(figure.line, SUPPLY["imports"], "", code, term))

    def _macro_lacks(self, abroad: list[TableFigure]) -> bool:
        """Whether the macro figures are the table's own totals without purchases abroad."""
        cells = {DEMAND[figure.column] for figure in abroad}
        sums = {c: sum(p.term.value for p in self.placed if p.cell == c) for c in cells}
        return all((m := self._macro(c)) and math.isclose(m.value, sums[c]) for c in cells)

    def _duties_within(self) -> tuple[Cell, ...]:
        """A table that has sales taxes alone is told by its total."""
        sales, figure = SUPPLY["stax"], self._macro
        lacking = {
            cell: given.value
            for cell in (SUPPLY["mtax"], SUPPLY["etax"])
            if cell not in self.filled and (given := figure(cell)) and given.value
        }
        if not lacking or sales not in self.filled or not (given := figure(sales)):
            return ()
        column = sum(placed.term.value for placed in self.placed if placed.cell == sales)
        rest = column / (self.size or 1) - given.value
        return tuple(lacking) if abs(rest - sum(lacking.values())) < abs(rest) else ()

    def _enter(self, cell: Cell, macro: str, sector: str, term: Term) -> str:
        if account := self._account(macro, sector):
            self._terms.setdefault((cell, macro), {}).setdefault(account, []).append(term)
        return account

    def _account(self, macro: str, sector: str) -> str:
        accounts = self._chart.of_sector(macro, sector)
        if len(accounts) != 1:
            self._inputs.problems.add(
                self._inputs.spot("accounts"),
                f"The base table needs one account of {macro} for the sector {sector}, and there "
                f"are {len(accounts)}. Build the national SAM first, and then split it.",
            )
            return ""
        return accounts[0]
