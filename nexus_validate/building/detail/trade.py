"""Exports and imports by commodity, with the balance of payments dividing goods from services."""

from __future__ import annotations

from dataclasses import replace

from nexus_validate.building.detail.spread_so_far import SpreadSoFar
from nexus_validate.building.formulas import MISSING, Term, total
from nexus_validate.building.macro_accounts import Cell, cell_text
from nexus_validate.building.recipe.divide_total import Divider, ScopedShare
from nexus_validate.standards.concordances import concordance

# The BPM6 lines for goods and for services.
TRADE: dict[Cell, tuple[str, str]] = {
    ("com", "row"): ("BXG", "BXS"),
    ("row", "com"): ("BMG", "BMS"),
}
_SERVICES = ("construction", "services")


def trade_fractions(
    detail: SpreadSoFar, cell: Cell, lines: list[ScopedShare], divider: Divider
) -> dict[str, Term] | None:
    """Return each commodity's fraction of a trade flow, as entries 7 and 31 work it out.

    Returns None where the balance of payments has nothing to add: it lacks goods or services, or
    the recipe's own lines cover both.
    """
    chart, payments = detail.chart, detail.macro.figures.payments
    services = frozenset(code for code in chart.members["com"] if chart.group[code] in _SERVICES)
    groups = {"goods": frozenset(chart.members["com"]) - services, "services": services}
    named = frozenset[str]().union(*(line.scope.accounts for line in lines))
    goods_total, services_total = map(payments.raw, TRADE[cell])
    if not (goods_total and services_total and services) or all(named & g for g in groups.values()):
        return None
    detail.used(cell, "balance of payments")
    spot = detail.inputs.spot("shares")
    totals = {"goods": goods_total, "services": services_total}
    found: dict[str, Term] = {}
    for name, fraction in divider.by_weights(totals, spot).items():
        within = replace(
            divider, name=f"{divider.name}:{name}", subject=f"{name} in {divider.subject}"
        )
        own = [line for line in lines if line.scope.accounts <= groups[name]]
        weights = _itemised(detail, TRADE[cell][1]) if name == "services" and not own else {}
        if not (own or weights):
            weights = {k: t for k, t in (divider.fallback() or {}).items() if k in groups[name]}
        if own or weights:
            parts = within.by_lines(own) if own else within.by_weights(weights, spot)
        else:
            parts = dict.fromkeys(groups[name], MISSING)
            if cell not in detail.spoilt:
                detail.inputs.problems.add(
                    spot,
                    f"Nothing spreads the {name} in {cell_text(cell)} over com. Give lines for "
                    "them, or a supply and use table.",
                )
        found |= {code: fraction * part for code, part in parts.items()}
    return found


def _itemised(detail: SpreadSoFar, services: str) -> dict[str, Term]:
    """Return the services that the balance of payments itemises, by commodity (Table A4)."""
    lines, payments = concordance("bpm6"), detail.macro.figures.payments
    found: dict[str, list[Term]] = {}
    for code, sector in lines.loc[lines["parent"] == services, ["code", "sector"]].values:
        term, accounts = payments.raw(code), detail.chart.of_sector("com", sector)
        if term and len(accounts) == 1:
            found.setdefault(accounts[0], []).append(term)
    weights = {code: total(terms) for code, terms in found.items()}
    placed, whole = total(weights.values()).value, payments.raw(services)
    if weights and whole and placed < 0.99 * whole.value:
        detail.inputs.problems.warnings.append(
            f"The lines under {services} put {placed / whole.value:.0%} of it in commodities. "
            "The rest is spread like them."
        )
    return weights
