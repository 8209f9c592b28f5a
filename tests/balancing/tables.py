"""Synthetic tables for the balancing tests, and what the tests measure in a result."""

import warnings

import numpy as np
import pandas as pd

import nexus_validate as nv
from tests.examples import CODES, small_cells

METHODS = ("entropy", "least-squares", "gras", "supports")


def sam_of(grid, codes=None):
    """Return a SAM of exact values, so that rounding excuses nothing. Its codes are a, b, c..."""
    grid = np.asarray(grid, dtype=float)
    codes = np.array(list("abcdefghijklmnopqrstuvwxyz"[: len(grid)] if codes is None else codes))
    rows, columns = np.nonzero(grid)
    cells = {"row": codes[rows], "column": codes[columns], "value": grid[rows, columns], "bound": 0}
    return nv.SAM.from_cells(pd.DataFrame(cells), codes.tolist())


def circulation(random, size, *, powers=(0, 3), negatives=2):
    """Return a balanced grid: a sum of cycles of payments, with some flows written as negative."""
    grid = np.zeros((size, size))
    for length in [size, *random.integers(1, min(size, 5) + 1, 2 * size)]:
        cycle = random.permutation(size)[:length]
        grid[cycle, np.roll(cycle, 1)] += 10 ** random.uniform(*powers)
    for i, j in random.permutation(np.argwhere((grid > 0) & (grid.T == 0)))[:negatives]:
        grid[j, i], grid[i, j] = -grid[i, j], 0
    return grid


def disturbed(random, grid, noise=0.1):
    return grid * random.lognormal(0, noise, grid.shape)


def noisy_nexus(seed=0, noise=0.05):
    """Return the small Nexus SAM with every cell disturbed."""
    cells = small_cells()
    cells["value"] *= np.random.default_rng(seed).lognormal(0, noise, len(cells))
    return nv.SAM.from_cells(cells, CODES, metadata=nv.Metadata(synthetic=True))


def balanced(sam, **options):
    """Balance quietly. The warnings are in the result."""
    with warnings.catch_warnings(action="ignore", category=nv.NexusWarning):
        return nv.balance(sam, **options)


def grid_of(result):
    return result.sam.to_frame().to_numpy()


def worst_gap(grid):
    """Return the largest gap as a share of the account's own flows."""
    between = grid - np.diag(np.diag(grid))
    flows = (np.abs(between).sum(axis=0) + np.abs(between).sum(axis=1)) / 2
    gaps = np.abs(between.sum(axis=0) - between.sum(axis=1))
    return (gaps[flows > 0] / flows[flows > 0]).max(initial=0)
