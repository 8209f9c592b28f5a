"""The report of a build, as JSON: how each macro cell came about, and what disagrees with it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from nexus_validate.building.inputs import Inputs
from nexus_validate.building.macro import Macro
from nexus_validate.building.macro_accounts import (
    ITEMS,
    PARTS,
    PRODUCT_TAXES,
    VALUE_ADDED,
    Cell,
    cell_text,
    label_of,
)
from nexus_validate.building.terms import ZERO, Term, total
from nexus_validate.checks.tolerance import account_gaps
from nexus_validate.model.errors import listing
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount
from nexus_validate.standards.entries import entries_of

Record = dict[str, Any]
# KIPPRA's discrepancy for Kenya in 2003 was 4.2% of GDP, and was thought large.
_LARGE_DISCREPANCY = 0.05
# Sources that differ by this factor are more likely in other units than in disagreement.
_LARGE_RATIO = 10
_LARGE_GAP = 0.25
_MOST_GAPS = 20


def build_report(
    inputs: Inputs,
    macro: Macro,
    macro_sam: SAM,
    prior: SAM | None,
    methods: Mapping[Cell, Mapping[str, None]],
) -> Record:
    """Return the report. `prior` is None where only the macro stage was built."""
    cells = pd.DataFrame(macro.cells, columns=["row", "column"])
    entries = dict(zip(macro.cells, entries_of(macro_sam, cells)["entry"].tolist(), strict=True))

    def described(cell: Cell) -> Record:
        entry = entries.get(cell) or None
        value = macro.cell(cell).value
        return {
            "entry": entry,
            "row": cell[0],
            "column": cell[1],
            "label": label_of(cell),
            "value": value,
        }

    filled = sorted((c for c in macro.cells if macro.cell(c).value), key=lambda c: entries[c] or 99)
    gdp = sum(macro.cell(c).value for c in (*PARTS[VALUE_ADDED], ("atax", "act"), *PRODUCT_TAXES))
    overruled = [described(cell) | line for cell, line in _overruled(macro)]
    overruled.sort(key=lambda line: line["entry"] or 99)
    gaps = [] if prior is None else _gaps(prior)
    warnings = [*_doubts(macro, gdp, overruled), *_large_gaps(gaps), *inputs.problems.warnings]
    savers = {"enterprises": "ent", "households": "hhd"}
    savings = {name: macro.cell(("s-i", code)).value for name, code in savers.items()}
    return {
        "title": macro_sam.metadata.title,
        "synthetic": macro_sam.metadata.synthetic,
        "gdp": gdp,
        "discrepancy": macro.discrepancy.value,
        "discrepancy_in": inputs.recipe.choices.discrepancy if macro.discrepancy.value else None,
        "private_savings": {"total": sum(savings.values()), **savings},
        "macro": [
            described(c) | {"rule": _rule(macro, c), "spread_by": ", ".join(methods.get(c, ()))}
            for c in filled
        ],
        "overruled": overruled,
        "residuals": [
            {"account": macro.closes[cell], **described(cell)}
            for cell in filled
            if cell in macro.closes
        ],
        "cross_checks": list(_cross_checks(macro, gdp)),
        "gaps": gaps,
        "warnings": list(dict.fromkeys(warnings)),
        "notes": [*_notes(inputs, macro), *dict.fromkeys(inputs.problems.notes)],
    }


def _rule(macro: Macro, cell: Cell) -> str:
    absorbs = cell == macro.absorber and macro.discrepancy is not ZERO
    return f"{macro.rules[cell]}{', discrepancy' if absorbs else ''}"


def _overruled(macro: Macro) -> Iterator[tuple[Cell, Record]]:
    for cell, claims in macro.figures.claims.items():
        if cell in PARTS:
            continue
        lost = claims if cell in macro.closes else claims[1:]
        for claim in lost:
            yield (
                cell,
                {
                    "rule": _rule(macro, cell),
                    "overruled_value": claim.term.value,
                    "overruled_table": claim.table,
                },
            )


def _cross_checks(macro: Macro, gdp: float) -> Iterator[Record]:
    """Set the SAM beside the figures that entries 23, 26, 27, 35 and 36 are checked against."""
    figures = macro.figures
    finance = figures.finance

    def lines(*codes: str) -> Term | None:
        found = [term for code in codes if (term := finance.line(code))]
        return total(found) if found else None

    revenue, expense, account = lines("1"), lines("2"), figures.payments.line("BCA")
    grants = lines("131", "132")
    checks: list[tuple[int, Cell, str, Term | None]] = [
        (23, ("com", "gov"), "GFSM 21 + 22 + 23", lines("21", "22", "23")),
        (26, ("s-i", "gov"), "GFSM 1 - 2", revenue - expense if revenue and expense else None),
        (27, ("row", "gov"), "GFSM 241 + 26", lines("241", "26")),
        (35, ("gov", "row"), "GFSM 131 + 132" if grants else "GFSM 13", grants or lines("13")),
        (36, ("s-i", "row"), "BPM6 BCA, negated", ZERO - account if account else None),
    ]
    for entry, cell, against, term in checks:
        yield _compared(entry, label_of(cell), macro.cell(cell).value, against, term)
    for name, value in (("gdp", gdp), ("statistical-discrepancy", macro.discrepancy.value)):
        if name in figures.items:
            yield _compared(
                None, ITEMS[name].label, value, "national accounts", figures.items[name]
            )


def _compared(
    entry: int | None, label: str, value: float, against: str, term: Term | None
) -> Record:
    return {
        "entry": entry,
        "label": label,
        "value": value,
        "against": against,
        "figure": term.value if term else None,
        "difference": value - term.value if term else None,
    }


def _gaps(prior: SAM) -> list[Record]:
    gaps = account_gaps(prior)
    gaps = gaps[gaps["gap"].abs() > gaps["tolerance"]]
    gaps["share"] = gaps["gap"] / gaps[["receipts", "payments"]].abs().max(axis=1)
    worst = gaps.sort_values("share", key=abs, ascending=False, kind="stable").head(_MOST_GAPS)
    table = worst[["receipts", "payments", "gap", "share"]].reset_index(names="account")
    return [{str(key): value for key, value in line.items()} for line in table.to_dict("records")]


def _large_gaps(gaps: list[Record]) -> Iterator[str]:
    large = [f"{g['account']} ({g['share']:+.0%})" for g in gaps if abs(g["share"]) > _LARGE_GAP]
    if large:
        yield (
            f"Before balancing, receipts and payments differ by more than {_LARGE_GAP:.0%} for "
            f"{listing(large)}. Look for a misclassified flow: balancing only spreads the gap."
        )


def _doubts(macro: Macro, gdp: float, overruled: list[Record]) -> Iterator[str]:
    gap = macro.discrepancy.value
    if macro.absorber and abs(gap) > _LARGE_DISCREPANCY * abs(gdp):
        yield (
            f"The statistical discrepancy of {amount(gap)}, against a GDP of {amount(gdp)}, is "
            f"large. It went into {label_of(macro.absorber).lower()}. Check the national accounts."
        )
    for line in overruled:
        small, large = sorted(abs(line[key]) for key in ("value", "overruled_value"))
        if large > _LARGE_RATIO * small > 0 and large > 0.01 * abs(gdp):
            yield (
                f"{line['label']} is {amount(line['value'])}, where {line['overruled_table']} has "
                f"{amount(line['overruled_value'])}. Check the units and the exchange rate."
            )
    for whole, parts in PARTS.items():
        given = macro.figures.best(whole)
        if given and not macro.divides(whole):
            summed = sum(macro.cell(cell).value for cell in parts)
            if abs(summed - given.value) > 1e-9 * abs(given.value):
                yield (
                    f"{label_of(whole)} is {amount(given.value)} in the national accounts, but "
                    f"{amount(summed)} here, as {cell_text(parts[-1])} is set apart from it."
                )


def _notes(inputs: Inputs, macro: Macro) -> Iterator[str]:
    for source in inputs.ledger.assumptions.values():
        yield " ".join(filter(None, [f"Assumed: {source.title}.", source.note]))
    empty = [cell for cell in macro.cells if macro.rules[cell] == "none"]
    if empty:
        yield f"With no figure, and so 0: {'; '.join(map(cell_text, empty))}."
