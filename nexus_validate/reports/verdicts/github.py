"""A check's report as the workflow commands that GitHub Actions shows as annotations."""

from __future__ import annotations

from nexus_validate.model.findings import Finding, Report, Verdicts
from nexus_validate.model.wording import one_line
from nexus_validate.reports.verdicts import wording

_COMMANDS = {"error": "error", "warning": "warning", "note": "notice", "waived": "notice"}
_DATA = {"%": "%25", "\r": "%0D", "\n": "%0A"}
_PROPERTY = {**_DATA, ":": "%3A", ",": "%2C"}


def verdicts_github(verdicts: Verdicts) -> str:
    """Return an annotation for each finding, and a line in the log for each path."""
    lines = []
    for report in verdicts.reports:
        lines += [_annotation(report, finding) for finding in report.findings]
        verdict = f"{wording.outcome(report)} ({wording.tally(report.findings)})."
        lines.append(_log(" ".join([f"{report.path}: {verdict}", *wording.circumstances(report)])))
    lines += [_log(f"skipped {path}: {reason}.") for path, reason in verdicts.skipped.items()]
    return "\n".join([*lines, _log(f"{wording.closing(verdicts)}.")])


def _annotation(report: Report, finding: Finding) -> str:
    file, line = wording.located(report, finding)
    properties = {
        "file": file.as_posix(),
        "line": line,
        "title": finding.rule if finding.waived is None else f"{finding.rule} (waived)",
    }
    listed = ",".join(
        f"{key}={str(value).translate(str.maketrans(_PROPERTY))}"
        for key, value in properties.items()
        if value
    )
    message = wording.full_message(finding).translate(str.maketrans(_DATA))
    return f"::{_COMMANDS[finding.standing]} {listed}::{message}"


def _log(text: str) -> str:
    # The runner obeys `::` at the start of a line, and its older `##[` anywhere in one.
    return f"nexus-validate: {one_line(text).replace('##[', '## [')}"
