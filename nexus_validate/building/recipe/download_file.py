"""One [[download]] of a recipe: its figures for the SAM's country and year, and their lineage."""

from __future__ import annotations

from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from nexus_validate.building.formulas import Term
from nexus_validate.building.problems import Spot
from nexus_validate.building.recipe.settings import UNITS
from nexus_validate.building.recipe.tables import Inputs
from nexus_validate.formats.official.downloads.countries import currency_of
from nexus_validate.formats.official.downloads.read import Download, Figure, read_download
from nexus_validate.model.errors import InputError, did_you_mean
from nexus_validate.model.lineage import SourceFile
from nexus_validate.model.scales import SCALE_NAMES
from nexus_validate.model.sources import free_id


def saved_on(path: Path) -> str:
    """Return the day on which a file was last changed, which dates one that has no date inside."""
    return datetime.fromtimestamp(path.stat().st_mtime, UTC).date().isoformat()


class DownloadFile:
    """A download's `figures`, by our name for each series."""

    def __init__(self, inputs: Inputs, number: int, opened: Download | None = None) -> None:
        self._inputs, choices = inputs, inputs.recipe.choices
        self.settings = given = choices.download[number]
        self.spot = inputs.recipe.spot("download", number, "file")
        self._path = inputs.recipe.folder / given.file
        if not self._path.is_file():
            raise InputError(f"There is no file {given.file}.")
        download = opened or read_download(self._path, given.sheet, given.series.values())
        if download is None:
            raise InputError(
                f"{given.file} has no annual series of the World Bank, the UN, the FAO or the IMF. "
                'To take a series of another database, name it: series = { gdp = "ITS CODE" }'
            )
        year = given.year or choices.year
        if year is None:
            raise InputError("A download holds many years. Give the SAM's 'year' at the top.")
        self._download, self.name, self.year = download, download.name, year
        self.country = download.country(
            given.country or choices.country, "Give the SAM's 'country' at the top."
        )
        self.figures = self._figures()
        self._saved = given.saved or saved_on(self._path)
        self._dated = f"file of {download.date or self._saved}"
        self._terms: dict[str, Term] = {}
        inputs.problems.notes += download.notes
        inputs.problems.warnings += download.warnings
        if given.source:
            inputs.check_source(given.source, self.spot)
        if choices.year and year != choices.year:
            inputs.problems.notes.append(f"{self.name}: the figures are those of {year}.")

    def _figures(self) -> dict[str, Figure]:
        given, download = self.settings, self._download
        figures = download.figures(self.country, self.year, given.where)
        if not figures:
            raise InputError(download.no_year(self.country, self.year, given.where))
        codes = {text for one in figures for text in (one.series.code, one.series.name)}
        for code in (code for code in given.series.values() if code not in codes):
            hint = did_you_mean(code, codes)
            raise InputError(f"{self.name} has no figure for {code} in {self.year}.{hint}")
        for code in (code for code in given.ignore if code not in codes):
            self._inputs.problems.warnings.append(
                f"{self.spot}: {self.name} has no figure for {code} to ignore."
                f"{did_you_mean(code, codes)}"
            )
        ignored = set(given.ignore)
        return {f.series.name: f for f in figures if not ignored & {f.series.code, f.series.name}}

    def scale(self, figure: Figure) -> float:
        """Return how many units of money each unit of a figure is."""
        return UNITS[self.settings.unit] if self.settings.unit else figure.series.scale or 1

    def currency(self, figure: Figure) -> str:
        """Return a figure's currency. The national one is taken to be the SAM's, whatever its name.

        The exception is a SAM in dollars or euros, of a country that has another currency.
        """
        ours = self._inputs.recipe.choices.currency or ""
        national = currency_of(self.country.iso) if self.country else None
        abroad = national if ours.upper() in ("USD", "EUR") else None
        return figure.series.currency or self.settings.currency or abroad or ours

    def spot_of(self, figure: Figure) -> Spot:
        """Return where a figure stands."""
        return Spot(self.name, figure.line, figure.cell)

    def term(self, figure: Figure, *, is_money: bool = True) -> Term:
        """Enter a figure in the ledger as it is printed, with its cell, and keep the file."""
        series, inputs = figure.series, self._inputs
        if series.name not in self._terms:
            source = self.settings.source or self._source(series.dataset)
            money = (SCALE_NAMES.get(self.scale(figure)), self.currency(figure))
            title = f"{series.label} [{series.code}]" if series.label else series.code
            about = (
                title,
                self.country.name if self.country else None,
                str(figure.year),
                self._dated,
            )
            term = inputs.ledger.given(
                series.name if ":" in series.name else f"{source}:{series.name}",
                ", ".join(filter(None, about)),
                figure.value,
                source=source,
                place=figure.cell,
                unit=" of ".join(filter(None, money)) if is_money else "",
                address=str(self.spot_of(figure)),
                file=inputs.keep(
                    SourceFile(name=self.name, content=self._download.content, source=source)
                ),
                cell=figure.cell,
                row_heading=series.code,
                column_heading=str(figure.year),
            )
            self._terms[series.name] = replace(term, cites=frozenset({(source, series.code)}))
        return self._terms[series.name]

    def _source(self, dataset: str) -> str:
        sources = self._inputs.sources
        source = self._download.source(dataset, self._saved)
        source = free_id(replace(source, year=self.year), sources.values())
        return sources.setdefault(source.id, source).id
