"""The structure of production, trade and households in a SAM whose accounts have kinds."""

from __future__ import annotations

import numpy as np
import pandas as pd

from nexus_validate.aggregates.macro import require_macro
from nexus_validate.aggregates.named import macro_aggregates
from nexus_validate.analysis.system import Floats
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import Selector
from nexus_validate.standards.detection import with_standard
from nexus_validate.standards.inference.needs import with_inferred_kinds

_GOODS, _STATE = "@activity,@commodity", "@tax,@government"
_INCOME = {
    "labour": "@labour",
    "land": "@land",
    "capital": "@capital",
    "factors": "@factor,!@labour,!@land,!@capital",
    "enterprises": "@enterprise",
    "government": "@government",
    "transfers": "@transfer",
    "abroad": "@world",
}
_SPENDING = {
    "home_consumption": "@activity",
    "marketed_consumption": "@commodity,@margin",
    "taxes": _STATE,
    "transfers": "@transfer",
    "savings": "@savings,@stocks",
    "abroad": "@world",
}


def received(sam: SAM, payers: Selector) -> Floats:
    """Return what each account receives from some accounts."""
    rows, columns = sam.positions
    paid = sam.values * sam.select(payers, required=False)[columns]
    return np.bincount(rows, paid, len(sam.codes)).astype(np.float64)


def paid(sam: SAM, receivers: Selector) -> Floats:
    """Return what each account pays to some accounts."""
    rows, columns = sam.positions
    values = sam.values * sam.select(receivers, required=False)[rows]
    return np.bincount(columns, values, len(sam.codes)).astype(np.float64)


def share(part: Floats, whole: Floats | float) -> Floats:
    """Divide, with NaN where the whole is 0."""
    return np.asarray(part / np.where(whole == 0, np.nan, whole))


def by_account(sam: SAM, selector: Selector, columns: dict[str, Floats]) -> pd.DataFrame:
    """Return the lines of some accounts, with their labels."""
    return sam.accounts[["label"]].assign(**columns)[sam.select(selector, required=False)]


def production_columns(output: Floats, inputs: Floats, value_added: Floats) -> dict[str, Floats]:
    """Return the production account. Accounts that do not produce have no value added."""
    return {
        "output": output,
        "intermediate": inputs,
        "value_added": value_added,
        "intermediate_ratio": share(inputs, output),
        "value_added_share": share(value_added, value_added.sum()),
    }


def production(sam: SAM) -> pd.DataFrame:
    """Return each activity's output, inputs and value added at factor cost."""
    value_added = paid(sam, "@factor") * sam.select("@activity", required=False)
    columns = production_columns(paid(sam, "*"), paid(sam, f"{_GOODS},@margin"), value_added)
    if sam.select("@labour", required=False).any():
        columns["labour_share"] = share(paid(sam, "@labour"), value_added)
    return by_account(sam, "@activity", columns)


def trade(sam: SAM) -> pd.DataFrame:
    """Return each traded good's exports and imports, and their shares of its total supply."""
    goods = sam.select(_GOODS, required=False)
    exports, imports = received(sam, "@world") * goods, paid(sam, "@world") * goods
    supply = paid(sam, "*")
    columns = {
        "exports": exports,
        "imports": imports,
        "export_share": share(exports, exports.sum()),
        "import_share": share(imports, imports.sum()),
        "exported": share(exports, supply),
        "imported": share(imports, supply),
    }
    table = by_account(sam, _GOODS, columns)
    return table[(table["exports"] != 0) | (table["imports"] != 0)]


def household_income(sam: SAM) -> pd.DataFrame:
    """Return each household's income, and the share of it from each source."""
    income = received(sam, "*")
    parts = {name: received(sam, kinds) for name, kinds in _INCOME.items()}
    return _shares(sam, {"income": income}, income, parts)


def household_spending(sam: SAM) -> pd.DataFrame:
    """Return each household's consumption and outlay, and the share of it on each use."""
    outlay = paid(sam, "*")
    parts = {name: paid(sam, kinds) for name, kinds in _SPENDING.items()}
    consumption = parts["home_consumption"] + parts["marketed_consumption"]
    return _shares(sam, {"outlay": outlay, "consumption": consumption}, outlay, parts)


def _shares(
    sam: SAM, levels: dict[str, Floats], whole: Floats, parts: dict[str, Floats]
) -> pd.DataFrame:
    homes = sam.select("@household", required=False)
    rest = whole - sum(parts.values())
    parts = {**parts, "other": np.where(np.abs(rest) > 1e-9 * np.abs(whole), rest, 0)}
    shares = {name: share(part, whole) for name, part in parts.items() if part[homes].any()}
    return by_account(sam, "@household", levels | shares)


def economic_structure(sam: SAM) -> pd.DataFrame:
    """Return shares that compare across countries: `topic`, `name` and `share`.

    The topics are `value added` and `exports` by group of sectors, `factors`, and `demand` as a
    share of GDP.
    """
    sam = with_inferred_kinds(sam, "macro")
    require_macro(sam, "The economic structure")
    known = with_standard(sam).sector_groups
    group = pd.Series([known.get(code, "unclassified") for code in sam.codes], sam.codes)
    factors = sam.accounts["kind"].where(sam.select("@factor", required=False))
    demand = macro_aggregates(sam)
    amounts = {
        "value added": production(sam)["value_added"].groupby(group, sort=False).sum(),
        "exports": trade(sam)["exports"].groupby(group, sort=False).sum(),
        "factors": pd.Series(received(sam, "@activity"), sam.codes).groupby(factors).sum(),
    }
    shares = {topic: part / (part.sum() or np.nan) for topic, part in amounts.items()}
    uses = demand.drop(index=["gdp", "value-added"]).set_index("label")["value"]
    shares["demand"] = uses / (demand["value"]["gdp"] or np.nan)
    stacked: pd.Series[float] = pd.concat(shares, names=["topic", "name"])
    return stacked.rename("share").reset_index()
