"""A supply and use table, or an input-output table, mapped to the SAM's sectors."""

from __future__ import annotations

from nexus_validate.building.formulas import ONE, ZERO, Term, total
from nexus_validate.building.macro_accounts import CONSUMPTION, PARTS, VALUE_ADDED, Cell, label_of
from nexus_validate.building.problems import Spot
from nexus_validate.building.recipe.accounts import RecipeAccounts, is_coded
from nexus_validate.building.recipe.tables import Inputs, Line
from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.totals import is_total

INTERMEDIATES: Cell = ("com", "act")
IGNORE = "ignore"
# What a line that is no sector may stand for, and the macro cell that it then informs.
DEMAND: dict[str, Cell] = {
    "hhd": CONSUMPTION,
    "gov": ("com", "gov"),
    "s-i": ("com", "s-i"),
    "dstk": ("com", "dstk"),
    "exports": ("com", "row"),
}
SUPPLY: dict[str, Cell] = {
    "imports": ("row", "com"),
    **{code: (code, "com") for code in ("trc", "stax", "mtax", "etax")},
}
COSTS: dict[str, Cell] = {
    code: (code, "act") for code in ("value-added", "flab", "flnd", "fcap", "atax")
}
_ROLES = (*DEMAND, *SUPPLY, *COSTS, IGNORE)

Targets = list[tuple[str, Term]]


class SupplyUse:
    """The base year's structure, by account. It is empty if the recipe has no such table."""

    def __init__(self, inputs: Inputs, chart: RecipeAccounts) -> None:
        self._inputs, self._chart = inputs, chart
        self._targets: dict[str, Targets] = {}
        self._terms: dict[tuple[Cell, str], dict[str, list[Term]]] = {}
        self._uses: dict[str, dict[str, list[Term]]] = {}
        for name, lines in (("use", inputs.use), ("supply", inputs.supply)):
            filled = [line for line in lines if line.value != 0]
            # An input-output table often takes imports off final demand.
            positive = {line["column"] for line in filled if line.value > 0}
            for line in filled:
                self._add(name, line, negated=line["column"] not in positive)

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

    def uses(self, activity: str) -> dict[str, Term]:
        """Return an activity's use of each commodity."""
        found = self._uses.get(activity, {})
        return {
            code: self._inputs.ledger.named(
                f"table:{code}:{activity}",
                f"Use of {code} by {activity} in the base table",
                total(found[code]),
            )
            for code in self._chart.members["com"]
            if code in found
        }

    def _add(self, table: str, line: Line, negated: bool) -> None:
        row, column = line["row"], line["column"]
        pairs = [
            (r, c, row_share * column_share)
            for r, row_share in self._mapped(row, line.spot)
            for c, column_share in self._mapped(column, line.spot)
            if IGNORE not in (r, c) and self._counts(table, r, c, line)
        ]
        if pairs:
            label = f"{table.capitalize()} table: {row}, {column}"
            figure = self._inputs.figure(line, f"{table}:{row}:{column}", label)
            for r, c, share in pairs:
                term = figure * share
                self._place(table, r, c, ZERO - term if negated and c == "imports" else term)

    def _counts(self, table: str, row: str, column: str, line: Line) -> bool:
        """Leave out the corner under final demand, and secondary products, which Nexus discards."""
        if (row in _ROLES) == (column in _ROLES):
            return row not in _ROLES and table == "use"
        if row in DEMAND or column in COSTS:
            label, role, side = (
                (line["row"], row, "row") if row in DEMAND else (line["column"], column, "column")
            )
            message = f"'{label}' stands for {role}, which cannot be a {side} of this table."
            self._inputs.problems.add(Spot(line.spot.file), message)
            return False
        return True

    def _place(self, table: str, row: str, column: str, term: Term) -> None:
        if row in COSTS:
            self._enter(COSTS[row], "act", column, term)
        elif row in SUPPLY and table == "use":
            # A table at basic prices, or of domestic flows, shows these costs in no commodity.
            title = "Imports, taxes and margins on inputs have the mix of the other inputs"
            term = self._inputs.ledger.assuming(term, "assumed-input-mix", title)
            self._enter(INTERMEDIATES, "act", column, term)
        elif row in SUPPLY or column in SUPPLY:
            role, sector = (row, column) if row in SUPPLY else (column, row)
            # A supply table takes the margins off trade and transport again.
            if role == "trc" and term.value < 0:
                self._enter(("com", "trc"), "com", sector, ZERO - term)
            else:
                self._enter(SUPPLY[role], "com", sector, term)
        elif column in DEMAND:
            self._enter(DEMAND[column], "com", row, term)
        else:
            commodity = self._enter(INTERMEDIATES, "com", row, term)
            activity = self._enter(INTERMEDIATES, "act", column, term)
            self._uses.setdefault(activity, {}).setdefault(commodity, []).append(term)

    def _enter(self, cell: Cell, macro: str, sector: str, term: Term) -> str:
        accounts = self._chart.of_sector(macro, sector)
        if len(accounts) != 1:
            self._inputs.problems.add(
                self._inputs.spot("accounts"),
                f"The base table needs one account of {macro} for the sector {sector}, and there "
                f"are {len(accounts)}. Build the national SAM first, and then split it.",
            )
            return ""
        self._terms.setdefault((cell, macro), {}).setdefault(accounts[0], []).append(term)
        return accounts[0]

    def _mapped(self, label: str, spot: Spot) -> Targets:
        """Return the sectors or the role that a row or column stands for, each with its share."""
        if label not in self._targets:
            lines = self._chart.mapped(label)
            if lines and not is_coded(label):
                found = [
                    (t, w * s) for line, w in lines for t, s in self._meaning(line["to"], line.spot)
                ]
            else:
                found = [] if is_total(label) else self._meaning(label, Spot(spot.file))
            self._targets[label] = found
        return self._targets[label]

    def _meaning(self, text: str, spot: Spot) -> Targets:
        chart, sectors = self._chart, set(filter(None, self._chart.sector.values()))
        if text in _ROLES or text in sectors or chart.sector.get(text):
            return [(chart.sector.get(text) or text, ONE)]
        if not is_coded(text):
            hint = did_you_mean(text, [*sorted(sectors), *_ROLES]) or (
                f" Map it to a sector, an ISIC code, or one of {', '.join(_ROLES)}."
            )
            self._inputs.problems.add(spot, f"'{text}' stands for nothing in the SAM.{hint}")
            return []
        try:
            scope = chart.scope(text, "com")
        except InputError as error:
            self._inputs.problems.add(spot, str(error))
            return []
        accounts = chart.in_order(scope.accounts)
        if len(accounts) > 1 and not scope.weights:
            served = listing((chart.sector[code] for code in accounts), 20)
            self._inputs.problems.add(
                spot, f"{text} serves {served}. Give each a line with a weight in the mapping."
            )
        return [(chart.sector[code], scope.weights.get(code, ONE)) for code in accounts]
