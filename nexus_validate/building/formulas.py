"""Arithmetic that writes down its own formula, and the ledger of the figures that it names."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import pandas as pd

from nexus_validate.model.formulas import references
from nexus_validate.model.lineage import Source, figure_table

_SUM, _PRODUCT, _ATOM = range(3)
# The share of its largest part below which a difference is floating-point dust.
DUST = 1e-12


@dataclass(frozen=True)
class Term:
    """A value, the formula that gives it, and each source and place that it rests on.

    The value is NaN where a figure is missing. That spreads to whatever depends on it and fails
    every comparison, so one gap is reported once and the rest of the recipe is still checked.
    """

    value: float
    formula: str
    cites: frozenset[tuple[str, str]] = frozenset()
    binds: int = _ATOM

    def __add__(self, other: Term) -> Term:
        return total([self, other])

    def __sub__(self, other: Term) -> Term:
        if other is ZERO:
            return self
        left = "-" if self is ZERO else f"{self.formula} - "
        formula = left + other._within(_PRODUCT)
        return Term(self.value - other.value, formula, self.cites | other.cites, _SUM)

    def __mul__(self, other: Term) -> Term:
        if self is ZERO or other is ONE:
            return self
        if other is ZERO or self is ONE:
            return other
        formula = f"{self._within(_PRODUCT)} * {other._within(_PRODUCT)}"
        return Term(self.value * other.value, formula, self.cites | other.cites, _PRODUCT)

    def __truediv__(self, other: Term) -> Term:
        if self is ZERO or other is ONE:
            return self
        formula = f"{self._within(_PRODUCT)} / {other._within(_ATOM)}"
        return Term(self.value / other.value, formula, self.cites | other.cites, _PRODUCT)

    def _within(self, binds: int) -> str:
        return self.formula if self.binds >= binds else f"({self.formula})"

    def root(self) -> Term:
        """Return the square root."""
        return Term(math.sqrt(self.value), f"sqrt({self.formula})", self.cites)

    @property
    def missing(self) -> bool:
        """Whether it rests on a figure that is missing."""
        return math.isnan(self.value)


def constant(value: float) -> Term:
    """Return a plain number, such as the 1,000 between two units."""
    return Term(float(value), f"{value:.15g}")


ZERO, ONE, MISSING = constant(0), constant(1), constant(math.nan)


def written(value: float, formula: str, cites: frozenset[tuple[str, str]] = frozenset()) -> Term:
    """Return a term for a formula that is already text."""
    bare = [f"{{{name}}}" for name in references(formula)] == [formula]
    return Term(float(value), formula, cites, _ATOM if bare else _SUM)


def total(terms: Iterable[Term]) -> Term:
    """Add terms up."""
    parts = [term for term in terms if term is not ZERO]
    if len(parts) < 2:
        return parts[0] if parts else ZERO
    later = (f"- {p.formula[1:]}" if p.formula[0] == "-" else f"+ {p.formula}" for p in parts[1:])
    return Term(
        sum(part.value for part in parts),
        " ".join([parts[0].formula, *later]),
        frozenset().union(*(part.cites for part in parts)),
        _SUM,
    )


def net(added: Iterable[Term], subtracted: Iterable[Term]) -> Term:
    """Return one sum less another, which is exactly zero where only dust is left."""
    plus, minus = list(added), list(subtracted)
    result = total(plus)
    for term in minus:
        result -= term
    largest = max((abs(term.value) for term in [*plus, *minus]), default=0.0)
    return ZERO if abs(result.value) <= DUST * largest else result


class Ledger:
    """The named figures of one build, and the assumptions that it had to make."""

    def __init__(self) -> None:
        self._figures: dict[str, dict[str, object]] = {}
        self._named: dict[tuple[str, str], Term] = {}
        self.assumptions: dict[str, Source] = {}
        self._amounts: set[tuple[str, str]] = set()

    def given(
        self, name: str, label: str, value: float, *, source: str, place: str, **more: str
    ) -> Term:
        """Enter a number from a source. `more` may hold its `unit` and `address`."""
        name = self._enter(name, label=label, value=value, source=source, place=place, **more)
        if more.get("unit"):
            self._amounts.add((source, place))
        return Term(value, f"{{{name}}}", frozenset({(source, place)}))

    def sizing(self, term: Term) -> set[tuple[str, str]]:
        """Return what gives a term its size: amounts and assumptions, but no share or rate."""
        return {one for one in term.cites if one in self._amounts or one[0] in self.assumptions}

    def named(self, name: str, label: str, term: Term) -> Term:
        """Give a result a name, so that formulas show it as one figure."""
        if term.binds == _ATOM:
            return term
        if (name, term.formula) not in self._named:
            unique = self._enter(name, label=label, value=term.value, formula=term.formula)
            self._named[name, term.formula] = Term(term.value, f"{{{unique}}}", term.cites)
        return self._named[name, term.formula]

    def assuming(self, term: Term, name: str, title: str, note: str | None = None) -> Term:
        """Return the term as resting on an assumption, too."""
        if term is ZERO:
            return term
        self.assumptions.setdefault(
            name, Source(id=name, title=title, kind="assumption", note=note)
        )
        return replace(term, cites=term.cites | {(name, "")})

    def behind(self, formulas: Iterable[str]) -> set[str]:
        """Return the names of the figures that these formulas lead to."""
        needed = {name for formula in formulas for name in references(formula)}
        # A result is entered after its inputs, so one pass from the end finds them all.
        for name, figure in reversed(self._figures.items()):
            if name in needed:
                needed.update(references(str(figure.get("formula", ""))))
        return needed

    def table(self, formulas: Iterable[str]) -> pd.DataFrame:
        """Return every figure from a source, and the results that these formulas lead to."""
        needed = self.behind(formulas)
        return figure_table(
            {"id": name, **figure}
            for name, figure in self._figures.items()
            if name in needed or "source" in figure
        )

    def _enter(self, name: str, **figure: object) -> str:
        unique = plain = name.replace("{", "(").replace("}", ")")
        count = 1
        while unique in self._figures:
            count += 1
            unique = f"{plain}#{count}"
        self._figures[unique] = figure
        return unique
