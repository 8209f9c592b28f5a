"""How near Brazil 2015, updated to the totals of 2019, comes to the SAM of 2019."""

from __future__ import annotations

import tempfile
import warnings
from pathlib import Path

import pandas as pd

import nexus_validate as nv
from benchmarks.harness import print_table, published
from nexus_validate.aggregates.named import macro_aggregates

BLOCKS = {
    "All cells": ("*", "*"),
    "Intermediate demand": ("@commodity", "@activity"),
    "Value added": ("@factor", "@activity"),
    "Final demand": ("@commodity", "@household,@government,@savings,@stocks,@world"),
}


def brazil(year: int) -> nv.SAM:
    """Build a year's SAM from IBGE's supply, use and sector tables."""
    files = [published(f"official/brazil-{year}-{n}.xls") for n in ("supply", "use", "sectors")]
    with tempfile.TemporaryDirectory() as folder:
        nv.init(Path(folder) / "recipe", from_files=files)
        return nv.build(Path(folder) / "recipe").sam


def errors(estimate: pd.DataFrame, real: nv.SAM) -> list[str]:
    """Return, for each block, the sum of the cells' errors over the sum of the cells."""
    truth = real.to_frame()
    gaps = estimate.reindex_like(truth).fillna(0) - truth
    blocks = [(real.select(rows), real.select(columns)) for rows, columns in BLOCKS.values()]
    return [
        f"{gaps.loc[block].abs().sum().sum() / truth.loc[block].abs().sum().sum():.1%}"
        for block in blocks
    ]


def main() -> None:
    """Print the errors of each way to carry the SAM forward."""
    warnings.simplefilter("ignore", nv.NexusWarning)
    old, real = brazil(2015), brazil(2019)
    before, after = (macro_aggregates(sam)["value"] for sam in (old, real))
    macro = nv.aggregate(real, "macro")
    totals = {"totals": {"values": real.receipts[real.select("@activity")]}}
    ways = {
        "Plain scaling by the growth of GDP": old.to_frame() * after["gdp"] / before["gdp"],
        "`update` to GDP and six other aggregates": nv.update(old, controls=after),
        "`update` to the macro SAM": nv.update(old, macro=macro),
        "The same, with each activity's output": nv.update(old, macro=macro, settings=totals),
    }
    frames = {
        name: way.to_frame() if isinstance(way, nv.SAM) else way for name, way in ways.items()
    }
    print_table(["Method", *BLOCKS], [[name, *errors(f, real)] for name, f in frames.items()])


if __name__ == "__main__":
    main()
