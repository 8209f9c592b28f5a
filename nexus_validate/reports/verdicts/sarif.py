"""A check's report in SARIF 2.1.0, which code-scanning services read."""

from __future__ import annotations

import hashlib
import json
import os
import re
from collections import Counter
from typing import Any
from urllib.parse import quote

from nexus_validate import __version__
from nexus_validate.checks.registry import all_rules
from nexus_validate.model.findings import Finding, Report, Verdicts
from nexus_validate.reports.verdicts import wording

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)
_MOST_RELATED = 50


def verdicts_sarif(verdicts: Verdicts) -> str:
    """Return one run. A waived finding is a notification, with its reason, and not a result.

    GitHub ignores SARIF's suppressions, and would open an alert for each.
    """
    every = [(report, finding) for report in verdicts.reports for finding in report.findings]
    found = [(report, finding) for report, finding in every if finding.waived is None]
    waived = [
        {
            "level": "note",
            "message": _message(wording.full_message(finding)),
            "locations": [_location(report, finding)],
            "associatedRule": {"id": finding.rule},
        }
        for report, finding in every
        if finding.waived is not None
    ]
    seen: Counter[str] = Counter()
    names = sorted({finding.rule for _, finding in every})
    remarks = [
        *(
            " ".join([f"{r.path}: {wording.outcome(r)}.", *wording.circumstances(r, full=True)])
            for r in verdicts.reports
        ),
        *(f"Skipped {path}: {reason}." for path, reason in verdicts.skipped.items()),
    ]
    driver = {"name": "nexus-validate", "version": __version__, "rules": list(map(_rule, names))}
    invocation = {
        "executionSuccessful": verdicts.exit_status != 2,
        "exitCode": verdicts.exit_status,
        "toolExecutionNotifications": [
            *({"level": "note", "message": _message(remark)} for remark in remarks),
            *waived,
        ],
    }
    run = {
        "tool": {"driver": driver},
        "invocations": [invocation],
        "results": [_result(report, f, names.index(f.rule), seen) for report, f in found],
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2)


def _rule(name: str) -> dict[str, Any]:
    rule = all_rules().get(name)
    if rule is None:
        return {"id": name}
    return {
        "id": name,
        "shortDescription": {"text": rule.meaning},
        "fullDescription": {"text": f"{rule.meaning} {rule.why}"},
        "help": {"text": rule.mend},
        "defaultConfiguration": {"level": rule.severity},
    }


def _result(report: Report, finding: Finding, index: int, seen: Counter[str]) -> dict[str, Any]:
    # An alert stays the same one while values change and lines move.
    file = wording.located(report, finding)[0].as_posix()
    identity = json.dumps([file, finding.rule, finding.row, finding.column])
    seen[identity] += 1
    fingerprint = f"{hashlib.sha256(identity.encode()).hexdigest()[:16]}:{seen[identity]}"
    return {
        "ruleId": finding.rule,
        "ruleIndex": index,
        "level": finding.severity,
        "message": _message(wording.full_message(finding)),
        "locations": [_location(report, finding)],
        "relatedLocations": [
            {"id": number, **_location(report, member), "message": _message(member.message)}
            for number, member in enumerate(finding.members[:_MOST_RELATED])
        ],
        "partialFingerprints": {"primaryLocationLineHash": fingerprint},
        "suppressions": [],
        "properties": {key: getattr(finding, key) for key in ("row", "column", "address", "count")},
    }


def _location(report: Report, finding: Finding) -> dict[str, Any]:
    file, line = wording.located(report, finding)
    uri = file.as_uri() if file.is_absolute() else quote(os.fsencode(file.as_posix()))
    # Code scanning drops a result that has no region.
    region = {"startLine": line or 1}
    return {"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}}


def _message(text: str) -> dict[str, str]:
    """In a SARIF message, square brackets make a link and braces a placeholder."""
    return {"text": re.sub(r"[{}]", r"\g<0>\g<0>", re.sub(r"[\\\[\]]", r"\\\g<0>", text))}
