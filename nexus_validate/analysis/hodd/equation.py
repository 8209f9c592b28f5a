"""An equation, written once in a notation that estimation, simulation and the manual all read.

A term is arithmetic on series. `V[-1]` is last year's V, `t` counts years, and `log` is natural.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from types import CodeType
from typing import Any, Literal

import numpy as np

_SERIES = re.compile(r"\b([A-Z]+|t)\b(?:\[-(\d)\])?")

# Gives a series so many years back: a whole column for estimation, one number for simulation.
Lookup = Callable[[str, int], Any]


@dataclass(frozen=True, kw_only=True)
class Equation:
    """One form of the relation that determines `series`.

    An `estimated` equation has a coefficient on each term. A `fixed` one has its terms as they
    stand, and data need not obey it. An `identity` defines its series. `number` is the paper's, and
    `form` tells rival equations for one series apart. `left` says how the series enters. An
    equation that is not `simulated` is estimated for a series that the paper takes as given.
    """

    series: str
    block: str
    number: str
    terms: tuple[str, ...]
    form: str = ""
    left: Literal["level", "log", "growth"] = "level"
    kind: Literal["estimated", "fixed", "identity"] = "estimated"
    simulated: bool = True

    @property
    def name(self) -> str:
        """What reports call it, such as `LA labour-output`."""
        return f"{self.series} {self.form}".strip()

    @property
    def dependent(self) -> str:
        """The left-hand side, as a term."""
        name = self.series
        return {"level": name, "log": f"log({name})", "growth": f"{name}/{name}[-1] - 1"}[self.left]

    @property
    def text(self) -> str:
        """The equation as the manual prints it."""
        terms = self.terms
        if self.kind == "estimated":
            terms = tuple(f"b{k}{_factor(term)}" for k, term in enumerate(terms, start=1))
        return f"{self.dependent} = {' + '.join(terms)}"

    @property
    def uses(self) -> list[tuple[str, int]]:
        """Each series that it needs, with how many years back."""
        return series_in(" ".join((self.dependent, *self.terms)))

    def solved(self, lookup: Lookup, coefficients: Sequence[float], residual: float) -> float:
        """Return the value of its series that satisfies the equation."""
        terms = zip(coefficients, self.terms, strict=True)
        right = residual + sum(weight * evaluate(term, lookup) for weight, term in terms)
        if self.left == "growth":
            return float((1 + right) * lookup(self.series, 1))
        return float(np.exp(right) if self.left == "log" else right)


def series_in(term: str) -> list[tuple[str, int]]:
    """Return the series in a term, each with how many years back."""
    return list(dict.fromkeys((name, int(lag or 0)) for name, lag in _SERIES.findall(term)))


def evaluate(term: str, lookup: Lookup) -> Any:
    """Work out a term. Terms are the model's own, never a user's text."""
    return eval(_compiled(term), {"__builtins__": {}, "log": np.log, "at": lookup})


@cache
def _compiled(term: str) -> CodeType:
    return compile(_SERIES.sub(lambda m: f"at('{m[1]}', {m[2] or 0})", term), term, "eval")


def _factor(term: str) -> str:
    if term == "1":
        return ""
    outside = term
    while (inner := re.sub(r"\([^()]*\)", "", outside)) != outside:
        outside = inner
    return f"*({term})" if " " in outside else f"*{term}"
