"""A new macro SAM, as totals for the blocks of an older and more detailed one."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import pandas as pd

from nexus_validate.aggregates.macro import macro_mapping
from nexus_validate.building.formulas import ZERO, Ledger, Term, total, written
from nexus_validate.building.macro_accounts import ACCOUNTS, MACRO_OF, Cell
from nexus_validate.editing.update.folded_accounts import unfold_diagonal, unfold_taxes
from nexus_validate.editing.update.recipe_figures import compiled_terms, is_compiled
from nexus_validate.model.errors import NexusWarning
from nexus_validate.model.lineage import Source, SourceFile, figure_table
from nexus_validate.model.sam import SAM
from nexus_validate.model.sources import as_synthetic, free_id

_MOST_TERMS = 50
_TRANSFERRING = ("ent", "hhd", "gov", "row", "trf")
_THROUGH_ENTERPRISES = frozenset({("ent", "fcap"), ("hhd", "ent")})


@dataclass(frozen=True, eq=False)
class NewTotals:
    """The `totals` of the blocks, and the macro account of each `old` account.

    `added` has the accounts that the old SAM lacks, each with its macro account as `block`.
    `figures`, `sources` and `files` are those that the totals rest on, beside the ledger's.
    `joined` sends a block to the one whose total includes it. A block with no total becomes 0,
    unless it is `free` or `keeps_the_rest`. `gdp` is to be held too, if it is given.
    """

    old: pd.Series[str]
    added: pd.DataFrame
    totals: dict[Cell, Term]
    figures: pd.DataFrame
    sources: list[Source]
    joined: Mapping[Cell, Cell] = field(default_factory=dict)
    free: frozenset[Cell] = frozenset()
    keeps_the_rest: bool = False
    gdp: float | None = None
    notes: Sequence[str] = ()
    files: Sequence[SourceFile] = ()


def number(value: float) -> Term:
    """Return a term for a number that has no name."""
    text = repr(float(value))
    return Term(float(value), text) if value >= 0 else written(value, text)


def new_totals(sam: SAM, macro: SAM, ledger: Ledger, prefix: str) -> NewTotals:
    """Return the new totals, in the finest macro accounts that both tables can be put in."""
    old, new = _common_accounts(sam, macro)
    cells, lineage = macro.cells, macro.lineage
    if is_compiled(macro):
        figures, sources, compiled = adopted(
            sam, lineage.figures, lineage.sources, compiled_terms(macro), prefix
        )
        terms = list(compiled.values())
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
    sums = {cell: _long_total(parts, ledger, prefix, cell) for cell, parts in blocks.items()}
    old = unfold_taxes(sam, unfold_diagonal(sam, macro, old, sums), sums)
    free = _free_transfers(old, sums)
    lacking = {side for cell in sums for side in cell} - set(old)
    added = macro.accounts[["label", "kind"]].assign(block=new)[new.isin(lacking)]
    for code in sorted(lacking - set(new)):
        added.loc[code] = {"kind": ACCOUNTS[code][0], "label": ACCOUNTS[code][1], "block": code}
    given = {cell: term for cell, term in sums.items() if term is not ZERO}
    found = NewTotals(old, added, named_totals(given, ledger, prefix), figures, sources, free=free)
    if is_compiled(macro):
        found = replace(found, files=lineage.files)
    has_land = (sam.accounts["kind"] == "land").any() and not {"flnd", "fac"} & set(old)
    if has_land and ("hhd", "fcap") not in given and given.keys() >= _THROUGH_ENTERPRISES:
        note = (
            "The new macro SAM has no land, and pays all capital income to enterprises. Land still "
            "pays households, so (ent, fcap) and (hhd, ent) are smaller by what they get directly."
        )
        warnings.warn(note, NexusWarning, stacklevel=4)
        return replace(found, free=free | _THROUGH_ENTERPRISES | {("hhd", "fcap")})
    return found


def _long_total(parts: list[Term], ledger: Ledger, prefix: str, cell: Cell) -> Term:
    """Add up through named subtotals, since a formula of thousands of terms cannot be read back."""
    name, label = f"{prefix}:part:{':'.join(cell)}", f"Part of the new ({', '.join(cell)})"
    while len(parts) > _MOST_TERMS:
        starts = range(0, len(parts), _MOST_TERMS)
        parts = [ledger.named(name, label, total(parts[k : k + _MOST_TERMS])) for k in starts]
    return total(parts)


def _free_transfers(old: pd.Series[str], sums: dict[Cell, Term]) -> frozenset[Cell]:
    """Drop the totals of transfers, if only one table has an account for each transaction."""
    if (old == "trf").any() == any("trf" in cell for cell in sums):
        return frozenset()
    free = frozenset(product(_TRANSFERRING, _TRANSFERRING))
    for cell in free:
        sums.pop(cell, None)
    warnings.warn(
        "One table has accounts for transfers, and in the other the institutions pay each other. "
        "So transfers keep their old structure, and only each institution's net amount is met.",
        NexusWarning,
        stacklevel=5,
    )
    return free


def named_totals(sums: Mapping[Cell, Term], ledger: Ledger, prefix: str) -> dict[Cell, Term]:
    """Give each block's total a name in the ledger."""
    return {
        cell: ledger.named(
            f"{prefix}:total:{':'.join(cell)}", f"New total of ({', '.join(cell)})", term
        )
        for cell, term in sums.items()
    }


def _common_accounts(sam: SAM, macro: SAM) -> tuple[pd.Series[str], pd.Series[str]]:
    coarse = [macro_mapping(table) for table in (sam, macro)]
    fine = [table.accounts["kind"].map(MACRO_OF) for table in (sam, macro)]
    # Where only one of the two has land, the other counts it as capital. Labour is still apart.
    if not all((parts == "flnd").any() for parts in fine):
        fine = [parts.replace("flnd", "fcap") for parts in fine]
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


def adopted(
    sam: SAM,
    figures: pd.DataFrame,
    sources: Iterable[Source],
    terms: Mapping[Cell, Term],
    prefix: str,
) -> tuple[pd.DataFrame, list[Source], dict[Cell, Term]]:
    """Take over a recipe's figures, sources and terms, under ids that are free in the SAM."""
    free: dict[str, Source] = {}
    for source in sources:
        free[source.id] = free_id(source, [*sam.lineage.sources, *free.values()])
    ids = {name: source.id for name, source in free.items()}

    def renamed(formula: str) -> str:
        return formula.replace("{", f"{{{prefix}:")

    table = figures.assign(
        id=f"{prefix}:" + figures["id"],
        formula=figures["formula"].map(renamed),
        source=figures["source"].map(lambda name: ids.get(name, name)),
    )
    moved = {
        cell: written(
            term.value,
            renamed(term.formula),
            frozenset((ids.get(name, name), place) for name, place in term.cites),
        )
        for cell, term in terms.items()
    }
    return table, list(free.values()), moved
