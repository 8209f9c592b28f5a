"""The `shares` command."""

from pathlib import Path
from typing import Annotated

import typer

from nexus_validate.cli.options import ReportFormat
from nexus_validate.cli.output import show
from nexus_validate.cli.wildcards import expanded


def shares(
    survey: Annotated[
        Path,
        typer.Argument(metavar="SURVEY", help="A CSV or Stata file, with a record a household."),
    ],
    settings: Annotated[
        Path, typer.Option(metavar="FILE", help="A TOML file that says which variable is which.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The shares, as CSV or xlsx.")
    ],
    population: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Each group's people. By default beside the shares."),
    ] = None,
    format: ReportFormat = "text",
) -> None:
    """Tabulate survey microdata into a recipe's shares, by the Nexus groups."""
    from nexus_validate.building.survey import run as tabulating
    from nexus_validate.reports.survey import survey_document

    survey, settings = expanded(survey), expanded(settings)
    result = tabulating.shares(survey, settings, output=output, population=population)
    show(survey_document(result, brief=format == "text"), format)
