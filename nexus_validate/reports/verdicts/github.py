"""A check's report as the workflow commands that GitHub Actions shows as annotations."""

from __future__ import annotations

from nexus_validate.model.findings import Finding, Report, Verdicts
from nexus_validate.model.wording import one_line
from nexus_validate.reports.verdicts import wording

_COMMANDS = {"error": "error", "warning": "warning", "note": "notice", "waived": "notice"}
# GitHub shows no more annotations of one level for a step.
_MOST = 10
_DATA = {"%": "%25", "\r": "%0D", "\n": "%0A"}
_PROPERTY = {**_DATA, ":": "%3A", ",": "%2C"}


def verdicts_github(verdicts: Verdicts) -> str:
    """Return as many annotations as GitHub shows. The log has the rest, and each verdict."""
    shown, lines = _shown(verdicts)
    for table, report in enumerate(verdicts.reports):
        for number, finding in enumerate(report.findings):
            if (table, number) in shown:
                lines.append(_annotation(report, finding))
            else:
                said = wording.full_message(finding)
                lines.append(_log(f"{report.path}: {finding.standing} {finding.rule}: {said}"))
        verdict = f"{wording.outcome(report)} ({wording.tally(report.findings)})."
        lines.append(_log(" ".join([f"{report.path}: {verdict}", *wording.circumstances(report)])))
    lines += [_log(f"skipped {path}: {reason}.") for path, reason in verdicts.skipped.items()]
    return "\n".join([*lines, _log(f"{wording.closing(verdicts)}.")])


def _shown(verdicts: Verdicts) -> tuple[set[tuple[int, int]], list[str]]:
    """Choose each table's first findings before any table's later ones, and count the rest."""
    shown, counts = set(), []
    for level in dict.fromkeys(_COMMANDS.values()):
        ranked = []
        for table, report in enumerate(verdicts.reports):
            own = [n for n, f in enumerate(report.findings) if _COMMANDS[f.standing] == level]
            ranked += [(rank, table, number) for rank, number in enumerate(own)]
        room = _MOST if len(ranked) <= _MOST else _MOST - 1
        shown |= {(table, number) for _, table, number in sorted(ranked)[:room]}
        if len(ranked) > room:
            counts.append(
                f"::{level} title=nexus-validate::{len(ranked) - room:,} more {level}s are in the "
                f"log of this step, since GitHub shows only {_MOST}."
            )
    return shown, counts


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
