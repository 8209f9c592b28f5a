"""Splitting an input-output table, in which only the sectors balance, and some lines are sums."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from nexus_validate.balancing.methods import ENTROPY
from nexus_validate.balancing.solver.linear import Matrix
from nexus_validate.balancing.solver.newton import Progress
from nexus_validate.balancing.solver.penalties import Floats
from nexus_validate.balancing.solver.problem import (
    KEPT,
    CellRules,
    Flags,
    Problem,
    Sums,
    group_matrix,
)
from nexus_validate.balancing.solver.solve import solve
from nexus_validate.balancing.warnings import move_warnings
from nexus_validate.editing.split.children import Children
from nexus_validate.editing.split.held_shares import HeldShares
from nexus_validate.editing.split.shares import SIDES, SplitShares
from nexus_validate.model.errors import listing
from nexus_validate.model.metadata import Attachment
from nexus_validate.model.sam import SAM
from nexus_validate.standards.lines.sums import find_sums


class SectorSplit:
    """A table that is to be split. `counted` marks its cells outside subtotals and memoranda."""

    def __init__(self, table: SAM, given: SplitShares) -> None:
        self._table, self._given = table, given
        kinds = table.accounts["kind"]
        self._is_leaf = ~kinds.isin(["subtotal", "other"]).to_numpy()
        self._is_sector = (kinds == "sector").to_numpy()
        self._parent_of = table.codes.get_indexer(pd.Index(given.accounts["parent"]))
        self.counted = self._is_leaf[table.positions[0]] & self._is_leaf[table.positions[1]]
        for one in given.sets:
            spot = one.lines[0].spot
            if sums := [code for code in one.parents if kinds[code] == "subtotal"]:
                given.problems.add(spot, f"{listing(sums)} adds up other lines. Split those.")
            if table.metadata.form == "coefficients" and (
                one.side in SIDES or one.lines[0]["with"]
            ):
                given.problems.add(
                    spot,
                    "This table holds coefficients and no flows, so a sector can be split only by "
                    "its size. Leave `side` and `with` blank.",
                )
        given.raise_any()

    def reconciled(
        self, prior: SAM, children: Children, held: HeldShares, progress: Progress | None
    ) -> tuple[SAM, list[str]]:
        """Give each new sector's row the total of its column, and return any warnings too."""
        if prior.metadata.form == "coefficients":
            return self._with_attachments(prior, children), []
        table, count = self._table, len(prior.values)
        names = [f"({row}, {column})" for row, column in table.table[["row", "column"]].to_numpy()]
        parents = Sums.of(group_matrix(children.parent, len(names)), names, KEPT, table.values)
        counted = self.counted[children.parent]
        identities = self._identities(prior, counted)

        def solved(sums: Sums, fixed: Flags) -> tuple[Problem, Floats]:
            rules = replace(CellRules.default(count), fixed=fixed | ~counted)
            every = Sums.joined([parents, identities, sums], count)
            nobody = np.zeros(len(prior.codes), dtype=bool)
            problem = Problem(
                ENTROPY, prior.codes, *prior.positions, prior.values, nobody, every, rules
            )
            return problem, solve(problem, progress).values

        problem, values = held.solved(solved)
        for side in (0, 1):
            values = self._with_subtotals(prior, children, values, side)
        values = np.where(
            np.isclose(values, prior.values, rtol=1e-13, atol=0), prior.values, values
        )
        result = prior
        if (values != prior.values).any():
            said = "Reconciled each new sector's row with its column, and added up the subtotals"
            result = prior.adjusted(values, "reconcile", said)
        return self._with_attachments(result, children), list(move_warnings(problem, values))

    def _identities(self, prior: SAM, counted: Flags) -> Sums:
        """Each part keeps its parent's ratio of row to column, which is 1 in a sound table."""
        table, lines, names = self._table, [], []
        sales, costs = (
            np.bincount(at, table.values * self.counted, len(table.codes)) for at in table.positions
        )
        has_both = all((self._is_leaf & ~self._is_sector)[at].any() for at in table.positions)
        is_part = np.bincount(self._parent_of)[self._parent_of] > 1
        for part in np.flatnonzero(is_part & self._is_sector[self._parent_of] & has_both).tolist():
            parent = self._parent_of[part]
            if sales[parent] * costs[parent] > 0:
                row, column = ((at == part) & counted for at in prior.positions)
                lines.append(Matrix((row - column * sales[parent] / costs[parent])[None, :]))
                names.append(f"the row and column of {prior.codes[part]}")
        return Sums.joined(
            [Sums.of(line, [name], KEPT, 0.0) for line, name in zip(lines, names, strict=True)],
            len(counted),
        )

    def _with_subtotals(self, prior: SAM, children: Children, values: Floats, side: int) -> Floats:
        """Add up again the rows, or the columns, that are sums, where they cross a new account."""
        table = self._table
        lines, across = table.positions[side], table.positions[1 - side]
        if self._is_leaf[lines].all():
            return values
        grid, bounds = np.zeros((2, len(table.codes), len(table.codes)))
        grid[lines, across], bounds[lines, across] = table.values, table.table["bound"]
        printed = np.unique(lines)
        block = np.ix_(printed, np.flatnonzero(self._is_sector))
        leaves = self._is_leaf[printed]
        sums = find_sums(grid[block], bounds[block], worded=~leaves, fixed=leaves)
        line_of, crossing = self._parent_of[prior.positions[side]], prior.positions[1 - side]
        is_part = (np.bincount(self._parent_of)[self._parent_of] > 1)[crossing]
        values = values.copy()
        for total, parts in sums.items():
            signs = np.zeros(len(table.codes))
            signs[printed[list(parts)]] = list(parts.values())
            added = np.bincount(crossing, signs[line_of] * values, len(prior.codes))
            at = np.flatnonzero((line_of == printed[total]) & is_part & (values != 0))
            # What rounding left between a printed sum and its parts is divided as the sum was.
            whole = table.values[children.parent[at]]
            left = whole - (signs @ grid)[self._parent_of[crossing[at]]]
            values[at] = added[crossing[at]] + left * prior.values[at] / whole
        return values

    def _with_attachments(self, result: SAM, children: Children) -> SAM:
        """Divide a table of cells as the cells were, and shares by size. Copy other figures."""
        parents = self._given.accounts["parent"]
        parts = pd.DataFrame({"old": parents.to_numpy(), "new": parents.index})
        sizes = result.receipts.abs().reindex(parents.index)
        sizes = sizes.where(sizes.groupby(parents).transform("sum") > 0, 1.0)
        parts["size"] = (sizes / sizes.groupby(parents).transform("sum")).to_numpy()
        whole = self._table.values[children.parent]
        ratios = np.divide(result.values, whole, out=np.zeros(len(whole)), where=whole != 0)

        def carried(one: Attachment) -> Attachment:
            table = one.table
            if {"row", "column", "value"} <= set(table):
                table = self._cells(table, parts, result, ratios)
            elif "sector" in table:
                table, size = _repeated(table, "sector", parts)
                shares = [name for name in table if str(name).startswith("share")]
                table = table.assign(**{str(name): table[name] * size for name in shares})
            return replace(one, table=table)

        return replace(result, attachments=tuple(map(carried, result.attachments)))

    def _cells(
        self, cells: pd.DataFrame, parts: pd.DataFrame, result: SAM, ratios: Floats
    ) -> pd.DataFrame:
        had_flow = np.append(self._table.values, 0.0)[self._table.locate(cells)] != 0
        cells, by_row = _repeated(cells.assign(had_flow=had_flow), "row", parts)
        cells, by_column = _repeated(cells.assign(by_row=by_row), "column", parts)
        by_size = cells["by_row"] * (1.0 if result.metadata.form == "coefficients" else by_column)
        ratio = np.where(cells["had_flow"], np.append(ratios, 0.0)[result.locate(cells)], by_size)
        return cells.drop(columns=["had_flow", "by_row"]).assign(value=cells["value"] * ratio)


def _repeated(table: pd.DataFrame, column: str, parts: pd.DataFrame) -> tuple[pd.DataFrame, Floats]:
    """Return a line for each part of the account in a column, and that part's share by size."""
    lines = pd.DataFrame({"old": table[column].astype("str").to_numpy(), "line": range(len(table))})
    pairs = lines.merge(parts, how="left", on="old")
    repeated = table.iloc[pairs["line"].to_numpy()].reset_index(drop=True)
    return repeated.assign(**{column: pairs["new"].fillna(pairs["old"])}), pairs["size"].fillna(
        1.0
    ).to_numpy()
