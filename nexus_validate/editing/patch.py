"""Applying a table of corrections, each with the value that it expects, its reason and source."""

from __future__ import annotations

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from nexus_validate.checks.diagnosis.corrections import corrected
from nexus_validate.checks.engine.tolerance import account_gaps
from nexus_validate.checks.rules.reading import UNREADABLE
from nexus_validate.formats.side_tables import read_side_table
from nexus_validate.model.accounts import code_text
from nexus_validate.model.attribution import provenance
from nexus_validate.model.errors import (
    DataError,
    InputError,
    NexusError,
    NexusWarning,
    did_you_mean,
    listing,
)
from nexus_validate.model.lineage import Source
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import selector_text
from nexus_validate.model.sources import Citations
from nexus_validate.model.wording import amount, counted
from nexus_validate.standards.detection import with_standard

_REQUIRED = ("row", "column|col", "old_value|old", "new_value|new")
_OPTIONAL = ("reason", "source", "apply")
_ANSWERS = {
    **dict.fromkeys(("yes", "y", "true", "1"), True),
    **dict.fromkeys(("no", "n", "false", "0"), False),
}
# A spreadsheet that saves the table may cut the last digits of an old value.
_SAME = 1e-9
_MOST_LISTED = 200
_UNSOURCED = Source(
    id="unsourced-correction", title="A correction whose source was not given", kind="assumption"
)


def patch(sam: SAM, corrections: str | Path | pd.DataFrame) -> SAM:
    """Return the SAM with corrections applied, and recorded in its lineage.

    `nv.patch` describes the arguments and the result.
    """
    sam = with_standard(sam)
    name = "the patch" if isinstance(corrections, pd.DataFrame) else Path(corrections).name
    lines = _chosen(_lines(corrections), name)
    _refuse_unusable(sam, lines, name)
    _refuse_outdated(sam, lines, name)
    sources = _sources(sam, lines["source"])
    cells = lines[["row", "column"]].assign(
        value=lines["new_value"],
        note=lines["reason"],
        source=[sources[text].id if text in sources else "" for text in lines["source"]],
    )
    patched = corrected(sam, cells, f"Corrected {counted(len(cells), 'cell')}, as in {name}")
    patched = replace(patched, lineage=patched.lineage.with_sources(sources.values()))
    _warn_of_outcome(sam, patched)
    return _attributed(patched, cells)


def _lines(corrections: str | Path | pd.DataFrame) -> pd.DataFrame:
    numbers = ["old_value", "new_value"]
    if not isinstance(corrections, pd.DataFrame):
        return read_side_table(corrections, required=_REQUIRED, optional=_OPTIONAL, numbers=numbers)
    given = corrections.rename(columns={"old": "old_value", "new": "new_value"})
    missing = [name for name in ("row", "column", *numbers) if name not in given]
    if missing:
        raise InputError(f"The patch lacks the column {listing(missing)}.")
    given = given.reindex(columns=["row", "column", *numbers, *_OPTIONAL]).reset_index(drop=True)
    values = given[numbers].apply(pd.to_numeric, errors="coerce").astype(float)
    lines = given.drop(columns=numbers).astype(object).map(code_text).astype("str").join(values)
    lines["line"] = np.arange(len(lines)) + 1
    bad = (given[numbers].notna() & ~np.isfinite(values)).any(axis=1)
    faults = [(line, "A value is not a finite number.") for line in lines.loc[bad, "line"]]
    _refuse(InputError, "the patch", faults)
    return lines


def _chosen(lines: pd.DataFrame, name: str) -> pd.DataFrame:
    """Return the lines that are to be applied."""
    if lines.empty:
        raise InputError(f"There is nothing to apply: {name} lists no correction.")
    if (lines["apply"] == "").all():
        return lines
    answers = lines["apply"].str.casefold().map(_ANSWERS)
    unclear = lines[answers.isna()]
    _refuse(
        InputError,
        name,
        [
            (line, f"Under apply, write yes or no{f', not {text!r}' if text else ''}.")
            for line, text in zip(unclear["line"], unclear["apply"], strict=True)
        ],
    )
    if not answers.any():
        raise InputError(f"There is nothing to apply: every line of {name} says no.")
    return lines[answers.astype(bool)].reset_index(drop=True)


def _refuse_unusable(sam: SAM, lines: pd.DataFrame, name: str) -> None:
    faults = []
    for side in ("row", "column"):
        unknown = lines[~lines[side].isin(sam.codes)].drop_duplicates(side).head(_MOST_LISTED)
        for line, code in zip(unknown["line"], unknown[side], strict=True):
            said = f"No account has the code '{code}'.{did_you_mean(code, sam.codes)}"
            faults.append((line, said if code else f"The {side} is not given."))
    first = lines.groupby(["row", "column"])["line"].transform("first")
    faults += [
        (line, f"({row}, {column}) is already changed on line {earlier}.")
        for row, column, line, earlier in lines[["row", "column", "line"]]
        .assign(earlier=first)[first != lines["line"]]
        .itertuples(index=False)
    ]
    empty = lines["old_value"].isna() & lines["new_value"].isna()
    faults += [(line, "Neither value is given.") for line in lines.loc[empty, "line"]]
    _refuse(InputError, name, faults)


def _refuse_outdated(sam: SAM, lines: pd.DataFrame, name: str) -> None:
    held = np.append(sam.values, 0.0)[sam.locate(lines)]
    old, new = (lines[side].fillna(0).to_numpy() for side in ("old_value", "new_value"))
    faults = []
    for k in np.flatnonzero(~np.isclose(held, old, rtol=_SAME, atol=0)).tolist():
        cell = f"({lines['row'].iloc[k]}, {lines['column'].iloc[k]})"
        said = f"{cell} holds {amount(held[k], 12)}, not the old value {amount(old[k], 12)}."
        if np.isclose(held[k], new[k], rtol=_SAME, atol=0):
            said += " It is corrected already."
        faults.append((lines["line"].iloc[k], said))
    advice = " The table has changed since the patch was written: review or remove each such line."
    _refuse(DataError, name, faults, advice)


def _refuse(
    error: type[NexusError], name: str, faults: list[tuple[int, str]], advice: str = ""
) -> None:
    if not faults:
        return
    findings = [UNREADABLE.finding(said, line=int(line)) for line, said in sorted(faults)]
    if len(findings) == 1:
        what = f"{name}, line {findings[0].line}: {findings[0].message}"
    else:
        lines = dict.fromkeys(finding.line for finding in findings)
        what = (
            f"{name} cannot be applied, because of line{'s' * (len(lines) > 1)} {listing(lines)}."
        )
    raise error(f"{what}{advice} Nothing was changed.", findings, stated=int(len(findings) == 1))


def _sources(sam: SAM, texts: pd.Series[str]) -> dict[str, Source]:
    """Return the source that each text names: one of the SAM's by its id or title, or a new one."""
    citations = Citations(sam.lineage.sources, synthetic=sam.metadata.synthetic)
    return {text: citations.cite(text, kind="publication") for text in texts[texts != ""].unique()}


def _attributed(sam: SAM, cells: pd.DataFrame) -> SAM:
    """Rest each corrected cell on its line's source, in place of any rule for just that cell.

    A cell with no such source keeps its block's, unless that claims to have given the very figure.
    """
    at = sam.locate(cells)
    cells, at = cells[at >= 0], at[at >= 0]
    outdated = provenance(sam).levels[at].isin(["figure", "derived"])
    unsourced = (cells["source"] == "") & outdated
    cells = cells.assign(source=cells["source"].mask(unsourced, _UNSOURCED.id))
    cells = cells[cells["source"] != ""]
    if cells.empty:
        return sam
    blocks = {
        f"{side}s": [selector_text([code]) for code in cells[side]] for side in ("row", "column")
    }
    rules, earlier = cells.assign(level="documented", **blocks), sam.lineage.attributions
    displaced = pd.MultiIndex.from_frame(earlier[list(blocks)]).isin(
        pd.MultiIndex.from_frame(rules[list(blocks)])
    )
    lineage = replace(sam.lineage, attributions=earlier[~displaced])
    return replace(sam, lineage=lineage.with_sources([_UNSOURCED] * int(unsourced.any()), rules))


def _warn_of_outcome(before: SAM, after: SAM) -> None:
    said = []
    if len(gone := before.codes.difference(after.codes, sort=False)):
        said.append(f"The patch leaves no cell in {listing(gone)}, which is no longer an account.")
    gaps = account_gaps(after)
    out = gaps.index[gaps["gap"].abs() > gaps["tolerance"]]
    if len(out) and after.metadata.kind == "sam":
        said.append(f"After the patch, receipts and payments still differ in {listing(out)}.")
    for message in said:
        warnings.warn(message, NexusWarning, stacklevel=3)
