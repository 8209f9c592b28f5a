"""A list of cells, each with its own row and column code, made into a table."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from nexus_validate.formats.files.errors import MOST_PLACES, NoMatrixError, at_places, quoted
from nexus_validate.formats.files.limits import MAX_ACCOUNTS, refuse_above
from nexus_validate.formats.files.reading_rules import CODE_SPELLING
from nexus_validate.formats.grids.headings import folded
from nexus_validate.formats.grids.parsed_table import Contents, reads_as_io, with_bounds
from nexus_validate.formats.grids.titles import names_io
from nexus_validate.formats.grids.unlabelled_totals import Square, unmasked_total
from nexus_validate.model.addresses import address
from nexus_validate.model.advice import option
from nexus_validate.model.cells import as_codes
from nexus_validate.model.errors import listing
from nexus_validate.model.findings import Finding
from nexus_validate.model.lineage import Origin
from nexus_validate.model.metadata import Metadata
from nexus_validate.model.rule import Rule
from nexus_validate.model.totals import is_total
from nexus_validate.model.wording import counted

_SIDES = ("row", "column")

REPEATED_CELL = Rule(
    name="repeated-cell",
    severity="error",
    meaning="In a long table, one pair of row and column appears on several lines.",
    why="They may be duplicates, parts or different years, so they are never added up.",
    mend="Keep one line for each cell.",
    waivable=False,
)


def read_records(
    records: pd.DataFrame,
    origin: Origin,
    metadata: Metadata,
    *,
    labels: Mapping[str, str],
    rectangular: bool,
    declared: bool = False,
) -> Contents:
    """Make a table of `row`, `column`, `value`, `line` and `place`, where NaN is a blank.

    If the codes in `labels` were `declared` as the accounts, they keep that order, even if empty.
    """
    records, respelt = _on_one_spelling(records, labels if declared else {}, origin)
    codes = records["row"].cat.categories
    labels = {folded(code): text for code, text in labels.items()}
    seen = {side: np.bincount(records[side].cat.codes, minlength=len(codes)) > 0 for side in _SIDES}
    accounts = pd.DataFrame(
        {
            "label": [labels.get(folded(code), "") for code in codes],
            "in_rows": seen["row"] | ~seen["column"],
            "in_columns": seen["column"] | ~seen["row"],
        },
        index=codes,
    )
    _refuse_repeats(records, origin)
    records = records[records["value"].notna()]
    if records.empty:
        raise NoMatrixError(f"{origin.file} holds no figures.")
    origin = replace(origin, layout="long", findings=(*origin.findings, *respelt))
    totals = np.array([is_total(code) or is_total(code.rpartition(".")[2]) for code in codes])
    one_sided = (accounts["in_rows"] != accounts["in_columns"]).sum()
    titled = metadata.kind == "io" or (names_io(metadata.title) and one_sided > 1)
    if rectangular or titled or reads_as_io(accounts[~totals]):
        metadata = replace(metadata, kind="io")
        sectors = int((seen["row"] & seen["column"] & ~totals).sum())
        return Contents(
            cells=records, accounts=accounts, origin=origin, metadata=metadata, sectors=sectors
        )
    shared = int((seen["row"] & seen["column"] & ~totals).sum())
    if not shared and len(records) > 1:
        raise NoMatrixError(
            f"{origin.file} is not a SAM: none of its rows "
            f"({listing(map(quoted, codes[seen['row']]), 3)}) is also a column "
            f"({listing(map(quoted, codes[seen['column']]), 3)}).",
            advice=f"For an input-output table, give {option('--standard', 'io')}.",
        )
    if not totals.any():
        rows, columns = (np.asarray(records[side].cat.codes, dtype=np.int64) for side in _SIDES)
        total = Square(rows, columns, records["value"].to_numpy(), len(codes)).grand_total()
        if total is not None:
            totals[total] = True
            said = unmasked_total(quoted(codes[total]))
            origin = replace(origin, findings=(*origin.findings, said))
    cells, printed = _without_totals(records, totals)
    return Contents(
        cells=cells,
        # A list of cells has no headers, so an account that never pays is not missing from them.
        accounts=accounts[~totals].assign(in_rows=True, in_columns=True),
        origin=replace(origin, totals=with_bounds(printed, cells)),
        metadata=replace(metadata, form="flows"),
    )


def _on_one_spelling(
    records: pd.DataFrame, declared: Mapping[str, str], origin: Origin
) -> tuple[pd.DataFrame, list[Finding]]:
    """Put both columns of codes on one list of accounts, whatever their letter case."""
    sides = {side: as_codes(records[side]) for side in _SIDES}
    spellings = list(dict.fromkeys([*declared, *(c for s in sides.values() for c in s.categories)]))
    refuse_above(MAX_ACCOUNTS, len(set(map(folded, spellings))), "accounts", origin.file or "")
    on_both = set(sides["row"].categories) & set(sides["column"].categories)
    groups: dict[str, list[str]] = {}
    for code in spellings:
        groups.setdefault(folded(code).rstrip("."), []).append(code)
    # Codes that differ in case alone are two accounts if each both pays and receives.
    chosen = {
        code: code if code in on_both else next((c for c in group if c in on_both), group[0])
        for group in groups.values()
        for code in group
    }
    codes = pd.Index(list(dict.fromkeys(chosen[code] for code in spellings)), dtype="str")
    columns = {
        side: pd.Categorical.from_codes(
            codes.get_indexer(pd.Index([chosen[c] for c in found.categories]))[found.codes], codes
        )
        for side, found in sides.items()
    }
    changed = [f"{quoted(old)} as {quoted(new)}" for old, new in chosen.items() if old != new]
    message = f"Codes that are spelt nearly alike were read as one: {listing(changed, 3)}."
    findings = [CODE_SPELLING.finding(message)] if changed else []
    return records.assign(**columns), findings


def _refuse_repeats(records: pd.DataFrame, origin: Origin) -> None:
    rows, columns = (records[side].cat.codes.to_numpy(dtype=np.int64) for side in _SIDES)
    keys = pd.Index(rows * len(records["row"].cat.categories) + columns)
    if keys.is_unique:
        return
    repeated = keys[keys.duplicated()].unique()
    shown = keys.isin(repeated[:MOST_PLACES])
    findings = []
    for _, lines in records[shown].groupby(keys[shown].to_numpy(), sort=False):
        row, column = lines["row"].iloc[0], lines["column"].iloc[0]
        numbers = lines["line"].tolist()
        findings.append(
            REPEATED_CELL.finding(
                f"Cell ({row}, {column}) appears on lines {listing(numbers)}.",
                row=row,
                column=column,
                address=address(numbers[1], lines["place"].iloc[1], origin.sheet),
                line=numbers[1],
            )
        )
    opening = (
        f"{origin.file} repeats {counted(len(repeated), 'cell')}. Repeats are never summed: "
        "keep one line for each cell."
    )
    raise at_places(opening, findings, len(repeated))


def _without_totals(
    records: pd.DataFrame, totals: np.typing.NDArray[np.bool_]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the cells, and the printed totals."""
    in_row, in_column = (totals[records[side].cat.codes] for side in _SIDES)
    printed = pd.concat(
        records[chosen].assign(side=side, code=records.loc[chosen, side].astype("str"))
        for side, chosen in (("row", in_column & ~in_row), ("column", in_row & ~in_column))
    )
    # Under several names for a total, the subtotals cannot be told from it.
    printed = printed.drop_duplicates(["side", "code"], keep=False)
    return records[~in_row & ~in_column], printed
