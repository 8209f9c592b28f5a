"""Which panels make up one supply table and one use table, and which way up each lies."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from nexus_validate.formats.official.candidates import Candidate
from nexus_validate.formats.official.headings import Heading
from nexus_validate.formats.official.panels import Panel
from nexus_validate.formats.official.roles import SUPPLY_WORDS, USE_WORDS
from nexus_validate.model.sums import Floats
from nexus_validate.standards.lines.pairing import alike, code_key, is_serial, label_key, pair_lines
from nexus_validate.standards.lines.words import meaning

Table = Literal["supply", "use"]
TABLES: tuple[Table, Table] = ("supply", "use")

INCOMES = {"wages", "surplus", "mixed-income", "value-added"}
_MOST_SEEDS, _MOST_RIVALS = 8, 6
# The most detailed published tables have about 500 products.
_MOST_LINES = 2000


@dataclass(eq=False)
class Axis:
    """What is settled of the rows, or the columns, of a piece. A role is "" until it is.

    `numbers` are those of the products or the industries, and -1 for any other line.
    """

    headings: list[Heading]
    roles: list[str] = field(init=False)
    signs: list[Literal[1, -1]] = field(init=False)
    numbers: np.typing.NDArray[np.int64] = field(init=False)

    def __post_init__(self) -> None:
        count = len(self.headings)
        self.roles, self.signs, self.numbers = [""] * count, [1] * count, np.full(count, -1)

    def having(self, *roles: str) -> list[int]:
        """Return the lines that have one of some roles."""
        return [k for k, role in enumerate(self.roles) if role in roles]


@dataclass(eq=False)
class Piece:
    """A panel of a table, turned so that products are rows and industries are columns."""

    source: Candidate
    panel: Panel
    table: Table
    scale: float = 1.0

    def __post_init__(self) -> None:
        self.rows, self.columns = Axis(self.panel.rows), Axis(self.panel.columns)

    @cached_property
    def values(self) -> Floats:
        """Its figures, in the unit of the supply table, with 0 for a blank."""
        return np.asarray(np.nan_to_num(self.panel.values) * self.scale)

    @cached_property
    def bounds(self) -> Floats:
        """How far rounding may have moved each of the `values`."""
        return self.panel.bounds * self.scale


def piece_sets(candidates: Sequence[Candidate]) -> Iterator[list[Piece]]:
    """Yield sets of panels that have the same products and may be both tables, the likeliest first.

    Panels that would repeat each other, as a table at basic and one at purchasers' prices do, are
    in different sets.
    """
    sized = (one for one in candidates if max(one.panel.values.shape) <= _MOST_LINES)
    ranked = sorted(sized, key=lambda one: (one.doubt, -_figures(one.panel)))
    tried: set[frozenset[tuple[int, Table]]] = set()
    ways = {one: ways_up(one.panel) for one in ranked}
    for seed in (panel for one in ranked[:_MOST_SEEDS] for panel in ways[one]):
        leads = [
            (one, panel, _supply_lead(one, panel))
            for one in ranked
            for panel in ways[one]
            if same_lines(seed.rows, panel.rows, "row")
        ]
        family = sorted((Piece(o, p, TABLES[lead <= 0]) for o, p, lead in leads), key=_doubt)
        leads.sort(key=lambda each: abs(each[2]))
        unsure = [Piece(o, p, TABLES[lead > 0]) for o, p, lead in leads if abs(lead) < 1.5]
        sides = ([p for p in family + unsure if p.table == t][:_MOST_RIVALS] for t in TABLES)
        pairs = sorted(
            itertools.product(*sides),
            key=lambda pair: sum(_doubt(p) + 1.5 * (p in unsure) for p in pair),
        )
        for supply, use in pairs:
            sets = [_completed([supply, use], family, candidates)]
            # Two whole tables may stand among workings that have the same products.
            if "imports" in _words(supply.panel, "column") and _words(use.panel, "row") & INCOMES:
                sets.append([supply, use])
            for chosen in sets:
                key = frozenset((id(piece.panel), piece.table) for piece in chosen)
                if supply.source is not use.source and key not in tried:
                    tried.add(key)
                    yield chosen


def seems_a_table(candidate: Candidate) -> bool:
    """Whether a panel has both the title and some of the lines of a supply or a use table."""
    panel = candidate.panel
    titled = any(meaning("titles", "table", text) for text in candidate.texts)
    products = max(sum(not h.meaning("row") for h in axis) for axis in (panel.rows, panel.columns))
    return titled and products > 2 and max(_upright(panel), _upright(panel.flipped)) > 1


def ways_up(panel: Panel) -> list[Panel]:
    """Return a panel with its products as rows, or both ways if its words do not say which."""
    lead = _upright(panel) - _upright(panel.flipped)
    both = [panel, panel.flipped] if lead >= 0 else [panel.flipped, panel]
    return both[:1] if abs(lead) > 1 else both


def same_lines(first: Sequence[Heading], second: Sequence[Heading], place: str) -> bool:
    """Whether two axes list mostly the same products or industries."""
    ours, theirs = (list(dict.fromkeys(h.name for h in axis)) for axis in (first, second))
    if 10 * min(len(ours), len(theirs)) < max(len(ours), len(theirs)) - 50:
        return False
    plain = [len({h.name for h in axis if not h.meaning(place)}) for axis in (first, second)]
    needed = max(2, max(plain) / 2)
    if min(len(ours), len(theirs)) < needed:
        return False
    pairs = [(ours[i], theirs[k]) for k, i in pair_lines(ours, theirs).items()]
    if any(is_serial([code for code, _ in names]) for names in (ours, theirs)):
        sample = [(a[1], b[1]) for a, b in pairs[:: 1 + len(pairs) // 16] if a[1] and b[1]]
        if 2 * sum(itertools.starmap(alike, sample)) < len(sample) and plain[0] != plain[1]:
            return False
    return len(pairs) >= needed


def _words(panel: Panel, place: str) -> set[str | None]:
    """Return the meanings of the rows, or the columns, that have figures."""
    headings, along = (panel.rows, 1) if place == "row" else (panel.columns, 0)
    filled = np.nan_to_num(panel.values).any(axis=along)
    return {headings[k].wider_meaning(place) for k in np.flatnonzero(filled).tolist()}


def _upright(panel: Panel) -> int:
    across = _words(panel, "column") & (SUPPLY_WORDS | USE_WORDS) - {"product-tax"}
    return len(across) + len(_words(panel, "row") & INCOMES)


def _figures(panel: Panel) -> int:
    return int((~np.isnan(panel.values)).sum())


def _doubt(piece: Piece) -> int:
    basic = piece.table == "use" and piece.source.says("valuation") == "basic"
    return piece.source.doubt + basic


def _supply_lead(source: Candidate, panel: Panel) -> float:
    """Weigh the signs that a panel is of the supply table against those that it is of the other."""
    words = _words(panel, "column")
    lead = float(len(words & SUPPLY_WORDS) - len(words & USE_WORDS))
    lead -= 4 * bool(_words(panel, "row") & {"wages", "value-added"})
    lead += {"supply": 1.2, "use": -1.2}.get(source.says("table") or "", 0)
    rows, columns = (
        [not h.says_total and not h.meaning(place) for h in headings]
        for headings, place in ((panel.rows, "row"), (panel.columns, "column"))
    )
    coded = [plain and bool(h.code) for plain, h in zip(rows, panel.rows, strict=True)]
    rows = coded if 3 * sum(coded) >= sum(rows) else rows
    sizes = np.abs(np.nan_to_num(panel.values[np.ix_(rows, columns)]))
    if min(sizes.shape) > 1 and sizes.any():
        # An industry makes mostly one product, but uses many.
        lead += float(np.clip(5 * (_concentration(sizes[:, sizes.any(axis=0)]) - 0.45), -1, 1))
    else:
        lead += 0.5 * ("output" in words) - 0.5 * bool(words & {"households", "government"})
    return lead


def _concentration(sizes: Floats) -> float:
    """Return the share of a column's largest figure, in the columns where that is high."""
    # A row that leads most columns is a total, or a head count, that no word shows.
    while min(sizes.shape) > 2 and (leads := np.bincount(sizes.argmax(axis=0))).max() > max(
        2, 0.6 * sizes.shape[1]
    ):
        sizes = np.delete(sizes, leads.argmax(), axis=0)
    shares = sizes.max(axis=0) / np.maximum(sizes.sum(axis=0), 1e-300)
    return float(np.quantile(shares, 0.7))


def _completed(
    chosen: list[Piece], family: Sequence[Piece], order: Sequence[Candidate]
) -> list[Piece]:
    """Add each panel that brings other columns to its table, the nearest first."""

    def distance(piece: Piece) -> tuple[bool, bool, int, float]:
        first, own = chosen[TABLES.index(piece.table)].source, piece.source
        other_sheet = (own.path, own.panel.where["sheet"]) != (
            first.path,
            first.panel.where["sheet"],
        )
        other_prices = len({own.says("valuation"), first.says("valuation")} - {None}) > 1
        # The rest of a table more often follows its matrix than comes before it.
        return (
            other_sheet,
            other_prices,
            own.doubt,
            abs(order.index(own) - order.index(first) - 0.6),
        )

    doubt = max(piece.source.doubt for piece in chosen)
    for piece in sorted(family, key=distance):
        if piece.source.doubt > doubt or any(piece.source is other.source for other in chosen):
            continue
        # Industries may have the products' codes, so their own accounts may seem to go by product.
        if any(_is_value_added(heading) for heading in piece.panel.columns):
            continue
        own = _column_names(piece)
        same = [other for other in chosen if other.table == piece.table]
        held = set().union(*map(_column_names, same))
        if 2 * len(own & held) < len(own) and not any(_repeats(piece, other) for other in same):
            chosen.append(piece)
    return sorted(chosen, key=lambda piece: TABLES.index(piece.table))


def _is_value_added(heading: Heading) -> bool:
    return heading.meaning("row") == "value-added" and not heading.meaning("column")


def _repeats(piece: Piece, other: Piece) -> bool:
    """Whether two pieces have columns with the same codes, whatever their labels."""
    ours, theirs = ({code_key(h.code) for h in p.panel.columns if h.code} for p in (piece, other))
    return 2 * len(ours & theirs) > len(piece.panel.columns) and not is_serial(
        [h.code for h in piece.panel.columns]
    )


def _column_names(piece: Piece) -> set[str]:
    filled = (piece.panel.columns[k] for k in np.flatnonzero(piece.values.any(axis=0)).tolist())
    names = (heading for heading in filled if heading.meaning("column") != "total")
    return {label_key(heading.label or heading.code) for heading in names}
