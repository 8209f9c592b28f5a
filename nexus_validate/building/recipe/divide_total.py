"""Dividing one total among the accounts of one side, by lines that may lie inside each other.

The widest lines divide the total. The lines inside one of them divide its part, and so on. So GDP
by sector can stand beside crop values from another source, in another unit.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from nexus_validate.building.formulas import DUST, MISSING, ONE, Term, constant, total
from nexus_validate.building.problems import Spot
from nexus_validate.building.recipe.accounts import RecipeAccounts, Scope
from nexus_validate.building.recipe.shares import WHOLES, adds_up
from nexus_validate.building.recipe.tables import Inputs
from nexus_validate.model.errors import listing
from nexus_validate.model.wording import amount, counted

Weights = Mapping[str, Term]


@dataclass(frozen=True)
class ScopedShare:
    """A line, as one side of it."""

    scope: Scope
    term: Term
    measure: str
    spot: Spot


@dataclass(frozen=True)
class Divider:
    """Turns lines or weights into fractions. `subject` says of what, and `name` prefixes ids.

    `fallback` weighs the accounts of a line that covers several and has no lines inside it.
    `checked` is false where the lines are a slice of shares that add up elsewhere, or where one of
    them was unreadable.
    """

    inputs: Inputs
    chart: RecipeAccounts
    name: str
    subject: str
    fallback: Callable[[], Weights | None]
    checked: bool = True

    def by_lines(
        self, parts: Sequence[ScopedShare], within: ScopedShare | None = None
    ) -> dict[str, Term]:
        """Return each account's fraction of the total, or of the line `within`."""
        wide = [p for p in parts if len(p.scope.accounts) > 1 or p.scope.classification]
        widest = [p for p in parts if not any(p.scope.inside(other.scope) for other in wide)]
        whole = self._whole(widest, within)
        found: dict[str, list[Term]] = {}
        for part in (part for part in widest if part.term.value != 0):
            inner = [other for other in parts if other.scope.inside(part.scope)]
            fractions = self.by_lines(inner, part) if inner else self._leaf(part)
            for code, fraction in fractions.items():
                found.setdefault(code, []).append(part.term / whole * fraction)
        return {code: total(terms) for code, terms in found.items()}

    def by_weights(self, weights: Weights, spot: Spot, within: str = "") -> dict[str, Term]:
        """Return each account's weight as a fraction of them all."""
        kept = {code: term for code, term in weights.items() if term.value != 0}
        if len(kept) == 1 and not next(iter(kept.values())).missing:
            return dict.fromkeys(kept, ONE)
        whole = self._sum(list(kept.values()), spot, within)
        return {code: term / whole for code, term in (kept or weights).items()}

    def _sum(self, terms: list[Term], spot: Spot, within: str) -> Term:
        summed, subject = total(terms), self.subject + (f" within {within}" if within else "")
        if abs(summed.value) <= DUST * sum(abs(term.value) for term in terms):
            self.inputs.problems.add(spot, f"What should spread {subject} adds up to zero.")
            return MISSING
        name = ":".join(filter(None, ["sum", self.name, within]))
        return self.inputs.ledger.named(name, f"Sum of the shares of {subject}", summed)

    def _whole(self, parts: Sequence[ScopedShare], within: ScopedShare | None) -> Term:
        """Check that lines side by side can be added, and return their sum."""
        first, problems = parts[0], self.inputs.problems
        inside = within.scope.text if within else ""
        subject = self.subject + (f" within {inside}" if inside else "")
        if not self._comparable(parts, subject):
            return MISSING
        values, expected = [part.term.value for part in parts], WHOLES.get(first.measure)
        of_parent = (
            within and within.measure == first.measure and adds_up(values, within.term.value)
        )
        if expected and self.checked and not (adds_up(values, expected) or of_parent):
            problems.add(
                first.spot,
                f"The {counted(len(parts), 'share')} of {subject}, from here to "
                f"{_short(parts[-1].spot, first.spot)}, add up to {amount(sum(values))}, not "
                f"{expected:g}.",
            )
            return MISSING
        if within and not expected and self.checked:
            self._check_covered(parts, within)
        if expected and abs(sum(values) / expected - 1) < 1e-14:
            return ONE if expected == 1 else constant(expected)
        return self._sum([part.term for part in parts if part.term.value != 0], first.spot, inside)

    def _comparable(self, parts: Sequence[ScopedShare], subject: str) -> bool:
        faults = [
            (part, f"This {part.measure} is given with a {parts[0].measure} ({parts[0].spot}) in "
             f"dividing {subject}. Give them one measure.")
            for part in parts
            if part.measure != parts[0].measure
        ][:1]  # fmt: skip
        faults += [
            (later, f"{later.scope.text} overlaps {earlier.scope.text} ({earlier.spot}) in "
             f"dividing {subject}, so something would count twice.")
            for earlier, later in combinations(parts, 2)
            if not earlier.scope.apart(later.scope)
        ]  # fmt: skip
        for part, message in faults:
            self.inputs.problems.add(part.spot, message)
        return not faults

    def _check_covered(self, parts: Sequence[ScopedShare], within: ScopedShare) -> None:
        """Amounts need not add up to anything, so a forgotten one would pass to the others."""
        left = within.scope.accounts.difference(*(part.scope.accounts for part in parts))
        known = self.fallback() if left else None
        lacking = [code for code in self.chart.in_order(left) if not known or code in known]
        if lacking:
            self.inputs.problems.add(
                within.spot,
                f"The lines inside {within.scope.text} leave out {listing(lacking)}. Give each a "
                "line, with 0 for none.",
            )

    def _leaf(self, part: ScopedShare) -> dict[str, Term]:
        accounts = self.chart.in_order(part.scope.accounts)
        if len(accounts) == 1:
            return {accounts[0]: ONE}
        if part.scope.weights:
            return dict(part.scope.weights)
        known = self.fallback() or {}
        weights = {code: known[code] for code in accounts if code in known}
        if weights:
            return self.by_weights(weights, part.spot, part.scope.text)
        in_mapping = ", or weights in the mapping" if part.scope.classification else ""
        self.inputs.problems.add(
            part.spot,
            f"{part.scope.text} serves {listing(accounts, 20)}, and nothing says how much each "
            f"gets. Give each a line of its own as well{in_mapping}.",
        )
        return dict.fromkeys(accounts, MISSING)


def _short(spot: Spot, beside: Spot) -> str:
    return str(spot).removeprefix(f"{beside.file}, ")
