"""Attaches satellite tables to a table, each with its source and, if it is a rate, its weight."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace

from nexus_validate.aggregates.satellites import satellite_faults
from nexus_validate.formats.satellites import read_satellites
from nexus_validate.model.advice import option, spelt
from nexus_validate.model.errors import InputError, NexusWarning, did_you_mean, listing
from nexus_validate.model.lineage import Source
from nexus_validate.model.metadata import Satellite
from nexus_validate.model.sam import SAM
from nexus_validate.model.sources import Citations
from nexus_validate.standards.defaults import named_sources

Given = str | os.PathLike[str] | Satellite
_LIKE_A_RATE = re.compile(r"%|/|\b(rate|ratio|share|per|percent|average|mean|index|intensity)\b")


def with_satellites(
    sam: SAM,
    given: Iterable[Given],
    weights: Mapping[str, str],
    sources: str | Mapping[str, str],
) -> SAM:
    """Attach satellites, or the files that hold them, in place of any of the same names.

    `weights` makes a satellite a rate, and `sources` cites its source; both go by its name. A
    source under `*`, or alone, is that of every satellite given here.
    """
    new = [
        satellite
        for one in given
        for satellite in ([one] if isinstance(one, Satellite) else read_satellites(one, sam))
    ]
    names = [satellite.name for satellite in new]
    cited = {"*": sources} if isinstance(sources, str) else dict(sources)
    if "*" in cited:
        if not new:
            raise InputError(
                "No satellite is attached here, so say whose source it is: NAME=SOURCE."
            )
        cited = dict.fromkeys(names, cited.pop("*")) | cited
    every = [*(old for old in sam.satellites if old.name not in names), *new]
    known = [satellite.name for satellite in every]
    for name in (*weights, *cited):
        if name not in known:
            hint = did_you_mean(name, known) or f" There are {listing(known) or 'none'}."
            raise InputError(f"No satellite is called '{name}'.{hint}")

    earlier = {old.name: old for old in sam.satellites}
    citations = Citations(sam.lineage.sources, synthetic=sam.metadata.synthetic)
    found = {name: _source(citations, text) for name, text in cited.items()}
    satellites = []
    for one in every:
        # New figures for a rate are still a rate, but they need not come from the same source.
        was = earlier.get(one.name, one)
        weight = weights.get(one.name) or one.weight or was.weight
        measure = "rate" if weight else one.measure
        source = found[one.name].id if one.name in found else one.source
        satellites.append(replace(one, measure=measure, weight=weight, source=source))
    lineage = sam.lineage.with_sources(found.values())
    result = replace(sam, satellites=tuple(satellites), lineage=lineage)
    for fault in satellite_faults(result):
        raise InputError(fault)
    _warn_of_gaps([one for one in satellites if one.name in names])
    idle = {old.source for old in sam.satellites} - named_sources(result)
    kept = tuple(source for source in lineage.sources if source.id not in idle)
    return replace(result, lineage=replace(lineage, sources=kept))


def _source(citations: Citations, text: str) -> Source:
    """One word is the id of a known source. Several are a title, which may be new."""
    text, known = text.strip(), citations.sources
    if len(text.split()) < 2 and not citations.find(text):
        raise InputError(
            f"No source has the id '{text}'.{did_you_mean(text, (source.id for source in known))} "
            f"Attach it with {option('--sources')}, or give its title in several words."
        )
    return citations.cite(text)


def _rate_option(name: str) -> str:
    return spelt(command=f"--rate {name}=WEIGHT", python=f'rates={{"{name}": WEIGHT}}')


def _warn_of_gaps(new: list[Satellite]) -> None:
    said = [
        f"'{one.name}' looks like a rate, but will be added up when accounts merge. If it is one, "
        f"state its weight: {_rate_option(one.name)}."
        for one in new
        if one.measure == "quantity"
        and _LIKE_A_RATE.search(f"{one.name} {one.unit}".replace("_", " ").casefold())
    ]
    if unsourced := [one.name for one in new if one.source is None]:
        said.append(
            f"No source is stated for {listing(unsourced)}. Give {option('--satellite-source')}."
        )
    for text in said:
        warnings.warn(text, NexusWarning, stacklevel=4)
