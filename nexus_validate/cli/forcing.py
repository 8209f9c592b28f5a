"""The option `--force`, which every command that writes has."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from nexus_validate.formats.files.replacing import forcing

_OUTPUTS = {"output", "folder", "suggest", "annotate"}
_HELP = "Replace an output even if it is read-only, or somebody's work in it would be lost."


def with_force(command: Callable[..., None]) -> Callable[..., None]:
    """Give `--force` to a command that has an output."""
    own = inspect.signature(command, eval_str=True).parameters
    if "force" in own or _OUTPUTS.isdisjoint(own):
        return command

    @functools.wraps(command)
    def forced(force: bool = False, **arguments: Any) -> None:
        with forcing(force):
            command(**arguments)

    keyword = inspect.Parameter.KEYWORD_ONLY
    flag = Annotated[bool, typer.Option("--force", help=_HELP)]
    parameters = [parameter.replace(kind=keyword) for parameter in own.values()]
    parameters.append(inspect.Parameter("force", keyword, default=False, annotation=flag))
    forced.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    forced.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return forced


def group_with_force(group: typer.Typer) -> typer.Typer:
    """Give `--force` to each command of a group that has an output."""
    for command in group.registered_commands:
        if command.callback:
            command.callback = with_force(command.callback)
    return group
