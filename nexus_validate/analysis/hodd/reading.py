"""Annual series from a file: a column for each series, a long table, or the ETD's layout."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from nexus_validate.analysis.hodd.from_downloads import series_from
from nexus_validate.formats.official.downloads.read import as_download
from nexus_validate.formats.side_tables import read_side_table, table_name
from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.lineage import Source
from nexus_validate.model.metadata import Attachment, Metadata
from nexus_validate.model.sam import SAM
from nexus_validate.model.sources import Citations, free_id
from nexus_validate.packages.reading import is_package, read_package
from nexus_validate.standards.series import ATTACHMENT, COLUMNS, known_series

# The twelve sectors of the Economic Transformation Database, in Hodd's four monetary ones.
_ETD_SECTORS = {
    "A": ["Agriculture"],
    "I": ["Mining", "Manufacturing", "Utilities", "Construction"],
    "S": [
        "Trade services",
        "Transport services",
        "Business services",
        "Financial services",
        "Real estate",
        "Other services",
    ],
    "G": ["Government services"],
}
_ETD = Source(
    id="etd",
    title="Economic Transformation Database",
    producer="GGDC and UNU-WIDER",
    note="Its twelve sectors are grouped into agriculture, industry, services and government. It "
    "has no traditional sector, so agriculture includes farming for the household's own use. "
    "Prices are value added at current over constant prices.",
)


def read_series(
    path: str | Path | pd.DataFrame | Iterable[str | Path | pd.DataFrame],
    *,
    country: str | None = None,
    sheet: str | None = None,
) -> SAM:
    """Read annual series from a package, or from one or several files.

    `nv.read_series` describes the arguments and the result.
    """
    given = [path] if isinstance(path, str | Path | pd.DataFrame) else list(path)
    frames = [one for one in given if isinstance(one, pd.DataFrame)]
    paths = [Path(one) for one in given if not isinstance(one, pd.DataFrame)]
    if len(paths) == len(given) == 1 and is_package(paths[0]):
        return read_package(paths[0])
    if not given or any(map(is_package, paths)):
        raise InputError("Give one package of series, or one or several files.")
    downloads = {one: found for one in paths if (found := as_download(one, sheet))}
    parts = [_from_table(one, country, None) for one in frames]
    parts += [_from_table(one, country, sheet) for one in paths if one not in downloads]
    if downloads:
        lines, cited, own = series_from(list(downloads.values()), country)
        parts.append((lines, cited, own.name if own else None))
    tables: list[pd.DataFrame] = []
    sources: dict[str, Source] = {}
    for lines, cited, _ in parts:
        free = {source.id: free_id(source, sources.values()) for source in cited}
        sources |= {source.id: source for source in free.values()}
        taken = {name for table in tables for name in table["series"]}
        kept = lines[~lines["series"].isin(taken)].dropna(subset="value")[list(COLUMNS)]
        tables.append(kept.replace({"source": {old: new.id for old, new in free.items()}}))
    metadata = Metadata(kind="series", country=next((name for *_, name in parts if name), None))
    empty = SAM.from_cells(pd.DataFrame(columns=["row", "column", "value"]), metadata=metadata)
    table = pd.concat(tables, ignore_index=True)
    return replace(
        empty,
        lineage=replace(empty.lineage, sources=tuple(sources.values()), steps=()),
        attachments=(Attachment(name=ATTACHMENT, title="Annual series", table=table),),
    )


def _from_table(
    path: Path | pd.DataFrame, country: str | None, sheet: str | None
) -> tuple[pd.DataFrame, list[Source], str | None]:
    named = ["series|var|variable", "country", "unit", "source"]
    table = read_side_table(
        path, required=["year"], optional=named, numbers="rest", sheet=sheet, name_unknown=False
    )
    table = _one_country(table, country, table_name(path))
    table["year"] = _years(table, table_name(path))
    if table.empty:
        raise InputError(f"{table_name(path)} has no figures.")
    own = table["country"].iloc[0] or None
    if "agriculture" in map(str.casefold, table.columns):
        return _from_etd(table, table_name(path)), [_ETD], own
    return *_with_source_ids(_long(table, table_name(path))), own


def _one_country(table: pd.DataFrame, country: str | None, file: str) -> pd.DataFrame:
    found = list(table["country"].unique())
    if country is None or found == [""]:
        if len(found) > 1:
            raise InputError(
                f"{file} holds {listing(found)}. Choose one with {option('--country')}."
            )
        return table
    chosen = table["country"].str.casefold() == country.casefold()
    if not chosen.any():
        raise InputError(f"{file} has no lines for {country}.{did_you_mean(country, found)}")
    return table[chosen]


def _years(table: pd.DataFrame, file: str) -> pd.Series[int]:
    for line, text in table.loc[~table["year"].str.fullmatch(r"\d{4}"), ["line", "year"]].values:
        raise InputError(f"{file}, line {line}: '{text}' is not a year.")
    return table["year"].astype(int)


def _numbers(table: pd.DataFrame, columns: list[str], file: str) -> pd.DataFrame:
    """Return columns as numbers, refusing one that was read as text."""
    for column in columns:
        texts = table[column][table[column] != ""]
        if table[column].dtype.kind != "f" and len(texts):
            line = table["line"][texts.index[0]]
            raise InputError(f"{file}, line {line}: {column} is '{texts.iloc[0]}', not a number.")
    return table[columns].replace("", np.nan).astype(float)


def _long(table: pd.DataFrame, file: str) -> pd.DataFrame:
    others = [name for name in table.columns if name not in (*COLUMNS, "country", "line")]
    if (table["series"] != "").any():
        values = [name for name in table.columns if name.casefold() == "value"]
        if not values:
            raise InputError(f"{file} has a column of series names, but no column 'value'.")
        lines = table.assign(value=_numbers(table, values, file)[values[0]])
    else:
        known = [name for name in others if name.upper() in known_series().index]
        if not known:
            raise InputError(
                f"{file} has none of the model's series, such as VA, LA and KA. Its columns are "
                f"{listing(others)}."
            )
        figures = [name for name in others if name in known or table[name].dtype.kind == "f"]
        wide = table[["year", "unit", "source"]].join(_numbers(table, figures, file))
        lines = wide.melt(["year", "unit", "source"], var_name="series")
    upper = lines["series"].str.upper()
    return lines.assign(series=upper.where(upper.isin(known_series().index), lines["series"]))


def _with_source_ids(lines: pd.DataFrame) -> tuple[pd.DataFrame, list[Source]]:
    """Make a source of each title in the source column."""
    citations = Citations()
    ids = {title: citations.cite(title).id for title in filter(None, lines["source"].unique())}
    return lines.assign(source=lines["source"].map(ids | {"": ""})), list(citations.sources)


def _from_etd(table: pd.DataFrame, file: str) -> pd.DataFrame:
    # The database's own releases head some columns "Trade", and others "Trade services".
    by_word = {name.casefold().split()[0]: name for name in table.columns if name}
    sectors = [name for group in _ETD_SECTORS.values() for name in group]
    columns = {name: by_word.get(name.casefold().split()[0], "") for name in sectors}
    if lacking := [name for name, column in columns.items() if not column]:
        raise InputError(
            f"{file} has the layout of the {_ETD.title}, but lacks {listing(lacking)}."
        )
    for line, name, year in table.loc[
        table.duplicated(["series", "year"]), ["line", "series", "year"]
    ].values:
        raise InputError(f"{file}, line {line}: {name} appears twice for {year}.")
    figures = _numbers(table, list(columns.values()), file).set_axis(sectors, axis=1)
    grouped = pd.DataFrame(
        {s: figures[c].sum(axis=1, skipna=False) for s, c in _ETD_SECTORS.items()}
    )
    grouped.index = pd.Index(table["year"])
    current, constant, workers = (
        grouped[table["series"].str.fullmatch(pattern, case=False).to_numpy()]
        for pattern in ("VA", r"VA_Q\d+", "EMP")
    )
    if constant.empty and workers.empty:
        raise InputError(f"{file} has no lines for VA_Q15 or EMP.")
    parts = [
        part.add_prefix(prefix).reset_index().melt("year", var_name="series").assign(unit=unit)
        for prefix, part, unit in (
            ("V", constant, "local currency at constant prices"),
            ("L", workers, "persons engaged"),
            ("P", current / constant, "index"),
        )
    ]
    return pd.concat(parts).assign(source=_ETD.id)
