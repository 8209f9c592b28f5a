"""The immutable, sparse SAM."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn, Protocol, runtime_checkable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model import cells as long
from nexus_validate.model import exploring, setting
from nexus_validate.model.accounts import account_table
from nexus_validate.model.cell_addresses import cell_addresses
from nexus_validate.model.errors import ArgumentError, did_you_mean
from nexus_validate.model.findings import Waiver
from nexus_validate.model.frames import require_cells, unstack_square
from nexus_validate.model.lineage import Lineage, Origin, Source, Step
from nexus_validate.model.metadata import Attachment, Metadata, Satellite
from nexus_validate.model.selectors import Selector, select
from nexus_validate.model.showing import without_view

if TYPE_CHECKING:
    from scipy import sparse


@dataclass(frozen=True, eq=False, repr=False)
class SAM:
    """A social accounting matrix, or an input-output table on the same cells.

    A cell is a payment from its column to its row. Nothing changes a SAM: every operation returns
    a new one, and records in its lineage each value that it changed. Make one with `read`,
    `SAM.from_frame` or `SAM.from_cells`.

    Examples:
        Two codes give a cell. Any other selectors, or `:` for all, give a block.

        >>> sam.set("cmaiz", "hhd-f1", 900, source="My survey")["cmaiz", "hhd-f1"]
        900.0
        >>> sam["cmaiz,crice", "hhd-u*"].shape
        (2, 5)
    """

    _accounts: pd.DataFrame
    _table: pd.DataFrame
    metadata: Metadata = field(default_factory=Metadata)
    lineage: Lineage = field(default_factory=Lineage)
    waivers: tuple[Waiver, ...] = ()
    satellites: tuple[Satellite, ...] = ()
    attachments: tuple[Attachment, ...] = ()
    # The broad sector of each code, as its standard gives it: what `@crops` selects by.
    sector_groups: Mapping[str, str] = field(default_factory=dict)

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
        require_cells(cells)
        rows, columns = long.as_codes(cells["row"]), long.as_codes(cells["column"])
        cells = cells.assign(row=rows, column=columns)
        if accounts is None:
            found = rows.categories.union(columns.categories, sort=False)
            accounts = found[found != ""]
        known = account_table(accounts)
        table = long.cell_table(known.index, cells)
        order = np.argsort(long.cell_keys(known.index, cells), kind="stable")
        extra = {
            name: cells[name].to_numpy()[order] for name in setting.STEP_COLUMNS if name in cells
        }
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

    def __str__(self) -> str:
        return self._preview().text()

    def _repr_html_(self) -> str:
        return self._preview().html()

    def _preview(self) -> exploring.Preview:
        about = self.metadata, self.lineage, self._accounts
        return exploring.Preview(*about, self.positions, self.values)

    def __getstate__(self) -> dict[str, Any]:
        return without_view(self)

    def __getitem__(self, key: tuple[exploring.Side, exploring.Side]) -> Any:
        if not isinstance(key, tuple) or len(key) != 2:
            raise ArgumentError('Name the rows and the columns, as in sam["cmaiz", "@household"].')
        rows, columns = map(exploring.as_selector, key)
        if isinstance(rows, str) and isinstance(columns, str) and {rows, columns} <= {*self.codes}:
            return self.value(rows, columns)
        return self.to_frame(rows, columns)

    def __setitem__(self, key: object, value: object) -> NoReturn:
        raise ArgumentError("A SAM never changes. Write sam = sam.set(row, column, value).")

    # Or Python would take a SAM for a list, since it has __getitem__.
    __iter__ = None

    @property
    def sources(self) -> pd.DataFrame:
        """The sources by id: `title`, `producer`, `kind`, `year`, `url`, `doi` and so on."""
        return exploring.source_table(self.lineage)

    @property
    def steps(self) -> pd.DataFrame:
        """What was done, in order: each `operation`, its `description`, and how many `cells`."""
        return exploring.step_table(self.lineage)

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

    def to_frame(
        self, rows: Selector | None = None, columns: Selector | None = None, *, labels: bool = False
    ) -> pd.DataFrame:
        """Return the table or a block, with 0 for a blank. `labels` adds them to the codes."""
        sides = [self._side(rows, "in_rows"), self._side(columns, "in_columns")]
        block = exploring.dense_block(self.positions, self.values, *sides)
        names = exploring.labelled(self._accounts) if labels else self.codes.rename(None)
        return pd.DataFrame(block, index=names[sides[0]], columns=names[sides[1]])

    def _side(self, selector: Selector | None, side: str) -> NDArray[np.bool_]:
        has: NDArray[np.bool_] = self._accounts[side].to_numpy() | (self.metadata.kind != "io")
        return has if selector is None else has & self.select(selector)

    def matrix(self) -> sparse.csr_array[np.float64]:
        """Return the non-zero cells as a square sparse array, in the order of `codes`."""
        from scipy import sparse

        filled = self.values != 0
        rows, columns = self.positions
        shape = (len(self.codes), len(self.codes))
        return sparse.csr_array((self.values[filled], (rows[filled], columns[filled])), shape=shape)

    def select(self, selector: Selector, *, required: bool = True) -> NDArray[np.bool_]:
        """Return which accounts a selector names."""
        return select(
            self._accounts,
            exploring.as_selector(selector),
            required=required,
            groups=self.sector_groups,
        )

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
        key = long.known_keys(self.codes, setting.one_cell(row, column))
        at = long.find_keys(self.keys, key)[0]
        return float(self.values[at]) if at >= 0 else 0.0

    def addresses(self, cells: pd.DataFrame) -> pd.DataFrame:
        """Return the `address`, `line` and `place` of each `row` and `column` in the origin."""
        return cell_addresses(self.lineage, self.codes, cells)

    def described(self, **metadata: Any) -> SAM:
        """Return the SAM with some fields of its metadata set."""
        known = vars(self.metadata)
        for name in metadata.keys() - known:
            raise ArgumentError(f"Metadata has no field {name}.{did_you_mean(name, known)}")
        return replace(self, metadata=replace(self.metadata, **metadata))

    def set(
        self,
        row: str,
        column: str,
        value: float | None,
        source: str | Source | None = None,
        *,
        place: str = "",
        reason: str = "",
    ) -> SAM:
        """Return the SAM with one cell set, as a recorded step. The value None makes a blank.

        `source` is the id or the title of a source, and `place` the table or page in it. `balance`
        does not suspect a value that has a source, and with `hold_sourced` does not move it.
        """
        cited = setting.cited_source(self.lineage, source, synthetic=self.metadata.synthetic)
        cell = setting.new_cell(row, column, value, cited, reason)
        edited = self.revised(cell, "set", f"Set ({row}, {column}) by hand")
        setting.require_sides(self._accounts, self.metadata, cell)
        return replace(edited, lineage=setting.resting_on(edited.lineage, cell, cited, place))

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
        table, changes = setting.with_cells(self.codes, self._table, self.keys, cells)
        step = Step(
            operation=operation, description=description, changes=changes, details=details or {}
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
