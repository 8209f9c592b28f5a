"""Plants seeded faults in a square table, knowing nothing of how the diagnosis finds them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from nexus_validate.checks.engine.tolerance import account_gaps

# A fault counts only if it puts each of two accounts out by more than this many tolerances.
MARGIN = 4


def square(sam):
    """Return a SAM's values with NaN for a blank, so that printed zeros stay as they were."""
    grid = np.full((len(sam.codes),) * 2, np.nan)
    grid[sam.positions] = sam.values
    return grid


def as_frame(sam):
    return pd.DataFrame(square(sam), list(sam.codes), list(sam.codes))


def gaps(grid):
    return np.nansum(grid, axis=1) - np.nansum(grid, axis=0)


def _digits(value):
    """Return a value's text, and the places of its first six significant digits."""
    text = np.format_float_positional(value, precision=15, fractional=False, trim="-")
    first = len(text) - len(text.lstrip("-0."))
    return list(text), [k for k in range(first, len(text)) if text[k] != "."][:6]


def sign(grid, i, j, random):
    grid[i, j] *= -1


def power_of_ten(grid, i, j, random):
    grid[i, j] = float(f"{grid[i, j] * 10.0 ** random.choice([-3, -2, -1, 1, 2, 3]):.15g}")


def swapped_digits(grid, i, j, random):
    text, places = _digits(grid[i, j])
    if len(places) > 1:
        k = random.integers(len(places) - 1)
        text[places[k]], text[places[k + 1]] = text[places[k + 1]], text[places[k]]
        grid[i, j] = float("".join(text))


def mistyped_digit(grid, i, j, random):
    text, places = _digits(grid[i, j])
    text[random.choice(places)] = str(random.integers(10))
    grid[i, j] = float("".join(text))


def dropped(grid, i, j, random):
    grid[i, j] = np.nan


def mirror(grid, i, j, random):
    grid[i, j], grid[j, i] = grid[j, i], grid[i, j]


def neighbour(grid, i, j, random):
    """The cell changes places with one of its four neighbours, whether that is blank or not."""
    k, m = np.array([i, j]) + random.permutation([0, random.choice([-1, 1])])
    if min(k, m) >= 0 and max(k, m) < len(grid):
        grid[i, j], grid[k, m] = grid[k, m], grid[i, j]


def shifted_line(grid, i, j, random):
    """A row or a column slides one place, all of it or from a cell on. Its end falls off."""
    line, at = (grid[i], j) if random.random() < 0.5 else (grid[:, j], i)
    part = line[at if random.random() < 0.5 else 0 :]
    if np.count_nonzero(np.nan_to_num(part)) > 1:
        padded = np.pad(part, 1, constant_values=np.nan)
        part[:] = padded[:-2] if random.random() < 0.5 else padded[2:]


def line_in_another_unit(grid, i, j, random):
    line = grid[i] if random.random() < 0.5 else grid[:, j]
    factor = 10.0 ** random.choice([-3, -2, 2, 3])
    if np.count_nonzero(np.nan_to_num(line)) > 1:
        line[:] = [float(f"{value * factor:.15g}") for value in line]


CELL_FAULTS = {
    "Lost or stray sign": sign,
    "Power of ten": power_of_ten,
    "Swapped digits": swapped_digits,
    "Mistyped digit": mistyped_digit,
    "Dropped cell": dropped,
    "Value in the mirror cell": mirror,
    "Value in a neighbour": neighbour,
}
LINE_FAULTS = {
    "Shifted row or column": shifted_line,
    "Row or column in another unit": line_in_another_unit,
}


@dataclass
class Planted:
    """A faulty table, and for each fault the cells that it changed, by their codes."""

    frame: pd.DataFrame
    faults: list[set[tuple[str, str]]]


def plant(sam, kinds, random):
    """Plant one fault of each given kind, in distinct cells drawn evenly from the non-zero ones."""
    grid, codes = square(sam), list(sam.codes)
    least = MARGIN * account_gaps(sam)["tolerance"].to_numpy()
    cells, faults = np.argwhere(np.nan_to_num(grid)), []
    for kind in kinds:
        for _ in range(10_000):
            trial = grid.copy()
            kind(trial, *cells[random.integers(len(cells))], random)
            rises = np.nan_to_num(trial) - np.nan_to_num(grid)
            changed = {(codes[i], codes[j]) for i, j in np.argwhere(rises)}
            large = np.count_nonzero(np.abs(gaps(rises)) > least) >= 2
            if large and all(changed.isdisjoint(fault) for fault in faults):
                break
        else:
            raise ValueError(f"No cell is large enough for the fault {kind.__name__}.")
        grid, faults = trial, [*faults, changed]
    return Planted(pd.DataFrame(grid, codes, codes), faults)


def with_totals(frame, code="all"):
    """Add the row and column totals under a code that does not say what they are."""
    frame = frame.copy()
    frame[code] = frame.sum(axis=1)
    frame.loc[code] = frame.sum()
    return frame


def with_noise(sam, size, random):
    """Multiply every cell by log-normal noise, and round it as the SAM was rounded."""
    values = sam.values * random.lognormal(0, size, len(sam.values))
    units = 2 * sam.table["bound"].to_numpy()
    rounded = np.round(values / np.where(units > 0, units, 1)) * units
    grid = square(sam)
    grid[sam.positions] = [float(f"{v:.15g}") for v in np.where(units > 0, rounded, values)]
    return pd.DataFrame(grid, list(sam.codes), list(sam.codes))
