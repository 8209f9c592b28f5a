"""What changed between two versions of a table. Everything is matched by code."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.aggregates.figure_effects import COLUMNS, figure_effects
from nexus_validate.aggregates.macro import has_macro
from nexus_validate.aggregates.named import macro_aggregates
from nexus_validate.model.attribution import provenance
from nexus_validate.model.cells import cell_keys, keyed_cells, known_keys
from nexus_validate.model.errors import listing
from nexus_validate.model.sam import SAM
from nexus_validate.model.showing import Shown
from nexus_validate.standards.defaults import without_defaults
from nexus_validate.standards.detection import standard_of, with_standard

# A workbook keeps 15 or 16 digits, so a value that passed through one may differ in the last.
_DUST = 1e-13
_DESCRIBED = (
    *("standard", "title", "country", "year", "currency", "unit", "licence", "citation"),
    *("publisher", "version", "date", "doi"),
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Comparison(Shown):
    """The differences between two tables, as DataFrames with the largest change first.

    `accounts`: `code`, `label` and `change` (added, removed, relabelled or reclassified).
    `cells`: `row`, `column`, `old`, `new`, `change`, `relative_change` and `within_rounding`.
    `coefficients`: `row`, `column`, `old`, `new` and `change` of each share of a column's total.
    `totals`: the change in each account's receipts. `aggregates`: the same for GDP and its parts,
    changed or not; empty unless the kinds of all accounts are known.
    `sources`: `id`, `title` and `change`. `attributions`: how many `cells` went from resting on
    the `old` sources to the `new`. `metadata`: each `field` with its `old` and `new` text.
    `further`: the `name` and `change` of each satellite or attachment that differs.
    `figures`: for the largest changes in cells that were built from figures, the `effect` of each
    source `figure`, with its `label`, `source`, `place`, `old` and `new` value.
    """

    accounts: pd.DataFrame
    cells: pd.DataFrame
    coefficients: pd.DataFrame
    totals: pd.DataFrame
    aggregates: pd.DataFrame
    sources: pd.DataFrame
    attributions: pd.DataFrame
    metadata: pd.DataFrame
    further: pd.DataFrame
    figures: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=COLUMNS))

    @property
    def same(self) -> bool:
        """Whether the accounts, values, sources, description and further tables all agree."""
        parts = (self.accounts, self.cells, self.sources, self.attributions, self.metadata)
        return all(part.empty for part in (*parts, self.further))


def diff(old: SAM, new: SAM, *, top: int = 10, cell: tuple[str, str] | None = None) -> Comparison:
    """Compare two versions of a table. A blank, a zero and a cell of an absent account are 0.

    The source figures are given for the `top` largest changes, or for one `cell`: (row, column).
    """
    old, new = _as_documented(old), _as_documented(new)
    codes = new.codes.union(old.codes, sort=False)
    own = [cell_keys(codes, sam.table) for sam in (old, new)]
    keys = np.union1d(*own)
    before, after = (
        _aligned(sam, np.searchsorted(keys, mine), len(keys))
        for sam, mine in zip((old, new), own, strict=True)
    )
    cells = keyed_cells(codes, keys)
    changed = _cells(cells, before, after)
    explained = changed.head(top)
    if cell:
        known_keys(codes, pd.DataFrame([cell], columns=["row", "column"]))
        explained = changed[(changed["row"] == cell[0]) & (changed["column"] == cell[1])]
    return Comparison(
        accounts=_accounts(old, new),
        cells=changed,
        coefficients=_coefficients(cells, before, after, old, new),
        totals=_totals(old, new),
        aggregates=_aggregates(old, new),
        sources=_sources(old, new),
        attributions=_attributions(before, after),
        metadata=_metadata(old, new),
        further=_further(old, new),
        figures=figure_effects(old, new, explained),
    )


def _as_documented(sam: SAM) -> SAM:
    """Drop the standard's default sources, which say nothing about this version of the table."""
    sam = with_standard(sam)
    return without_defaults(sam, {source.id for source in standard_of(sam).sources})


def _aligned(sam: SAM, places: NDArray[np.int64], count: int) -> pd.DataFrame:
    """Return a table's values, bounds, column shares and sources, placed among `count` cells."""
    rows, columns = sam.positions
    summed = sam.values * (sam.accounts["kind"] != "subtotal").to_numpy()[rows]
    totals, gross = (np.bincount(columns, v, len(sam.codes)) for v in (summed, np.abs(summed)))
    totals = np.where(np.abs(totals) > 1e-9 * gross, totals, np.nan)
    facts = sam.table[["value", "bound"]].assign(
        share=sam.values / totals[columns], sources=_source_lists(sam)
    )
    return facts.set_axis(pd.Index(places)).reindex(range(count)).fillna({"value": 0, "bound": 0})


def _source_lists(sam: SAM) -> pd.Categorical[str]:
    """Return the ids of each cell's sources as one text, worded once for each distinct set."""
    links = provenance(sam).links
    numbers, ids = pd.factorize(sam.lineage.attributions["source"], sort=True)
    pairs = links.assign(rule=numbers[links["rule"]]).drop_duplicates()
    cell, source = pairs["cell"].to_numpy(), pairs["rule"].to_numpy()
    # Summed hashes tell sets apart without a Python object for each cell.
    marks = np.zeros(len(sam.values), dtype=np.uint64)
    np.add.at(marks, cell, pd.util.hash_array(ids.to_numpy(dtype=object))[source])
    _, examples, sets = np.unique(marks, return_index=True, return_inverse=True)
    starts, ends = np.searchsorted(cell, examples), np.searchsorted(cell, examples, side="right")
    texts = [", ".join(sorted(ids[source[a:b]])) for a, b in zip(starts, ends, strict=True)]
    return pd.Categorical(texts).take(sets)


def _changes(frame: pd.DataFrame) -> pd.DataFrame:
    """Add `change` and `relative_change` to `old` and `new`. There is no change relative to 0."""
    old, new = frame["old"], frame["new"]
    change = (new - old).mask((new - old).abs() <= _DUST * np.maximum(old.abs(), new.abs()), 0.0)
    return frame.assign(change=change, relative_change=change / old.abs().where(old != 0))


def _largest_first(frame: pd.DataFrame) -> pd.DataFrame:
    changed = frame[frame["change"].abs() > 0]
    return changed.sort_values("change", key=abs, ascending=False, kind="stable", ignore_index=True)


def _cells(cells: pd.DataFrame, before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    found = _changes(cells.assign(old=before["value"], new=after["value"]))
    size, dust = found["change"].abs(), 1e-3 * _DUST * found[["old", "new"]].abs().max().max()
    rounding = np.maximum(before["bound"], after["bound"]) * (1 + 1e-9)
    return _largest_first(found.assign(within_rounding=size <= rounding)[size > dust])


def _coefficients(
    cells: pd.DataFrame, before: pd.DataFrame, after: pd.DataFrame, old: SAM, new: SAM
) -> pd.DataFrame:
    paying = old.codes[old.payments != 0].intersection(new.codes[new.payments != 0])
    shares = [side["share"].mask(side["value"] == 0, 0.0) for side in (before, after)]
    found = cells.assign(old=shares[0], new=shares[1], change=shares[1] - shares[0])
    flows = old.metadata.form == new.metadata.form == "flows"
    return _largest_first(
        found[cells["column"].isin(paying) & (found["change"].abs() > 1e-12) & flows]
    )


def _totals(old: SAM, new: SAM) -> pd.DataFrame:
    both = pd.concat({"old": old.receipts, "new": new.receipts}, axis=1, sort=False).fillna(0.0)
    return _largest_first(_changes(both.rename_axis("code").reset_index()))


def _aggregates(old: SAM, new: SAM) -> pd.DataFrame:
    if not (has_macro(old) and has_macro(new)):
        return _changes(pd.DataFrame({"aggregate": [], "label": [], "old": [], "new": []}))
    found = macro_aggregates(old).rename(columns={"value": "old"})
    return _changes(found.assign(new=macro_aggregates(new)["value"])).reset_index()


def _accounts(old: SAM, new: SAM) -> pd.DataFrame:
    before, after = old.accounts, new.accounts
    shared = new.codes.intersection(old.codes, sort=False)
    lines = [
        (code, table.at[code, "label"], change, "")
        for change, table, other in (("added", after, before), ("removed", before, after))
        for code in table.index.difference(other.index, sort=False)
    ]
    for name, change, unknown in (("label", "relabelled", ""), ("kind", "reclassified", "other")):
        was, now = before.loc[shared, name], after.loc[shared, name]
        # A format that cannot hold labels or kinds has not changed them.
        for code in shared[(was != now) & (was != unknown) & (now != unknown)]:
            lines.append((code, after.at[code, "label"], change, was[code]))
    return pd.DataFrame(lines, columns=["code", "label", "change", "was"], dtype="str")


def _sources(old: SAM, new: SAM) -> pd.DataFrame:
    before, after = ({source.id: source for source in sam.lineage.sources} for sam in (old, new))
    lines = []
    for name, source in {**before, **after}.items():
        if name not in before or name not in after:
            lines.append((name, source.title, "added" if name in after else "removed", ""))
        elif before[name] != source:
            was = asdict(before[name])
            fields = listing(key for key, value in asdict(source).items() if value != was[key])
            lines.append((name, source.title, "edited", fields))
    return pd.DataFrame(lines, columns=["id", "title", "change", "fields"], dtype="str")


def _attributions(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    filled = (before["value"] != 0) & (after["value"] != 0)
    pairs = pd.DataFrame({"old": before["sources"], "new": after["sources"]})[filled]
    counts = pairs.groupby(["old", "new"], observed=True).size().rename("cells").reset_index()
    counts = counts.astype({"old": "str", "new": "str"})
    changed = counts[counts["old"] != counts["new"]]
    return changed.sort_values("cells", ascending=False, kind="stable", ignore_index=True)


def _further(old: SAM, new: SAM) -> pd.DataFrame:
    before, after = (
        {s.name: s.values.sort_index().to_frame("value") for s in sam.satellites}
        | {attachment.name: attachment.table for attachment in sam.attachments}
        for sam in (old, new)
    )
    lines = []
    for name in {**before, **after}:
        if name not in before or name not in after:
            lines.append((name, "added" if name in after else "removed"))
        elif before[name].to_csv(float_format="%.14g") != after[name].to_csv(float_format="%.14g"):
            lines.append((name, "edited"))
    return pd.DataFrame(lines, columns=["name", "change"], dtype="str")


def _metadata(old: SAM, new: SAM) -> pd.DataFrame:
    before, after = (
        {**asdict(sam.metadata), "standard": standard_of(sam).name} for sam in (old, new)
    )
    lines = [
        (name, str(before[name]), str(after[name]))
        for name in _DESCRIBED
        if None not in (before[name], after[name]) and before[name] != after[name]
    ]
    return pd.DataFrame(lines, columns=["field", "old", "new"], dtype="str")
