"""What one step of spreading may ask about the other cells."""

from __future__ import annotations

from typing import Protocol

from nexus_validate.building.formulas import Term
from nexus_validate.building.macro.stage import Macro
from nexus_validate.building.macro_accounts import Cell
from nexus_validate.building.recipe.accounts import RecipeAccounts
from nexus_validate.building.recipe.proxies import Proxy
from nexus_validate.building.recipe.shares import Share
from nexus_validate.building.recipe.supply_use import SupplyUse
from nexus_validate.building.recipe.tables import Inputs


class SpreadSoFar(Protocol):
    """The detailed cells, as `Detail` works them out on demand. Its methods are described there."""

    inputs: Inputs
    chart: RecipeAccounts
    macro: Macro
    table: SupplyUse
    shares: dict[Cell, list[Share]]
    spoilt: set[Cell]
    proxies: dict[Cell, Proxy]

    def first(self, cell: Cell) -> int: ...
    def is_flat(self, cell: Cell) -> bool: ...
    def used(self, cell: Cell, method: str) -> None: ...
    def totals(self, cell: Cell) -> dict[str, Term]: ...
    def flow(self, cell: Cell, account: str, among: frozenset[str] | None = None) -> Term: ...
    def left_over(self, cell: Cell, side: int) -> dict[str, Term]: ...
    def estimated(self, cell: Cell) -> dict[str, Term] | None: ...
    def by_proxy(
        self, cell: Cell, side: int, proxy: Proxy, *, assumed: bool = True
    ) -> dict[str, Term]: ...
