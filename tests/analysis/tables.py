"""Synthetic tables small enough to solve by hand."""

import numpy as np
import pandas as pd

import nexus_validate as nv
from nexus_validate.model.shipped import shipped

# One circuit: com -> act (0.8) -> lab (0.5) -> hhd (1) -> com (0.6), and act -> com (0.25).
# A unit into com comes back 0.8 * (0.25 + 0.5 * 0.6) = 0.44 of itself, so com gains 1 / 0.56.
CIRCUIT = {
    "act": {"com": 200, "lab": 400, "gov": 200},
    "com": {"act": 800, "gov": 50, "row": 150},
    "lab": {"hhd": 400},
    "hhd": {"com": 300, "gov": 75, "sav": 125},
    "gov": {"com": 225, "hhd": 100},
    "sav": {"com": 175},
    "row": {"com": 100, "sav": 50},
}
KINDS = {
    "act": "activity",
    "com": "commodity",
    "lab": "labour",
    "hhd": "household",
    "gov": "government",
    "sav": "savings",
    "row": "world",
}

# A = [[0.1, 0.2], [0.2, 0.2]], so L = [[0.8, 0.2], [0.2, 0.9]] / 0.68.
TWO_SECTORS = """\
,farm,mill,Households,Exports,Total demand
farm,10,40,20,30,100
mill,20,40,40,100,200
Imports,10,20,20,0,50
Taxes on products,5,10,0,0,15
Wages,30,70,0,0,100
Operating surplus,25,20,0,0,45
Total output,100,200,80,130,510
"""
LEONTIEF = np.array([[0.8, 0.2], [0.2, 0.9]]) / 0.68


def sam_of(payments, kinds=None, bound=0.0, **metadata):
    """Make a SAM from what each account pays. Without `kinds`, its accounts have none."""
    cells = pd.DataFrame(
        [(row, column, float(v)) for column, paid in payments.items() for row, v in paid.items()],
        columns=["row", "column", "value"],
    )
    codes = list(dict.fromkeys([*payments, *cells["row"]]))
    accounts = pd.DataFrame({"code": codes, "kind": [(kinds or {}).get(c, "other") for c in codes]})
    about = nv.Metadata(standard="generic", synthetic=True, **metadata)
    return nv.SAM.from_cells(cells.assign(bound=bound), accounts, metadata=about)


def circuit(**metadata):
    return sam_of(CIRCUIT, KINDS, **metadata)


def io_table(folder, text=TWO_SECTORS):
    path = folder / "table.csv"
    path.write_text(text, encoding="utf-8")
    return nv.read(path, standard="io")


def package(name):
    return shipped("datapackages") / name


def dense_inverse(sam, endogenous):
    """Work out the multipliers as a textbook does."""
    square = sam.to_frame()
    shares = (square / square.sum()).loc[endogenous, endogenous]
    inverse = np.linalg.inv(np.eye(len(shares)) - shares.to_numpy())
    return pd.DataFrame(inverse, shares.index, shares.columns)


def said(result):
    return " ".join([*result.attrs["assumptions"], *result.attrs["warnings"]])


# Two sectors, two kinds of labour and two households, each of which has an income of 100.
VILLAGE = {
    "farm": {"lab-u": 60, "lab-s": 20, "flour": 20},
    "mill": {"lab-u": 20, "lab-s": 100, "grain": 80},
    "grain": {"farm": 100, "row": 20},
    "flour": {"mill": 200, "row": 40},
    "lab-u": {"poor": 80},
    "lab-s": {"poor": 20, "rich": 100},
    "poor": {"grain": 20, "flour": 60, "sav": 20},
    "rich": {"flour": 50, "sav": 50},
    "sav": {"flour": 70},
    "row": {"grain": 20, "flour": 40},
}
VILLAGE_KINDS = dict(
    zip(
        VILLAGE,
        [*np.repeat(["activity", "commodity", "labour", "household"], 2), "savings", "world"],
        strict=True,
    )
)


def village(**metadata):
    return sam_of(VILLAGE, VILLAGE_KINDS, **metadata)
