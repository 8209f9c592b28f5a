"""The public functions that make a SAM from sources: init, shares and build."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd

from nexus_validate.api.door import door
from nexus_validate.api.files import Layout
from nexus_validate.api.inputs import Settings, as_settings
from nexus_validate.api.results import saved, shown
from nexus_validate.building import build as building
from nexus_validate.building import init as starting
from nexus_validate.building.build import BuildResult, Stage
from nexus_validate.building.recipe.tables import input_files
from nexus_validate.building.survey import run as tabulating
from nexus_validate.building.survey.run import SharesResult
from nexus_validate.formats.files.atomic import refuse_overwrite
from nexus_validate.reports.building import building_document
from nexus_validate.reports.survey import survey_document

_Paths = str | Path | Iterable[str | Path]


@door
def init(
    folder: str | Path,
    *,
    standard: str | None = None,
    workbook: bool = False,
    example: bool = False,
    from_files: _Paths = (),
    year: int | None = None,
    country: str | None = None,
    force: bool = False,
) -> list[Path]:
    """Write a recipe and its input tables into a new or empty folder.

    Args:
        folder: Where the recipe goes.
        standard: What the SAM is to follow. By default that is `nexus-58`, or `sna` for a recipe
            drafted from supply and use tables. `macro` is a macro SAM alone.
        workbook: Write the tables as the sheets of one workbook, and not as CSV files.
        example: Write the filled recipe of the fictitious country Fictivia. With the standard
            `sna`, write the synthetic workbook of its statistics office, and the recipe for that.
        from_files: Publishers' files to draft the recipe from. They are recognised by their
            content, and stay where they are. What is still open is issued as a `NexusWarning`.
        year: The year to take from files that hold several.
        country: The country to take from files that hold several.
        force: Write even where the folder is read-only.

    Returns:
        The files that were written.

    Examples:
        >>> "recipe.toml" in [file.name for file in nv.init("blank", standard="macro")]
        True
    """
    return starting.init(
        folder,
        standard=standard,
        workbook=workbook,
        example=example,
        from_files=from_files,
        year=year,
        country=country,
    )


@door
def build(
    recipe: str | Path,
    *,
    stage: Stage = "balanced",
    progress: Callable[[str], None] | None = None,
    standard: str | None = None,
    from_files: _Paths = (),
    year: int | None = None,
    output: str | Path | None = None,
    layout: Layout | None = None,
    force: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
) -> BuildResult:
    """Compile the recipe in a folder to a SAM in which every cell has a formula.

    Every missing figure, unknown code and faulty share is listed in one error, with its file and
    line. Each of the result's warnings is also issued as a `NexusWarning`.

    Args:
        recipe: The folder, or its recipe.toml.
        stage: Stop at the `macro` SAM, or at the detailed `prior` before it is reconciled.
        progress: Called with a line of text while a solver works.
        standard: What the SAM is to follow, in place of what the recipe says.
        from_files: An office's files for another year. Each takes the place of the recipe's file
            with the nearest name.
        year: Another year to take from an office's files that hold several.
        output: Where to write the SAM, with `layout` and `force`, as for `write`.
        decimal: With `encoding`, how the recipe's tables are written, where they do not show it.

    Returns:
        The `sam`, its `macro` SAM, and the `report` and `warnings` of the build.

    Examples:
        >>> files = nv.init("recipe", example=True)
        >>> nv.build("recipe", stage="macro").sam.metadata.synthetic
        True
    """
    if output is not None:
        refuse_overwrite(output, *input_files(Path(recipe)))
    result = building.build(
        recipe, stage=stage, progress=progress, standard=standard, from_files=from_files, year=year
    )
    saved(result.sam, output, layout)
    report = result.report
    return shown(result, lambda _: building_document(report))


@door
def shares(
    survey: str | Path | pd.DataFrame,
    settings: Settings,
    *,
    output: str | Path | None = None,
    population: str | Path | None = None,
    force: bool = False,
) -> SharesResult:
    """Tabulate survey microdata into a recipe's shares, by the groups of the Nexus paper.

    Households are grouped by residence, farm income and national quintile of spending per head.
    Workers are grouped by residence and schooling. Both can be divided by gender and by region
    (Randriamamonjy and Thurlow 2017, Tables 3, 4, 6 and 7).

    Args:
        survey: A CSV or Stata file, or a DataFrame, with a record for each household or worker.
        settings: A TOML file, or a dict of the same shape, that says which variable is which.
            Any further files that it names are looked for beside the survey.
        output: A CSV or xlsx file to write the shares to.
        population: The file for each group's population. By default it is beside `output`.
        force: Replace an output even if it is read-only.

    Returns:
        The `shares`, and the size of each group. Each warning is also issued as a `NexusWarning`.

    Examples:
        >>> survey = pd.DataFrame({"w": 100, "n": 4, "area": 2, "food": [10, 20, 30, 40, 50]})
        >>> area = {"variable": "area", "rural": 1, "urban": 2}
        >>> households = {"weight": "w", "size": "n", "residence": area}
        >>> settings = {"fewest": 1, "households": households, "spending": {"cfood": "food"}}
        >>> nv.shares(survey, settings).households["population"].tolist()
        [400.0, 400.0, 400.0, 400.0, 400.0]
    """
    result = tabulating.shares(
        survey, as_settings(settings) or {}, output=output, population=population
    )
    return shown(result, lambda brief: survey_document(result, brief=brief))
