"""Balancing a SAM: state the problem, solve it, round it, and record what was done."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nexus_validate.balancing.contradictions import within_tolerances
from nexus_validate.balancing.control_table import with_control_table
from nexus_validate.balancing.controls import control_sums
from nexus_validate.balancing.methods import method_named
from nexus_validate.balancing.problem_from_settings import StatedProblem, state_problem
from nexus_validate.balancing.report import report_tables
from nexus_validate.balancing.rounding import in_units, round_exactly, rounding_notes
from nexus_validate.balancing.settings import BalanceSettings, GivenSettings, Keep, load_settings
from nexus_validate.balancing.solver.newton import Progress
from nexus_validate.balancing.solver.penalties import Floats
from nexus_validate.balancing.solver.problem import (
    CONTROL,
    KEPT,
    Flags,
    Problem,
    Sums,
    group_matrix,
)
from nexus_validate.balancing.solver.solve import solve_pliably
from nexus_validate.balancing.sourced_values import SourcedValues
from nexus_validate.balancing.totals import given_totals
from nexus_validate.balancing.warnings import (
    gap_warnings,
    move_warnings,
    prior_warnings,
    refuse_unfit,
    unit_warnings,
)
from nexus_validate.checks.rules.control_totals import GivenControls
from nexus_validate.model.errors import InputError, NexusWarning
from nexus_validate.model.sam import SAM
from nexus_validate.model.showing import Shown
from nexus_validate.model.wording import counted
from nexus_validate.standards.detection import with_standard
from nexus_validate.standards.inference.needs import with_inferred_kinds
from nexus_validate.standards.inference.record import kinds_notes, kinds_warnings


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BalanceResult(Shown):
    """A balanced SAM, and how it was reached.

    `objective` is the method's penalty at its optimum, before any rounding. `largest_gap` is the
    largest difference between an account's receipts and payments in `sam`. `report` is what
    `balance --format json` prints, and is kept in the SAM's lineage too.
    """

    sam: SAM
    method: str
    objective: float
    iterations: int
    largest_gap: float
    warnings: tuple[str, ...]
    notes: tuple[str, ...] = field(repr=False)
    report: Mapping[str, Any] = field(repr=False)


def balance(
    sam: SAM,
    *,
    method: str | None = None,
    settings: str | Path | Mapping[str, Any] | None = None,
    keep: Keep | None = None,
    decimals: int | None = None,
    progress: Callable[[str], None] | None = None,
    controls: GivenControls | None = None,
    hold_sourced: bool = False,
) -> BalanceResult:
    """Move a SAM's cells as little as possible, so that every account pays what it receives.

    `nv.balance` describes the arguments and the result.
    """
    chosen = load_settings(settings, method=method, keep=keep, decimals=decimals)
    chosen, sam = with_control_table(chosen, controls), _fit(sam)
    if chosen.keep in ("macro", "kippra"):
        sam = with_inferred_kinds(sam, "macro" if chosen.keep == "macro" else "every")
    how, sourced = method_named(chosen.method), SourcedValues(sam)
    # A table that is to have unequal row and column totals has gaps on purpose.
    on_purpose = given_totals(sam, chosen, how).unequal.any()
    sums = control_sums(sam, chosen, how)
    early = () if on_purpose else prior_warnings(sam, sourced)
    early += unit_warnings(sums.names, sums.matrix @ sam.values, sums.targets)
    if hold_sourced and sourced.cells.empty:
        early += ("No value of this SAM was patched or set with a source, so none is held.",)
    for text in early:
        warnings.warn(text, NexusWarning, stacklevel=2)
    stated = state_problem(sam, chosen, fixed=sourced.mask & hold_sourced)
    result = _balanced(sam, chosen, stated, early, progress, sourced.notes)
    for text in result.warnings[len(early) :]:
        warnings.warn(text, NexusWarning, stacklevel=2)
    return result


def balance_holding(
    sam: SAM,
    groups: ArrayLike = (),
    targets: ArrayLike = (),
    *,
    names: Sequence[str] | None = None,
    method: str | None = None,
    settings: GivenSettings = None,
    decimals: int | None = None,
    progress: Progress | None = None,
    further: Sums | None = None,
    fixed: Flags | None = None,
) -> BalanceResult:
    """Balance a prior that the product made itself, with groups of its cells at exact sums.

    `groups` gives each cell of `sam.table` its group, or -1. Group g must sum to `targets[g]`, and
    messages call it `names[g]`. Sums that follow from others are fine. Gaps are to be expected
    here, so no wrong cell is looked for, and warnings are left in the result for the caller.
    `further` sums, which come last in the problem, and `fixed` cells are held too.
    """
    chosen = load_settings(settings, method=method, decimals=decimals)
    numbers, sums = np.asarray(groups, dtype=np.int64), np.asarray(targets, dtype=np.float64)
    fit, held = _fit(sam), None
    if sums.size:
        if len(numbers) != len(sam.values) or numbers.max() >= len(sums):
            raise ValueError("Each cell needs a group, and each group a target.")
        called = [f"group {k + 1}" for k in range(len(sums))] if names is None else names
        held = Sums.of(group_matrix(numbers, len(sums)), called, KEPT, sums)
    if further is not None:
        held = Sums.joined([*filter(None, [held]), further], len(sam.values))
    stated = state_problem(fit, chosen, held, fixed)
    return _balanced(fit, chosen, stated, gap_warnings(fit, suspects=False), progress)


def _fit(sam: SAM) -> SAM:
    if not isinstance(sam, SAM):
        raise InputError("Only a SAM can be balanced. Make one with read or SAM.from_frame.")
    sam = with_standard(sam)
    refuse_unfit(sam)
    return sam


def _balanced(
    printed: SAM,
    settings: BalanceSettings,
    stated: StatedProblem,
    early: tuple[str, ...],
    progress: Progress | None,
    remarks: Callable[[Floats], tuple[str, ...]] = lambda values: (),
) -> BalanceResult:
    (problem, solution), yielded = within_tolerances(
        stated.problem, stated.tolerances, lambda one: solve_pliably(one, stated.slack, progress)
    )
    values, decimals = solution.values, settings.decimals
    notes = (*stated.notes, *solution.notes, *remarks(values))
    notes += (*kinds_notes(printed), *kinds_warnings(printed)) if settings.keep else ()
    cautions = (*early, *stated.warnings, *yielded, *solution.warnings)
    cautions += move_warnings(problem, values)
    given = np.where(
        problem.sums.kinds == CONTROL, stated.problem.sums.targets, problem.sums.targets
    )

    sam = stated.sam.adjusted(values, "balance", _description(problem, settings))
    step = len(sam.lineage.steps) - 1
    if decimals is not None:
        if progress:
            progress("Rounding")
        # A row total and a column total that are equal can still be rounded apart.
        values = round_exactly(replace(problem, balanced=stated.equal), values, decimals)
        notes += rounding_notes(problem, solution.values, values)
        sam = sam.adjusted(values, "round", f"Rounded to {_places(decimals)}, keeping the balance")

    facts: dict[str, Any] = {
        "method": problem.method.name,
        "objective": solution.objective,
        "iterations": solution.iterations,
        "largest_gap": _largest_gap(problem, values, decimals),
    }
    report = {
        **facts,
        "largest_gap_before": _largest_gap(problem, printed.values, None),
        "cells": int(np.count_nonzero(printed.values)),
        "cells_moved": int(np.count_nonzero(values != printed.values)),
        "keep": settings.keep,
        "decimals": decimals,
        "synthetic": sam.metadata.synthetic,
        "settings": settings.as_given(),
        **report_tables(printed, sam, replace(problem.sums, targets=given)),
        "warnings": list(cautions),
        "notes": list(notes),
    }
    sam = _with_report(sam, step, problem, solution.values, report)
    return BalanceResult(sam=sam, warnings=cautions, notes=notes, report=report, **facts)


def _places(decimals: int) -> str:
    if decimals < 0:
        return f"multiples of {10**-decimals:,}"
    return counted(decimals, "decimal") if decimals else "whole numbers"


def _description(problem: Problem, settings: BalanceSettings) -> str:
    kept = {None: "", "macro": ", keeping the macro entries", "kippra": ", keeping KIPPRA's sums"}
    controls = f", to {counted(len(settings.controls), 'control')}" if settings.controls else ""
    return f"Balanced by {problem.method.name}{controls}{kept[settings.keep]}"


def _largest_gap(problem: Problem, values: Floats, decimals: int | None) -> float:
    """A rounded table is added up in whole units, as a reader of the printed figures would."""
    if decimals is not None:
        gap = _largest_gap(problem, np.rint(in_units(values, decimals)), None)
        return gap * 10.0**-decimals
    count = len(problem.codes)
    gaps = np.bincount(problem.rows, values, count) - np.bincount(problem.columns, values, count)
    return float(np.abs(gaps).max())


def _with_report(
    sam: SAM, number: int, problem: Problem, solved: Floats, report: Mapping[str, Any]
) -> SAM:
    """Put the report in the balancing step, and give each cell the source of a control on it."""
    steps, sums = list(sam.lineage.steps), problem.sums
    changes = steps[number].changes
    cited = [sums.matrix[[k]] for k in np.flatnonzero(sums.sources.astype(bool))]
    if cited:
        sources = np.full(len(solved), "", dtype=object)
        lines = zip(cited, filter(None, sums.sources), strict=True)
        # The narrowest control says the most about a cell, so it is written last.
        for line, source in sorted(lines, key=lambda pair: -pair[0].nnz):
            sources[line.indices] = source
        changes = changes.assign(source=sources[solved != problem.prior])
    steps[number] = replace(steps[number], changes=changes, details=report)
    return replace(sam, lineage=replace(sam.lineage, steps=tuple(steps)))
