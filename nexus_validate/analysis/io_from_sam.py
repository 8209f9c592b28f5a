"""An industry-by-industry input-output table of domestic flows, derived from a SAM."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from nexus_validate.aggregates.macro import require_macro
from nexus_validate.analysis.flows import require_balance, table_name
from nexus_validate.analysis.system import Floats, Mask, Positions, System
from nexus_validate.model.attribution import provenance
from nexus_validate.model.cells import keyed_cells
from nexus_validate.model.errors import InputError
from nexus_validate.model.lineage import LEVELS, Source
from nexus_validate.model.precision import FLOOR
from nexus_validate.model.sam import SAM
from nexus_validate.standards.inference.needs import with_inferred_kinds

_ASSUMPTION = Source(
    id="fixed-sales-structure",
    title="Each commodity is sold in the same mix, whoever buys it",
    kind="assumption",
    note="Every purchase of a commodity, exports included, is split among its producers, imports, "
    "margins and taxes in the shares of the commodity's column in the SAM.",
)
_INPUTS = {
    "imports": ("Imports", "input-imports"),
    "product-taxes": ("Taxes less subsidies on products", "input-product-tax"),
    "production-taxes": ("Taxes less subsidies on production", "input-production-tax"),
    "other-inputs": ("Other payments", "primary-input"),
}
_GAPS = "discrepancy"
_FACTORS = {"labour": "input-wages", "land": "input-surplus", "capital": "input-surplus"}


def derive_io(sam: SAM, *, tolerance: float | str | None = None) -> SAM:
    """Return the input-output table of a SAM's activities, at basic prices.

    `nv.derive_io` describes the arguments and the result.
    """
    sam = with_inferred_kinds(sam, "every")
    require_macro(sam, "An input-output table")
    require_balance(sam, tolerance)
    sectors, markets = sam.select("@activity"), sam.select("@commodity,@margin", required=False)
    flows = sam.matrix()
    buyers = ~markets & (sectors | (abs(flows[sectors | markets]).sum(axis=0) != 0))
    accounts, direct, passed = _lines(sam, sectors, buyers)
    mix = _market_mix(sam, markets, passed, accounts)

    # Of what a final buyer pays, only its purchases belong in the table.
    rows, columns = sam.positions
    own = (sectors[columns] & ~markets[rows]) | (buyers[columns] & sectors[rows])
    count, place = len(accounts), accounts.index.get_indexer(sam.codes)
    shape = (count, count)
    table = sparse.coo_array((sam.values[own], (direct[rows[own]], place[columns[own]])), shape)
    bought = markets[rows] & buyers[columns]
    purchases = sparse.csr_array(
        (sam.values[bought], ((np.cumsum(markets) - 1)[rows[bought]], place[columns[bought]])),
        shape=(int(markets.sum()), count),
    )
    table = sparse.coo_array(table + sparse.csr_array(mix) @ purchases)
    table = _with_discrepancy(table, (accounts["kind"] == "sector").to_numpy())
    cells = keyed_cells(accounts.index, table.row * np.int64(count) + table.col, value=table.data)
    cells = cells[cells["value"] != 0].assign(bound=0.0)
    used = accounts.index.isin(cells["row"].unique()) | accounts["in_columns"]
    used[_GAPS] = (cells["column"] == _GAPS).any()
    return _with_lineage(sam, cells, accounts[used])


def _lines(sam: SAM, sectors: Mask, buyers: Mask) -> tuple[pd.DataFrame, Positions, Positions]:
    """Return the new accounts, and the row of what an activity, or a market, pays each old one."""
    old = sam.accounts
    factors = sam.select("@factor", required=False)
    for code in old.index[buyers | factors].intersection([*_INPUTS, _GAPS]):
        raise InputError(f"The input-output table needs the code '{code}' for a line of its own.")
    inputs = pd.DataFrame(_INPUTS.values(), index=list(_INPUTS), columns=["label", "kind"])
    demand = old[buyers & ~sectors]
    accounts = pd.concat(
        [
            old[sectors].assign(kind="sector"),
            inputs.assign(in_rows=True, in_columns=False),
            old[factors].assign(
                kind=old["kind"].map(_FACTORS).fillna("value-added"), in_columns=buyers[factors]
            ),
            demand[~factors[buyers & ~sectors]].assign(
                kind=(old["kind"] == "household").map(
                    {True: "final-consumption", False: "final-demand"}
                ),
                in_rows=False,
            ),
            pd.DataFrame(
                {"label": "Discrepancy from rounding in the SAM", "kind": "final-demand"}, [_GAPS]
            ).assign(in_rows=False, in_columns=True),
        ]
    )
    state, world = (sam.select(kinds, required=False) for kinds in ("@tax,@government", "@world"))
    direct, passed = (
        accounts.index.get_indexer(
            pd.Index(
                np.select(
                    [sectors | factors, state, world],
                    [old.index.to_numpy(), taxes, "imports"],
                    "other-inputs",
                )
            )
        )
        for taxes in ("production-taxes", "product-taxes")
    )
    return accounts, direct, passed


def _market_mix(sam: SAM, markets: Mask, passed: Positions, accounts: pd.DataFrame) -> Floats:
    """Return the rows in which a unit spent on each commodity or margin ends up."""
    if not markets.any():
        return np.zeros((len(accounts), 0))
    rows, columns = sam.positions
    totals, place = sam.payments.to_numpy(), np.cumsum(markets) - 1
    paying = markets[columns] & (totals != 0)[columns]
    shares = sam.values / np.where(paying, totals[columns], 1)
    among, out = paying & markets[rows], paying & ~markets[rows]
    system = System(sam.codes[markets], place[rows[among]], place[columns[among]], shares[among])
    leaving = np.zeros((system.size, len(accounts)))
    np.add.at(leaving, (place[columns[out]], passed[rows[out]]), shares[out])
    # A market that never pays, as after rounding, must not shrink its buyers' columns.
    leaving[totals[markets] == 0, accounts.index.get_loc("other-inputs")] = 1
    return system.pull_back(leaving).T


def _with_discrepancy(
    table: sparse.coo_array[np.float64], sectors: Mask
) -> sparse.coo_array[np.float64]:
    """Put in the last column what rounding in the SAM left between output and sales.

    The table then balances in any format, and no coefficient has moved.
    """
    gaps = table.sum(axis=0) - table.sum(axis=1)
    rows = np.flatnonzero(sectors & (np.abs(gaps) > FLOOR / 10 * abs(table).sum(axis=0)))
    columns = np.full(rows.size, gaps.size - 1)
    return sparse.coo_array(table + sparse.coo_array((gaps[rows], (rows, columns)), table.shape))


def _with_lineage(sam: SAM, cells: pd.DataFrame, accounts: pd.DataFrame) -> SAM:
    name = sam.metadata.title or table_name(sam)
    metadata = replace(
        sam.metadata.derived("derive"),
        kind="io",
        standard="io",
        name=f"{sam.metadata.name}-io" if sam.metadata.name else None,
        title=f"Input-output table derived from {name}",
        description="Domestic flows among the activities at basic prices. " + str(_ASSUMPTION.note),
    )
    table = SAM.from_cells(cells, accounts, metadata=metadata)
    parent = Source(id="sam", title=name, year=sam.metadata.year, citation=sam.metadata.citation)
    weakest = provenance(sam).levels.codes[sam.values != 0].max(initial=LEVELS.index("derived"))
    rules = [
        {"rows": "*", "columns": "*", "source": source.id, "level": LEVELS[weakest], "role": role}
        for source, role in ((parent, "total"), (_ASSUMPTION, "shares"))
    ]
    step = replace(table.lineage.steps[0], operation="derive", description=f"Derived from {name}")
    lineage = replace(table.lineage, steps=(step,)).with_sources([parent, _ASSUMPTION], rules)
    kept = (
        replace(
            s, values=s.values[s.values.index.isin(sam.codes[sam.select("@activity")])], source=None
        )
        for s in sam.satellites
    )
    return replace(table, lineage=lineage, satellites=tuple(s for s in kept if len(s.values)))
