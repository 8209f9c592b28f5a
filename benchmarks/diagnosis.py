"""How often `check` names a planted fault, beside ioaudit: `python -m benchmarks.diagnosis`.

Each faulty table is written as a CSV file without totals, and `check` gets only that file.
ioaudit gets the array, the sound table's totals and the tolerance, since it needs them.
"""

from __future__ import annotations

import argparse
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

import nexus_validate as nv
from benchmarks import faults
from benchmarks.harness import print_table, published, regions
from nexus_validate.api.check import Checker
from nexus_validate.checks.diagnosis.diagnose import investigate
from nexus_validate.checks.engine.tolerance import account_gaps

SOUND = (
    ("nexus/kenya-2019.csv", None),
    ("nexus/kenya-2019.xlsx", "SAM"),
    ("nexus/ghana-2015.xlsx", "SAM"),
    ("nexus/philippines-2018.csv", None),
    ("nexus/ethiopia-2022.csv", None),
    ("nexus/malawi-2019.csv", None),
    ("nexus/kenya-2019-riapa.xlsx", None),
    ("nexus/senegal-2015-regional.xlsx", None),
    ("other/south-africa-2015.xlsx", "Micro SAM 2015"),
    ("other/pep-1-1.xls", None),
    ("other/zimbabwe-1991.inc", None),
)
PRIORS = ("balancing/mozambique-1994.csv", "other/netherlands-long.csv")
NOISE = (0.001, 0.01, 0.05, 0.2)


def sound_sams():
    return [nv.read(published(name), sheet=sheet) for name, sheet in SOUND]


def suspects_in_file(path):
    checker = Checker({}, keep=True)
    checker.add(path)
    diagnosis = checker.examinations[0].diagnosis
    return diagnosis.suspects if diagnosis else ()


def suspects_in(frame):
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(path := Path(folder, "sam.csv"), float_format="%.15g")
        return suspects_in_file(path)


def named(suspects):
    return [(suspect.finding.row, suspect.finding.column) for suspect in suspects]


def first_tie(suspects):
    """Return the first suspect, and those that its message says the gaps also fit."""
    later = [k for k, suspect in enumerate(suspects) if k and suspect.accounts]
    return [s for k, s in enumerate(suspects[: min(later, default=None)]) if not k or s.rank]


def restores(sam, planted, suspects):
    """Whether the suggested patch brings each cell back to within its accounts' tolerances."""
    frame = planted.frame.copy()
    for suspect in suspects:
        for row, column, new in suspect.cells[["row", "column", "new"]].to_numpy():
            if not suspect.rank:
                frame.loc[row, column] = new
    allowed = account_gaps(sam)["tolerance"].to_numpy()
    off = np.nan_to_num(frame.to_numpy()) - np.nan_to_num(faults.square(sam))
    return bool((np.abs(off) <= allowed[:, None] + allowed).all())


def ioaudit_names(sam, planted):
    """Return the faults that ioaudit points at, on the most generous reading of its report.

    That is any of its candidates of scale, whatever their rank, and any negative cell that it
    lists. A row or a column counts for a fault of several cells that lie in it.
    """
    import ioaudit

    codes, nothing = list(sam.codes), np.zeros(len(sam.codes))
    system = ioaudit.IOSystem(
        Z=np.nan_to_num(planted.frame.to_numpy()),
        x=((sam.receipts + sam.payments) / 2).to_numpy(),
        Y=nothing,
        V=nothing,
        sectors=codes,
        accounting=ioaudit.AccountingConvention(
            transaction_scope="total",
            trade_representation="embedded",
            import_treatment="none",
            input_representation="complete",
        ),
    )
    tolerance = {"absolute": float(account_gaps(sam)["tolerance"].max())}
    report = ioaudit.audit(system, accounting_tolerance=tolerance)
    cells = {(found["row"], found["column"]) for found in report.scale.possible_cell_scale_errors}
    for found in report.signs.negative_transaction_cells.locations:
        if sam.matrix()[tuple(found["index"])] >= 0:
            cells.add(tuple(codes[k] for k in found["index"]))
    lines = report.scale.possible_row_scale_errors, report.scale.possible_column_scale_errors

    def in_a_line(fault):
        return len(fault) > 1 and any(
            {cell[side] for cell in fault} == {found["sector"]}
            for side in (0, 1)
            for found in lines[side]
        )

    return [bool(fault & cells) or in_a_line(fault) for fault in planted.faults]


def trials(sams, count, *seed):
    """Yield each SAM `count` times, with a generator that can be had again for any one trial."""
    for number, sam in enumerate(sams):
        for trial in range(count):
            yield sam, np.random.default_rng([*seed, number, trial]), trial


def share(outcomes):
    return f"{np.mean(outcomes):.1%}" if len(outcomes) else "not run"


def single_faults(sams, options):
    lines, everything, peers = [], [], []
    for number, (name, kind) in enumerate((faults.CELL_FAULTS | faults.LINE_FAULTS).items()):
        outcomes, peer = [], []
        for sam, random, trial in trials(sams, options.trials, options.seed, number):
            planted = faults.plant(sam, [kind], random)
            suspects, (fault,) = suspects_in(planted.frame), planted.faults
            hits = [cell in fault for cell in named(first_tie(suspects))]
            outcomes.append((any(hits), any(hits[:1]), restores(sam, planted, suspects)))
            if trial < options.peer_trials:
                peer += ioaudit_names(sam, planted)
        lines.append([name, len(outcomes), *map(share, np.transpose(outcomes)), share(peer)])
        everything, peers = everything + outcomes, peers + peer
    overall = [*map(share, np.transpose(everything)), share(peers)]
    print_table(
        [
            "Single fault",
            "Files",
            "First or in a stated tie",
            "First",
            "Patch restores",
            f"ioaudit ({len(peer)} files of each)",
        ],
        [*lines, ["All", len(everything), *overall]],
    )


def five_at_once(sams, options):
    kinds, found, wrong, peer = list(faults.CELL_FAULTS.values()), [], [], []
    for sam, random, trial in trials(sams, options.trials, options.seed, 100):
        planted = faults.plant(sam, random.choice(kinds, 5), random)
        suspects = suspects_in(planted.frame)
        found += [not fault.isdisjoint(named(suspects)) for fault in planted.faults]
        leaders = named([suspect for suspect in suspects if not suspect.rank])
        wrong += [all(cell not in fault for fault in planted.faults) for cell in leaders]
        if trial < options.peer_trials:
            peer += ioaudit_names(sam, planted)
    print_table(
        ["Five at once", "Faults", "Named", "Sound cells among the patched", "ioaudit"],
        [["Faults in cells", len(found), share(found), share(wrong), share(peer)]],
    )


def whole_tables(sams):
    def says(frame, words):
        return any(words in suspect.finding.message for suspect in suspects_in(frame)[:1])

    frames = [faults.as_frame(sam) for sam in sams]
    turned = [says(frame.T, "transposed") for frame in frames]
    totalled = [faults.with_totals(frame) for frame in frames]
    summed = [says(frame, "totals were left in") or reads_as_totals(frame) for frame in totalled]
    print_table(
        ["Fault of the whole table", "Files", "Recognised"],
        [
            ["Transposed (needs a standard with entries)", len(turned), sum(turned)],
            ["Totals left in as an account", len(summed), sum(summed)],
        ],
    )


def reads_as_totals(frame):
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(path := Path(folder, "sam.csv"), float_format="%.15g")
        return len(nv.read(path).codes) == len(frame) - 1


def false_alarms(sams, options):
    groups = {
        "Sound SAMs": [suspects_in(faults.as_frame(sam)) for sam in sams],
        "Published priors": [suspects_in_file(published(name)) for name in PRIORS],
    }
    for number, size in enumerate(NOISE):
        groups[f"Noise of {size:.1%} in every cell"] = [
            suspects_in(faults.with_noise(sam, size, random))
            for sam, random, _ in trials(sams, 1 + options.trials // 4, options.seed, 200 + number)
        ]
    print_table(
        ["No fault planted", "Files", "With a suspect"],
        [[name, len(found), sum(map(bool, found))] for name, found in groups.items()],
    )


def large_tables(base, seed):
    """Time the search alone, on synthetic copies of a SAM that trade with each other."""
    lines, random = [], np.random.default_rng(seed)
    for copies in (10, 47):
        sam = regions(base, copies, noise=0)
        cells = sam.cells
        at = random.choice(np.flatnonzero(cells["value"] > 1), 5, replace=False)
        factors = np.ones(len(cells))
        factors[at] = -1, 10, 0, 0.001, -1
        faulty = nv.SAM.from_cells(cells.assign(value=cells["value"] * factors), sam.accounts)
        seconds = []
        for table in (faulty, regions(base, copies)):
            start = time.process_time()
            suspects = investigate(table, tolerance=np.full(len(sam.codes), 1e-4)).suspects
            seconds.append(f"{time.process_time() - start:.2f}")
            if table is faulty:
                planted = set(map(tuple, cells[["row", "column"]].to_numpy()[at]))
                found = len(planted.intersection(named(suspects)))
        lines.append([f"{len(sam.codes):,}", f"{len(cells):,}", found, *seconds])
    print_table(["Accounts", "Cells", "Named of five", "CPU s", "CPU s on a noisy prior"], lines)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--trials", type=int, default=4, help="for each SAM and kind of fault")
    parser.add_argument("--peer-trials", type=int, default=1, help="how many ioaudit also gets")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    sams = sound_sams()
    single_faults(sams, options)
    five_at_once(sams, options)
    whole_tables(sams)
    false_alarms(sams, options)
    large_tables(sams[4], options.seed)


if __name__ == "__main__":
    main()
