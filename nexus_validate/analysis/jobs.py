"""Jobs by sector and by kind of labour, from the satellites that count them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from nexus_validate.aggregates.people import EMPLOYMENT, counts_labour, is_employment
from nexus_validate.analysis.flows import Flows
from nexus_validate.analysis.structure import share
from nexus_validate.analysis.system import Floats, Mask, Positions
from nexus_validate.model.errors import listing
from nexus_validate.model.metadata import Satellite


@dataclass(frozen=True, eq=False)
class Jobs:
    """The `counts` of jobs: a row for each of the `employers`, a column for each of the `kinds`.

    Both are positions of accounts. Where no kinds of labour are known, there is one column.
    """

    employers: Positions
    kinds: Positions
    counts: Floats
    unit: str
    assumptions: tuple[str, ...]

    def per_unit(self, flows: Flows) -> Floats:
        """Return the jobs that one more unit of each employer's output needs."""
        totals = (flows.totals * flows.endogenous)[self.employers, None]
        return np.divide(self.counts, totals, np.zeros(self.counts.shape), where=totals != 0)

    def tables(self, flows: Flows, change: Floats) -> dict[str, pd.DataFrame]:
        """Return the change in jobs by sector and by kind, given that in each account's total."""
        gained = self.per_unit(flows) * change[self.employers, None]
        by_sector = _lines(flows, self.employers, self.counts.sum(axis=1), gained.sum(axis=1))
        if not self.kinds.size:
            return {"jobs": by_sector}
        kinds = pd.DataFrame(gained, by_sector.index, flows.sam.codes[self.kinds].rename(None))
        return {
            "jobs": by_sector.join(kinds, rsuffix=" (labour)"),
            "jobs_by_labour": _lines(flows, self.kinds, self.counts.sum(0), gained.sum(0)),
        }


def jobs_of(flows: Flows, given: Iterable[Satellite]) -> Jobs | None:
    """Return the jobs that the given satellites count, or else those of the table's own."""
    for satellites in (given, flows.sam.satellites) if flows.levels else ():
        if jobs := _counted(flows, [s for s in satellites if s.measure == "quantity"]):
            return jobs
    return None


def by_kind(flows: Flows, satellites: Iterable[Satellite]) -> dict[int, Satellite]:
    """Return the satellites that count one kind of labour, by the position of its account."""
    listed, codes = list(satellites), flows.sam.codes
    found = (
        (at, satellite)
        for at in np.flatnonzero(flows.of_kind("@labour")).tolist()
        for satellite in listed
        if counts_labour(satellite.name, codes[at])
    )
    return dict(found)


def _counted(flows: Flows, satellites: list[Satellite]) -> Jobs | None:
    def figures(satellite: Satellite) -> Floats:
        values = satellite.values.reindex(flows.sam.codes).to_numpy(dtype=np.float64)
        return np.asarray(np.nan_to_num(values))

    parts = by_kind(flows, satellites)
    wholes = [s for s in satellites if is_employment(s.name) and s not in parts.values()]
    whole = min(wholes, key=lambda s: (s.name != EMPLOYMENT, len(s.name)), default=None)
    labour = flows.of_kind("@labour")
    if parts:
        counts = np.column_stack([figures(satellite) for satellite in parts.values()])
        # Once labour accounts have merged, the parts that are left no longer make the whole.
        if whole is None or np.allclose(counts.sum(axis=1), figures(whole), rtol=0.01):
            unit = next(iter(parts.values())).unit
            return _jobs(flows, np.array(list(parts)), counts, unit)
        flows.warnings.append(
            f"{listing(s.name for s in parts.values())} do not add up to {whole.name}, so the "
            "tables of jobs do not use them."
        )
    if whole is None:
        return None
    return _by_wages(flows, whole, figures(whole), labour)


def _by_wages(flows: Flows, satellite: Satellite, figures: Floats, labour: Mask) -> Jobs | None:
    """Divide jobs that are given by sector alone, or by kind alone, as the wage bill is divided."""
    kinds, paid = np.flatnonzero(labour), labour[flows.rows]
    bill = np.zeros((labour.size, kinds.size))
    spots = flows.columns[paid], np.searchsorted(kinds, flows.rows[paid])
    np.add.at(bill, spots, flows.values[paid])
    name, unit = satellite.name, satellite.unit
    if not figures[~labour].any():
        counts = np.nan_to_num(share(bill, bill.sum(axis=0))) * figures[labour]
        counts *= flows.of_kind("@activity")[:, None]
        said = f"The satellite {name} is by kind of labour, and each kind earns the same in every "
        return _jobs(flows, kinds, counts, unit, said + "sector. Only activities' jobs are listed.")
    if figures[labour].any():
        flows.warnings.append(
            f"The satellite {name} counts jobs both by sector and by kind of labour, so its total "
            "counts them twice. The tables of jobs use the sectors alone."
        )
    figures, wages = figures * ~labour, bill.sum(axis=1)
    if not kinds.size or (unpaid := (figures != 0) & (wages <= 0)).any():
        why = [f"Jobs have no kinds, as {flows.named(unpaid)} pay no wages."] if kinds.size else []
        return _jobs(flows, kinds[:0], figures[:, None], unit, *why)
    counts = np.nan_to_num(share(bill, wages[:, None])) * figures[:, None]
    said = (
        "A sector's jobs are divided among the kinds of labour by their wage bills, as if all "
        "earned the same. That overstates the jobs of the better paid."
    )
    return _jobs(flows, kinds, counts, unit, *[said] * (kinds.size > 1))


def _jobs(flows: Flows, kinds: Positions, counts: Floats, unit: str, *said: str) -> Jobs | None:
    employers = np.flatnonzero(counts.any(axis=1))
    rule = "Jobs move in proportion to each sector's output: wages and productivity are fixed."
    return Jobs(employers, kinds, counts[employers], unit, (rule, *said)) if counts.any() else None


def _lines(flows: Flows, accounts: Positions, base: Floats, change: Floats) -> pd.DataFrame:
    labels = flows.sam.accounts[["label"]].iloc[accounts]
    return labels.assign(base=base, change=change, percent=100 * share(change, base))
