"""Several economies side by side, as shares, which need no common currency."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

import pandas as pd

from nexus_validate.aggregates.macro import require_macro
from nexus_validate.analysis.structure import economic_structure
from nexus_validate.analysis.summary import summary
from nexus_validate.model.errors import DataError, NexusError, listing
from nexus_validate.model.sam import SAM
from nexus_validate.standards.inference.needs import with_inferred_kinds
from nexus_validate.standards.inference.record import kinds_notes

# Each topic's title, and what its shares are of.
TOPICS = {
    "value added": ("Value added by sector", "Shares of value added at factor cost."),
    "exports": ("Exports by sector", "Shares of all exports."),
    "demand": (
        "Demand and imports",
        "Shares of GDP at market prices. Less imports, the uses add up to 100%.",
    ),
    "factors": ("Value added by factor", "Shares of what activities pay to factors."),
}
# The lines that hold what a table does not divide further.
UNDIVIDED = {"unclassified": "Unclassified", "factor": "Other factors"}
_DIFFERENCE = "Difference between the two sides of GDP"
_ASSUMPTIONS = (
    "Each account's broad sector is the one that its table's standard gives it.",
    "Each table is at its own year's prices, and follows its own country's definitions.",
    "A factor for which a table has no account shows 0%. Land is then usually part of capital.",
)


def side_by_side(sams: Mapping[str, SAM], tolerance: float | str | None = None) -> pd.DataFrame:
    """Return a column of shares for each SAM, by `topic` and `name`. Each topic adds up to 1.

    A SAM that lacks a topic's detail has NaN in all of its lines.
    """
    columns, assumptions, warnings = {}, list(_ASSUMPTIONS), []
    for name, given in sams.items():
        try:
            if given.metadata.kind != "sam":
                raise DataError("It is not a SAM.")
            sam = with_inferred_kinds(given, "gdp")
            require_macro(sam, "A comparison")
            gdp = summary(sam, tolerance=tolerance)["gdp"]
            columns[name] = _shares(sam, gdp)
        except NexusError as error:
            said = f"{name} cannot be compared. {error.summary}"
            raise type(error)(
                said,
                error.findings,
                advice=error.advice,
                details=error.details,
                stated=error.stated,
            ) from error
        assumptions += [f"{name}: {note}" for note in kinds_notes(sam)]
        warnings += [f"{name}: {warning}" for warning in gdp.attrs["warnings"]]
    topics = {}
    for topic, (title, _) in TOPICS.items():
        told = {name: shares[topic] for name, shares in columns.items() if topic in shares}
        if lacking := [name for name in columns if name not in told]:
            assumptions.append(f"{title} cannot be told for {listing(lacking, len(lacking))}.")
        if told:
            table = pd.concat(told, axis=1, sort=False).fillna(0.0)
            last = table.index.isin([*UNDIVIDED.values(), _DIFFERENCE]) * 2
            table = table.iloc[(last + (table.index == "Less imports")).argsort(kind="stable")]
            topics[topic] = table[table.any(axis=1)].reindex(columns=list(columns))
    result = pd.concat(topics, names=["topic", "name"])
    result.attrs = {"assumptions": assumptions, "warnings": warnings}
    return result


def table_names(sams: Sequence[SAM], others: Sequence[str]) -> list[str]:
    """Name each table by its country and year, or by its other name where those do not tell."""
    abouts = [sam.metadata for sam in sams]
    places = [f"{one.country} {one.year}" if one.country and one.year else "" for one in abouts]
    places = [
        ", ".join([place, *one.derivation]) if place and places.count(place) > 1 else place
        for place, one in zip(places, abouts, strict=True)
    ]
    names, seen = [], Counter[str]()
    for place, about, other in zip(places, abouts, others, strict=True):
        name = place if place and places.count(place) == 1 else other
        seen[name] += 1
        names.append(
            name + f" ({seen[name]})" * (seen[name] > 1) + " (synthetic)" * about.synthetic
        )
    return names


def _shares(sam: SAM, gdp: pd.DataFrame) -> dict[str, pd.Series[float]]:
    uses = gdp[gdp["side"] == "expenditure"].drop(index="gdp-expenditure")
    signed = uses["share"].mask(uses.index == "imports", -uses["share"])
    demand = signed.set_axis(pd.Index(uses["label"])).fillna(0.0)
    # A smaller gap would be printed as 0.0%.
    if abs(1 - demand.sum()) > 5e-5:
        demand[_DIFFERENCE] = 1 - demand.sum()
    found = {"demand": demand}
    for topic, lines in economic_structure(sam).dropna().groupby("topic"):
        # One line that is everything says only that the table has no such detail.
        if topic != "demand" and not lines["name"].isin(list(UNDIVIDED)).all():
            names = [UNDIVIDED.get(name, name[:1].upper() + name[1:]) for name in lines["name"]]
            found[str(topic)] = lines["share"].set_axis(pd.Index(names))
    return found
