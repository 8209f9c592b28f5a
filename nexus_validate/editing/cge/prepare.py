"""Fitting a sound SAM to a CGE model: balance it, apply the cures, and judge what is left."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from pathlib import Path

import pandas as pd

from nexus_validate.aggregates.macro import has_macro, refuse_transposed, require_macro
from nexus_validate.aggregates.named import HEADLINE, macro_aggregates
from nexus_validate.balancing.balance import balance_holding
from nexus_validate.balancing.warnings import refuse_unfit
from nexus_validate.checks.engine.tolerance import Tolerance, account_gaps, balanced_gaps
from nexus_validate.checks.rules import cge
from nexus_validate.checks.rules.cge_calibration import TINY
from nexus_validate.checks.run import check_sam
from nexus_validate.checks.settings import CheckSettings, read_settings
from nexus_validate.editing.cge import account_cures, bookkeeping_cures, income_cures, trade_cures
from nexus_validate.model.errors import DataError, InputError, NexusWarning, did_you_mean, listing
from nexus_validate.model.findings import Finding, Report
from nexus_validate.model.sam import SAM
from nexus_validate.model.showing import Shown
from nexus_validate.model.wording import counted
from nexus_validate.standards.inference.needs import with_inferred_kinds
from nexus_validate.standards.inference.record import confirmed, inferred_codes

# In the order in which they are applied. Dropping cells needs a solver, which would upset the
# equalities that the cures for trade leave, so it comes before them.
CURES: Mapping[str, Callable[[SAM], SAM]] = {
    "direct-flows": bookkeeping_cures.direct_flows,
    "diagonal": account_cures.diagonal,
    "unsupplied": trade_cures.unsupplied,
    "negative-factors": income_cures.negative_factors,
    "enterprise-consumption": income_cures.enterprise_consumption,
    "home-consumption": trade_cures.home_consumption,
    "tiny-cells": account_cures.tiny_cells,
    "export-costs": trade_cures.export_costs,
    "re-exports": trade_cures.re_exports,
    "domestic-sales": trade_cures.domestic_sales,
    "tax-bases": trade_cures.tax_bases,
    "empty-accounts": account_cures.empty_accounts,
    "model-accounts": account_cures.model_accounts,
}
# Stands, among named cures, for those that the rules call for.
NEEDED = "needed"

_WITHOUT_KINDS = {NEEDED, "diagonal", "tiny-cells", "empty-accounts"}
_FOLLOWED = ["gdp", "exports", "imports"]
# One cure can make work for an earlier one, as when netting leaves a tariff with no imports.
_ROUNDS = 5
# A gap below this share of an account's gross flows is not worth a step.
_BALANCED = 1e-12


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PrepareResult(Shown):
    """A balanced SAM after its cures, and what they did.

    `steps` has a line for each `cure` that changed something, and for each `balance`: its
    `description`, and the change in `gdp`, `exports` and `imports`. `aggregates` gives the main
    macro aggregates `before` and `after`, and is empty if the accounts have no kinds. `report` is
    the verdict of `check --for cge` on `sam`. `idle` names the cures that were asked for and found
    nothing to do.
    """

    sam: SAM
    steps: pd.DataFrame = field(repr=False)
    aggregates: pd.DataFrame = field(repr=False)
    report: Report = field(repr=False)
    idle: tuple[str, ...] = ()


def prepare(
    sam: SAM,
    cures: str | Iterable[str] = (),
    *,
    tiny: float | None = None,
    settings: str | Path | CheckSettings | None = None,
    tolerance: float | str | None = None,
) -> PrepareResult:
    """Make a SAM fit to calibrate IFPRI's standard CGE model, recording each cure in its lineage.

    `nv.prepare` describes the arguments and the result.
    """
    named = _named(cures)
    if tiny is not None and not 0 < tiny <= 0.01:
        raise InputError(f"A tiny cell's share must be above 0 and at most 0.01, not {tiny:g}.")
    named |= set() if tiny is None else {"tiny-cells"}
    applied = dict(CURES)
    applied["tiny-cells"] = partial(account_cures.tiny_cells, share=tiny or TINY)
    if not isinstance(settings, CheckSettings):
        settings = read_settings(None if settings is None else Path(settings)).of(None)
    # A warning that no cure mends is no refusal, so `strict` does not apply.
    judging = CheckSettings(purpose="cge", waivers=settings.waivers, severities=settings.severities)
    given = _fit(sam, named, settings.tolerance if tolerance is None else tolerance)

    history = [("", given)]
    _balance(history)
    asked = named - {NEEDED}
    report = _verdict(history[-1][1], judging)
    for _ in range(_ROUNDS):
        called = _called_for(report) if NEEDED in named else set()
        done = len(history)
        for name in (name for name in CURES if name in asked | called):
            if (cured := applied[name](history[-1][1])) is not history[-1][1]:
                history.append((name, cured))
                _balance(history)
        if len(history) == done:
            break
        report = _verdict(history[-1][1], judging)
    if NEEDED in named and not report.ok:
        raise _refusal(report)
    steps = _steps(history)
    return PrepareResult(
        sam=history[-1][1],
        steps=steps,
        aggregates=_aggregates(given, history[-1][1]),
        report=report,
        idle=tuple(name for name in CURES if name in asked - set(steps["cure"])),
    )


def _named(cures: str | Iterable[str]) -> set[str]:
    texts = [cures] if isinstance(cures, str) else list(cures)
    names = {name.strip() for text in texts for name in text.split(",")}
    known = [*CURES, NEEDED]
    for name in sorted(names - set(known)):
        hint = did_you_mean(name, known) or f" They are {listing(known, len(known))}."
        raise InputError(f"No cure is called '{name}'.{hint}")
    return names or {NEEDED}


def _fit(sam: SAM, named: set[str], tolerance: Tolerance | float | str | None) -> SAM:
    sam = with_inferred_kinds(sam, "every")
    if sam.metadata.kind != "sam":
        require_macro(sam, "A CGE model")
    for name in sorted(named - _WITHOUT_KINDS):
        require_macro(sam, f"The cure {name}")
    refuse_unfit(sam)
    refuse_transposed(sam)
    balanced_gaps(sam, "The SAM", tolerance)
    return sam


def _verdict(sam: SAM, judging: CheckSettings) -> Report:
    """Judge by the model's rules. The cures rest on any inferred kinds, so here those count."""
    return check_sam(confirmed(sam, inferred_codes(sam)), settings=judging)


def _balance(history: list[tuple[str, SAM]]) -> None:
    sam = history[-1][1]
    gaps = account_gaps(sam)
    if (gaps["gap"].abs() > _BALANCED * gaps["gross"]).any():
        result = balance_holding(sam)
        for text in result.warnings:
            warnings.warn(text, NexusWarning, stacklevel=3)
        history.append(("balance", result.sam))


def _called_for(report: Report) -> set[str]:
    return {
        cure
        for group in report.findings
        for finding in (group, *group.members)
        if finding.waived is None
        for cure in cge.CURES.get(finding.rule, ())
    }


def _refusal(report: Report) -> DataError:
    errors: list[Finding] = [
        replace(finding, message=f"{finding.rule}: {finding.summary}", advice="")
        for finding in report.findings
        if finding.standing == "error"
    ]
    return DataError(
        f"No cure fixes {counted(len(errors), 'error')}, so the SAM is not fit for a CGE model. "
        "Correct or waive what follows, or name the cures to apply just those.",
        errors,
    )


def _levels(sam: SAM, names: Iterable[str]) -> pd.DataFrame:
    if has_macro(sam):
        return macro_aggregates(sam, names)
    return pd.DataFrame({"label": [], "value": []}, index=pd.Index([], name="aggregate"))


def _change(before: pd.Series[float], after: pd.Series[float]) -> pd.Series[float]:
    """Sums taken in another order differ in their last bits, which is no change."""
    change = after - before
    return change.mask(change.abs() <= _BALANCED * before.abs(), 0.0)


def _steps(history: list[tuple[str, SAM]]) -> pd.DataFrame:
    lines = []
    for (_, before), (name, after) in pairwise(history):
        said = (step.description for step in after.lineage.steps[len(before.lineage.steps) :])
        change = _change(*(_levels(sam, _FOLLOWED)["value"] for sam in (before, after)))
        lines.append((name, ". ".join(said), *change.reindex(_FOLLOWED)))
    steps = pd.DataFrame(lines, columns=["cure", "description", *_FOLLOWED])
    return steps.astype(dict.fromkeys(_FOLLOWED, float))


def _aggregates(before: SAM, after: SAM) -> pd.DataFrame:
    old, new = _levels(before, HEADLINE), _levels(after, HEADLINE)["value"]
    change = _change(old["value"], new)
    return old.rename(columns={"value": "before"}).assign(
        after=new, change=change, relative=change / old["value"].where(old["value"] != 0)
    )
