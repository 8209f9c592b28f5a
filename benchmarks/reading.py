"""`check` on large and small inputs: against Frictionless, as it scales, and as it starts."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import nexus_validate as nv
from benchmarks.harness import (
    COMMAND,
    best_run,
    best_seconds,
    print_table,
    published,
    run_command,
    use_bytecode,
)

CELLS = 1_000_000
HEAVY = ("numpy", "pandas", "pandera", "scipy", "frictionless", "mkdocs", "plotly")
_HELP = f"""
import contextlib, io, sys
from nexus_validate.cli import run
with contextlib.redirect_stdout(io.StringIO()):
    run(["--help"])
sys.exit(sum(name in sys.modules for name in {HEAVY}))
"""


def synthetic(cells: int) -> nv.SAM:
    """Return a balanced SAM that is a quarter full, with every digit of its values in use."""
    count, random = int(2 * cells**0.5), np.random.default_rng(0)
    rows, columns = np.triu_indices(count, 1)
    pairs = random.choice(len(rows), cells // 2, replace=False)
    rows, columns, values = rows[pairs], columns[pairs], random.lognormal(3, 2, len(pairs))
    codes = pd.Index([f"s{k:04}" for k in range(count)])
    table = {
        "row": pd.Categorical.from_codes(np.append(rows, columns), codes),
        "column": pd.Categorical.from_codes(np.append(columns, rows), codes),
        "value": np.tile(values, 2),
    }
    metadata = nv.Metadata(title="A synthetic SAM", standard="generic", synthetic=True)
    return nv.SAM.from_cells(pd.DataFrame(table), codes, metadata=metadata)


def against_frictionless(package: Path) -> None:
    """Time both validators on one package."""
    ours, memory = best_run(*COMMAND, "check", package)
    peer = (sys.executable, "-m", "frictionless", "validate", package / "datapackage.json")
    run_command(*peer[:3], "--version")
    theirs, their_memory = run_command(*peer)
    print_table(
        ["Package of 1,000,000 cells", "`check`", "`frictionless validate`", "Ratio"],
        [
            ["Time", f"{ours:.2f} s", f"{theirs:.1f} s", f"{theirs / ours:.1f}"],
            ["Peak memory", f"{memory:.2f} GB", f"{their_memory:.2f} GB", ""],
        ],
    )


def scaling(inputs: dict[str, list[Path]]) -> None:
    """Time the command, and the same work without the start-up that flatters its ratio."""
    lines = []
    for name, paths in inputs.items():
        (small, _), (large, memory) = (best_run(*COMMAND, "check", path) for path in paths)
        bare = [best_seconds(lambda path=path: nv.check(nv.read(path)), 2) for path in paths]
        ratios = [f"{large / small:.1f}", f"{bare[1] / bare[0]:.1f}"]
        lines.append([name, f"{small:.2f} s", f"{large:.2f} s", f"{memory:.2f} GB", *ratios])
    sizes = [f"{CELLS // 10:,} cells", f"{CELLS:,} cells", "Peak memory"]
    print_table(["`check` on", *sizes, "Ratio", "Without start-up"], lines)


def start_up() -> None:
    """Time a check of a real SAM against the import that it cannot do without."""
    commands = {"`import pandera.pandas`": (sys.executable, "-c", "import pandera.pandas")}
    for name in ("kenya-2019.csv", "kenya-2019.xlsx"):
        commands[f"`check {name}`"] = (*COMMAND, "check", published(f"nexus/{name}"))
    # In turns, so that a busy spell slows them all.
    rounds = [[run_command(*command)[0] for command in commands.values()] for _ in range(10)]
    best = np.min(rounds, axis=0)
    lines = [
        [name, f"{seconds:.2f} s", f"{seconds / best[0]:.2f}"]
        for name, seconds in zip(commands, best, strict=True)
    ]
    seconds, _ = best_run(sys.executable, "-c", _HELP)
    lines.append(["`--help`, which imports no heavy library", f"{seconds:.2f} s", ""])
    print_table(["Start-up", "Time", "Ratio"], lines)


def main() -> None:
    """Print the three tables."""
    forms = {"package": ("", None), "long CSV": (".csv", "long"), "matrix CSV": (".csv", "matrix")}
    with tempfile.TemporaryDirectory() as folder:
        use_bytecode(folder)
        start_up()
        inputs: dict[str, list[Path]] = {name: [] for name in forms}
        for cells in (CELLS // 10, CELLS):
            sam = synthetic(cells)
            for name, (suffix, layout) in forms.items():
                inputs[name].append(Path(folder, f"{layout or name}-{cells}{suffix}"))
                nv.write(sam, inputs[name][-1], layout=layout)
        against_frictionless(inputs["package"][-1])
        scaling(inputs)


if __name__ == "__main__":
    main()
