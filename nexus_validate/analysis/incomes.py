"""Households' incomes per head, and the inequality between the groups."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.aggregates.people import POPULATION, scale_of
from nexus_validate.analysis.flows import Flows
from nexus_validate.analysis.structure import share
from nexus_validate.analysis.system import Floats
from nexus_validate.model.advice import spelt
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.metadata import Satellite
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount

BETWEEN_GROUPS = (
    "Inequality is between the household groups, as if everyone in a group had its mean income. "
    "Inequality between persons is higher."
)


@dataclass(frozen=True, eq=False)
class Heads:
    """The `people` of each household group. `factor` turns an amount over them into `unit`."""

    people: pd.Series[float]
    factor: float
    unit: str


def heads_of(sam: SAM, population: Satellite) -> Heads:
    """Match a population to the households, each of which must have one."""
    homes = sam.codes[sam.select("@household", required=False)]
    if homes.empty:
        raise InputError("This table has no household accounts for a population.")
    people = population.values.reindex(homes)
    if not (people > 0).all():
        raise InputError(f"No population is given for {listing(homes[~(people > 0)])}.")
    money, heads = scale_of(sam.metadata.unit), scale_of(population.unit)
    if money is None:
        pack = spelt(command="`pack --unit billions`", python='`pack(unit="billions")`')
        unit = (
            f"the SAM's unit for each unit of population ({population.unit or 'as given'}). With "
            f"a unit such as {pack} sets, they are in currency a person"
        )
        return Heads(people, 1.0, unit)
    unit = f"{sam.metadata.currency or 'currency units'} a person"
    unit += f", with the population counted in {f'{amount(heads)}s' if heads else 'persons'}"
    return Heads(people, money / (heads or 1), unit)


def heads_for(flows: Flows, given: list[Satellite]) -> Heads | None:
    """Return the given population, or else the table's own if it covers the households."""
    for satellite in given:
        if satellite.name == POPULATION and flows.sam.metadata.kind == "sam":
            return heads_of(flows.sam, satellite)
    own = next((s for s in flows.sam.satellites if s.name == POPULATION), None)
    try:
        return heads_of(flows.sam, own) if own and flows.of_kind("@household").any() else None
    except InputError as error:
        flows.warnings.append(f"{error} So there are no figures per head.")
        return None


def inequality(incomes: Floats, people: NDArray[np.floating[Any]]) -> dict[str, float]:
    """Return the Gini and Theil indices between groups. They need every income to be positive.

    With p a group's share of people and s its share of income:
    Gini = ½ ΣΣ |s[i] p[j] - s[j] p[i]|, and Theil = Σ s ln(s / p).
    """
    if not (incomes > 0).all():
        return {"gini": np.nan, "theil": np.nan}
    s, p = incomes / incomes.sum(), people / people.sum()
    order = np.argsort(s / p)
    lorenz = np.cumsum(s[order])
    gini = 1 - p[order] @ (2 * lorenz - s[order])
    return {"gini": max(float(gini), 0.0), "theil": max(float(s @ np.log(s / p)), 0.0)}


def income_tables(flows: Flows, change: Floats, heads: Heads | None) -> dict[str, pd.DataFrame]:
    """Return `households` and `inequality`, given the change in each account's receipts."""
    homes = flows.of_kind("@household")
    if not homes.any():
        return {}
    base, gain = flows.totals[homes], change[homes]
    table = flows.sam.accounts[["label"]][homes].assign(
        base=base, change=gain, percent=100 * share(gain, base), share=share(gain, gain.sum())
    )
    if heads is None:
        return {"households": table}
    people = heads.people.to_numpy(dtype=np.float64)
    table = table.assign(
        population=people,
        base_per_head=heads.factor * base / people,
        change_per_head=heads.factor * gain / people,
    )
    if homes.sum() < 2:
        return {"households": table}
    before, after = (pd.Series(inequality(one, people), dtype=float) for one in (base, base + gain))
    indices = pd.DataFrame({"base": before, "after": after, "change": after - before})
    return {"households": table, "inequality": indices.rename_axis("name")}
