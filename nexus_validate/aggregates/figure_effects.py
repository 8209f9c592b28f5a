"""Which source figures account for the change in a cell, between two builds of one recipe.

A change is passed down the cell's formula. A sum passes each term's change on. A product uses
d(ab) = mean(a) db + mean(b) da, which is exact and treats both years alike. So the effects add up
to the change, and their order does not matter.
"""

from __future__ import annotations

import ast
import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from nexus_validate.model.formulas import references
from nexus_validate.model.sam import SAM

_TEXTS = ["label", "source", "place"]
COLUMNS = ["row", "column", "figure", *_TEXTS, "old", "new", "effect"]
_OTHER = "Another formula, or a number typed in one"
_LATER = "Balancing and other later steps"


class _Moved(NamedTuple):
    old: float
    new: float
    effects: dict[str, float]


def figure_effects(old: SAM, new: SAM, cells: pd.DataFrame) -> pd.DataFrame:
    """Share out the change in some cells among the figures behind them, largest effect first.

    Args:
        old: The earlier table.
        new: The later table. Figures are matched by their ids.
        cells: The `row`, `column` and `change` of each cell to explain.

    Returns:
        The `row` and `column`; each figure's id, `label`, `source`, `place`, `old` and `new` value;
        and its `effect`. Lines with no `figure` hold the rest, so a cell's effects add up to its
        change. A cell with a formula in neither table has no lines.
    """
    lines: list[dict[str, Any]] = []
    if len(cells) and set(old.lineage.figures["id"]) & set(new.lineage.figures["id"]):
        years = _Years(old, new)
        for row, column, change in cells[["row", "column", "change"]].to_numpy():
            built = [_built(sam, row, column) for sam in (old, new)]
            if any(formulas for formulas, _ in built):
                lines += [{"row": row, "column": column, **one} for one in years.of(built, change)]
    kinds = dict.fromkeys(COLUMNS[:6], "str") | dict.fromkeys(COLUMNS[6:], "float")
    return pd.DataFrame(lines, columns=COLUMNS).fillna(dict.fromkeys(COLUMNS[:6], "")).astype(kinds)


def _built(sam: SAM, row: str, column: str) -> tuple[list[str], float]:
    """Return the formulas of the first step that make up a cell, and their sum."""
    rows, columns = {row}, {column}
    for step in reversed(sam.lineage.steps[1:]):
        if (pairs := step.mapping) is not None:
            rows, columns = (set(pairs["old"][pairs["new"].isin(s)]) for s in (rows, columns))
            if pairs["old"][pairs["old"].isin(rows | columns)].duplicated().any():
                return [], 0.0
    if not sam.lineage.steps or "formula" not in (first := sam.lineage.steps[0].changes):
        return [], 0.0
    parts = first[first["row"].isin(rows) & first["column"].isin(columns)]
    return [text for text in parts["formula"].dropna() if text], float(parts["after"].sum())


class _Years:
    """The figures of two tables. One that a table lacks counts as 0 there."""

    def __init__(self, old: SAM, new: SAM) -> None:
        self._tables = [s.lineage.figures.drop_duplicates("id").set_index("id") for s in (old, new)]
        self._values = [table["value"].fillna(0.0).to_dict() for table in self._tables]
        self._formulas = [table["formula"].to_dict() for table in self._tables]
        self._known: dict[str, _Moved] = {}

    def of(self, built: list[tuple[list[str], float]], change: float) -> Iterator[dict[str, Any]]:
        """Yield the lines for one cell."""
        (before, was), (after, now) = built
        dust = 1e-9 * max(abs(was), abs(now), abs(change))
        effects = {k: v for k, v in self._effects(before, after).items() if abs(v) > dust}
        lines = [self._described(name) | {"effect": effect} for name, effect in effects.items()]
        rest = {_OTHER: now - was - math.fsum(effects.values()), _LATER: change - (now - was)}
        lines += [{"label": k, "effect": v} for k, v in rest.items() if abs(v) > 100 * dust]
        yield from sorted(lines, key=lambda line: -abs(line["effect"]))

    def _described(self, name: str) -> dict[str, Any]:
        latest = next(table for table in reversed(self._tables) if name in table.index)
        old, new = (values.get(name, math.nan) for values in self._values)
        return {"figure": name, **{k: latest.at[name, k] for k in _TEXTS}, "old": old, "new": new}

    def _effects(self, before: list[str], after: list[str]) -> dict[str, float]:
        """Add up the effects in each term that either year's sum has."""
        numbers: dict[str, int] = {}
        effects: dict[str, float] = {}
        try:
            sums = [
                Counter(t for f in year for t in _terms(f, numbers)) for year in (before, after)
            ]
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            return effects
        names = list(numbers)
        for (sign, term), count in (sums[0] | sums[1]).items():
            try:
                moved = self._moved(ast.parse(term, mode="eval").body, names)
            except (ArithmeticError, ValueError, RecursionError):
                continue
            # A term that one year lacks must be 0 in that year, or the method has changed.
            ends = zip(sums, moved[:2], strict=True)
            if all(year[sign, term] == count or not value for year, value in ends):
                _add(effects, moved.effects, sign * count)
        return effects

    def _figure(self, name: str) -> _Moved:
        if name not in self._known:
            old, new = (values.get(name, 0.0) for values in self._values)
            # Until it is worked out, a figure that refers to itself explains nothing.
            self._known[name] = _Moved(old, new, {})
            before, after = ([f] if (f := year.get(name)) else [] for year in self._formulas)
            computed = any(references(formula) for formula in (*before, *after))
            own = {name: new - old} if new != old else {}
            self._known[name] = _Moved(old, new, self._effects(before, after) if computed else own)
        return self._known[name]

    def _moved(self, node: ast.expr, names: list[str]) -> _Moved:
        if isinstance(node, ast.Name):
            return self._figure(names[int(node.id[1:])])
        if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
            return _Moved(node.value, node.value, {})
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "sqrt" and len(node.args) == 1:
            return _power(self._moved(node.args[0], names), 0.5)
        if len(terms := list(_signed(node))) > 1 or terms[0][1] is not node:
            return _sum([(sign, self._moved(term, names)) for sign, term in terms])
        if not isinstance(node, ast.BinOp):
            raise ValueError("not arithmetic")
        left, right = self._moved(node.left, names), self._moved(node.right, names)
        if isinstance(node.op, ast.Pow) and right.old == right.new:
            return _power(left, right.old)
        if isinstance(node.op, ast.Mult | ast.Div):
            return _product(left, _power(right, -1) if isinstance(node.op, ast.Div) else right)
        raise ValueError("not arithmetic")


def _terms(formula: str, numbers: dict[str, int]) -> list[tuple[int, str]]:
    """Return the signed terms of a sum, with each figure as `f` and its number."""
    plain = re.sub(r"\{([^{}]+)\}", lambda m: f"f{numbers.setdefault(m[1], len(numbers))}", formula)
    if re.search(r"[A-Za-z_]", re.sub(r"\{[^{}]+\}|sqrt|saved|(?<=[\d.])[eE]", "", formula)):
        raise ValueError("not arithmetic")
    tree = ast.parse(plain.strip(), mode="eval").body
    return [(sign, ast.unparse(term)) for sign, term in _signed(tree)]


def _signed(node: ast.expr) -> Iterator[tuple[int, ast.expr]]:
    pending = [(1, node)]
    while pending:
        sign, node = pending.pop()
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            pending += [(-sign if isinstance(node.op, ast.Sub) else sign, node.right)]
            pending += [(sign, node.left)]
        elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub | ast.UAdd):
            pending += [(-sign if isinstance(node.op, ast.USub) else sign, node.operand)]
        else:
            yield sign, node


def _add(effects: dict[str, float], more: dict[str, float], weight: float) -> None:
    for name, effect in more.items():
        effects[name] = effects.get(name, 0.0) + weight * effect


def _sum(terms: list[tuple[int, _Moved]]) -> _Moved:
    effects: dict[str, float] = {}
    for sign, term in terms:
        _add(effects, term.effects, sign)
    return _Moved(sum(s * t.old for s, t in terms), sum(s * t.new for s, t in terms), effects)


def _product(left: _Moved, right: _Moved) -> _Moved:
    effects: dict[str, float] = {}
    _add(effects, left.effects, (right.old + right.new) / 2)
    _add(effects, right.effects, (left.old + left.new) / 2)
    return _Moved(left.old * right.old, left.new * right.new, effects)


def _power(base: _Moved, exponent: float) -> _Moved:
    old, new = math.pow(base.old, exponent), math.pow(base.new, exponent)
    if math.isclose(base.old, base.new, rel_tol=1e-9):
        slope = exponent * math.pow(base.old, exponent - 1) if base.effects else 0.0
    else:
        slope = (new - old) / (base.new - base.old)
    return _Moved(old, new, {name: slope * effect for name, effect in base.effects.items()})
