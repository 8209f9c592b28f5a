"""Which lines of an input-output table count, and with what sign.

Sums are found first. Then each sector's inputs must add up to its output, and so must its sales.
Headings only say where the search starts.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import product

import numpy as np

from nexus_validate.model.accounts import kinds_under
from nexus_validate.model.sums import CLOSE, agreement, agrees
from nexus_validate.standards.io.sums import LIKELY, Floats, Mask, Side
from nexus_validate.standards.lines.signs import Integers, choose_signs
from nexus_validate.standards.lines.sums import Parts, allowed_gap, find_sums

_CERTAIN = 0.9
_FEW = 5
_PLAIN = ("primary-input", "final-demand")
_MOST_FREE, _MOST_PARTS = 100, 12
_EARNINGS = ("input-wages", "input-surplus", "input-production-tax", "tax", "primary-input")
_SUPPLIES = ("input-imports", "input-product-tax", "tax")


@dataclass(eq=False)
class Lines:
    """One side while its roles are found. `words` holds the kind that each heading suggests.

    `signs` is 1 for a line that counts, -1 for one that is subtracted, and 0 for the rest. `sums`
    has the parts of each line that adds up others.
    """

    side: Side
    words: np.ndarray
    worded: Mask
    sums: dict[int, Parts] = field(init=False)
    signs: Integers = field(init=False)

    def __post_init__(self) -> None:
        self.values = self.side.values[:, self.side.sectors]
        self.bounds = self.side.bounds[:, self.side.sectors]
        self.block = int(np.argmax(self.side.accounts < 0))
        self.closing = closing_line(self.words)
        named = np.isin(self.words, ["sector", "other"]) | (self.words == "import-block")
        # The sum of the sectors alone is a copy of one line, which proves nothing elsewhere.
        following = self.block + 1
        if following < len(self.words) - 1 and self.words[following] in _PLAIN:
            self.worded[following] |= agreement(*self.values[[following, self.block]])[1] > _CERTAIN
        self.sums = self._find_sums(named)
        if chance := [
            k
            for k, parts in self.sums.items()
            if list(parts) == [self.block] and not self.worded[k]
        ]:
            named[chance] = True
            self.sums = self._find_sums(named)
        self.signs = (~np.isin(self.words, ["subtotal", "total", "other"])).astype(np.int64)
        self.signs[list(self.sums)] = 0
        if {"input-wages", "input-surplus"} <= set(self.words):
            self.signs[self.words == "value-added"] = 0
        if self.signs.sum() == 1:
            # Each region may have one column `Final demand`, which adds up nothing.
            lone = (self.words == "subtotal") & ~np.isin(np.arange(len(named)), list(self.sums))
            self.signs[lone] = lone.sum() > 1
        if self.closing is not None:
            self._close_at(self.closing)
        # A line that no sector touches is a sum only of other such lines.
        for line in np.flatnonzero(self.worded & ~self.values.any(axis=1)).tolist():
            if self.side.gross[line].any() and self._adds_up_beyond(line):
                self.signs[line], self.sums[line] = 0, {}

    def _find_sums(self, leaves: Mask) -> dict[int, Parts]:
        count = self.values.shape[1]
        # Among a few sectors, some signed sum of the other lines always fits.
        scattered = bool(count > 2 * (~leaves).sum())
        return find_sums(
            self.values,
            self.bounds,
            worded=self.worded,
            fixed=leaves,
            copies=count > _FEW,
            scattered=scattered,
        )

    def _close_at(self, line: int) -> None:
        after = np.arange(len(self.words)) > line
        self.signs[after & np.isin(self.words, [*_PLAIN, *_SUPPLIES])] = 0

    def close_with(self, output: Floats) -> None:
        """End the side at the line that prints output, if the lines before it are not all sums."""
        for line in np.flatnonzero(np.isin(self.words, ["total", "subtotal", *_PLAIN])).tolist():
            fits = agreement(self.values[line], output)[1] > _CERTAIN
            if (
                fits
                and np.count_nonzero(self.signs[:line]) > 1
                and self.block in self.sums.get(line, ())
            ):
                self._close_at(line)
                later = self.words[line + 1 :]
                later[later == "total"] = "other"
                return

    def open_value_added(self) -> None:
        """Count the parts of value added in its place, where some of the lines add up to it.

        Others may overlap them, as wages do compensation, and so hide the sum.
        """
        idle = (self.signs == 0) & self.values.any(axis=1)
        parts = np.flatnonzero(idle & np.isin(self.words, _EARNINGS))
        wholes = np.flatnonzero((self.signs > 0) & (self.words == "value-added")).tolist()
        for line in wholes if 1 < parts.size <= _MOST_PARTS else ():
            every = [line, *parts]
            allowed = allowed_gap(self.values[every], self.bounds[every])
            choices = np.array(list(product((0, 1), repeat=parts.size)))
            choices = choices[choices.sum(axis=1) > 1]
            shares = agrees(self.values[line], choices @ self.values[parts], allowed).mean(axis=1)
            best = np.lexsort((choices.sum(axis=1), -shares))[0]
            if shares[best] > _CERTAIN:
                chosen = parts[choices[best] > 0].tolist()
                self.sums = {k: own for k, own in self.sums.items() if k not in chosen}
                self.sums[line] = dict.fromkeys(chosen, 1)
                self.signs[line], self.signs[chosen] = 0, 1
                return

    def _adds_up_beyond(self, line: int) -> bool:
        run = self.side.best_run(line, (self.signs != 0) & (self.words != "sector"))[0]
        at = self.side.printed[line]
        return (
            agreement(self.side.values[line, at], self.side.values[run][:, at].sum(axis=0))[1]
            > LIKELY
        )

    def total(self) -> tuple[Floats, Floats]:
        """Return the sum of the lines that count, and its rounding."""
        return self.signs @ self.values, np.abs(self.signs) @ self.bounds

    def free(self) -> Mask:
        """Return the lines whose sign the identities may change."""
        free = (self.words != "sector") & (self.words != "total") & self.values.any(axis=1)
        free[[line for line, parts in self.sums.items() if self.block in parts]] = False
        return np.asarray(free & ((self.words != "import-block") | (free.sum() <= _MOST_FREE)))

    def outputs(self, other: Lines) -> list[int]:
        """Return the lines that may print each sector's output, the likeliest first."""
        among = self.values[self.block]
        larger = [
            k
            for k in np.flatnonzero(np.isin(self.words, ["total", "subtotal", *_PLAIN])).tolist()
            if agreement(self.values[k], among)[1] < LIKELY < (self.values[k] >= among).mean()
        ]
        twins = [
            k
            for k in larger
            if any(agreement(self.values[k], line)[1] > LIKELY for line in other.values)
        ]
        wholes = [k for k in larger[::-1] if self.block in self.sums.get(k, ())]
        last = [k for k in wholes[:1] if not self.signs[k:].any()]
        return list(dict.fromkeys([*[k for k in larger if k == self.closing], *twins, *last]))


def closing_line(kinds: np.ndarray) -> int | None:
    """Return the first total that stands after value added, or after final demand."""
    totals = np.flatnonzero(kinds == "total")
    for inner in (
        kinds_under("value-added") + kinds_under("final-demand"),
        ("value-added", "final-consumption"),
    ):
        inside = np.flatnonzero(np.isin(kinds, inner))
        if (
            after := totals[totals > np.append(inside, np.flatnonzero(kinds == "sector")).max()]
        ).size:
            return int(after[0])
        if not np.isin(kinds, ("value-added", "final-consumption")).any():
            break
    return None


def settle(rows: Lines, columns: Lines) -> None:
    """Give the lines the signs under which the identities hold, if any do."""
    for line in rows.outputs(columns):
        if _solve([rows], rows.values[line], rows.bounds[line], (rows, line)):
            break
    else:
        for line in columns.outputs(rows):
            target = columns.values[line], columns.bounds[line]
            if _solve([columns], *target, (columns, line)):
                if rows.signs.sum() > 1:
                    _solve([rows], *target)
                return
        # Without value added the sides cannot agree, and any signs that fit would do so by chance.
        earns = not np.isin(rows.words[rows.free()], [*_SUPPLIES, "import-block", "other"]).all()
        if earns and rows.signs.sum() > 1 and columns.signs.sum() > 1:
            _solve([rows, columns], np.zeros(rows.values.shape[1]), np.zeros(rows.values.shape[1]))
        return
    # Imports under output may add to the supply that the columns use up.
    below = (np.arange(len(rows.signs)) > line) & np.isin(rows.words, _SUPPLIES) & (rows.signs == 0)
    below[list(rows.sums)] = False
    output = rows.signs.copy()
    for signs in (output, output + below)[: 1 + below.any()]:
        rows.signs = signs
        columns.close_with(rows.total()[0])
        if _solve([columns], *rows.total()):
            return


def _solve(
    sides: list[Lines], target: Floats, slack: Floats, printed: tuple[Lines, int] | None = None
) -> bool:
    """Make one side add up to a target, or two sides to each other. Say whether they do."""
    values = np.vstack([lines.values * way for lines, way in zip(sides, (1, -1), strict=False)])
    bounds = np.vstack([lines.bounds for lines in sides])
    expected = np.concatenate([lines.signs for lines in sides])
    free = np.concatenate([lines.free() for lines in sides])
    if printed:
        expected[printed[1]], free[printed[1]] = 0, False
    used = expected != 0
    rounding = allowed_gap(np.vstack([values[used], target]), np.vstack([bounds[used], slack]))
    rest = target - expected[~free] @ values[~free]
    # Some offices never reconciled their table. Its gaps are for `check` to report.
    for allowed in (rounding, rounding + CLOSE / 2 * np.abs(values[used]).sum(axis=0)):
        before = agrees(target, expected @ values, allowed)[values.any(axis=0)].mean()
        found = choose_signs(values[free], rest, allowed, expected[free])
        changed = found.signs != expected[free]
        if before >= LIKELY and changed.any():
            # A wrong figure must not be mended by leaving its line out.
            support = np.count_nonzero(values[free][changed], axis=1).min()
            if support < 2 + (changed.sum() > 1) or found.share < _CERTAIN:
                break
        if found.share > LIKELY:
            expected[free] = found.signs
            break
    else:
        if before < LIKELY:
            return False
    for lines in sides:
        lines.signs, expected = np.split(expected, [len(lines.signs)])
    if printed:
        printed[0].words[printed[1]] = "total"
    return True
