"""How a result shows itself, without knowing the floor that lays it out.

A public function hands its result a `View`. One that has none, as after pickling, shows its repr.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence, Sized
from html import escape
from numbers import Number
from typing import Any, TypeVar

from nexus_validate.model.wording import one_line

# From a result, a format (`text`, `html`, `json`...) and whether to cut nothing short, to its text.
View = Callable[[Any, str, bool], str]
_Result = TypeVar("_Result")
_VIEW = "_view"
_LONGEST = 60


def with_view(result: _Result, view: View) -> _Result:
    """Give a result its view. That is no part of its value, so a frozen result may have one."""
    vars(result)[_VIEW] = view
    return result


def view_of(result: object) -> View | None:
    """Return the view that a result was given."""
    view: View | None = getattr(result, "__dict__", {}).get(_VIEW)
    return view


def without_view(result: object) -> dict[str, Any]:
    """Return a result's attributes for pickling, which cannot keep a function."""
    return {name: value for name, value in vars(result).items() if name != _VIEW}


class Shown:
    """A result that prints as the command line does, and is a table in a notebook."""

    def __repr__(self) -> str:
        """Name each part in a few words. A dataclass needs `repr=False` to inherit this."""
        parts = self if isinstance(self, dict) else without_view(self)
        verdict = {"ok": self.ok} if hasattr(self, "ok") else {}
        briefs = (
            f"{name}={_brief(part)}"
            for name, part in {**verdict, **parts}.items()
            if part is not None and not name.startswith("_")
        )
        return f"{type(self).__name__}({', '.join(briefs)})"

    def __str__(self) -> str:
        view = view_of(self)
        return view(self, "text", False) if view else repr(self)

    def _repr_html_(self) -> str | None:
        view = view_of(self)
        return view(self, "html", False) if view else None

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def __getstate__(self) -> dict[str, Any]:
        return without_view(self)


def _brief(part: object) -> str:
    if isinstance(part, str):
        return repr(part if len(part) <= _LONGEST else f"{part[:_LONGEST]}...")
    if isinstance(part, Number):
        return str(part)
    shape = getattr(part, "shape", [len(part)] if isinstance(part, Sized) else [])
    size = " x ".join(map(str, shape))
    return f"<{type(part).__name__}{' of ' * bool(size)}{size}>"


def html_text(text: str, tag: str = "p") -> str:
    """Return an element that holds a text. A notebook would take `$` as the start of a formula."""
    name = tag.split()[0]
    return f"<{tag}>{escape(one_line(text)).replace('$', '<span>$</span>')}</{name}>"


def html_table(
    header: Sequence[str], lines: Iterable[Sequence[str]], numeric: Sequence[bool]
) -> str:
    """Return a table of texts, with the numbers on the right."""
    styles = [f'style="text-align:{"right" if number else "left"}"' for number in numeric]

    def line(texts: Sequence[str], tag: str) -> str:
        cells = (html_text(t, f"{tag} {style}") for t, style in zip(texts, styles, strict=True))
        return f"<tr>{''.join(cells)}</tr>"

    body = "\n".join(line(texts, "td") for texts in lines)
    return f"<table>\n<thead>{line(header, 'th')}</thead>\n<tbody>\n{body}\n</tbody>\n</table>"


def html_block(parts: Iterable[str]) -> str:
    """Join elements into one, which a notebook does not search for formulas."""
    inner = "\n".join(filter(None, parts))
    return f'<div class="tex2jax_ignore mathjax_ignore">\n{inner}\n</div>'
