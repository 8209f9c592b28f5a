"""A table as a fixed-price model: its factorised system, and what its results rest on."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from nexus_validate.analysis.closure import Closure, closed_flows
from nexus_validate.analysis.flows import Flows
from nexus_validate.analysis.system import Floats, Mask, Positions, System
from nexus_validate.model.accounts import give_kinds
from nexus_validate.model.advice import option
from nexus_validate.model.errors import DataError, InputError, listing
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import Selector
from nexus_validate.standards.inference.needs import doubtful_accounts, with_inferred_kinds
from nexus_validate.standards.inference.record import kinds_notes, kinds_warnings

# A multiplier is undefined if more than this share of the injection ends in an account that
# never pays.
LOST = 0.01
# A model in which a unit is spent this often before it has leaked is close to having no answer.
_MANY_ROUNDS = 50


@dataclass(frozen=True, eq=False)
class Economy:
    """The solved form of `flows`. Vectors run over the endogenous accounts, at `positions`.

    `shares` lines up with the cells of `flows`, and is 0 in exogenous columns. `lost` is how much
    of a unit injected into each account ends in the `silent` ones, which never pay.
    """

    flows: Flows
    positions: Positions
    shares: Floats
    system: System
    silent: Mask
    lost: Floats
    premise: str = "Prices and coefficients are fixed, and supply meets demand unless constrained."

    @property
    def sam(self) -> SAM:
        """The table, with its kinds."""
        return self.flows.sam

    @property
    def codes(self) -> pd.Index[str]:
        """The endogenous accounts."""
        return self.system.codes

    @property
    def defined(self) -> Mask:
        """Which accounts have multipliers."""
        return np.abs(self.lost) <= LOST

    @cached_property
    def reasons(self) -> list[str | None]:
        """Why each account's multipliers are undefined, or None."""
        flows, count = self.flows, len(self.sam.codes)
        receives, pays = (
            np.bincount(side, minlength=count) for side in (flows.rows, flows.columns)
        )
        reasons: list[str | None] = [None] * len(self.codes)
        for number in np.flatnonzero(self.silent).tolist():
            at = self.positions[number]
            fault = "never pays" if receives[at] else "is empty"
            fault = "has payments that add up to zero" if pays[at] else fault
            reasons[number] = f"{self.codes[number]} {fault}"
        sinks = listing(self.codes[self.silent & (receives[self.positions] > 0)].tolist(), 3)
        for number in np.flatnonzero(~self.defined & ~self.silent).tolist():
            reasons[number] = (
                f"{self.lost[number]:.0%} of an injection into {self.codes[number]} ends in "
                f"{sinks}, from where it is never paid on"
            )
        return reasons

    def number(self, selector: Selector, role: str) -> int:
        """Return the place of the one endogenous account that a selector names."""
        chosen = self.sam.select(selector)
        if chosen.sum() > 1:
            raise InputError(f"The {role} must be one account, not {self.flows.named(chosen)}.")
        if not self.flows.endogenous[chosen][0]:
            raise InputError(f"The {role}, {self.flows.named(chosen)}, is not endogenous.")
        return int(chosen[self.positions].argmax())

    def frame(self, columns: dict[str, Any], *assumptions: str) -> pd.DataFrame:
        """Return a result with a line for each endogenous account."""
        accounts = self.sam.accounts
        described = {name: accounts[name].array[self.positions] for name in ("label", "kind")}
        frame = pd.DataFrame({**described, **columns}, index=self.codes, copy=False)
        return self.stated(frame, *assumptions)

    def square(self, matrix: Floats, undefined: Mask, *assumptions: str) -> pd.DataFrame:
        """Return a matrix by code, with no value in the columns that are undefined."""
        matrix[:, undefined] = np.nan
        frame = pd.DataFrame(matrix, self.codes, self.codes.rename(None), copy=False)
        return self.stated(frame, *assumptions)

    def stated(self, frame: pd.DataFrame, *assumptions: str) -> pd.DataFrame:
        """Put the assumptions and the warnings in a result's `attrs`."""
        warnings = list(self.flows.warnings)
        undefined = [reason for reason in self.reasons if reason] if self.silent.any() else []
        if undefined:
            shown = "; ".join(undefined[:6]) + ("; and more" if len(undefined) > 6 else "")
            warnings.append(f"Some multipliers are undefined: {shown}.")
            most = np.abs(self.lost[self.defined]).max(initial=0)
            if most > 1e-9:
                warnings.append(
                    f"Up to {100 * most:.2g}% of any other injection is lost the same way."
                )
        frame.attrs["assumptions"] = [*assumptions, self.premise, *self.flows.assumptions]
        frame.attrs["warnings"] = warnings
        return frame


def economy_of(sam: SAM, closure: Closure | None) -> Economy:
    """Split a table as a closure says, and factorise it."""
    sam = with_inferred_kinds(sam, "closure")
    flows = closed_flows(sam, closure or Closure())
    flows.assumptions.extend(kinds_notes(sam))
    flows.warnings.extend(kinds_warnings(sam))
    positions = np.flatnonzero(flows.endogenous)
    gross = np.bincount(flows.columns, np.abs(flows.values), len(flows.totals))
    paying = flows.endogenous & (np.abs(flows.totals) > 1e-9 * gross)
    shares = flows.values * paying[flows.columns] / np.where(paying, flows.totals, 1)[flows.columns]
    inside = flows.endogenous[flows.rows] & paying[flows.columns] & ~flows.abroad
    place = np.cumsum(flows.endogenous) - 1
    system = System(
        flows.sam.codes[positions],
        place[flows.rows[inside]],
        place[flows.columns[inside]],
        shares[inside],
        _advice(flows),
    )
    silent = ~paying[positions]
    weights = np.column_stack([silent, system.leakage * ~silent, np.ones(system.size)])
    lost, leaked, rounds = system.pull_back(weights).T
    if np.abs(lost + leaked - 1).max() > 1e-6:
        worst = system.codes[np.abs(lost + leaked - 1).argmax()]
        raise DataError(
            f"The leakages from a unit injected into {worst} do not add up to one: the system is "
            f"too near to singular to be solved. {_advice(flows)}"
        )
    if np.median(rounds) > _MANY_ROUNDS:
        flows.warnings.append(
            f"Very little leaks: a typical unit is spent {np.median(rounds):,.0f} times over, so "
            f"the results are large and fragile. {_advice(flows)}"
        )
    return Economy(flows, positions, shares, system, silent, lost)


def _advice(flows: Flows) -> str:
    if flows.sam.metadata.kind == "sam" and flows.endogenous.all():
        doubtful = doubtful_accounts(flows.sam)
        doubt = f": the kind of {listing(doubtful)} is in doubt" * bool(doubtful)
        return (
            f"No account is known to be government, a tax, savings or the rest of the world"
            f"{doubt}. {give_kinds()} Or name the accounts into which spending leaks with "
            f"{option('--exogenous')}."
        )
    if flows.sam.metadata.kind == "sam":
        return f"Name the accounts into which spending leaks with {option('--exogenous')}."
    if flows.endogenous.sum() > flows.of_kind("@sector").sum():
        return f"Give a lower {option('--propensity')}."
    return "Look at the value added of these sectors."
