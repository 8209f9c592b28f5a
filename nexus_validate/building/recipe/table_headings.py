"""The sectors or the role that each heading of a supply and use table stands for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from nexus_validate.building.formulas import ONE, Term
from nexus_validate.building.problems import Spot
from nexus_validate.building.recipe.accounts import RecipeAccounts, is_coded
from nexus_validate.building.recipe.table_figures import IGNORE, ROLES, TableFigure
from nexus_validate.building.recipe.tables import Inputs, Line
from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.totals import is_total

Targets = list[tuple[str, Term]]


class Headings:
    """Reads headings through the recipe's mapping, each once."""

    def __init__(self, inputs: Inputs, chart: RecipeAccounts) -> None:
        self._inputs, self._chart = inputs, chart
        self._targets: dict[str, Targets] = {}

    def figures(self, lines: Sequence[Line]) -> Iterator[TableFigure]:
        """Yield each part of each figure that is not 0 or ignored."""
        for line in (line for line in lines if line.value != 0):
            for row, row_share in self._mapped(line["row"], line.spot):
                for column, column_share in self._mapped(line["column"], line.spot):
                    if IGNORE not in (row, column):
                        yield TableFigure(line, row, column, row_share * column_share)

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
        if text in ROLES or text in sectors or chart.sector.get(text):
            return [(chart.sector.get(text) or text, ONE)]
        if not is_coded(text):
            hint = did_you_mean(text, [*sorted(sectors), *ROLES]) or (
                f" Map it to a sector, an ISIC code, or one of {', '.join(ROLES)}."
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
