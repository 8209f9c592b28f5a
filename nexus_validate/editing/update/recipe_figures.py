"""The figures that a recipe gives, apart from the cells that it fills by balance or leaves at 0."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from nexus_validate.building.build import build
from nexus_validate.building.formulas import ZERO, Term, net, written
from nexus_validate.building.macro.figures import NATIONAL_ACCOUNTS, MacroFigures
from nexus_validate.building.macro_accounts import (
    ITEMS,
    PARTS,
    PRODUCT_TAXES,
    WHOLE_OF,
    Cell,
    cell_text,
)
from nexus_validate.building.recipe.settings import read_recipe
from nexus_validate.building.recipe.tables import Inputs
from nexus_validate.model.attribution import provenance
from nexus_validate.model.errors import DataError, NexusWarning
from nexus_validate.model.lineage import Source, SourceFile
from nexus_validate.model.metadata import Metadata
from nexus_validate.model.replay import replay
from nexus_validate.model.sam import SAM
from nexus_validate.model.sources import as_synthetic
from nexus_validate.model.wording import amount


@dataclass(frozen=True, eq=False)
class RecipeFigures:
    """What a recipe says of the macro `cells`, with the `figures` and `sources` behind them.

    `joined` sends a cell that has no figure of its own to the cell whose figure includes it, as
    land is included in what labour leaves of value added. The `absorber` has taken the
    statistical `discrepancy`, which is GDP from production less GDP from expenditure.
    """

    cells: dict[Cell, Term]
    joined: dict[Cell, Cell]
    figures: pd.DataFrame
    sources: tuple[Source, ...]
    metadata: Metadata
    gdp: float | None = None
    absorber: Cell | None = None
    discrepancy: float = 0.0
    notes: list[str] = field(default_factory=list)
    files: tuple[SourceFile, ...] = ()


def read_recipe_figures(path: Path, *, by_transaction: bool) -> RecipeFigures | SAM:
    """Return a recipe's macro SAM, or its bare figures if they are too few to make one.

    Only the whole SAM of a recipe of sector accounts has its transfers `by_transaction`.
    """
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        try:
            macro = build(path, stage="macro").sam
            if by_transaction and figures_behind(macro) is None:
                told.clear()
                macro = build(path).sam
        except DataError:
            macro = None
    if macro is None:
        return _bare_figures(path)
    for warning in told:
        warnings.warn(warning.message, stacklevel=3)
    return macro


def is_compiled(macro: SAM) -> bool:
    """Whether a macro SAM is as a recipe made it, so that each cell has its formula."""
    operations = [step.operation for step in macro.lineage.steps]
    return operations == ["compile"] and replay(macro).edits.empty


def compiled_terms(macro: SAM) -> dict[Cell, Term]:
    """Return the cells of a compiled SAM, with their formulas and sources."""
    rules = macro.lineage.attributions
    cites: dict[int, set[tuple[str, str]]] = {}
    for cell, rule in provenance(macro).links.itertuples(index=False):
        cites.setdefault(cell, set()).add((rules["source"].iloc[rule], rules["place"].iloc[rule]))
    lines = zip(
        macro.cells.itertuples(index=False), macro.lineage.steps[0].changes["formula"], strict=True
    )
    return {
        (row, column): written(value, formula, frozenset(cites.get(number, ())))
        for number, ((row, column, value), formula) in enumerate(lines)
    }


def figures_behind(macro: SAM) -> RecipeFigures | None:
    """Return the figures of a macro SAM whose report tells them from its residuals."""
    if not is_compiled(macro):
        return None
    report, terms = macro.lineage.steps[0].details, compiled_terms(macro)
    rules = {(r["row"], r["column"]): r.get("rule", "") for r in report.get("macro", ())}
    if "residual" not in rules.values() or rules.keys() != terms.keys():
        return None
    # Equal savings rates are a guess, to which the old SAM's own rates are preferred.
    guessed = "depreciation" not in set(macro.lineage.figures["id"])
    unstated = ("residual", "savings-rates") if guessed else ("residual",)
    cells = {cell: terms[cell] for cell, rule in rules.items() if rule not in unstated}
    cells |= dict.fromkeys(map(tuple, report.get("stated_zeros", ())), ZERO)
    rests = [cell for cell, rule in rules.items() if rule.startswith("remainder")]
    joined = {p: rest for rest in rests for p in PARTS[WHOLE_OF[rest]] if p not in cells}
    absorber = ITEMS[report["discrepancy_in"]].cell if report["discrepancy_in"] else None
    checks = {line["label"]: line["figure"] for line in report["cross_checks"]}
    return RecipeFigures(
        cells=_undivided(cells),
        joined=joined | _product_taxes(cells, rules),
        figures=macro.lineage.figures,
        sources=macro.lineage.sources,
        files=macro.lineage.files,
        metadata=macro.metadata,
        gdp=checks.get(ITEMS["gdp"].label),
        absorber=PARTS[absorber][-1] if absorber and absorber in PARTS else absorber,
        discrepancy=report["discrepancy"],
        notes=[
            f"{amount(line['overruled_value'])} for {cell_text((line['row'], line['column']))} "
            "is not used, since the recipe makes that cell a residual."
            for line in report["overruled"]
            if line["rule"] == "residual"
        ],
    )


def _product_taxes(cells: Iterable[Cell], tables: Mapping[Cell, str]) -> dict[Cell, Cell]:
    """National accounts give the whole of product taxes, which includes those with no figure."""
    whole = [cell for cell in PRODUCT_TAXES if tables.get(cell) == NATIONAL_ACCOUNTS]
    return {cell: whole[0] for cell in PRODUCT_TAXES if whole and cell not in cells}


def _undivided(cells: Mapping[Cell, Term]) -> dict[Cell, Term]:
    """The old SAM divides product taxes, so they are not assumed to be all sales taxes."""
    return {
        cell: replace(term, cites=term.cites - {("assumed-sales-taxes", "")})
        if term.cites
        else term
        for cell, term in cells.items()
    }


def _bare_figures(path: Path) -> RecipeFigures:
    inputs = Inputs(read_recipe(path))
    figures = MacroFigures(inputs)
    inputs.problems.raise_any(f"The recipe {inputs.recipe.folder}")
    for text in dict.fromkeys(inputs.problems.warnings):
        warnings.warn(text, NexusWarning, stacklevel=4)
    cells = {cell: claims[0].term for cell, claims in figures.claims.items()}
    joined = _product_taxes(cells, {c: claims[0].table for c, claims in figures.claims.items()})
    for whole, parts in PARTS.items():
        term, rest = cells.pop(whole, None), [part for part in parts if part not in cells]
        if term is not None and rest:
            cells[rest[-1]] = net([term], (cells[part] for part in parts if part in cells))
            joined |= dict.fromkeys(rest[:-1], rest[-1])
    choices, known = inputs.recipe.choices, inputs.sources | inputs.ledger.assumptions
    table = inputs.ledger.table(term.formula for term in cells.values())
    cited = {*table["source"], *(name for term in cells.values() for name, _ in term.cites)}
    sources = [source for source in known.values() if source.id in cited]
    absorber = ITEMS[choices.discrepancy].cell if choices.discrepancy else None
    return RecipeFigures(
        cells=_undivided(cells),
        joined=joined,
        figures=table,
        sources=tuple(map(as_synthetic, sources) if choices.synthetic else sources),
        metadata=Metadata(
            year=choices.year,
            currency=choices.currency,
            unit=None if choices.unit == "units" else choices.unit,
            synthetic=choices.synthetic,
        ),
        gdp=figures.items["gdp"].value if "gdp" in figures.items else None,
        absorber=PARTS[absorber][-1] if absorber and absorber in PARTS else absorber,
        notes=["The recipe does not make a whole macro SAM, so only its macro figures are used."],
    )
