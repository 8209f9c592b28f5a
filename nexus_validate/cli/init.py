"""The `init` command."""

from pathlib import Path
from typing import Annotated

import typer

from nexus_validate.cli.output import tell
from nexus_validate.cli.wildcards import expanded


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    standard: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FOLDER",
            help="nexus-58, nexus-42, nexus, macro or sna. The default is nexus-58, or sna for "
            "supply and use tables.",
        ),
    ] = None,
    workbook: Annotated[
        bool, typer.Option("--workbook", help="Write the tables as one workbook, not as CSV files.")
    ] = False,
    example: Annotated[
        bool,
        typer.Option(
            "--example",
            help="Write the filled recipe of a fictitious country. With --standard sna, it is "
            "drafted from a workbook in the style of an office's.",
        ),
    ] = False,
    from_files: Annotated[
        list[Path] | None,
        typer.Option(
            "--from",
            metavar="FILE",
            help="A publisher's file to draft the recipe from: supply and use tables, sector "
            "accounts or a statistical download. Repeat it for each file.",
        ),
    ] = None,
    year: Annotated[
        int | None, typer.Option(metavar="Y", help="The year to take, where a file has several.")
    ] = None,
    country: Annotated[
        str | None, typer.Option(metavar="C", help="The country to take, where a file has several.")
    ] = None,
) -> None:
    """Start a recipe: drafted from publishers' files, or with the tables to fill in."""
    from nexus_validate.building.init import start_recipe

    files, drafts = start_recipe(
        folder, standard, workbook, example, expanded(from_files or []), year, country
    )
    tell(f"Wrote {folder}: {', '.join(file.name for file in files)}")
    for note in (note for draft in drafts for note in draft.notes):
        tell(note)
    if unsettled := [text for draft in drafts for text in draft.open]:
        tell("Still open:")
        for text in unsettled:
            tell(f"- {text}")
        tell("Settle that in the recipe. `nexus-validate build` lists what is left.")
    elif drafts:
        tell("Nothing is open. Look over recipe.toml, then run `nexus-validate build`.")
    elif example:
        tell("Every figure in it is synthetic. `nexus-validate build` compiles it as it is.")
    else:
        tell("Start with recipe.toml. `nexus-validate build` lists what is still missing.")
