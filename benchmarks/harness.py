"""What the benchmarks share: published files, large SAMs, timing, memory and the results table."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

import nexus_validate as nv

DATA = Path(os.environ.get("NEXUS_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))
COMMAND = (sys.executable, "-m", "nexus_validate")


def published(name: str) -> Path:
    """Return a published file, which is not ours to ship."""
    if not (DATA / name).exists():
        sys.exit(f"{name} is not in {DATA}. Set NEXUS_DATA to the folder of published SAMs.")
    return DATA / name


def regions(base: nv.SAM, copies: int, *, noise: float = 0.15, seed: int = 0) -> nv.SAM:
    """Return scaled copies of a SAM that trade each commodity in pairs, times log-normal noise.

    Trade between two copies is equal both ways, so without noise the result is as balanced as the
    base. Its accounts keep their kinds, under the standard `generic`.
    """
    random = np.random.default_rng(seed)
    count, scales = len(base.codes), random.uniform(0.5, 2.0, copies)
    entries = base.matrix().tocoo()
    offsets = np.arange(copies)[:, None] * count
    traded = np.flatnonzero(base.select("@commodity"))
    seller, buyer = np.nonzero(~np.eye(copies, dtype=bool))
    trade = np.outer(scales[seller] * scales[buyer], base.receipts.iloc[traded] * 0.05 / copies)
    rows = np.append(offsets + entries.row, offsets[seller] + traded)
    columns = np.append(offsets + entries.col, offsets[buyer] + traded)
    values = np.append(np.outer(scales, entries.data), trade)
    accounts = pd.concat(base.accounts.add_suffix(f"-r{k + 1}", axis=0) for k in range(copies))
    cells = pd.DataFrame(
        {
            "row": pd.Categorical.from_codes(rows, accounts.index),
            "column": pd.Categorical.from_codes(columns, accounts.index),
            "value": values * random.lognormal(0, noise, len(values)),
        }
    )
    metadata = nv.Metadata(title="Synthetic regions", standard="generic", synthetic=True)
    return nv.SAM.from_cells(cells, accounts, metadata=metadata)


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """Return the shortest of several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


# A child's peak starts from that of the process that forked it, so a small one does the forking.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, status)
"""


def use_bytecode(folder: str) -> None:
    """Let commands keep bytecode: an installed package has it, and a checkout may not."""
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ.setdefault("PYTHONPYCACHEPREFIX", str(Path(folder, "bytecode")))
    run_command(*COMMAND, "check", Path(nv.__file__).parents[1] / "datapackages/kenya-2003-macro")


def best_run(*command: object, repeats: int = 2) -> tuple[float, float]:
    """Return the seconds and the peak GB of the quickest of several runs."""
    return min(run_command(*command) for _ in range(repeats))


def run_command(*command: object, statuses: Sequence[int] = (0,)) -> tuple[float, float]:
    """Run a command, and return its seconds and its peak memory in GB."""
    words = [sys.executable, "-c", _MEASURE, *map(str, command)]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    seconds, peak, status = done.stdout.split()
    if int(status) not in statuses:
        sys.exit(f"{' '.join(words[3:])} exited with {status}:\n{done.stderr}")
    return float(seconds), int(peak) * (1 if sys.platform == "darwin" else 1024) / 1e9


def print_table(header: Sequence[str], lines: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table."""
    for line in chain([header, ["---"] * len(header)], lines):
        print(f"| {' | '.join(map(str, line))} |", flush=True)
    print()
