"""The values that one slip of the hand could have turned into a given value."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nexus_validate.checks.diagnosis.gaps import Floats

POWERS = (1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6, -6, 9, -9)
# Digits past these are below any tolerance, or are floating-point dust.
_DIGITS = 10
_DECIMAL = "0123456789"


class Originals(NamedTuple):
    """What a value may have been: each `value`, its `kind` of slip, and the log of the chance
    that such a slip gives exactly the value seen."""

    values: Floats
    kinds: tuple[str, ...]
    chances: tuple[float, ...]


@lru_cache(maxsize=4096)
def originals(value: float) -> Originals:
    """List what a non-zero value was, if it lost its sign, its decimal point or a digit."""
    found = [(-value, "sign", 0.0)]
    found += [(scaled(value, power), "scale", power_chance(power)) for power in POWERS]
    text = np.format_float_positional(abs(value), precision=15, fractional=False, trim="-")
    length = min(len(text.replace(".", "").lstrip("0")), _DIGITS)
    for original, kind, ways in _retyped(text):
        size = float(original)
        padded = original[0] == "0" and original[1:2].isdigit()
        if 0 < size != abs(value) and math.isfinite(size) and not padded:
            # Small numbers lie thicker than large ones (Benford), which favours a small original.
            chance = math.log(abs(value) / size / (ways * length))
            found.append((math.copysign(size, value), kind, chance))
    values, kinds, chances = zip(*found, strict=True)
    return Originals(np.array(values), kinds, chances)


def scaled(value: float, power: int) -> float:
    """Move the decimal point, leaving no dust: 0.07 times 100 is 7."""
    return float(f"{value * 10.0**power:.15g}")


def power_chance(power: int) -> float:
    """Return the log of the chance that a slip of scale is by this power of ten."""
    return math.log(0.12 if abs(power) <= 3 else 0.03)


def _retyped(text: str) -> Iterator[tuple[str, str, int]]:
    """Yield each original, its kind of slip, and in how many ways that can go at one place."""
    places = [k for k, sign in enumerate(text) if sign != "."]
    places = places[: _DIGITS + len(text) - len(text.lstrip("0."))]
    for k in places:
        for digit in _DECIMAL:
            yield text[:k] + digit + text[k + 1 :], "mistyped-digit", 9
    for k, m in pairwise(places):
        yield text[:k] + text[m] + text[k + 1 : m] + text[k] + text[m + 1 :], "swapped-digits", 1
    whole = len(text.partition(".")[0])
    if text.startswith("0") or whole > _DIGITS:
        return
    for digit in _DECIMAL[1:]:
        yield digit + text, "mistyped-digit", 9
    for k in range(whole + 1):
        for digit in _DECIMAL:
            yield text[:k] + digit + text[k:], "lost-digit", 1
    for k in range(whole if whole > 1 else 0):
        yield text[:k] + text[k + 1 :], "extra-digit", 10
