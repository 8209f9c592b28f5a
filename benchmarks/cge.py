"""Which of IFPRI's four CSVs pystdcge solves on: as published, only balanced, and prepared.

A SAM counts as solved if the calibrated model reproduces it with no iteration, and then converges
with its accounts closed after two shocks. The solver is given no help beyond its own loader.
"""

from __future__ import annotations

import sys
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from pystdcge.cge import CGE
from pystdcge.sam import SAM

import nexus_validate as nv
from benchmarks.harness import print_table, published

FILES = ("kenya-2019.csv", "philippines-2018.csv", "ethiopia-2022.csv", "malawi-2019.csv")
SHOCKS = {"no tariffs": {"tm_scale": 0.0}, "import prices +10%": {"pwm_scale": 1.1}}
# Of an equation's residual, and of a gap as a share of GDP.
TOLERANCE = 1e-7


def as_written(sam: nv.SAM) -> SAM:
    """Hand a SAM to pystdcge through the CSV that we write, as a modeller would."""
    with tempfile.TemporaryDirectory() as folder:
        nv.write(sam, Path(folder) / "sam.csv")
        return SAM(pd.read_csv(Path(folder) / "sam.csv", index_col=0).fillna(0.0))


def attempt(load: Callable[[], SAM]) -> tuple[str, list[float]]:
    """Return `solves` and real GDP's change under each shock, or else what stopped the model."""
    try:
        model = CGE(load())
    except (KeyError, ValueError) as error:
        return f"stops: {type(error).__name__}: {error}", []
    residual = np.abs(model.evaluate(model.x0(), model.make_shocks())[0]).max()
    if not residual < TOLERANCE:
        return f"does not reproduce the SAM (residual {residual:.2g})", []
    base, changes = model.gdp(model.solve()), []
    for name, shock in SHOCKS.items():
        solution = model.solve(shock)
        gdp = model.gdp(solution)
        gaps = (solution["WALRAS"], gdp["nominal_income"] - gdp["nominal_expenditure"])
        if not (solution.ok and np.abs(gaps).max() < TOLERANCE * base["real"]):
            return f"fails under {name} (residual {solution.residual_max:.2g})", []
        changes.append(gdp["real"] / base["real"] - 1)
    return "solves", changes


def main() -> None:
    """Print which files solve, and what it took. Exit with 1 unless all do once prepared."""
    warnings.simplefilter("ignore")
    verdicts, details = [], []
    for file in FILES:
        path = published(f"nexus/{file}")
        sam = nv.read(path)
        result = nv.prepare(sam)
        before, _ = attempt(partial(SAM.load_for_model, path, rounded=True))
        balanced, _ = attempt(partial(as_written, nv.balance(sam).sam))
        after, changes = attempt(partial(as_written, result.sam))
        verdicts.append([file, before, balanced, after])
        moves = result.aggregates.loc[["gdp", "exports", "imports"], "relative"]
        details.append(
            [
                file,
                ", ".join(dict.fromkeys(result.steps["cure"])),
                *(f"{move:+.3%}" for move in moves),
                *([f"{change:+.3%}" for change in changes] or ["-"] * len(SHOCKS)),
            ]
        )
    solved = [sum(line[k] == "solves" for line in verdicts) for k in (1, 2, 3)]
    counts = [f"{count} of {len(FILES)}" for count in solved]
    verdicts.append(["Solved", *counts])
    print_table(["SAM", "As published", "After `balance`", "After `prepare`"], verdicts)
    shocks = [f"Real GDP, {name}" for name in SHOCKS]
    print_table(["SAM", "Steps of `prepare`", "GDP", "Exports", "Imports", *shocks], details)
    sys.exit(int(solved[2] < len(FILES)))


if __name__ == "__main__":
    main()
