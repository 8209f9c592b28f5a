"""Hodd's supply, import and price relations, worked out on a user's figures for each sector."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from nexus_validate.analysis.economy import economy_of
from nexus_validate.analysis.flows import table_name
from nexus_validate.analysis.hodd import supply
from nexus_validate.analysis.system import Floats
from nexus_validate.formats.side_tables import read_side_table
from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.sam import SAM
from nexus_validate.model.totals import is_total
from nexus_validate.standards.detection import with_standard

_PRICES = ("price", "value_added_price", "import_price")
_FIGURES = ("value_added", "demand", *_PRICES, "duty", "elasticity")
# A figure, and those of which it needs one to be of any use.
_NEEDS = (
    ("demand", ("value_added",)),
    ("import_price", ("price", "value_added_price")),
    ("duty", ("price", "value_added_price")),
    ("elasticity", ("demand",)),
    ("elasticity", ("price", "value_added_price")),
)


def supply_balance(table: SAM, figures: pd.DataFrame) -> pd.DataFrame:
    """Return equations 25 to 32 of Hodd (1974) for each sector of an input-output table.

    `nv.supply_balance` describes the arguments and the result.
    """
    table = with_standard(table)
    if table.metadata.kind != "io":
        raise InputError(f"{table_name(table)} is not an input-output table. See `io derive`.")
    flows, inputs = economy_of(table, None).flows, supply.technology(table)
    found = _figures(figures, inputs.sectors)
    assumptions = ["Inputs and value added are fixed shares of output (Hodd 1974, 25 and 26)."]
    if "value_added" in found:
        found["output"] = supply.gross_output(found["value_added"], inputs.value_added)
        found["supply"] = supply.final_supply(found["output"], inputs.total)
        assumptions.append(
            "Output is value added over its share (27). Supply is output less what the sectors "
            "use of the good, imported or not (28)."
        )
    if "demand" in found:
        found["import_gap"] = supply.import_gap(found["demand"], found["supply"])
        assumptions.append("Imports fill the gap between final demand and supply (29).")
    if found.keys() & {"price", "value_added_price"}:
        assumptions += _add_prices(found, inputs)
    warnings = list(flows.warnings)
    if "import_gap" in found and (spare := found["import_gap"] < 0).any():
        warnings.append(
            f"Supply exceeds demand for {listing(inputs.sectors[spare])}. A negative gap is goods "
            "left over, not imports" + (": no elasticity applies." if "imports" in found else ".")
        )
        if "imports" in found:
            found["imports"] = np.where(spare, np.nan, found["imports"])
    order = ["value_added", "output", "supply", "demand", "import_gap", "import_price", "duty"]
    order += ["price", "value_added_price", "elasticity", "imports"]
    result = table.accounts.loc[inputs.sectors, ["label"]]
    result = result.assign(**{name: found[name] for name in order if name in found})
    result.attrs = {"assumptions": assumptions + flows.assumptions, "warnings": warnings}
    return result


def read_figures(path: Path) -> pd.DataFrame:
    """Read the figures for `supply_balance`, without any line of totals."""
    table = read_side_table(
        path, required=["code|sector"], optional=[*_FIGURES, "label"], numbers=_FIGURES
    )
    return table[~table["code"].map(is_total).astype(bool)].drop(columns="line")


def _add_prices(found: dict[str, Floats], inputs: supply.Technology) -> list[str]:
    count = len(inputs.sectors)
    abroad = (
        found.setdefault("import_price", np.ones(count)),
        found.setdefault("duty", np.zeros(count)),
    )
    told = ["A price is the cost of value added, domestic inputs, and imported inputs with duty"]
    if "price" in found:
        found["value_added_price"] = supply.value_added_prices(found["price"], *abroad, inputs)
        told[0] += ", solved for the price of value added (32)."
    else:
        found["price"] = supply.output_prices(found["value_added_price"], *abroad, inputs)
        told[0] += " (31)."
    if "elasticity" in found:
        relative = supply.relative_import_prices(*abroad, found["price"])
        found["imports"] = supply.import_demand(found["import_gap"], relative, found["elasticity"])
        told.append(
            "Imports are the gap times their relative price to the power of minus the elasticity "
            "(30, whose form the paper leaves open)."
        )
    return told


def _figures(figures: pd.DataFrame, sectors: pd.Index[str]) -> dict[str, Floats]:
    given = figures.set_index("code") if "code" in figures else figures
    given = given.drop(columns="label", errors="ignore").dropna(axis=1, how="all")
    for name in given.columns.difference([*_FIGURES]):
        raise InputError(f"No figure is called '{name}'. They are {listing(_FIGURES)}.")
    for code in given.index.difference(sectors):
        raise InputError(f"No sector has the code '{code}'.{did_you_mean(str(code), sectors)}")
    if given.index.has_duplicates:
        raise InputError(f"The figures give {given.index[given.index.duplicated()][0]} twice.")
    if given.columns.empty or ("price" in given and "value_added_price" in given):
        raise InputError("Give value_added, or one of price and value_added_price, or both.")
    for name, needs in _NEEDS:
        if name in given and not any(need in given for need in needs):
            raise InputError(f"The figure {name} is of no use without {' or '.join(needs)}.")
    found = {}
    for name in given.columns:
        values = pd.to_numeric(given[name], errors="coerce").reindex(sectors).to_numpy(dtype=float)
        least = 0 if name in _PRICES else -1 if name == "duty" else -np.inf
        wrong = ~(np.isfinite(values) & (values > least))
        if wrong.any():
            what = "a number" if np.isinf(least) else f"a number above {least}"
            raise InputError(f"The {name} of {listing(sectors[wrong])} must be {what}.")
        found[name] = values
    return found
