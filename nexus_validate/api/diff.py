"""The public function that compares two versions of a table."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Unpack

from nexus_validate.aggregates import comparison
from nexus_validate.aggregates.comparison import Comparison
from nexus_validate.api.door import door
from nexus_validate.api.files import Table
from nexus_validate.api.inputs import TableOptions, as_sam
from nexus_validate.api.results import shown
from nexus_validate.model.sam import SAM
from nexus_validate.packages.reading import is_package
from nexus_validate.reports.comparison import comparison_document


@door
def diff(
    old: Table,
    new: Table,
    *,
    top: int = 10,
    cell: tuple[str, str] | None = None,
    old_sheet: str | None = None,
    new_sheet: str | None = None,
    output: str | Path | None = None,
    force: bool = False,
    **options: Unpack[TableOptions],
) -> Comparison:
    """Compare two versions of a table. A blank, a zero and a cell of an absent account are 0.

    Args:
        old: The earlier version.
        new: The later version.
        top: How many of the largest changes are printed, and traced to source figures.
        cell: A row and a column. Only that cell's change is printed and traced.
        old_sheet: With `new_sheet`, the sheet of that version alone.
        output: An xlsx, csv, json or md file to write the result to, with `force` as for `write`.
        options: Those of `read`. The ones for files apply to each version that is a file.

    Returns:
        The differences as DataFrames, largest first. `Comparison` gives their columns.

    Examples:
        >>> edited = sam.set("cmaiz", "hhd-f1", sam["cmaiz", "hhd-f1"] + 50)
        >>> nv.diff(sam, edited).cells[["row", "column", "change"]].round().to_numpy().tolist()
        [['cmaiz', 'hhd-f1', 50.0]]
    """
    before, after = _version(old, old_sheet, options), _version(new, new_sheet, options)
    found = comparison.diff(before, after, top=top, cell=cell)
    names = _name(old, old_sheet, "the old table"), _name(new, new_sheet, "the new table")
    synthetic = before.metadata.synthetic or after.metadata.synthetic
    return shown(
        found,
        lambda _: comparison_document(found, *names, top=top, synthetic=synthetic, cell=cell),
        output,
    )


def _version(table: Table, sheet: str | None, options: Any) -> SAM:
    # A file is often compared with its package, to which the options for files cannot apply.
    if not isinstance(table, str | Path) or is_package(Path(table)):
        options = {name: options.get(name) for name in ("standard", "kinds")}
    return as_sam(table, options | ({"sheet": sheet} if sheet else {}))


def _name(table: Table, sheet: str | None, otherwise: str) -> str:
    if not isinstance(table, str | Path):
        return otherwise
    return f"{table} ({sheet})" if sheet else str(table)
