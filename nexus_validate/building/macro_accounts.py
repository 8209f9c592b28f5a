"""The accounts and cells of the macro stage, and the national accounts items that fill them.

The stage keeps factors, taxes, margins and stocks apart, because each closes on its own residual.
"""

from __future__ import annotations

from dataclasses import dataclass

Cell = tuple[str, str]

# Each account's kind and label.
ACCOUNTS = {
    "act": ("activity", "Activities"),
    "com": ("commodity", "Commodities"),
    "trc": ("margin", "Transaction costs"),
    "flab": ("labour", "Labour"),
    "flnd": ("land", "Land"),
    "fcap": ("capital", "Capital"),
    "ent": ("enterprise", "Enterprises"),
    "hhd": ("household", "Households"),
    "gov": ("government", "Government"),
    "atax": ("activity-tax", "Activity taxes"),
    "dtax": ("direct-tax", "Direct taxes"),
    "etax": ("export-tax", "Export taxes"),
    "ftax": ("factor-tax", "Factor taxes"),
    "mtax": ("import-tax", "Import taxes"),
    "stax": ("sales-tax", "Sales taxes"),
    "s-i": ("savings", "Savings-investment"),
    "dstk": ("stocks", "Change in stocks"),
    "row": ("world", "Rest of world"),
}
MACRO_OF = {kind: code for code, (kind, _) in ACCOUNTS.items()}
TAXES = ("atax", "dtax", "etax", "ftax", "mtax", "stax")
PRODUCT_TAXES: tuple[Cell, ...] = (("stax", "com"), ("mtax", "com"), ("etax", "com"))

# Two totals that sources report whole, and that the SAM holds in parts. The last part is what the
# others leave.
VALUE_ADDED: Cell = ("value-added", "act")
CONSUMPTION: Cell = ("com", "private-consumption")
PARTS: dict[Cell, tuple[Cell, ...]] = {
    VALUE_ADDED: (("flab", "act"), ("flnd", "act"), ("fcap", "act")),
    CONSUMPTION: (("act", "hhd"), ("com", "hhd")),
}
WHOLE_OF = {parts[-1]: whole for whole, parts in PARTS.items()}

# The cell that balances each account (Randriamamonjy and Thurlow 2017, section 4). Commodities are
# closed by the statistical discrepancy, and savings-investment then balances of itself.
RESIDUALS: dict[str, Cell] = {
    "act": ("act", "com"),
    "trc": ("com", "trc"),
    "flab": ("hhd", "flab"),
    "flnd": ("hhd", "flnd"),
    "fcap": ("ent", "fcap"),
    "ent": ("hhd", "ent"),
    "hhd": ("s-i", "hhd"),
    "gov": ("s-i", "gov"),
    **{tax: ("gov", tax) for tax in TAXES},
    "dstk": ("dstk", "s-i"),
    "row": ("s-i", "row"),
}

LABELS: dict[Cell, str] = {
    VALUE_ADDED: "Value added at factor cost",
    CONSUMPTION: "Private consumption",
    ("com", "act"): "Intermediate demand",
    ("flab", "act"): "Value added by labour",
    ("flnd", "act"): "Value added by land",
    ("fcap", "act"): "Value added by capital",
    ("atax", "act"): "Activity taxes",
    ("act", "com"): "Marketed output",
    ("trc", "com"): "Margins",
    ("com", "trc"): "Trade and transport bought with margins",
    ("stax", "com"): "Sales taxes",
    ("mtax", "com"): "Import taxes",
    ("etax", "com"): "Export taxes",
    ("row", "com"): "Imports",
    ("ent", "fcap"): "Capital income of enterprises",
    ("hhd", "flab"): "Labour income of households",
    ("hhd", "flnd"): "Land income of households",
    ("hhd", "fcap"): "Capital income of households",
    ("ftax", "fcap"): "Taxes on capital",
    ("row", "flab"): "Labour income paid abroad",
    ("row", "fcap"): "Capital income paid abroad",
    ("hhd", "ent"): "Enterprise transfers to households",
    ("dtax", "ent"): "Corporate taxes",
    ("gov", "ent"): "Enterprise transfers to government",
    ("s-i", "ent"): "Enterprise savings",
    ("row", "ent"): "Enterprise payments abroad",
    ("act", "hhd"): "Home consumption",
    ("com", "hhd"): "Marketed consumption",
    ("dtax", "hhd"): "Household taxes",
    ("gov", "hhd"): "Household transfers to government",
    ("s-i", "hhd"): "Household savings",
    ("row", "hhd"): "Household payments abroad",
    ("com", "gov"): "Government consumption",
    ("ent", "gov"): "Government transfers to enterprises",
    ("hhd", "gov"): "Government transfers to households",
    ("s-i", "gov"): "Government savings",
    ("row", "gov"): "Government payments abroad",
    **{("gov", tax): f"Revenue from {ACCOUNTS[tax][1].lower()}" for tax in TAXES},
    ("com", "s-i"): "Fixed investment",
    ("com", "dstk"): "Changes in stocks",
    ("dstk", "s-i"): "Savings put into stocks",
    ("com", "row"): "Exports",
    ("flab", "row"): "Labour income from abroad",
    ("fcap", "row"): "Capital income from abroad",
    ("ent", "row"): "Foreign transfers to enterprises",
    ("hhd", "row"): "Foreign transfers to households",
    ("gov", "row"): "Foreign transfers to government",
    ("s-i", "row"): "Foreign savings",
}


@dataclass(frozen=True)
class Item:
    """A line of the national accounts table. Only one that is `signed` may be negative."""

    label: str
    cell: Cell | None = None
    hint: str = "Optional"
    required: bool = False
    signed: bool = False


def _filling(cell: Cell, hint: str, *, required: bool = False, signed: bool = False) -> Item:
    return Item(LABELS[cell], cell, hint, required, signed)


_RATES = "or leave it to a supply and use table or to rates"
ITEMS = {
    "value-added": _filling(VALUE_ADDED, "Needed, or the next line", required=True),
    "gdp-basic-prices": Item("GDP at basic prices", hint="Value added with activity taxes"),
    "labour-value-added": _filling(("flab", "act"), f"Needed, {_RATES}", required=True),
    "land-value-added": _filling(("flnd", "act"), "Optional, or leave it to rates"),
    "intermediate-demand": _filling(("com", "act"), f"Needed, {_RATES}", required=True),
    "margins": _filling(("trc", "com"), f"Optional, {_RATES}"),
    "activity-taxes": _filling(("atax", "act"), "Optional: overrules GFSM 112", signed=True),
    "product-taxes": Item(
        "Taxes less subsidies on products", hint="Optional: overrules GFSM 114 and 115", signed=True
    ),
    "private-consumption": _filling(CONSUMPTION, "Needed", required=True),
    "home-consumption": _filling(("act", "hhd"), "Optional, or leave it to rates"),
    "government-consumption": _filling(("com", "gov"), "Needed, or GFSM 21 to 23", required=True),
    "fixed-investment": _filling(("com", "s-i"), "Needed", required=True),
    "stock-changes": _filling(("com", "dstk"), "Optional", signed=True),
    "exports": _filling(("com", "row"), "Needed, or BPM6 BXG and BXS", required=True),
    "imports": _filling(("row", "com"), "Needed, or BPM6 BMG and BMS", required=True),
    "depreciation": Item(
        "Enterprises' consumption of fixed capital", hint="Optional: splits private savings"
    ),
    "gdp": Item("GDP at market prices", hint="Optional: a cross-check"),
    "statistical-discrepancy": Item(
        "GDP from production less GDP from expenditure", hint="Optional: a cross-check", signed=True
    ),
    "exchange-rate": Item(
        "Exchange rate", hint="Local currency for one unit of a table's foreign currency"
    ),
}
ITEM_OF = {item.cell: name for name, item in ITEMS.items() if item.cell}


def label_of(cell: Cell) -> str:
    """Return what a macro cell is called."""
    if cell in LABELS:
        return LABELS[cell]
    receiver, payer = (ACCOUNTS[code][1].lower() for code in cell)
    return f"Payments from {payer} to {receiver}"


def cell_text(cell: Cell) -> str:
    """Name a macro cell in a sentence: `exports (com, row)`."""
    return f"{label_of(cell).lower()} ({cell[0]}, {cell[1]})"
