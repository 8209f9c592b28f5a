"""The made-up economy of Fictivia, from which its synthetic statistics are drawn.

Final demand is given, and output follows from it by Leontief's model. Every parameter is invented,
to look like a farming country of lower middle income.

In fictivia_sectors.csv, `consumed`, `exports`, `government` and `invested` are final demand in
thousandths of GDP, roughly. `elasticity` is that of consumption to income. `inputs` are weights.
The rest are percentages: value added of output, labour of value added, home produce of consumption,
imports of domestic demand, and the rates of margin, tariff and sales tax.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from nexus_validate.standards.loading import load_standard

SECTORS = pd.read_csv(
    Path(__file__).with_name("fictivia_sectors.csv"), index_col="sector", dtype={"faostat": "str"}
)
_LISTED = load_standard("nexus-58").classify("a" + SECTORS.index).set_axis(SECTORS.index)
GROUP = _LISTED["group"]
NAMES = _LISTED["label"].str.removeprefix("Activities - ")
FARMS = GROUP.isin(["crops", "livestock"])
GOODS = ~GROUP.isin(["construction", "services"])

MILLIONS = 1900
LABOUR = [f"flab-{area}{schooling}" for area in "ru" for schooling in "npst"]
HOUSEHOLDS = [f"hhd-{kind}{quintile}" for kind in "fnu" for quintile in range(1, 6)]
QUINTILE = np.tile(np.arange(5), 3)
# Thousands of people. Each national quintile holds 4.8 million.
POPULATION = pd.Series(
    [3700, 3300, 2750, 1950, 900, 750, 800, 800, 700, 450, 350, 700, 1250, 2150, 3450], HOUSEHOLDS
)
# What a person of each quintile has to live on, against one of the poorest.
LIVING = np.array([1, 1.7, 2.5, 3.8, 9])[QUINTILE]
# Thousands of crowns for a year's work.
WAGES = pd.Series([34, 46, 95, 260, 55, 78, 150, 420], LABOUR)
_OVERHEADS = {"tran": 0.07, "fsrv": 0.035, "bsrv": 0.035}
# Each kind of labour's share of the wage bill, by ISIC section.
_WORKFORCES = {
    ("A",): [34, 42, 13, 2, 3, 3, 2, 1],
    ("B", "F"): [7, 14, 9, 2, 8, 22, 26, 12],
    ("C", "D", "E"): [3, 9, 8, 2, 5, 19, 34, 20],
    ("G", "H", "I", "R-T"): [5, 12, 10, 2, 7, 21, 31, 12],
    ("J", "K", "L", "M-N"): [0, 1, 3, 4, 1, 4, 27, 60],
    ("O", "P", "Q"): [0.5, 2, 11, 14, 0.5, 4, 24, 44],
}
WORKFORCE = pd.DataFrame({s: mix for some, mix in _WORKFORCES.items() for s in some}, LABOUR) / 100


@dataclass(frozen=True)
class Production:
    """Inputs by product and sector, and each sector's other flows, in millions of crowns."""

    inputs: pd.DataFrame
    flows: pd.DataFrame


def production() -> Production:
    """Find the output that meets final demand."""
    rates, coefficients = SECTORS.select_dtypes("number") / 100, _coefficients()
    f = SECTORS[["consumed", "exports", "government", "invested"]] * MILLIONS
    f["home"] = f["consumed"] * rates["home"]
    f["stocks"] = (0.012 * f["consumed"] + 0.02 * f["exports"]) * (GOODS & (rates["margin"] > 0))
    f["export_tax"] = f["exports"] * 0.04 * SECTORS.index.isin(["coco", "coff", "omin"])
    carriers = pd.Series({"trad": 0.8, "tran": 0.2}).reindex(SECTORS.index, fill_value=0)
    f["output"] = 0.0
    for _ in range(200):
        sales = coefficients @ f["output"] + f["consumed"] - f["home"]
        sales += f["government"] + f["invested"]
        f["margins"] = rates["margin"] * (sales + f["exports"])
        f["carried"] = carriers * f["margins"].sum()
        f["sales_tax"] = rates["vat"] * sales
        f["imports"] = rates["imported"] * sales * (1 - rates["margin"] - rates["vat"])
        f["imports"] /= 1 + rates["tariff"]
        f["tariffs"] = rates["tariff"] * f["imports"]
        demand = sales + f[["home", "stocks", "exports", "carried"]].sum(axis=1)
        wedges = f[["margins", "sales_tax", "imports", "tariffs", "export_tax"]].sum(axis=1)
        f["output"] = demand - wedges
    basic = f["output"] * rates["value_added"]
    f["activity_tax"] = 0.02 * basic * rates["labour"] * (SECTORS["isic"] != "A")
    f["value_added"] = basic - f["activity_tax"]
    f["labour"] = f["value_added"] * rates["labour"]
    f["land"] = 0.72 * (f["value_added"] - f["labour"]) * (GROUP == "crops")
    f["capital"] = f["value_added"] - f["labour"] - f["land"]
    return Production(coefficients * f["output"], f)


def _coefficients() -> pd.DataFrame:
    weights = pd.DataFrame(0.0, SECTORS.index, SECTORS.index)
    for sector, text in SECTORS["inputs"].items():
        for product, weight in (pair.split(":") for pair in text.split()):
            weights.loc[product, sector] = float(weight)
    weights /= weights.sum()
    for product, share in _OVERHEADS.items():
        weights.loc[product] += share
    return weights / weights.sum() * (1 - SECTORS["value_added"] / 100)


def wage_bills(flows: pd.DataFrame) -> pd.DataFrame:
    """Return what each sector pays each kind of labour."""
    return WORKFORCE[SECTORS["isic"]].set_axis(SECTORS.index, axis=1) * flows["labour"]


def ownership() -> pd.DataFrame:
    """Return each household's share of each kind of income."""

    def held(farm: float, rural: float, urban: float, tilt: float) -> pd.Series:
        weights = POPULATION * np.repeat([farm, rural, urban], 5) * LIVING**tilt
        return weights / weights.sum()

    tilts = {"n": 0.1, "p": 0.6, "s": 1.2, "t": 2.0}
    found = {
        code: held(*((1, 1.6, 0) if code[-2] == "r" else (0, 0, 1)), tilts[code[-1]])
        for code in LABOUR
    }
    found |= {code: held(1, 0, 0.04, 0.85) for code in ("flnd", "fcap-c", "fcap-l")}
    found |= {"ent": held(0.35, 1.2, 1, 1.5), "gov": held(1, 1, 0.8, 0.4)}
    return pd.DataFrame(found | {"row": held(0.7, 1, 1, 1.1)})


def spending(flows: pd.DataFrame, budgets: pd.Series) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return what each household buys of each product, and what it grows for itself."""
    engel = pd.DataFrame(
        POPULATION.to_numpy() * LIVING ** SECTORS[["elasticity"]].to_numpy(),
        SECTORS.index,
        HOUSEHOLDS,
    )
    farming = np.repeat([1, 0, 0.04], 5)
    buying = 1 - np.outer(SECTORS["home"] / 100, farming)
    both = pd.concat({"bought": engel * buying, "grown": engel * farming})
    totals = pd.concat({"bought": flows["consumed"] - flows["home"], "grown": flows["home"]})
    for _ in range(100):
        both *= budgets / both.sum()
        both = both.mul(totals / both.sum(axis=1), axis=0).fillna(0)
    return both.loc["bought"], both.loc["grown"]
