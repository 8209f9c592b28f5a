"""Carrying a SAM to a new year: its structure is kept, and its totals are the new year's."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.aggregates.macro import require_macro
from nexus_validate.balancing.balance import balance_holding
from nexus_validate.balancing.controls import control_sums
from nexus_validate.balancing.methods import method_named
from nexus_validate.balancing.settings import BalanceSettings, load_settings
from nexus_validate.building.formulas import ZERO, Ledger, Term, written
from nexus_validate.building.macro_accounts import Cell
from nexus_validate.building.rebalance import exactly_balanced, solver_warnings, with_ranges_moved
from nexus_validate.editing.sources import cited
from nexus_validate.editing.update.macro_totals import NewTotals, new_totals
from nexus_validate.model.errors import DataError, InputError, NexusWarning, listing
from nexus_validate.model.formulas import BEFORE
from nexus_validate.model.lineage import Source
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount
from nexus_validate.standards.detection import with_standard
from nexus_validate.standards.inference.needs import with_inferred_kinds

_EARLIER = "structure"
_BY_SIZE = Source(
    id="assumed-new-entries",
    title="An entry that the old SAM lacks is spread by the accounts' size",
    kind="assumption",
)


def update(
    sam: SAM,
    *,
    macro: SAM | None = None,
    settings: str | Path | Mapping[str, Any] | None = None,
    year: int | None = None,
    tolerance: float | str | None = None,
    progress: Callable[[str], None] | None = None,
) -> SAM:
    """Carry a SAM to the cells of a new `macro` SAM, to the controls in `settings`, or to both.

    Each block is scaled to its new total, or with controls alone the whole SAM is scaled by their
    growth. It is then balanced with those held. This takes the structure of the economy to be
    unchanged, which is the first approach of Kiringai and others (2007). `settings` are those of
    `balance`. `year` is the new year, by default that of `macro`. `tolerance` is the gap that an
    account of `macro` may have, as for `check`.
    """
    if sam.metadata.kind != "sam":
        raise InputError(
            f"Only a SAM can be updated, and this is of the kind '{sam.metadata.kind}'."
        )
    sam, chosen = with_standard(sam), load_settings(settings)
    year = year or (macro.metadata.year if macro else None)
    if macro is None:
        prior, held = _grown(sam, chosen), dict[Cell, float]()
        groups = np.zeros(0, dtype=np.int64)
    else:
        sam, macro = (with_inferred_kinds(table, "macro") for table in (sam, macro))
        for table in (sam, macro):
            require_macro(table, "Updating to a macro SAM")
        prior, groups, held = _scaled(sam, exactly_balanced(macro, "The new macro SAM", tolerance))
    names = [f"the new ({row}, {column})" for row, column in held]
    balanced = balance_holding(
        prior, groups, list(held.values()), names=names, settings=chosen, progress=progress
    )
    for text in solver_warnings(prior, balanced):
        _warn(text)
    if sam.satellites:
        _warn(
            f"The satellites are still the old year's: {listing(s.name for s in sam.satellites)}."
        )
    return _redescribed(with_ranges_moved(prior, balanced.sam), macro, year)


def _warn(text: str) -> None:
    warnings.warn(text, NexusWarning, stacklevel=3)


def _number(value: float) -> Term:
    return (
        Term(float(value), repr(float(value))) if value >= 0 else written(value, repr(float(value)))
    )


def _grown(sam: SAM, settings: BalanceSettings) -> SAM:
    """Scale every cell by the growth of the controls. Balancing alone moves only their cells."""
    sums = control_sums(sam, settings, method_named(settings.method))
    given = np.array([control.value is not None for control in settings.controls], dtype=bool)
    old, new = (np.abs(side[given]).sum() for side in (sums.matrix @ sam.values, sums.targets))
    if not (old and new):
        raise InputError(
            "There is nothing to update to. Give a new macro SAM, or settings in which a control "
            "has a value."
        )
    ledger = Ledger()
    name = f"update{len(sam.lineage.steps)}:growth"
    growth = ledger.named(
        name, "Growth of the controls, taken together", _number(new) / _number(old)
    )
    cells = sam.table[["row", "column"]].assign(
        value=sam.values * growth.value, formula=f"{{{BEFORE}}} * {growth.formula}"
    )
    scaled = _revised(
        sam, cells, np.full(len(cells), growth.value), "Scaled by the growth of the controls"
    )
    nothing = pd.DataFrame(columns=["cell", "source"])
    return cited(scaled, (), ledger.table([growth.formula]), nothing, earlier_role=_EARLIER)


def _revised(sam: SAM, cells: pd.DataFrame, factors: NDArray[np.float64], description: str) -> SAM:
    """Record the scaling. The precision of a rounded cell scales with it."""
    table = sam.table
    ends = table[["low", "high"]].to_numpy() * factors[:, None]
    scaled = cells.assign(
        bound=table["bound"] * np.abs(factors),
        variance=table["variance"] * factors**2,
        low=ends.min(axis=1),
        high=ends.max(axis=1),
    )
    return sam.revised(scaled, "update", description)


def _scaled(sam: SAM, macro: SAM) -> tuple[SAM, NDArray[np.int64], dict[Cell, float]]:
    """Scale each block to its new total. Returns too each cell's block, and the totals to hold."""
    ledger, prefix = Ledger(), f"update{len(sam.lineage.steps)}"
    new = new_totals(sam, macro, ledger, prefix)
    blocks, block_of = _blocks(sam, new.old)
    sums, gross = (np.bincount(block_of, v, len(blocks)) for v in (sam.values, np.abs(sam.values)))
    old = dict(zip(blocks, sums.tolist(), strict=True))
    filled = {cell for cell, size in zip(blocks, gross, strict=True) if size}
    # An account's payments to itself balance whatever they are, and many macro SAMs omit them.
    free = {cell for cell in filled ^ new.totals.keys() if cell[0] == cell[1]}
    held = {cell: term for cell, term in new.totals.items() if cell not in free}
    shared = [cell for cell in held if cell in filled]
    sizes = (sum(abs(held[c].value) for c in shared), sum(abs(old[c]) for c in shared))
    if not all(sizes):
        raise DataError("The SAM and the new macro SAM have no entry in common.")
    growth = ledger.named(
        f"{prefix}:growth", "Growth of all entries", _number(sizes[0]) / _number(sizes[1])
    )

    def factor(cell: Cell, size: float) -> Term:
        if cell not in held:
            return growth if cell in free else ZERO
        # Cells of both signs would be thrown far by the ratio of two small sums.
        if abs(old[cell]) < size * (1 - 1e-9) or not size:
            return growth
        name, label = f"{prefix}:old:{':'.join(cell)}", f"Old total of ({', '.join(cell)})"
        return held[cell] / ledger.named(name, label, _number(old[cell]))

    terms = [factor(cell, size) for cell, size in zip(blocks, gross, strict=True)]
    factors = np.array([term.value for term in terms])[block_of]
    formulas = np.array([f"{{{BEFORE}}} * {term.formula}" for term in terms], dtype=object)
    cells = sam.table[["row", "column"]].assign(
        value=sam.values * factors, formula=formulas[block_of]
    )
    scaled = _revised(sam, cells, factors, "Scaled to the cells of a new macro SAM")
    if gone := [f"({', '.join(cell)})" for cell in blocks if cell in filled - free - held.keys()]:
        _warn(f"The new macro SAM has nothing in {listing(gone)}, so those cells are now 0.")
    scaled, accounts = _with_new_blocks(scaled, new, {c: held[c] for c in held if c not in filled})

    blocks, block_of = _blocks(scaled, accounts)
    order = {cell: number for number, cell in enumerate(held)}
    groups = np.array([order.get(cell, -1) for cell in blocks])[block_of]
    cites = [(n, *cite) for n, term in enumerate(held.values()) for cite in sorted(term.cites)]
    claims = pd.DataFrame({"cell": np.arange(len(groups)), "group": groups}).merge(
        pd.DataFrame(cites, columns=["group", "source", "place"])
    )
    own = ledger.table(term.formula for term in (*terms, *held.values()))
    figures = pd.concat([new.figures, own])
    fresh = np.array([cell in held and cell not in filled for cell in blocks])[block_of]
    spread = np.flatnonzero(fresh & (np.bincount(block_of)[block_of] > 1))
    assumed = pd.DataFrame({"cell": spread, "source": _BY_SIZE.id, "role": "shares", "place": ""})
    scaled = cited(
        scaled,
        [*new.sources, _BY_SIZE] if len(spread) else new.sources,
        figures,
        pd.concat([claims.assign(role="total"), assumed]),
        earlier_role=_EARLIER,
        fresh=fresh,
    )
    return scaled, groups, {cell: term.value for cell, term in held.items()}


def _blocks(sam: SAM, accounts: pd.Series[str]) -> tuple[list[Cell], NDArray[np.int64]]:
    """Return the macro cells that have any cell, and the position among them of each cell's."""
    numbers, names = pd.factorize(accounts.reindex(sam.codes))
    rows, columns = sam.positions
    keys, block_of = np.unique(numbers[rows] * len(names) + numbers[columns], return_inverse=True)
    return [(names[key // len(names)], names[key % len(names)]) for key in keys], block_of


def _with_new_blocks(
    sam: SAM, new: NewTotals, totals: Mapping[Cell, Term]
) -> tuple[SAM, pd.Series[str]]:
    """Fill the blocks that were empty by the accounts' totals, adding any new account."""
    if not totals:
        return sam, new.old
    accounts = pd.concat([new.old, new.added["block"]])
    sam = sam.with_accounts(pd.concat([sam.accounts, new.added])[["label", "kind"]])
    lines = []
    for cell, term in totals.items():
        sizes = _sizes(sam, cell)
        rows, columns = (_weights(sizes, accounts.index[accounts == side]) for side in cell)
        if min(len(rows), len(columns)) > 1:
            raise DataError(
                f"The new macro SAM has {amount(term.value)} in ({', '.join(cell)}), where the SAM "
                "has no cell to scale. Put some in with patch, or build the SAM from a recipe."
            )
        if max(len(rows), len(columns)) > 1:
            _warn(f"({', '.join(cell)}) is new, so it is spread by the accounts' size.")
        for (row, a), (column, b) in product(rows.items(), columns.items()):
            part = term if a * b == 1 else term * _number(a * b)
            lines.append((row, column, part.value, part.formula))
    cells = pd.DataFrame(lines, columns=["row", "column", "value", "formula"])
    return sam.revised(cells, "update", "Added the entries that are new"), accounts


def _sizes(sam: SAM, cell: Cell) -> pd.Series[float]:
    """Return what spreads a new block: trade for a tax on trade, or else the accounts' totals."""
    if cell[0] in ("etax", "mtax"):
        side, ends = (0, ("*", "@world")) if cell[0] == "etax" else (1, ("@world", "*"))
        traded = sam.values * sam.block(*ends, required=False)
        return pd.Series(np.bincount(sam.positions[side], traded, len(sam.codes)), sam.codes)
    return sam.receipts.abs()[~sam.select("@margin,@stocks", required=False)]


def _weights(sizes: pd.Series[float], members: pd.Index) -> dict[str, float]:
    known = sizes.reindex(members).fillna(0)
    known = known[known > 0] if known.any() else pd.Series(1.0, members)
    return {str(code): float(share) for code, share in (known / known.sum()).items()}


def _redescribed(sam: SAM, macro: SAM | None, year: int | None) -> SAM:
    """The result is no longer the publication that it came from."""
    old = sam.metadata
    new = macro.metadata if macro else replace(old, synthetic=False)
    carried = f"updated to {year}" if year else "updated"
    return sam.described(
        name=None,
        citation=None,
        title=f"{old.title}, {carried}" if old.title else None,
        description=f"Has the structure of {old.citation or old.title or 'an earlier SAM'}",
        year=year,
        currency=new.currency or old.currency,
        unit=new.unit or old.unit,
        synthetic=old.synthetic or new.synthetic,
    )
