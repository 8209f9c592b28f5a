"""Sums in place of the printed totals that a correction would leave behind."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

from nexus_validate.checks.rules.balance import total_facts
from nexus_validate.checks.run import Examination
from nexus_validate.model.addresses import address
from nexus_validate.model.findings import Report
from nexus_validate.reports.verdicts.sheets import Drawing, Spot

# Excel's limit on a function's arguments.
_MOST_AREAS = 255


def live_totals(
    drawing: Drawing, report: Report, examination: Examination
) -> Iterator[tuple[Spot, str, float]]:
    """Yield the spot, formula and value of each total that includes a cell that may be wrong.

    A total that differs from its cells is evidence of what they were, and stays as it is printed.
    """
    sam = examination.sam
    if sam is None or not drawing.as_read or sam.metadata.kind != "sam":
        return
    errors = [m for f in report.findings if f.standing == "error" for m in (f, *f.members)]
    doubted = {code for finding in errors for code in (finding.row, finding.column)}
    for suspect in examination.diagnosis.suspects if examination.diagnosis else ():
        doubted |= {*suspect.cells["row"], *suspect.cells["column"]}
    facts = total_facts(sam)
    agrees = (facts["value"] - facts["summed"]).abs() <= facts["allowed"]
    chosen = facts.loc[agrees & facts["row"].isin(doubted)]
    cells = sam.lineage.steps[0].changes
    for side, code, line, place, summed in zip(
        *(chosen[name].tolist() for name in ("side", "row", "line", "place", "summed")), strict=True
    ):
        own = cells[cells[side] == code]
        others = (drawing.columns if side == "row" else drawing.rows).values()
        # A matrix may be printed with its rows across, or on several pages.
        if len(own) and (own["line"] == line).all():
            spots = [(line, at) for at in sorted({*own["place"], *(spot[1] for spot in others)})]
        elif len(own) and (own["place"] == place).all():
            spots = [(at, place) for at in sorted({*own["line"], *(spot[0] for spot in others)})]
        else:
            continue
        areas = _areas(spots)
        if len(areas) <= _MOST_AREAS and (line, place) not in spots:
            yield (line, place), f"=SUM({','.join(areas)})", summed


def _areas(spots: list[Spot]) -> list[str]:
    """Join neighbouring cells of one line into ranges, which leave out any subtotal between."""
    steps = groupby(enumerate(spots), lambda numbered: sum(numbered[1]) - numbered[0])
    runs = ([spot for _, spot in run] for _, run in steps)
    return [f"{address(*run[0])}:{address(*run[-1])}" for run in runs]
