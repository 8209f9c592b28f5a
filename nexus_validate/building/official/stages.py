"""The stages from an office's files to a SAM, in order."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from nexus_validate.aggregates.macro import MACRO_ACCOUNTS, macro_frame
from nexus_validate.building.assemble import with_satellites
from nexus_validate.building.direct_flows import to_direct_flows
from nexus_validate.building.flows import Flows
from nexus_validate.building.formulas import ONE, Term
from nexus_validate.building.official.identities import rounding_in
from nexus_validate.building.official.institutions import Compared, Institutions, one_private_sector
from nexus_validate.building.official.lineage import Figures
from nexus_validate.building.official.nexus_accounts import into_nexus
from nexus_validate.building.official.production import ADJUSTMENTS, Production
from nexus_validate.building.official.reading import Published, read_published
from nexus_validate.building.official.report import official_report
from nexus_validate.building.official.signs import with_published_signs
from nexus_validate.building.recipe.tables import Inputs
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.sam import SAM
from nexus_validate.standards.detection import with_standard
from nexus_validate.standards.standard import Standard

_OWN_CODES = ("sna", "generic")
# Unrounded tables of one vintage differ by less than this share of the sector accounts.
_OF_ALL_FLOWS = 1e-8
_READ = ("sources", "mapping")


def compile_official(
    inputs: Inputs, standard: Standard, *, macro_only: bool
) -> tuple[SAM, SAM, dict[str, Any]]:
    """Return the SAM, its macro SAM and the report."""
    if standard.kind != "sam":
        raise InputError(f"A recipe builds a SAM, and {standard.name} is not a standard for SAMs.")
    inputs.problems.warnings += _unread(inputs)
    published = read_published(inputs)
    figures = Figures(inputs, published)
    flows, compared = _flows(inputs, published, figures)
    reference, kept = standard.reference, list[str]()
    if macro_only or "act" in standard.suggested:
        flows, reference = _macro_flows(inputs, flows), "sna"
    elif standard.name not in _OWN_CODES:
        flows, reference = into_nexus(inputs, flows, published.tables, standard)
    else:
        kept = [code for code in flows.of_kind("activity", "commodity") if code not in ADJUSTMENTS]
        if inputs.recipe.choices.transfers == "direct":
            to_direct_flows(flows)
    sam = with_published_signs(inputs, figures.sam(flows, reference, kept))
    if not macro_only:
        sam = with_satellites(inputs, sam)
    inputs.problems.raise_any(f"The recipe {inputs.recipe.folder}")
    macro = sam if macro_only else _summed(sam)
    return sam, macro, official_report(inputs, published, sam, compared)


def _flows(inputs: Inputs, published: Published, figures: Figures) -> tuple[Flows, list[Compared]]:
    flows, tables, sectors = Flows(inputs.ledger), published.tables, published.sectors
    apart = sectors is not None and any(one.role == "npish" for one in sectors.sectors)
    absorbed = {gap.code: gap.gap for gap in published.gaps if gap.is_absorbed}
    Production(flows, tables, npish=apart).enter(figures.supply_use, absorbed)
    if sectors is None:
        one_private_sector(flows)
        return flows, []
    count = len(tables.products) + len(tables.industries)
    rounding = rounding_in(count, float(tables.figures["bound"].max()))
    rounding += rounding_in(2 * len(sectors.labels), float(sectors.figures["bound"].max()))
    rounding = max(rounding, _OF_ALL_FLOWS * float(sectors.figures["value"].abs().sum()))
    rounding += abs(sum(absorbed.values()))
    faulty = {g.code for g in published.gaps if g.identity == "sector" and g.size != "rounding"}
    institutions = Institutions(flows, sectors, figures.sectors, rounding, faulty)
    institutions.enter()
    return flows, institutions.compared


def _macro_flows(inputs: Inputs, flows: Flows) -> Flows:
    to_direct_flows(flows)
    macro = Flows(inputs.ledger)
    targets: dict[str, dict[str, Term]] = {}
    for code, (label, kind, members) in MACRO_ACCOUNTS.iterrows():
        macro.account(str(code), kind, label)
        own = flows.of_kind(*members.replace("@", "").split(","))
        targets |= {one: {str(code): ONE} for one in own}
    return flows.into(macro, targets)


def _summed(sam: SAM) -> SAM:
    frame = macro_frame(sam)
    cells = pd.DataFrame(
        [(row, column, frame.at[row, column]) for row in frame.index for column in frame.columns],
        columns=["row", "column", "value"],
    )
    accounts: pd.DataFrame = MACRO_ACCOUNTS.loc[frame.index, ["label", "kind"]]
    cells = cells[cells["value"] != 0].assign(bound=0.0)
    about = replace(sam.metadata, standard="sna")
    return with_standard(SAM.from_cells(cells, accounts.rename_axis("code"), metadata=about))


def _unread(inputs: Inputs) -> Iterator[str]:
    choices = inputs.recipe.choices
    idle = [name for name, lines in inputs.tables.items() if lines and name not in _READ]
    keys = ("use_table", "supply_table", "spread", "download", "assume", "residuals", "balancing")
    idle += [key.replace("_", "-") for key in (*keys, "discrepancy") if getattr(choices, key)]
    if idle:
        yield f"The recipe has [[blocks]], which give every cell, so none rests on {listing(idle)}."
