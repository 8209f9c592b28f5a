"""Cures for commodities: exports above output, taxes and margins with no base, home consumption."""

from __future__ import annotations

import pandas as pd

from nexus_validate.aggregates.merging import merge_accounts
from nexus_validate.checks.rules.cge_calibration import commodity_facts
from nexus_validate.editing.cge.changes import (
    OPERATION,
    added,
    cells_in,
    doubt_in,
    moved,
    moves,
    scaled,
    spread,
    taken,
    with_account,
)
from nexus_validate.model.errors import DataError, listing
from nexus_validate.model.precision import FLOOR
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount
from nexus_validate.standards.detection import standard_of


def export_costs(sam: SAM) -> SAM:
    """Take out of exports their share of a commodity's margins, and if need be of its taxes.

    Exports are valued as the buyer pays, so they can exceed output with no import among them. The
    margins become an export of trade services. Where imports still could not cover the excess, the
    same share of tariffs and sales taxes becomes an export tax. Total exports do not change.
    """
    facts = commodity_facts(sam)
    short = (facts["domestic"] < 0) | (facts["supply"] == 0)
    facts = facts[short & (facts["exports"] > 0) & (facts["sales"] > 0)]
    share = (facts["exports"] / facts["sales"]).clip(upper=1)
    abroad, at_home = (doubt_in(sam, "receives", who)[facts.index] for who in ("@world", "!@world"))
    doubt = (abroad * (1 - share) + at_home * share) / facts["sales"]
    margins = _share_of(cells_in(sam, "@margin", facts.index), share, doubt)
    margins = margins[margins["value"] > 0]
    sold = spread(margins, "column", cells_in(sam, facts.index, "@world"), "row")
    services = spread(
        added(sold, "row", "partner"),
        "row",
        cells_in(sam, "@commodity", "@margin"),
        "column",
    )
    parts = [
        taken(margins),
        taken(sold, "column", "partner"),
        taken(services, "partner", "row"),
        added(services, "partner", "column"),
    ]
    said = [_moved_words(margins, "margins on exports of", "to exports of trade services")]

    freed = margins.groupby("column")["value"].sum().reindex(facts.index, fill_value=0.0)
    still = facts.index[facts["supply"] + freed <= FLOOR * facts["sales"]]
    taxes = _share_of(cells_in(sam, "@tax,!@export-tax", still), share, doubt)
    sam, taxes, retaxed = _retaxed(sam, taxes, "export-tax")
    said.append(_moved_words(taxes, "taxes on exports of", "to the export tax"))
    return moved(sam, [*parts, *retaxed], "export-costs", ". ".join(filter(None, said)))


def _share_of(
    cells: pd.DataFrame, share: pd.Series[float], doubt: pd.Series[float]
) -> pd.DataFrame:
    return scaled(cells, *(of.reindex(cells["column"]).to_numpy() for of in (share, doubt)))


def _moved_words(cells: pd.DataFrame, what: str, where: str) -> str:
    if cells.empty:
        return ""
    total, payers = amount(cells["value"].sum(), 4), listing(cells["column"].unique())
    return f"Moved {total} of {what} {payers} {where}"


def _retaxed(
    sam: SAM, taxes: pd.DataFrame, kind: str
) -> tuple[SAM, pd.DataFrame, list[pd.DataFrame]]:
    """Return the SAM with a tax account of a kind, the taxes that can move there, and the moves."""
    governments = sam.codes[sam.select("@government", required=False)]
    if taxes.empty or governments.empty:
        return sam, taxes[:0], []
    sam, target = with_account(sam, kind)
    if target is None:
        return sam, taxes[:0], []
    revenue = cells_in(sam, "@government", "@tax").sort_values("value", key=abs)
    collector = revenue.groupby("column")["row"].last()
    government = taxes["row"].map(collector).fillna(governments[0])
    return (
        sam,
        taxes,
        [
            taken(taxes),
            moves(government, taxes["row"], -taxes["value"], taxes["doubt"]),
            moves(target, taxes["column"], taxes["value"], taxes["doubt"]),
            moves(government, target, taxes["value"], taxes["doubt"]),
        ],
    )


def re_exports(sam: SAM) -> SAM:
    """Take the excess of exports over output out of both exports and imports."""
    facts = commodity_facts(sam)
    excess = -facts.loc[facts["domestic"] < 0, "domestic"]
    doubt = doubt_in(sam, "receives", "@world") + doubt_in(sam, "pays", "@activity,@export-tax")
    return _netted(sam, excess, doubt, "re-exports", "Netted out re-exports of")


def domestic_sales(sam: SAM) -> SAM:
    """Where all output is exported, sell at home the share of it that is sold there of all supply.

    Exports and imports fall by as much.
    """
    facts = commodity_facts(sam).query("domestic == 0 and output > 0 and imports > 0")
    kept = facts["output"] * facts["imports"] / (facts["output"] + facts["imports"])
    return _netted(
        sam,
        kept,
        doubt_in(sam, "pays", "@activity,@world"),
        "domestic-sales",
        "Sold at home, in place of imports,",
    )


def _netted(
    sam: SAM, amounts: pd.Series[float], doubt: pd.Series[float], cure: str, words: str
) -> SAM:
    """Trade is netted partner by partner, so that each of several foreign accounts balances."""
    if amounts.empty:
        return sam
    imports = cells_in(sam, "@world", amounts.index).rename(
        columns={"row": "column", "column": "row"}
    )
    both = cells_in(sam, amounts.index, "@world").merge(imports, on=["row", "column"])
    both["value"] = both[["value_x", "value_y"]].min(axis=1).clip(lower=0)
    both["doubt"] = both[["doubt_x", "doubt_y"]].max(axis=1)
    room = both.groupby("row")["value"].sum().reindex(amounts.index, fill_value=0.0)
    if (short := amounts > room * (1 + FLOOR)).any():
        raise DataError(_uncovered(sam, amounts[short], room[short]))
    codes = amounts.index.to_series()
    net = spread(moves(codes, codes, amounts.clip(upper=room), doubt), "row", both, "row")
    parts = [
        taken(net, "row", "partner"),
        taken(net, "partner", "row"),
    ]
    return moved(sam, parts, cure, f"{words} {amount(amounts.sum(), 4)} in {listing(codes)}")


def _uncovered(sam: SAM, amounts: pd.Series[float], room: pd.Series[float]) -> str:
    cases = [
        f"{code} (needs {amount(amounts[code], 4)}, has {amount(room[code], 4)})"
        for code in amounts.index
    ]
    facts = commodity_facts(sam).loc[amounts.index]
    drawn = facts.index[facts["sales"] < facts["exports"]]
    hint = (
        f"Domestic demand for {listing(drawn)} is negative, as when exports come out of stocks, "
        "and the model has no place for that. Correct the cells, or merge the commodity with a "
        "larger one."
        if len(drawn)
        else "The rest is margins and taxes. The cure export-costs takes those out first, if the "
        "taxes go through accounts of their own kinds, such as sales-tax."
    )
    return f"There are too few imports to net exports against: {listing(cases, 5)}.\n{hint}"


def tax_bases(sam: SAM) -> SAM:
    """Make a sales tax of a tariff or export tax with no base, or failing that an export tax."""
    facts = commodity_facts(sam)
    at_home, exported = facts["supply"] > 0, facts["export_base"] > 0
    to_sales = pd.concat(
        [
            cells_in(sam, "@import-tax", facts.index[at_home & (facts["imports"] == 0)]),
            cells_in(sam, "@export-tax", facts.index[at_home & ~exported]),
        ],
        ignore_index=True,
    )
    abroad = facts.index[(facts["supply"] == 0) & (facts["domestic"] == 0) & exported]
    to_exports = cells_in(sam, "@tax,!@export-tax", abroad)
    sam, to_sales, first = _retaxed(sam, to_sales, "sales-tax")
    sam, to_exports, second = _retaxed(sam, to_exports, "export-tax")
    said = [
        _moved_words(to_sales, "taxes with no base in", "to the sales tax"),
        _moved_words(to_exports, "taxes with no base in", "to the export tax"),
    ]
    parts = [*first, *second]
    return moved(sam, parts, "tax-bases", ". ".join(filter(None, said))) if parts else sam


def unsupplied(sam: SAM) -> SAM:
    """Merge a commodity that is all margins and taxes into the main supplier of trade services."""
    facts = commodity_facts(sam)
    bare = (facts["output"] == 0) & (facts["imports"] == 0)
    merging = facts.index[bare & ((facts["margins"] != 0) | (facts["taxes"] != 0))]
    services = cells_in(sam, facts.index[~bare], "@margin").groupby("row")["value"].sum()
    if merging.empty or services.empty:
        return sam
    into = str(services.idxmax())
    return merge_accounts(
        sam,
        sam.codes.to_series().mask(sam.codes.isin(merging), into),
        accounts=sam.accounts.drop(merging)[["label", "kind"]],
        description=f"Merged {listing(merging)}, with no output and no imports, into {into}",
        operation=OPERATION,
    )


def home_consumption(sam: SAM) -> SAM:
    """Have households buy on the market what they take from activities, in its marketed mix."""
    home = cells_in(sam, "@activity", "@household")
    if home.empty:
        return sam
    make = cells_in(sam, "@activity", "@commodity").query("value > 0")
    unmarketed = pd.Index(home["row"].unique()).difference(pd.Index(make["row"]))
    bought = spread(home, "row", pd.concat([make, _own_commodities(sam, unmarketed)]), "row")
    parts = [
        taken(home),
        added(bought, "partner", "column"),
        added(bought, "row", "partner"),
    ]
    said = f"Moved {amount(home['value'].sum(), 4)} of home consumption to the market"
    return moved(sam, parts, "home-consumption", said)


def _own_commodities(sam: SAM, activities: pd.Index[str]) -> pd.DataFrame:
    """Pair activities that market nothing with the commodities of their sectors."""
    sectors = standard_of(sam).classify(sam.accounts)["sector"]
    named = sectors[sam.select("@commodity", required=False) & (sectors != "")].drop_duplicates()
    own = sectors[activities].map(pd.Series(named.index, index=named.to_numpy()))
    if own.isna().any():
        raise DataError(
            f"The home consumption of {listing(activities[own.isna()])} cannot move to the market: "
            "there is no marketed output, and no commodity of the same sector."
        )
    return moves(activities, own, pd.Series(1.0, index=activities))
