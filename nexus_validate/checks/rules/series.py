"""The rules for annual series: years, units, sources, and values under a logarithm."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from nexus_validate.checks.engine.conditions import Condition, failures, rules_of
from nexus_validate.model.errors import did_you_mean, listing
from nexus_validate.model.findings import Finding
from nexus_validate.model.rule import Rule
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount
from nexus_validate.standards.series import MEASURES, known_series, observations

_UNUSABLE = Rule(
    name="unusable-observation",
    severity="error",
    meaning="A line of a series has no whole year or no number, or repeats another line's year.",
    why="The model would have to guess which figure is meant.",
    mend="Give each series one number for each year.",
    waivable=False,
)
_MISSING_YEAR = Rule(
    name="missing-year",
    severity="warning",
    meaning="A series skips a year between its first and its last.",
    why="Equations lose that year and those that look back to it, and a simulation stops there.",
    mend="Fill in the year, with a source or an assumption.",
)
_UNIT = Rule(
    name="series-unit",
    severity="error",
    meaning="A series changes its unit, differs in unit from its like, or is in percent.",
    why="The identities add series up and multiply them by prices, so their units must agree.",
    mend="Restate it. Prices are 1 in the base year, and rates are fractions.",
)
_LOGARITHM = Rule(
    name="not-positive",
    severity="error",
    meaning="A series that the model takes the logarithm of is zero or negative.",
    why="The production functions are estimated in logarithms.",
    mend="Correct the figure. Give rainfall as a ratio to its mean, not as a deviation.",
)
_UNKNOWN = Rule(
    name="unknown-series",
    severity="warning",
    meaning="A series has a name that the model does not use.",
    why="It may be a misspelling, which leaves an equation without its data.",
    mend="Use a name from the model's reference page.",
)
_UNSOURCED = Rule(
    name="unsourced-series",
    severity="warning",
    meaning="A series names no source, or one that the package does not list.",
    why="Nobody can tell where its figures came from.",
    mend="Fill in the source column.",
)


def _years(cases: pd.DataFrame) -> str:
    return listing(f"{year:g}" for year in cases["year"].drop_duplicates().sort_values())


def _skipped(cases: pd.DataFrame) -> str:
    spans = zip(cases["year"] - cases["step"] + 1, cases["year"] - 1, strict=True)
    return listing(f"{a:g}" if a == b else f"{a:g} to {b:g}" for a, b in spans)


def _condition(
    rule: Rule,
    fails: Callable[[pd.DataFrame], pd.Series[bool]],
    says: Callable[[pd.DataFrame, Any], str],
) -> Condition:
    """Make a condition that is worded once for a series, from its cases and the first of them."""
    return Condition(
        rule=rule,
        fails=fails,
        describe=lambda case: case.row,
        summarise=lambda cases: f"{cases['row'].iloc[0]} {says(cases, next(cases.itertuples()))}",
    )


_CONDITIONS = (
    _condition(
        _UNUSABLE,
        lambda f: f["unusable"],
        lambda cases, _: f"has a line with no whole year or no number (year {_years(cases)}).",
    ),
    _condition(
        _UNUSABLE, lambda f: f["step"] == 0, lambda cases, _: f"appears twice in {_years(cases)}."
    ),
    _condition(
        _MISSING_YEAR, lambda f: f["step"] > 1, lambda cases, _: f"lacks {_skipped(cases)}."
    ),
    _condition(
        _UNIT,
        lambda f: (f["unit"] != "") & (f["unit"] != f["usual_unit"]),
        lambda cases, first: (
            f"is in '{first.unit}' in {_years(cases)}, but other figures of the kind are in "
            f"'{first.usual_unit}'."
        ),
    ),
    _condition(
        _UNIT,
        lambda f: f["in_percent"],
        lambda _, first: (
            f"is {amount(first.value)} in {first.year:g}, which looks like percent. It should be "
            f"{MEASURES[first.measure]}."
        ),
    ),
    _condition(
        _LOGARITHM,
        lambda f: f["logged"] & (f["value"] <= 0) & ~f["unusable"],
        lambda cases, _: f"is not positive in {_years(cases)}, so it has no logarithm.",
    ),
    _condition(
        _UNKNOWN,
        lambda f: f["measure"] == "",
        lambda _, first: (
            f"is not used by the model.{did_you_mean(first.row, known_series().index)}"
        ),
    ),
    _condition(
        _UNSOURCED,
        lambda f: ~f["sourced"],
        lambda cases, first: (
            f"cites '{first.source}', which is not among the sources."
            if first.source
            else f"has no source for {_years(cases)}."
        ),
    ),
)

RULES = rules_of(*_CONDITIONS)


def series_findings(series: SAM) -> list[Finding]:
    """Check a package of annual series. Each finding is about one series, named in `row`."""
    return [
        failed.condition.rule.finding(failed.condition.summarise(cases), row=str(name))
        for failed in failures(_facts(series), _CONDITIONS)
        for name, cases in failed.cases.groupby("row", sort=False)
    ]


def _facts(series: SAM) -> pd.DataFrame:
    facts = (
        observations(series).rename(columns={"series": "row"}).sort_values("year", kind="stable")
    )
    known = known_series().reindex(facts["row"]).set_axis(facts.index)
    measure = known["measure"].fillna("")
    # Series that are added up share a unit. Any other need only agree with itself.
    alike = measure.where(measure.isin(["volume", "money", "employment", "earnings"]), facts["row"])
    stated = facts["unit"].where(facts["unit"] != "")
    usual = stated.dropna().groupby(alike).agg(lambda units: units.value_counts().index[0])
    sizes = facts["value"].abs().groupby(facts["row"])
    return facts.assign(
        unusable=~np.isfinite(facts["value"]) | (facts["year"] % 1 != 0),
        value=facts["value"].where(np.isfinite(facts["value"]), 0.0),
        step=facts.groupby("row")["year"].diff(),
        measure=measure,
        logged=known["logged"].fillna(False).astype(bool),
        usual_unit=usual.reindex(alike).fillna("").to_numpy(),
        # An index that is 1 in its base year comes near 1 at some time; one based on 100 does not.
        in_percent=((measure == "price") & (sizes.transform("min") > 5))
        | ((measure == "fraction") & (sizes.transform("median") > 1.5)),
        sourced=facts["source"].isin([source.id for source in series.lineage.sources]),
    )
