"""A small synthetic Nexus SAM for tests. It describes no country, and it balances exactly."""

import pandas as pd

from nexus_validate.model.metadata import Metadata
from nexus_validate.model.sam import SAM

CODES = "amaiz afood atrad cmaiz cfood ctrad trc flab-n flnd fcap ent hhd-r1 hhd-u1 gov dtax mtax stax s-i dstk row".split()  # noqa: E501, SIM905

# What each account pays. By hand: value added 1,690; GDP 1,800; private consumption 1,410;
# government consumption 170; investment 330; exports 260; imports 370.
PAYMENTS = {
    "amaiz": {"cmaiz": 40, "cfood": 20, "ctrad": 60, "flab-n": 250, "flnd": 180, "fcap": 50},
    "afood": {"cmaiz": 310, "cfood": 90, "ctrad": 100, "flab-n": 170, "fcap": 230},
    "atrad": {"cfood": 70, "ctrad": 120, "flab-n": 430, "fcap": 380},
    "cmaiz": {"amaiz": 520, "trc": 45, "mtax": 5, "row": 50},
    "cfood": {"afood": 900, "trc": 105, "mtax": 25, "stax": 55, "row": 240},
    "ctrad": {"atrad": 1000, "stax": 25, "row": 80},
    "trc": {"ctrad": 150},
    "flab-n": {"hhd-r1": 360, "hhd-u1": 490},
    "flnd": {"hhd-r1": 165, "hhd-u1": 15},
    "fcap": {"ent": 600, "hhd-r1": 35, "row": 25},
    "ent": {"hhd-r1": 85, "hhd-u1": 335, "dtax": 65, "s-i": 125},
    "hhd-r1": {"amaiz": 80, "cmaiz": 110, "cfood": 340, "ctrad": 115, "dtax": 12, "s-i": 28},
    "hhd-u1": {"cmaiz": 75, "cfood": 465, "ctrad": 225, "dtax": 48, "gov": 7, "s-i": 55},
    "gov": {"ctrad": 170, "ent": 10, "hhd-r1": 22, "hhd-u1": 8, "s-i": 44, "row": 6},
    "dtax": {"gov": 125},
    "mtax": {"gov": 30},
    "stax": {"gov": 80},
    "s-i": {"cfood": 185, "ctrad": 130, "dstk": 15},
    "dstk": {"cmaiz": 15},
    "row": {
        "cmaiz": 70,
        "cfood": 155,
        "ctrad": 35,
        "hhd-r1": 18,
        "hhd-u1": 27,
        "gov": 18,
        "s-i": 78,
    },
}


def small_cells(**columns):
    """Return the long table. `small_cells(trc={"ctrad": 15})` changes what `trc` pays."""
    return pd.DataFrame(
        [
            (row, column, float(value))
            for column, paid in PAYMENTS.items()
            for row, value in {**paid, **columns.get(column, {})}.items()
        ],
        columns=["row", "column", "value"],
    )


def small_sam(**columns):
    """Return the SAM, in whole numbers and with no standard applied yet."""
    metadata = Metadata(title="A synthetic SAM for tests", synthetic=True)
    return SAM.from_cells(small_cells(**columns), CODES, metadata=metadata)
