"""The model's series from the UN's main aggregates and the World Development Indicators.

As in Hodd (1974), a price is the implicit deflator of its own series, and a sum of money that has
no price of its own is divided by the GDP deflator. The formulas are in schemas/downloads/.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from nexus_validate.formats.official.downloads.countries import Country
from nexus_validate.formats.official.downloads.read import Download, one_country
from nexus_validate.formats.official.downloads.vocabulary import shipped_table
from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.formulas import evaluate, references
from nexus_validate.model.lineage import Source
from nexus_validate.model.sources import free_id
from nexus_validate.standards.series import known_series

_UNITS = {
    "volume": "millions of national currency at constant prices",
    "employment": "workers",
    "population": "people",
    "price": "index",
    "fraction": "fraction",
}
_CONSTANT = "constant "
_SECTORS = (
    "There is no traditional sector and no government sector: agriculture includes farming for "
    "the household's own use, and services include government."
)


def series_from(
    downloads: Sequence[Download], wanted: str | None
) -> tuple[pd.DataFrame, list[Source], Country | None]:
    """Return a line for each year and series, the sources that they name, and their country."""
    country, each = one_country(downloads, wanted, f"Choose one with {option('--country')}.")
    table, source_of = _published(downloads, each)
    chosen = _worked_out(table)
    if not any(known_series()["measure"][name] == "volume" for name in chosen):
        raise InputError(
            f"There is no series at constant prices in {listing(d.name for d in downloads)}, so no "
            "deflator can be built.",
            advice="Add the World Development Indicators, or the UN's file at constant prices.",
        )
    lines, told = [], dict[Source, list[str]]()
    for name, formula in chosen.items():
        source = source_of[next(one for one in references(formula) if one in source_of)]
        told.setdefault(source, []).append(f"{name} = {re.sub('[{}]', '', formula)}")
        measure = known_series()["measure"][name]
        values = table[name].dropna() / (1e6 if measure == "volume" else 1)
        about: dict[str, Any] = {"series": name, "unit": _UNITS[measure], "source": source}
        lines.append(values.rename("value").reset_index().assign(**about))
    sources: dict[Source, Source] = {}
    remarks = _SECTORS + "".join(
        f" Nothing is taken from {source.title}: another file has the same series for more years, "
        "or with their volumes."
        for source in dict.fromkeys(source_of.values())
        if source not in told
    )
    for source, formulas in told.items():
        note = f"{source.note} {'; '.join(formulas)}. {'' if sources else remarks}".strip()
        sources[source] = free_id(replace(source, note=note), sources.values())
    found = pd.concat(lines)
    found["source"] = [sources[source].id for source in found["source"]]
    return found, list(sources.values()), country


def _published(
    downloads: Sequence[Download], countries: Sequence[Country | None]
) -> tuple[pd.DataFrame, dict[str, Source]]:
    """Return the series that the formulas name, by year, and the source of each."""
    needed = set(references(" ".join(shipped_table("model-series")["formula"])))
    columns: dict[str, dict[int, float]] = {}
    source_of: dict[str, Source] = {}
    for download, country in zip(downloads, countries, strict=True):
        own: dict[str, dict[int, float]] = {}
        for figure in download.figures(country):
            series = figure.series
            if (name := _CONSTANT * series.constant + series.name) not in needed:
                continue
            if series.currency:
                raise InputError(
                    f"{download.name} is in {series.currency}. Download it in national currency."
                )
            own.setdefault(name, {})[figure.year] = figure.value * (series.scale or 1)
            if name not in source_of:
                source_of[name] = download.source(series.dataset)
        if not own:
            raise InputError(f"{download.name} has no series that the model uses.")
        columns = own | columns
    # The two databases have different base years, and volumes are added up.
    if any(name.startswith(_CONSTANT) for name in columns):
        has_current = any(name.startswith("un:") for name in columns)
        rivals = re.compile(r"N[EVY]\..*" if has_current else r".*\.KN")
        columns = {name: years for name, years in columns.items() if not rivals.fullmatch(name)}
    table = pd.DataFrame(columns)
    years = pd.RangeIndex(table.index.min(), table.index.max() + 1, name="year")
    return table.reindex(years), source_of


def _worked_out(table: pd.DataFrame) -> dict[str, str]:
    """Add each series to the table by the formula that gives it the most years in a row.

    Series of two databases are never spliced. Returns the formulas that were chosen.
    """
    chosen: dict[str, str] = {}
    for name, formula in shipped_table("model-series").to_numpy():
        names = references(formula)
        if not set(names) <= set(table.columns):
            continue
        known = table[names].dropna()
        results = [_value(formula, figures) for _, figures in known.iterrows()]
        values = _longest_run(pd.Series(results, known.index, dtype=float))
        if len(values) > (table[name].count() if name in chosen else 0):
            table[name], chosen[name] = values, formula
    return chosen


def _value(formula: str, figures: pd.Series[float]) -> float:
    try:
        return evaluate(formula, {str(name): value for name, value in figures.items()})
    except InputError:
        # A volume of 0 has no deflator.
        return float("nan")


def _longest_run(values: pd.Series[float]) -> pd.Series[float]:
    """Return the most years that follow each other; of equal runs, the latest."""
    values = values.dropna()
    runs = values.groupby((values.index.to_series().diff() != 1).cumsum())
    return max((run for _, run in reversed(list(runs))), key=len, default=values)
