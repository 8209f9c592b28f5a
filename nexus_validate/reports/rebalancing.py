"""The report of a split or an update, for people."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from nexus_validate.aggregates.macro import has_macro
from nexus_validate.aggregates.named import macro_aggregates
from nexus_validate.balancing.solver.problem import CONTROL
from nexus_validate.model.lineage import Step
from nexus_validate.model.sam import SAM
from nexus_validate.reports.balancing import balancing_document
from nexus_validate.reports.document import Document, Table


def rebalancing_document(sam: SAM, old: SAM, *, brief: bool = False) -> Document:
    """Return what was done to `old` in splitting or updating it, and what balancing then moved."""
    steps = sam.lineage.steps[len(old.lineage.steps) :]
    done = [step for step in steps if step.operation in ("split", "update")]
    balanced = [step for step in steps if step.operation == "balance"]
    said = ". ".join(step.description for step in steps if step in done or not balanced)
    document = Document(title="", summary=(f"{said}.",))
    if balanced:
        report = dict(balanced[-1].details)
        # Every sum that was held is met, and the aggregates of the prior are of no interest.
        report["controls"] = [line for line in report["controls"] if line["kind"] == CONTROL]
        del report["aggregates"]
        document = balancing_document(report, brief=brief)
        first = f"{said}. Balanced by {report['method']}."
        document = replace(document, summary=(first, *document.summary))
    is_update = done[0].operation == "update"
    if is_update:
        tables = (_growth(old, sam),) if has_macro(old) else ()
    else:
        tables = (_sizes(sam, done[0], brief=brief),)
    unmarked = sam.metadata.synthetic and not sam.metadata.title
    return replace(
        document,
        title=f"{'Update' if is_update else 'Split'} report: {sam.metadata.title or 'SAM'}"
        f"{' (synthetic)' if unmarked else ''}",
        tables=(*tables, *document.tables),
        notes=(*(note for step in done for note in step.details.get("notes", ())), *document.notes),
        # The operation has issued the warnings that matter. Gaps in its prior are no cause for one.
        warnings=(),
    )


def _growth(old: SAM, new: SAM) -> Table:
    before, after = macro_aggregates(old), macro_aggregates(new)["value"]
    frame = before[["label"]].assign(old=before["value"], new=after).reset_index(drop=True)
    frame["growth"] = frame["new"] / frame["old"].where(frame["old"] > 0) - 1
    return Table(
        "aggregates", "Macro aggregates", frame, headings={"label": ""}, formats={"growth": "+.1%"}
    )


def _sizes(sam: SAM, split: Step, *, brief: bool) -> Table:
    assert split.mapping is not None
    pairs = split.mapping[split.mapping["old"].duplicated(keep=False)]
    totals = sam.receipts
    if sam.metadata.kind == "io":
        is_sum = sam.accounts["kind"].isin(["subtotal", "other"]).to_numpy()
        counted = sam.values * ~is_sum[sam.positions[1]]
        totals = pd.Series(np.bincount(sam.positions[0], counted, len(sam.codes)), sam.codes)
    frame = pd.DataFrame({"account": pairs["new"].to_numpy(), "parent": pairs["old"].to_numpy()})
    frame["receipts"] = frame["account"].map(totals)
    wholes = frame.groupby("parent")["receipts"].transform("sum")
    frame["share"] = frame["receipts"] / wholes.where(wholes != 0)
    return Table(
        "accounts", "New accounts", frame, formats={"share": ".2%"}, most=12 if brief else None
    )
