"""The reference page of the command line, from the commands themselves."""

from __future__ import annotations

import inspect
from collections.abc import Iterable, Iterator
from typing import Any, Literal, get_args, get_origin

from typer.main import get_command

from nexus_validate.cli import application

_OPENING = """\
# Command line

`nexus-validate PATH...` with no command runs `check`. Results go to standard output; progress,
warnings and errors go to standard error.

| Exit status | Meaning |
|---|---|
| 0 | Done, or passed |
| 1 | The data fails: an error finding, or a problem with no solution |
| 2 | The input could not be read, or the call is wrong |

An output's [format](file-formats.md) follows its extension, and no extension means a
[package](package-format.md). An output appears whole or not at all. No command writes over its
input, or empties a folder that it did not make.

JSON output has a `version`, which is 1. Later releases add keys, and never remove or rename one.
If you meet a fault of the program's own, set `NEXUS_VALIDATE_TRACEBACK=1` to see where it arose.

## Selectors

Wherever an option or a file names accounts, it takes a code (`cmaiz`), a glob (`hhd-u*`), a kind
(`@household`), or a list of them with commas between. One that matches nothing is an error.
"""


def commands() -> Iterator[tuple[str, Any]]:
    """Yield each command that can be run, under its full name."""
    for name, command in get_command(application()).commands.items():  # type: ignore[attr-defined]
        members = getattr(command, "commands", {"": command})
        yield from ((f"{name} {member}".strip(), one) for member, one in members.items())


def page() -> str:
    """Return the page as Markdown."""
    found = dict(commands())
    reading = [p for p in found["convert"].params if _is_for_reading(p)]
    parts = [_OPENING, "## Reading options", "Every command that reads a table takes these."]
    parts.append(_table(found["convert"], reading))
    for name, command in found.items():
        own = [p for p in command.params if not _is_for_reading(p) and not _is_hidden(p)]
        usage = " ".join(["nexus-validate", name, *filter(None, map(_usage, own))])
        parts += [f"## {name}", f"```text\n{usage}\n```", inspect.cleandoc(command.help or "")]
        parts += [_table(command, own)] if own else []
    return "\n\n".join(parts) + "\n"


def _is_for_reading(parameter: Any) -> bool:
    return getattr(parameter, "rich_help_panel", None) == "Reading"


def _is_hidden(parameter: Any) -> bool:
    return bool(getattr(parameter, "hidden", False))


def _value(parameter: Any) -> str:
    if getattr(parameter, "is_flag", False):
        return ""
    return str(parameter.metavar or parameter.name.upper().rstrip("_"))


def _usage(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return _value(parameter) if parameter.required else f"[{_value(parameter)}]"
    return f"{min(parameter.opts, key=len)} {_value(parameter)}" if parameter.required else ""


def _choices(annotation: Any) -> list[str]:
    inner = get_args(annotation)
    if get_origin(annotation) is Literal:
        return list(inner)
    return [choice for part in inner for choice in _choices(part)]


def _table(command: Any, parameters: Iterable[Any]) -> str:
    declared = inspect.signature(command.callback, eval_str=True).parameters
    lines = ["| Argument | Meaning |", "|---|---|"]
    for parameter in parameters:
        flags = ", ".join(parameter.opts) if parameter.param_type_name == "option" else ""
        text = " ".join((parameter.help or "").split())
        if choices := _choices(declared[parameter.name].annotation):
            text += f" One of {', '.join(f'`{choice}`' for choice in choices)}."
        if parameter.default not in (None, False, ""):
            text += f" Default: `{parameter.default}`."
        lines.append(f"| `{f'{flags} {_value(parameter)}'.strip()}` | {text} |")
    return "\n".join(lines)
