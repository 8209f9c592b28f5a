"""Blocks of figures on a sheet, found by the account codes that stand beside or above them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import pandas as pd

from nexus_validate.aggregates.people import scale_of
from nexus_validate.formats.grids.grid import Grid
from nexus_validate.model.addresses import address
from nexus_validate.model.errors import InputError
from nexus_validate.model.scales import SCALE_NAMES
from nexus_validate.model.totals import is_total
from nexus_validate.standards.lines.words import meaning

# How many lines above a block its caption may stand, and how many columns to the left its codes.
_ABOVE, _BESIDE = 6, 4
# A longer text is an instruction or a remark, which may mention anything.
_LONGEST_CAPTION = 60
# A number that was typed as text counts only where no mark in it can be read in two ways.
_TYPED_NUMBER = re.compile(r"[0-9]+(\s[0-9]{3})*(\.([0-9]{1,2}|[0-9]{4,}))?")


@dataclass(frozen=True, eq=False)
class Block:
    """Figures by the text beside and above them, with NaN for a blank, and what they count.

    `evidence` for the `meaning` is 2 for a column's own heading, 1 for a caption, and 0 for the
    name of the sheet alone.
    """

    figures: pd.DataFrame
    meaning: str | None
    unit: str
    place: str
    evidence: int


class Page:
    """A sheet's cells by line and place."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        spots = list(zip(grid.lines.tolist(), grid.places.tolist(), strict=True))
        self.texts = {at: text for at, text in zip(spots, grid.texts, strict=True) if text}
        self.numbers = {at: n for at, n in zip(spots, grid.stored.tolist(), strict=True) if n == n}
        for at in [at for at, text in self.texts.items() if _TYPED_NUMBER.fullmatch(text)]:
            self.numbers[at] = float("".join(self.texts.pop(at).split()))

    def lists(self, codes: Iterable[str]) -> Iterator[tuple[int, dict[int, str]]]:
        """Yield each list of some of the codes down a column: its place, and the code by line."""
        known = _by_folded(codes)
        columns: dict[int, list[dict[int, str]]] = {}
        for (line, place), text in self.texts.items():
            if code := known.get(_bare(text)):
                runs = columns.setdefault(place, [{}])
                if code in runs[-1].values() or line > max(runs[-1], default=line) + 3:
                    runs.append({})
                runs[-1][line] = code
        found = [(place, run) for place, runs in columns.items() for run in runs]
        yield from sorted(found, key=lambda one: (one[0], min(one[1])))

    def columns_beside(self, codes: Iterable[str], accounts: Iterable[str]) -> Iterator[Block]:
        """Yield each column of figures to the right of a list of the codes.

        A column under one of the `accounts` is about that account alone, and is passed over.
        """
        known = _by_folded(accounts)
        for key, run in self.lists(codes):
            top, first = min(run), True
            for place in range(key + 1, key + 2 * _BESIDE):
                counted = any((line, place) in self.numbers for line in run)
                if not counted and (not first or place > key + 2):
                    break
                if not counted:
                    continue
                # Only the first column can do without a heading of its own.
                places = range(key, place + 1) if first else range(place, place + 1)
                said = self._captions(top, places, place)
                sense = _sense([*said, self.grid.sheet or ""] if first else said[:1])
                above = [self.texts.get((line, place), "") for line in (top - 1, top - 2)]
                heading, first = above[0] or above[1], False
                if sense not in (None, "other") and not _code_in(heading, known):
                    figures, area = self._figures(run, {place: "value"}), self._area(run, [place])
                    unit = _unit(self._captions(top, range(key, place + 1), place))
                    evidence = bool(_sense(said)) + bool(_sense([heading]))
                    yield Block(figures, sense, unit, area, evidence)

    def tables_under(self, codes: Iterable[str], *sorts: Iterable[str]) -> Iterator[Block]:
        """Yield each table with some of the codes along its top, and keys down its side.

        The keys are of the first of the `sorts` that stands there.
        """
        known = [_by_folded(keys) for keys in sorts]
        for top, heads in self._headers(codes):
            sides = self._stub(top, min(heads))
            runs = ((key, self._keys_below(top, key, keys)) for keys in known for key in sides)
            key, run = next((found for found in runs if found[1]), (0, {}))
            said = self._captions(top + 1, range(key, max(heads) + 1), None, heads)
            sense = _sense([*said, self.grid.sheet or ""])
            if run and sense not in (None, "other"):
                figures, area = self._figures(run, heads), self._area(run, heads)
                yield Block(figures, sense, _unit(said), area, bool(_sense(said)))

    def pairs(self, codes: Iterable[str]) -> Iterator[pd.Series[str]]:
        """Yield each mapping from the codes to the words beside them. A code may appear twice."""
        known = _by_folded(codes)
        found: dict[tuple[int, int], list[tuple[str, str]]] = {}
        for (line, place), text in self.texts.items():
            for side in (-1, 1) if _bare(text) in known else ():
                if group := self.texts.get((line, place + side)):
                    found.setdefault((place, side), []).append((known[_bare(text)], group))
        for pairs in found.values():
            yield pd.Series([group for _, group in pairs], [code for code, _ in pairs], dtype="str")

    def _headers(self, codes: Iterable[str]) -> Iterator[tuple[int, dict[int, str]]]:
        """Yield each line of headings that name the codes, as `flab-p` or `Sum of flab-p` do."""
        known = _by_folded(codes)
        runs: list[tuple[int, dict[int, str]]] = []
        for (line, place), text in self.texts.items():
            code = _code_in(text, known)
            if code is None:
                continue
            top, heads = runs[-1] if runs else (0, {})
            between = range(max(heads, default=place), place)
            joined = top == line and all((line, at) in self.texts for at in between)
            if not joined or code in heads.values():
                runs.append((line, {}))
            runs[-1][1][place] = code
        yield from runs

    def _stub(self, top: int, first: int) -> list[int]:
        """Return the columns of text to the left of a table, up to the gap that ends them."""
        places: list[int] = []
        for place in range(first - 1, max(first - 2 * _BESIDE, 0), -1):
            if (top + 1, place) in self.texts or (top + 2, place) in self.texts:
                places.append(place)
            elif places:
                break
        return places

    def _keys_below(self, top: int, place: int, known: dict[str, str]) -> dict[int, str]:
        """Return the texts down a column, if some are known keys or totals."""
        line, run = top + 1 + ((top + 1, place) not in self.texts), {}
        while text := self.texts.get((line, place)):
            run[line] = known.get(_bare(text), text)
            line += 1
        only_total = len(run) == 1 and is_total(next(iter(run.values())))
        return run if only_total or any(_bare(text) in known for text in run.values()) else {}

    def _captions(
        self, top: int, places: range, own: int | None, skipped: Iterable[int] = ()
    ) -> list[str]:
        """Return the short texts above a block: its `own` column's heading, then the nearest."""
        heads = {(top - 1, place) for place in skipped}
        spots = [(line, at) for line in range(top - 1, top - _ABOVE - 1, -1) for at in places]
        spots.sort(key=lambda spot: spot != (top - 1, own))
        texts = (self.texts.get(spot, "") for spot in spots if spot not in heads)
        return [text for text in texts if 0 < len(text) <= _LONGEST_CAPTION]

    def _figures(self, run: dict[int, str], heads: dict[int, str]) -> pd.DataFrame:
        rows = []
        for line in run:
            for place in heads:
                text = self.texts.get((line, place), "")
                if text.strip("-–—.") or self.numbers.get((line, place), 0) < 0:
                    raise InputError(
                        f"{self.grid.file}, {self.grid.address(line, place)}: "
                        f"'{text or self.numbers[line, place]}' is not a number of 0 or more."
                    )
            rows.append([self.numbers.get((line, place)) for place in heads])
        return pd.DataFrame(rows, list(run.values()), list(heads.values()), dtype=float)

    def _area(self, lines: Iterable[int], places: Iterable[int]) -> str:
        corner = address(max(lines), max(places), None)
        return f"{self.grid.address(min(lines), min(places))}:{corner}"


def _by_folded(codes: Iterable[str]) -> dict[str, str]:
    """Return the codes by their bare form, but for those that would share one."""
    listed = list(codes)
    counts = Counter(map(_bare, listed))
    return {_bare(code): code for code in listed if counts[_bare(code)] == 1}


def _code_in(heading: str, known: dict[str, str]) -> str | None:
    return known.get(_bare(heading)) or known.get(_bare(heading.rpartition(" ")[2]))


def _bare(text: str) -> str:
    return re.sub(r"[\s_-]+", "", text.casefold())


def _sense(captions: Iterable[str]) -> str | None:
    senses = (meaning("people", "heading", text.replace("_", " ")) for text in captions)
    return next(filter(None, senses), None)


def _unit(captions: Iterable[str]) -> str:
    scale = next(filter(None, map(scale_of, captions)), None)
    return SCALE_NAMES[scale] if scale else ""
