"""The reference page of the Python interface, from its signatures and docstrings."""

from __future__ import annotations

import dataclasses
import inspect
import textwrap
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import nexus_validate

_OPENING = """\
# Python

```python
import nexus_validate as nv

sam = nv.read("datapackages/kenya-2003-macro")
report = nv.check(sam)             # report.ok, report.findings, report.to_frame()
result = nv.balance(sam)           # result.sam, result.objective
nv.write(result.sam, "kenya-2003.xlsx")
```

The names on this page are the public interface, and later releases keep them working. The modules
inside the package are not part of it. Nothing changes its input: each operation returns a new SAM.
Every error that the data or the call causes is a `NexusError`.
"""


def page() -> str:
    """Return the page as Markdown."""
    public = {name: getattr(nexus_validate, name) for name in nexus_validate.__all__}
    parts = [_OPENING, "## Functions"]
    for name, function in public.items():
        if not inspect.isclass(function):
            parts += [f"### {name}", _call(f"nv.{name}", function), inspect.getdoc(function) or ""]
    parts.append("## Classes")
    for name, kind in public.items():
        if inspect.isclass(kind):
            parts += [f"### {name}", inspect.getdoc(kind) or "", *_members(kind)]
    return "\n\n".join(parts) + "\n"


def _arguments(function: Callable[..., Any]) -> str:
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return str(inspect.Signature([p for p in bare if p.name != "self"]))


def _call(name: str, function: Callable[..., Any]) -> str:
    returned = inspect.signature(function).return_annotation
    text = f"{name}{_arguments(function)} -> {getattr(returned, '__name__', returned)}"
    return f"```py\n{textwrap.fill(text, 84, subsequent_indent='    ')}\n```"


def _members(kind: type) -> Iterator[str]:
    if dataclasses.is_dataclass(kind):
        names = (field.name for field in dataclasses.fields(kind))
        yield f"Fields: {', '.join(f'`{name}`' for name in names if name[0] != '_')}."
    lines = []
    for name, member in vars(kind).items():
        is_value = isinstance(member, property | cached_property)
        if name[0] != "_" and (is_value or inspect.isroutine(member)):
            call = "" if is_value else _arguments(getattr(kind, name))
            text = " ".join((inspect.getdoc(getattr(kind, name)) or "").split())
            lines.append(f"- `{name}{call}`: {text}".removesuffix(": "))
    if lines:
        yield "\n".join(lines)
