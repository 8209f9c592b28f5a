"""Drafts a recipe from statistical downloads, and lists what they do not give."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from nexus_validate.building.drafting import Drafted, Request, toml_value
from nexus_validate.building.macro.figures import FINANCE, NATIONAL_ACCOUNTS, PAYMENTS, MacroFigures
from nexus_validate.building.macro.stage import Macro
from nexus_validate.building.recipe.download_file import saved_on
from nexus_validate.building.recipe.download_lines import RATE, SHARES, DownloadLines, Offer
from nexus_validate.building.recipe.gfs_bop import root_of
from nexus_validate.building.recipe.settings import RECIPE_FILE, UNITS, Choices, Recipe
from nexus_validate.building.recipe.tables import Inputs
from nexus_validate.formats.official.downloads.countries import (
    Country,
    currency_of,
    iso_code,
    matching,
)
from nexus_validate.formats.official.downloads.read import Download, as_download, one_country
from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.toml_file import TomlFile
from nexus_validate.model.wording import counted

# The lines that lie between a hundredth of GDP and ten times it, in any economy.
_MAJOR = ("1", "2", "11", "BXG", "BMG")

Section = dict[str, Any]


def draft_downloads(request: Request) -> Drafted | None:
    """Draft the sections [[download]] and [assume] from the files that are downloads."""
    opened = {path.resolve(): found for path in request.paths if (found := as_download(path))}
    if not opened:
        return None
    advice = f"Choose one with {option('--country')}."
    country, each = one_country(list(opened.values()), request.country, advice)
    own = dict(zip(opened.values(), each, strict=True))
    year = request.year or _only_year(own)
    top: Section = {
        "title": f"{country.name} {year}" if country else None,
        "country": country and country.name,
        "year": year,
        "currency": currency_of((country and country.iso) or iso_code([request.country or ""]))
        or "LCU",
        "unit": "millions",
    }
    sections = {path: _section(path, one, own[one], country) for path, one in opened.items()}
    offers = DownloadLines(_inputs(request, top, sections), opened).offers
    by_path = {p: [o for o in offers if o.file.settings.file == str(p)] for p in opened}
    detailed = any(offer.table == SHARES for offer in offers)
    top |= _money(offers) | {"standard": request.standard or ("nexus-58" if detailed else "macro")}
    # The file with the most lines under a heading is the best source for it.
    sections = {p: sections[p] for p in sorted(opened, key=lambda p: _rank(by_path[p], offers))}
    notes = [_contents(opened[path], by_path[path]) for path in sections]
    notes += _settle_units(sections, by_path)
    national = [p for p in sections if any(o.key == "gdp" for o in by_path[p])]
    if national and top["standard"] != "macro":
        sections[national[0]]["spread"] = True
    top["discrepancy"] = "imports"

    inputs = _inputs(request, top, sections)
    Macro(inputs, MacroFigures(inputs, opened)).complete()
    notes += dict.fromkeys([*inputs.problems.notes, *inputs.problems.warnings])
    unsettled = [_told(spot.file, message) for spot, message in inputs.problems.faults]
    if top["standard"] != "macro":
        unsettled.append("The detail needs a supply and use table, or shares. `build` lists them.")
    return Drafted(
        used=[path for path in request.paths if path.resolve() in opened],
        top=top,
        text="\n".join(_text(request, sections, inputs.gaps)),
        open=unsettled,
        notes=notes,
    )


def _only_year(countries: Mapping[Download, Country | None]) -> int:
    each = [{figure.year for figure in one.figures(own)} for one, own in countries.items()]
    years = sorted(set.intersection(*each))
    if len(years) == 1:
        return years[0]
    if not years:
        raise InputError(f"{listing(one.name for one in countries)} share no year with figures.")
    raise InputError(
        f"The downloads have figures from {years[0]} to {years[-1]}.",
        advice=f"Choose a year with {option('--year')}.",
    )


def _section(
    path: Path, download: Download, own: Country | None, country: Country | None
) -> Section:
    """Name the file's own country only where the SAM's name for it would not find it."""
    section: Section = {"file": str(path)}
    if own and country and matching(country.name, download.countries) != [own]:
        section["country"] = own.name
    return section if download.date else section | {"saved": saved_on(path)}


def _inputs(request: Request, top: Section, sections: Mapping[Path, Section]) -> Inputs:
    values = {key: value for key, value in top.items() if value is not None}
    values["download"] = list(sections.values())
    choices = Choices.model_validate(values)
    return Inputs(Recipe(request.folder, RECIPE_FILE, TomlFile(values), choices))


def _money(offers: list[Offer]) -> Section:
    """With no exchange rate, national accounts in dollars make a SAM in dollars."""
    gdp = [offer.figures[0].series.currency for offer in offers if offer.key == "gdp"]
    has_rate = any(offer.key == RATE for offer in offers)
    return {"currency": gdp[0]} if gdp and all(gdp) and not has_rate else {}


def _rank(own: list[Offer], offers: list[Offer]) -> tuple[int, int]:
    """Put a file of the IMF's first, unless another has more lines under the same headings."""
    tables = Counter(offer.table for offer in own)
    if len(tables) != 1 or not tables.keys() & {FINANCE, PAYMENTS}:
        return 1, -tables[NATIONAL_ACCOUNTS]
    roots = {root_of(offer.table, offer.key) for offer in own}
    counts = Counter(
        o.file for o in offers if o.table in tables and root_of(o.table, o.key) in roots
    )
    return (0 if len(own) == max(counts.values()) else 2), -len(own)


def _contents(download: Download, offers: list[Offer]) -> str:
    counts = Counter(offer.table for offer in offers)
    gives = listing(f"{counted(number, 'line')} of {table}" for table, number in counts.items())
    return f"{download.name} gives {gives or 'nothing'}."


def _settle_units(
    sections: Mapping[Path, Section], offers: Mapping[Path, list[Offer]]
) -> Iterator[str]:
    """State the unit of each file of the IMF's that has none, by its size beside GDP."""
    firsts = {o.key: o.figures[0] for path in reversed(list(sections)) for o in offers[path]}
    gdp, rate = firsts.get("gdp"), firsts.get(RATE)
    for path, section in sections.items():
        major = [o.figures[0] for o in offers[path] if o.key in _MAJOR and o.figures[0].value > 0]
        major = [f for f in major if f.series.dataset != "wdi" and f.series.scale is None]
        if not major:
            continue
        largest = max(major, key=lambda figure: figure.value)
        if not (gdp and gdp.value > 0 and (rate or largest.series.currency == gdp.series.currency)):
            yield f"{path.name} states no unit. If it is not in whole units, give its 'unit'."
            continue
        power = bool(largest.series.currency) - bool(gdp.series.currency)
        size = largest.value * (rate.value if rate else 1) ** power
        thousands = math.ceil(math.log10(gdp.value * (gdp.series.scale or 1) / 100 / size) / 3)
        section["unit"] = list(UNITS)[min(max(thousands, 0), len(UNITS) - 1)]
        yield f"{path.name} states no unit. By its size beside GDP, it is in {section['unit']}."


def _told(file: str, message: str) -> str:
    ours = file in (RECIPE_FILE, f"{NATIONAL_ACCOUNTS}.csv")
    return message if ours else f"{file}: {message}"


def _text(
    request: Request, sections: Mapping[Path, Section], gaps: Mapping[str, str]
) -> Iterator[str]:
    yield "# Where two downloads give a figure, the first is used and the report compares them."
    for path, section in sections.items():
        yield "[[download]]"
        named = section | {"file": request.named(path)}
        yield from (f"{key} = {toml_value(value)}" for key, value in named.items())
        yield ""
    if gaps:
        yield "[assume]"
        yield "# The downloads do not give these. Each line is only an example: put in your own"
        yield "# choice and reason, and take away its #. It is recorded as an assumption."
    for line, about in gaps.items():
        yield from ("", f"# {about}", f"# {line}")
