"""Handing over a result: giving it its view, and writing it where the caller asks."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, TypeVar, cast

from nexus_validate.api.door import door
from nexus_validate.api.files import Layout, write
from nexus_validate.formats.files.atomic import atomic_file
from nexus_validate.model.errors import ArgumentError
from nexus_validate.model.sam import SAM
from nexus_validate.model.shown_tables import current_view, showing
from nexus_validate.reports import saving
from nexus_validate.reports.document import Document
from nexus_validate.reports.html import document_html

_Result = TypeVar("_Result")


def shown(
    result: _Result,
    document: Callable[[bool], Document],
    output: str | Path | None = None,
    **own: Callable[[], str],
) -> _Result:
    """Return a result that shows itself, having written it to any `output`.

    `document` lays it out, and is told whether to be brief, as for people. `own` gives the text of
    any format, such as `json`, that is not made from the document.
    """

    def view(_: Any, format: str, full: bool) -> str:
        if format in own:
            return own[format]()
        laid_out = document(not full and format in ("text", "html", "markdown"))
        return document_html(laid_out) if format == "html" else saving.render(laid_out, format)

    if output is not None:
        suffix = Path(output).suffix.lower()
        if suffix == ".json" and "json" in own:
            with atomic_file(output) as scratch:
                scratch.write_text(f"{own['json']()}\n", encoding="utf-8")
        else:
            saving.save(document(suffix in (".txt", ".md")), Path(output))
    return cast(_Result, showing(result, view))


def saved(sam: SAM, output: str | Path | None, layout: Layout | None) -> SAM:
    """Return a table, having written it to any `output`."""
    if output is not None:
        write(sam, output, layout=layout)
    elif layout is not None:
        raise ArgumentError("layout= is that of the file to write, so it needs output=.")
    return sam


@door
def render(
    result: object,
    format: Literal["text", "markdown", "html", "json", "csv", "github", "junit", "sarif"] = "text",
    *,
    all: bool = False,
) -> str:
    """Return a result as its command prints it with `--format` and `--all`.

    Args:
        result: What one of these functions returned, unchanged.
        format: `github`, `junit` and `sarif` are for the report of `check`. CSV holds the first
            table only.
        all: Give every list and table in full.

    Returns:
        The text.

    Examples:
        >>> import json
        >>> json.loads(nv.render(nv.check(sam), "json"))["version"]
        1
    """
    view = current_view(result)
    if view is None:
        raise ArgumentError(
            f"This {type(result).__name__} has no report to show. Give render() a result as it "
            "was returned."
        )
    return view(result, format, all)
