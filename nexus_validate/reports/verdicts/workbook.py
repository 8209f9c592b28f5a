"""The checked matrix with its faults coloured and commented, to send back to its author."""

from __future__ import annotations

import io
import re
import textwrap
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from nexus_validate.checks.diagnosis.messages import to_type
from nexus_validate.checks.registry import all_rules
from nexus_validate.checks.run import Examination
from nexus_validate.formats.excel.writer import MOST_COLUMNS, new_workbook, put
from nexus_validate.model.addresses import address
from nexus_validate.model.findings import Finding, Report
from nexus_validate.model.wording import encodable, one_line
from nexus_validate.reports.verdicts import wording
from nexus_validate.reports.verdicts.live_totals import live_totals
from nexus_validate.reports.verdicts.sheets import Drawing, Spot, drawing_of

# From the gravest. They differ in lightness too, for readers who cannot tell the hues apart.
# What only follows from a suspect cell is paler, so that the eye goes to the cell to mend.
_FILLS = {
    "error": "#F4877F",
    "warning": "#FFDD75",
    "follows": "#FCE4E1",
    "waived": "#D9D9D9",
    "note": "#DDEBF7",
}
_FINDINGS = "Findings"
_CATEGORY = "Annotated by nexus-validate"
_COLUMNS = {
    "Cell": 12,
    "Severity": 10,
    "Rule": 24,
    "Finding": 80,
    "Suggested": 22,
    "What to do": 60,
}


def annotated_workbook(reports: Sequence[Report], examinations: Sequence[Examination]) -> bytes:
    """Return a workbook with a sheet for each table, and one that lists and links the findings."""
    content = io.BytesIO()
    with new_workbook(content) as book:
        book.set_properties({**book.doc_properties, "category": _CATEGORY})
        styles, taken = _styles(book), {_FINDINGS.casefold(), "history"}
        drawn: list[tuple[Report, str, Drawing | None]] = []
        for report, examination in zip(reports, examinations, strict=True):
            drawing = drawing_of(report, examination.sam, examination.encoding)
            if drawing and any(place > MOST_COLUMNS for _, place in drawing.columns.values()):
                drawing = None
            stem = encodable(Path(report.path or "SAM").stem)
            name = _sheet_name((len(reports) == 1 and report.sheet) or stem, taken)
            if drawing is not None:
                _matrix_sheet(book.add_worksheet(name), styles, drawing, report, examination)
            drawn.append((report, name, drawing))
        _findings_sheet(book.add_worksheet(_FINDINGS), styles, drawn)
        failing = (name if drawing else _FINDINGS for r, name, drawing in drawn if not r.ok)
        if first := next(failing, None):
            book.get_worksheet_by_name(first).activate()
    return content.getvalue()


def is_untouched(path: Path) -> bool:
    """Whether a file is an annotated workbook that nobody has saved since we wrote it."""
    properties = _properties(path)
    # Our workbooks bear a fixed date, which a spreadsheet renews when it saves one.
    return _CATEGORY in properties and re.search("modified[^>]*>2000-", properties) is not None


def is_edited(path: Path) -> bool:
    """Whether a file is an annotated workbook that somebody has saved since we wrote it."""
    return _CATEGORY in _properties(path) and not is_untouched(path)


def _properties(path: Path) -> str:
    try:
        with zipfile.ZipFile(path) as book, book.open("docProps/core.xml") as part:
            return part.read(10_000).decode(errors="replace")
    except (OSError, KeyError, RuntimeError, zipfile.BadZipFile):
        return ""


def _styles(book: Any) -> dict[str, Any]:
    wrapped, centred = {"text_wrap": True, "valign": "top"}, {"valign": "top", "align": "center"}
    return {
        name: book.add_format(properties)
        for name, properties in {
            **{
                name: {"bg_color": fill, "border": 1, "valign": "top"}
                for name, fill in _FILLS.items()
            },
            "heading": {"bold": True},
            "above": {"bold": True, "align": "right"},
            **{
                f"number {n}": {**centred, "num_format": f"0.{'0' * n}".rstrip(".")}
                for n in range(17)
            },
            "tiny": {**centred, "num_format": "0.00000000000E+00"},
            "header": {"bold": True, "bottom": 1},
            "text": wrapped,
            "member": {**wrapped, "indent": 2, "font_color": "#595959"},
            "link": {"valign": "top", "font_color": "#0563C1", "underline": 1},
        }.items()
    }


def _sheet_name(wanted: str, taken: set[str]) -> str:
    plain = re.sub(r"[\[\]:*?/\\']", "_", one_line(wanted))[:31] or "SAM"
    names = (f"{plain[:26]} ({n})" if n > 1 else plain for n in range(1, len(taken) + 2))
    name = next(name for name in names if name.casefold() not in taken)
    taken.add(name.casefold())
    return name


def _on_cells(report: Report) -> Iterator[tuple[Finding, str]]:
    """Yield the findings to mark, each with its fill. A group is marked at its members."""
    for finding in report.findings:
        is_group = any(member.rule == finding.rule for member in finding.members)
        if not is_group:
            yield finding, finding.standing
        yield from ((m, m.standing if is_group else "follows") for m in finding.members)


def _matrix_sheet(
    sheet: Any, styles: dict[str, Any], drawing: Drawing, report: Report, examination: Examination
) -> None:
    marks: dict[Spot, list[Finding]] = {}
    fills: dict[Spot, str] = {}
    for finding, fill in _on_cells(report):
        if spot := drawing.spot(finding):
            marks.setdefault(spot, []).append(finding)
            fills[spot] = min(fill, fills.get(spot, fill), key=list(_FILLS).index)
    # A slip in a whole row or column is one finding, and many cells.
    for suspect in examination.diagnosis.suspects if examination.diagnosis else ():
        for row, column in zip(suspect.cells["row"], suspect.cells["column"], strict=True):
            if (spot := drawing.cell(row, column)) and fills.get(spot, "follows") == "follows":
                fills[spot] = "error"
    looks = dict.fromkeys(drawing.rows.values(), "heading")
    looks |= dict.fromkeys(drawing.columns.values(), "above") | fills

    for (line, place), look in fills.items():
        sheet.write_blank(line - 1, place - 1, None, styles[look])
    for line, place, value in drawing.contents:
        put(sheet, line - 1, place - 1, value, styles.get(looks.get((line, place), "")))
    for (line, place), formula, value in live_totals(drawing, report, examination):
        style = styles.get(looks.get((line, place), ""))
        sheet.write_formula(line - 1, place - 1, formula, style, value)
    for (line, place), found in marks.items():
        text = "\n\n".join(map(_comment, found))[:8000]
        height = 30 + 17 * sum(1 + len(part) // 48 for part in text.split("\n"))
        options = {"author": "nexus-validate", "width": 360, "height": height, "font_size": 10}
        sheet.write_comment(line - 1, place - 1, text, options)
    _frame(sheet, drawing, next(iter(marks), None))


def _comment(finding: Finding) -> str:
    parts = [f"{finding.standing}: {finding.rule}", finding.message]
    if finding.suggested is not None:
        parts.append(f"Suggested: {to_type(finding.suggested)}")
    if finding.waived is not None:
        parts.append(f"Waived: {finding.waived}")
    return "\n".join(map(one_line, parts))


def _frame(sheet: Any, drawing: Drawing, first: Spot | None) -> None:
    """Keep the codes in view, and open the sheet at the first fault."""
    top = max((line for line, _ in drawing.columns.values()), default=0)
    left = max((place for _, place in drawing.rows.values()), default=0)
    sheet.set_default_row(15)
    sheet.set_landscape()
    sheet.set_column(0, MOST_COLUMNS - 1, 12)
    if 0 < left <= 3:
        sheet.set_column(0, left - 1, 44 // max(left, 2))
    line, place = first or (1, 1)
    # Headings far down the sheet would leave no room to scroll.
    top, left = top * (top <= 12), left * (left <= 5)
    if top or left:
        sheet.freeze_panes(top, left, max(top, line - 8), max(left, place - 4))
        sheet.repeat_rows(max(top - 1, 0))
        sheet.repeat_columns(max(left - 1, 0))
    else:
        sheet.set_top_left_cell(max(0, line - 8), max(0, place - 4))
    sheet.set_selection(line - 1, place - 1, line - 1, place - 1)


def _findings_sheet(
    sheet: Any, styles: dict[str, Any], drawn: Sequence[tuple[Report, str, Drawing | None]]
) -> None:
    for place, width in enumerate(_COLUMNS.values()):
        sheet.set_column(place, place, width)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    line = 0
    for report, name, drawing in drawn:
        verdict = f"{report.path}: {wording.outcome(report)} ({wording.tally(report.findings)})"
        put(sheet, line, 0, one_line(verdict), styles["heading"])
        for line, text in enumerate(wording.circumstances(report, full=True), line + 1):  # noqa: B020
            put(sheet, line, 0, one_line(text))
        line += 2
        for place, heading in enumerate(_COLUMNS if report.findings else ()):
            put(sheet, line, place, heading, styles["header"])
        for finding, is_member in _listed(report):
            line += 1
            spot = drawing.spot(finding) if drawing else None
            if spot:
                link = f"internal:'{name}'!{address(*spot)}"
                sheet.write_url(line, 0, link, styles["link"], address(*spot))
            else:
                put(sheet, line, 0, one_line(wording.place(finding)), styles["text"])
            _finding_line(sheet, styles, line, finding, is_member)
        line += 2


def _listed(report: Report) -> Iterator[tuple[Finding, bool]]:
    for finding in report.findings:
        yield finding, False
        yield from ((member, True) for member in finding.members)
        if finding.members and finding.count > len(finding.members):
            rest = f"... and {finding.count - len(finding.members):,} more, which are not marked."
            yield Finding(rule=finding.rule, severity=finding.severity, message=rest), True


def _finding_line(
    sheet: Any, styles: dict[str, Any], line: int, finding: Finding, is_member: bool
) -> None:
    rule = all_rules().get(finding.rule)
    style = styles["member" if is_member else "text"]
    put(sheet, line, 2, finding.rule, style)
    put(sheet, line, 3, one_line(finding.message), style)
    if finding.suggested is not None:
        # Excel's general format would cut the value short, and so must not be left to show it.
        decimals = len(to_type(finding.suggested).partition(".")[2])
        tiny = 0 < abs(finding.suggested) < 1e-4
        put(sheet, line, 4, finding.suggested, styles["tiny" if tiny else f"number {decimals}"])
    advice = ""
    if not is_member:
        mend = rule.mend.replace("`", "") if rule else ""
        advice = one_line(f"Waived: {finding.waived}" if finding.waived else mend)
        put(sheet, line, 1, finding.standing, styles[finding.standing])
        put(sheet, line, 5, advice, style)
    # Not every spreadsheet fits a row to its wrapped text when it opens a file.
    texts = {"Finding": finding.message, "What to do": advice}
    lines = max(len(textwrap.wrap(text, _COLUMNS[name] - 6)) for name, text in texts.items())
    sheet.set_row(line, min(4 + 15 * max(lines, 1), 400))
