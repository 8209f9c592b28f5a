"""Multipliers and structural paths beside cgelab, and the memory for 5,000 accounts.

Each tool starts from its own SAM in memory. Our times include the checks that cgelab does not
make: balance, convergence and that the leakages add up.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import cgelab
import numpy as np
import pandas as pd

import nexus_validate as nv
from benchmarks.harness import COMMAND, best_seconds, print_table, published, regions, run_command
from nexus_validate.analysis.flows import EXOGENOUS

THRESHOLD, LENGTH = 1e-4, 6
INVERSE = "import sys, nexus_validate as nv; nv.multiplier_matrix(nv.read(sys.argv[1]))"


def compare(sam: nv.SAM, origin: str, destination: str, repeats: int) -> list[list[object]]:
    """Time both tools on one SAM, and give the largest difference between their results."""
    theirs = cgelab.SAM.from_square(sam.to_frame())
    exogenous = sam.codes[sam.select(EXOGENOUS, required=False)].tolist()

    def their_multipliers():
        return cgelab.accounting_multipliers(theirs, exogenous=exogenous)

    inverse = their_multipliers().M
    share = THRESHOLD / inverse.loc[destination, origin]

    def their_paths():
        return cgelab.structural_paths(
            their_multipliers(), origin, destination, max_length=LENGTH, threshold=THRESHOLD
        )

    def our_paths():
        return nv.paths(sam, origin, destination, top=None, threshold=share, max_length=LENGTH)

    activities = sam.codes[sam.select("@activity")]
    found = their_paths()
    expected = found["total"].set_axis(found["path"].map(" > ".join))
    cases = [
        ("multipliers", lambda: nv.multipliers(sam), their_multipliers,
         nv.multipliers(sam)["output"] - inverse.loc[activities].sum()),
        ("whole inverse", lambda: nv.multiplier_matrix(sam), their_multipliers,
         nv.multiplier_matrix(sam) - inverse),
        (f"paths ({len(found)})", our_paths, their_paths,
         our_paths().set_index("path")["total"] - expected),
    ]  # fmt: skip
    lines = []
    for name, ours, peer, difference in cases:
        own, other = best_seconds(ours, repeats), best_seconds(peer, repeats)
        # A path that only one tool lists leaves a NaN, which is not equal.
        largest = np.abs(difference.to_numpy()).max()
        met = "yes" if own <= other and largest < 1e-9 else "no"
        times = [f"{1000 * own:,.1f}", f"{1000 * other:,.1f}", f"{other / own:.2f}"]
        lines.append([name, f"{len(sam.codes):,}", *times, f"{largest:.0e}", met])
    return lines


def memory(base: nv.SAM) -> list[list[object]]:
    """Run each job in a process of its own, on packages of some 5,000 accounts."""
    sam, dense = regions(base, 47, noise=0), dense_sam(2500)
    with tempfile.TemporaryDirectory() as folder:
        package = Path(folder) / "regions"
        nv.write(sam, package)
        nv.write(dense, Path(folder) / "dense")
        jobs = {
            "multipliers": (*COMMAND, "multipliers", package),
            "paths": (*COMMAND, "paths", package, "cmaiz-r1", "hhd-r1-r1"),
            "whole inverse": (sys.executable, "-c", INVERSE, package),
            "multipliers, full use table": (*COMMAND, "multipliers", Path(folder) / "dense"),
        }
        measured = {name: run_command(*command) for name, command in jobs.items()}
    sizes = [len(table.codes) for table in (sam, sam, sam, dense)]
    return [
        [name, f"{size:,}", f"{seconds:.1f}", f"{peak:.2f}", "yes" if peak < 2 else "no"]
        for size, (name, (seconds, peak)) in zip(sizes, measured.items(), strict=True)
    ]


def dense_sam(sectors: int) -> nv.SAM:
    """Return a synthetic SAM in which every activity buys every commodity."""
    use = np.random.default_rng(0).random((sectors, sectors))
    output = 2 * use.sum(axis=0)
    final, income = output - use.sum(axis=1), output.sum() / 2
    kinds = ["activity"] * sectors + ["commodity"] * sectors + ["labour", "household", "savings"]
    codes = [f"{kind}{number}" for number, kind in enumerate(kinds)]
    activities, commodities = np.arange(2 * sectors).reshape(2, sectors)
    labour, home, savings = 2 * sectors + np.arange(3)
    blocks = [
        (commodities[:, None], activities, use),
        (activities, commodities, output),
        (labour, activities, output / 2),
        (commodities, home, 0.7 * final),
        (commodities, savings, 0.3 * final),
        (home, labour, income),
        (savings, home, 0.3 * income),
    ]
    flat = ([part.ravel() for part in np.broadcast_arrays(*block)] for block in blocks)
    rows, columns, values = map(np.concatenate, zip(*flat, strict=True))
    row, column = (pd.Categorical.from_codes(side, codes) for side in (rows, columns))
    cells = pd.DataFrame({"row": row, "column": column, "value": values})
    return nv.SAM.from_cells(cells, pd.DataFrame({"code": codes, "kind": kinds}))


def main() -> None:
    """Print both tables."""
    base = nv.read(published("nexus/kenya-2019.xlsx"), sheet="SAM")
    lines = compare(base, "cmaiz", "hhd-r1", repeats=30)
    for copies, repeats in ((3, 10), (10, 5), (25, 2)):
        lines += compare(regions(base, copies, noise=0), "cmaiz-r1", "hhd-r1-r1", repeats)
    header = [
        "Result",
        "Accounts",
        "Ours, ms",
        "cgelab, ms",
        "cgelab over ours",
    ]
    print_table([*header, "Largest difference", "Equal and as fast"], lines)
    print_table(["Result", "Accounts", "Seconds", "Peak, GB", "Under 2 GB"], memory(base))


if __name__ == "__main__":
    main()
