"""From cells with formulas to a SAM whose lineage holds them, with their figures and sources."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping
from dataclasses import fields, replace

import pandas as pd

from nexus_validate.building.formulas import Ledger, Term
from nexus_validate.building.macro.stage import Macro
from nexus_validate.building.macro_accounts import Cell, cell_text
from nexus_validate.building.recipe.tables import Inputs
from nexus_validate.formats.satellites import read_satellites
from nexus_validate.model.attribution import rules_for_cells
from nexus_validate.model.cells import cell_names
from nexus_validate.model.errors import InputError
from nexus_validate.model.lineage import Source
from nexus_validate.model.metadata import Metadata, Satellite
from nexus_validate.model.sam import SAM
from nexus_validate.model.sources import as_synthetic, saying_synthetic
from nexus_validate.model.wording import amount, counted
from nexus_validate.standards.detection import with_standard
from nexus_validate.standards.entries import entries_of
from nexus_validate.standards.standard import Standard

Blocks = Mapping[Cell, Mapping[Cell, Term]]
_MOST_PLACES = 3


def assemble(
    inputs: Inputs, macro: Macro, blocks: Blocks, accounts: pd.DataFrame, standard: Standard
) -> SAM:
    """Return the SAM of the blocks' non-zero cells. Accounts that have none are left out."""
    terms = {cell: t for block in blocks.values() for cell, t in block.items() if t.value != 0}
    cells = pd.DataFrame(
        [(*cell, term.value, term.formula) for cell, term in terms.items()],
        columns=["row", "column", "value", "formula"],
    )
    used = accounts[accounts.index.isin([code for cell in terms for code in cell])]
    sam = SAM.from_cells(cells.assign(bound=0.0), used, metadata=_metadata(inputs, standard))

    figures = inputs.ledger.table(cells["formula"])
    placed = figures.loc[(figures["source"] != "") & (figures["place"] != ""), "id"]
    claims = pd.DataFrame(_claims(inputs.ledger, macro, blocks, {f"{{{name}}}" for name in placed}))
    step = replace(
        sam.lineage.steps[0], operation="compile", description=f"Compiled from {inputs.recipe.file}"
    )
    lineage = replace(sam.lineage, figures=figures, steps=(step,), files=tuple(inputs.kept))
    sources = _sources(inputs, {*figures["source"], *claims.get("source", ())})
    return with_standard(
        replace(sam, lineage=lineage.with_sources(sources, rules_for_cells(claims)))
    )


def with_satellites(inputs: Inputs, sam: SAM) -> SAM:
    """Return the SAM with the recipe's satellites, and their sources."""
    found: dict[str, Satellite] = {}
    for number, given in enumerate(inputs.recipe.choices.satellite):
        spot = inputs.recipe.spot("satellite", number)
        inputs.check_source(given.source, spot)
        try:
            read = read_satellites(inputs.recipe.folder / given.file, sam)
        except InputError as error:
            inputs.problems.add(spot, str(error))
            continue
        for one in read:
            if one.name in found:
                inputs.problems.add(spot, f"An earlier [[satellite]] has {one.name} too.")
            found[one.name] = replace(one, source=given.source)
    cited = {one.source for one in found.values()}
    lineage = sam.lineage.with_sources(_sources(inputs, cited))
    return replace(sam, satellites=tuple(found.values()), lineage=lineage)


def _sources(inputs: Inputs, cited: Container[str | None]) -> list[Source]:
    sources = [s for s in (inputs.sources | inputs.ledger.assumptions).values() if s.id in cited]
    return [as_synthetic(s) for s in sources] if inputs.recipe.choices.synthetic else sources


def judge_signs(inputs: Inputs, sam: SAM, blocks: Blocks) -> None:
    """Refuse a negative cell that the standard rules out, and warn of what `check` will find."""
    block_of = {cell: macro for macro, block in blocks.items() for cell in block}
    cells = sam.table.join(entries_of(sam))
    cells["block"] = [block_of[cell] for cell in zip(cells["row"], cells["column"], strict=True)]
    doubtful = cells[((cells["value"] < 0) & (cells["negative"] != "normal")) | ~cells["allowed"]]
    for block in dict.fromkeys(doubtful["block"]):
        found = doubtful[doubtful["block"] == block].sort_values("value")
        if not found["allowed"].all():
            inputs.problems.warnings.append(
                f"The standard has no entry for {cell_text(block)}, so `check` will report it."
            )
            continue
        message = (
            f"{cell_text(block).capitalize()} comes out negative in {counted(len(found), 'cell')}: "
            f"{cell_names(found)}, down to {amount(found['value'].iloc[0])}."
        )
        if (found["negative"] == "error").any():
            advice = " Check the figures that it is made from or left by, and their units."
            inputs.problems.add(inputs.recipe.spot(), message + advice)
        else:
            inputs.problems.warnings.append(message)


def _claims(
    ledger: Ledger, macro: Macro, blocks: Blocks, read: set[str]
) -> Iterator[dict[str, str]]:
    """Yield each source of each cell: for its macro cell's total, or for its share of that."""
    for macro_cell, block in blocks.items():
        of_total = ledger.sizing(macro.cell(macro_cell))
        for (row, column), term in block.items():
            places: dict[tuple[str, str], set[str]] = {}
            for cite in term.cites if term.value != 0 else ():
                role = "" if len(block) == 1 else "total" if cite in of_total else "shares"
                places.setdefault((cite[0], role), set()).add(cite[1])
            for source, role in sorted(places):
                named = sorted(filter(None, places[source, role]))
                yield {
                    "row": row,
                    "column": column,
                    "source": source,
                    "level": "figure" if term.formula in read else "derived",
                    "role": role,
                    "place": "; ".join(named) if len(named) <= _MOST_PLACES else "",
                }


def _metadata(inputs: Inputs, standard: Standard) -> Metadata:
    choices = inputs.recipe.choices
    given = {f.name: getattr(choices, f.name) for f in fields(Metadata) if hasattr(choices, f.name)}
    if choices.synthetic and choices.title:
        given["title"] = saying_synthetic(choices.title)
    unit = None if choices.unit == "units" else choices.unit
    return Metadata(**{**given, "standard": standard.reference, "unit": unit})
