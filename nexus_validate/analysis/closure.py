"""The choice of which accounts respond: the exogenous set, Type II and fixed supplies."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Integral, Real

import numpy as np

from nexus_validate.analysis.flows import Flows, io_flows, require_table, sam_flows, table_name
from nexus_validate.analysis.system import Mask
from nexus_validate.checks.engine.tolerance import Tolerance
from nexus_validate.model.advice import option
from nexus_validate.model.errors import ArgumentError, DataError, InputError
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import Selector
from nexus_validate.model.wording import amount

_TYPES: dict[str, tuple[tuple[type, ...], str]] = {
    **dict.fromkeys(
        ("exogenous", "constrained", "income", "consumption"),
        ((Iterable,), "text, such as a code or a @kind, or a list of such"),
    ),
    "type_ii": ((Integral, np.bool_), "True or False"),
    "propensity": ((Real,), "a number"),
    "tolerance": ((Real, str, Tolerance), 'a number, or text such as "0.1%"'),
}


@dataclass(frozen=True, kw_only=True)
class Closure:
    """Which accounts respond to an injection, and how.

    In a SAM, all but the `exogenous` accounts respond: by default government, taxes, savings,
    stocks and the rest of the world. In an input-output table the sectors do. `type_ii` adds
    households, who receive the rows `income` (wages by default), and spend the share `propensity`
    of them (by default as in the table) like the columns `consumption`. The supply of the
    `constrained` accounts is fixed. `tolerance` is the gap that a SAM's account may have, as for
    `check`.
    """

    exogenous: Selector | None = None
    constrained: Selector | None = None
    type_ii: bool = False
    income: Selector | None = None
    consumption: Selector | None = None
    propensity: float | None = None
    tolerance: float | str | None = None

    def __post_init__(self) -> None:
        for name, (kinds, wanted) in _TYPES.items():
            value = getattr(self, name)
            if value is not None and not isinstance(value, kinds):
                raise ArgumentError(f"In Closure(), {name} must be {wanted}, not {value!r:.40}.")


def closed_flows(sam: SAM, closure: Closure) -> Flows:
    """Split a table into endogenous and exogenous accounts, as a closure says."""
    require_table(sam)
    households = (closure.income, closure.consumption, closure.propensity)
    closed = closure.type_ii or any(setting is not None for setting in households)
    if sam.metadata.kind == "io":
        if closure.exogenous is not None:
            raise InputError(
                f"{option('--exogenous')} is for a SAM. In an input-output table all final demand "
                f"is exogenous: {option('--type-ii', True)} makes households respond, and "
                f"{option('--constrained')} fixes a sector."
            )
        flows = io_flows(sam, closure.tolerance)
        flows = _with_households(flows, *households) if closed else flows
    elif closed:
        raise InputError(
            "Type II multipliers are for an input-output table. In a SAM, households respond "
            f"unless {option('--exogenous')} names them."
        )
    else:
        flows = sam_flows(sam, closure.exogenous, closure.tolerance)
    return flows if closure.constrained is None else _with_constraints(flows, closure.constrained)


def _with_households(
    flows: Flows, income: Selector | None, consumption: Selector | None, propensity: float | None
) -> Flows:
    """Close an input-output table: the first consumption column becomes one more sector.

    It receives the income rows, and spends `propensity` of them as the consumption columns do.
    """
    sam = flows.sam
    earned = _lines(flows, income, "@input-wages", "row", "income")
    spent = _lines(flows, consumption, "@final-consumption", "column", "consumption")
    home = int(spent.argmax())
    buys = spent[flows.columns]
    earns = earned[flows.rows]
    earnings, spending = flows.values[earns].sum(), flows.values[buys].sum()
    if not flows.levels and propensity is None:
        raise InputError(
            "A table of coefficients does not say what households spend. Give "
            f"{option('--propensity')}."
        )
    if propensity is not None and not 0 < propensity < np.inf:
        raise InputError(f"The propensity to consume must be above 0, and is {propensity}.")
    if min(earnings, spending) <= 0:
        raise DataError(
            f"Type II multipliers need positive income and consumption, which are "
            f"{amount(earnings)} and {amount(spending)} in {table_name(sam)}."
        )
    share = spending / earnings if propensity is None else propensity
    flows.assumptions.append(
        f"Type II: households receive {flows.named(earned)}, and spend {share:.4g} of each unit "
        f"in the pattern of {flows.named(spent)}."
    )
    if share > 1:
        flows.warnings.append(
            f"Households spend {share:.4g} times the income counted here, which overstates the "
            f"induced effects. {option('--propensity')} sets that share, and {option('--income')} "
            "counts other rows."
        )
    columns, first = np.where(buys, home, flows.columns), np.arange(len(sam.codes)) == home
    return replace(
        flows,
        rows=np.concatenate([flows.rows, np.full(earns.sum(), home)]),
        columns=np.concatenate([columns, columns[earns]]),
        values=np.concatenate([flows.values, flows.values[earns]]),
        imported=np.concatenate([flows.imported, flows.imported[earns]]),
        endogenous=flows.endogenous | first,
        totals=np.where(first, spending / share, flows.totals),
    )


def _lines(flows: Flows, selector: Selector | None, usual: str, side: str, name: str) -> Mask:
    sam = flows.sam
    possible = flows.of_kind("@primary-input" if side == "row" else "@final-demand")
    chosen = flows.of_kind(usual) if selector is None else sam.select(selector)
    if not chosen.any() or (chosen & ~possible).any():
        raise InputError(
            f"Type II multipliers need the {side}s of household {name}. Name them with "
            f"{option(f'--{name}')}, "
            + (f"among {flows.named(possible)}." if possible.any() else "once the table has some.")
        )
    return chosen


def _with_constraints(flows: Flows, constrained: Selector) -> Flows:
    """Fix the supply of some accounts, so that net imports meet any further demand for them."""
    fixed = flows.sam.select(constrained)
    producers = flows.of_kind("@activity,@commodity,@sector,@other") & flows.endogenous
    if (fixed & ~producers).any():
        raise InputError(
            "Only the supply of an endogenous activity, commodity or sector can be constrained, "
            f"and not that of {flows.named(fixed & ~producers)}."
        )
    flows.assumptions.append(
        f"The supply of {flows.named(fixed)} is fixed, and net imports meet further demand for "
        "it. An injection into one of these accounts is a rise in its supply, sold outside."
    )
    return replace(flows, constrained=fixed)
