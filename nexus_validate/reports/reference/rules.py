"""The rules, explained on the command line and on their reference page."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict

from nexus_validate.checks.registry import rules_by_section
from nexus_validate.model.rule import Rule
from nexus_validate.reports.document import json_text
from nexus_validate.reports.text import paragraph

_INTRODUCTION = """\
# Rules

Every finding of `check` carries the name of one of these rules. The names are stable, so
[settings and waivers](settings.md) can refer to them. An **error** fails the check, a **warning**
fails it only under `--strict`, and a **note** never does. `nexus-validate rules NAME` prints an
entry of this page."""


def page() -> str:
    """Return the reference page."""
    parts = [_INTRODUCTION]
    for title, rules in rules_by_section().items():
        parts += [f"## {title}", *map(_markdown, rules)]
    return "\n\n".join(parts) + "\n"


def _markdown(rule: Rule) -> str:
    return (
        f"### {rule.name}\n\n*{_standing(rule).capitalize()}.* {rule.meaning}\n\n"
        f"- **Why it matters:** {rule.why}\n- **How to fix it:** {rule.mend}"
    )


def _standing(rule: Rule) -> str:
    return rule.severity if rule.waivable else f"{rule.severity}, cannot be waived"


def rules_text(rules: Sequence[Rule]) -> str:
    """Explain some rules in full."""
    return "\n\n".join(
        "\n".join(
            [
                f"{rule.name} ({_standing(rule)})",
                paragraph(rule.meaning, "  "),
                paragraph(f"Why it matters: {rule.why}", "  "),
                paragraph(f"How to fix it: {rule.mend}", "  "),
            ]
        )
        for rule in rules
    )


def every_rule_text() -> str:
    """Explain every rule, under its heading."""
    sections = rules_by_section().items()
    return "\n\n".join(f"{title}\n{'-' * len(title)}\n\n{rules_text(r)}" for title, r in sections)


def rules_json(rules: Sequence[Rule]) -> str:
    """Return some rules as JSON."""
    return json_text({"rules": [asdict(rule) for rule in rules]})
