"""What calibrating IFPRI's standard model reads from a SAM, for its rules and their cures."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.checks.engine.flows_by_kind import Partners, Side
from nexus_validate.checks.engine.tolerance import dust, is_flow
from nexus_validate.model.accounts import kinds_under
from nexus_validate.model.precision import FLOOR
from nexus_validate.model.sam import SAM
from nexus_validate.standards.detection import standard_of
from nexus_validate.standards.standard import Standard

# A cell is tiny below this share of both its row and its column.
TINY = 1e-6
# The model divides by the totals of these accounts.
AGENTS = "@activity,@commodity,@factor,@household,@enterprise,@other"
# It reads these by name, even from a country that has no such flow.
_EXPECTED = ("margin", "direct-tax", "import-tax", "sales-tax", "stocks")

# What the model lets producers pay, and be paid by.
_PAYS = {
    "@activity": "@commodity,@factor,@tax,@government",
    "@commodity": "@activity,@margin,@tax,@government,@world",
}
_BUYS_FROM_ACTIVITIES = "@commodity,@household"

_FLOWS: dict[str, tuple[Side, str]] = {
    "output": ("pays", "@activity"),
    "imports": ("pays", "@world"),
    "margins": ("pays", "@margin"),
    "taxes": ("pays", "@tax,@government"),
    "tariffs": ("pays", "@import-tax"),
    "export_taxes": ("pays", "@export-tax"),
    "exports": ("receives", "@world"),
    "sales": ("receives", "*"),
}


def commodity_facts(sam: SAM) -> pd.DataFrame:
    """Return each commodity's flows, indexed by its code, which is also in `row`.

    `domestic` is the marketed output that exports, net of export taxes, leave for the home market.
    `supply` adds imports to that. Whatever arithmetic alone leaves of a zero is 0.
    """
    partners = Partners(sam)
    facts = pd.DataFrame({name: partners.flows(*flow)["value"] for name, flow in _FLOWS.items()})
    facts["sales_taxes"] = facts["taxes"] - facts["tariffs"] - facts["export_taxes"]
    facts["net_exports"] = facts["exports"] - facts["export_taxes"]
    facts["domestic"] = facts["output"] - facts["net_exports"]
    facts["export_base"] = facts["net_exports"].clip(lower=0).where(facts["exports"] > 0, 0.0)
    facts["supply"] = facts["domestic"] + facts["imports"]
    noise = np.maximum(FLOOR * partners.flows("pays", "*")["gross"], dust(sam))
    facts = facts.where(facts.abs().gt(noise, axis=0), 0.0)
    return facts.assign(row=sam.codes)[sam.select("@commodity", required=False)]


def levy_facts(commodities: pd.DataFrame) -> pd.DataFrame:
    """Return each tax and margin on a commodity as `value`, with its `base` and their names."""
    # A home market that exports have more than emptied is another rule's finding.
    home = commodities["supply"].where(commodities["domestic"] >= 0, np.nan)
    levies = (
        ("tariffs", "import tariffs", commodities["imports"], "imports"),
        ("export_taxes", "export taxes", commodities["export_base"], "exports"),
        ("sales_taxes", "sales taxes", home, "supply to the home market"),
        ("margins", "margins", home, "supply to the home market"),
    )
    return pd.concat(
        commodities[["row"]].assign(value=commodities[key], name=name, base=base, base_name=words)
        for key, name, base, words in levies
    )


def account_facts(sam: SAM) -> pd.DataFrame:
    """Return each agent's receipts as `value`, and whether it `pays` and `receives` at all."""
    rows, columns = sam.positions
    flowing = is_flow(sam) & (rows != columns)
    receives, pays = (np.bincount(side, flowing, len(sam.codes)) > 0 for side in (rows, columns))
    facts = pd.DataFrame(
        {"row": sam.codes, "value": sam.receipts, "pays": pays, "receives": receives}
    )
    return facts[sam.select(AGENTS, required=False)]


def tiny_cells(sam: SAM, share: float = TINY) -> NDArray[np.bool_]:
    """Return which cells are below a share of both their row's and their column's gross flows."""
    sizes = np.abs(sam.values)
    row, column = (np.bincount(side, sizes, len(sam.codes))[side] for side in sam.positions)
    return (sizes > 0) & (sizes <= np.maximum(share * np.minimum(row, column), dust(sam)))


def cell_facts(sam: SAM) -> pd.DataFrame:
    """Return the cells that the model cannot take as they are, with a flag for each reason."""
    rows, columns = sam.positions
    real = is_flow(sam)
    negative = real & (sam.values < 0)
    flags = {
        "tiny": tiny_cells(sam),
        "diagonal": (rows == columns) & real & ~sam.select("@activity", required=False)[rows],
        "negative_payment": sam.block("@factor", "@activity", required=False) & negative,
        "negative_income": sam.block("@household,@enterprise", "@factor", required=False)
        & negative,
        "enterprise": sam.block("@commodity", "@enterprise", required=False) & real,
        "outside": _outside_the_model(sam) & (rows != columns) & real,
    }
    facts = sam.table[["row", "column", "value"]].assign(**flags)
    return facts[np.logical_or.reduce(list(flags.values()))]


def idle_diagonal(sam: SAM) -> NDArray[np.bool_]:
    """Return the cells in which an account pays itself, but for what may be a sector's own use."""
    rows, columns = sam.positions
    return np.asarray((rows == columns) & ~sam.select("@activity,@other", required=False)[rows])


def _outside_the_model(sam: SAM) -> NDArray[np.bool_]:
    """A standard with entries has its own rule for such cells."""
    if standard_of(sam).entries:
        return np.zeros(len(sam.values), dtype=bool)

    def but(kinds: str) -> list[str]:
        return [f"!{kind}" for kind in kinds.split(",")]

    blocks = [(but(paid), payer) for payer, paid in _PAYS.items()]
    found = sam.block("@activity", but(_BUYS_FROM_ACTIVITIES), required=False)
    for rows, columns in blocks:
        found |= sam.block(rows, columns, required=False)
    return found


def lacking_accounts(
    sam: SAM, kinds: tuple[str, ...] = _EXPECTED, standard: Standard | None = None
) -> pd.DataFrame:
    """Return the standard's `code`, `label` and `kind` for each of the kinds that the SAM lacks."""
    present, taken = set(sam.accounts["kind"]), set(sam.codes.str.casefold())
    # An account for taxes in general may hold any of them.
    present |= set(kinds_under("tax")) if "tax" in present else set()
    listed = pd.DataFrame(
        [
            (account.code, account.label, account.kind)
            for account in (standard or standard_of(sam)).accounts
            if account.kind in kinds
            and account.kind not in present
            and account.code.casefold() not in taken
        ],
        columns=["code", "label", "kind"],
    )
    return listed.drop_duplicates("kind")


def bookkeeping_accounts(sam: SAM) -> list[str]:
    """Return the accounts for transactions, and the commodities that only adjust trade."""
    return list(sam.codes[sam.select("@transfer,c-cif-fob*,c-travel*", required=False)])
