"""The report of a build, as JSON: how each macro cell came about, and what disagrees with it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from nexus_validate.building.formulas import DUST, ZERO, Term, total
from nexus_validate.building.macro.stage import Macro
from nexus_validate.building.macro_accounts import (
    ITEM_OF,
    ITEMS,
    PARTS,
    PRODUCT_TAXES,
    Cell,
    cell_text,
    label_of,
)
from nexus_validate.building.recipe.tables import Inputs
from nexus_validate.building.warnings import disagreements
from nexus_validate.checks.engine.tolerance import account_gaps
from nexus_validate.model.errors import listing
from nexus_validate.model.sam import SAM
from nexus_validate.standards.entries import entries_of

Record = dict[str, Any]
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
    gdp = macro.basic_prices + sum(macro.cell(cell).value for cell in PRODUCT_TAXES)
    overruled = [described(cell) | line for cell, line in _overruled(macro)]
    overruled.sort(key=lambda line: line["entry"] or 99)
    gaps = [] if prior is None else _gaps(prior)
    warnings = [*disagreements(macro, gdp), *_large_gaps(gaps), *inputs.problems.warnings]
    savers = {"enterprises": "ent", "households": "hhd"}
    savings = {name: macro.cell(("s-i", code)).value for name, code in savers.items()}
    return {
        "title": macro_sam.metadata.title,
        "synthetic": macro_sam.metadata.synthetic,
        "gdp": gdp,
        "discrepancy": macro.discrepancy.value,
        "discrepancy_in": ITEM_OF[macro.absorber]
        if macro.absorber and macro.discrepancy.value
        else None,
        "private_savings": {"total": sum(savings.values()), **savings},
        "macro": [
            described(c) | {"rule": _rule(macro, c), "spread_by": ", ".join(methods.get(c, ()))}
            for c in filled
        ],
        "stated_zeros": [
            list(cell)
            for cell in macro.cells
            if cell in macro.figures.claims and cell not in filled and cell not in macro.closes
        ],
        "overruled": overruled,
        "residuals": [
            {"account": macro.closes[cell], **described(cell)}
            for cell in filled
            if cell in macro.closes
        ],
        "cross_checks": list(_cross_checks(macro, gdp)),
        "compared": macro.figures.downloads.compared,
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
        value = macro.cell(cell).value
        for claim in (c for c in lost if abs(c.term.value - value) > DUST * abs(value)):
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
    ours = {
        "gdp": gdp,
        "gdp-basic-prices": macro.basic_prices,
        "statistical-discrepancy": macro.discrepancy.value,
    }
    for name, value in ours.items():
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


def _notes(inputs: Inputs, macro: Macro) -> Iterator[str]:
    for source in inputs.ledger.assumptions.values():
        yield " ".join(filter(None, [f"Assumed: {source.title}.", source.note]))
    empty = [cell for cell in macro.cells if macro.rules[cell] == "none"]
    if empty:
        yield f"With no figure, and so 0: {'; '.join(map(cell_text, empty))}."
