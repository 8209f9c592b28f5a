"""The table in which a builder ties a workbook's sheets and ranges to sources."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from nexus_validate.formats.formulas.book import Book, fixed_area
from nexus_validate.formats.formulas.parse import LAST_LINE, LAST_PLACE, Reference
from nexus_validate.formats.formulas.values import Area, NotReplayedError
from nexus_validate.formats.side_tables import read_side_table, read_table, table_name
from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.sources import Citations

_ABOUT = ("producer", "kind", "year", "url", "doi", "citation", "note")
_COLUMNS = ("range", "sheet", "source|id", "title", *_ABOUT, "numbers", "found in")
_KINDS = ("dataset", "publication", "survey", "assumption")


@dataclass(frozen=True)
class Tie:
    """A range, as the builder `wrote` it, whose typed numbers come from one source."""

    area: Area
    wrote: str
    source: str


def ties_ranges(path: Path) -> bool:
    """Whether a file of sources names ranges of a workbook, and not blocks of the table."""
    with contextlib.suppress(InputError):
        table = read_table(path, optional=["range", "sheet"]) if path.is_file() else None
        return table is not None and bool((table[["range", "sheet"]] != "").any(axis=None))
    return False


def read_ties(path: Path | pd.DataFrame, book: Book, citations: Citations) -> list[Tie]:
    """Read the ties in a file, and add their sources. A line that names no source ties nothing."""
    ties = []
    for line in read_side_table(path, optional=_COLUMNS, numbers=["year"]).to_dict("records"):
        wrote = "!".join(filter(None, [line["sheet"], line["range"]]))
        try:
            if line["source"] or line["title"]:
                ties.append(Tie(_area(book, wrote), wrote, _source(line, citations)))
        except InputError as error:
            raise error.within(f"{table_name(path)}, line {line['line']}") from None
    return ties


def _source(line: dict[Any, Any], citations: Citations) -> str:
    about = {name: line[name] for name in _ABOUT if line[name] and line[name] == line[name]}
    if about.get("kind", _KINDS[0]) not in _KINDS:
        raise InputError(f"the kind '{about['kind']}' is none of {listing(_KINDS)}.")
    about |= {"year": int(about["year"])} if "year" in about else {}
    if not line["title"]:
        return citations.cite(line["source"], **about).id
    return citations.describe(line["title"], id=line["source"] or None, **about).id


def _area(book: Book, text: str) -> Area:
    if sheet := book.named(text) or book.named(_unquoted(text)):
        return Area(sheet, 1, 1, LAST_LINE, LAST_PLACE)
    with contextlib.suppress(NotReplayedError):
        named = book.definition(text, "")
        if isinstance(named, Reference) and (sheet := book.named(named.sheet or "")):
            return Area(sheet, *(number for number, _ in named.edges))
    name, mark, cells = text.rpartition("!")
    sheet = book.named(name) or book.named(_unquoted(name))
    if sheet is None:
        name = _unquoted(name) if mark else text
        raise InputError(
            f"{book.file} has no sheet '{name}'.{did_you_mean(name, book.sheet_names)}",
            advice="Give a sheet, or a range such as Data!B2:F40.",
        )
    area = fixed_area(cells.strip(), sheet)
    if area is None:
        raise InputError(f"'{cells}' is not a range.", advice="Write it as B2:F40.")
    return area


def _unquoted(name: str) -> str:
    # Excel drops the first quote of a text that is typed into a cell.
    return name.removeprefix("'").removesuffix("'").replace("''", "'")
