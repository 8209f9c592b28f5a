"""The kind within a role: which factor, which tax, and savings or stocks."""

from __future__ import annotations

from nexus_validate.standards.inference.names import Clue
from nexus_validate.standards.inference.roles import ROLES, Floats, Network, Roles, among

# The share of a tax that its usual payers must pay.
_NEARLY_ALL = 0.95
_PAYERS = {
    "activity-tax": ("activity",),
    "factor-tax": ("factor",),
    "direct-tax": ("household", "enterprise", "government", "world"),
}
_ON_PRODUCTS = ("import-tax", "export-tax", "sales-tax")


def narrow_kind(
    at: int, clues: list[Clue], roles: Roles, shares: Floats, network: Network
) -> tuple[str, tuple[str, ...]]:
    """Return an account's kind, from the clues to its role, and any narrower kinds it may have."""
    role = ROLES[roles[at]]
    if role == "tax":
        return _tax(at, clues, roles, shares, network)
    if role == "factor":
        for use in ("word", "code", "heading", "detail"):
            if named := [c.kind for c in clues if c.use == use and c.kind != "factor"]:
                return named[0], ()
    if role == "savings":
        words = {clue.kind for clue in clues if clue.use == "word"}
        saved = shares[at, len(ROLES) + ROLES.index("household")] > 0
        if "stocks" in (words or {clue.kind for clue in clues}) and not saved:
            return "stocks", ()
    return "household" if role == "pool" else role, ()


def _tax(
    at: int, clues: list[Clue], roles: Roles, shares: Floats, network: Network
) -> tuple[str, tuple[str, ...]]:
    named, received = [clue.kind for clue in clues], shares[at, len(ROLES) :]

    def paid_by(*payers: str) -> float:
        return float(sum(received[ROLES.index(payer)] for payer in payers))

    on_products = [kind for kind in _ON_PRODUCTS if kind in named]
    if on_products and (paid_by("activity", "commodity") or "direct-tax" not in named):
        return "tax" if {*_ON_PRODUCTS[:2]} <= {*named} else on_products[0], ()
    if not received.any():
        return next((kind for kind in named if kind != "tax"), "tax"), ()
    for kind, payers in _PAYERS.items():
        if paid_by(*payers) >= _NEARLY_ALL:
            return kind, ()
    if paid_by("commodity") < _NEARLY_ALL:
        return "tax", ()
    payers_of = network.receives[[at]].toarray()[0]
    imported = shares[:, ROLES.index("world")] > 0
    if payers_of[imported].sum() < 1 - 1e-6:
        return "sales-tax", ()
    # It may be a tariff. That matters only beside another tax on products.
    others = (among(roles, "tax") & (shares[:, len(ROLES) + ROLES.index("commodity")] > 0)).sum()
    return "tax", ("import-tax", "sales-tax") if others > 1 else ()
