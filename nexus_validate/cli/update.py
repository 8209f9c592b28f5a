"""The `update` command."""

from pathlib import Path
from typing import Annotated

import typer

from nexus_validate.cli.balance import Controls, Settings, occasional_progress
from nexus_validate.cli.options import (
    Input,
    Layout,
    Reader,
    ReportFormat,
    TableOutput,
    Tolerance,
    reads_tables,
)
from nexus_validate.cli.output import save_table, show
from nexus_validate.formats.files.atomic import refuse_overwrite


@reads_tables
def update(
    read: Reader,
    path: Input,
    output: TableOutput,
    macro: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="The new macro SAM: a file, a package or a recipe."),
    ] = None,
    controls: Controls = None,
    settings: Settings = None,
    to_year: Annotated[
        int | None, typer.Option(metavar="YEAR", help="The new year. By default the macro SAM's.")
    ] = None,
    tolerance: Tolerance = None,
    layout: Layout = None,
    format: ReportFormat = "text",
) -> None:
    """Carry a SAM to a new year's macro SAM or controls, keeping its structure."""
    from nexus_validate.building.recipe.settings import is_recipe
    from nexus_validate.editing.update import run as updating
    from nexus_validate.reports.rebalancing import rebalancing_document

    refuse_overwrite(output, controls, settings)
    old = read(path)
    new = macro if macro is None or is_recipe(macro) else Reader({})(macro)
    progress = occasional_progress()
    sam = updating.update(
        old,
        macro=new,
        controls=controls,
        settings=settings,
        year=to_year,
        tolerance=tolerance,
        progress=progress,
    )
    save_table(sam, output, layout)
    show(rebalancing_document(sam, old, brief=format == "text"), format)
