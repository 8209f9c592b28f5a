"""Giving the lines of an input-output table their kinds, and saying how they were read.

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
from nexus_validate.standards.io.naming import headed_lines, line_kinds, mixed_taxes
from nexus_validate.standards.io.pairing import sector_pairs, with_paired_columns
from nexus_validate.standards.io.roles import Lines, settle
from nexus_validate.standards.io.sums import LIKELY, Mask, printed_order, side_of
from nexus_validate.standards.io.words import PLAIN_KIND, heading_kind, reads_as_input, says_total

_SIDES = ("row", "column")
_LEAST_WAGES = 0.1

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
    "demand or subtotals. It is a warning where a line among the sectors heads only one side, "
    "or where a row that bears on GDP is in doubt.",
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
        found.append(kinds & set(kinds_under(PLAIN_KIND[side])))
    # Without value added, the two may be one account of a SAM under two names, such as the world.
    return bool(found[0] & set(kinds_under("value-added"))) and bool(found[1])


def with_io_kinds(sam: SAM) -> SAM:
    """Return the table as an input-output table. Kinds that it has already are kept."""
    if (sam.accounts["kind"] == "sector").any():
        known = sam.metadata.kind == "io" and sam.metadata.standard == "io"
        return sam if known else sam.described(kind="io", standard="io")
    sam, notes = _paired(sam.described(kind="io", standard="io"))
    sectors = _sectors(sam)
    rows, columns = (headed_lines(sam, side, sectors) for side in _SIDES)
    settle(rows, columns)
    rows.open_value_added()
    if (rows.signs < 0).any() or (columns.signs < 0).any():
        sam, note = _with_signs(sam, rows, columns)
        notes.append(note)
        rows.side, columns.side = (side_of(sam, side, sectors) for side in _SIDES)
    given = np.where(sectors, "sector", "other").astype(object)
    for side, lines in (("column", columns), ("row", rows)):
        kinds = line_kinds(lines, side, np.isin(given, kinds_under("final-demand")))
        at = lines.side.accounts
        given[at[at >= 0]] = kinds[at >= 0]
    sam = sam.with_accounts(sam.accounts.assign(kind=given))
    if _holds_coefficients(rows, columns):
        sam = sam.described(form="coefficients")
    notes += [_reading(sam), *(_strays(sam) or _doubts(sam, rows))]
    origin = replace(sam.lineage.origin, findings=(*sam.lineage.origin.findings, *notes))
    return replace(sam, lineage=replace(sam.lineage, origin=origin))


def _paired(sam: SAM) -> tuple[SAM, list[Finding]]:
    pairs, basis = sector_pairs(sam)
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
    sectors &= ~_households(sam, sectors, headings)
    # Imports or output can head a row and a column, but only below the primary inputs.
    rows = printed_order(sam, "row")
    inputs = [not sectors[at] and heading_kind("row", *headings[at]) is not None for at in rows]
    for number in np.flatnonzero(sectors[rows])[::-1]:
        kind = heading_kind("row", *headings[rows[number]])
        if _is_final_user(sam, sectors, rows[: number + 1], after_inputs=any(inputs[:number])):
            sectors[rows[number]] = False
            continue
        if kind not in ("total", "subtotal", "input-imports", "input-product-tax", "tax"):
            break
        if not any(inputs[:number]) and not heading_kind("column", *headings[rows[number]]):
            break
        # `Import trade` is a sector if it pays value added.
        if kind not in ("total", "subtotal") and _hires(sam, sectors, rows[number]):
            break
        if kind == "total" and not any(inputs[:number]) and _is_small(sam, sectors, rows[number]):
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


def _is_final_user(sam: SAM, sectors: Mask, rows: np.ndarray, *, after_inputs: bool) -> bool:
    """Whether the last of some rows is a primary input, whose name also heads a final use.

    It stands after the sectors' sum or another primary input, and its column pays no value added.
    """
    *above, own = rows.tolist()
    headings = list(zip(sam.codes, sam.accounts["label"], strict=True))
    if not above:
        return False
    if after_inputs:
        fits = heading_kind("column", *headings[own]) in kinds_under("final-demand")
    else:
        others = sectors & ~np.isin(np.arange(len(sectors)), [above[-1], own])
        fits = reads_as_input(*headings[own]) and _adds_up(sam, others, above[-1])
    return (
        fits and bool(sam.values[sam.positions[1] == own].any()) and not _hires(sam, sectors, own)
    )


def _hires(sam: SAM, sectors: Mask, account: int) -> bool:
    """Whether an account's column pays a row that reads as value added."""
    paid = sam.positions[0][(sam.positions[1] == account) & (sam.values != 0)]
    labels = sam.accounts["label"].to_numpy()
    return any(
        heading_kind("row", sam.codes[at], labels[at]) in kinds_under("value-added")
        for at in paid[~sectors[paid]]
    )


def _households(sam: SAM, sectors: Mask, headings: list[tuple[str, str]]) -> Mask:
    """Mark `Households`, where that one name heads the wages and the consumption."""
    earning, buying = (
        np.array([heading_kind(side, *heading) == kind for heading in headings])
        & sam.accounts[f"in_{side}s"].to_numpy()
        for side, kind in zip(_SIDES, ("input-wages", "final-consumption"), strict=True)
    )
    both = earning & buying & sectors
    rows, columns = sam.positions
    costs = np.abs(sam.values) * (sectors & ~both)[columns]
    # Households that employ staff are a sector, but other sectors buy next to nothing from it.
    hired = costs[both[rows]].sum() > _LEAST_WAGES * costs[sectors[rows]].sum()
    return np.asarray(both & hired & (earning == both).all())


def _is_small(sam: SAM, sectors: Mask, account: int) -> bool:
    """Whether a row is mostly too small to be output, and is not the sectors' sum either."""
    others = sectors & (np.arange(len(sectors)) != account)
    lines = side_of(sam, "row", others)
    own, rest = (lines.values[lines.accounts == at][:, others].sum(axis=0) for at in (account, -1))
    labels = sam.accounts["label"].to_numpy()
    words = [heading_kind("row", sam.codes[at], labels[at]) for at in lines.accounts]
    earned = [word in kinds_under("value-added") for word in words] & (lines.accounts >= 0)
    least = rest + lines.values[earned][:, others].max(axis=0, initial=0)
    small = (own < 0.9 * least) & (np.abs(own - rest) > 0.02 * rest)
    return bool(own.any() and small.mean() > LIKELY)


def _adds_up(sam: SAM, sectors: Mask, account: int) -> bool:
    """Whether an account's row is the sum of the sectors' rows."""
    lines = side_of(sam, "row", sectors)
    line = int(np.argmax(lines.accounts == account))
    return lines.fit(lines.values[line], lines.room(line), lines.accounts < 0) > LIKELY


def _with_signs(sam: SAM, rows: Lines, columns: Lines) -> tuple[SAM, Finding]:
    """Negate the lines that the table subtracts, and their subtotals, as a recorded step."""
    factors, turned = np.ones(len(sam.values)), []
    for lines, at in zip((rows, columns), sam.positions, strict=True):
        minus = lines.signs < 0
        for line, parts in lines.sums.items():
            minus[line] |= bool(parts) and not lines.signs[line] and minus[list(parts)].all()
        factors[np.isin(at, lines.side.accounts[minus])] *= -1
        turned += sam.codes[lines.side.accounts[minus]].tolist()
    cells = sam.table[["row", "column"]].assign(value=sam.values * factors)
    said = f"The table adds up only if it subtracts {listing(turned)}, so the signs were changed."
    changed = sam.revised(cells[(factors < 0) & (sam.values != 0)], "negate", said)
    return replace(changed, metadata=sam.metadata), LINES.finding(said)


def _holds_coefficients(rows: Lines, columns: Lines) -> bool:
    """Whether the columns add up to 1, 100 or 1,000, or are a bare block of small shares."""
    total = rows.closing
    sums = rows.total()[0] if total is None else rows.values[total]
    sums = sums[sums != 0]
    has_demand = np.count_nonzero(columns.signs) > 1
    if not sums.size:
        return False
    if np.mean(np.abs(sums - 1) < 0.02) > LIKELY:
        return True
    if has_demand:
        return False
    if np.count_nonzero(rows.signs) == 1 and total is None:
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
        first, last = np.flatnonzero(kinds[order] == "sector")[[0, -1]]
        # Final demand may stand before the sectors, where none of it stands after them.
        after = np.isin(kinds[order[last:]], kinds_under(PLAIN_KIND[side])).any()
        among = order[0 if after else first : last]
        strays = sam.codes[among[kinds[among] == PLAIN_KIND[side]]]
        if strays.size:
            message = (
                f"Among the sectors, no {other} answers to the {side} {listing(strays)}, which is "
                f"therefore counted under {_NAMES[PLAIN_KIND[side]]}."
            )
            found.append(LINES.finding(message, severity="warning"))
    return found


def _doubts(sam: SAM, rows: Lines) -> list[Finding]:
    """Warn of the rows that leave GDP in doubt."""
    kinds, at = sam.accounts["kind"].to_numpy()[rows.side.accounts], rows.side.accounts
    filled = rows.values.any(axis=1) & (at >= 0)
    counted_kinds = set(kinds[filled])
    unknown = filled & (kinds == "primary-input")
    # A row that is left out may be a part of one that counts.
    covered = {
        *counted_kinds,
        *(kinds_under("value-added") if "value-added" in counted_kinds else ()),
    }
    bearing = {*kinds_under("value-added"), "input-product-tax"} - covered - {"value-added"}
    dropped = filled & (kinds == "other") & np.isin(rows.words, list(bearing))
    dropped[list(rows.sums)] = False
    messages = []
    if unknown.any() and (filled & (rows.signs != 0)).sum() > 1:
        messages.append(
            f"Nothing shows whether {listing(sam.codes[at[unknown]])} hold value added, taxes on "
            "products or imports, so GDP is in doubt."
        )
    if dropped.any():
        messages.append(
            f"The table adds up only without {listing(sam.codes[at[dropped]])}, which GDP "
            "therefore leaves out."
        )
    messages += mixed_taxes(sam)
    advice = f"Give the kinds with {spelt(command='--kinds FILE', python='kinds=')}."
    return [LINES.finding(message, severity="warning", advice=advice) for message in messages]
