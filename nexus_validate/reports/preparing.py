"""What `prepare` did, as a document."""

from __future__ import annotations

from typing import TYPE_CHECKING

from nexus_validate.model.decimals import decimals_for
from nexus_validate.model.errors import listing
from nexus_validate.model.wording import counted
from nexus_validate.reports.document import Document, Table
from nexus_validate.standards.inference.record import kinds_notes

if TYPE_CHECKING:
    from nexus_validate.editing.cge.prepare import PrepareResult


def preparing_document(result: PrepareResult, *, for_people: bool = True) -> Document:
    """Lay out the cures, what happened to GDP and trade, and what the model's rules still find."""
    steps, report = result.steps, result.report
    spec = _spec(result)
    sums = Table(
        "aggregates",
        "Macro aggregates",
        result.aggregates.reset_index(drop=for_people),
        headings={"label": "aggregate", "relative": "%"},
        formats={"before": spec, "after": spec, "change": f"+{spec}", "relative": "+.2%"},
    )
    changes = Table(
        "steps",
        "Change at each step",
        steps.drop(columns="description") if for_people else steps,
        headings={"cure": "step", "gdp": "GDP"},
        formats=dict.fromkeys(("gdp", "exports", "imports"), f"+{spec}"),
    )
    has_sums = not result.aggregates.empty
    shown = (sums,) * has_sums + (changes,) * (has_sums and not steps.empty)
    standing = [finding for finding in report.findings if finding.waived is None]
    errors = sum(finding.severity == "error" for finding in standing)
    verdict = "passes `check --for cge`"
    if not has_sums:
        verdict = "was judged by only a few rules of `check --for cge`"
    if errors:
        verdict = f"still fails `check --for cge`, with {counted(errors, 'error')}"
    said = [
        f"{cure}: {text}." for cure, text in zip(steps["cure"], steps["description"], strict=True)
    ]
    notes = [f"Nothing was found for {listing(result.idle)} to cure."] if result.idle else []
    notes += kinds_notes(result.sam)
    notes += [finding.message for finding in standing if finding.rule == "imprecise-rate"]
    return Document(
        title=f"Prepared for a CGE model{' (synthetic data)' * report.synthetic}",
        summary=(*(said or ["Nothing had to change."]), f"The result balances, and {verdict}."),
        tables=shown if for_people else (sums, changes),
        warnings=tuple(f"{f.rule}: {f.message}" for f in standing if f.severity != "note"),
        notes=tuple(notes),
        facts={
            "ok": report.ok,
            "cures": list(dict.fromkeys(steps["cure"][steps["cure"] != "balance"])),
            "synthetic": report.synthetic,
        },
    )


def _spec(result: PrepareResult) -> str:
    """Give GDP six digits, and every other amount as many decimals, so that dust shows as 0."""
    largest = max(result.aggregates["before"].abs(), default=0.0) or 1.0
    return f",.{decimals_for(largest, 6)}f"
