"""An input-output table estimated from production accounts, by proportionality."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from nexus_validate.formats.side_tables import read_side_table
from nexus_validate.model.accounts import account_table
from nexus_validate.model.cells import keyed_cells
from nexus_validate.model.errors import DataError, InputError, listing
from nexus_validate.model.lineage import Source, figure_table
from nexus_validate.model.metadata import Metadata
from nexus_validate.model.precision import rounding_units
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import selector_text
from nexus_validate.model.sources import Citations
from nexus_validate.model.totals import is_total

PROPORTIONALITY = Source(
    id="proportionality",
    title="Inputs are bought in proportion to the sellers' output",
    kind="assumption",
    note="Each sector's intermediate consumption is spread over all sectors by their shares of "
    "total output. It stands in for a use table, and treats imported inputs as domestic.",
)
_LINES = pd.DataFrame(
    {
        "label": ["Value added", "Total output", "Final demand"],
        "kind": ["value-added", "subtotal", "final-demand"],
        "in_rows": [True, True, False],
        "in_columns": [False, False, True],
    },
    index=["value-added", "output", "final-demand"],
)
_FIGURES = {
    "output": "Output",
    "intermediate": "Intermediate consumption",
    "final_demand": "Final demand",
}


def estimate_io(accounts: pd.DataFrame, *, metadata: Metadata | None = None) -> SAM:
    """Return a table whose flows are z_ij = IC_j · X_i / ΣX, with each cell's formula.

    `nv.estimate_io` describes the arguments and the result.
    """
    sectors = account_table(accounts.drop(columns="kind", errors="ignore")).assign(kind="sector")
    given = _numbers(accounts.set_axis(sectors.index))
    sources, cited = _sources(accounts.set_axis(sectors.index))
    lines = pd.concat([sectors, _LINES])
    metadata = replace(metadata or Metadata(), kind="io", standard="io", form="flows")
    table = SAM.from_cells(_cells(given, lines.index), lines, metadata=metadata)
    step = replace(
        table.lineage.steps[0],
        operation="estimate",
        description="Estimated from production accounts, by proportionality",
    )
    lineage = replace(table.lineage, steps=(step,), figures=_figures(given, sectors, cited))
    rules = _rules(cited, "final_demand" in given)
    return replace(table, lineage=lineage.with_sources([*sources, PROPORTIONALITY], rules))


def read_accounts(path: Path, sheet: str | None = None) -> pd.DataFrame:
    """Read production accounts for `estimate_io`, without any line of totals."""
    table = read_side_table(
        path,
        required=["code|sector|industry|activity", "output|gross output|total output"],
        optional=[
            "intermediate|intermediate consumption",
            "value_added",
            "final_demand",
            "label|name",
            "source",
        ],
        numbers=["output", "intermediate", "value_added", "final_demand"],
        sheet=sheet,
    )
    table = table[~table["code"].map(is_total).astype(bool)]
    return table.assign(source=table["source"].replace("", f"Production accounts in {path.name}"))


def _numbers(accounts: pd.DataFrame) -> pd.DataFrame:
    names = [n for n in (*_FIGURES, "value_added") if n in accounts and accounts[n].notna().any()]
    if "output" not in names or not {"intermediate", "value_added"} & set(names):
        raise InputError(
            "Production accounts need figures for output, and for intermediate or value_added."
        )
    codes = accounts.index
    for code in codes[codes.isin(_LINES.index) | codes.str.contains("[{}]")]:
        raise InputError(f"'{code}' cannot be the code of a sector here. Rename it.")
    given: pd.DataFrame = accounts[names].apply(pd.to_numeric, errors="coerce").astype(float)
    for name in names:
        if not np.isfinite(given[name]).all():
            raise InputError(
                f"No number is given for the {name} of {listing(codes[~np.isfinite(given[name])])}."
            )
    if {"intermediate", "value_added"} <= set(names):
        parts = given[["output", "intermediate", "value_added"]].to_numpy()
        slack = rounding_units(parts.ravel()).reshape(parts.shape).sum(axis=1) / 2
        wrong = np.abs(parts @ [1, -1, -1]) > slack + 1e-9 * parts[:, 0]
        if wrong.any():
            raise DataError(
                f"Output less intermediate is not value_added for {listing(codes[wrong])}."
            )
        given = given.drop(columns="value_added")
    negative = (given["output"] < 0) | (_inputs(given) < 0)
    if negative.any() or not given["output"].any():
        raise DataError(
            "Output and intermediate consumption cannot be negative, nor all output 0: see "
            f"{listing(codes[negative] if negative.any() else codes)}."
        )
    return given


def _inputs(given: pd.DataFrame) -> pd.Series[float]:
    return (
        given["intermediate"] if "intermediate" in given else given["output"] - given["value_added"]
    )


def _sources(accounts: pd.DataFrame) -> tuple[list[Source], pd.Series[str]]:
    """Return the sources, and the id of each sector's."""
    titles = accounts.get("source", pd.Series("", accounts.index)).fillna("")
    citations = Citations()
    unnamed = Source(id="production-accounts", title="Production accounts, as given")
    ids = {
        title: (citations.cite(str(title)) if title else citations.add(unnamed)).id
        for title in titles.unique()
    }
    return list(citations.sources), titles.map(ids)


def _cells(given: pd.DataFrame, codes: pd.Index[str]) -> pd.DataFrame:
    count = len(given)
    output, inputs = given["output"].to_numpy(), _inputs(given).to_numpy()
    named = {
        name: np.array([f"{{{name}:{code}}}" for code in given.index], dtype=object)
        for name in _FIGURES
    }
    if "final_demand" in given:
        demand, demand_formula = given["final_demand"].to_numpy(), named["final_demand"]
    else:
        demand = output - inputs.sum() * output / output.sum()
        demand_formula = named["output"] + " * (1 - {intermediate} / {output})"
    own, size = np.arange(count), len(codes)
    keys = [np.add.outer(own * size, own).ravel(), count * size + own, (count + 1) * size + own]
    flows = np.outer(output, inputs).ravel() / output.sum()
    formulas = np.add.outer(named["output"] + " / {output} * ", named["intermediate"]).ravel()
    # The rounding of the accounts shows only where final demand is given apart from them.
    bound = np.zeros(count * (count + 3))
    if "final_demand" in given:
        bound[-count:] = 1.5 * rounding_units(given.to_numpy().ravel()).max()
    return keyed_cells(
        codes,
        np.concatenate([*keys, own * size + size - 1]),
        value=np.concatenate([flows, output - inputs, output, demand]),
        bound=bound,
        formula=np.concatenate(
            [
                formulas,
                named["output"] + " - " + named["intermediate"],
                named["output"],
                demand_formula,
            ]
        ),
    )


def _figures(given: pd.DataFrame, sectors: pd.DataFrame, cited: pd.Series[str]) -> pd.DataFrame:
    titles = {**_FIGURES, "value_added": "Value added"}
    names = sectors["label"].where(sectors["label"] != "", sectors.index)
    figures = [
        {
            "id": f"{name}:{code}",
            "label": f"{titles[name]}: {names[code]}",
            "value": value,
            "source": cited[code],
        }
        for name in given.columns
        for code, value in zip(given.index, given[name], strict=True)
    ]
    inputs = _inputs(given)
    figures += [
        {
            "id": f"intermediate:{code}",
            "label": f"{titles['intermediate']}: {names[code]}",
            "value": inputs[code],
            "formula": f"{{output:{code}}} - {{value_added:{code}}}",
        }
        for code in (() if "intermediate" in given else given.index)
    ]
    figures += [
        {
            "id": name,
            "label": f"{titles[name]} of all sectors",
            "value": values.sum(),
            "formula": " + ".join(f"{{{name}:{code}}}" for code in given.index),
        }
        for name, values in (("output", given["output"]), ("intermediate", inputs))
    ]
    return figure_table(figures)


def _rules(cited: pd.Series[str], has_demand: bool) -> list[dict[str, str]]:
    assumed = {"source": PROPORTIONALITY.id, "level": "derived", "role": "shares"}
    rules = [{"rows": "@sector", "columns": "@sector", **assumed}]
    if not has_demand:
        rules.append({"rows": "@sector", "columns": "final-demand", **assumed})
    for source, members in cited.groupby(cited, sort=False):
        own = "@sector" if len(members) == len(cited) else selector_text(members.index.tolist())
        blocks = [
            ("@sector", own, "derived", "total"),
            ("value-added", own, "derived", ""),
            ("output", own, "figure", ""),
            (own, "final-demand", *(("figure", "") if has_demand else ("derived", "total"))),
        ]
        rules += [
            {"rows": rows, "columns": columns, "source": str(source), "level": level, "role": role}
            for rows, columns, level, role in blocks
        ]
    return rules
