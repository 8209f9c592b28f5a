"""Replaying the recorded steps, to prove that they give each stored value."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model.cells import cell_keys, keyed_cells, positions
from nexus_validate.model.errors import InputError
from nexus_validate.model.formulas import BEFORE, evaluate, references
from nexus_validate.model.lineage import Lineage, Step
from nexus_validate.model.sam import SAM

# Sums and formulas may be worked out in another order than when they were recorded.
_RELATIVE = 1e-9

BREAK_COLUMNS = ("step", "row", "column", "recorded", "replayed", "cause")


@dataclass(frozen=True, eq=False)
class Replay:
    """The outcome of a replay.

    `edits` lists each `row` and `column` whose `stored` value is not the `replayed` one, where
    NaN is a blank. `breaks` lists where the record contradicts itself: the `step` (from 1; 0 for a
    figure, whose id is in `row`), the `recorded` and `replayed` values, and the `cause`.
    """

    edits: pd.DataFrame
    breaks: pd.DataFrame


def replay(sam: SAM) -> Replay:
    """Run the steps from the first, and compare each with the last and the last with the SAM."""
    codes = all_codes(sam)
    figures = figure_values(sam.lineage)
    breaks = [_figure_breaks(sam.lineage, figures)]
    state: pd.Series[float] = pd.Series(np.zeros(0), index=np.zeros(0, dtype=np.int64))
    for number, step in enumerate(sam.lineage.steps, start=1):
        keys = cell_keys(codes, step.changes)
        after = pd.Series(step.changes["after"].to_numpy(dtype=float), index=keys)
        after = after[~after.index.duplicated(keep="last")]
        found = list(_formula_breaks(codes, step, state, figures))
        if step.mapping is not None:
            found.append(_mapping_breaks(codes, step.mapping, state, after))
            state = after
        else:
            before = step.changes["before"].to_numpy(dtype=float)
            cause = "the step starts from another value than the one before it left"
            found.append(_unequal(keys, before, state.reindex(keys).to_numpy(), 0.0, cause))
            state = pd.concat([state[~state.index.isin(keys)], after]) if len(state) else after
        breaks += [_named(codes, part).assign(step=number) for part in found if len(part)]

    stored = pd.Series(sam.values, index=cell_keys(codes, sam.table))
    stored, state = stored.align(state)
    edits = _unequal(stored.index.to_numpy(), stored.to_numpy(), state.to_numpy(), 0.0, "")
    return Replay(
        edits=_named(codes, edits).rename(columns={"recorded": "stored"}).drop(columns="cause"),
        breaks=pd.concat(breaks, ignore_index=True).reindex(columns=BREAK_COLUMNS),
    )


def figure_values(lineage: Lineage) -> dict[str, float]:
    """Return each figure's value by its id."""
    return dict(zip(lineage.figures["id"], lineage.figures["value"], strict=True))


def all_codes(sam: SAM) -> pd.Index[str]:
    """List every code that the table has had."""
    named = [step.changes[side] for step in sam.lineage.steps for side in ("row", "column")]
    for step in sam.lineage.steps:
        named += [] if step.mapping is None else [step.mapping["old"], step.mapping["new"]]
    distinct = (pd.Index(column.unique()).astype("str") for column in named)
    return sam.codes.append(list(distinct)).unique()


def _unequal(
    keys: NDArray[np.int64],
    recorded: NDArray[np.floating],
    replayed: NDArray[np.floating],
    slack: NDArray[np.float64] | float,
    cause: str,
) -> pd.DataFrame:
    wrong = np.abs(np.nan_to_num(recorded) - np.nan_to_num(replayed)) > slack
    return pd.DataFrame(
        {
            "key": keys[wrong],
            "recorded": recorded[wrong],
            "replayed": replayed[wrong],
            "cause": cause,
        }
    )


def _named(codes: pd.Index[str], found: pd.DataFrame) -> pd.DataFrame:
    cells = keyed_cells(codes, found["key"].to_numpy(dtype=np.int64)).astype("str")
    return cells.join(found.drop(columns="key").reset_index(drop=True))


def coarse_keys(
    codes: pd.Index[str], mapping: pd.DataFrame, fine: str, keys: NDArray[np.int64]
) -> NDArray[np.int64]:
    """Take cells from the `fine` side of a mapping, `old` or `new`, to its other side."""
    coarse = "new" if fine == "old" else "old"
    target = np.arange(len(codes))
    target[positions(codes, mapping[fine])] = positions(codes, mapping[coarse])
    rows, columns = np.divmod(keys, len(codes))
    return target[rows] * len(codes) + target[columns]


def _mapping_breaks(
    codes: pd.Index[str], mapping: pd.DataFrame, before: pd.Series[float], after: pd.Series[float]
) -> pd.DataFrame:
    """Compare each coarse cell with the sum of its fine ones, whichever side is which."""
    merging = mapping["old"].is_unique
    fine, coarse = (before, after) if merging else (after, before)
    parts = pd.DataFrame({"total": fine, "gross": fine.abs()})
    keys = coarse_keys(codes, mapping, "old" if merging else "new", fine.index.to_numpy())
    sums = parts.groupby(keys).sum()
    both = sums.join(coarse.rename("coarse"), how="outer")
    return _unequal(
        both.index.to_numpy(),
        both["coarse"].to_numpy(),
        both["total"].to_numpy(),
        _RELATIVE * both["gross"].fillna(0).to_numpy(),
        "the cell is not the sum of its parts",
    )


def mismatch(formula: str, value: float, figures: Mapping[str, float]) -> tuple[float, str] | None:
    """Return what a formula gives and why that is wrong, or None if it gives the value."""
    try:
        result = evaluate(formula, figures)
    except InputError as error:
        return np.nan, str(error)
    if abs(result - value) <= _RELATIVE * abs(value):
        return None
    # A residual is a small difference of large figures, and carries their floating-point dust.
    scale = max((abs(figures[name]) for name in references(formula)), default=0.0)
    return (
        None
        if abs(result - value) <= 1e-13 * scale
        else (result, "its formula gives another value")
    )


def _formula_breaks(
    codes: pd.Index[str], step: Step, state: pd.Series[float], figures: dict[str, float]
) -> Iterator[pd.DataFrame]:
    if "formula" not in step.changes:
        return
    keys = cell_keys(codes, step.changes)
    parents = keys if step.mapping is None else coarse_keys(codes, step.mapping, "new", keys)
    lines = zip(
        keys,
        step.changes["formula"].astype(object).fillna(""),
        state.reindex(parents).fillna(0.0),
        step.changes["after"],
        strict=True,
    )
    yield pd.DataFrame(
        [
            (key, value, *wrong)
            for key, formula, before, value in lines
            if formula and (wrong := mismatch(formula, value, ChainMap({BEFORE: before}, figures)))
        ],
        columns=["key", "recorded", "replayed", "cause"],
    )


def _figure_breaks(lineage: Lineage, figures: dict[str, float]) -> pd.DataFrame:
    return pd.DataFrame(
        [
            (0, name, None, figures[name], *wrong)
            for name, formula in zip(lineage.figures["id"], lineage.figures["formula"], strict=True)
            if formula and (wrong := mismatch(formula, figures[name], figures))
        ],
        columns=list(BREAK_COLUMNS),
    ).astype({"step": int, "recorded": float, "replayed": float})
