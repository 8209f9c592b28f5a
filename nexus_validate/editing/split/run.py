"""The third stage: accounts split by shares, and rebalanced within their parent cells."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from nexus_validate.balancing.balance import BalanceResult, balance_holding
from nexus_validate.balancing.solver.problem import Flags, Sums
from nexus_validate.building.formulas import ONE
from nexus_validate.building.rebalance import exactly_balanced, solver_warnings, with_ranges_moved
from nexus_validate.editing.sources import cited
from nexus_validate.editing.split.children import WHOLE, Children, children_of
from nexus_validate.editing.split.held_shares import HeldShares
from nexus_validate.editing.split.satellites import with_split_satellites
from nexus_validate.editing.split.sectors import SectorSplit
from nexus_validate.editing.split.shares import SplitShares
from nexus_validate.model.cells import TABLE_COLUMNS, keyed_cells
from nexus_validate.model.errors import InputError, NexusWarning, listing
from nexus_validate.model.formulas import BEFORE
from nexus_validate.model.regrouping import regrouped
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import counted
from nexus_validate.standards.detection import standard_of, with_standard
from nexus_validate.standards.loading import load_standard


def split(
    sam: SAM,
    shares: str | Path | pd.DataFrame,
    *,
    tolerance: float | str | None = None,
    progress: Callable[[str], None] | None = None,
) -> SAM:
    """Split accounts by shares, and rebalance so that the result aggregates back exactly.

    `nv.split` describes the arguments and the result.
    """
    if sam.metadata.kind not in ("sam", "io"):
        raise InputError(
            "Only a SAM or an input-output table can be split, and this is of the kind "
            f"'{sam.metadata.kind}'."
        )
    parent = with_standard(sam)
    if parent.metadata.kind == "sam":
        parent = exactly_balanced(parent, "The SAM", tolerance)
    given = SplitShares(parent, shares)
    sectors = SectorSplit(parent, given) if parent.metadata.kind == "io" else None
    counted = sectors.counted if sectors else np.ones(len(parent.values), dtype=bool)
    children = children_of(parent, given, counted)
    prior = _prior(parent, given, children)
    held = HeldShares(prior, given, children, counted[children.parent])
    if sectors:
        result, told = sectors.reconciled(prior, children, held, progress)
    else:
        result, told = _rebalanced(parent, prior, children, held, progress)
    for text in (*held.unmet(result.values), *told):
        warnings.warn(text, NexusWarning, stacklevel=2)
    return with_split_satellites(with_ranges_moved(prior, result), parent.satellites, given)


def _rebalanced(
    parent: SAM,
    prior: SAM,
    children: Children,
    held: HeldShares,
    progress: Callable[[str], None] | None,
) -> tuple[SAM, list[str]]:
    table = parent.table
    names = ("(" + table["row"].astype("str") + ", " + table["column"].astype("str") + ")").tolist()

    def solve(sums: Sums, fixed: Flags) -> BalanceResult:
        return balance_holding(
            prior,
            children.parent,
            parent.values,
            names=names,
            progress=progress,
            further=sums,
            fixed=fixed,
        )

    balanced = held.solved(solve)
    return balanced.sam, solver_warnings(prior, balanced)


def _prior(sam: SAM, given: SplitShares, children: Children) -> SAM:
    """Return the SAM with each cell divided by its shares, which need not balance."""
    terms, (by_row, by_column) = children.terms, children.shares
    values = np.array([term.value for term in terms])
    weight = values[by_row] * values[by_column]
    factors = np.array(
        ["" if term is ONE else f" * {term.formula}" for term in terms], dtype=object
    )
    divided = (by_row != WHOLE) | (by_column != WHOLE)
    cells = keyed_cells(
        given.accounts.index,
        children.keys,
        **{
            name: sam.table[name].to_numpy()[children.parent] * weight for name in TABLE_COLUMNS[2:]
        },
        formula=np.where(divided, f"{{{BEFORE}}}" + factors[by_row] + factors[by_column], ""),
    )
    parents = given.accounts["parent"]
    mapping = pd.DataFrame({"old": parents.to_numpy(), "new": parents.index})
    parts = parents[parents.duplicated(keep=False)]
    description = (
        f"Split {counted(parts.nunique(), 'account')} into {len(parts):,}, by {given.file}"
    )
    result = regrouped(
        sam, _labelled(sam, given), mapping, cells, "split", description, {"notes": children.notes}
    )

    cites = [(n, *cite) for n, term in enumerate(terms) for cite in sorted(term.cites)]
    used = pd.DataFrame(
        {"cell": np.tile(np.arange(len(weight)), 2), "term": np.append(by_row, by_column)}
    )
    claims = used.merge(pd.DataFrame(cites, columns=["term", "source", "place"]), on="term")
    figures = given.ledger.table(term.formula for term in terms)
    sources = [*given.sources.values(), *given.ledger.assumptions.values()]
    result = cited(result, sources, figures, claims.assign(role="shares"))
    if sam.metadata.kind == "io":
        return result
    return _under_a_standard(result, all(standard_of(sam).classify(sam.accounts)["known"]))


def _labelled(sam: SAM, given: SplitShares) -> pd.DataFrame:
    """Label a new account as its line does, or as the standard does, or after its parent."""
    accounts, old = given.accounts, sam.accounts["label"]
    listed = standard_of(sam).classify(accounts.index)["label"]
    inherited = old.reindex(accounts["parent"]).set_axis(accounts.index)
    inherited = (inherited + " (" + accounts.index + ")").where(inherited != "", "")
    label = accounts["label"].mask(accounts["label"] == "", listed.where(listed != "", inherited))
    return accounts.assign(
        label=label.where(accounts["parent"].duplicated(keep=False), accounts["label"])
    )


def _under_a_standard(sam: SAM, was_known: bool) -> SAM:
    """A modeller's own codes take a SAM out of a standard with a fixed list of accounts."""
    standard = standard_of(sam)
    found = standard.classify(sam.accounts)
    if not was_known or (found["known"].all() and not standard.missing(sam.accounts)):
        return with_standard(sam)
    nexus = load_standard("nexus")
    fits = nexus.classify(sam.accounts)["known"].all() and not nexus.missing(sam.accounts)
    wider = nexus if fits else load_standard("generic")
    warnings.warn(
        f"{standard.name} does not list {listing(sam.codes[~found['known']]) or 'these accounts'}, "
        f"so the result follows the standard {wider.name}.",
        NexusWarning,
        stacklevel=4,
    )
    return with_standard(sam, wider)
