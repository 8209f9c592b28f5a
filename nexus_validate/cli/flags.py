"""Commands whose `--help` shows no type beside a flag, since a flag takes no value."""

from __future__ import annotations

from typing import Any

from typer.core import TyperCommand, TyperGroup


def _without_types(parameters: list[Any]) -> list[Any]:
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


class Command(TyperCommand):
    """One command."""

    def get_params(self, ctx: Any) -> list[Any]:
        """Return the arguments and the options, with `--help` among them."""
        return _without_types(super().get_params(ctx))


class Group(TyperGroup):
    """The program, or a command that has commands of its own."""

    def get_params(self, ctx: Any) -> list[Any]:
        """Return the options, with `--help` among them."""
        return _without_types(super().get_params(ctx))
