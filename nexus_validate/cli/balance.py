"""The `balance` command."""

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from nexus_validate.balancing.methods import method_names
from nexus_validate.cli.options import (
    Input,
    Layout,
    Reader,
    ReportFormat,
    TableOutput,
    reads_tables,
)
from nexus_validate.cli.output import save_table, say, show, tell
from nexus_validate.formats.files.atomic import refuse_overwrite

if TYPE_CHECKING:
    MethodName = str
else:
    MethodName = Literal[tuple(method_names())]

Method = Annotated[
    MethodName | None,
    typer.Option(help="How to measure the moves. By default entropy, or as the settings say."),
]
Settings = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A TOML file of controls, totals and rules for cells."),
]
Controls = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A table of aggregate and value to meet, as check takes it."),
]
HoldSourced = Annotated[
    bool,
    typer.Option("--hold-sourced", help="Hold the values that were patched or set with a source."),
]
Keep = Annotated[
    Literal["macro", "kippra"] | None,
    typer.Option(help="Hold every entry of the macro SAM, or KIPPRA's 13 aggregates."),
]
Decimals = Annotated[
    int | None,
    typer.Option(metavar="N", help="Round to N decimals, so that it balances exactly as printed."),
]

_QUIET_SECONDS = 2.0


@reads_tables
def balance(
    read: Reader,
    path: Input,
    output: TableOutput,
    method: Method = None,
    settings: Settings = None,
    controls: Controls = None,
    keep: Keep = None,
    hold_sourced: HoldSourced = False,
    decimals: Decimals = None,
    layout: Layout = None,
    format: ReportFormat = "text",
) -> None:
    """Move the cells as little as possible, so that every account pays what it receives."""
    from nexus_validate.balancing import balance as balancing
    from nexus_validate.balancing.settings import load_settings
    from nexus_validate.model.errors import DataError
    from nexus_validate.reports.balancing import balancing_document
    from nexus_validate.reports.document import json_text

    totals = load_settings(settings).totals_file
    if totals:
        refuse_overwrite(output, totals)
    progress = occasional_progress()
    sam = read(path)
    try:
        result = balancing.balance(
            sam,
            method=method,
            settings=settings,
            keep=keep,
            decimals=decimals,
            progress=progress,
            controls=controls,
            hold_sourced=hold_sourced,
        )
    except DataError as error:
        raise error.within(path) from None
    save_table(result.sam, output, layout)
    if format == "json":
        say(json_text(result.report))
        return
    document = balancing_document(result.report, brief=format == "text")
    if format == "text" and result.warnings:
        # The warnings have gone to standard error already, but may have scrolled out of sight.
        show(replace(document, warnings=()))
        say("".join(f"\nwarning: {text.split('. ')[0].rstrip('.')}." for text in result.warnings))
    else:
        show(document, format)


def occasional_progress() -> Callable[[str], None]:
    """Return a function that prints progress every few seconds, so that a short run is quiet.

    Once a run is long, each new stage is printed too: it may take minutes and say no more.
    """
    start = last = time.monotonic()
    stage = ""

    def progress(text: str) -> None:
        nonlocal last, stage
        now, current = time.monotonic(), text.partition(":")[0]
        if now - (last if current == stage else start) >= _QUIET_SECONDS:
            tell(text)
            last, stage = now, current

    return progress
