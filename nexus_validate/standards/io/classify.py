"""Giving the lines of an input-output table their kinds, by position, heading and arithmetic.

A line that heads both a row and a column is a sector. Any other row is a primary input and any
other column is final demand, unless it adds up other lines (`subtotal`) or stands outside the
table's sums, as employment does (`other`).
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from nexus_validate.model.accounts import kinds_under
from nexus_validate.model.advice import spelt
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.findings import Finding
from nexus_validate.model.rule import Rule
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import counted
from nexus_validate.standards.io.pairing import sector_pairs, with_paired_columns
from nexus_validate.standards.io.sums import Floats, Mask, Side, printed_order, side_of
from nexus_validate.standards.io.words import heading_kind, says_total

_SIDES = ("row", "column")
_PLAIN_KIND = {"row": "primary-input", "column": "final-demand"}
_UNCOUNTED = ("subtotal", "total", "other")
# The share of sectors in which a sum must hold, if a heading suggests it and if none does.
LIKELY, _CERTAIN = 0.5, 0.9

_NAMES = {
    "input-imports": "imports",
    "input-product-tax": "taxes on products",
    "input-production-tax": "taxes on production",
    "input-wages": "wages",
    "input-surplus": "surplus",
    "value-added": "value added",
    "primary-input": "other primary inputs",
    "final-consumption": "household consumption",
    "final-demand": "final demand",
    "subtotal": "subtotals",
    "other": "memorandum lines, left out of every sum",
}

LINES = Rule(
    name="io-lines",
    severity="note",
    meaning="How the lines of an input-output table were read: as sectors, primary inputs, final "
    "demand or subtotals. It is a warning where a line among the sectors heads only one side.",
    why="The kinds are guessed from position, heading and arithmetic, and every multiplier rests "
    "on them.",
    mend="If a guess is wrong, give `--kinds` a table of `code` and `kind`.",
)


def looks_like_io(accounts: pd.DataFrame) -> bool:
    """Whether the lone rows read like primary inputs, and the lone columns like final demand."""
    found = []
    for side, other in (_SIDES, _SIDES[::-1]):
        lone = accounts.loc[accounts[f"in_{side}s"] & ~accounts[f"in_{other}s"], "label"]
        kinds = {heading_kind(side, str(code), label) for code, label in lone.items()}
        found.append(kinds & set(kinds_under(_PLAIN_KIND[side])))
    # Without value added, the two may be one account of a SAM under two names, such as the world.
    return bool(found[0] & set(kinds_under("value-added"))) and bool(found[1])


def with_io_kinds(sam: SAM) -> SAM:
    """Return the table as an input-output table. Kinds that it has already are kept."""
    if (sam.accounts["kind"] == "sector").any():
        known = sam.metadata.kind == "io" and sam.metadata.standard == "io"
        return sam if known else sam.described(kind="io", standard="io")
    sam, notes = _paired(sam.described(kind="io", standard="io"))
    sectors = _sectors(sam)
    sides = {side: side_of(sam, side, sectors) for side in _SIDES}
    kinds = {side: _by_heading(sam, side, sides[side]) for side in _SIDES}
    for side in _SIDES:
        _find_uncounted(side, sides, kinds)
    accounts = sam.accounts
    given = np.full(len(accounts), "sector", dtype=object)
    given[~sectors] = "other"
    for side in _SIDES[::-1]:
        lines = sides[side].accounts >= 0
        given[sides[side].accounts[lines]] = kinds[side][lines]
    given[given == "total"] = "subtotal"
    sam = sam.with_accounts(accounts.assign(kind=given))
    if _holds_coefficients(sides, kinds):
        sam = sam.described(form="coefficients")
    notes += [_reading(sam), *_strays(sam)]
    origin = replace(sam.lineage.origin, findings=(*sam.lineage.origin.findings, *notes))
    return replace(sam, lineage=replace(sam.lineage, origin=origin))


def _paired(sam: SAM) -> tuple[SAM, list[Finding]]:
    rows, columns = (sam.codes[printed_order(sam, side)].tolist() for side in _SIDES)
    pairs, basis = sector_pairs(sam.accounts, rows, columns)
    if not pairs or len(sam.lineage.steps) != 1:
        return sam, []
    examples = listing((f"{column} with {row}" for column, row in pairs.items()), 3)
    message = f"Columns were paired with rows by {basis}, and take their codes: {examples}."
    return with_paired_columns(sam, pairs), [LINES.finding(message)]


def _sectors(sam: SAM) -> Mask:
    accounts = sam.accounts
    sectors = (accounts["in_rows"] & accounts["in_columns"]).to_numpy(copy=True)
    headings = list(zip(accounts.index, accounts["label"], strict=True))
    for at in np.flatnonzero(sectors):
        sectors[at] = not says_total(*headings[at])
    # Imports or output can head a row and a column, but only below the primary inputs.
    rows = printed_order(sam, "row")
    inputs = [not sectors[at] and heading_kind("row", *headings[at]) is not None for at in rows]
    for number in np.flatnonzero(sectors[rows])[::-1]:
        kind = heading_kind("row", *headings[rows[number]])
        if kind not in ("total", "subtotal", "input-imports", "input-product-tax"):
            break
        if not any(inputs[:number]) and not heading_kind("column", *headings[rows[number]]):
            break
        sectors[rows[number]] = False
        # `Intermediate goods` may be a sector, and only its figures can tell.
        if (
            kind == "subtotal"
            and not any(inputs[:number])
            and not _adds_up(sam, sectors, rows[number])
        ):
            sectors[rows[number]] = True
            break
    if not sectors.any():
        raise InputError(
            f"{sam.lineage.origin.file or 'The table'} is not a symmetric input-output table: no "
            "sector heads both a row and a column. Give each sector one code on both sides."
        )
    return sectors


def _adds_up(sam: SAM, sectors: Mask, account: int) -> bool:
    """Whether an account's row is the sum of the sectors' rows."""
    lines = side_of(sam, "row", sectors)
    line = int(np.argmax(lines.accounts == account))
    return lines.fit(lines.values[line], lines.room(line), lines.accounts < 0) > LIKELY


def _by_heading(sam: SAM, side: str, lines: Side) -> np.ndarray:
    """Return each line's kind. `Total exports` is a subtotal only if it adds up other lines."""
    labels = sam.accounts["label"].to_numpy()
    kinds = np.full(len(lines.accounts), "sector", dtype=object)
    doubtful = []
    for line in np.flatnonzero(lines.accounts >= 0).tolist():
        heading = sam.codes[lines.accounts[line]], labels[lines.accounts[line]]
        total = says_total(*heading)
        kinds[line] = heading_kind(side, *heading) or ("subtotal" if total else _PLAIN_KIND[side])
        if kinds[line] not in _UNCOUNTED and (total or kinds[line] == "value-added"):
            doubtful.append(line)
    for line in doubtful:
        if lines.best_run(line, _counted(kinds) & (kinds != "sector"))[1] > LIKELY:
            kinds[line] = "subtotal"
    return kinds


def _counted(kinds: np.ndarray) -> Mask:
    return ~np.isin(kinds, _UNCOUNTED)


def _find_uncounted(side: str, sides: dict[str, Side], kinds: dict[str, np.ndarray]) -> None:
    """Mark the subtotals and memorandum lines that their headings do not give away.

    A side whose sums hold is left alone, so that a chance equality never drops a line.
    """
    lines, own = sides[side], kinds[side]
    target, slack, within = _closing_sum(side, sides, kinds)
    if side == "row":
        own[~within & (own == "primary-input")] = "other"
    if lines.fit(target, slack, _counted(own) & within) > LIKELY:
        return
    for line in np.flatnonzero(_counted(own) & (own != "sector")).tolist():
        size = np.abs(lines.values[line, lines.sectors]).sum()
        if size > 10 * lines.room(line)[lines.sectors].sum():
            parts, fit = lines.best_run(line, _counted(own))
            if fit >= _CERTAIN and not (parts.sum() == 1 and parts.argmax() > line):
                own[line] = "subtotal"
    counted_lines = _counted(own) & within
    if lines.fit(target, slack, counted_lines) > LIKELY:
        return
    for line in np.flatnonzero(counted_lines & (own != "sector"))[::-1]:
        if lines.fit(target, slack, counted_lines & (np.arange(own.size) != line)) >= _CERTAIN:
            own[line] = "other"
            return


def _closing_sum(
    side: str, sides: dict[str, Side], kinds: dict[str, np.ndarray]
) -> tuple[Floats, Floats, Mask]:
    """Return what a side should add up to, its rounding, and the lines that stand above it."""
    lines, own = sides[side], kinds[side]
    total = closing_line(own)
    if total is not None:
        return lines.values[total], lines.room(total), np.arange(own.size) < total
    other = _SIDES[side == "row"]
    total = closing_line(kinds[other])
    parts = _counted(kinds[other]) if total is None else np.arange(kinds[other].size) == total
    everything = np.ones(own.size, dtype=bool)
    if (kinds[other][parts] == "sector").all():
        # The flows among the sectors are not output, so nothing says what this side adds up to.
        return np.full(lines.sectors.size, np.nan), np.zeros(lines.sectors.size), everything
    return sides[other].values[parts].sum(axis=0), sides[other].room(parts), everything


def closing_line(kinds: np.ndarray) -> int | None:
    """Return the first total that stands after all value added, or all final demand."""
    inside = np.isin(kinds, ["sector", *kinds_under("value-added"), *kinds_under("final-demand")])
    totals = np.flatnonzero(kinds == "total")
    totals = totals[totals > np.flatnonzero(inside).max(initial=-1)]
    return int(totals[0]) if totals.size else None


def _holds_coefficients(sides: dict[str, Side], kinds: dict[str, np.ndarray]) -> bool:
    """Whether the columns add up to 1, 100 or 1,000, or are a bare block of small shares."""
    rows, own = sides["row"], kinds["row"]
    total = closing_line(own)
    sums = rows.values[_counted(own)].sum(axis=0) if total is None else rows.values[total]
    sums = sums[rows.sectors & (sums != 0)]
    has_demand = _counted(kinds["column"]).sum() > 1
    if not sums.size:
        return False
    if np.mean(np.abs(sums - 1) < 0.02) > LIKELY:
        return True
    if has_demand:
        return False
    if _counted(own).sum() == 1 and total is None:
        return bool(sums.max() < 2)
    return any(np.mean(np.abs(sums / scale - 1) < 0.02) > LIKELY for scale in (100, 1000))


def _reading(sam: SAM) -> Finding:
    kinds = sam.accounts["kind"]
    parts = [
        f"{name}: {listing(kinds.index[kinds == kind], 4)}"
        for kind, name in _NAMES.items()
        if (kinds == kind).any()
    ]
    sectors = counted(int((kinds == "sector").sum()), "sector")
    return LINES.finding(
        f"Read as {sam.metadata.form} among {sectors}."
        + (f" The other lines were taken for {'; '.join(parts)}." if parts else ""),
        advice=f"{spelt(command='--kinds FILE', python='kinds=')} overrules these guesses.",
    )


def _strays(sam: SAM) -> list[Finding]:
    """Warn of a line among the sectors that heads one side only, as a misspelt code does."""
    kinds, found = sam.accounts["kind"].to_numpy(), []
    for side, other in (_SIDES, _SIDES[::-1]) if sam.lineage.origin.layout == "matrix" else ():
        order = printed_order(sam, side)
        among = order[: np.flatnonzero(kinds[order] == "sector")[-1]]
        strays = sam.codes[among[kinds[among] == _PLAIN_KIND[side]]]
        if strays.size:
            message = (
                f"Among the sectors, no {other} answers to the {side} {listing(strays)}, which is "
                f"therefore counted under {_NAMES[_PLAIN_KIND[side]]}."
            )
            found.append(LINES.finding(message, severity="warning"))
    return found
