"""The sentences that every format of a check's report shares."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path

from nexus_validate.checks.run import TURNED_OFF
from nexus_validate.checks.run_sam import MAY_NOT_APPLY
from nexus_validate.model.advice import option, spelt
from nexus_validate.model.errors import listing
from nexus_validate.model.findings import Finding, Report, Verdicts
from nexus_validate.model.wording import amount, counted, one_line
from nexus_validate.packages.vetting import descriptor_name, package_folder

_ONE_LINE = 98
_KINDS = {"sources": "sources and block rules, with no matrix", "series": "annual series"}


def outcome(report: Report) -> str:
    """Return `passed`, `failed` or `not checked`."""
    return ("passed", "failed", "not checked")[report.exit_status]


def tally(findings: Iterable[Finding]) -> str:
    """Return `2 errors, 1 note, 1 waived`."""
    counts = Counter(finding.standing for finding in findings)
    parts = [counted(counts[s], s) for s in ("error", "warning", "note") if counts[s]]
    parts += [f"{counts['waived']:,} waived"] if counts["waived"] else []
    return ", ".join(parts) or "no findings"


def closing(verdicts: Verdicts) -> str:
    """Return `3 passed, 1 failed, 2 skipped`."""
    counts = Counter(map(outcome, verdicts.reports)) + Counter(skipped=len(verdicts.skipped))
    order = ("passed", "failed", "not checked", "skipped")
    return ", ".join(f"{counts[word]:,} {word}" for word in order if counts[word])


def circumstances(report: Report, *, full: bool = False) -> list[str]:
    """Say what was checked, against what, and what was left out: in one line, unless `full`."""
    if report.cells is None:
        return []
    what = _KINDS.get(report.kind or "") or (
        f"{counted(report.accounts or 0, 'account')}, {counted(report.cells, 'cell')}, "
        f"grand total {amount(report.grand_total or 0)}"
    )
    first = [
        f"Sheet {report.sheet}: {what}." if report.sheet else f"{what[0].upper()}{what[1:]}.",
        report.standard and f"Standard {report.standard} ({report.standard_from}).",
        report.tolerance and f"Tolerance {report.tolerance}.",
        report.synthetic and "The data are synthetic.",
        report.settings and f"Settings from {report.settings}.",
    ]
    lines = [" ".join(part for part in first if isinstance(part, str))]
    errors = {finding.rule for finding in report.findings if finding.standing == "error"}
    if report.standard_from == "detected" and errors & {"unknown-account", "missing-account"}:
        lines.append(
            f"If the table is not meant to follow it, give {option('--standard', 'generic')}."
        )
    lines += levels(report.coverage)
    return lines + _skipped(report.skipped, full)


def _skipped(skipped: Mapping[str, str], full: bool) -> list[str]:
    groups = by_reason(skipped.items())
    lines = [f"Skipped {listing(rules, len(rules))}: {reason}." for reason, rules in groups]
    if full or not lines or (len(lines) == 1 and len(lines[0]) <= _ONE_LINE):
        return lines
    # A rule that a user asked for, or turned off, matters more than one that does not apply.
    notable = [
        (why, rules)
        for why, rules in groups
        if why == TURNED_OFF or not MAY_NOT_APPLY.issuperset(rules)
    ]
    rest = len(skipped) - sum(len(rules) for _, rules in notable)
    parts = [f"{listing(rules, 3)} ({why})" for why, rules in notable]
    parts += [f"{counted(rest, 'rule')} that cannot apply to this table"] * (rest > 0)
    where = spelt(command="--all lists them.", python="`skipped` lists them.")
    return [f"Skipped {'; '.join(parts)}. {where}"]


def levels(coverage: Mapping[str, Mapping[str, float]]) -> list[str]:
    """Return a line with each lineage level's share of the cells and of the value, if any."""
    shares = [
        f"{level} {_share(share['cells'])} of cells, {_share(share['value'])} of value"
        for level, share in coverage.items()
        if share["cells"]
    ]
    return [f"Lineage: {'; '.join(shares)}."] if shares else []


def by_reason(skipped: Iterable[tuple[str, str]]) -> list[tuple[str, list[str]]]:
    """Gather the rules or paths that were skipped for the same reason."""
    names: dict[str, list[str]] = {}
    for name, reason in skipped:
        names.setdefault(reason, []).append(name)
    return list(names.items())


def _share(share: float) -> str:
    """Never round a part to all or to nothing."""
    if 0 < share < 0.001:
        return "under 0.1%"
    return "100%" if share == 1 else f"{min(share, 0.999):.1%}"


def place(finding: Finding) -> str:
    """Return where a finding is, within the file or package that was checked."""
    line = f"line {finding.line}" if finding.line else None
    # In a package, the address is that in the original file, which may no longer hold the value.
    spot = line if finding.file and finding.row else finding.address or line
    return " ".join(filter(None, [finding.file, spot]))


def entry(finding: Finding, under: Finding | None = None) -> str:
    """Return a finding on one line. A member names its rule only if its group has another."""
    rule = finding.rule if under is not None and under.rule != finding.rule else None
    spot = place(finding)
    if under is not None and under.file and under.file == finding.file:
        spot = spot.removeprefix(under.file).strip()
    return one_line("  ".join(filter(None, [spot, rule, finding.message])))


def member_lines(finding: Finding, most: int | None) -> list[str]:
    """Return the first members of a group, and a count of the rest."""
    shown = finding.members[:most]
    rest = max(finding.count, len(finding.members)) - len(shown) if finding.members else 0
    return [entry(member, finding) for member in shown] + [f"... and {rest:,} more"] * (rest > 0)


def full_message(finding: Finding, most: int = 10) -> str:
    """Return a finding with its place, its members and its waiver, as lines of plain text."""
    waiver = [one_line(f"Waived: {finding.waived}")] if finding.waived is not None else []
    head = one_line(finding.message) if finding.members else entry(finding)
    return "\n".join([head, *member_lines(finding, most), *waiver])


def located(report: Report, finding: Finding) -> tuple[Path, int | None]:
    """Return the file to show a finding in, from the working folder if it can be, and its line."""
    path, line = Path(report.path or "table"), finding.line
    path, descriptor = package_folder(path), descriptor_name(path)
    if finding.file is not None:
        # Only a package holds other files. Beside a file, it is the settings or the controls.
        inside = path / finding.file
        path = inside if os.path.exists(inside) else Path(finding.file)  # noqa: PTH110
    elif os.path.isdir(path):  # noqa: PTH112
        path, line = path / descriptor, None
    return (path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path), line
