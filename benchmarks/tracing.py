"""`trace` after a long history, against `trace` on the same SAM with none. Whole processes."""

from __future__ import annotations

import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

import nexus_validate as nv
from benchmarks.harness import COMMAND, best_run, print_table, published, regions, use_bytecode

ROUNDS = (4, 8, 16, 32)
COPIES = 9
Trial = tuple[str, nv.SAM, str, str]


def split_and_merged(sam: nv.SAM, *codes: str) -> nv.SAM:
    """Split some accounts in three, and merge them again."""
    shares = [
        {"account": code, "into": f"{code}-{k}", "share": share}
        for code in codes
        for k, share in enumerate((0.2, 0.3, 0.5))
    ]
    parts = {line["into"]: line["account"] for line in shares}
    split = nv.split(sam, pd.DataFrame(shares))
    return nv.aggregate(split, {code: parts.get(code, code) for code in split.codes})


def histories(base: nv.SAM) -> Iterator[Trial]:
    sam, cell = base, ("cmaiz", "hhd-r1")
    yield "Ethiopia 2022, as read", sam, *cell
    for done in range(1, max(ROUNDS) + 1):
        sam = split_and_merged(sam, *cell)
        if done in ROUNDS:
            yield f"Row and column split and merged {done} times", sam, *cell


def merged(base: nv.SAM) -> Iterator[Trial]:
    sam = regions(base, COPIES, noise=0)
    yield f"{len(sam.codes)} accounts, as read", sam, "cmaiz-r1", "hhd-r1-r1"
    macro = nv.aggregate(sam, "macro")
    row, column = (macro.codes[macro.select(kind)][0] for kind in ("@commodity", "@activity"))
    yield "After `aggregate --to macro`, intermediate demand", macro, row, column


def main() -> None:
    """Print each time as a ratio to the first of its group."""
    warnings.simplefilter("ignore", nv.NexusWarning)
    base, lines = nv.read(published("nexus/ethiopia-2022.csv")), []
    with tempfile.TemporaryDirectory() as folder:
        use_bytecode(folder)
        for trials in (histories(base), merged(base)):
            plain = None
            for title, sam, *cell in trials:
                nv.write(sam, package := Path(folder, str(len(lines))))
                seconds, _ = best_run(*COMMAND, "trace", package, *cell, repeats=3)
                plain = plain or seconds
                steps = len(sam.lineage.steps)
                lines.append([title, steps, f"{seconds:.2f} s", f"{seconds / plain:.2f}"])
    print_table(["`trace` on", "Steps", "Time", "Ratio"], lines)


if __name__ == "__main__":
    main()
