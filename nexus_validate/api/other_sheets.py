"""The tables on the other sheets of a workbook, which a verdict must not seem to cover."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace

from nexus_validate.checks.rules.submitted import OTHER_SHEETS
from nexus_validate.checks.settings import CheckSettings
from nexus_validate.formats.files.read_options import ReadOptions
from nexus_validate.formats.files.reading_rules import SHEET_CHOSEN
from nexus_validate.formats.grids.number_style import decimal_mark
from nexus_validate.formats.sam_workbook.choose_sheet import other_tables
from nexus_validate.model.advice import option
from nexus_validate.model.errors import listing
from nexus_validate.model.findings import Finding, Report, Severity
from nexus_validate.model.lineage import Origin


def other_sheet_findings(
    origin: Origin, settings: CheckSettings, check: Callable[[CheckSettings], Report]
) -> list[Finding]:
    """Name the other tables, unless a sheet was asked for. Those of a submission are checked."""
    if origin.content is None or all(f.rule != SHEET_CHOSEN.name for f in origin.findings):
        return []
    options = ReadOptions(decimal=decimal_mark(settings.decimal))
    others = other_tables(origin.content, origin.file or "", origin.sheet or "", options)
    if not others:
        return []
    if not settings.submitted:
        message = (
            f"Not checked: {_named([one.sheet for one in others])}, where there is a table too. "
            f"The verdict is on '{origin.sheet}' alone."
        )
        advice = f"Name a sheet with {option('--sheet')} to check it."
        if doubtful := [one.sheet for one in others if one.is_doubtful and not one.is_summary]:
            message += f" There seem to be faults in {_named(doubtful)}."
        severity: Severity = "warning" if doubtful else "note"
        return [OTHER_SHEETS.finding(message, severity=severity, advice=advice)]
    found, passed = [], []
    for name, is_summary, _ in others:
        # The controls describe one year, and a summary has accounts of its own.
        own = replace(settings, sheet=name, controls=None, year=None)
        report = check(replace(own, standard=None, kinds=None, purpose=None) if is_summary else own)
        if errors := [f for f in report.findings if f.standing == "error"]:
            message = f"The table on the sheet '{name}' fails: {errors[0].summary.rstrip(':.')}."
            advice = f"Correct or remove that sheet. {option('--sheet')} gives its whole report."
            # A modeller's variant may leave a standard that was only detected, and still balance.
            sound = settings.standard is None and check(replace(own, standard="generic")).ok
            severity = "warning" if sound else "error"
            found.append(OTHER_SHEETS.finding(message, severity=severity, advice=advice))
        else:
            passed.append(name)
    if passed:
        message = f"Also checked, with no error: {_named(passed)}."
        found.append(OTHER_SHEETS.finding(message, severity="note"))
    return found


def _named(sheets: Collection[str]) -> str:
    return f"the sheet{'s' * (len(sheets) > 1)} {listing(map(repr, sheets), 30)}"
