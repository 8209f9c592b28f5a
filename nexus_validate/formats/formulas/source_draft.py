"""Drafting the table that ties a workbook's ranges to sources, from what the workbook says."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from functools import cache

import pandas as pd

from nexus_validate.formats.formulas.book import Book
from nexus_validate.formats.formulas.chain import Chain
from nexus_validate.formats.formulas.values import Area, Cell
from nexus_validate.model.addresses import address
from nexus_validate.model.shipped import shipped

COLUMNS = ("range", "title", "producer", "year", "kind", "url", "numbers", "found in")
_TITLE_WITHIN = 4

# A range, the title that is proposed for its source, and where that was found.
_Line = tuple[Area | str, str, str]


def drafted_sources(chain: Chain, untied: list[Cell]) -> pd.DataFrame:
    """Return a line for each sheet of typed numbers, and each range with a source of its own."""
    book = chain.book
    lines = [
        line
        for sheet in book.sheet_names
        if (cells := [cell for cell in untied if cell.sheet == sheet])
        for line in _of_sheet(book, sheet, cells)
    ]
    lines += _of_comments(chain, set(untied))
    rows = [
        {
            "range": where if isinstance(where, str) else _named(where),
            "title": title,
            "numbers": sum(
                c.sheet == where if isinstance(where, str) else where.holds(c) for c in untied
            ),
            "found in": evidence,
        }
        for where, title, evidence in lines
    ]
    return pd.DataFrame(rows, columns=COLUMNS).fillna("")


@cache
def _source_word() -> str:
    with (shipped("schemas") / "source-words.csv").open(encoding="utf-8") as file:
        return "|".join(re.escape(line["word"]) for line in csv.DictReader(file))


def _cited(text: str) -> str | None:
    found = re.search(rf"(?:^|\n)\W*(?:{_source_word()})\s*[:：)）](.+)", text, re.I | re.S)
    return " ".join(found[1].split()) or None if found else None


def _of_sheet(book: Book, sheet: str, cells: list[Cell]) -> Iterator[_Line]:
    values = book.sheet(sheet).values
    texts = {Cell(sheet, *at): v for at, v in values.items() if isinstance(v, str) and v.strip()}
    said = {cell: title for cell, text in texts.items() if (title := _cited(text))}
    lines = {cell.line for cell in cells}
    in_rows: dict[Cell, str] = {}
    for head, text in texts.items():
        if not re.fullmatch(rf"\W*({_source_word()})\W*", text, re.I):
            continue
        # The word alone heads a column of sources, or else stands before one.
        below = {c: t for c, t in texts.items() if c.place == head.place and c.line > head.line}
        beside = texts.get(head._replace(place=head.place + 1))
        if beside and text.rstrip().endswith(":"):
            said[head] = " ".join(beside.split())
        else:
            in_rows |= {c: " ".join(t.split()) for c, t in below.items() if c.line in lines}
    in_rows |= {cell: title for cell, title in said.items() if cell.line in lines}
    said = {cell: title for cell, title in sorted(said.items()) if cell.line not in lines}
    if len(said) == 1:
        yield from ((sheet, title, f"the line {cell}") for cell, title in said.items())
    else:
        yield from _blocks(said, cells) if said else [_titled(sheet, texts, min(lines))]
    for cell, title in in_rows.items():
        yield _around([one for one in cells if one.line == cell.line]), title, f"the cell {cell}"


def _blocks(said: dict[Cell, str], cells: list[Cell]) -> Iterator[_Line]:
    """A source stands under its table, unless the first one stands above every number."""
    above = min(said).line < min(cell.line for cell in cells)
    blocks: dict[Cell | None, list[Cell]] = {}
    for cell in cells:
        facing = [one for one in said if (one.line < cell.line) == above]
        nearest = min(
            facing,
            key=lambda one: (
                abs(one.line - cell.line),
                one.place > cell.place,
                abs(one.place - cell.place),
            ),
            default=None,
        )
        blocks.setdefault(nearest, []).append(cell)
    for line, block in blocks.items():
        yield (_around(block), said[line], f"the line {line}") if line else (_around(block), "", "")


def _titled(sheet: str, texts: dict[Cell, str], first_number: int) -> _Line:
    for cell, text in texts.items():
        if cell.line > min(_TITLE_WITHIN, first_number - 1):
            break
        alone = sum(other.line == cell.line for other in texts) == 1
        if alone and len(text.strip()) > 8:
            return (
                sheet,
                " ".join(text.split()),
                f"the sheet's title at {cell}, which may be no source",
            )
    return sheet, "", ""


def _of_comments(chain: Chain, untied: set[Cell]) -> Iterator[_Line]:
    for sheet in dict.fromkeys(cell.sheet for cell in chain.links):
        for cell, comment in chain.book.comments(sheet).items():
            # A comment on a cell that only points at a number is about that number.
            about = (chain.copied(cell) or cell) if cell in chain.links else None
            if about in untied and about and (title := _cited(comment)):
                yield _around([about]), title, f"the comment on {cell}"


def _around(cells: list[Cell]) -> Area:
    lines, places = [cell.line for cell in cells], [cell.place for cell in cells]
    return Area(cells[0].sheet, min(lines), min(places), max(lines), max(places))


def _named(area: Area) -> str:
    first = address(area.top, area.left, area.sheet)
    return first if area.shape == (1, 1) else f"{first}:{address(area.bottom, area.right)}"
