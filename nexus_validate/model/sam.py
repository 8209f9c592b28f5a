"""The immutable, sparse SAM."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model import cells as long
from nexus_validate.model.accounts import account_table
from nexus_validate.model.addresses import address
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.findings import Waiver
from nexus_validate.model.frames import unstack_square
from nexus_validate.model.lineage import Lineage, Origin, Step
from nexus_validate.model.metadata import Attachment, Metadata, Satellite
from nexus_validate.model.selectors import Selector, select

if TYPE_CHECKING:
    from scipy import sparse

_STEP_COLUMNS = ("line", "place", "formula", "note", "source")


@dataclass(frozen=True, eq=False, repr=False)
class SAM:
    """A social accounting matrix, or an input-output table on the same cells.

    A cell is a payment from its column to its row. Nothing changes a SAM: every operation returns
    a new one, and records in its lineage each value that it changed. Make one with `read`,
    `SAM.from_frame` or `SAM.from_cells`.
    """

    _accounts: pd.DataFrame
    _table: pd.DataFrame
    metadata: Metadata = field(default_factory=Metadata)
    lineage: Lineage = field(default_factory=Lineage)
    waivers: tuple[Waiver, ...] = ()
    satellites: tuple[Satellite, ...] = ()
    attachments: tuple[Attachment, ...] = ()

    @classmethod
    def from_cells(
        cls,
        cells: pd.DataFrame,
        accounts: pd.DataFrame | Iterable[str] | None = None,
        *,
        metadata: Metadata | None = None,
        origin: Origin | None = None,
    ) -> SAM:
        """Make a SAM from a long table with the columns `row`, `column` and `value`.

        `accounts` gives the codes in order, or a table of `code`, `label` and `kind`; by default
        they are the codes in the cells. How finely the values were rounded is inferred, unless a
        column `bound` gives the most that rounding can have moved each.
        """
        missing = [name for name in ("row", "column", "value") if name not in cells.columns]
        if missing:
            raise InputError(
                f"The cells lack the column {listing(missing)}; they have {listing(cells.columns)}."
            )
        rows, columns = long.as_codes(cells["row"]), long.as_codes(cells["column"])
        cells = cells.assign(row=rows, column=columns)
        if accounts is None:
            found = rows.categories.union(columns.categories, sort=False)
            accounts = found[found != ""]
        known = account_table(accounts)
        table = long.cell_table(known.index, cells)
        order = np.argsort(long.cell_keys(known.index, cells), kind="stable")
        extra = {name: cells[name].to_numpy()[order] for name in _STEP_COLUMNS if name in cells}
        origin = origin or Origin()
        step = Step(
            operation="read",
            description=f"Read from {origin.file}" if origin.file else "Given as a table",
            changes=table[["row", "column"]].assign(before=np.nan, after=table["value"], **extra),
        )
        return cls(known, table, metadata or Metadata(), Lineage(steps=(step,), origin=origin))

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, *, metadata: Metadata | None = None) -> SAM:
        """Make a SAM from a DataFrame with codes as its index and its columns, in any order.

        NaN is a blank. A row or column called `total` is kept as printed totals, for `check`.
        """
        cells, accounts, origin = unstack_square(frame)
        return cls.from_cells(cells, accounts, metadata=metadata, origin=origin)

    def __repr__(self) -> str:
        title = f" '{self.metadata.title}'" if self.metadata.title else ""
        return f"<SAM{title}: {len(self.codes):,} accounts, {len(self.cells):,} cells>"

    @property
    def accounts(self) -> pd.DataFrame:
        """The accounts in order, indexed by code: `label`, `kind`, `in_rows`, `in_columns`."""
        return self._accounts.copy(deep=False)

    @property
    def codes(self) -> pd.Index[str]:
        """The account codes, in order."""
        return self._accounts.index

    @property
    def cells(self) -> pd.DataFrame:
        """The non-zero cells: `row`, `column`, `value`."""
        filled: pd.DataFrame = self._table[["row", "column", "value"]][self.values != 0]
        return filled.reset_index(drop=True)

    @property
    def table(self) -> pd.DataFrame:
        """Every printed cell, zeros included, in row-major order, with its precision.

        `bound` is the most that rounding can have moved `value`, and `variance` the variance of
        that move: they say what gap rounding explains, and are 0 once the SAM is balanced.
        `low` and `high` are the range in which the value lay before it was rounded. Balancing
        leaves those alone, since it cannot bring back the lost digits. In a cell that was never
        rounded, both are the value.
        """
        return self._table.copy(deep=False)

    @property
    def values(self) -> NDArray[np.float64]:
        """The values of `table`, read-only."""
        return self._table["value"].to_numpy()

    @cached_property
    def positions(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """For each cell of `table`, the position of its row and of its column in `codes`."""
        rows, columns = (long.positions(self.codes, self._table[s]) for s in ("row", "column"))
        rows.flags.writeable = columns.flags.writeable = False
        return rows, columns

    @cached_property
    def keys(self) -> NDArray[np.int64]:
        """For each cell of `table`, its number in row-major order. They ascend."""
        keys = self.positions[0] * len(self.codes) + self.positions[1]
        keys.flags.writeable = False
        return keys

    @property
    def receipts(self) -> pd.Series[float]:
        """Each account's row total."""
        return self._sum_by(self.positions[0], "receipts")

    @property
    def payments(self) -> pd.Series[float]:
        """Each account's column total."""
        return self._sum_by(self.positions[1], "payments")

    def _sum_by(self, side: NDArray[np.int64], name: str) -> pd.Series[float]:
        sums = np.bincount(side, self.values, len(self.codes))
        return pd.Series(sums, index=self.codes, name=name, dtype=float)

    def to_frame(self) -> pd.DataFrame:
        """Return the square table, with 0 for a blank. An input-output table is rectangular."""
        square = np.zeros((len(self.codes), len(self.codes)))
        square[self.positions] = self.values
        codes = self.codes.rename(None)
        frame = pd.DataFrame(square, index=codes, columns=codes)
        if self.metadata.kind == "io":
            return frame.loc[self._accounts["in_rows"], self._accounts["in_columns"]]
        return frame

    def matrix(self) -> sparse.csr_array[np.float64]:
        """Return the non-zero cells as a square sparse array, in the order of `codes`."""
        from scipy import sparse

        filled = self.values != 0
        rows, columns = self.positions
        shape = (len(self.codes), len(self.codes))
        return sparse.csr_array((self.values[filled], (rows[filled], columns[filled])), shape=shape)

    def select(self, selector: Selector, *, required: bool = True) -> NDArray[np.bool_]:
        """Return which accounts a selector names."""
        return select(self._accounts, selector, required=required)

    def block(
        self, rows: Selector, columns: Selector, *, required: bool = True
    ) -> NDArray[np.bool_]:
        """Return which cells of `table` lie in a block."""
        in_rows, in_columns = (self.select(side, required=required) for side in (rows, columns))
        return in_rows[self.positions[0]] & in_columns[self.positions[1]]

    def locate(self, cells: pd.DataFrame) -> NDArray[np.int64]:
        """Return the position in `table` of each `row` and `column`, or -1 for a blank."""
        return long.find_keys(self.keys, long.cell_keys(self.codes, cells))

    def value(self, row: str, column: str) -> float:
        """Return the payment from `column` to `row`, which is 0 for a blank."""
        key = long.known_keys(self.codes, pd.DataFrame({"row": [row], "column": [column]}))
        at = long.find_keys(self.keys, key)[0]
        return float(self.values[at]) if at >= 0 else 0.0

    def addresses(self, cells: pd.DataFrame) -> pd.DataFrame:
        """Return the `address`, `line` and `place` of each `row` and `column` in the origin.

        A blank in a matrix has an address too. Where a cell has none, as after its account was
        merged, the address is None, and the line and place are 0.
        """
        spots = np.zeros((len(cells), 2), dtype=np.int64)
        origin, steps = self.lineage.origin, self.lineage.steps
        if steps and all(step.mapping is None for step in steps):
            if origin.layout == "matrix":
                for axis, (side, name) in enumerate([("row", "line"), ("column", "place")]):
                    heads = origin.headers[origin.headers["side"] == side].drop_duplicates("code")
                    at = long.positions(pd.Index(heads["code"]), cells[side])
                    spots[:, axis] = np.append(heads[name].to_numpy(dtype=np.int64), 0)[at]
                spots[(spots == 0).any(axis=1)] = 0
            read = steps[0].changes
            if "line" in read:
                keys = pd.Index(long.cell_keys(self.codes, read))
                read, keys = read[keys >= 0], keys[keys >= 0]
                at = keys.get_indexer(pd.Index(long.cell_keys(self.codes, cells)))
                known = read.reindex(columns=["line", "place"]).fillna(0).to_numpy(dtype=np.int64)
                spots[at >= 0] = known[at[at >= 0]]
        texts = [address(ln, place, origin.sheet) if ln else None for ln, place in spots.tolist()]
        found = pd.DataFrame(spots, columns=["line", "place"], index=cells.index)
        return found.assign(address=pd.Series(texts, index=cells.index, dtype=object))

    def described(self, **metadata: Any) -> SAM:
        """Return the SAM with some fields of its metadata set."""
        return replace(self, metadata=replace(self.metadata, **metadata))

    def with_accounts(self, accounts: pd.DataFrame | Iterable[str]) -> SAM:
        """Return the SAM with other labels, kinds or order, or empty accounts added or gone."""
        known = account_table(accounts)
        if known.index.equals(self.codes):
            return replace(self, _accounts=known)
        kept = (long.cell_keys(known.index, self._table) >= 0) | (self.values != 0)
        return replace(
            self, _accounts=known, _table=long.cell_table(known.index, self._table[kept])
        )

    def adjusted(
        self,
        values: NDArray[np.float64],
        operation: str,
        description: str,
        details: Mapping[str, Any] | None = None,
    ) -> SAM:
        """Return the SAM with a solver's values for the cells of `table`, as a recorded step.

        Rounding no longer excuses any gap in the result.
        """
        values = long.finite_values(self._table.assign(value=values))
        changes = self._table[["row", "column"]].assign(before=self.values, after=values)
        step = Step(
            operation=operation,
            description=description,
            changes=changes[values != self.values].reset_index(drop=True),
            details=details or {},
        )
        # A cell that was never rounded has no range to keep, only its value.
        exact = self._table["low"] == self._table["high"]
        ends = {end: self._table[end].mask(exact, values) for end in ("low", "high")}
        table = self._table.assign(value=values, bound=0.0, variance=0.0, **ends)
        return self._after(step, table)

    def revised(
        self,
        cells: pd.DataFrame,
        operation: str,
        description: str,
        details: Mapping[str, Any] | None = None,
    ) -> SAM:
        """Return the SAM with some cells set on purpose, as a recorded step.

        `cells` has `row`, `column` and `value`, where NaN makes a blank, and may have `note`,
        `source` and `formula`. A cell keeps its precision, and one that was blank gets the table's
        finest, unless `cells` has precision columns of its own.
        """
        keys, blank = long.known_keys(self.codes, cells), cells["value"].isna().to_numpy()
        after = np.full(len(cells), np.nan)
        after[~blank] = long.finite_values(cells[~blank])
        at = long.find_keys(self.keys, keys)
        old = self._table.reindex(at).reset_index(drop=True)
        before = old["value"].to_numpy()
        finest = float(self._table["bound"].min()) if len(self._table) else 0.0
        precision: dict[str, Any] = {
            n: cells[n].to_numpy() for n in long.PRECISION_COLUMNS if n in cells
        } or {
            "bound": old["bound"].fillna(finest),
            "variance": old["variance"],
            "low": old["low"] + (after - before),
            "high": old["high"] + (after - before),
        }
        new = long.keyed_cells(self.codes, keys, value=after, **precision)[~blank]
        table = long.cell_table(
            self.codes, pd.concat([self._table.drop(index=pd.Index(at[at >= 0])), new])
        )
        extra = {name: cells[name].to_numpy() for name in _STEP_COLUMNS if name in cells}
        step = Step(
            operation=operation,
            description=description,
            changes=long.keyed_cells(self.codes, keys, before=before, after=after, **extra),
            details=details or {},
        )
        return self._after(step, table)

    def _after(self, step: Step, table: pd.DataFrame) -> SAM:
        about = self.metadata.derived(step.operation)
        return replace(self, _table=table, metadata=about, lineage=self.lineage.with_step(step))


@runtime_checkable
class WithSAM(Protocol):
    """A result that holds a SAM, and may be given in its place."""

    @property
    def sam(self) -> SAM: ...
