"""From a publisher's own accounts to those of Nexus."""

from __future__ import annotations

from collections.abc import Iterable

from nexus_validate.building.direct_flows import GAP, empty, route, set_against, to_direct_flows
from nexus_validate.building.flows import Flows, summed
from nexus_validate.building.formulas import DUST, ONE, ZERO
from nexus_validate.building.official.nexus_targets import Targets
from nexus_validate.building.official.production import ADJUSTMENTS
from nexus_validate.building.recipe.tables import Inputs
from nexus_validate.formats.official.supply_use import SupplyUse
from nexus_validate.model.errors import DataError, listing
from nexus_validate.standards.standard import Standard

_SECONDARY = (
    "secondary-output-reassigned",
    "Secondary output moves to the product's own activity, with its share of the industry's costs",
    "An industry makes all its products with one mix of inputs and value added (the industry "
    "technology assumption). Each product's supply and uses, and total value added, stay as "
    "published.",
)
_ADJUSTED = (
    "adjustments-without-a-commodity",
    "Purchases abroad, and by non-residents, are transfers between households and the world",
    "Nexus has no commodity for them, and no product's figures move. Consumption and trade are "
    "then those of the territory. A cif/fob adjustment that lowers imports and exports alike is "
    "left out. GDP is the same.",
)
_NEGATIVE_TRADE = (
    "negative-trade",
    "Negative imports count as exports, and negative exports as imports",
    "A cif/fob adjustment can exceed the imports of a service.",
)


def into_nexus(
    inputs: Inputs, flows: Flows, tables: SupplyUse, standard: Standard
) -> tuple[Flows, str]:
    """Return the flows in Nexus accounts, and the standard that their codes follow."""
    targets = Targets(inputs, flows, tables, standard)
    for code in ADJUSTMENTS & set(flows.kinds) - targets.mapped:
        _dissolve_adjustment(flows, code)
    to_direct_flows(flows)
    _to_entries(flows)
    nexus = targets.regrouped()
    _reassign_secondary_output(nexus)
    for code in nexus.of_kind("commodity"):
        for row, column in (("row", code), (code, "row")):
            if nexus.receipts(row).get(column, 0) < 0:
                term = nexus.ledger.assuming(nexus.take(row, column), *_NEGATIVE_TRADE)
                nexus.add(column, row, ZERO - term)
    for code in nexus.of_kind("institution"):
        nexus.take(code, code)
    used = [code for code in nexus.kinds if nexus.receipts(code) or nexus.payments(code)]
    unknown = [code for code, known in standard.classify(used)["known"].items() if not known]
    if not unknown:
        return nexus, standard.reference
    inputs.problems.notes.append(
        f"{standard.name} has no account {listing(unknown)}, so the SAM follows nexus, which "
        "allows them. `split`, or weights in the mapping, divide them."
    )
    return nexus, "nexus"


def _dissolve_adjustment(flows: Flows, code: str) -> None:
    """Take out a commodity that only households and the rest of the world deal in."""
    partners = {*flows.receipts(code), *flows.payments(code)} - {GAP}
    if not partners <= {"row", "hhd"}:
        return
    for row, column, to in (("row", code, ("row", "hhd")), (code, "row", ("hhd", "row"))):
        term = flows.ledger.assuming(flows.take(row, column), *_ADJUSTED)
        if "hhd" in partners:
            flows.add(*to, term)
    empty(flows, code)


def _to_entries(flows: Flows) -> None:
    """Move the flows between institutions that are none of the 36 entries."""
    firms = flows.of_kind("enterprise")
    for factor in flows.of_kind("factor"):
        if "gov" in flows.payments(factor):
            via = firms[0] if firms else flows.account("ent", "enterprise", "Enterprises")
            route(flows, "gov", factor, via if flows.kinds[factor] != "labour" else "hhd")
    for firm, home in _pairs(firms, flows.of_kind("household")):
        set_against(flows, firm, home)


def _pairs(ones: Iterable[str], others: list[str]) -> list[tuple[str, str]]:
    return [(one, other) for one in ones for other in others]


def _reassign_secondary_output(flows: Flows) -> None:
    ledger, moved = flows.ledger, []
    for code in flows.of_kind("activity"):
        if set(flows.receipts(code)) <= {f"c{code[1:]}"}:
            continue
        label = flows.labels[code]
        made = {product: flows.take(code, product) for product in flows.receipts(code)}
        costs = {paid: flows.take(paid, code) for paid in flows.payments(code)}
        output = ledger.named(f"output:{code}", f"{label}: output", summed(made.values()))
        if abs(output.value) <= DUST * sum(abs(term.value) for term in made.values()):
            raise DataError(f"The output of {label} adds up to zero, so it cannot be reassigned.")
        for product, term in made.items():
            words = f"Share of {flows.labels[product]} in the output of {label}"
            share = ledger.named(f"share:{code}:{product}", words, term / output)
            moved.append((product, term, ONE if len(made) == 1 else share, costs))
    for product, term, share, costs in moved:
        own = flows.account(f"a{product[1:]}", "activity", flows.labels[product])
        flows.add(own, product, ledger.assuming(term, *_SECONDARY))
        for paid, cost in costs.items():
            flows.add(paid, own, ledger.assuming(cost * share, *_SECONDARY))
