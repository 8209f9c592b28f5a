"""The roles that a row or a column of a supply or use table can have."""

from __future__ import annotations

# Rows that cross the columns as a product does.
ADJUSTMENTS = {
    "cif-fob": "The adjustment of imports from cif to fob prices",
    "purchases-abroad": "What residents buy abroad",
    "purchases-by-non-residents": "What non-residents buy in the country",
}
VALUE_ADDED = {
    "wages": "Compensation of employees",
    "mixed-income": "Mixed income",
    "surplus": "Operating surplus, with mixed income if that has no line",
    "depreciation": "Consumption of fixed capital, where the surplus is net of it",
    "production-tax": "Other taxes less subsidies on production",
    "value-added": "Value added, where the table does not divide it",
}
SUPPLY = {
    "output": "Each product's output, where there is no make matrix",
    "imports": "Imports. As a row: the imports that a table of domestic products leaves out",
    "cif-fob": ADJUSTMENTS["cif-fob"],
    "margin": "A trade or transport margin",
    "import-duty": "Taxes on imports",
    "export-tax": "Taxes on exports",
    "product-tax": "Taxes on products. As a row: those that a table at basic prices leaves out",
    "product-subsidy": "Subsidies on products, which count as negative",
}
FINAL_USES = {
    "households": "Final consumption of households",
    "npish": "Final consumption of non-profit institutions",
    "government": "Final consumption of government",
    "investment": "Gross fixed capital formation",
    "inventories": "Changes in inventories",
    "valuables": "Acquisitions less disposals of valuables",
    "exports": "Exports",
    "discrepancy": "A statistical discrepancy",
}
# They are not counted, but a gap is reported beside them.
CLOSING_TOTALS = {
    "total-supply": "Each product's total supply",
    "total-use": "Each product's total use",
    "total-output": "Each industry's total output",
}
NOT_COUNTED = {
    "total": "A sum of other lines",
    "part": "A part of a line that is counted whole",
    "memo": "A line that no identity needs, such as a head count",
    "empty": "A line with no figures. If it gets some, it needs a role",
    "open": "Not settled. Give it a role",
}
ROLES = {
    "product": "A product",
    "industry": "An industry",
    **ADJUSTMENTS,
    **VALUE_ADDED,
    **SUPPLY,
    **FINAL_USES,
    **CLOSING_TOTALS,
    **NOT_COUNTED,
}

# What shows that some columns are of one table. Industries, too, may be households or government.
SUPPLY_WORDS = {"imports", "margin", "import-duty", "product-tax", "product-subsidy"}
USE_WORDS = {"exports", "investment", "inventories", "npish"}
# Rows of a use table that both industries and final users pay.
LEFT_OUT_OF_PRICES = ("product-tax", "imports")
ROW_ROLES = ("product", *ADJUSTMENTS, *VALUE_ADDED, *LEFT_OUT_OF_PRICES, "total-output")
COLUMN_ROLES = ("industry", *SUPPLY, *FINAL_USES, "total-supply", "total-use")
