"""Satellites of merged accounts: quantities add up, and rates are averaged by their weights."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from nexus_validate.model.errors import InputError, did_you_mean, listing, warn
from nexus_validate.model.metadata import Satellite
from nexus_validate.model.sam import SAM


def satellite_faults(sam: SAM) -> Iterator[str]:
    """Yield a sentence for each thing that would keep a satellite from following its accounts."""
    names = pd.Index([satellite.name for satellite in sam.satellites])
    for name in names[names.duplicated()].unique():
        yield f"Two satellites are called '{name}'."
    weights = _weights(sam)
    for satellite in sam.satellites:
        codes, name = satellite.values.dropna().index, satellite.name
        if len(unknown := codes.difference(sam.codes, sort=False)):
            yield (
                f"The satellite '{name}' names {listing(unknown)}, which the table does not have."
                f"{did_you_mean(str(unknown[0]), sam.codes)}"
            )
        elif codes.has_duplicates:
            yield f"The satellite '{name}' gives {listing(codes[codes.duplicated()])} twice."
        elif satellite.measure == "rate" and satellite.weight not in weights:
            stated = f", and not '{satellite.weight}'" if satellite.weight else ""
            yield (
                f"The satellite '{name}' is a rate, so merging it needs a weight: "
                f"{' or '.join(weights)}{stated}."
            )
        elif satellite.measure == "rate":
            lacking = codes.difference(weights[str(satellite.weight)].index, sort=False)
            if len(lacking):
                yield f"The rate '{name}' lacks its '{satellite.weight}' for {listing(lacking)}."


def merged_satellites(sam: SAM, target: pd.Series[str]) -> tuple[Satellite, ...]:
    """Return the satellites under each account's `target`, warning of any that is incomplete."""
    for fault in satellite_faults(sam):
        raise InputError(fault)
    weights = _weights(sam)
    return tuple(_merged(sam, satellite, target, weights) for satellite in sam.satellites)


def _weights(sam: SAM) -> dict[str, pd.Series[float]]:
    quantities = {s.name: s.values.dropna() for s in sam.satellites if s.measure == "quantity"}
    return {"total": sam.receipts, **quantities}


def _merged(
    sam: SAM, satellite: Satellite, target: pd.Series[str], weights: dict[str, pd.Series[float]]
) -> Satellite:
    values = satellite.values.dropna()
    groups = target.reindex(values.index).rename("code")
    kinds = sam.accounts["kind"]
    # An empty account, or one of another kind, is not expected to have a figure.
    expected = target.isin(groups) & kinds.isin(kinds[values.index]) & (weights["total"] != 0)
    if len(lacking := sam.codes[expected].difference(values.index, sort=False)):
        warn(
            f"The satellite '{satellite.name}' has no figure for {listing(lacking)}, so it covers "
            f"only part of {listing(target[lacking].unique())}."
        )
    if satellite.measure == "quantity":
        return replace(satellite, values=values.groupby(groups, sort=False).sum())
    alone = ~groups.duplicated(keep=False)
    weight = weights[str(satellite.weight)].reindex(values.index).mask(alone, 1.0)
    totals = weight.groupby(groups, sort=False).sum()
    if (totals == 0).any():
        warn(
            f"The rate '{satellite.name}' is left out for {listing(totals.index[totals == 0])}, "
            f"whose weight '{satellite.weight}' is zero."
        )
    merged = (values * weight).groupby(groups, sort=False).sum() / totals
    return replace(satellite, values=merged[totals != 0])
