"""How employment and population are named and counted, as satellites."""

from __future__ import annotations

import re

from nexus_validate.standards.lines.words import meaning

EMPLOYMENT, POPULATION = "employment", "population"
_SCALES = {
    1e12: r"trillions?|tn|trn",
    1e9: r"billions?|bn|bil|bln|milliards?",
    1e6: r"millions?|mn|mil|mln|mio|millones|milh[oõ]es",
    1e3: r"thousands?|1,?000s?|000s?|milliers?|miles|milhares",
}


def scale_of(unit: str | None) -> float | None:
    """Return the multiple that a unit names: 1000 for `thousand jobs`."""
    found = (s for s, words in _SCALES.items() if re.search(rf"\b({words})\b", unit or "", re.I))
    return next(found, None)


def satellite_name(heading: str) -> str:
    """Return the name of the satellite under a heading: `flab-n` gives `flab_n`."""
    return "_".join(re.findall(r"\w+", heading.casefold())) or "satellite"


def is_employment(name: str) -> bool:
    """Whether a satellite's name says that it counts jobs."""
    return meaning("people", "satellite", name.replace("_", " ")) == EMPLOYMENT


def counts_labour(name: str, code: str) -> bool:
    """Whether a satellite counts one labour account's jobs: `flab_n` or `employment_flab_n`."""
    own = satellite_name(code)
    return name == own or (name.endswith(f"_{own}") and is_employment(name.removesuffix(own)))
