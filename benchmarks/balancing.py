"""`nv.balance` beside IPOPT, Clarabel, ipfn and edikit, and the memory for a million cells.

Our times are those of `nv.balance(SAM.from_cells(cells))` on plain text and numbers, with no
standard given: detection, checks, lineage and report are included. IPOPT's and Clarabel's are those
of the solve alone. The large SAMs are synthetic: scaled
copies of Ethiopia 2022 that trade with each other, with noise of 15% on every cell.
"""

from __future__ import annotations

import contextlib
import itertools
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from edikit.model.balancing import gras as edikit_gras
from ipfn.ipfn import ipfn
from scipy.special import kl_div

import nexus_validate as nv
from benchmarks.general_solvers import (
    Solved,
    entropy_by_clarabel,
    entropy_by_ipopt,
    supports_by_ipopt,
)
from benchmarks.harness import (
    COMMAND,
    best_run,
    best_seconds,
    print_table,
    published,
    regions,
    run_command,
    use_bytecode,
)
from nexus_validate.standards.detection import with_standard

SAME_OBJECTIVE = 1e-7
COEFFICIENTS = ["@activity", "@factor", "@enterprise", "@household"]
CELL_ERROR, TOTAL_ERROR = 0.25, 0.05
_PANDAS = """
import sys, pandas
table = pandas.read_csv(sys.argv[1])
for name in sys.argv[2:]:
    table.to_csv(name, index=False)
"""
_RUNS = itertools.count()


def ours(sam: nv.SAM, repeats: int, **options) -> Solved:
    """Each run has codes of its own, so that none gains from what an earlier one worked out."""
    runs = []
    for _ in range(repeats):
        cells, mark = sam.cells, f"n{next(_RUNS)}"
        codes = {side: cells[side].astype("str") + mark for side in ("row", "column")}
        cells, start = cells.assign(**codes), time.perf_counter()
        objective = nv.balance(nv.SAM.from_cells(cells), **options).objective
        runs.append(time.perf_counter() - start)
    return Solved(min(runs), objective)


def line(problem: str, sam: nv.SAM, own: Solved, peer: str, theirs: Solved) -> list:
    start = [problem, f"{len(sam.codes):,}", f"{len(sam.cells):,}", f"{own.seconds:.3f}", peer]
    if theirs.objective is None:
        return [*start, f"failed after {theirs.seconds:.1f}", "", ""]
    ratio, apart = theirs.seconds / own.seconds, abs(theirs.objective / own.objective - 1)
    return [
        *start,
        f"{theirs.seconds:.3f}",
        f"{ratio:.1f}",
        f"{apart:.0e}{'' if apart <= SAME_OBJECTIVE else ' (over 1e-7)'}",
    ]


def general_lines(sams: dict[int, nv.SAM]):
    for copies in (1, 10, 47):
        sam = sams[copies]
        own, repeats = ours(sam, 7), 3 if copies < 47 else 1
        ipopt = entropy_by_ipopt(sam, repeats)
        yield line("entropy", sam, own, "IPOPT", ipopt)
        known = Solved(best_seconds(lambda sam=sam: nv.balance(sam), 7), own.objective)
        yield line("entropy, on a SAM with its standard", sam, known, "IPOPT", ipopt)
        yield line("entropy", sam, own, "Clarabel", entropy_by_clarabel(sam, most_seconds=40))
    for columns in ([], COEFFICIENTS):
        rules = [{"error": CELL_ERROR}]
        rules += [{"columns": columns, "as": "coefficient"}] if columns else []
        settings = {"totals": {"error": TOTAL_ERROR, "points": 7}, "cells": rules}
        name = f"supports, {'coefficients' if columns else 'values'}"
        for copies in (1, 10):
            sam = sams[copies]
            own = ours(sam, 3, method="supports", settings=settings)
            shares = sam.select(columns, required=False)
            theirs = supports_by_ipopt(sam, shares, CELL_ERROR, TOTAL_ERROR)
            yield line(name, sam, own, "IPOPT", theirs)


def by_ipfn(prior, across, down):
    # It prints a line when it runs out of iterations, which would break the table.
    with contextlib.redirect_stdout(None):
        return ipfn(prior.copy(), [across, down], [[0], [1]]).iteration()


def gras_lines(base: nv.SAM, copies: int):
    """Scale a noisy SAM to the totals that it had without the noise, by each tool's defaults.

    ipfn cannot take negative cells, so every tool gets the cells' sizes. A tool that stops short
    of the totals has another objective, so the table shows both.
    """
    prior, truth = (regions(base, copies, noise=noise).to_frame().abs() for noise in (0.15, 0))
    prior, truth = prior.to_numpy(), truth.to_numpy()
    across, down = truth.sum(axis=1), truth.sum(axis=0)
    cells = {(i, j): float(prior[i, j]) for i, j in np.argwhere(prior).tolist()}
    by_number = [dict(enumerate(side.tolist())) for side in (across, down)]
    tools = {
        "nv.gras": lambda: nv.gras(prior, across, down),
        "ipfn": lambda: by_ipfn(prior, across, down),
        "edikit": lambda: edikit_gras(cells, *by_number).matrix,
    }
    first = None
    for name, work in tools.items():
        began = time.perf_counter()
        found = work()
        seconds = time.perf_counter() - began
        seconds = min(seconds, best_seconds(work)) if seconds < 1 else seconds
        if isinstance(found, dict):
            found, listed = np.zeros(prior.shape), found
            found[tuple(np.transpose(list(listed)))] = list(listed.values())
        found = np.asarray(found)
        objective = kl_div(found, prior).sum()
        first = first or (seconds, objective)
        missed = max(
            np.abs(found.sum(axis=axis)[totals > 0] / totals[totals > 0] - 1).max()
            for axis, totals in ((1, across), (0, down))
        )
        apart = f"{abs(objective / first[1] - 1):.0e}"
        ratio = f"{seconds / first[0]:.1f}"
        yield [f"{len(prior):,}", name, f"{seconds:.3f}", ratio, f"{missed:.0e}", apart]


def million_cells() -> nv.SAM:
    """Return a synthetic prior of 10,000 accounts, each of which pays 100 others."""
    random, count, each = np.random.default_rng(0), 10_000, 100
    columns = np.repeat(np.arange(count), each)
    # One step from each band of 99, so that no cell is repeated and none is on the diagonal.
    steps = 1 + np.tile(np.arange(each) * 99, count) + random.integers(0, 99, count * each)
    codes = pd.Index([f"n{k}" for k in range(count)])
    cells = {
        "row": pd.Categorical.from_codes((columns + steps) % count, codes),
        "column": pd.Categorical.from_codes(columns, codes),
        "value": random.lognormal(0, 1, count * each),
    }
    metadata = nv.Metadata(standard="generic", synthetic=True)
    return nv.SAM.from_cells(pd.DataFrame(cells), codes, metadata=metadata)


def package_lines():
    with tempfile.TemporaryDirectory() as folder:
        use_bytecode(folder)
        source, *copies = (Path(folder, name) for name in ("prior.csv", "1.csv", "2.csv"))
        nv.write(million_cells(), source, layout="long")
        base, peak = best_run(sys.executable, "-c", _PANDAS, source, *copies)
        yield ["pandas reads it and writes it twice", f"{base:.1f}", "1.0", f"{peak:.2f}"]
        for name, repeats in (("entropy", 2), ("supports", 1)):
            command = (*COMMAND, "balance", source, "--method", name, "-o")
            seconds, peak = min(
                run_command(*command, Path(folder, f"{name}-{k}")) for k in range(repeats)
            )
            yield [name, f"{seconds:.1f}", f"{seconds / base:.1f}", f"{peak:.2f}"]


def main() -> None:
    warnings.simplefilter("ignore", nv.NexusWarning)
    base = nv.read(published("nexus/ethiopia-2022.csv"))
    sams = {copies: with_standard(regions(base, copies)) for copies in (1, 10, 47)}
    sizes = ["Problem", "Accounts", "Cells", "nv.balance, s", "Peer", "Peer, s"]
    print_table([*sizes, "Times faster", "Objectives differ by"], general_lines(sams))
    print_table(
        ["Accounts", "GRAS by", "Seconds", "Times ours", "Worst total off by", "Objective off by"],
        (found for copies in (1, 10) for found in gras_lines(base, copies)),
    )
    print_table(
        ["10,000 accounts, 1,000,000 cells, CSV to package", "Seconds", "Ratio", "Peak GB"],
        package_lines(),
    )


if __name__ == "__main__":
    main()
