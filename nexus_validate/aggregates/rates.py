"""Tax rates, margin rates and trade shares, each with the range that rounding leaves open.

A rate is a sum of cells over a signed sum of other cells. No cell stands twice in one rate, so its
extremes lie at the ends of the cells' ranges, and the range found here is the narrowest that holds
for any unrounded table. It comes from each cell's `low` and `high`, which balancing leaves alone.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.aggregates.macro import has_macro, require_macro
from nexus_validate.model.sam import SAM
from nexus_validate.standards.detection import with_standard
from nexus_validate.standards.inference.needs import with_inferred_kinds
from nexus_validate.standards.inference.record import kinds_notes

Floats = NDArray[np.float64]

# A rate is trusted if rounding leaves it this close, in points or as a share of itself.
POINTS, SHARE = 0.005, 0.1


class Flow(NamedTuple):
    """What an account pays to, or receives from, some partners. Only a `signed` one can be < 0."""

    side: Literal["pays", "receives"]
    partners: str
    signed: bool = False


@dataclass(frozen=True)
class Rate:
    """A flow of some accounts over a base, which adds some flows and subtracts others.

    With `part`, the flow is itself added to the base.
    """

    label: str
    accounts: str
    flow: Flow
    add: tuple[Flow, ...]
    subtract: tuple[Flow, ...] = ()
    part: bool = False


_OUTPUT, _IMPORTS = Flow("pays", "@activity"), Flow("pays", "@world")
_EXPORTS, _INCOME = Flow("receives", "@world"), Flow("receives", "*", signed=True)
_TAXES, _MARGINS = Flow("pays", "@tax", signed=True), Flow("pays", "@margin", signed=True)
# Many SAMs have no tax accounts. Only a producer's payment to government must be a tax, though.
_STATE = "@tax,@government"
_BORDER_TAXES = Flow("pays", "@import-tax,@export-tax", signed=True)

RATES = {
    "import-tariff": Rate(
        "import tariff", "@commodity", Flow("pays", "@import-tax", signed=True), (_IMPORTS,)
    ),
    "export-tax": Rate(
        "export tax", "@commodity", Flow("pays", "@export-tax", signed=True), (_EXPORTS,)
    ),
    "sales-tax": Rate(
        "sales tax",
        "@commodity",
        Flow("pays", f"{_STATE},!@import-tax,!@export-tax", signed=True),
        (_OUTPUT, _IMPORTS, _MARGINS, _BORDER_TAXES),
        (_EXPORTS,),
    ),
    "activity-tax": Rate(
        "activity tax", "@activity", Flow("pays", _STATE, signed=True), (Flow("receives", "*"),)
    ),
    "factor-tax": Rate("factor tax", "@factor", _TAXES, (_INCOME,)),
    "direct-tax": Rate("direct tax", "@household,@enterprise", _TAXES, (_INCOME,)),
    "margin": Rate("margin", "@commodity", _MARGINS, (_OUTPUT, _IMPORTS)),
    "export-share": Rate("export share", "@commodity", _EXPORTS, (_OUTPUT,)),
    "import-share": Rate("import share", "@commodity", _IMPORTS, (_OUTPUT,), part=True),
}


def rates(sam: SAM) -> pd.DataFrame:
    """Return every tax rate, margin rate and trade share, with the range that rounding allows.

    `nv.rates` describes the arguments and the result.
    """
    sam = with_inferred_kinds(sam, "every")
    require_macro(sam, "A table of rates")
    found = pd.concat([_ranges(sam, name) for name in RATES], ignore_index=True)
    least = np.minimum(found["low"].abs(), found["high"].abs())
    reach = (found["high"] - found["low"]) / 2
    found.attrs["assumptions"] = kinds_notes(sam)
    return found.assign(
        trusted=np.isfinite(reach) & (reach <= np.maximum(POINTS, SHARE * (least + reach)))
    )


def rate_cautions(sam: SAM) -> Iterator[tuple[str, str, str]]:
    """Yield the `row`, the `column` and a sentence for each cell whose rate cannot be trusted."""
    sam = with_standard(sam)
    if not has_macro(sam):
        return
    found, codes = rates(sam), sam.codes.to_numpy()
    for name, doubtful in found[~found["trusted"]].groupby("rate", sort=False):
        lines: Any = doubtful.itertuples()
        texts = {line.code: f"{doubt(line)}." for line in lines}
        own, cells = _cells(sam, RATES[str(name)].flow)
        cells &= sam.codes.isin(list(texts))[own]
        rows, columns = (codes[side[cells]] for side in sam.positions)
        yield from zip(rows, columns, map(texts.__getitem__, codes[own[cells]]), strict=True)


def doubt(line: Any) -> str:
    """Word a line of `rates` that is not trusted."""
    reads = "cannot be read" if math.isnan(line.value) else f"reads as {line.value:,.1%}"
    if math.isinf(line.low) and math.isinf(line.high):
        span = "anything"
    elif math.isinf(line.high):
        span = f"anything from {line.low:,.1%} up"
    elif math.isinf(line.low):
        span = f"anything up to {line.high:,.1%}"
    else:
        span = f"anything from {line.low:,.1%} to {line.high:,.1%}"
    return f"The {RATES[line.rate].label} of {line.code} {reads}, but before rounding it was {span}"


def _cells(sam: SAM, flow: Flow) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """Return each cell's own account, and whether the cell belongs to the flow."""
    rows, columns = sam.positions
    own, other = (columns, rows) if flow.side == "pays" else (rows, columns)
    return own, sam.select(flow.partners, required=False)[other]


def _sums(sam: SAM, flow: Flow) -> Floats:
    """Return four lines: each account's value, low and high, and its count of printed cells."""
    own, cells = _cells(sam, flow)
    value, low, high = (sam.table[name].to_numpy()[cells] for name in ("value", "low", "high"))
    if not flow.signed:
        low = np.where((value >= 0) & (high >= 0), np.maximum(low, 0), low)
    weights = (value, low, high, np.ones(len(value)))
    return np.array([np.bincount(own[cells], w, len(sam.codes)) for w in weights], dtype=float)


def _ranges(sam: SAM, name: str) -> pd.DataFrame:
    rate = RATES[name]
    paid, least, most, printed = _sums(sam, rate.flow)
    added = [_sums(sam, flow)[:3] for flow in rate.add]
    subtracted = [-_sums(sam, flow)[[0, 2, 1]] for flow in rate.subtract]
    base, narrow, wide = np.sum([*added, *subtracted], axis=0)
    narrow = np.maximum(narrow, 0)
    if rate.part:
        base, has_base = base + paid, wide + most > 0
        low, high = _over(least, least + wide), _over(most, most + narrow)
        low = np.where(wide == 0, 1.0, low)
    else:
        has_base = wide > 0
        low = _over(least, np.where(least < 0, narrow, wide))
        high = _over(most, np.where(most < 0, wide, narrow))
    table = pd.DataFrame(
        {
            "rate": name,
            "code": sam.codes,
            "amount": paid,
            "base": base,
            "value": paid / np.where(base > 0, base, np.nan),
            "low": low,
            "high": high,
        }
    )
    kept: NDArray[np.bool_] = sam.select(rate.accounts, required=False) & (printed > 0) & has_base
    return table[kept]


def _over(amount: Floats, base: Floats) -> Floats:
    """Divide, as a base that tends to zero would: nothing stays 0, and the rest is infinite."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(amount == 0, 0.0, amount / base)
