"""The `init` command."""

from pathlib import Path
from typing import Annotated

import typer

from nexus_validate.cli.output import tell


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    standard: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FOLDER", help="nexus-58 (the default), nexus-42, nexus or macro."
        ),
    ] = None,
    workbook: Annotated[
        bool, typer.Option("--workbook", help="Write the tables as one workbook, not as CSV files.")
    ] = False,
    example: Annotated[
        bool, typer.Option("--example", help="Write the filled recipe of a fictitious country.")
    ] = False,
) -> None:
    """Start a recipe, with the tables to fill in."""
    from nexus_validate.building import init as scaffolding

    files = scaffolding.init(folder, standard=standard, workbook=workbook, example=example)
    tell(f"Wrote {folder}: {', '.join(file.name for file in files)}")
    if example:
        tell("Every figure in it is synthetic. `nexus-validate build` compiles it as it is.")
    else:
        tell("Start with recipe.toml. `nexus-validate build` lists what is still missing.")
