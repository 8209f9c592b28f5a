"""A check's report as JUnit XML: a suite for each table, and a case for each finding."""

from __future__ import annotations

import re
from xml.etree import ElementTree as ET

from nexus_validate.model.findings import Finding, Report, Verdicts
from nexus_validate.reports.verdicts import wording

# No escape can carry these in XML 1.0.
_ILLEGAL = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def verdicts_junit(verdicts: Verdicts) -> str:
    """An error is a failure, an unreadable file an error, and a waived finding is skipped."""
    root = ET.Element("testsuites", name="nexus-validate")
    root.extend(_suite(report) for report in verdicts.reports)
    if verdicts.skipped:
        suite = ET.SubElement(root, "testsuite", name="skipped")
        for path, reason in verdicts.skipped.items():
            ET.SubElement(_case(suite, path, "check"), "skipped", message=reason)
    for element in (root, *root):
        counted = {
            "tests": "testcase",
            "failures": "failure",
            "errors": "error",
            "skipped": "skipped",
        }
        for attribute, tag in counted.items():
            element.set(attribute, str(len(element.findall(f".//{tag}"))))
    ET.indent(root)
    text = _ILLEGAL.sub("\ufffd", ET.tostring(root, encoding="unicode"))
    # In ASCII, the declaration holds whatever the console's encoding is.
    plain = text.encode("ascii", "xmlcharrefreplace").decode()
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{plain}'


def _suite(report: Report) -> ET.Element:
    path = report.path or "table"
    suite = ET.Element("testsuite", name=path)
    if report.cells is not None:
        read = _case(suite, path, "read")
        ET.SubElement(read, "system-out").text = "\n".join(wording.circumstances(report))
    for number, finding in enumerate(report.findings, 1):
        # Viewers merge cases that share a name.
        name = " ".join(filter(None, [f"{number}.", finding.rule, wording.place(finding)]))
        _describe(_case(suite, path, name), report, finding)
    for rule, reason in report.skipped.items():
        ET.SubElement(_case(suite, path, rule), "skipped", message=reason)
    return suite


def _case(suite: ET.Element, path: str, name: str) -> ET.Element:
    return ET.SubElement(suite, "testcase", classname=path, name=name)


def _describe(case: ET.Element, report: Report, finding: Finding) -> None:
    file, line = wording.located(report, finding)
    case.attrib |= {"file": file.as_posix(), **({"line": str(line)} if line else {})}
    text = wording.full_message(finding)
    if finding.standing == "error":
        tag = "error" if report.cells is None else "failure"
        ET.SubElement(case, tag, type=finding.rule, message=finding.message).text = text
        return
    if finding.waived is not None:
        ET.SubElement(case, "skipped", message=f"Waived: {finding.waived}")
    ET.SubElement(case, "system-out").text = f"{finding.standing}: {text}"
