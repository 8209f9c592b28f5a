"""The `build` command."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from nexus_validate.cli.balance import occasional_progress
from nexus_validate.cli.options import Layout, ReportFormat, TableOutput, reads_side_tables
from nexus_validate.cli.output import save_table, show
from nexus_validate.formats.files.atomic import refuse_overwrite


@reads_side_tables
def build(
    recipe: Annotated[Path, typer.Argument(metavar="DIR", help="A folder with a recipe.toml.")],
    output: TableOutput,
    stage: Annotated[
        Literal["macro", "prior", "balanced"],
        typer.Option(help="Stop at the macro SAM, or at the detailed prior before balancing."),
    ] = "balanced",
    standard: Annotated[
        str | None,
        typer.Option(metavar="NAME|FOLDER", help="Follow this standard, and not the recipe's."),
    ] = None,
    from_files: Annotated[
        list[Path] | None,
        typer.Option(
            "--from",
            metavar="FILE",
            help="An office's file for another year. It takes the place of the recipe's file with "
            "the nearest name. Repeat it for each file.",
        ),
    ] = None,
    year: Annotated[
        int | None,
        typer.Option(metavar="Y", help="Another year to take from an office's files."),
    ] = None,
    layout: Layout = None,
    format: ReportFormat = "text",
) -> None:
    """Compile a recipe to a SAM in which every cell has a formula."""
    from nexus_validate.building import build as compiling
    from nexus_validate.building.recipe.tables import input_files
    from nexus_validate.reports.building import building_document

    refuse_overwrite(output, *input_files(recipe), *from_files or ())
    result = compiling.build(
        recipe,
        stage=stage,
        progress=occasional_progress(),
        standard=standard,
        from_files=from_files or (),
        year=year,
    )
    save_table(result.sam, output, layout)
    document = building_document(result.report)
    # In text, the warnings have just gone to standard error.
    show(replace(document, warnings=()) if format == "text" else document, format)
