"""Structural paths between two accounts, after Defourny and Thorbecke (1984)."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse

from nexus_validate.analysis.closure import Closure
from nexus_validate.analysis.economy import Economy, economy_of
from nexus_validate.analysis.system import Floats, Positions, System
from nexus_validate.model.advice import option
from nexus_validate.model.errors import DataError, InputError
from nexus_validate.model.sam import SAM

_MOST_TRIED, _LONGEST = 10_000_000, 50
_BATCH = 256


def paths(
    sam: SAM,
    origin: str,
    destination: str,
    *,
    closure: Closure | None = None,
    top: int | None = 20,
    threshold: float = 1e-4,
    max_length: int = 8,
) -> pd.DataFrame:
    """Return the paths that carry most of an injection into `origin` on to `destination`.

    A path's `direct` influence is the product of its coefficients. Its `multiplier`, the
    determinant of M on its accounts, adds the circuits that touch it, and gives its `total`
    influence. Over all paths these add up to M[destination, origin], `attrs["global_influence"]`.

    The search keeps paths of up to `max_length` payments whose direct influence is at least the
    share `threshold` of that. The `top` ones are listed; `attrs["unlisted_share"]` is the rest.
    """
    if not (threshold >= 0 and 1 <= max_length <= _LONGEST and (top is None or top >= 1)):
        raise InputError(
            f"The threshold cannot be negative, the length runs from 1 to {_LONGEST}, and at "
            "least one path must be asked for."
        )
    economy = economy_of(sam, closure)
    start, end = economy.number(origin, "origin"), economy.number(destination, "destination")
    if start == end:
        raise InputError("A path runs between two different accounts.")
    if not economy.defined[start]:
        raise DataError(f"The influence of {origin} is undefined: {economy.reasons[start]}.")
    system = economy.system
    whole = float(system.solve(np.eye(1, system.size, start)[0])[end])
    found = _search(system, start, end, threshold * abs(whole), max_length)
    result = _listed(economy, found, whole, top)
    economy.stated(
        result,
        "A path's direct influence is the product of its coefficients. Its multiplier adds the "
        "circuits that touch it.",
        f"Paths of up to {max_length} payments were searched, down to a direct influence of "
        f"{threshold:g} of the global influence.",
    )
    unlisted = 1 - float(result["total"].to_numpy().sum()) / whole if whole else float("nan")
    if not whole:
        result.attrs["warnings"].append(f"An injection into {origin} does not reach {destination}.")
    result.attrs |= {"global_influence": whole, "unlisted_share": unlisted}
    return result


def _search(
    system: System, start: int, end: int, least: float, longest: int
) -> list[tuple[Positions, Floats]]:
    """Return the elementary paths of each length, with their direct influences."""
    arcs = system.matrix()
    arcs.eliminate_zeros()
    promise = _strongest(arcs, end, longest)
    trails, direct, found = np.array([[start]]), np.ones(1), []
    for left in range(longest - 1, -1, -1):
        first = arcs.indptr[trails[:, -1]]
        counts = arcs.indptr[trails[:, -1] + 1] - first
        if counts.sum() > _MOST_TRIED:
            raise InputError(
                f"There are too many paths. Raise {option('--threshold')}, or lower "
                f"{option('--max-length')}."
            )
        trail = np.repeat(np.arange(len(trails)), counts)
        arc = np.arange(trail.size) + np.repeat(first - np.cumsum(counts) + counts, counts)
        nexts, onward = arcs.indices[arc], direct[trail] * arcs.data[arc]
        # A trail is dropped only if its strongest way on would end below the threshold.
        best = np.abs(onward) * promise[left][nexts]
        keep = np.flatnonzero((best >= least * (1 - 1e-12)) & (best > 0))
        keep = keep[(trails[trail[keep]] != nexts[keep, None]).all(axis=1)]
        trails, direct = np.column_stack([trails[trail[keep]], nexts[keep]]), onward[keep]
        arrived = trails[:, -1] == end
        found.append((trails[arrived], direct[arrived]))
        trails, direct = trails[~arrived], direct[~arrived]
        if not direct.size:
            break
    return found


def _strongest(arcs: sparse.csc_array[np.float64], end: int, longest: int) -> list[Floats]:
    """Return the largest direct influence of each account on `end`, within 0, 1, 2... payments."""
    sizes, paying = np.abs(arcs.data), np.diff(arcs.indptr) > 0
    best = [np.eye(1, arcs.shape[0], end)[0]]
    for _ in range(longest - 1):
        reach = np.zeros(arcs.shape[0])
        reach[paying] = np.maximum.reduceat(
            sizes * best[-1][arcs.indices], arcs.indptr[:-1][paying]
        )
        reach[end] = 1
        best.append(reach)
    return best


def _listed(
    economy: Economy, found: list[tuple[Positions, Floats]], whole: float, top: int | None
) -> pd.DataFrame:
    system = economy.system
    touched = np.unique(np.concatenate([trails.ravel() for trails, _ in found]))
    among = np.empty((touched.size, touched.size))
    for start in range(0, touched.size, _BATCH):
        units = np.arange(system.size)[:, None] == touched[start : start + _BATCH]
        among[:, start : start + _BATCH] = system.solve(units * 1.0)[touched]
    places = [np.searchsorted(touched, trails) for trails, _ in found]
    multiplier = np.concatenate(
        [np.linalg.det(among[p[:, :, None], p[:, None, :]]) for p in places]
    )
    direct = np.concatenate([influence for _, influence in found])
    order = np.argsort(-np.abs(direct * multiplier), kind="stable")[:top]
    total = (direct * multiplier)[order]
    every, codes = [trail for p in places for trail in p], economy.codes[touched].to_numpy()
    share = total / (whole or np.nan)
    return pd.DataFrame(
        {
            "path": pd.array([" > ".join(codes[every[at]]) for at in order], dtype="str"),
            "length": np.array([every[at].size - 1 for at in order], dtype=np.int64),
            "direct": direct[order],
            "multiplier": multiplier[order],
            "total": total,
            "share": share,
            "cumulative_share": share.cumsum(),
        },
        index=pd.RangeIndex(1, order.size + 1, name="rank"),
    )
