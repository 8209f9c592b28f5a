"""How precisely a table was printed, inferred from its values.

Each printed cell, zeros included, gets a rounding unit: the coarser of the table's usual decimals
and its usual significant digits. The values alone decide, so a CSV and a workbook of the same
table agree.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

_SAMPLE = 50_000
_UNROUNDED = 99
# The share of cells that may show more digits than the rest, as cells edited by hand do.
_EXCEPTIONS = 0.05
# Round figures are common in small hand-made tables. Only this many distinct values show that
# digits before the decimal point were lost to rounding.
_EVIDENCE = 50

# The largest gap seen in published SAMs is 3.3 standard deviations.
DEVIATIONS = 5
# The share of an account's gross flows that floating-point arithmetic may leave over.
FLOOR = 1e-9


def allowance(
    bound: NDArray[np.float64], variance: NDArray[np.float64], gross: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Return the error allowed in sums, from their cells' summed bounds, variances and sizes."""
    rounding = np.minimum(bound, DEVIATIONS * np.sqrt(variance))
    # The factor keeps a gap of exactly the bound inside it, whatever the last bit says.
    allowed: NDArray[np.float64] = np.maximum(rounding * (1 + 1e-9), FLOOR * gross)
    return allowed


def rounding_units(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return each value's rounding unit, which is 0 in a table that was not rounded."""
    sizes = np.abs(values)
    printed = sizes[sizes > 0]
    if printed.size == 0:
        return np.zeros(len(values))
    # Sorted, so that the sample does not depend on the order of the cells.
    sample = np.sort(printed)[:: max(1, printed.size // _SAMPLE)]
    decimals = _decimals(sample)
    usual = _usual(decimals)
    if np.unique(sample).size < _EVIDENCE:
        usual = max(usual, 0)
    units = np.full(len(values), 0.0 if usual == _UNROUNDED else 10.0**-usual)
    digits = _usual_digits(sample, decimals, usual)
    if digits is not None:
        units[sizes > 0] = np.maximum(units[sizes > 0], 10.0 ** (_magnitude(printed) - digits))
    return units


def _magnitude(sizes: NDArray[np.float64]) -> NDArray[np.int64]:
    """Count the digits before the decimal point: 3 for 190.35, -1 for 0.03."""
    return np.floor(np.log10(sizes)).astype(np.int64) + 1


def _decimals(sizes: NDArray[np.float64]) -> NDArray[np.int64]:
    """Return the fewest decimals that print each value: 2 for 190.35, -2 for 1,900."""
    magnitude = _magnitude(sizes)
    with np.errstate(over="ignore", invalid="ignore"):
        mantissa = sizes / 10.0**magnitude
        decimals = np.full(sizes.size, _UNROUNDED)
        for digits in range(13, 0, -1):
            scaled = mantissa * 10.0**digits
            # The slack admits the dust that a spreadsheet's arithmetic leaves.
            fits = np.abs(scaled - np.rint(scaled)) <= scaled * 2e-15
            decimals[fits] = np.minimum(digits - magnitude[fits], _UNROUNDED)
    return decimals


def _usual(counts: NDArray[np.int64]) -> int:
    """Return the largest count, but for a few exceptions."""
    exceptions = max(1, int(_EXCEPTIONS * counts.size)) if counts.size >= 8 else 0
    return int(np.sort(counts)[-1 - exceptions])


def _usual_digits(
    sizes: NDArray[np.float64], decimals: NDArray[np.int64], usual: int
) -> int | None:
    """Return the limit on significant digits, if the cells that it would cut short show one."""
    magnitude = _magnitude(sizes)
    digits = np.where(decimals == _UNROUNDED, _UNROUNDED, decimals + magnitude)
    for limit in range(2, 14):
        cut = magnitude + usual > limit
        enough = _EVIDENCE if limit < 5 else 8
        if np.unique(sizes[cut]).size < enough:
            continue
        if _usual(digits[cut]) == limit and np.mean(digits[cut] == limit) >= 0.5:
            return limit
    return None
