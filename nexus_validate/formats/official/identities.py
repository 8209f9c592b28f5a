"""The two identities of supply and use, which say what the other columns and rows are."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from nexus_validate.formats.official.other_lines import (
    HOLDS,
    Body,
    Line,
    balance,
    counted,
    mark_closing,
    mark_sums,
    uncounted_role,
)
from nexus_validate.formats.official.pieces import TABLES, Piece, Table
from nexus_validate.formats.official.roles import (
    ADJUSTMENTS,
    FINAL_USES,
    SUPPLY,
    VALUE_ADDED,
)
from nexus_validate.model.sums import Floats
from nexus_validate.standards.lines.pairing import label_key

# What a column's heading means in each table, where that is not the role of the same name.
_COLUMNS: dict[Table, dict[str, str]] = {
    "supply": {"purchases-abroad": "imports", "rest-of-world": "imports", "maybe-output": "output"},
    "use": {
        "purchases-abroad": "households",
        "purchases-by-non-residents": "exports",
        "cif-fob": "exports",
        "rest-of-world": "exports",
        "output": "total",
    },
}
_KNOWN = {"supply": {*SUPPLY}, "use": {*FINAL_USES, "consumption", "imports"}}
ROW_WORDS = {
    **{role: role for role in (*VALUE_ADDED, "product-tax", "imports")},
    **dict.fromkeys(("production-subsidy", "tax", "subsidy"), "production-tax"),
}


def _summed(figures: Floats, numbers: np.typing.NDArray[np.int64], count: int) -> Floats:
    """Add up the rows of some figures by their product or their industry."""
    found = np.zeros((count, figures.shape[1]))
    np.add.at(found, numbers[numbers >= 0], figures[numbers >= 0])
    return found


def _body(parts: Sequence[tuple[Floats, Floats]], count: int) -> Body:
    values, bounds = (np.hstack([np.zeros((count, 0)), *(p[k] for p in parts)]) for k in (0, 1))
    return Body(values.sum(axis=1), bounds.sum(axis=1), (bounds**2).sum(axis=1) / 3)


class Columns:
    """A product's supply equals its use."""

    def __init__(self, pieces: Sequence[Piece], count: int) -> None:
        self.lines: list[Line] = []
        self.filled: set[Line] = set()
        parts: dict[Table, list[tuple[Floats, Floats]]] = {"supply": [], "use": []}
        for piece in pieces:
            values, bounds = (
                _summed(each, piece.rows.numbers, count) for each in (piece.values, piece.bounds)
            )
            inside = piece.columns.numbers >= 0
            parts[piece.table].append((values[:, inside], bounds[:, inside]))
            adjusted = np.count_nonzero(piece.values[piece.rows.having(*ADJUSTMENTS)], axis=0)
            for k in piece.columns.having(""):
                heading = piece.panel.columns[k]
                word = heading.wider_meaning("column")
                word = _COLUMNS[piece.table].get(word or "", word)
                line = Line(
                    heading=heading,
                    table=piece.table,
                    word=word if word in (*_KNOWN[piece.table], "total", "memo") else None,
                    values=values[:, k],
                    bounds=bounds[:, k],
                    spots=[(piece.columns, k)],
                )
                self.lines.append(line)
                if adjusted[k]:
                    self.filled.add(line)
        self.bodies = {table: _body(parts[table], count) for table in TABLES}
        self.has_make = bool(self.bodies["supply"].values.any())

    def settle(self) -> float:
        """Give each column a role. Return the share of the products that balance."""
        for table in TABLES:
            mark_sums([x for x in self.lines if x.table == table], self.bodies[table], "column")
        free = [line for line in self.lines if not line.role and line.word != "total"]
        free = [line for line in free if not (line.word == "output" and self.has_make)]
        self._expect(free)
        share = balance([x for x in free if x.values.any()], *self.bodies.values())
        share = self._recount(free, share)
        kinds = {line.word for line in free if line.sign and line.values.any()}
        for line in self.lines:
            if not line.values.any() and line not in self.filled:
                # An empty line keeps its role for another year, unless it may be a total.
                line.sign *= line.word not in kinds and not line.heading.says_total
            if line.sign:
                line.role = self._role(line, kinds)
            elif not line.role:
                line.role = uncounted_role(line, kinds, holds=share >= HOLDS)
        for table in TABLES:
            own = [line for line in self.lines if line.table == table]
            mark_closing(own, counted(own, table, self.bodies[table]), f"total-{table}")
        self._close()
        return share

    def _recount(self, free: list[Line], share: float) -> float:
        """Count a line that equals others by chance, as fixed shares of one total may."""
        for line in self.lines:
            named = line.word in (*SUPPLY, *FINAL_USES) and not line.heading.says_total
            if share == 1 or line.role != "total" or not named or line.word == "output":
                continue
            signs = [one.sign for one in free]
            line.expect()
            better = balance([x for x in (*free, line) if x.values.any()], *self.bodies.values())
            if better > max(share, HOLDS) and line.sign:
                line.role, share = "", better
                free.append(line)
            else:
                for one, sign in zip((*free, line), (*signs, 0), strict=True):
                    one.sign = sign
        return share

    def _expect(self, free: Sequence[Line]) -> None:
        words = {(line.table, line.word) for line in free}
        for line in free:
            if line.word == "consumption" and ("use", "households") in words:
                continue
            if line.table == "use" and line.word == "imports":
                line.sign = int(("supply", "imports") not in words and line.values.sum() < 0)
            elif line.word not in (None, "memo"):
                line.expect()

    def _role(self, line: Line, kinds: set[str | None]) -> str:
        if line.word == "consumption":
            return "open" if "households" in kinds else "households"
        if line.word not in (None, "memo"):
            return str(line.word)
        # What some products pay as a margin, others supply.
        cancels = abs(line.values.sum()) <= line.bounds.sum() + 1e-4 * np.abs(line.values).sum()
        return "margin" if line.table == "supply" and cancels else "open"

    def _close(self) -> None:
        for line in self.lines:
            if line.role == "empty" and line in self.filled:
                line.role = "total" if line.word == "total" else "open"
            line.record()
            if line.table == "use" and line.role == "imports":
                axis, k = line.spots[0]
                axis.signs[k] = -1 if line.sign > 0 else 1

    def counts(self, role: str) -> bool:
        """Whether a column has a role."""
        return any(line.role == role for line in self.lines)

    def ratio(self) -> float | None:
        """Return the ratio of supply to use, if most products have the same."""
        supply, use = (counted(self.lines, table, self.bodies[table]) for table in TABLES)
        ratios = supply[(supply > 0) & (use > 0)] / use[(supply > 0) & (use > 0)]
        usual = float(np.median(ratios)) if ratios.size else 0.0
        return usual if usual and np.mean(np.abs(ratios / usual - 1) < 0.01) >= HOLDS else None


class Rows:
    """An industry's output equals its inputs and its value added."""

    def __init__(self, pieces: Sequence[Piece], count: int, columns: Columns) -> None:
        self.columns = columns
        self.lines: list[Line] = []
        # Rows with figures in the columns of imports or of final uses.
        self.wide: set[Line] = set()
        self.inner: set[Line] = set()
        self._known: dict[tuple[Table, str, int], Line] = {}
        parts: dict[Table, list[tuple[Floats, Floats]]] = {"supply": [], "use": []}
        for piece in pieces:
            numbers = piece.columns.numbers
            values, bounds = (_summed(a.T, numbers, count) for a in (piece.values, piece.bounds))
            inside = piece.rows.numbers >= 0
            inside[piece.rows.having(*ADJUSTMENTS)] = True
            parts[piece.table].append((values[:, inside], bounds[:, inside]))
            self._add(piece, values, bounds)
        self.bodies = {table: _body(parts[table], count) for table in TABLES}

    def _add(self, piece: Piece, values: Floats, bounds: Floats) -> None:
        beside = piece.columns.having(*SUPPLY, *FINAL_USES, "open")
        wide = np.count_nonzero(piece.values[:, beside], axis=1)
        products, seen = piece.rows.having("product") or [0], Counter[str]()
        for k in piece.rows.having(""):
            heading = piece.panel.rows[k]
            name = label_key(heading.label or heading.code)
            seen[name] += 1
            line = self._known.get((piece.table, name, seen[name]))
            # A row goes on in another piece if that has other industries.
            if line is None or (line.values * values[:, k]).any():
                word = heading.meaning("row")
                line = Line(
                    heading=heading,
                    table=piece.table,
                    word="output" if word == "maybe-output" else word,
                    values=np.zeros(len(values)),
                    bounds=np.zeros(len(values)),
                )
                self._known[piece.table, name, seen[name]] = line
                self.lines.append(line)
            line.values, line.bounds = line.values + values[:, k], line.bounds + bounds[:, k]
            line.spots.append((piece.rows, k))
            if wide[k]:
                self.wide.add(line)
            if products[0] < k < products[-1]:
                self.inner.add(line)

    def settle(self) -> float | None:
        """Give each row a role. Return the share of the industries that balance, if it is known."""
        for table in TABLES:
            mark_sums([x for x in self.lines if x.table == table], self.bodies[table], "row")
        output = self._output()
        free = [x for x in self.lines if not x.role and x.values.any()]
        free = [x for x in free if x.word not in ("total", "output", "value-added")]
        free = [x for x in free if x.table == "use" or x.word is None]
        share = self._balance(free, output)
        kinds = {line.word for line in self.lines if line.sign}
        for line in self.lines:
            if line.sign:
                line.role = self._role(line)
            elif line in self.wide and not line.values.any():
                line.role = self._beside(line)
            elif not line.role:
                holds = line.table == "supply" if share is None else share >= HOLDS
                line.role = uncounted_role(line, kinds, holds=holds)
        total = counted(self.lines, "use", self.bodies["use"]) if output is None else output.values
        for table in TABLES:
            mark_closing([x for x in self.lines if x.table == table], total, "total-output")
        for line in self.lines:
            line.record()
        return share

    def _output(self) -> Body | None:
        if self.columns.has_make:
            return self.bodies["supply"]
        printed = (x for x in self.lines if x.word == "output" and x.values.any())
        line = next(printed, None)
        return Body(line.values, line.bounds, line.bounds**2 / 3) if line else None

    def _balance(self, free: list[Line], output: Body | None) -> float | None:
        """Count the parts of value added, or else value added as a whole."""
        for line in free:
            left_out = line.word in ("product-tax", "imports")
            if line.word in ROW_WORDS and not (left_out and self.columns.counts(str(line.word))):
                line.expect()
        wholes = [x for x in self.lines if x.word == "value-added" and x.values.any()]
        if output is None:
            if wholes and not any(line.word == "surplus" for line in free):
                self._count_whole(free, wholes[0])
            return None
        if not wholes and not any(line.table == "use" for line in free):
            return None
        share, signs = balance(free, output, self.bodies["use"]), [x.sign for x in free]
        for whole in wholes if share < HOLDS else ():
            rest = self._count_whole(free, whole)
            if (better := balance([whole, *rest], output, self.bodies["use"])) >= HOLDS:
                return better
            whole.sign = 0
            for line, sign in zip(free, signs, strict=True):
                line.sign = sign
        if wholes and not any(line.sign for line in free):
            wholes[0].sign = 1
        return share

    def _count_whole(self, free: Sequence[Line], whole: Line) -> list[Line]:
        rest = [line for line in free if line.word in ("product-tax", "imports")]
        for line in free:
            line.sign *= line in rest
        whole.sign = 1
        return rest

    def _role(self, line: Line) -> str:
        if line.word is None and (line.heading.code or line in self.inner):
            return "product" if line.sign > 0 else "open"
        # Only industries pay taxes on production.
        if line.word in ("tax", "subsidy") and line in self.wide:
            return "production-tax" if self.columns.counts("product-tax") else "product-tax"
        return ROW_WORDS.get(line.word or "", "open")

    def _beside(self, line: Line) -> str:
        """Return the role of a row whose figures are all outside the industries."""
        if line.word in ("product-tax", "imports") and line.table == "use":
            return "memo" if self.columns.counts(str(line.word)) else str(line.word)
        if line.word is None and any(line.heading.name):
            return "open"
        return "total" if line.word in ("total", "output") else "memo"
