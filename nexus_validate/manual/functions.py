"""The reference page of the Python interface, from its signatures and docstrings."""

from __future__ import annotations

import dataclasses
import inspect
import re
import textwrap
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import nexus_validate

_OPENING = Path(__file__).with_name("python.md")

# What the floors inside the package use of a SAM. It is left out, so that it can change.
_INSIDE = {"values", "positions", "keys", "block", "locate", "addresses"}
_INSIDE |= {"with_accounts", "adjusted", "revised", "lineage", "waivers", "attachments"}


def members(kind: type) -> list[str]:
    """Return the public fields, properties and methods of a class."""
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    names = dict.fromkeys([*(field.name for field in fields), *vars(kind)])
    inside = _INSIDE if kind.__name__ == "SAM" else set()
    return [name for name in names if not name.startswith("_") and name not in inside]


def page() -> str:
    """Return the page as Markdown."""
    public = {name: getattr(nexus_validate, name) for name in nexus_validate.__all__}
    parts = [_OPENING.read_text(encoding="utf-8"), "## Functions"]
    for name, function in public.items():
        if not inspect.isclass(function):
            parts += [f"### {name}", _call(f"nv.{name}", function), *_markdown(function)]
    parts.append("## Classes")
    for name, kind in public.items():
        if inspect.isclass(kind):
            parts += [f"### {name}", *_markdown(kind), *_described(kind)]
    return "\n\n".join(parts) + "\n"


def _markdown(documented: object) -> Iterator[str]:
    """Lay out a docstring: its arguments as a list, and its examples as code."""
    opening, *rest = re.split(r"(?m)^([A-Z]\w+):\n(?=    )", inspect.getdoc(documented) or "")
    yield opening.strip()
    for title, indented in zip(rest[::2], rest[1::2], strict=True):
        text = textwrap.dedent(indented).strip()
        if title in ("Args", "Attributes"):
            yield re.sub(r"(?m)^(\w+):", r"- `\1`:", text)
        elif title == "Examples":
            for part in text.split("\n\n"):
                code = re.sub(r" *# doctest.*", "", part)
                yield f"```pycon\n{code}\n```" if part.startswith(">>>") else part
        else:
            yield f"**{title}:** {text}"


def _arguments(function: Callable[..., Any]) -> str:
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return str(inspect.Signature([p for p in bare if p.name != "self"]))


def _call(name: str, function: Callable[..., Any]) -> str:
    returned = inspect.signature(function).return_annotation
    text = f"{name}{_arguments(function)} -> {getattr(returned, '__name__', returned)}"
    return f"```py\n{textwrap.fill(text, 84, subsequent_indent='    ')}\n```"


def _described(kind: type) -> Iterator[str]:
    fields, lines = [], []
    for name in members(kind):
        member = getattr(kind, name, None)
        if isinstance(member, property | cached_property) or inspect.isroutine(member):
            call = _arguments(member) if callable(member) else ""
            lines.append(f"- `{name}{call}`: {' '.join((inspect.getdoc(member) or '').split())}")
        else:
            fields.append(f"`{name}`")
    if fields:
        yield f"Fields: {', '.join(fields)}."
    if lines:
        yield "\n".join(lines)
