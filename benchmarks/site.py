"""How a site's build time, memory and weight grow with the number of accounts.

The tables are scaled copies of Ethiopia 2022. Each is balanced, and every cell has two sources,
so that the pages carry as much as those of a real package.
"""

from __future__ import annotations

import tempfile
import warnings
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import nexus_validate as nv
from benchmarks.harness import COMMAND, print_table, published, regions, run_command
from nexus_validate.model.lineage import Source

COPIES = (1, 10, 47)
_SOURCES = {
    "total": Source(id="accounts", title="Synthetic national accounts", year=2022),
    "shares": Source(id="survey", title="Synthetic supply and use table", year=2016),
}


class Build(NamedTuple):
    """One build. Sizes are in MB, and `own` leaves out the theme and the scripts."""

    accounts: int
    cells: int
    seconds: float
    memory: float
    size: float
    own: float
    heaviest: float
    page: str


def package(base: nv.SAM, copies: int, folder: Path) -> nv.SAM:
    """Write a balanced and documented package of some copies."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        sam = nv.balance(regions(base, copies, noise=0.001)).sam.described(name="table", year=2022)
    rules = [
        {"rows": "*", "columns": "*", "source": source.id, "level": "documented", "role": role}
        for role, source in _SOURCES.items()
    ]
    nv.write(replace(sam, lineage=sam.lineage.with_sources(_SOURCES.values(), rules)), folder)
    return sam


def heaviest_page(site: Path) -> tuple[float, str]:
    """Return the most that one page can load at once, apart from the theme and the scripts.

    That is its HTML and the search index, and for a cell or the explorer the list of accounts,
    the largest tile and the largest piece of cells.
    """
    data = site / "table" / "data"
    asked = sum(max(map(_megabytes, data.glob(name))) for name in ("table*", "tile*", "cells*"))
    weight, page = max(
        (_megabytes(page) + asked * (page.name in ("explorer.html", "cell.html")), page)
        for page in site.rglob("*.html")
    )
    return weight + _megabytes(site / "search"), page.relative_to(site / "table").as_posix()


def _megabytes(path: Path) -> float:
    return sum(file.stat().st_size for file in [path, *path.rglob("*")] if file.is_file()) / 1e6


def build(base: nv.SAM, copies: int) -> Build:
    """Publish some copies with the command, as a user would."""
    with tempfile.TemporaryDirectory() as scratch:
        table, site = Path(scratch, "table"), Path(scratch, "site")
        sam = package(base, copies, table)
        seconds, memory = run_command(*COMMAND, "site", table, "-o", site)
        size = _megabytes(site)
        own = size - _megabytes(site / "assets")
        counts = len(sam.codes), len(sam.cells)
        return Build(*counts, seconds, memory, size, own, *heaviest_page(site))


def main() -> None:
    """Print the builds, and how they grow."""
    base = nv.read(published("nexus/ethiopia-2022.csv"))
    small, tenfold, _ = builds = [build(base, copies) for copies in COPIES]
    print_table(
        [
            "Accounts",
            "Cells",
            "Time",
            "Memory",
            "Size",
            "Without theme and scripts",
            "Heaviest page",
        ],
        [
            (
                f"{one.accounts:,}",
                f"{one.cells:,}",
                f"{one.seconds:.1f} s",
                f"{one.memory:.2f} GB",
                f"{one.size:.1f} MB",
                f"{one.own:.1f} MB",
                f"{one.heaviest:.2f} MB ({one.page})",
            )
            for one in builds
        ],
    )
    ratios = {
        "Build time": tenfold.seconds / small.seconds,
        "Size": tenfold.size / small.size,
        "Size without theme and scripts": tenfold.own / small.own,
    }
    print_table(
        ["Ten times the accounts", "Ratio"],
        [(name, f"{ratio:.1f}") for name, ratio in ratios.items()],
    )


if __name__ == "__main__":
    main()
