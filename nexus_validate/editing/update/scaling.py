"""The prior of an update: the old SAM, scaled to the new totals or by their growth."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.aggregates.named import aggregate_signs
from nexus_validate.balancing.controls import control_sums
from nexus_validate.balancing.methods import method_named
from nexus_validate.balancing.settings import BalanceSettings
from nexus_validate.balancing.warnings import unit_warnings
from nexus_validate.building.formulas import ZERO, Ledger, Term
from nexus_validate.building.macro_accounts import Cell
from nexus_validate.editing.sources import cited
from nexus_validate.editing.update.macro_totals import NewTotals, number
from nexus_validate.model.errors import DataError, InputError, listing, warn
from nexus_validate.model.formulas import BEFORE
from nexus_validate.model.lineage import Source
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount

_EARLIER = "structure"
_BY_SIZE = Source(
    id="assumed-new-entries",
    title="An entry that the old SAM lacks is spread by the accounts' size",
    kind="assumption",
)


def grown(sam: SAM, settings: BalanceSettings) -> SAM:
    """Scale every cell by the growth of the controls. Balancing alone moves only their cells."""
    sums = control_sums(sam, settings, method_named(settings.method))
    given = np.array([control.value is not None for control in settings.controls], dtype=bool)
    if not given.any():
        raise InputError(
            "There is nothing to update to. Give a new macro SAM, or a control that has a value."
        )
    before = sums.matrix @ sam.values
    # A balance, such as savings, tells nothing of how far the economy has grown.
    is_balance = sam.block("@savings,@stocks", "*", required=False)
    is_balance = is_balance | sam.block("*", "@stocks", required=False)
    on_balances, on_others = (
        abs(sums.matrix) @ abs(sam.values * m) for m in (is_balance, ~is_balance)
    )
    telling = given & (before * sums.targets > 0) & (on_others > on_balances)
    old, new = (np.abs(side[telling]).sum() or 1.0 for side in (before, sums.targets))
    ledger = Ledger()
    name = f"update{len(sam.lineage.steps)}:growth"
    growth = ledger.named(name, "Growth of the controls, taken together", number(new) / number(old))
    cells = sam.table[["row", "column"]].assign(
        value=sam.values * growth.value, formula=f"{{{BEFORE}}} * {growth.formula}"
    )
    scaled = _revised(
        sam, cells, np.full(len(cells), growth.value), "Scaled by the growth of the controls"
    )
    nothing = pd.DataFrame(columns=["cell", "source"])
    return cited(scaled, (), ledger.table([growth.formula]), nothing, earlier_role=_EARLIER)


def _revised(
    sam: SAM,
    cells: pd.DataFrame,
    factors: NDArray[np.float64],
    description: str,
    notes: Sequence[str] = (),
) -> SAM:
    """Record the scaling. The precision of a rounded cell scales with it."""
    table = sam.table
    ends = table[["low", "high"]].to_numpy() * factors[:, None]
    scaled = cells.assign(
        bound=table["bound"] * np.abs(factors),
        variance=table["variance"] * factors**2,
        low=ends.min(axis=1),
        high=ends.max(axis=1),
    )
    revised = sam.revised(scaled, "update", description)
    *earlier, last = revised.lineage.steps
    steps = (*earlier, replace(last, details={"notes": list(notes)}) if notes else last)
    return replace(revised, lineage=replace(revised.lineage, steps=steps))


def scaled_to(
    sam: SAM, new: NewTotals, ledger: Ledger, prefix: str, unit_differs: bool
) -> tuple[SAM, NDArray[np.int64], dict[Cell, float]]:
    """Scale each block to its new total. Returns too each cell's block, and the totals to hold."""
    blocks, block_of = _blocks(sam, new.old, new.joined)
    sums, gross = (np.bincount(block_of, v, len(blocks)) for v in (sam.values, np.abs(sam.values)))
    old = dict(zip(blocks, sums.tolist(), strict=True))
    filled = {cell for cell, size in zip(blocks, gross, strict=True) if size}
    # An account's payments to itself balance whatever they are, and many macro SAMs omit them.
    free = {cell for cell in filled ^ new.totals.keys() if cell[0] == cell[1]}
    free |= new.free & filled
    if new.keeps_the_rest:
        free = filled - new.totals.keys()
    held = {cell: term for cell, term in new.totals.items() if cell not in free}
    shared = [cell for cell in held if cell in filled]
    _warn_of_units({cell: (old[cell], held[cell].value) for cell in shared}, unit_differs)
    sizes = _sizes_to_grow_by(sam, new, {cell: old[cell] for cell in shared})
    growth = ledger.named(
        f"{prefix}:growth", "Growth of all entries", number(sizes[0]) / number(sizes[1])
    )

    def factor(cell: Cell, size: float) -> Term:
        if cell not in held:
            return growth if cell in free else ZERO
        # Cells of both signs would be thrown far by the ratio of two small sums.
        if not held[cell].value and new.keeps_the_rest:
            return ZERO
        if abs(old[cell]) < size * (1 - 1e-9) or not size:
            return growth
        name, label = f"{prefix}:old:{':'.join(cell)}", f"Old total of ({', '.join(cell)})"
        return held[cell] / ledger.named(name, label, number(old[cell]))

    terms = [factor(cell, size) for cell, size in zip(blocks, gross, strict=True)]
    factors = np.array([term.value for term in terms])[block_of]
    formulas = np.array([f"{{{BEFORE}}} * {term.formula}" for term in terms], dtype=object)
    cells = sam.table[["row", "column"]].assign(
        value=sam.values * factors, formula=formulas[block_of]
    )
    to = "the figures of a recipe" if new.keeps_the_rest else "the cells of a new macro SAM"
    kept = [f"({', '.join(cell)})" for cell in blocks if cell in free and new.keeps_the_rest]
    notes = [f"With no figure, and so carried from the old SAM: {listing(kept, 99)}."] * bool(kept)
    scaled = _revised(sam, cells, factors, f"Scaled to {to}", [*new.notes, *notes])
    if gone := [f"({', '.join(cell)})" for cell in blocks if cell in filled - free - held.keys()]:
        warn(f"The new macro SAM has nothing in {listing(gone)}, so those cells are now 0.")
    scaled, accounts = _with_new_blocks(scaled, new, {c: held[c] for c in held if c not in filled})

    blocks, block_of = _blocks(scaled, accounts, new.joined)
    order = {cell: number for number, cell in enumerate(held)}
    groups = np.array([order.get(cell, -1) for cell in blocks])[block_of]
    cites = [(n, *cite) for n, term in enumerate(held.values()) for cite in sorted(term.cites)]
    claims = pd.DataFrame({"cell": np.arange(len(groups)), "group": groups}).merge(
        pd.DataFrame(cites, columns=["group", "source", "place"])
    )
    own = ledger.table(term.formula for term in (*terms, *held.values()))
    scaled, figures = _with_files(scaled, new)
    figures = pd.concat([figures, own])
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


def _with_files(sam: SAM, new: NewTotals) -> tuple[SAM, pd.DataFrame]:
    """Keep the files that the new figures were read from. Also return those figures."""
    lineage, names = sam.lineage, {}
    cited_by = new.figures.groupby("file")["source"].first()
    for file in (file for file in new.files if file.name in cited_by.index):
        lineage, names[file.name] = lineage.with_file(replace(file, source=cited_by[file.name]))
    figures = new.figures.assign(file=new.figures["file"].map(lambda name: names.get(name, "")))
    return replace(sam, lineage=lineage), figures


def _sizes_to_grow_by(sam: SAM, new: NewTotals, old: Mapping[Cell, float]) -> tuple[float, float]:
    """Return the new and the old size of what has a figure in both years, balances left out."""
    if not old and new.gdp is None and not (new.keeps_the_rest and new.totals):
        raise DataError("The SAM and the new figures have no entry in common.")
    telling = [cell for cell in old if cell[0] not in ("s-i", "dstk") and cell[1] != "dstk"]
    after = sum(abs(new.totals[cell].value) for cell in telling)
    before = sum(abs(old[cell]) for cell in telling)
    if new.gdp is not None:
        after, before = after + new.gdp, before + float(aggregate_signs(sam, "gdp") @ sam.values)
    return (after, before) if after and before else (1.0, 1.0)


def _warn_of_units(sums: Mapping[Cell, tuple[float, float]], unit_differs: bool) -> None:
    """A macro SAM that states another unit may be a thousand times the old one throughout."""
    pairs = {cell: pair for cell, pair in sums.items() if all(pair) and cell[0] != "s-i"}
    if not pairs:
        return
    old, new = np.array(list(pairs.values())).T
    thousands = round(float(np.median(np.log10(np.abs(new / old)))) / 3) if unit_differs else 0
    names = [f"the new ({row}, {column})" for row, column in pairs]
    for text in unit_warnings(names, old * 1000.0**thousands, new):
        warn(text)


def _blocks(
    sam: SAM, accounts: pd.Series[str], joined: Mapping[Cell, Cell]
) -> tuple[list[Cell], NDArray[np.int64]]:
    """Return the macro cells that have any cell, and the position among them of each cell's."""
    numbers, names = pd.factorize(accounts.reindex(sam.codes))
    rows, columns = sam.positions
    keys, block_of = np.unique(numbers[rows] * len(names) + numbers[columns], return_inverse=True)
    cells = [(names[key // len(names)], names[key % len(names)]) for key in keys]
    blocks = list(dict.fromkeys(joined.get(cell, cell) for cell in cells))
    return blocks, np.array([blocks.index(joined.get(cell, cell)) for cell in cells])[block_of]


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
            warn(f"({', '.join(cell)}) is new, so it is spread by the accounts' size.")
        for (row, a), (column, b) in product(rows.items(), columns.items()):
            part = term if a * b == 1 else term * number(a * b)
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
