"""The bases that rates apply to, and the proxies that stand in where a recipe has no shares."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from nexus_validate.building.macro_accounts import CONSUMPTION, LABELS, VALUE_ADDED, Cell, cell_text
from nexus_validate.building.recipe.accounts import RecipeAccounts
from nexus_validate.building.recipe.gfs_bop import macro_cell
from nexus_validate.building.recipe.tables import Inputs
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.selectors import select

MARKETED: Cell = ("com", "hhd")
FARM_CAPITAL: Cell = ("hhd", "fcap")
_SALES = (("com", "act"), MARKETED, ("com", "gov"), ("com", "s-i"))
_INCOME = tuple(cell for cell in LABELS if cell[0] == "hhd")

# The macro cells whose sum, for one account, a rate applies to.
BASES: dict[Cell, tuple[Cell, ...]] = {
    ("com", "act"): (VALUE_ADDED,),
    ("flab", "act"): (VALUE_ADDED,),
    ("flnd", "act"): (VALUE_ADDED,),
    ("atax", "act"): (VALUE_ADDED, ("com", "act")),
    ("act", "hhd"): (CONSUMPTION,),
    ("trc", "com"): (*_SALES, ("com", "row")),
    ("stax", "com"): _SALES,
    ("mtax", "com"): (("row", "com"),),
    ("etax", "com"): (("com", "row"),),
    **{(payee, "hhd"): _INCOME for payee in ("dtax", "gov", "s-i", "row")},
    **{("hhd", payer): (("act", "hhd"), MARKETED) for payer in ("gov", "row")},
}
# National accounts seldom print these totals, so rates on their bases may stand for them.
FROM_RATES = (("com", "act"), ("flab", "act"), ("flnd", "act"), ("act", "hhd"), ("trc", "com"))

_FARMS = ("crops", "livestock")
_CAPITAL = {"crops": "fcap-c", "livestock": "fcap-l", "mining": "fcap-m"}


@dataclass(frozen=True)
class Proxy:
    """What an account receives from some accounts and pays to others, and that in words."""

    receipts_from: frozenset[str]
    payments_to: frozenset[str]
    words: str
    reason: str | None = None


def recipe_proxies(
    inputs: Inputs, chart: RecipeAccounts
) -> tuple[dict[Cell, Proxy], dict[Cell, int]]:
    """Return the recipe's own proxies, and the side that it has each cell spread over first."""
    proxies, firsts, seen = dict[Cell, Proxy](), dict[Cell, int](), set[Cell]()
    for number, spread in enumerate(inputs.recipe.choices.spread):
        spot = inputs.recipe.spot("spread", number)
        cell = macro_cell(inputs, spread.cell, spot)
        if cell is None:
            continue
        if cell in seen:
            inputs.problems.add(spot, f"An earlier [[spread]] is for {cell_text(cell)} too.")
        seen.add(cell)
        if spread.first:
            firsts[cell] = ("rows", "columns").index(spread.first)
        sides = {"receipts from": spread.receipts_from, "payments to": spread.payments_to}
        try:
            named = [_named(chart, selectors) for selectors in sides.values()]
        except InputError as error:
            inputs.problems.add(spot, str(error))
            continue
        words = listing(f"{side} {listing(terms)}" for side, terms in sides.items() if terms)
        if words:
            proxies[cell] = Proxy(named[0], named[1], words, spread.reason)
        elif not spread.first:
            inputs.problems.add(spot, "[[spread]] needs receipts-from, payments-to or first.")
    return proxies, firsts


def _named(chart: RecipeAccounts, selectors: list[str]) -> frozenset[str]:
    terms = [code for term in selectors for code in chart.members.get(term, [term])]
    return frozenset(chart.accounts.index[select(chart.accounts, terms)] if selectors else ())


def default_proxy(cell: Cell, chart: RecipeAccounts) -> Proxy | None:
    """Return the proxy that the Nexus procedure names for a cell (entries 9 to 11, 19, 21, 32)."""
    activities = frozenset(chart.members["act"])
    farms = frozenset(code for code in activities if chart.group[code] in _FARMS)
    schooled = {f"flab-{area}{schooling}" for area in ("", "r", "u") for schooling in "st"}
    educated = frozenset(code for code in chart.members["flab"] if _national(code) in schooled)
    earnings = "earnings of secondary and tertiary educated labour"
    choices = {
        ("dtax", "hhd"): (educated, earnings),
        ("s-i", "hhd"): (educated.union(chart.members["ent"]), f"enterprise income and {earnings}"),
        FARM_CAPITAL: (farms, "value added in crops and livestock"),
    }
    for other in ("ftax", "row", "gov"):
        for factor, payers in (("flab", activities), ("fcap", activities - farms)):
            words = "value added" + (" outside crops and livestock" if factor == "fcap" else "")
            choices[other, factor] = choices[factor, other] = (payers, words)
    payers, words = choices.get(cell, (frozenset(), ""))
    return Proxy(payers, frozenset(), words) if payers else None


def capital_of(activity: str, chart: RecipeAccounts) -> list[str]:
    """Return the capital account that an activity pays, if the SAM has the Nexus ones."""
    capital = chart.members["fcap"]
    own = [code for code in capital if _national(code) == _CAPITAL.get(chart.group[activity])]
    others = [code for code in capital if _national(code) not in _CAPITAL.values()]
    return in_region_of(activity, own or others)


def in_region_of(activity: str, factors: Sequence[str]) -> list[str]:
    """Return the factors of a regional activity's own region, or else all of them."""
    _, dash, region = activity.rpartition("-")
    return [code for code in factors if dash and code.endswith(f"-{region}")] or list(factors)


def _national(factor: str) -> str:
    """Return a code such as `fcap-c-f` or `flab-us-r2` without its gender and region."""
    return "-".join(factor.split("-")[:2])
