"""Compiling a recipe: the macro SAM, its detail, and their reconciliation."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, get_args

import pandas as pd

from nexus_validate.balancing.balance import BalanceResult, balance_holding
from nexus_validate.building.assemble import (
    Blocks,
    assemble,
    judge_signs,
    with_satellites,
)
from nexus_validate.building.detail.moved import report_moves
from nexus_validate.building.detail.stage import Detail
from nexus_validate.building.macro.figures import MacroFigures
from nexus_validate.building.macro.stage import Macro
from nexus_validate.building.macro_accounts import ACCOUNTS, cell_text
from nexus_validate.building.official.reading import with_other_files
from nexus_validate.building.official.stages import compile_official
from nexus_validate.building.rebalance import solver_warnings
from nexus_validate.building.recipe.settings import Recipe, read_recipe
from nexus_validate.building.recipe.tables import Inputs
from nexus_validate.building.report import build_report
from nexus_validate.building.waivers import other_cells, with_signs_waived
from nexus_validate.building.warnings import slips_of_unit, unread_input
from nexus_validate.model.advice import spelt
from nexus_validate.model.errors import InfeasibleError, InputError, NexusWarning, listing
from nexus_validate.model.sam import SAM
from nexus_validate.model.showing import Shown
from nexus_validate.standards.loading import load_standard
from nexus_validate.standards.standard import Standard

Stage = Literal["macro", "prior", "balanced"]
_MOST_MOVED = 50


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BuildResult(Shown):
    """A compiled SAM.

    `macro` is the macro SAM of the first stage, whose cells `sam` keeps. `report` is what
    `build --format json` prints, and is kept in the SAM's lineage too.
    """

    sam: SAM
    macro: SAM
    warnings: tuple[str, ...]
    report: Mapping[str, Any] = field(repr=False)


def build(
    recipe: str | Path,
    *,
    stage: Stage = "balanced",
    progress: Callable[[str], None] | None = None,
    standard: str | None = None,
    from_files: str | Path | Iterable[str | Path] = (),
    year: int | None = None,
) -> BuildResult:
    """Compile the recipe in a folder to a SAM in which every cell has a formula.

    `nv.build` describes the arguments and the result.
    """
    if stage not in get_args(Stage):
        raise InputError(f"The stage '{stage}' is none of {listing(get_args(Stage))}.")
    read = read_recipe(Path(recipe))
    paths = [from_files] if isinstance(from_files, str | Path) else list(from_files)
    if paths or year:
        read = with_other_files(read, list(dict.fromkeys(map(Path, paths))), year)
    inputs = Inputs(read)
    chosen = load_standard(standard) if standard else _standard(read)
    if read.choices.blocks:
        sam, macro, report = compile_official(inputs, chosen, macro_only=stage == "macro")
    else:
        sam, macro, report = _compile_tables(inputs, chosen, stage, progress)
    for text in report["warnings"]:
        warnings.warn(text, NexusWarning, stacklevel=2)
    return BuildResult(
        sam=_with_report(sam, report),
        macro=_with_report(macro, report),
        warnings=tuple(report["warnings"]),
        report=report,
    )


def _compile_tables(
    inputs: Inputs, standard: Standard, stage: Stage, progress: Callable[[str], None] | None
) -> tuple[SAM, SAM, dict[str, Any]]:
    """Return the SAM of a recipe's own tables, its macro SAM and the report."""
    if inputs.recipe.choices.sector_accounts:
        raise InputError(
            f"{inputs.recipe.spot('sector-accounts')}: sector accounts go with the [[blocks]] of "
            "supply and use tables, and the recipe has none."
        )
    is_macro = bool(standard.classify(["act"])["listed"].all()) and not inputs.tables["accounts"]

    figures = MacroFigures(inputs)
    detail = None if is_macro else Detail(inputs, figures, standard)
    macro = detail.macro if detail else Macro(inputs, figures)
    macro.complete()
    blocks = detail.complete() if detail and stage != "macro" else None
    inputs.problems.warnings += unread_input(inputs, is_macro=is_macro)
    _stop_at_faults(inputs, macro)

    cells: Blocks = {cell: {cell: macro.formulas[cell]} for cell in macro.cells}
    accounts = pd.DataFrame.from_dict(ACCOUNTS, orient="index", columns=["kind", "label"])
    sam = macro_sam = assemble(
        inputs, macro, cells, accounts, standard if is_macro else load_standard("macro")
    )
    if detail and blocks:
        sam = assemble(inputs, macro, blocks, detail.chart.accounts, standard)
        if idle := [code for code in detail.chart.accounts.index if code not in sam.codes]:
            inputs.problems.notes.append(f"With no flow, and so left out: {listing(idle, 99)}.")
    if blocks or is_macro:
        sam = with_satellites(inputs, sam)
    published = detail.table.negative_output if detail and blocks else []
    judge_signs(inputs, other_cells(sam, published), blocks or cells)
    _stop_at_faults(inputs, macro)

    methods = detail.methods if detail and blocks else {}
    report = build_report(inputs, macro, macro_sam, sam if blocks else None, methods)
    if detail and blocks and stage == "balanced":
        balanced = _reconciled(inputs.recipe, sam, macro, blocks, progress)
        report["warnings"] += solver_warnings(sam, balanced)
        report |= {key: balanced.report[key] for key in ("method", "objective", "largest_gap")}
        report_moves(report, detail, sam, balanced.sam)
        # Balancing is a part of the build, so the result is no derived table.
        sam = replace(balanced.sam, metadata=sam.metadata)
    return with_signs_waived(sam, published), macro_sam, report


def _stop_at_faults(inputs: Inputs, macro: Macro) -> None:
    """Raise the faults with the warnings, which are often their cause and would go unseen."""
    problems = inputs.problems
    if problems:
        for text in dict.fromkeys([*slips_of_unit(macro.figures), *problems.warnings]):
            warnings.warn(text, NexusWarning, stacklevel=4)
    problems.raise_any(f"The recipe {inputs.recipe.folder}")


def _standard(recipe: Recipe) -> Standard:
    name = recipe.choices.standard
    try:
        own = recipe.folder / name
        return load_standard(own if (own / "standard.toml").is_file() else name)
    except InputError as error:
        raise InputError(f"{recipe.spot('standard')}: {error}") from error


def _reconciled(
    recipe: Recipe, prior: SAM, macro: Macro, blocks: Blocks, progress: Callable[[str], None] | None
) -> BalanceResult:
    """Balance the prior with the sum of each macro cell held."""
    held = [cell for cell, block in blocks.items() if block]
    group = {cell: number for number, one in enumerate(held) for cell in blocks[one]}
    table, settings = prior.table, recipe.choices.balancing
    try:
        return balance_holding(
            prior,
            [group[cell] for cell in zip(table["row"], table["column"], strict=True)],
            [macro.cell(cell).value for cell in held],
            names=[cell_text(cell) for cell in held],
            settings=recipe.folder / settings if settings else None,
            progress=progress,
        )
    except InfeasibleError as error:
        writes = spelt(command="`build --stage prior` writes", python='stage="prior" returns')
        advice = f"{writes} the SAM as it stands before balancing."
        raise InfeasibleError(f"{error}\n{advice}", error.findings) from error


def _with_report(sam: SAM, report: Mapping[str, Any]) -> SAM:
    first, *later = sam.lineage.steps
    if "moved" in report:
        # The step `balance` holds every cell's move, so the lineage keeps only the largest.
        report = {**report, "moved": report["moved"][:_MOST_MOVED]}
    return replace(
        sam, lineage=replace(sam.lineage, steps=(replace(first, details=report), *later))
    )
