"""How long the USA's 402 by 402 supply and use tables take to draft and build, and the memory."""

from __future__ import annotations

import tempfile
from pathlib import Path

import nexus_validate as nv
from benchmarks.harness import COMMAND, print_table, published, run_command

REPEATS = 3


def main() -> None:
    """Time each command against a check of a two-account SAM, which is all start-up."""
    files = [published(f"official/usa-2017-{name}.xlsx") for name in ("supply", "use")]
    given = [word for file in files for word in ("--from", file)]
    runs: dict[str, list[tuple[float, float]]] = {"check": [], "init": [], "build": []}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "tiny.csv").write_text(",a,b\na,0,1\nb,1,0\n")
        for number in range(REPEATS):
            recipe, built = folder / f"recipe-{number}", folder / f"usa-{number}"
            runs["check"].append(run_command(*COMMAND, "check", folder / "tiny.csv"))
            runs["init"].append(run_command(*COMMAND, "init", recipe, *given))
            runs["build"].append(run_command(*COMMAND, "build", recipe, "-o", built))
        sam = nv.read(built)
        if not nv.check(sam).ok or sam.select("@activity").sum() != 402:
            raise SystemExit("The SAM that was built is not sound.")
    start_up = min(runs["check"])[0]
    names = {"check": "start-up of `check`", "init": "`init --from`", "build": "`build`"}
    print_table(
        ["The USA, 2017", "Time", "Ratio", "Peak memory"],
        (
            [
                names[command],
                f"{min(found)[0]:.1f} s",
                f"{min(found)[0] / start_up:.1f}",
                f"{max(peak for _, peak in found):.2f} GB",
            ]
            for command, found in runs.items()
        ),
    )


if __name__ == "__main__":
    main()
