"""A new macro SAM, as totals for the blocks of an older and more detailed one."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from nexus_validate.aggregates.macro import macro_mapping
from nexus_validate.building.formulas import ZERO, Ledger, Term, total, written
from nexus_validate.building.macro_accounts import ACCOUNTS, MACRO_OF, Cell
from nexus_validate.editing.update.folded_accounts import unfold_diagonal, unfold_taxes
from nexus_validate.model.attribution import provenance
from nexus_validate.model.lineage import Source, figure_table
from nexus_validate.model.replay import replay
from nexus_validate.model.sam import SAM
from nexus_validate.model.sources import as_synthetic, free_id


@dataclass(frozen=True, eq=False)
class NewTotals:
    """The `totals` of the blocks, and the macro account of each `old` account.

    `added` has the accounts that the old SAM lacks, each with its macro account as `block`.
    `figures` and `sources` are those that the totals rest on, beside any in the ledger.
    """

    old: pd.Series[str]
    added: pd.DataFrame
    totals: dict[Cell, Term]
    figures: pd.DataFrame
    sources: list[Source]


def new_totals(sam: SAM, macro: SAM, ledger: Ledger, prefix: str) -> NewTotals:
    """Return the new totals, in the finest macro accounts that both tables can be put in."""
    old, new = _common_accounts(sam, macro)
    steps, cells = macro.lineage.steps, macro.cells
    if [step.operation for step in steps] == ["compile"] and replay(macro).edits.empty:
        figures, sources, terms = _compiled(sam, macro, prefix)
    else:
        figures, sources = figure_table(), [_as_a_source(sam, macro)]
        terms = [
            ledger.given(
                f"{prefix}:{row}:{column}",
                f"({row}, {column}) in the new macro SAM",
                value,
                source=sources[0].id,
                place=f"({row}, {column})",
            )
            for row, column, value in cells.itertuples(index=False)
        ]
    blocks: dict[Cell, list[Term]] = {}
    for row, column, term in zip(cells["row"], cells["column"], terms, strict=True):
        blocks.setdefault((new[row], new[column]), []).append(term)
    sums = {cell: total(parts) for cell, parts in blocks.items()}
    old = unfold_taxes(sam, unfold_diagonal(sam, macro, old, sums), sums)
    lacking = {side for cell in sums for side in cell} - set(old)
    added = macro.accounts[["label", "kind"]].assign(block=new)[new.isin(lacking)]
    for code in sorted(lacking - set(new)):
        added.loc[code] = {"kind": ACCOUNTS[code][0], "label": ACCOUNTS[code][1], "block": code}
    totals = {
        cell: ledger.named(
            f"{prefix}:total:{':'.join(cell)}", f"New total of ({', '.join(cell)})", term
        )
        for cell, term in sums.items()
        if term is not ZERO
    }
    return NewTotals(old, added, totals, figures, sources)


def _common_accounts(sam: SAM, macro: SAM) -> tuple[pd.Series[str], pd.Series[str]]:
    coarse = [macro_mapping(table) for table in (sam, macro)]
    fine = [table.accounts["kind"].map(MACRO_OF) for table in (sam, macro)]
    kept = []
    for account in ("com", "fac", "tax", "s-i"):
        old, new = (parts[whole == account] for parts, whole in zip(fine, coarse, strict=True))
        # A tax may come or go. Any other account that one table lacks is inside its neighbour.
        if old.notna().all() and new.notna().all() and (account == "tax" or set(old) == set(new)):
            kept.append(account)
    old, new = (
        parts.where(whole.isin(kept), whole) for parts, whole in zip(fine, coarse, strict=True)
    )
    return old, new


def _as_a_source(sam: SAM, macro: SAM) -> Source:
    about = macro.metadata
    title = about.title or macro.lineage.origin.file or "The new macro SAM"
    source = Source(id="new-macro-sam", title=title, year=about.year, citation=about.citation)
    return free_id(as_synthetic(source) if about.synthetic else source, sam.lineage.sources)


def _compiled(sam: SAM, macro: SAM, prefix: str) -> tuple[pd.DataFrame, list[Source], list[Term]]:
    """Take over a compiled macro SAM's figures and sources, under ids that are free."""
    sources: dict[str, Source] = {}
    for source in macro.lineage.sources:
        sources[source.id] = free_id(source, [*sam.lineage.sources, *sources.values()])
    ids = {name: source.id for name, source in sources.items()}

    def renamed(formula: str) -> str:
        return formula.replace("{", f"{{{prefix}:")

    given = macro.lineage.figures
    figures = given.assign(
        id=f"{prefix}:" + given["id"],
        formula=given["formula"].map(renamed),
        source=given["source"].map(lambda name: ids.get(name, name)),
    )
    links, rules = provenance(macro).links, macro.lineage.attributions
    cites: dict[int, set[tuple[str, str]]] = {}
    for cell, rule in links.itertuples(index=False):
        name = rules["source"].iloc[rule]
        cites.setdefault(cell, set()).add((ids.get(name, name), rules["place"].iloc[rule]))
    formulas = macro.lineage.steps[0].changes["formula"]
    terms = [
        written(value, renamed(formula), frozenset(cites.get(cell, ())))
        for cell, (value, formula) in enumerate(zip(macro.values, formulas, strict=True))
    ]
    return figures, list(sources.values()), terms
