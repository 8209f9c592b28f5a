"""The report of a build from an office's files, as JSON."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from nexus_validate.aggregates.macro import macro_frame
from nexus_validate.building.official.institutions import Compared
from nexus_validate.building.official.reading import Published
from nexus_validate.building.recipe.tables import Inputs
from nexus_validate.model.errors import listing
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount, counted

_TAXES = ("product-tax", "product-subsidy", "import-duty", "export-tax")
_MOST_GAPS = 1000


def official_report(
    inputs: Inputs, published: Published, sam: SAM, compared: Sequence[Compared]
) -> dict[str, Any]:
    """Return the report. It has the keys of every build's report, and more."""
    tables, macro = published.tables, macro_frame(sam)
    figures, sums = tables.figures, macro.stack().to_dict()
    taxes = figures["column_role"].isin(_TAXES) | (figures["row_role"] == "product-tax")
    value_added = sums["fac", "act"] + sums["tax", "act"]
    savings = {"enterprises": sums["s-i", "ent"], "households": sums["s-i", "hhd"]}
    assumed = [one for one in sam.lineage.sources if one.kind == "assumption"]
    notes = [" ".join(filter(None, [f"Assumed: {one.title}.", one.note])) for one in assumed]
    if out := [file.name for file in sam.lineage.files if file.content is None]:
        notes.append(f"Left out of the package, but for its hash: {listing(out)}.")
    rounded = [abs(gap.gap) for gap in published.gaps if gap.size == "rounding"]
    if absorbed := [gap.gap for gap in published.gaps if gap.is_absorbed]:
        notes.append(
            f"Output and costs differ in {len(absorbed):,} of the industries, by up to "
            f"{amount(max(map(abs, absorbed)))}. Their surplus takes that, so value added is "
            f"output less intermediate use. It differs by {amount(sum(absorbed))} from the sum of "
            "the printed incomes."
        )
    return {
        "title": sam.metadata.title,
        "synthetic": sam.metadata.synthetic,
        "standard": sam.metadata.standard,
        "products": len(tables.products),
        "industries": len(tables.industries),
        "accounts": len(sam.codes),
        "output": sums["act", "com"],
        "value_added": value_added,
        "gdp": value_added + float(figures.loc[taxes, "value"].sum()),
        "discrepancy": 0.0,
        "discrepancy_in": None,
        "private_savings": {"total": sum(savings.values()), **savings},
        "government_saving": sums["s-i", "gov"],
        "foreign_saving": sums["s-i", "row"],
        "rounding_gaps": {"count": len(rounded), "largest": max(rounded, default=0.0)},
        "source_gaps": [
            asdict(gap) | {"gap": gap.gap, "places": list(gap.places)}
            for gap in published.gaps[:_MOST_GAPS]
        ],
        "sector_accounts": [asdict(one) for one in compared],
        **{key: [] for key in ("macro", "overruled", "residuals", "cross_checks", "gaps")},
        "warnings": list(dict.fromkeys([*inputs.problems.warnings, *_differences(compared)])),
        "notes": [*notes, *dict.fromkeys(inputs.problems.notes)],
    }


def _differences(compared: Sequence[Compared]) -> Iterator[str]:
    if moved := [one for one in compared if one.why]:
        most = max(moved, key=lambda one: abs(one.value - one.published))
        yield (
            f"The sector accounts differ from the supply and use tables, as two vintages do, and "
            f"the tables hold. The report lists {counted(len(moved), 'figure')} not met. The "
            f"largest difference is in '{most.label}': {amount(most.published)} is printed, and "
            f"the SAM has {amount(most.value)}."
        )
