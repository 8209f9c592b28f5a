"""Writes the synthetic workbook of Fictivia's statistics office. Every figure is made up.

Run it from the top of the repository: python scripts/make_synthetic_office.py
"""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import xlsxwriter

TARGET = Path("nexus_validate/building/examples/fictivia-office.xlsx")
UNIT = "Millions of crowns, at current prices"
NOTE = "Synthetic data: Fictivia does not exist, and every figure is made up."
SECTORS = {
    "A01": ("Farm products", "Farming"),
    "C10": ("Food products", "Food processing"),
    "F": ("Buildings and works", "Construction"),
    "G": ("Trade services", "Wholesale and retail trade"),
    "H": ("Transport services", "Transport"),
    "K": ("Financial services", "Finance and insurance"),
    "O": ("Public administration services", "Public administration"),
    "P": ("Education services", "Education"),
}
# Products are rows, and industries are columns.
MAKE = """
4210 0 0 0 0 0 0 0
180 5120 0 95 0 0 0 0
0 0 2840 0 0 0 35 0
60 140 0 2315 25 0 0 0
0 0 30 70 1630 0 0 0
0 0 0 0 0 1185 0 0
0 0 0 0 0 0 1960 0
0 0 0 0 0 0 45 1275"""
INPUTS = """
520 2310 45 12 0 0 18 26
210 640 0 84 37 9 66 73
35 52 610 91 48 27 154 42
14 23 31 45 62 0 0 0
96 187 224 305 258 33 79 21
71 118 133 162 104 196 57 19
0 6 11 8 5 3 24 0
0 4 0 7 6 15 39 53"""
# Imports, cif/fob, trade margins, transport margins, import duties, other taxes, subsidies.
SUPPLY = """
640 0 710 165 38 52 -85
1730 0 1320 240 142 618 0
55 0 0 0 0 171 0
0 0 -2030 0 0 29 0
310 -90 0 -405 0 64 -22
145 -15 0 0 0 47 0
0 0 0 0 0 0 0
20 0 0 0 0 0 0"""
# Government, fixed capital, inventories and exports. Households buy the rest.
FINAL = """
0 115 -42 1260
0 0 67 815
0 1925 0 0
0 0 0 36
41 0 0 148
0 0 0 62
1874 0 0 0
905 0 0 11"""
WAGES = [930, 785, 940, 815, 560, 430, 1390, 915]
PRODUCTION_TAXES = [-35, 48, 26, 41, 17, 22, 0, 0]

Row = Sequence[Any]


def _table(text: str, year: int) -> Any:
    """Return the figures of 2020. In 2021, food processing and its trade are larger."""
    table = np.array([line.split() for line in text.split("\n")[1:]], dtype=int)
    for block, row, column, more in ((MAKE, 1, 1, 400), (INPUTS, 0, 1, 150), (SUPPLY, 1, 0, 90)):
        table[row : row + 1, column : column + 1] += more * (year == 2021 and text is block)
    return table


def _sheets(year: int) -> dict[str, tuple[str, list[Row]]]:
    make, inputs, supply, final = (_table(text, year) for text in (MAKE, INPUTS, SUPPLY, FINAL))
    whole = make.sum(1) + supply.sum(1)
    final = np.column_stack([whole - inputs.sum(1) - final.sum(1), final])
    value_added = make.sum(0) - inputs.sum(0)
    surplus = value_added - WAGES - PRODUCTION_TAXES
    codes, industries = ["", "", *SECTORS], ["Code", "Product", *(n for _, n in SECTORS.values())]

    def products(*blocks: Any) -> list[Row]:
        table = np.column_stack(blocks)
        rows = [[c, SECTORS[c][0], *row] for c, row in zip(SECTORS, table.tolist(), strict=True)]
        return [*rows, ["", "Total", *table.sum(0).tolist()]]

    resources = [
        *("Total output", "Imports, cif", "Cif/fob adjustment", "Trade margins"),
        *("Transport margins", "Import duties", "Other taxes on products"),
        *("Subsidies on products", "Total supply at purchasers' prices"),
    ]
    uses = [
        *("Total intermediate consumption", "Households", "Government"),
        *("Gross fixed capital formation", "Changes in inventories", "Exports", "Total use"),
    ]
    below = {
        ("D.1", "Compensation of employees"): WAGES,
        ("D.29-D.39", "Other taxes less subsidies on production"): PRODUCTION_TAXES,
        ("B.2g", "Gross operating surplus and mixed income"): surplus.tolist(),
        ("B.1g", "Gross value added"): value_added.tolist(),
        ("P.1", "Output"): make.sum(0).tolist(),
    }
    return {
        f"Supply {year}": (
            f"Table 1. Supply table, {year}",
            [codes, [*industries, *resources], *products(make, make.sum(1), supply, whole)],
        ),
        f"Use {year}": (
            f"Table 2. Use table at purchasers' prices, {year}",
            [
                *(codes, [*industries, *uses], *products(inputs, inputs.sum(1), final, whole)),
                *([*names, *row, sum(row)] for names, row in below.items()),
            ],
        ),
        f"Sectors {year}": (
            f"Table 3. Institutional sector accounts, {year}",
            _sector_accounts(int(surplus.sum()), supply.sum(0).tolist(), final.sum(0).tolist()),
        ),
    }


def _sector_accounts(surplus: int, supply: list[int], final: list[int]) -> list[Row]:
    wages, taxes = sum(WAGES), sum(PRODUCTION_TAXES) + sum(supply[4:])
    # What corporations, government, households and the rest of the world pay, and then receive.
    lines = {
        "P.7 Imports of goods and services": [0, 0, 0, 0, 0, 0, 0, supply[0] + supply[1]],
        "P.6 Exports of goods and services": [0, 0, 0, final[4], 0, 0, 0, 0],
        "B.2g Gross operating surplus": [0, 0, 0, 0, surplus - 3480, 330, 3150, 0],
        "D.1 Compensation of employees": [0, 0, 0, 85, 0, 0, wages + 85 - 40, 40],
        "D.2-D.3 Taxes less subsidies on production and imports": [0, 0, 0, 0, 0, taxes, 0, 0],
        "D.4 Property income": [1710, 290, 120, 60, 240, 130, 1500, 310],
        "D.5 Current taxes on income and wealth": [520, 0, 780, 0, 0, 1300, 0, 0],
        "D.61 Social contributions": [0, 0, 610, 0, 150, 460, 0, 0],
        "D.62 Social benefits": [95, 540, 0, 0, 0, 0, 635, 0],
        "D.7 Other current transfers": [70, 110, 90, 420, 45, 180, 400, 65],
        "P.3 Final consumption expenditure": [0, final[1], final[0], 0, 0, 0, 0, 0],
    }
    sums = np.array(list(lines.values())).sum(0)
    saved = (sums[4:] - sums[:4]).tolist()
    lines["B.8g Gross saving"] = [*saved[:3], 0, 0, 0, 0, 0]
    lines["B.12 Current external balance"] = [0, 0, 0, saved[3], 0, 0, 0, 0]
    names = ["S.11 Corporations", "S.13 Government", "S.14 Households", "S.2 Rest of the world"]
    return [
        ["", "", "Uses", "", "", "", "Resources"],
        ["Code", "Transaction", *names, *names],
        *([*name.split(" ", 1), *(n or "" for n in row)] for name, row in lines.items()),
    ]


def write(path: Path) -> None:
    """Write the supply table, the use table and the sector accounts of 2020 and 2021."""
    with xlsxwriter.Workbook(path) as book:
        book.set_properties({"comments": NOTE, "created": datetime(2022, 6, 30)})
        bold, figure = book.add_format({"bold": True}), book.add_format({"num_format": "#,##0"})
        head = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
        for name, (title, rows) in (_sheets(2020) | _sheets(2021)).items():
            sheet = book.add_worksheet(name)
            sheet.set_column(1, 1, 46)
            sheet.set_column(2, 20, 14)
            sheet.write(0, 0, f"{title} (synthetic)", bold)
            sheet.write(1, 0, UNIT)
            for number, row in enumerate(rows):
                sheet.write_row(3 + number, 0, row, head if number < 2 else figure)
            sheet.write(4 + len(rows), 0, NOTE)


if __name__ == "__main__":
    write(TARGET)
