"""Attaches sources and block rules to a table, from a package, a workbook or CSV files."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import fields, replace
from pathlib import Path

import pandas as pd

from nexus_validate.formats.excel.open import open_sheets
from nexus_validate.formats.files.detect import file_bytes, format_of
from nexus_validate.formats.headed_table import grid_table
from nexus_validate.formats.side_tables import read_side_table, table_name
from nexus_validate.formats.unknown_columns import unknown_columns
from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, did_you_mean, listing, warn
from nexus_validate.model.lineage import Source, attribution_table
from nexus_validate.model.metadata import Metadata
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import selector_terms, selector_text
from nexus_validate.model.wording import counted
from nexus_validate.packages.paper_sources import as_blocks
from nexus_validate.packages.reading import is_package, read_package, rules_in, sources_in
from nexus_validate.packages.table_schema import checked
from nexus_validate.packages.tables import table_schemas
from nexus_validate.standards.defaults import with_defaults, without_idle_defaults
from nexus_validate.standards.detection import standard_of

_COLUMNS = (
    *("rows|row", "columns|column", "source", "level", "role", "place|reference", "note"),
    *("id", "title|country data sources|data sources|data source", "producer", "kind"),
    *("year|data year", "url", "doi", "citation", "entry|entries|entry number"),
    "data|data needs|data need|kind of data",
)
_MOST_FAULTS = 20


def with_sources(
    sam: SAM, paths: Iterable[str | Path | pd.DataFrame], *, lacking_only: bool = False
) -> SAM:
    """Attach the sources and block rules in some files, folders or packages.

    A source that the table has already is replaced, and so are its rules if new ones are given.
    The standard's default sources stay only where they are still needed. With `lacking_only`, a
    package gives only the rules for sources that the table does not document itself.
    """
    sources: list[Source] = []
    rules, own = [attribution_table()], []
    for given in paths:
        path = given if isinstance(given, pd.DataFrame) else Path(given)
        if isinstance(path, Path) and is_package(path):
            theirs, fitting = _from_package(sam, path)
            if lacking_only:
                mine = sam.lineage.attributions.query("level != 'standard'")["source"]
                fitting = fitting[~fitting["source"].isin(mine) & (fitting["level"] != "standard")]
                theirs = [source for source in theirs if source.id in set(fitting["source"])]
            sources += theirs
            rules.append(fitting)
            continue
        for file, table in _tables(path):
            table = as_blocks(table, sam, file)
            sources += _sources(table, file)
            own += [(file, _rules(table, file))] if _is_filled(table, "rows", "columns") else []
    new = replace(sam.lineage, sources=()).with_sources(sources).sources
    known = {source.id: source for source in (*sam.lineage.sources, *new)}
    _refuse([fault for file, table in own for fault in _faults(sam, table, file, known)])
    added = pd.concat([*rules, *(table for _, table in own)])
    kept = sam.lineage.attributions
    replaced = kept["source"].isin({source.id for source in new} & set(added["source"]))
    lineage = replace(
        sam.lineage,
        sources=tuple(known.values()),
        attributions=kept[~replaced],
    )
    sam = replace(sam, lineage=lineage.with_sources((), added))
    if not len(sam.codes):
        return sam
    # A rule that was replaced may have covered cells that now need the defaults again.
    return (with_defaults if replaced.any() else without_idle_defaults)(sam, standard_of(sam))


def _from_package(sam: SAM, path: Path) -> tuple[list[Source], pd.DataFrame]:
    """Take a package's rules as far as they fit the table, with the sources that they cite."""
    theirs = read_package(path)
    _warn_if_of_another_table(sam.metadata, theirs.metadata, path)
    rules = theirs.lineage.attributions
    # Figures and formulas belong to that package's own values, so only the documentation carries.
    rules = rules.assign(
        level=rules["level"].replace(["figure", "derived"], "documented"),
        rows=[_fitted(sam, selector) for selector in rules["rows"]],
        columns=[_fitted(sam, selector) for selector in rules["columns"]],
    )
    fits = (rules["rows"] != "") & (rules["columns"] != "")
    if len(rules) and not fits.any():
        raise InputError(
            f"No rule in {path} fits this table's accounts. If they have no kinds, choose a "
            f"standard with {option('--standard')}."
        )
    if not fits.all():
        unfit = theirs.lineage.attributions[~fits].drop_duplicates(["rows", "columns"])
        blocks = [f"({rows}, {columns})" for rows, columns in unfit[["rows", "columns"]].to_numpy()]
        warn(
            f"{path} has rules for {counted(len(blocks), 'block')} that this table lacks, which "
            f"were left out: {listing(blocks, 3)}."
        )
    idle = set(rules["source"]) - set(rules.loc[fits, "source"])
    return [source for source in theirs.lineage.sources if source.id not in idle], rules[fits]


def _warn_if_of_another_table(ours: Metadata, theirs: Metadata, path: Path) -> None:
    """The level `documented` is only true of the table that the documentation describes."""
    pairs = {about: (getattr(ours, about), getattr(theirs, about)) for about in ("country", "year")}
    pairs = {about: pair for about, pair in pairs.items() if pair[1]}
    subject = f"{path} documents the table of {' '.join(str(other) for _, other in pairs.values())}"
    stated = [pair for pair in pairs.values() if pair[0]]
    if any(str(own).casefold() != str(other).casefold() for own, other in stated):
        warn(
            f"{subject}, but this one is of {' '.join(str(own) for own, _ in stated)}. Its cells "
            "are now credited to those sources: correct the ones that differ."
        )
    elif unstated := [option(f"--{about}") for about, (own, _) in pairs.items() if not own]:
        warn(f"{subject}. Make sure that this is that table, and say so with {listing(unstated)}.")


def _fitted(sam: SAM, selector: str) -> str:
    """Return a selector without the terms that name no account here, or nothing if none is left."""
    if not len(sam.codes):
        return selector
    if not sam.select(selector, required=False).any():
        return ""
    return selector_text(
        term
        for term in selector_terms(sam.codes, selector)
        if term in sam.codes or sam.select([term.removeprefix("!")], required=False).any()
    )


def _tables(path: Path | pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    """Return the tables of sources or rules in a file or a folder, each indexed by line."""
    named = (f"{stem}.{end}" for stem in ("sources", "attributions") for end in ("csv", "xlsx"))
    folder = path if isinstance(path, Path) and path.is_dir() else None
    files: list[Path | pd.DataFrame] = [path]
    if folder:
        files = [folder / name for name in named if (folder / name).exists()]
    tables = [
        (name, _with_years(table.set_index("line"), name))
        for file in files
        for name, table in _sheets(file)
        if _is_filled(table, "source", "id", "title")
    ]
    if not tables:
        raise InputError(
            f"{path if isinstance(path, Path) else table_name(path)} "
            "holds no sources or block rules. Give a table headed rows, columns, source "
            "and title; or one headed id and title, with another headed rows, columns and source."
            " A column entry or data may stand for rows and columns."
            + (" In a folder, call them sources.csv and attributions.csv." * bool(folder))
        )
    return tables


def _sheets(file: Path | pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    if isinstance(file, pd.DataFrame):
        table = read_side_table(file, optional=_COLUMNS, name_unknown=False)
        yield table_name(file), _vetted(table, table_name(file))
        return
    content = file_bytes(file)
    if format_of(content, file.name) != "workbook":
        table = read_side_table(file, optional=_COLUMNS, name_unknown=False)
        yield str(file), _vetted(table, file.name)
        return
    for sheet in open_sheets(content, file.name, None):
        if not sheet.hidden and sheet.grid.lines.size:
            table = grid_table(sheet.grid, optional=_COLUMNS)
            yield f"{file}, sheet '{sheet.grid.sheet}'", _vetted(table, sheet.grid.name)


def _vetted(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """Name the unknown columns, unless the table is about something else altogether."""
    # Not `rows`: a SAM has a column for the account `row`.
    if _is_filled(table, "columns", "source", "id", "title", "entry", "data"):
        for text in unknown_columns(table, name, _COLUMNS):
            warn(text)
    return table


def _with_years(table: pd.DataFrame, file: str) -> pd.DataFrame:
    """A survey of 2004/05 counts for the year in which it ended."""
    years = []
    for line, text in table["year"].items():
        match = re.fullmatch(r"(\d{1,4})(?:\.0+|\s*[-/–]\s*(\d\d|\d{4}))?", text)
        if text and not match:
            raise InputError(f"{file}, line {line}: '{text}' is not a year, as 2013 or 2004/05.")
        start, end = (int(match[1]), match[2]) if match else (math.nan, None)
        years.append(start + (int(end) - start) % 100 if end else start)
    return table.assign(year=pd.Series(years, table.index, float))


def _is_filled(table: pd.DataFrame, *columns: str) -> bool:
    return bool((table[list(columns)] != "").any(axis=None))


def _sources(table: pd.DataFrame, file: str) -> tuple[Source, ...]:
    """Return a table's sources. Beside rules, a source is described where its title is given."""
    if _is_filled(table, "rows", "columns"):
        table = table[table["title"] != ""].drop(columns="note")
    table = table.assign(id=table["id"].mask(table["id"] == "", table["source"]))
    described = table[[field.name for field in fields(Source) if field.name in table]]
    return sources_in(checked(described.drop_duplicates(), table_schemas()["sources"], file))


def _rules(table: pd.DataFrame, file: str) -> pd.DataFrame:
    table = table.assign(source=table["source"].mask(table["source"] == "", table["id"]))
    return rules_in(checked(table, table_schemas()["attributions"], file)).set_axis(table.index)


def _faults(sam: SAM, rules: pd.DataFrame, file: str, known: Iterable[str]) -> Iterator[str]:
    for line, rule in rules.iterrows():
        place, source = f"{file}, line {line}", rule["source"]
        if not source:
            yield f"{place}: the source is missing."
        elif source not in known:
            hint = did_you_mean(source, known) or " Give it a title, or list it among the sources."
            yield f"{place}: no source has the id '{source}'.{hint}"
        if rule["level"] == "figure" and not rule["place"]:
            yield f"{place}: the level figure needs a place, such as a table or a page."
        if rule["level"] == "derived":
            yield f"{place}: only a cell that has a formula is derived. Use the level documented."
        for side in ("rows", "columns") if len(sam.codes) else ():
            try:
                sam.select(rule[side])
            except InputError as error:
                yield f"{place}, {side}: {error}"


def _refuse(faults: list[str]) -> None:
    if faults:
        more = [f"And {len(faults) - _MOST_FAULTS:,} more."] * (len(faults) > _MOST_FAULTS)
        raise InputError("\n".join([*faults[:_MOST_FAULTS], *more]))
