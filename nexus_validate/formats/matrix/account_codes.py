"""Which headings are the account codes, and which row goes with which column."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from nexus_validate.formats.grids.grid import Indices
from nexus_validate.formats.grids.headings import (
    are_words,
    code_and_label,
    folded,
    is_count,
    is_running,
    loose,
)
from nexus_validate.formats.matrix.extent import Side
from nexus_validate.model.totals import is_total


@dataclass(frozen=True, eq=False)
class Naming:
    """One way to read a side's headings: a name for each line, made from some `levels`."""

    names: list[str]
    levels: tuple[int, ...]
    effort: int = 0

    @cached_property
    def single(self) -> tuple[set[str], set[str]]:
        """The names that stand once, as they are written and by their loose keys."""
        # `Total` stands on one level only, and must not make that level the codes.
        names = [name for name in self.names if not is_total(re.split("[. ]", name)[-1])]
        return _once(names), _once([loose(name.removeprefix("CPA_")) for name in names])

    @cached_property
    def serial(self) -> bool:
        """Whether the names only count the lines, whatever words stand for the rest."""
        numbers = [name for name in self.names if is_count(name.strip("()."))]
        padded = any(len(name) > 1 and name[0] == "0" for name in numbers)
        return len(numbers) * 2 > sum(map(bool, self.names)) and not padded and is_running(numbers)

    @cached_property
    def repeats(self) -> bool:
        """Whether a name stands twice."""
        return any(n and n not in self.single[0] and not is_total(n) for n in self.names)

    @cached_property
    def rank(self) -> int:
        """How much the names are like codes: 2 for `hhd-r1`, 1 for numbers, 0 for words."""
        given = [name for name in self.names if name and not is_total(name)]
        numbered = is_running(given) or all(name[0].isdigit() for name in given)
        return 0 if are_words(given) else 1 if numbered else 2


def choose_names(rows: Side, columns: Side) -> tuple[Naming, Naming]:
    """Return the readings of the two sides that have most names in common, and are plainest."""
    down, across = list(_namings(rows)), list(_namings(columns))
    scored = [
        (max(len(a & b) for a, b in zip(r.single, c.single, strict=True)), r, c)
        for r in down
        for c in across
    ]
    best = max(score for score, _, _ in scored)
    coded = [
        (score, r, c)
        for score, r, c in scored
        if score >= 0.8 * best and r.rank and c.rank and not (r.serial or c.serial or r.repeats)
    ]
    serial = [(r, c) for score, r, c in scored if score == best and r.serial]
    parting = [each for each in scored if serial and _part_after_sectors(*each[1:], *serial[0])]
    if serial and (coded or parting):
        scored = coded or parting
        best = max(score for score, _, _ in scored)
    if not parting and best * 2 < min(rows.filled.sum(), columns.filled.sum()):
        chosen = _most_telling(down), _most_telling(across)
    else:

        def merit(choice: tuple[int, Naming, Naming]) -> tuple[bool, int, int, int, int]:
            score, r, c = choice
            plain_codes = r.effort + c.effort == 0 and r.rank == c.rank == 2
            # One misspelt code must not turn the labels into codes.
            near = score >= 0.8 * best and plain_codes and not (r.repeats or c.repeats)
            length = sum(map(len, r.names))
            return score == best or near, -r.effort - c.effort, r.rank, score, -length

        chosen = max(scored, key=merit)[1:]
    return _completed(chosen[0], rows), _completed(chosen[1], columns)


def _part_after_sectors(rows: Naming, columns: Naming, down: Naming, across: Naming) -> bool:
    """Whether words agree under the first serial numbers, and differ under several last ones.

    So they do in an input-output table that numbers its primary inputs and its final demand.
    """
    first, second = (
        {n: loose(w) for n, w in zip(serial.names, words.names, strict=True) if n and w}
        for serial, words in ((down, rows), (across, columns))
    )
    same = [first[n] == second[n] for n in first if n in second and not is_total(first[n])]
    if rows.serial or columns.serial or sum(same) < 2:
        return False
    tail = same[::-1].index(True)
    return sum(same) > 0.7 * (len(same) - tail) and tail >= 2 + (len(first) == len(second))


def pair_names(rows: Sequence[str], columns: Sequence[str]) -> Indices:
    """Return the column of each row, or -1. The closest spelling is tried first."""
    partner = np.full(len(rows), -1)
    spellings: tuple[Callable[[str], str], ...] = (str, folded, loose)
    for spelling in spellings:
        taken = set(partner.tolist())
        free: dict[str, int] = {}
        for j, name in enumerate(columns):
            if name and j not in taken:
                free.setdefault(spelling(name), j)
        for i in np.flatnonzero(partner < 0).tolist():
            partner[i] = free.pop(spelling(rows[i]), -1)
    return partner


def labels_of(side: Side, naming: Naming, kept: Indices) -> list[str]:
    """Return the fullest description that the other headings give of each line."""
    options = [n.names for n in _single_levels(side) if n.names != naming.names]
    used = [side.heads[level] for level in naming.levels]

    def distinct(names: list[str]) -> int:
        return len({names[k] for k in kept if names[k] != naming.names[k]} - {""})

    wordy = [
        names
        for names in options
        if names not in used
        and distinct(names) * 2 > len(kept)
        and any(c.isalpha() for k in kept[:20] for c in names[k])
    ]
    best = max(wordy, key=lambda names: (distinct(names), sum(map(len, names))), default=None)
    return best or [""] * len(side.lines)


def _once(names: Sequence[str]) -> set[str]:
    return {name for name, count in Counter(names).items() if name and count == 1}


def _most_telling(namings: list[Naming]) -> Naming:
    """Return the reading that tells most lines apart. Numbers alone must do that much better."""
    most = max(len(n.single[0]) for n in namings)
    plain = [
        n
        for n in namings
        if not (n.effort or n.serial or n.repeats) and len(n.single[0]) >= 0.8 * most
    ]
    return max(plain or namings, key=lambda n: (len(n.single[0]), -n.effort, n.rank != 1, n.rank))


def nearest_heading(side: Side, line: int) -> str:
    """Return the heading that is nearest to a line's figures. Words come before a number."""
    heads = [one_line(heads[line]) for heads in reversed(side.heads) if heads[line]]
    return next((head for head in heads if not is_count(head)), heads[0] if heads else "")


def _completed(naming: Naming, side: Side) -> Naming:
    """Give a line with no code any other heading that it has, such as `Total`."""
    names = [name or nearest_heading(side, k) for k, name in enumerate(naming.names)]
    return Naming(names, naming.levels, naming.effort)


def _namings(side: Side) -> Iterator[Naming]:
    yield from _single_levels(side)
    count = len(side.levels)
    for first, last in combinations(range(count), 2):
        levels = tuple(range(first, last + 1))
        stacks = list(zip(*side.heads[first : last + 1], strict=True))
        lowest = [next(filter(None, reversed(stack)), "") for stack in stacks]
        yield Naming([one_line(name) for name in lowest], levels, 1)
        yield Naming(_nested(stacks), levels, len(levels))
        yield Naming([_wrapped(stack) for stack in stacks], levels, len(levels) + 1)
    for level, heads in enumerate(side.heads):
        # A group's name may stand on a line of its own, above its members.
        stacks = [
            ("", h) if filled else (h, "") for h, filled in zip(heads, side.filled, strict=True)
        ]
        if any(group for group, _ in stacks):
            yield Naming(_nested(stacks), (level,), 4)


def _single_levels(side: Side) -> Iterator[Naming]:
    for level, heads in enumerate(side.heads):
        names = [one_line(head) for head in heads]
        yield Naming(names, (level,))
        parts = [code_and_label(name) for name in names]
        if sum(map(bool, parts)) * 2 > sum(map(bool, names)):
            for half in (0, 1):
                split = [p[half] if p else name for p, name in zip(parts, names, strict=True)]
                yield Naming(split, (level,), 1)


def one_line(text: str) -> str:
    """Return a heading without the line breaks that wrap it."""
    if text.isprintable():
        return text
    return " ".join(re.sub(r"(?<=[a-z])-\s*\n\s*(?=[a-z])|\u00ad", "", text).split())


def _nested(stacks: Sequence[tuple[str, ...]]) -> list[str]:
    """Join levels as `AG.GVT`. A merged heading stands once, and holds until the next."""
    names: list[str] = []
    above: tuple[str, ...] = ("",) * len(stacks[0])
    for stack in stacks:
        first = next((level for level, text in enumerate(stack) if text), None)
        if first is not None:
            above = (*above[:first], *stack[first:])
        names.append("" if first is None else one_line(".".join(filter(None, above))))
    return names


def _wrapped(stack: tuple[str, ...]) -> str:
    """Join a heading that runs over several lines: `Enter-` and `prises`."""
    return one_line("\n".join(dict.fromkeys(filter(None, stack))))
