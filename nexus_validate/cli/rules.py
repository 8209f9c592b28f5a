"""The `rules` command."""

from typing import Annotated, Literal

import typer

from nexus_validate.cli.output import say


def rules(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[RULE]...", help="By default, every rule.")
    ] = None,
    format: Annotated[Literal["text", "json"], typer.Option(help="How to print it.")] = "text",
) -> None:
    """Explain the rules of `check`: what each means, why it matters, and how to fix it."""
    from nexus_validate.checks.registry import all_rules, rule_named
    from nexus_validate.reports.reference.rules import every_rule_text, rules_json, rules_text

    chosen = [rule_named(name) for name in names or all_rules()]
    if format == "json":
        say(rules_json(chosen))
    else:
        say(rules_text(chosen) if names else every_rule_text())
