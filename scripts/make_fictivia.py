"""Write the synthetic sources of Fictivia's recipe, and build datapackages/fictivia-2020 from them.

Each source measures the economy of fictivia_economy.py with its own error, so they disagree as real
ones do. recipe.toml and sources.csv are not generated. Run `python -m scripts.make_fictivia`.
"""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd

import nexus_validate as nv
from nexus_validate.building.init import EXAMPLE
from nexus_validate.standards.concordances import concordance
from scripts import fictivia_economy as economy
from scripts.fictivia_economy import FARMS, GOODS, GROUP, LIVING, NAMES, POPULATION, SECTORS

PACKAGE = Path(__file__).parents[1] / "datapackages" / "fictivia-2020"
CROWNS_PER_DOLLAR = 48.6
# The economy of 2016, the year of the supply and use table, against that of 2020.
BASE_YEAR = 0.71
# Lines that follow from nothing in the sectors, in thousandths of GDP.
REVENUE = {"1111": 27, "1112": 24, "113": 3, "116": 1, "1211": 5, "1212": 7, "13": 11}
REVENUE |= {"141": 9, "142": 6, "143": 1}
EXPENSE = {"241": 7, "242": 16, "25": 6, "26": 1, "27": 17, "28": 3}
INCOMES = {"BXIPCE": 2, "BXIPI": 3, "BMIPCE": 1.5, "BMIPI": 21, "BXISG": 12.5, "BXISOPT": 31}
INCOMES |= {"BXISOOT": 4, "BMISG": 7.5, "BMISOPT": 3, "BMISOOT": 1.5}
SERVICES = {"SR": "trad", "STR": "tran", "STV": "hotl", "SOCN": "cons", "SOFI": "fsrv"}
SERVICES |= {"SFOB": "bsrv", "SOPCR": "osrv", "SOGGS": "padm"}
DEMAND = {
    "Households": ("consumed", "hhd"),
    "Government": ("government", "gov"),
    "Fixed capital formation": ("invested", "s-i"),
    "Changes in inventories": ("stocks", "dstk"),
    "Exports": ("exports", "exports"),
}
COSTS = {
    "Labour income": ("labour", "flab"),
    "Land rent": ("land", "flnd"),
    "Operating surplus": ("capital", "fcap"),
    "Other taxes on production": ("activity_tax", "atax"),
}
SUPPLY = {
    "Imports": ("imports", "imports"),
    "Margins": ("margins", "trc"),
    "Import duties": ("tariffs", "mtax"),
    "Export duties": ("export_tax", "etax"),
    "Other taxes on products": ("sales_tax", "stax"),
}


class Office:
    """Draws each table from the true flows, with seeded errors."""

    def __init__(self):
        self._random = np.random.RandomState(2020)
        made = economy.production()
        self.inputs, self.flows, self.sums = made.inputs, made.flows, made.flows.sum()
        self.product_taxes = self.sums[["sales_tax", "tariffs", "export_tax"]].sum()
        self.gdp = self.sums["value_added"] + self.sums["activity_tax"] + self.product_taxes

    def measured(self, true, error):
        return true * np.exp(self._random.normal(0, error, np.shape(true)))

    def of_gdp(self, thousandths):
        return pd.Series(thousandths) * self.gdp / 1000

    def national_accounts(self):
        sums, discrepancy = self.sums, 0.004 * self.gdp
        items = {
            "value-added": (sums["value_added"], 1),
            "product-taxes": (self.product_taxes, 1),
            "private-consumption": (sums["consumed"], 2),
            "government-consumption": (sums["government"], 2),
            "fixed-investment": (sums["invested"], 2),
            "stock-changes": (sums["stocks"], 2),
            "exports": (sums["exports"], 2),
            "imports": (sums["imports"] + discrepancy, 2),
            "statistical-discrepancy": (discrepancy, 2),
            "gdp": (self.gdp, 1),
            "depreciation": (0.07 * self.gdp, 4),
        }
        lines = [(name, round(v), f"Table {table}") for name, (v, table) in items.items()]
        lines.append(("exchange-rate", CROWNS_PER_DOLLAR, "Table 5"))
        return pd.DataFrame(lines, columns=["item", "value", "place"])

    def government_finance(self):
        taxes = self.sums[["activity_tax", "sales_tax", "tariffs", "export_tax"]]
        taxes = (taxes * [1, 0.97, 0.98, 1]).set_axis(["112", "114", "1151", "1152"])
        consumed = pd.Series({"21": 0.58, "22": 0.33, "23": 0.06}) * self.sums["government"]
        lines = (pd.concat([taxes, consumed, self.of_gdp(REVENUE | EXPENSE)]) / 1000).round(2)
        for heading in ("1", "11", "2"):
            lines[heading] = lines[[c for c in lines.index if _under(c, heading)]].sum()
        return _statement("gfsm", lines.round(2))

    def balance_of_payments(self):
        lines = self.of_gdp(INCOMES)
        for side, flow in (("BX", "exports"), ("BM", "imports")):
            traded = self.measured(self.flows[flow], 0.02)
            lines[f"{side}G"] = 0.98 * traded[GOODS].sum()
            for code, sector in SERVICES.items():
                lines[side + code] = traded[sector]
            lines[f"{side}SOTCM"] = traded["comm"]
        lines = (lines / CROWNS_PER_DOLLAR).round(1)
        credits, debits = (lines[lines.index.str.startswith(side)] for side in ("BX", "BM"))
        lines["BCA"] = credits.sum() - debits.sum()
        for heading in ("BXS", "BMS"):
            lines[heading] = lines[lines.index.str.startswith(heading)].sum()
        return _statement("bpm6", lines.round(1))

    def supply_and_use(self):
        flows = self.measured(self.flows * BASE_YEAR, 0.03)
        flows["margins"] -= flows["carried"] * flows["margins"].sum() / flows["carried"].sum()

        def columns(lines):
            return pd.DataFrame({name: flows[flow] for name, (flow, _) in lines.items()})

        inputs = self.measured(self.inputs * BASE_YEAR, 0.05)
        use = pd.concat([inputs.join(columns(DEMAND)), columns(COSTS).T])
        names = NAMES.to_dict()
        return (_matrix(t.rename(index=names, columns=names)) for t in (use, columns(SUPPLY)))

    def mapping(self):
        roles = {name: role for name, (_, role) in (DEMAND | COSTS | SUPPLY).items()}
        pairs = [*zip(NAMES, NAMES.index, strict=True), *roles.items()]
        return pd.DataFrame(pairs, columns=["code", "to"])

    def sector_gdp(self):
        added = self.flows["value_added"]
        sections = added.groupby(SECTORS["isic"]).sum()
        divisions = {"01": added[FARMS].sum(), "02": added["fore"], "03": added["fish"]}
        lines = [
            ("value-added", f"isic:{code}", round(v), "amount", "national-accounts", "Table 3")
            for code, v in (sections.to_dict() | divisions).items()
        ]
        # Farm output is in another unit than GDP: it only divides the line that it lies inside.
        for sector, value in self.measured(added[FARMS] / CROWNS_PER_DOLLAR, 0.02).items():
            code = f"faostat:{SECTORS.at[sector, 'faostat']}"
            lines.append(("value-added", code, round(value, 1), "amount", "farm-survey", "Table 1"))
        return _shares(lines)

    def customs(self):
        lines, flows = [], self.measured(self.flows[GOODS], 0.02)
        for sector, flow in flows.iterrows():
            code, tariff = f"c{sector}", SECTORS.at[sector, "tariff"] / 100
            exports, imports = (flow[["exports", "imports"]] / CROWNS_PER_DOLLAR).round(2)
            lines += [
                (code, "row", exports, "amount", "customs", "Exports by product"),
                ("row", code, imports, "amount", "customs", "Imports by product"),
                ("mtax", code, tariff, "rate", "customs", "Applied tariffs"),
            ]
        return _shares(line for line in lines if line[2])

    def household_survey(self):
        """Return what households earn, buy and grow, of which the survey finds four fifths."""
        flows, given = self.flows, self.of_gdp(REVENUE | EXPENSE | INCOMES)
        capital = flows["capital"].groupby(GROUP).sum()
        totals = economy.wage_bills(flows).sum(axis=1)
        totals["flnd"], totals["gov"], totals["row"] = (
            flows["land"].sum(),
            *given[["27", "BXISOPT"]],
        )
        totals["fcap-c"], totals["fcap-l"] = capital[["crops", "livestock"]]
        totals["ent"] = 1.13 * self.sums["consumed"] - totals.sum()
        incomes = economy.ownership() * totals
        budgets = incomes.sum(axis=1) * (1 - 0.022 * LIVING)
        bought, grown = economy.spending(flows, budgets)
        tables = incomes, bought.rename(index="c{}".format), grown.rename(index="a{}".format)
        return (_matrix(self.measured(0.8 * table, 0.05)) for table in tables)

    def home_produce(self):
        rates = SECTORS.loc[SECTORS["home"] > 0, "home"] / 100
        return _shares(
            (f"a{sector}", "hhd", rate, "rate", "household-survey", "Table 4")
            for sector, rate in rates.items()
        )

    def earnings(self):
        shares = self.measured(economy.WORKFORCE, 0.06).sort_index(axis=1)
        return _matrix((100 * shares / shares.sum()).add_prefix("isic:"), 1)

    def employment(self):
        jobs = economy.wage_bills(self.flows).div(economy.WAGES, axis=0).sum()
        jobs = self.measured(jobs, 0.03).round(1).rename(index="a{}".format)
        return jobs.rename_axis("code").reset_index(name="employment (thousand jobs)")


def _under(code, heading):
    return code.startswith(heading) and code not in ("1", "11", "2")


def _statement(classification, values):
    lines = concordance(classification)[["code", "label"]]
    return lines.assign(value=lines["code"].map(values)).dropna()


def _shares(lines):
    return pd.DataFrame(lines, columns=["row", "column", "value", "measure", "source", "place"])


def _matrix(table, decimals=0):
    filled = table.round(decimals).replace(0, np.nan).dropna(how="all")
    return filled.rename_axis("").reset_index()


def tables():
    """Return each of the recipe's tables of figures, by its file's name."""
    office = Office()
    use, supply = office.supply_and_use()
    incomes, purchases, grown = office.household_survey()
    return {
        "national-accounts": office.national_accounts(),
        "government-finance": office.government_finance(),
        "balance-of-payments": office.balance_of_payments(),
        "use": use,
        "supply": supply,
        "mapping": office.mapping(),
        "shares": pd.concat([office.sector_gdp(), office.customs(), office.home_produce()]),
        "earnings": office.earnings(),
        "incomes": incomes,
        "purchases": purchases,
        "home-produce": grown,
        "employment": office.employment(),
        "population": POPULATION.rename_axis("code").reset_index(name="population (thousands)"),
    }


def write_sources(folder):
    for name, table in tables().items():
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.10g", lineterminator="\n")


if __name__ == "__main__":
    write_sources(EXAMPLE)
    sam = nv.build(EXAMPLE).sam
    shutil.rmtree(PACKAGE, ignore_errors=True)
    nv.write(sam, PACKAGE)
