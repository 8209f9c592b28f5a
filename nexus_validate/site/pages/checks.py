"""The results of a table's check, with its waivers."""

from __future__ import annotations

from functools import partial

from nexus_validate.checks.registry import all_rules
from nexus_validate.reports.verdicts import wording
from nexus_validate.site.blocks import selector_words, with_labels
from nexus_validate.site.edition import Edition
from nexus_validate.site.rendering import Page

_MOST_FINDINGS, _MOST_MEMBERS = 100, 30


def checks_page(edition: Edition) -> Page:
    """Return the page. A waived finding is never cut from it."""
    findings = edition.report.findings
    shown = [f for k, f in enumerate(findings) if k < _MOST_FINDINGS or f.waived is not None]
    return Page(
        path="checks.html",
        title="Checks",
        tab="Checks",
        template="checks.html",
        content=lambda: {
            "findings": shown,
            "omitted": len(findings) - len(shown),
            "most_members": _MOST_MEMBERS,
            "rules": all_rules(),
            "selector_words": partial(selector_words, edition),
            "labelled": lambda finding: with_labels(finding.summary, edition.by_code),
            "wording": wording,
        },
    )
