"""The payments of a SAM or an input-output table, split into endogenous and exogenous."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from nexus_validate.aggregates.macro import refuse_transposed
from nexus_validate.analysis.system import Floats, Mask, Positions
from nexus_validate.checks.engine.tolerance import balanced_gaps, dust
from nexus_validate.checks.rules.input_output_gaps import OUTPUT_GAP, ROW_GAP, SHARES_GAP, io_gaps
from nexus_validate.model.accounts import kinds_under
from nexus_validate.model.advice import option
from nexus_validate.model.errors import DataError, InputError, listing
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import Selector
from nexus_validate.model.wording import amount, counted
from nexus_validate.standards.io.table import IOTable, companion, io_parts, wages_in_value_added

EXOGENOUS = "@government,@tax,@savings,@stocks,@world"
# Rounding of this size, as a share of an account's payments, makes its coefficients rough.
_ROUGH = 0.1


@dataclass(frozen=True, eq=False)
class Flows:
    """Cells by the positions of their accounts in `sam.codes`, and how they are to be read.

    `totals` is what each endogenous account's payments are divided by. An `imported` cell is met
    from abroad, and so never reaches its row. `levels` is false for a table of coefficients.
    """

    sam: SAM
    rows: Positions
    columns: Positions
    values: Floats
    imported: Mask
    endogenous: Mask
    totals: Floats
    constrained: Mask
    levels: bool = True
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def _kinds(self) -> tuple[Positions, list[str]]:
        numbers, kinds = pd.factorize(self.sam.accounts["kind"].to_numpy())
        return numbers, kinds.tolist()

    @cached_property
    def abroad(self) -> Mask:
        """The cells whose next unit is imported: also all demand for a constrained account."""
        return self.imported | self.constrained[self.rows]

    def of_kind(self, selector: str) -> Mask:
        """Return the accounts of some kinds, as `sam.select` would, in a fraction of its time."""
        numbers, kinds = self._kinds
        named = {kind for term in selector.split(",") for kind in kinds_under(term[1:])}
        return np.array([kind in named for kind in kinds], dtype=bool)[numbers]

    def named(self, accounts: Mask, most: int = 8) -> str:
        """List some accounts."""
        return listing(self.sam.codes[accounts].tolist(), most)


def require_table(sam: SAM) -> None:
    """Refuse a package that holds no matrix."""
    if sam.metadata.kind not in ("sam", "io") or not len(sam.codes):
        raise InputError(f"{table_name(sam)} holds no SAM or input-output table to analyse.")


def require_balance(sam: SAM, tolerance: float | str | None = None) -> list[str]:
    """Refuse a SAM that is transposed or unbalanced. Remark on any gaps that are let through."""
    refuse_transposed(sam)
    gaps = balanced_gaps(sam, table_name(sam), tolerance)
    sizes = gaps["gap"].abs()
    if not (sizes > gaps["floor"]).any():
        return []
    cause = "Rounding leaves" if (sizes <= gaps["rounding"]).all() else "Gaps in the table leave"
    return [f"{cause} receipts and payments up to {amount(sizes.max(), 2)} apart."]


def table_name(sam: SAM) -> str:
    """Return what a message calls the table."""
    return sam.metadata.name or sam.lineage.origin.file or "The table"


def sam_flows(sam: SAM, exogenous: Selector | None, tolerance: float | str | None = None) -> Flows:
    """Split a balanced SAM. By default the state, savings and the world are exogenous."""
    rounding = require_balance(sam, tolerance)
    (rows, columns), count = sam.positions, len(sam.codes)
    filled = sam.values != 0
    flows = Flows(
        sam=sam,
        rows=rows[filled],
        columns=columns[filled],
        values=sam.values[filled],
        imported=np.zeros(filled.sum(), dtype=bool),
        endogenous=np.ones(count, dtype=bool),
        totals=np.bincount(columns, sam.values, count).astype(np.float64),
        constrained=np.zeros(count, dtype=bool),
    )
    outside = (
        flows.of_kind(EXOGENOUS)
        if exogenous is None
        else sam.select(exogenous, required=len(exogenous) > 0)
    )
    if outside.all():
        raise InputError("Every account is exogenous, which leaves nothing to solve for.")
    flows.endogenous[outside] = False
    flows.assumptions.append(
        f"Exogenous{' by default' if exogenous is None else ''}: {flows.named(outside, 12)}. The "
        f"other {counted(int((~outside).sum()), 'account')} spend each further unit as they "
        "spend their total, which is the sum of their column."
    )
    flows.assumptions.extend(rounding)
    unknown = flows.of_kind("@other")
    if exogenous is None and unknown.any():
        flows.warnings.append(
            f"The kind of {flows.named(unknown)} is not known, and such accounts are taken as "
            f"endogenous. If one is a tax, savings or abroad, say so with {option('--kinds')}, or "
            f"give the whole set with {option('--exogenous')}."
        )
    if rounding:
        deviations = np.sqrt(np.bincount(columns, sam.table["variance"].to_numpy(), count))
        rough = ~outside & (flows.totals != 0) & (deviations > _ROUGH * np.abs(flows.totals))
        if rough.any():
            flows.warnings.append(
                f"The results for {flows.named(rough)} are rough: rounding is over {_ROUGH:.0%} "
                "of the payments."
            )
    return flows


def io_flows(sam: SAM, tolerance: float | str | None = None) -> Flows:
    """Take the sectors of an input-output table as endogenous, and their domestic flows."""
    parts = io_parts(sam)
    rows, columns = sam.positions
    counts = (parts.sectors | parts.inputs)[rows] & (parts.sectors | parts.demands)[columns]
    supplied = parts.supplies[rows] & parts.sectors[columns]
    output = _best_output(parts, accepted=tolerance is not None)
    totals = output + np.bincount(columns, sam.values * supplied, len(sam.codes))
    # An office may fill an empty sector with specks, so that its own programs can divide.
    specks = parts.sectors & (np.abs(totals) <= dust(sam))
    sold = np.bincount(rows, sam.values * parts.sectors[columns], len(sam.codes))
    unmade = specks & (sold > 1e-9 * totals.sum())
    counts = (counts | supplied) & (sam.values != 0) & ~specks[columns] & ~(specks & ~unmade)[rows]
    flows = Flows(
        sam=sam,
        rows=rows[counts],
        columns=columns[counts],
        values=sam.values[counts],
        imported=np.zeros(counts.sum(), dtype=bool),
        endogenous=parts.sectors,
        totals=np.where(specks, sold * unmade, totals),
        constrained=np.zeros(len(sam.codes), dtype=bool),
        levels=parts.scale is None,
        warnings=_gap_warnings(sam, parts, tolerance),
    )
    if flows.levels:
        basis = "the sum of its inputs" if parts.complete else "its printed or its row total"
        if (np.abs(output - parts.output) > dust(sam)).any():
            basis = "as printed"
        flows.assumptions.append(f"A sector's output is {basis}.")
    if unmade.any():
        flows.warnings.append(
            f"Sectors buy from {listing(sam.codes[unmade])}, which produce nothing. These "
            "purchases count as output that needs no inputs."
        )
    if supplied.any():
        flows.assumptions.append(
            "Imports are under output, so coefficients are per unit of supply. Each product is "
            "imported in its average share, and the output multiplier includes those imports."
        )
    flows.warnings.extend(unknown_inputs(sam, parts))
    if (noted := wages_in_value_added(sam, parts)) is not None:
        flows = _with_wages(flows, *noted, ~specks)
    domestic = companion(sam, "domestic")
    if domestic is not None:
        return _with_domestic(flows, domestic)
    if not (flows.of_kind("@input-imports") & (parts.inputs | parts.supplies)).any():
        flows.assumptions.append(
            "The table sets no imported inputs apart, so every input is taken to be made at home. "
            "That overstates the multipliers of an economy that imports."
        )
    return flows


def _best_output(parts: IOTable, *, accepted: bool) -> Floats:
    """Prefer printed output to the sum of the inputs, if the gap is rounding or was accepted."""
    if parts.total is None or parts.scale is not None:
        return parts.output
    rows = parts.rows
    printed = rows.values[parts.total]
    room = rows.room(parts.lines(rows, parts.inputs)) + rows.room(parts.total)
    close = (
        parts.sectors & ((np.abs(printed - parts.output) <= room) | accepted) & (parts.output != 0)
    )
    return np.where(close & (printed != 0), printed, parts.output)


def unknown_inputs(sam: SAM, parts: IOTable) -> list[str]:
    """Warn where rows of no known kind may hold a part of value added."""
    unknown = parts.inputs & (sam.accounts["kind"] == "primary-input").to_numpy()
    if not (unknown.any() and sam.select("@value-added", required=False).any()):
        doubt = (
            f"{listing(sam.codes[unknown])} count as value added, but their kinds are not known."
        )
        return [f"{doubt} Give them with {option('--kinds')}."] if unknown.sum() > 1 else []
    return [
        f"Value added leaves out {listing(sam.codes[unknown])}, whose kind is not known. To count "
        f"such a row, give its kind with {option('--kinds')}."
    ]


def _with_wages(flows: Flows, wages: int, whole: int, active: Mask) -> Flows:
    """Move wages that are printed beside value added out of it, into their own row."""
    sam = flows.sam
    rows, columns = sam.positions
    paid = (rows == wages) & (flows.endogenous & active)[columns]
    flows.assumptions.append(f"{sam.codes[wages]} is taken to be a part of {sam.codes[whole]}.")
    kinds = sam.accounts["kind"].mask(sam.codes == sam.codes[wages], "input-wages")
    return replace(
        flows,
        sam=sam.with_accounts(sam.accounts.assign(kind=kinds)),
        rows=np.concatenate([flows.rows, np.repeat([wages, whole], paid.sum())]),
        columns=np.concatenate([flows.columns, columns[paid], columns[paid]]),
        values=np.concatenate([flows.values, sam.values[paid], -sam.values[paid]]),
        imported=np.concatenate([flows.imported, np.zeros(2 * paid.sum(), dtype=bool)]),
    )


def _with_domestic(flows: Flows, domestic: pd.DataFrame) -> Flows:
    """Count all flows among the sectors as imported, then move the domestic part back."""
    rows, columns = np.divmod(domestic["key"].to_numpy(), len(flows.sam.codes))
    values = domestic["value"].to_numpy()
    among = flows.endogenous[flows.rows] & flows.endogenous[flows.columns]
    flows.assumptions.append(
        "Only the inputs in the attached table `domestic` are made at home. The rest are imports."
    )
    return replace(
        flows,
        rows=np.concatenate([flows.rows, rows, rows]),
        columns=np.concatenate([flows.columns, columns, columns]),
        values=np.concatenate([flows.values, -values, values]),
        imported=np.concatenate([among, np.repeat([True, False], values.size)]),
    )


def _gap_warnings(sam: SAM, parts: IOTable, tolerance: float | str | None) -> list[str]:
    """Refuse a table that leaves output in doubt. Gaps in its rows do not touch a coefficient."""
    gaps = io_gaps(sam, parts, tolerance, subtotals=False)
    gaps = gaps[gaps["value"].abs() > gaps["tolerance"]]
    found = []
    for rule, fault in (
        (OUTPUT_GAP, "inputs do not add up to the printed output"),
        (SHARES_GAP, "the coefficients do not add up"),
        (ROW_GAP, "sales do not add up to output"),
    ):
        out = gaps[gaps["rule"] == rule]
        if out.empty:
            continue
        sectors = out["sector"].iloc[np.argsort(-out["value"].abs().to_numpy(), kind="stable")]
        waivers = [waiver for waiver in sam.waivers if waiver.rule == rule]
        message = f"{fault} for {listing(sectors, 4)}"
        if rule != ROW_GAP and not waivers:
            raise DataError(
                f"In {table_name(sam)}, {message}.",
                advice=f"Run `check` to see the gaps, or accept them with {option('--tolerance')}.",
            )
        found.append(
            f"In this table {message}. The coefficients come from the columns as they stand; "
            "`check` lists the gaps."
        )
    return found
