"""Which rows of some pieces are products, and which columns are industries."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from nexus_validate.formats.official.headings import Heading
from nexus_validate.formats.official.pieces import INCOMES, Axis, Piece
from nexus_validate.formats.official.register import Register
from nexus_validate.formats.official.roles import ADJUSTMENTS, FINAL_USES, SUPPLY
from nexus_validate.model.sums import Floats
from nexus_validate.standards.lines.pairing import alike, code_key
from nexus_validate.standards.lines.sums import Mask, find_sums

TOTAL_WORDS = ("total", "output")
# Among more lines than this, a subtotal is looked for only beside its parts, unless one is missed.
_FEW = 30
_BESIDE = {"supply": set(SUPPLY) - {"output"}, "use": {*FINAL_USES, "consumption"}}


@dataclass(frozen=True, eq=False)
class _Printing:
    """The lines of one piece, with a row of `values` for each."""

    axis: Axis
    numbers: list[int]
    values: Floats
    bounds: Floats


def find_products(pieces: Sequence[Piece]) -> int:
    """Mark the rows that both tables have and that are no sums. Return how many there are."""
    register = Register()
    printings = [_Printing(p.rows, register.add(p.panel.rows), p.values, p.bounds) for p in pieces]
    seen: dict[int, dict[str, Heading]] = {}
    filled: dict[int, set[str]] = defaultdict(set)
    for piece, printing in zip(pieces, printings, strict=True):
        for k, number in enumerate(printing.numbers):
            heading = piece.panel.rows[k]
            if (word := heading.meaning("row")) in ADJUSTMENTS:
                piece.rows.roles[k] = word
            # A label with neither a code nor a cell beside it is a subtitle.
            elif heading.code or (heading.label and (piece.panel.cells[k] >= 0).any()):
                seen.setdefault(number, {}).setdefault(piece.table, heading)
                if piece.values[k].any():
                    filled[number].add(piece.table)
    shared = {n: [h.meaning("row") for h in pair.values()] for n, pair in seen.items()}
    shared = {n: words for n, words in shared.items() if len(words) == 2}
    span = _span([n for n, words in shared.items() if not any(words)])
    totals = {n for n, words in shared.items() if any(word in TOTAL_WORDS for word in words)}
    chosen = [
        n
        for n, words in shared.items()
        if not all(words)
        or (n in span and filled[n] != {"use"})
        or (len(filled[n]) == 2 and "memo" not in words)
    ]
    return _mark(printings, sorted(chosen), totals, "product")


def find_industries(pieces: Sequence[Piece], incomes: Sequence[Piece]) -> int:
    """Mark the columns that make products and use them, or that pay incomes. Return how many.

    `incomes` are pieces of the use table that have industries but no products.
    """
    every, register, printings = [*pieces, *incomes], Register(), []
    seen: dict[int, dict[str, Heading]] = {}
    paying: set[int] = set()
    for piece in every:
        _mark_parts(piece)
        numbers = register.add(piece.panel.columns)
        rows = piece.rows.having("product") if piece in pieces else slice(None)
        printings.append(
            _Printing(piece.columns, numbers, piece.values[rows].T, piece.bounds[rows].T)
        )
        pays = _pays_incomes(piece)
        for k in piece.columns.having(""):
            if piece in pieces and any(piece.panel.columns[k].name):
                seen.setdefault(numbers[k], {}).setdefault(piece.table, piece.panel.columns[k])
        paying.update(numbers[k] for k in piece.columns.having("") if pays[k])
    totals = {n for n, pair in seen.items() if any(map(_says_total, pair.values()))}
    totals |= _same_in_both(pieces, printings)
    chosen = _makers(seen, paying)
    if len(set(chosen) - totals) < 2:
        chosen = _users(seen, paying)
    return _mark(printings, sorted(chosen), totals, "industry")


def _same_in_both(pieces: Sequence[Piece], printings: Sequence[_Printing]) -> set[int]:
    """Return the columns with the same figures in both tables, as total supply and use have."""
    sums: dict[int, dict[str, Floats]] = defaultdict(dict)
    for piece, printing in zip(pieces, printings, strict=False):
        for k in piece.columns.having(""):
            sums[printing.numbers[k]][piece.table] = np.sort(printing.values[k])
    return {
        number
        for number, pair in sums.items()
        if len(pair) == 2
        and pair["supply"].shape == pair["use"].shape
        and np.count_nonzero(pair["use"]) > len(pair["use"]) / 2
        and np.allclose(pair["supply"], pair["use"], rtol=0.01)
    }


def _pays_incomes(piece: Piece) -> Mask:
    """Return which columns pay incomes. A row of GDP may also have the taxes on products."""
    words = {k: piece.panel.rows[k].meaning("row") for k in piece.rows.having("")}
    rows = [k for k, word in words.items() if word in INCOMES and piece.table == "use"]
    parts = [k for k in rows if words[k] != "value-added"]
    divided = any(words[k] == "surplus" for k in parts)
    return np.asarray(piece.values[parts if divided else rows].any(axis=0))


def _says_total(heading: Heading) -> bool:
    return heading.meaning("column") in TOTAL_WORDS


def _span(numbers: Sequence[int]) -> range:
    return range(min(numbers), max(numbers) + 1) if numbers else range(0)


def _makers(seen: dict[int, dict[str, Heading]], paying: set[int]) -> list[int]:
    """Return the columns of both tables, but for imports that pair with exports, and the like."""
    shared = {n: pair for n, pair in seen.items() if len(pair) == 2}
    same = [n for n, p in shared.items() if alike(p["supply"].label, p["use"].label)]
    span, chosen = _span(same), []
    for number, pair in shared.items():
        worded = [h.wider_meaning("column") in _BESIDE[table] for table, h in pair.items()]
        apart = bool(same) and number not in span
        supply, use = pair.values()
        coded = any(map(str.isdigit, supply.code)) and code_key(supply.code) == code_key(use.code)
        if worded[0]:
            # Such as an industry of importers. A use table may also repeat the column of taxes.
            same_words = supply.meaning("column") == use.meaning("column")
            fits = not apart and same_words and (number in paying or (coded and not worded[1]))
        elif worded[1] and paying and not coded:
            fits = number in paying
        else:
            fits = number in paying or not (apart and (worded[1] or paying))
        if fits:
            chosen.append(number)
    return chosen


def _users(seen: dict[int, dict[str, Heading]], paying: set[int]) -> list[int]:
    """Return the industries of a use table that has no make matrix beside it."""
    columns = {n: pair["use"] for n, pair in seen.items() if "use" in pair}
    plain = [n for n, heading in columns.items() if not heading.wider_meaning("column")]
    span = _span([n for n in columns if n in paying] or plain)
    if not paying:
        return [n for n in columns if n in span]
    return [n for n in columns if n in paying or (n in span and n in plain)]


def _mark_parts(piece: Piece) -> None:
    """Where a column is printed with its parts, count the whole."""
    headings = piece.panel.columns
    for _, run in groupby(range(len(headings)), key=lambda k: headings[k].name):
        lines = [k for k in run if headings[k].part]
        if len(lines) < 2:
            continue
        wholes = [k for k in lines if headings[k].part_says_total]
        if not wholes:
            sums = find_sums(piece.values[:, lines].T, piece.bounds[:, lines].T)
            wholes = [lines[k] for k, parts in sums.items() if len(parts) == len(lines) - len(sums)]
        for k in lines if wholes else ():
            piece.columns.roles[k] = "" if k == wholes[0] else "part"


def _mark(printings: Sequence[_Printing], chosen: list[int], totals: set[int], role: str) -> int:
    """Give a role to the chosen lines that are no sums of others, and number them from 0."""
    if not chosen:
        return 0
    places = {number: k for k, number in enumerate(chosen)}
    values, bounds = (
        np.hstack([_gathered(one, getattr(one, name), places) for one in printings])
        for name in ("values", "bounds")
    )
    worded = np.array([number in totals for number in chosen])
    gross = np.abs(values).sum(axis=1)
    # A total at either end, or as large as all the rest, need not add up to be one.
    inner = np.isin(np.arange(len(chosen)), _span(np.flatnonzero(~worded).tolist()))
    lines = [pair for one in printings for pair in zip(one.numbers, one.axis.headings, strict=True)]
    totalled = {number for number, heading in lines if heading.name_says_total or not heading.code}
    inner |= np.array([number not in totalled for number in chosen]) & (gross < 0.2 * gross.sum())
    kept = np.flatnonzero(~worded | (inner & (gross < 0.8 * gross[~worded].sum())))
    names = dict(reversed(lines))
    copies = _groups_of_one(values, [names[number] for number in chosen])
    kept = np.setdiff1d(kept, copies)
    values, bounds, worded = values[kept], bounds[kept], worded[kept]
    sums = find_sums(values, bounds, worded=worded, copies=False, scattered=len(kept) <= _FEW)
    if len(kept) > _FEW and not set(np.flatnonzero(worded).tolist()) <= set(sums):
        sums = find_sums(values, bounds, worded=worded, copies=False)
    leaves = {chosen[k]: n for n, k in enumerate(np.delete(kept, list(sums)).tolist())}
    subtotals = {chosen[kept[k]] for k in sums} | {chosen[k] for k in copies}
    for one in printings:
        for k in one.axis.having(""):
            if (number := one.numbers[k]) in leaves:
                doubtful = number in totals and one.axis.headings[k].name_says_total
                one.axis.roles[k] = "open" if doubtful else role
                one.axis.numbers[k] = leaves[number]
            elif number in subtotals:
                one.axis.roles[k] = "total"
    return len(leaves)


def _groups_of_one(values: Floats, headings: Sequence[Heading]) -> list[int]:
    """Return the lines that repeat their only part, as the section O repeats the division O84."""
    same: dict[bytes, list[int]] = defaultdict(list)
    for k in np.flatnonzero(values.any(axis=1)).tolist():
        same[values[k].tobytes()].append(k)

    def holds(whole: Heading, part: Heading) -> bool:
        wide, narrow = code_key(whole.code), code_key(part.code)
        if wide.isalpha() and narrow.isdigit():
            return bool(whole.label) and alike(whole.label, part.label)
        return 0 < len(wide) < len(narrow) and narrow.startswith(wide)

    groups = (lines for lines in same.values() if len(lines) <= _FEW)
    return [
        k for lines in groups for k in lines if any(holds(headings[k], headings[n]) for n in lines)
    ]


def _gathered(printing: _Printing, figures: Floats, places: dict[int, int]) -> Floats:
    lines = [k for k in printing.axis.having("") if printing.numbers[k] in places]
    found = np.zeros((len(places), figures.shape[1] if lines else 0))
    if lines:
        np.add.at(found, [places[printing.numbers[k]] for k in lines], figures[lines])
    return found
