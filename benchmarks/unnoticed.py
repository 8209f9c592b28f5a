"""The largest error in a cell that passes as rounding: `python -m benchmarks.unnoticed`.

An error in a cell moves the gaps of its two accounts, so it passes while both stay within their
allowance. Each published SAM is saved without totals: as it is, and with 0 in every blank. The
figure is then put to the test: a little more than it is planted, and `check` must fail.
"""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np

import nexus_validate as nv
from benchmarks.harness import print_table, published
from nexus_validate.checks.engine.tolerance import account_gaps

SOUND = (
    ("nexus/kenya-2019.csv", None),
    ("nexus/kenya-2019.xlsx", "SAM"),
    ("nexus/ethiopia-2022.csv", None),
    ("nexus/philippines-2018.csv", None),
    ("other/zimbabwe-1991.inc", None),
)


def saved(frame, folder):
    frame.to_csv(path := Path(folder, "sam.csv"), float_format="%.15g")
    return nv.read(path)


def unnoticed(sam):
    """Return each flow between two accounts, with the largest rise or fall that passes."""
    gaps = account_gaps(sam)
    cells = sam.cells[sam.cells["row"].astype(str) != sam.cells["column"].astype(str)]
    row, column = (gaps.loc[cells[side]].reset_index(drop=True) for side in ("row", "column"))
    rise = np.minimum(row["tolerance"] - row["gap"], column["tolerance"] + column["gap"])
    fall = np.minimum(row["tolerance"] + row["gap"], column["tolerance"] - column["gap"])
    error = np.where(rise >= fall, rise, -fall)
    smaller = np.minimum(row["gross"], column["gross"]).to_numpy() / 2
    return cells.assign(error=error, share=np.abs(error) / smaller)


def line(name, blanks, frame, folder):
    sam = saved(frame, folder)
    cells = unnoticed(sam)
    worst = cells.loc[cells["error"].abs().idxmax()]
    planted = frame.copy()
    beyond = np.sign(worst["error"]) * 2 * sam.table["bound"].max()
    planted.loc[worst["row"], worst["column"]] += 1.01 * worst["error"] + beyond
    return (
        name,
        blanks,
        f"{abs(worst['error']):.3g}",
        f"{abs(worst['error']) / sam.values.sum():.1e}",
        f"{100 * cells['share'].median():.2g}%",
        f"{100 * cells['share'].max():.4g}%",
        "no" if nv.check(saved(planted, folder)).ok else "yes",
    )


def main():
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        for name, sheet in SOUND:
            sam = nv.read(published(name), sheet=sheet)
            printed = np.full((len(sam.codes),) * 2, np.nan)
            printed[sam.positions] = sam.values
            frame = sam.to_frame() + 0 * printed
            lines.append(line(Path(name).name, "kept", frame, folder))
            lines.append(line(Path(name).name, "as 0", frame.fillna(0), folder))
    header = ["SAM", "Blanks", "Largest error", "Of the grand total"]
    print_table([*header, "Of the account: median", "worst", "More is caught"], lines)


if __name__ == "__main__":
    main()
