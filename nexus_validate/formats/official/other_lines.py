"""The lines beside the products and the industries: which are sums, and which count."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from nexus_validate.formats.official.headings import Heading
from nexus_validate.formats.official.pieces import Axis, Table
from nexus_validate.model.precision import allowance
from nexus_validate.model.sums import Floats, agreement
from nexus_validate.standards.lines.signs import choose_signs
from nexus_validate.standards.lines.sums import SLACK, find_sums

SUBSIDIES = ("product-subsidy", "production-subsidy", "subsidy")
# With less agreement than this, an identity says nothing of the lines.
HOLDS = 0.6
# A total of one of these is read whole, if its parts are of these kinds. Taxes and margins are
# read kind by kind.
_WHOLE = {
    **{word: {word} for word in ("imports", "exports", "households", "government", "npish")},
    "wages": {"wages"},
    "surplus": {"surplus", "depreciation"},
    "mixed-income": {"mixed-income", "depreciation"},
}
_SUMMARIES = ("total", "output", "value-added", "consumption", "memo", None)
_MOST_LINES = 150


@dataclass(kw_only=True, eq=False)
class Line:
    """A line with a figure for each product, or for each industry. `spots` are its printings.

    `word` is what its heading suggests. `sign` is how it counts, and 0 if it does not.
    """

    heading: Heading
    table: Table
    word: str | None
    values: Floats
    bounds: Floats
    spots: list[tuple[Axis, int]] = field(default_factory=list)
    role: str = ""
    sign: int = 0

    def expect(self) -> None:
        """Count it as its heading suggests. Subsidies are negative, however they are printed."""
        self.sign = -1 if self.word in SUBSIDIES and self.values.sum() > 0 else 1

    def record(self) -> None:
        """Write its role and its sign in its pieces."""
        for axis, k in self.spots:
            axis.roles[k], axis.signs[k] = self.role, -1 if self.sign < 0 else 1


@dataclass(frozen=True, eq=False)
class Body:
    """The sum of a matrix along one axis, with the summed bounds and variances of its cells."""

    values: Floats
    bound: Floats
    variance: Floats

    @property
    def allowed(self) -> Floats:
        """How far rounding may have moved each sum."""
        return allowance(self.bound, self.variance, np.abs(self.values))


def mark_sums(lines: Sequence[Line], body: Body, place: str) -> None:
    """Mark the totals among the lines of one table, and let a total's heading name its parts."""
    if not lines:
        return
    sums = find_sums(
        np.array([body.values, *(line.values for line in lines)]),
        np.array([body.allowed, *(line.bounds for line in lines)]),
        worded=np.array([False, *(_worded(line) for line in lines)]),
        fixed=np.arange(len(lines) + 1) == 0,
    )
    # A line is no sum of its own `of which`, even where that is the whole for most products.
    aside = {k for k, line in enumerate(lines, 1) if line.word == "memo"}
    sums = {k: p for k, p in sums.items() if aside.isdisjoint(p) or lines[k - 1].word in _SUMMARIES}
    plain = {
        lines[k - 1]: [lines[part - 1] for part in parts]
        for k, parts in sorted(sums.items(), key=lambda item: len(item[1]))
        if 0 not in parts
    }
    for total, parts in plain.items():
        word = total.word if total.heading.meaning(place) not in _SUMMARIES else None
        for part in parts if word else ():
            unnamed = part.word in (None, "consumption", "total", "tax", "subsidy", "memo")
            unnamed |= word == "investment" and part.heading.names_a_sector and len(parts) > 1
            if unnamed or (word == "npish" and part.word == "government"):
                part.word = word
    for k in sums:
        lines[k - 1].role = "total"
    for total, parts in reversed(plain.items()):
        kinds = _WHOLE.get(total.word or "", ())
        whole = np.sum([part.values for part in parts], axis=0)
        adds = abs(whole.sum() - total.values.sum()) <= 0.01 * np.abs(whole).sum()
        if adds and all(part.word in kinds and not part.role for part in parts):
            total.role = ""
            for part in parts:
                part.role = "part"


def _worded(line: Line) -> bool:
    return line.heading.name_says_total or line.word in ("total", "output", "value-added")


def balance(lines: Sequence[Line], supply: Body, use: Body) -> float:
    """Choose the signs that make supply equal use. Return the share in which it then does.

    The lines come with the signs that their headings suggest, and keep them if no others help.
    """
    lines = sorted(lines, key=lambda line: not line.sign)[:_MOST_LINES]
    shape = len(lines), len(supply.values)
    values = np.reshape([x.values * (1 if x.table == "supply" else -1) for x in lines], shape)
    expected = np.array([line.sign for line in lines], dtype=np.int64)
    bounds = np.reshape([line.bounds for line in lines], shape)
    gross = np.abs(supply.values) + np.abs(use.values) + np.abs(values[expected != 0]).sum(axis=0)
    bound = supply.bound + use.bound + bounds.sum(axis=0)
    variance = supply.variance + use.variance + (bounds**2).sum(axis=0) / 3
    allowed = allowance(bound, variance, gross) + SLACK * gross
    target = use.values - supply.values
    chosen = choose_signs(values, target, allowed, expected)
    if chosen.share < HOLDS:
        return chosen.share
    for line, sign in zip(lines, chosen.signs.tolist(), strict=True):
        line.sign = sign
    return chosen.share


def counted(lines: Sequence[Line], table: Table, body: Body) -> Floats:
    """Return the total of one table's side of an identity."""
    own = (line.sign * line.values for line in lines if line.table == table)
    return np.asarray(sum(own, body.values))


def uncounted_role(line: Line, kinds: Collection[str | None], *, holds: bool) -> str:
    """Return the role of a line that is no sum and does not count. `kinds` are those that do."""
    if not line.values.any():
        return "empty"
    if line.word in ("total", "output", "value-added"):
        return "total"
    if line.word is not None and line.word in kinds:
        return "part"
    return "memo" if holds or line.word is not None else "open"


def mark_closing(lines: Sequence[Line], total: Floats, role: str) -> None:
    """Give a role to the printed total that is nearest to the sum of what counts."""
    totals = [line for line in lines if line.role == "total"]
    best = min(reversed(totals), key=lambda line: np.abs(line.values - total).sum(), default=None)
    if best is not None and agreement(best.values, total, 0.002)[1] >= 0.8:
        best.role = role
