"""A download as it was saved, and one country's figures in it."""

from __future__ import annotations

import io
import re
import zipfile
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nexus_validate.formats.excel.open import named_sheet, open_sheets
from nexus_validate.formats.files.detect import decode, file_bytes, format_of
from nexus_validate.formats.files.limits import MAX_BYTES, refuse_above
from nexus_validate.formats.grids.grid import Grid
from nexus_validate.formats.grids.number_style import plain_mark, read_figures, refuse_unreadable
from nexus_validate.formats.official.downloads.countries import Country, matching, name_key
from nexus_validate.formats.official.downloads.layout import Layout, layout_of
from nexus_validate.formats.official.downloads.series import (
    SECTORS,
    Row,
    Series,
    country_of,
    series_of,
    split_labels,
    unknown_code,
)
from nexus_validate.formats.official.downloads.vocabulary import plain, says, shipped_table
from nexus_validate.formats.text.delimited import delimited_grid
from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.lineage import Source
from nexus_validate.model.wording import amount

_CODE = re.compile(r"[\w.-]+", re.ASCII)
_DATE = re.compile(r"(20\d\d)-(\d\d)-(\d\d)|(\d\d?)[/-](\d\d?)[/-](20\d\d)")


@dataclass(frozen=True)
class Figure:
    """A number as printed, with its series, its year, and the `line` and address of its cell."""

    series: Series
    year: int
    value: float
    line: int
    cell: str
    row: int


class Download:
    """A file of series. `name` and `content` are those of the table, if it came in a zip file."""

    def __init__(self, name: str, content: bytes, layout: Layout, own: Collection[str]) -> None:
        self.name, self.content, self._layout, self._own = name, content, layout, own
        self.notes: list[str] = []
        self.warnings: list[str] = []
        roles, rows = layout.roles, layout.rows
        self._rows: list[Row] = [
            {role: split_labels([row[h] for h in headers]) for role, headers in roles.items()}
            for row in rows.to_dict("records")
        ]
        self._filled: list[int] = layout.cells["row"].unique().tolist()

    @property
    def sheet(self) -> str | None:
        """The sheet that has the table."""
        return self._layout.grid.sheet

    def is_known(self) -> bool:
        """Whether it has any series of a known data set."""
        return any(self._series(row) for row in self._filled)

    @cached_property
    def countries(self) -> dict[Country, list[int]]:
        """Its countries, each with its rows."""
        found: dict[str, tuple[Country, list[int]]] = {}
        for row in self._filled:
            if country := country_of(self._rows[row]):
                found.setdefault(name_key(country.name), (country, []))[1].append(row)
        return dict(found.values())

    def country(self, wanted: str | None, advice: str) -> Country | None:
        """Return the country to read, or None if the file names none. `advice` says how to ask."""
        every = list(self.countries)
        found = matching(wanted, every) if wanted else every
        if len(found) == 1 or not every:
            return found[0] if found else None
        names = [one.name for one in found or every]
        if found:
            raise InputError(f"{self.name} holds {listing(names)}.", advice=advice)
        hint = did_you_mean(wanted or "", names) or f" It holds {listing(names)}."
        raise InputError(f"{self.name} has no figures for '{wanted}'.{hint}")

    @cached_property
    def date(self) -> str | None:
        """The date that the file gives itself: in a note, a column, or its name or its sheet's."""
        layout, grid = self._layout, self._layout.grid
        edges = [*layout.titles, *grid.words(np.arange(len(grid.lines))[-5:])]
        noted = [" ".join(edges[k : k + 2]) for k, t in enumerate(edges) if says("updated", [t])]
        columns = [text for row in self._rows for text in row.get("updated", ())]
        for texts in (noted, set(columns), [self.sheet or "", self.name]):
            if dates := [_iso_date(found) for text in texts if (found := _DATE.search(text))]:
                return max(dates)
        return None

    def source(self, dataset: str, saved: str | None = None) -> Source:
        """Return the source of a data set's figures. `saved` dates a file that has no date."""
        known = shipped_table("datasets").set_index("id")
        about = known.loc[dataset].to_dict() if dataset else {"title": self.name}
        dated = f", dated {self.date}" if self.date else f", saved on {saved}" if saved else ""
        fields: dict[str, Any] = {str(key): value for key, value in about.items()}
        return Source(id=dataset or "download", note=f"From {self.name}{dated}.", **fields)

    def figures(
        self, country: Country | None, year: int | None = None, where: Mapping[str, str] = {}
    ) -> list[Figure]:
        """Return a country's figures, one for each series and year.

        Of several currencies or levels of government, the most useful is taken, unless `where`
        chooses by the text of some columns.
        """
        rows = self._chosen_rows(self.countries[country] if country else self._filled, where)
        series = {row: one for row in rows if (one := self._series(row))}
        grid, cells = self._layout.grid, self._layout.cells
        cells = cells[(cells["year"] == year) | (year is None)]
        # Some databases name their series in words.
        coded = all(_CODE.fullmatch(one.code) for one in series.values())
        self._tell_unknown(cells[cells["row"].isin(set(rows) - set(series))], coded=coded)
        cells = cells[cells["row"].isin(series)]
        cells = cells.loc[[not says("missing", [text]) for text in grid.texts[cells["cell"]]]]
        at = cells["cell"].to_numpy()
        every = grid.subset(self._layout.cells["cell"].to_numpy())
        values, guesses = read_figures(grid, at, plain_mark(every))
        refuse_unreadable(grid, at[np.isnan(values)])
        self.warnings += [f"{self.name}: {g.summary}" for g in guesses if g.severity == "warning"]
        figures = [
            Figure(series[row], year, value, int(grid.lines[cell]), grid.address_of(cell), row)
            for (row, year, cell), value in zip(cells.values.tolist(), values.tolist(), strict=True)
        ]
        datasets = dict.fromkeys(figure.series.dataset for figure in figures)
        kept = (self._one_variant([f for f in figures if f.series.dataset == d]) for d in datasets)
        return [figure for some in kept for figure in self._once(self._rescaled(some))]

    def no_year(self, country: Country | None, year: int, where: Mapping[str, str]) -> str:
        """Say that a year has no figures, and which have."""
        years = sorted({figure.year for figure in self.figures(country, None, where)})
        has = f" It has {listing(years) if len(years) < 4 else f'{years[0]} to {years[-1]}'}."
        whose = f" for {country.name}" if country else ""
        return f"{self.name} has no figures{whose} in {year}.{has * bool(years)}"

    def _series(self, row: int) -> Series | None:
        return series_of(self._rows[row], self._layout.titles, self._own)

    def _tell_unknown(self, cells: pd.DataFrame, *, coded: bool) -> None:
        """A database has many series that no SAM needs, but none whose code is no code at all."""
        grid, garbled, others = self._layout.grid, list[str](), list[str]()
        for row, cell in cells.drop_duplicates("row")[["row", "cell"]].values.tolist():
            code = unknown_code(self._rows[row], self._own)
            if code is not None and not says("missing", [grid.texts[cell]]):
                in_capitals = {"code": [code.upper()]}
                is_sound = _CODE.fullmatch(code) and unknown_code(in_capitals) is not None
                (garbled if coded and not is_sound else others).append(
                    f"'{code}' (line {grid.lines[cell]})"
                )
        for told, codes, what in (
            (self.warnings, garbled, "a code that cannot be read"),
            (self.notes, others, "a series that no SAM needs, or that is not known"),
        ):
            text = f"{self.name}: left out, with {what}: {listing(codes, 3)}."
            told += [text] if codes and text not in told else []

    def _chosen_rows(self, rows: list[int], where: Mapping[str, str]) -> list[int]:
        table = self._layout.rows.loc[rows]
        headers = {plain(header.partition(":")[0]): header for header in table.columns}
        for name, wanted in where.items():
            if plain(name) not in headers:
                raise InputError(
                    f"{self.name} has no column '{name}'. It has {listing(table.columns, 20)}."
                )
            column = table[headers[plain(name)]]
            fits = [plain(wanted) in map(plain, split_labels([text])) for text in column]
            if not any(fits):
                raise InputError(
                    f"{self.name} has no '{wanted}' under {name}, but {listing(column.unique())}."
                )
            table = table.loc[fits]
        return list(table.index)

    def _one_variant(self, figures: list[Figure]) -> list[Figure]:
        """Figures of several currencies or levels of government do not add up."""
        dataset = figures[0].series.dataset
        if dataset == "wdi":
            return figures
        counts = Counter(_variant(figure.series) for figure in figures)
        usual = "USD" if dataset == "imf-bop" else ""
        widths = {sector: k for k, sector in enumerate(SECTORS)}
        best = min(counts, key=lambda v: (v[0], widths.get(v[1], 9), -counts[v], v[2] != usual))
        others = dict.fromkeys(SECTORS.get(v[1], v[1]) for v in counts if v[1] != best[1])
        if dataset == "imf-gfs" and (others or best[1] not in ("", "S13")):
            beside = f", and not {listing(others)}" if others else ""
            self.notes.append(f"{self.name}: {SECTORS.get(best[1], best[1])} is read{beside}.")
        return [figure for figure in figures if _variant(figure.series) == best]

    def _rescaled(self, figures: list[Figure]) -> list[Figure]:
        """The IMF's service gives whole units beside a scale, and other files figures in it."""
        shown = [f for f in figures if f.series.shown_scale > 1 and f.value]
        if not shown:
            return figures
        applies = np.median([abs(f.value) / f.series.shown_scale for f in shown]) < 1
        self.warnings.append(
            f"{self.name} gives its scale as a number, which may or may not apply. By their size, "
            f"its figures are read as {'in that scale' if applies else 'whole units'}."
        )
        return [
            replace(f, series=replace(f.series, scale=f.series.shown_scale)) if applies else f
            for f in figures
        ]

    def _once(self, figures: list[Figure]) -> list[Figure]:
        first: dict[tuple[str, int], Figure] = {}
        for figure in figures:
            earlier = first.setdefault((figure.series.name, figure.year), figure)
            if earlier.value != figure.value:
                pair = self._layout.rows.loc[[earlier.row, figure.row]]
                differing = pair.loc[:, pair.nunique() > 1]
                choice = "".join(
                    f' They differ in {name}. Choose under [[download]], as in: where = {{ "{name}"'
                    f' = "{split_labels(column.tolist())[0]}" }}'
                    for name, column in list(differing.items())[:1]
                )
                raise InputError(
                    f"{self.name} has two figures for {figure.series.code} in {figure.year}: "
                    f"{amount(earlier.value)} at {earlier.cell} and {amount(figure.value)} at "
                    f"{figure.cell}.{choice}"
                )
        return list(first.values())


def read_download(
    path: Path, sheet: str | None = None, own: Collection[str] = ()
) -> Download | None:
    """Read a file if it has series of a known data set, or any whose code is among `own`."""
    name, content = _unzipped(path.name, file_bytes(path))
    for grid in _grids(name, content, sheet):
        layout = layout_of(grid)
        if layout and (found := Download(name, content, layout, own)).is_known():
            return found
    return None


def as_download(path: Path, sheet: str | None = None) -> Download | None:
    """Do as `read_download` for a file that may be of another kind, whose reader will judge it."""
    try:
        return read_download(path, sheet)
    except InputError:
        if path.suffix.lower() == ".zip":
            raise
        return None


def one_country(
    downloads: Sequence[Download], wanted: str | None, advice: str
) -> tuple[Country | None, list[Country | None]]:
    """Return the country that is wanted, or else that of a file with one, and it in each file."""
    found: dict[Download, Country] = {}
    for download in sorted(downloads, key=lambda download: len(download.countries)):
        names = [text for one in found.values() for text in (one.iso, one.name, *one.spellings)]
        # One database's name for a country may be unknown to the next, and its code not.
        names = [*filter(None, [wanted]), *(t for t in names if t and not t.isdecimal())]
        known = (text for text in names if matching(text, download.countries))
        asked = next(known, names[0] if names else None)
        if one := download.country(asked, advice):
            found[download] = one
    named = sorted(found.values(), key=lambda one: one.name.isupper())
    return next(iter(named), None), [found.get(download) for download in downloads]


def _unzipped(name: str, content: bytes) -> tuple[str, bytes]:
    """The World Bank and the FAO zip a table with smaller files that describe it."""
    if not name.lower().endswith(".zip"):
        return name, content
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            tables = [m for m in archive.infolist() if m.filename.lower().endswith(".csv")]
            if not tables:
                raise InputError(f"{name} holds no CSV file. Unzip it, and give the table.")
            table = max(tables, key=lambda m: (not m.filename.startswith("Metadata"), m.file_size))
            refuse_above(MAX_BYTES, table.file_size, "bytes", name)
            return Path(table.filename).name, archive.read(table)
    except (zipfile.BadZipFile, RuntimeError, NotImplementedError) as error:
        raise InputError(f"{name} cannot be unzipped: {error}.") from error


def _grids(name: str, content: bytes, sheet: str | None) -> Iterator[Grid]:
    kind = format_of(content, name)
    if kind == "delimited":
        yield delimited_grid(decode(content, name, None)[0], name)
    elif kind == "workbook":
        sheets = open_sheets(content, name, sheet)
        chosen = [named_sheet(sheets, sheet)] if sheet else [s for s in sheets if not s.hidden]
        yield from (one.grid for one in chosen)


def _variant(series: Series) -> tuple[bool, str, str]:
    return series.constant, series.sector, series.currency


def _iso_date(found: re.Match[str]) -> str:
    """The World Bank and the FAO put the month first."""
    year, month, day = found.group(1, 2, 3) if found[1] else found.group(6, 4, 5)
    month, day = (day, month) if int(month) > 12 else (month, day)
    return f"{year}-{int(month):02}-{int(day):02}"
