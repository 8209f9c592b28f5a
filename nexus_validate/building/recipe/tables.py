"""A recipe's tables, read into lines that know their file, and its sources."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, get_args, get_type_hints

import numpy as np
import pandas as pd

from nexus_validate.building.formulas import MISSING, ONE, Ledger, Term, constant
from nexus_validate.building.problems import Problems, Spot
from nexus_validate.building.recipe.held_cells import Held, held_in_lines, held_in_matrix
from nexus_validate.building.recipe.settings import (
    UNITS,
    Location,
    Matrix,
    Money,
    Recipe,
    read_recipe,
)
from nexus_validate.formats.excel.open import Sheet, find_sheet, open_sheets
from nexus_validate.formats.files.detect import file_bytes
from nexus_validate.formats.read import read_file
from nexus_validate.formats.side_tables import read_side_table
from nexus_validate.formats.unknown_columns import unknown_columns
from nexus_validate.model.errors import InputError, NexusError, did_you_mean, listing
from nexus_validate.model.lineage import Source, SourceFile
from nexus_validate.model.precision import rounding_units

WORKBOOK = "inputs.xlsx"


class Columns(NamedTuple):
    """A table's columns in order, and those that it cannot do without."""

    every: tuple[str, ...]
    required: tuple[str, ...]


_CITED = ("source", "place")
TABLES = {
    "sources": Columns(
        ("id", "title", "producer", "kind", "year", "url", "doi", "citation", "note"),
        ("id", "title"),
    ),
    "national-accounts": Columns(("item", "value", *_CITED, "note"), ("item", "value")),
    "government-finance": Columns(("code", "label", "value", *_CITED), ("code", "value")),
    "balance-of-payments": Columns(("code", "label", "value", *_CITED), ("code", "value")),
    "macro-cells": Columns(("row", "column", "value", *_CITED), ("row", "column", "value")),
    "mapping": Columns(("code", "to", "weight", *_CITED), ("code", "to")),
    "shares": Columns(
        ("row", "column", "value", "measure", *_CITED), ("row", "column", "value", "measure")
    ),
    "accounts": Columns(("code", "label", "kind"), ("code",)),
}
_NUMBERS = ("value", "weight", "share")
_REMARKS = ("note", "label", "comment", "description")
_SOURCE_KINDS = get_args(get_type_hints(Source)["kind"])


@dataclass(frozen=True)
class Line:
    """One line of a table: its texts by column, its number (NaN if blank) and where it stands.

    A line from a download has its `term` in the ledger already, and knows its own `rounding`.
    Any other knows where its number is `held`, if that could be verified.
    """

    texts: Mapping[str, str]
    value: float
    spot: Spot
    term: Term | None = None
    rounding: float = 0.0
    held: Held | None = None

    def __getitem__(self, column: str) -> str:
        return self.texts.get(column, "")

    @property
    def blank(self) -> bool:
        """Whether its number is not filled in."""
        return math.isnan(self.value)


def table_lines(frame: pd.DataFrame, file: str, source: str = "") -> list[Line]:
    """Turn what `read_table` gives into lines. `source` is that of a line which names none."""
    lines, numeric = [], frame.select_dtypes(float).columns
    for record in frame.to_dict("records"):
        number = next((record[name] for name in _NUMBERS if name in numeric), math.nan)
        texts = {str(k): v.strip() for k, v in record.items() if isinstance(v, str)}
        texts["source"] = texts.get("source") or source
        lines.append(Line(texts, number, Spot(file, int(record["line"]))))
    return lines


def half_unit(lines: Iterable[Line]) -> float:
    """Return half the last digit of the numbers that were typed in a table."""
    values = np.array([line.value for line in lines if not (line.blank or line.term)])
    return float(rounding_units(values).max(initial=0)) / 2


def unread_columns(frame: pd.DataFrame, file: str, known: Iterable[str]) -> list[str]:
    """Return a warning for each column of a table's own but remarks. Refuse one that matters."""
    remarks = [name for name in frame.columns if str(name).casefold().startswith(_REMARKS)]
    return unknown_columns(frame, file, [*known, *map(str, remarks)])


class Inputs:
    """Every table of a recipe, with the ledger and the problems of the build that reads them.

    `kept` holds the publishers' files that were read. `gaps` has a line of [assume] for each
    figure that is lacking, with what it is about.
    """

    def __init__(self, recipe: Recipe) -> None:
        self.recipe, self.ledger, self.problems = recipe, Ledger(), Problems()
        self.files: dict[str, str] = {}
        self.kept: list[SourceFile] = []
        self.gaps: dict[str, str] = {}
        self.tables = {name: self._table(name) for name in TABLES}
        choices = recipe.choices
        self.use = self._matrix(choices.use_table, "use-table")
        self.supply = self._matrix(choices.supply_table, "supply-table")
        for number, matrix in enumerate(choices.share_matrix):
            self.tables["shares"] += self._matrix(matrix, "share-matrix", number)
        self.problems.raise_any(f"The recipe {recipe.folder}", InputError)
        self.sources = self._sources()

    def settings(self, table: str) -> Any:
        """Return a table's section of recipe.toml."""
        return getattr(self.recipe.choices, table.replace("-", "_"))

    def spot(self, table: str, column: str = "", key: str = "") -> Spot:
        """Return where a line stands, or else the table that should hold it."""
        found = (line.spot for line in self.tables[table] if key and line[column] == key)
        return next(found, Spot(self.files.get(table, f"{table}.csv")))

    def figure(self, line: Line, name: str, label: str, unit: str = "", place: str = "") -> Term:
        """Enter a line's number in the ledger. `place` serves where the line gives none."""
        if line.term:
            return self.ledger.named(f"line:{name}", label, line.term)
        self.check_source(line["source"], line.spot)
        held = {**line.held._asdict(), "file": self.keep(line.held.file)} if line.held else {}
        return self.ledger.given(
            name,
            label,
            line.value,
            source=line["source"],
            place=line["place"] or place,
            unit=unit,
            address=str(line.spot),
            **held,
        )

    def keep(self, file: SourceFile) -> str:
        """Keep a publisher's file with the SAM, and return the name that it has there."""
        if same := next((kept for kept in self.kept if kept.hash == file.hash), None):
            return same.name
        if file.name in (Path(name).name for name in self.recipe.choices.leave_out):
            file = replace(file, content=None)
        taken = any(kept.name == file.name for kept in self.kept)
        self.kept.append(replace(file, name=f"{len(self.kept) + 1}-{file.name}") if taken else file)
        return self.kept[-1].name

    def unit_of(self, table: str) -> str:
        """Return the unit that a table of money is in, as text."""
        own, choices = self.settings(table), self.recipe.choices
        unit, currency = own.unit or choices.unit, own.currency or choices.currency
        return " of ".join(filter(None, [None if unit == "units" else unit, currency]))

    def foreign_currency(self, table: str) -> str | None:
        """Return a table's currency, if it is not the SAM's."""
        own, ours = self.settings(table).currency, self.recipe.choices.currency
        return str(own) if own and ours and own.casefold() != ours.casefold() else None

    def conversion(self, table: str, exchange_rate: Term | None) -> Term:
        """Return what turns a table's money into the SAM's currency and unit."""
        own: Money = self.settings(table)
        choices, factor = self.recipe.choices, ONE
        for key in ("currency", "unit"):
            if getattr(own, key) and not getattr(choices, key):
                message = f"[{table}] has a {key}, so the SAM needs its own '{key}' at the top."
                self.problems.add(self.recipe.spot(table, key), message)
                return MISSING
        if self.foreign_currency(table):
            if exchange_rate is None:
                self.problems.add(
                    self.spot("national-accounts", "item", "exchange-rate"),
                    f"exchange-rate has no figure, and {table} is in {own.currency}. Give the "
                    f"{choices.currency} that one {own.currency} buys.",
                )
            factor = exchange_rate or MISSING
        if own.unit and choices.unit and own.unit != choices.unit:
            ratio = UNITS[own.unit] / UNITS[choices.unit]
            return factor * constant(ratio) if ratio > 1 else factor / constant(round(1 / ratio))
        return factor

    def once(self, lines: Iterable[Line], *columns: str) -> list[Line]:
        """Return the lines that have a figure, refusing two for the same thing."""
        first: dict[tuple[str, ...], Line] = {}
        for line in (line for line in lines if not line.blank):
            key = tuple(line[column] for column in columns)
            if first.setdefault(key, line) is not line:
                message = f"{', '.join(key)} already has a figure, in {first[key].spot}."
                self.problems.add(line.spot, message)
        return list(first.values())

    def check_source(self, name: str, spot: Spot) -> None:
        """Record a source that is not named, or not listed."""
        listed = self.spot("sources").file
        if not name:
            self.problems.add(spot, f"The figure has no source. Give the id of one in {listed}.")
        elif name not in self.sources:
            # A whole matrix has one source, so its fault is told once.
            where = Spot(spot.file) if spot.address else spot
            hint = did_you_mean(name, self.sources)
            self.problems.add(where, f"No source in {listed} has the id '{name}'.{hint}")

    @cached_property
    def sheets(self) -> list[Sheet]:
        """The sheets of the recipe's workbook, if it has one."""
        path = self.recipe.folder / WORKBOOK
        return open_sheets(file_bytes(path), WORKBOOK, "sources") if path.is_file() else []

    def _locations(self, name: str) -> list[tuple[Path, str | None]]:
        given: Location = self.settings(name)
        folder = self.recipe.folder
        if given.file:
            return [(folder / file, given.sheet) for file in given.file]
        found: list[tuple[Path, str | None]] = []
        sheet = given.sheet or name
        if given.sheet or find_sheet(self.sheets, sheet):
            found.append((folder / WORKBOOK, sheet))
        found += [
            (p, None) for p in (folder / f"{name}.csv", folder / f"{name}.xlsx") if p.is_file()
        ]
        if len(found) > 1:
            files = listing(path.name for path, _ in found)
            raise InputError(f"{files} each hold this table. Keep one, or name it under [{name}].")
        return found

    def _table(self, name: str) -> list[Line]:
        every, required = TABLES[name]
        lines: list[Line] = []
        try:
            locations = self._locations(name)
        except NexusError as error:
            self.problems.absorb(name, error)
            return []
        for path, sheet in locations:
            file = self._shown(path) + (f", sheet {sheet}" if sheet else "")
            self.files.setdefault(name, file)
            try:
                frame = read_side_table(
                    path,
                    required=required,
                    optional=[column for column in every if column not in required],
                    numbers=[column for column in every if column in _NUMBERS],
                    sheet=sheet,
                    name_unknown=False,
                )
                self.problems.warnings += unread_columns(frame, file, every)
            except NexusError as error:
                self.problems.absorb(file, error)
            else:
                read = table_lines(frame, file, self.settings(name).source)
                keys = [(line.spot.line or 0, line[every[0]]) for line in read]
                held = held_in_lines(path, sheet, keys, [line.value for line in read])
                lines += [replace(line, held=at) for line, at in zip(read, held, strict=True)]
        return lines

    def _matrix(self, given: Matrix | None, *keys: str | int) -> list[Line]:
        if given is None:
            return []
        path = self.recipe.folder / given.file
        if not path.is_file():
            self.problems.add(self.recipe.spot(*keys, "file"), f"There is no file {given.file}.")
            return []
        try:
            table = read_file(path, sheet=given.sheet, range=given.range, rectangular=True)
        except NexusError as error:
            self.problems.absorb(given.file, error)
            return []
        for finding in table.lineage.origin.findings:
            told = self.problems.notes if finding.severity == "note" else self.problems.warnings
            told.append(f"{given.file}: {finding.message}")
        shared = {"source": given.source, "place": given.place}
        shared["measure"] = getattr(given, "measure", "amount")
        cells = table.table.join(table.addresses(table.table))
        columns = ["row", "column", "value", "line", "address"]
        lines = [
            Line({"row": row, "column": column, **shared}, value, Spot(given.file, line, address))
            for row, column, value, line, address in cells[columns].itertuples(index=False)
        ]
        spots = [(line.spot.address or "", line["row"], line["column"]) for line in lines]
        held = held_in_matrix(path, spots, [line.value for line in lines])
        return [replace(line, held=at) for line, at in zip(lines, held, strict=True)]

    def _shown(self, path: Path) -> str:
        folder = self.recipe.folder
        return path.relative_to(folder).as_posix() if path.is_relative_to(folder) else path.name

    def _sources(self) -> dict[str, Source]:
        sources: dict[str, Source] = {}
        for line in self.tables["sources"]:
            name, kind, year = line["id"], line["kind"].casefold() or "dataset", line["year"]
            faults = {
                "The source needs an id and a title.": not (name and line["title"]),
                f"Two sources have the id '{name}'.": name in sources,
                f"The kind '{kind}' is none of {listing(_SOURCE_KINDS)}.": kind
                not in _SOURCE_KINDS,
                f"The year '{year}' is not a whole number.": bool(year) and not year.isdecimal(),
            }
            for message in (message for message, wrong in faults.items() if wrong):
                self.problems.add(line.spot, message)
            fields: dict[str, Any] = {key: line[key] or None for key in TABLES["sources"].every}
            fields |= {"id": name, "kind": kind, "year": int(year) if year.isdecimal() else None}
            sources[name] = Source(**fields)
        return sources


def input_files(path: Path) -> list[Path]:
    """Return every file that a recipe may read, so that no output takes the place of one."""
    recipe = read_recipe(path)
    choices = recipe.choices
    names = [recipe.file, WORKBOOK, *filter(None, [choices.balancing])]
    for table in TABLES:
        names += [f"{table}.csv", f"{table}.xlsx", *getattr(choices, table.replace("-", "_")).file]
    matrices = (choices.use_table, choices.supply_table, *choices.share_matrix, *choices.satellite)
    names += [download.file for download in choices.download]
    names += [part.file for part in (*choices.blocks, choices.sector_accounts) if part]
    return [recipe.folder / name for name in (*names, *(m.file for m in matrices if m))]
