"""Finding the supply and use tables in an office's files, and describing their blocks."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np

from nexus_validate.formats.official.candidates import Candidate, Shelf
from nexus_validate.formats.official.captions import SCALES, caption_of
from nexus_validate.formats.official.description import LONGEST_HEADING, Block, Lines
from nexus_validate.formats.official.files import open_source
from nexus_validate.formats.official.line_lists import list_of
from nexus_validate.formats.official.other_lines import HOLDS
from nexus_validate.formats.official.pieces import (
    INCOMES,
    Axis,
    Piece,
    piece_sets,
    same_lines,
    seems_a_table,
    ways_up,
)
from nexus_validate.formats.official.roles import FINAL_USES, NOT_COUNTED
from nexus_validate.formats.official.settle import Settled, settle
from nexus_validate.formats.official.supply_use import Caption
from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, listing
from nexus_validate.standards.lines.pairing import label_key

_GOOD, _ENOUGH = 0.85, 3
_MOST_SETS, _MOST_YEARS, _MOST_UNITS = 16, 4, 5
# More lines than this that do not count share one entry.
_MANY = 15
# Among more open lines than this, so do those with one heading above and codes that start alike.
_MOST_OPEN = 8


@dataclass(frozen=True, kw_only=True)
class Draft:
    """The blocks that were found, the files that hold them, and what a user should know."""

    blocks: list[Block]
    caption: Caption
    notes: list[str]
    used: list[Path]


def draft_blocks(
    paths: Sequence[Path],
    *,
    year: int | None = None,
    country: str | None = None,
    names: Mapping[Path, str] | None = None,
) -> Draft | None:
    """Describe the supply and use tables in some files. Files that hold neither are passed over.

    Returns None if no file seems to hold either table.

    Args:
        paths: Workbooks, CSV files and JSON-stat files, in any order.
        year: By default, the latest year that has both tables.
        country: A code or a name, for a data set that has several.
        names: What the blocks call each file. By default, its name.

    Raises:
        InputError: There is one table without the other, or none of the year or the country.
    """
    shelf = Shelf({path: open_source(path) for path in paths}, country)
    years = shelf.years()
    for wanted in years[:_MOST_YEARS] if years and not year else (year,):
        if found := _best(shelf.of_year(wanted)):
            break
    else:
        if shelf.faults or any(map(seems_a_table, shelf.of_year(years[0] if years else None))):
            raise _not_found(paths, shelf, year)
        return None
    first = found.pieces[0].source
    dated = next((piece.source.year for piece in found.pieces if piece.source.year), year)
    titles = [title for piece in found.pieces for title in piece.panel.titles]
    notes = list(_notes(found))
    if year is None and dated:
        later = [y for y in years if y > dated and any(map(seems_a_table, shelf.of_year(y)))]
        notes += [f"There seems to be a table of {y}, but not both were found." for y in later]
    if year is None and dated and (others := [y for y in years if y != dated and shelf.has(y)]):
        notes.append(
            f"The tables of {dated} were taken. For {listing(others, 4)}, give {option('--year')}."
        )
    return Draft(
        blocks=[block for piece in found.pieces for block in _blocks(piece, names or {})],
        caption=caption_of(titles, dated, first.country),
        notes=notes,
        used=list(dict.fromkeys(piece.source.path for piece in found.pieces)),
    )


def _not_found(paths: Sequence[Path], shelf: Shelf, year: int | None) -> InputError:
    if shelf.faults:
        return shelf.faults[0]
    files, years = listing(path.name for path in paths), shelf.years()
    if year and years and year not in years:
        return InputError(f"There are no tables of {year} in {files}, but of {listing(years, 30)}.")
    dated = f" They name the years {listing(years, 30)}." if len(years) > 1 else ""
    return InputError(
        f"Found no supply and use tables of one year with the same products in {files}.{dated}",
        advice="Give the files of both tables. Each needs its products' codes or labels.",
    )


def _best(candidates: Sequence[Candidate]) -> Settled | None:
    """Return the first set of panels that holds together, or else the one that comes nearest."""
    best = None
    for pieces in islice(piece_sets(candidates), _MOST_SETS):
        # A table with gaps is still the one that is wanted, beside one at constant prices.
        if best and _doubt(pieces) >= _doubt(best.pieces) + (1 if best.fit >= _GOOD else 3):
            continue
        for found in _in_each_unit(pieces, _incomes(pieces, candidates)):
            if found.evidence < _ENOUGH:
                continue
            if _worth(found) > _GOOD + 0.15:
                return found
            if best is None or _worth(found) > _worth(best) + 0.05:
                best = found
            if found.fit >= _GOOD:
                break
    return best


def _doubt(pieces: Sequence[Piece]) -> int:
    return max(piece.source.doubt for piece in pieces)


def _worth(found: Settled) -> float:
    """Of tables that hold together, prefer those with a make matrix and purchasers' prices."""
    return min(found.fit, _GOOD) + 0.1 * (found.has_make + (not found.at_basic_prices))


def _incomes(pieces: Sequence[Piece], candidates: Sequence[Candidate]) -> list[Piece]:
    """Return the panels of value added that stand apart from the use table."""
    uses = [piece for piece in pieces if piece.table == "use"]
    if any(h.meaning("row") == "wages" for piece in uses for h in piece.panel.rows[1:]):
        return []
    found: list[Piece] = []
    held: set[str] = set()
    doubt = _doubt(pieces)
    rest = [c for c in candidates if c.doubt <= doubt and all(c is not p.source for p in pieces)]
    rivals = [Piece(one, panel, "use") for one in rest for panel in ways_up(one.panel)]
    for piece in sorted(rivals, key=lambda p: -len(_incomes_named(p))):
        columns, rows = piece.panel.columns, piece.panel.rows
        own = {label_key(h.label or h.code) for h in columns if not h.says_total}
        if (
            2 * len(own & held) < len(own)
            and (_incomes_named(piece) or (not found and 2 < len(rows) < 20))
            and any(same_lines(use.panel.columns, columns, "column") for use in uses)
            and not same_lines(uses[0].panel.rows, rows, "row")
        ):
            found.append(piece)
            held |= own
    return found


def _incomes_named(piece: Piece) -> set[str | None]:
    return {heading.meaning("row") for heading in piece.panel.rows} & INCOMES


def _in_each_unit(pieces: Sequence[Piece], incomes: Sequence[Piece]) -> Iterator[Settled]:
    """Settle the pieces in the units that their titles give, and then as their figures suggest."""
    every = [*pieces, *incomes]
    sizes = [SCALES.get(piece.source.scale_name or "") for piece in every]
    stated = [size / sizes[0] if size and sizes[0] else 1.0 for size in sizes]
    gross = [float(np.abs(piece.values).sum()) or 1.0 for piece in every]
    guessed = [1000.0 ** round(math.log10(gross[0] / size / 3) / 3) for size in gross]
    queue = [stated, [1.0] * len(every), guessed]
    tried: list[list[float]] = []
    while queue and len(tried) < _MOST_UNITS:
        if (scales := queue.pop(0)) in tried:
            continue
        tried.append(scales)
        fresh = [replace(piece, scale=s) for piece, s in zip(every, scales, strict=True)]
        found = settle(fresh[: len(pieces)], fresh[len(pieces) :])
        if found is None:
            return
        # Only the identities can overrule the titles.
        if scales == stated or found.fit >= _GOOD:
            yield found
        if found.evidence < 2 and not found.ratio:
            return
        power = math.log10(found.ratio or 1)
        if round(power) and abs(power - round(power)) < 0.005:
            factors = {"supply": 1.0, "use": 10.0 ** round(power)}
            queue.insert(0, [piece.scale * factors[piece.table] for piece in fresh])
        elif found.products >= HOLDS and len(tried) == 1:
            own, rest = scales[: len(pieces)], scales[len(pieces) :]
            queue[:0] = [own + [scale * factor for scale in rest] for factor in (1e-3, 1e3)]


def _notes(found: Settled) -> Iterator[str]:
    first = found.pieces[0].panel.name
    for piece in found.pieces:
        if piece.scale != 1:
            yield (
                f"{piece.panel.name} is not in the unit of {first}. Its figures are multiplied by "
                f"{piece.scale:g}, which is its 'scale'."
            )
        if piece.source.says("prices"):
            yield f"{piece.panel.name} seems to be at constant prices. A SAM is at current prices."
    yield from _doubts(found)
    if found.at_basic_prices:
        yield (
            "The use table that was found is at basic prices, so taxes on products are not divided "
            "by product. If the office has a use table at purchasers' prices, give that."
        )
    if found.products < HOLDS and found.ratio and abs(found.ratio - 1) > 0.01:
        yield (
            f"Supply is {found.ratio:.6g} times use for nearly every product, so the tables seem "
            "to be in different units. Give the blocks of one table a 'scale'."
        )
    shares = {
        "Supply equals use for only {:.0%} of the products.": found.products,
        "Output equals costs for only {:.0%} of the industries.": found.industries,
    }
    for text, share in shares.items():
        if share is not None and share < HOLDS:
            yield f"{text.format(share)} The roles rest on the headings alone: check them."


def _doubts(found: Settled) -> Iterator[str]:
    if not any(piece.columns.having(*FINAL_USES) for piece in found.pieces):
        yield (
            f"No heading in {listing(piece.panel.name for piece in found.pieces)} names a final "
            "use. Only their arithmetic suggests supply and use tables: check that they are."
        )
    for piece in found.pieces:
        counts = Counter(piece.rows.numbers[piece.rows.having("product")].tolist())
        if sum(count > 1 for count in counts.values()) > len(counts) / 2:
            yield f"{piece.panel.name} has several lines for each product. They are added up."


def _blocks(piece: Piece, names: Mapping[Path, str]) -> Iterator[Block]:
    down, across = (
        (piece.columns, piece.rows) if piece.panel.turned else (piece.rows, piece.columns)
    )
    file, start = names.get(piece.source.path, piece.source.path.name), 0
    for page in piece.source.pages:
        spans = "range" in page.where
        rows = _entries(down, range(start, start := start + len(page.rows)), spans)
        columns = _entries(across, range(len(page.columns)), spans)
        keys = {"table": piece.table, "file": file, "scale": piece.scale, **page.where}
        yield Block.model_validate({**keys, "rows": rows, "columns": columns})


def _entries(axis: Axis, chosen: range, spans: bool) -> list[Lines]:
    counts = Counter(axis.roles)
    groups: dict[object, list[int]] = {}
    for k in chosen:
        role = axis.roles[k]
        many = role in NOT_COUNTED and role != "open" and counts[role] > _MANY
        key: object = role if many or role in ("product", "industry") else k
        if role == "open" and counts[role] > _MOST_OPEN:
            heading = axis.headings[k]
            family = re.sub(r"\d.*", "", heading.code), heading.above[:1], axis.signs[k]
            key = family if any(family[:2]) else k
        groups.setdefault(key, []).append(k)
    return [
        Lines(
            at=list_of(lines, axis.headings, spans=spans),
            role=axis.roles[lines[0]],
            heading=axis.headings[lines[0]].printed[:LONGEST_HEADING].strip() or None,
            last=axis.headings[lines[-1]].printed[:LONGEST_HEADING].strip() if lines[1:] else None,
            sign=axis.signs[lines[0]],
        )
        for lines in groups.values()
    ]
