"""A table's lineage, made from the formulas of the workbook that it was read from."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from nexus_validate.formats.formulas.audit import audit, table_cells
from nexus_validate.formats.formulas.book import Book, is_xlsx
from nexus_validate.formats.formulas.chain import Chain
from nexus_validate.formats.formulas.evaluate import Evaluator
from nexus_validate.formats.formulas.headings import Headings
from nexus_validate.formats.formulas.rules import RULES
from nexus_validate.formats.formulas.source_draft import drafted_sources
from nexus_validate.formats.formulas.source_ranges import Tie, read_ties
from nexus_validate.formats.formulas.values import Cell
from nexus_validate.model.attribution import rules_for_cells
from nexus_validate.model.errors import InputError
from nexus_validate.model.lineage import figure_table
from nexus_validate.model.sam import SAM
from nexus_validate.model.sources import Citations

_FROM_FORMULAS = "Through the workbook's formulas."


@dataclass(frozen=True, eq=False)
class Followed:
    """A table with its formulas followed, and the `draft` of the sources that are still to name."""

    sam: SAM
    draft: pd.DataFrame


def followed(sam: SAM, tables: Sequence[Path | pd.DataFrame] = ()) -> Followed:
    """Follow every cell's formula down to the typed numbers, which `tables` tie to sources."""
    book, lineage = _book(sam), sam.lineage
    evaluator, own = Evaluator(book), table_cells(sam)
    chain = Chain(evaluator, own)
    citations = Citations(lineage.sources, synthetic=sam.metadata.synthetic)
    ties = [tie for path in tables for tie in read_ties(path, book, citations)]
    ties.sort(key=lambda tie: tie.area.shape[0] * tie.area.shape[1])
    typed = [cell for cell, link in chain.links.items() if link.typed]
    tied = {c: tie for c in typed if (tie := next((t for t in ties if t.area.holds(c)), None))}
    untied = [cell for cell in typed if cell not in tied and chain.links[cell].value]

    figures = {one for link in chain.links.values() for one in link.inputs} | tied.keys()
    formulas, notes = {}, {}
    for cell in own.keys() & chain.links.keys():
        link = chain.links[cell]
        formulas[own[cell]] = f"{{{cell.figure}}}" if cell in tied else link.formula
        notes[own[cell]] = "" if cell in tied else link.note
    read = lineage.steps[0]
    codes = list(zip(read.changes["row"], read.changes["column"], strict=True))
    changes = read.changes.assign(
        formula=[formulas.get(cell, "") for cell in codes],
        note=[notes.get(cell, "") for cell in codes],
    )
    # A typed zero needs no source, so it is not counted even where it has one.
    sourced = sum(bool(chain.links[cell].value) for cell in tied)
    counts = {
        "formulas": sum(bool(link.formula) for link in chain.links.values()),
        "not_replayed": sum(not link.replayed for link in chain.links.values()),
        "typed": sourced + len(untied),
        "tied": sourced,
    }
    audited = {rule.name for rule in RULES}
    findings = [found for found in lineage.origin.findings if found.rule not in audited]
    lineage = replace(
        lineage,
        sources=citations.sources,
        attributions=lineage.attributions[lineage.attributions["note"] != _FROM_FORMULAS],
        figures=figure_table(_figures(chain, figures, tied)),
        steps=(replace(read, changes=changes, details={**read.details, "formulas": counts}),),
        origin=replace(lineage.origin, findings=(*findings, *audit(sam, evaluator)[0])),
    )
    claims = pd.DataFrame(_claims(chain, own, tied, untied))
    lineage = lineage.with_sources((), rules_for_cells(claims))
    return Followed(replace(sam, lineage=lineage), drafted_sources(chain, untied))


def _book(sam: SAM) -> Book:
    origin = sam.lineage.origin
    if not (origin.content and origin.file and is_xlsx(origin.content)):
        raise InputError(
            f"{origin.file or 'The table'} is not an .xlsx or .xlsm workbook, so no formula can be "
            "followed.",
            advice="If it is another kind of workbook, save a copy as .xlsx.",
        )
    if len(sam.lineage.steps) != 1:
        raise InputError(
            f"The table has been changed since it was read from {origin.file}.",
            advice="Follow the formulas of the workbook itself, and then make the changes.",
        )
    return Book(origin.content, origin.file)


def _figures(chain: Chain, cells: set[Cell], tied: dict[Cell, Tie]) -> Iterator[dict[str, Any]]:
    headings = Headings(chain.book)
    for cell in sorted(cells):
        link, (row, column) = chain.links[cell], headings.of(cell)
        yield {
            "id": cell.figure,
            "label": headings.label(cell),
            "value": link.value,
            "source": tied[cell].source if cell in tied else "",
            "formula": link.formula,
            "note": link.note,
            "file": chain.book.file,
            "cell": str(cell),
            "row_heading": row,
            "column_heading": column,
        }


def _claims(
    chain: Chain, own: dict[Cell, tuple[str, str]], tied: dict[Cell, Tie], untied: list[Cell]
) -> Iterator[dict[str, str]]:
    """A cell gets a level only if every typed number behind it has a source."""
    unknown = chain.resting_on(untied)
    unproved = chain.resting_on(c for c, link in chain.links.items() if not link.replayed)
    unproved |= chain.circular()
    by_tie: dict[Tie, list[Cell]] = {}
    for cell, tie in tied.items():
        by_tie.setdefault(tie, []).append(cell)
    for tie, cells in by_tie.items():
        for cell in sorted((chain.resting_on(cells) & own.keys()) - unknown):
            level = (
                "documented" if cell in unproved else "figure" if chain.copied(cell) else "derived"
            )
            yield {
                "row": own[cell][0],
                "column": own[cell][1],
                "source": tie.source,
                "level": level,
                "place": tie.wrote,
                "note": _FROM_FORMULAS,
            }
