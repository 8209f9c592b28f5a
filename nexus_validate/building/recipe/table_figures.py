"""What the figures of a supply and use table stand for, and what only the whole table shows."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import median

from nexus_validate.building.formulas import Term
from nexus_validate.building.macro_accounts import CONSUMPTION, Cell
from nexus_validate.building.recipe.tables import Line

INTERMEDIATES: Cell = ("com", "act")
OUTPUT: Cell = ("act", "com")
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
ROLES = (*DEMAND, *SUPPLY, *COSTS, IGNORE)

MacroFigure = Callable[[Cell], Term | None]


@dataclass(frozen=True)
class TableFigure:
    """The `share` of a printed figure that goes to a `row` and a `column`: sectors or roles."""

    line: Line
    row: str
    column: str
    share: Term

    @property
    def value(self) -> float:
        """That part of the figure."""
        return self.line.value * self.share.value

    @property
    def roles(self) -> list[str]:
        """Its row and its column, but for those that are sectors."""
        return [side for side in (self.row, self.column) if side in ROLES]


def sum_of(figures: Iterable[TableFigure], role: str) -> float:
    """Return the sum of a role over the sectors."""
    return math.fsum(figure.value for figure in figures if figure.roles == [role])


def size_beside_macro(figures: Sequence[TableFigure], macro: MacroFigure) -> float | None:
    """Return how many times the macro figures a table's totals typically are."""
    cells = {role: cell for role, cell in (DEMAND | SUPPLY | COSTS).items() if role != "dstk"}
    ratios = [
        abs(summed / given.value)
        for role, cell in cells.items()
        if role != "trc" and (given := macro(cell)) and abs(given.value) > 0
        if (summed := sum_of(figures, role))
    ]
    return median(ratios) if ratios else None


def supply_over_use(
    supply: Sequence[TableFigure], use: Sequence[TableFigure], macro: MacroFigure
) -> float | None:
    """Return the size of the supply table beside the use table: about 1, if they share a unit."""
    output = math.fsum(figure.value for figure in supply if not figure.roles)
    costs = math.fsum(figure.value for figure in use if figure.column not in ROLES)
    if output > 0 and costs > 0:
        return output / costs
    ours, theirs = size_beside_macro(supply, macro), size_beside_macro(use, macro)
    return ours / theirs if ours and theirs else None


def purchases_abroad(use: Sequence[TableFigure]) -> dict[str, list[TableFigure]]:
    """Return the rows of trade that only final users have, such as residents' purchases abroad.

    A row of imports that industries have too is the imported part of every product.
    """
    rows: dict[str, list[TableFigure]] = {}
    for figure in (figure for figure in use if figure.row in ("imports", "exports")):
        rows.setdefault(figure.line["row"], []).append(figure)
    return {label: row for label, row in rows.items() if all(f.column in DEMAND for f in row)}


def stays_positive(figures: Sequence[TableFigure]) -> bool:
    """Whether rows of purchases abroad leave no negative cell in the commodity that holds them."""
    sums = [math.fsum(f.value for f in figures if f.column == role) for role in DEMAND]
    return min(*sums, math.fsum(sums)) >= 0
