"""How often a published table gives its right figures, with no option but the sheet."""

from __future__ import annotations

import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

import nexus_validate as nv
from benchmarks.harness import print_table, published

# Value added at factor cost, summed from each file's cells. The kinds behind it are model-labelled.
VALUE_ADDED = {
    "burkina-faso-2018.xlsx": 7_855_347.4,
    "carec-sample.csv": 4_433.715,
    "chile-2022.csv": 232_098.046,
    "chile-2023.csv": 249_319.507,
    "eu-six-regions.csv": 15_962_636.498,
    "hosoe.csv": 90,
    "italy.xlsx": 1_771_982.376,
    "pep-1-1.xls": 46_667,
    "south-africa-2015.xlsx": 3_553_442,
    "turkey.xlsx": 24_414.880,
    "zimbabwe-1991.inc": 26_284.001,
}
NEXUS = {
    "ethiopia-2022.csv": None,
    "ghana-2015.xlsx": "SAM",
    "india-2022.csv": None,
    "kenya-2019.csv": None,
    "kenya-2019-riapa.xlsx": None,
    "malawi-2019.csv": None,
    "philippines-2018.csv": None,
    "rwanda-2022.xlsx": None,
    "senegal-2015-regional.xlsx": None,
}
# The sheet, the number of sectors, and the first three output multipliers.
INPUT_OUTPUT = {
    "australia-2019.csv": (None, 114, (2.0070, 1.7726, 1.8699)),
    "bangladesh.xlsx": ("sheet1", 35, (1.3474, 1.1501, 1.9566)),
    "belgium-2020.csv": (None, 50, (2.5928, 2.5815, 2.4567)),
    "brazil-2017.xlsx": ("Usos SxS", 68, (1.6691, 1.8000, 1.3612)),
    "chile-2022.xlsx": ("1", 12, (1.9490, 1.5519, 1.8434)),
    "china-provinces.xls": ("BEJ", 42, (2.8961, 4.0014, 2.3902)),
    "croatia-2010.xlsx": ("Table data english", 65, (1.7518, 1.6678, 1.6152)),
    "czechia-2015.xls": ("SIOT_oxo", 82, (1.9062, 1.7628, 1.5703)),
    "germany-2009.csv": (None, 6, (1.8759, 1.8696, 1.8697)),
    "netherlands-2006.csv": (None, 6, (1.7571, 1.2160, 1.6154)),
}
OUTCOMES = ("Right", "Refused", "Wrong, with a warning", "Wrong, in silence")
TARGET = 0.85


def renamed(sam: nv.SAM, names: Iterable[str], random: np.random.Generator) -> nv.SAM:
    """Return only a SAM's cells, under other names and in a random order."""
    new = dict(zip(sam.codes, names, strict=True))
    cells = sam.table[["row", "column", "value"]].astype({"row": str, "column": str})
    cells = cells.assign(row=cells["row"].map(new), column=cells["column"].map(new))
    return nv.SAM.from_cells(cells, pd.Index(random.permutation(list(new.values()))))


def plain_labels(sam: nv.SAM) -> list[str]:
    """Return a Nexus SAM's labels, such as `Activities - Maize`, as names that differ."""
    labels = sam.accounts["label"]
    number = labels.groupby(labels).cumcount()
    return [f"{label} {k + 1}" if k else label for label, k in zip(labels, number, strict=True)]


def hidden(sam: nv.SAM, share: float, random: np.random.Generator) -> list[str]:
    """Return a SAM's codes, with a share of them replaced by codes that say nothing."""
    return [f"z{k}" if random.random() < share else code for k, code in enumerate(sam.codes)]


def value_added_outcome(sam: nv.SAM, right: float) -> str:
    """Judge what `summary` says. Gaps are let pass, since renaming loses the printed decimals."""
    try:
        table = nv.summary(sam, tolerance=np.abs(sam.values).max())["gdp"]
    except nv.NexusError:
        return OUTCOMES[1]
    return _outcome(bool(np.isclose(table["value"]["value-added"], right, rtol=1e-6)), table)


def multiplier_outcome(name: str) -> str:
    """Judge what `multipliers` says of an input-output table."""
    sheet, sectors, first = INPUT_OUTPUT[name]
    try:
        table = nv.multipliers(nv.read(published(f"io/{name}"), sheet=sheet))
    except nv.NexusError:
        return OUTCOMES[1]
    right = len(table) == sectors and np.allclose(table["output"][:3], first, rtol=0, atol=1e-4)
    return _outcome(right, table)


def _outcome(right: bool, table: pd.DataFrame) -> str:
    return OUTCOMES[0 if right else 2 if table.attrs["warnings"] else 3]


def main() -> None:
    """Print the table, and fail if a target is missed."""
    warnings.simplefilter("ignore", nv.NexusWarning)
    random = np.random.default_rng(0)
    others = [(nv.read(published(f"other/{name}")), right) for name, right in VALUE_ADDED.items()]
    sams = [nv.read(published(f"nexus/{name}"), sheet=sheet) for name, sheet in NEXUS.items()]
    nexus = [(sam, sam.values[sam.block("@factor", "@activity")].sum()) for sam in sams]

    def under(
        names: Callable[[nv.SAM], Iterable[str]], cases: list[tuple[nv.SAM, float]]
    ) -> list[str]:
        return [value_added_outcome(renamed(s, names(s), random), right) for s, right in cases]

    both = others + nexus
    results = {
        "Other SAMs, as published": [value_added_outcome(*case) for case in others],
        "The same, shuffled, without labels or sets": under(lambda sam: sam.codes, others),
        "Nexus SAMs, shuffled, with labels for codes": under(plain_labels, nexus),
        "Both, with a quarter of the names hidden": under(
            lambda s: hidden(s, 0.25, random), both * 3
        ),
        "Both, with all names hidden": under(lambda sam: hidden(sam, 1, random), both),
        "Input-output tables": [multiplier_outcome(name) for name in INPUT_OUTPUT],
    }
    counts = {name: Counter(found) for name, found in results.items()}
    print_table(
        ["Tables", "Tried", *OUTCOMES],
        ([name, count.total(), *(count[o] for o in OUTCOMES)] for name, count in counts.items()),
    )
    first = next(iter(counts.values()))
    silent = any(count[OUTCOMES[3]] for count in counts.values())
    sys.exit(int(silent or first[OUTCOMES[0]] < TARGET * first.total()))


if __name__ == "__main__":
    main()
