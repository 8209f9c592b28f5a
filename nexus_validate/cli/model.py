"""The `model` commands: Hodd's five-sector model on a user's annual series."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from nexus_validate.cli.options import ResultFormat, ResultOutput, reads_side_tables
from nexus_validate.cli.output import show, tell
from nexus_validate.formats.files.atomic import atomic_file, refuse_overwrite
from nexus_validate.model.errors import InputError

if TYPE_CHECKING:
    from nexus_validate.analysis.hodd.estimation import Estimates

model = typer.Typer(help="Estimate and simulate Hodd's five-sector model on annual series.")

Series = Annotated[
    list[Path],
    typer.Argument(
        metavar="SERIES",
        help="A package, or files of series: your own, or downloads of the UN and the World Bank.",
    ),
]
Country = Annotated[str | None, typer.Option(metavar="NAME", help="One of several in the file.")]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")]
Method = Annotated[
    Literal["ols", "2sls"], typer.Option(help="Ordinary or two-stage least squares.")
]
Forms = Annotated[
    list[str] | None,
    typer.Option(
        "--form", metavar="NAME=FORM", help="Choose a form, as in investment=neoclassical."
    ),
]
Exclude = Annotated[
    list[int] | None,
    typer.Option(metavar="YEAR", help="Leave a year out of the employment and earnings equations."),
]


def _estimates(
    path: list[Path],
    country: str | None,
    sheet: str | None,
    method: Literal["ols", "2sls"],
    forms: list[str] | None,
    exclude: list[int] | None,
) -> "Estimates":
    from nexus_validate.analysis.hodd.estimation import estimate_model
    from nexus_validate.analysis.hodd.reading import read_series

    for form in forms or []:
        if "=" not in form:
            raise InputError(f"--form takes a name and a form, as in C=gdp, not '{form}'.")
    chosen = dict(form.split("=", 1) for form in forms or [])
    series = read_series(path, country=country, sheet=sheet)
    return estimate_model(series, method=method, forms=chosen, exclude=exclude or ())


@model.command()
@reads_side_tables
def estimate(
    path: Series,
    method: Method = "ols",
    forms: Forms = None,
    exclude: Exclude = None,
    country: Country = None,
    sheet: Sheet = None,
    format: ResultFormat = "text",
    output: ResultOutput = None,
) -> None:
    """Estimate the equations that the data allow, and name what each other one lacks."""
    from nexus_validate.reports.model import estimates_document

    if output is not None:
        refuse_overwrite(output, *path)
    estimates = _estimates(path, country, sheet, method, forms, exclude)
    as_json = (output.suffix.lower()[1:] if output else format) == "json"
    show(estimates_document(estimates, for_people=not as_json), format, output)


@model.command()
@reads_side_tables
def simulate(
    path: Series,
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--change",
            metavar="SERIES=CHANGE",
            help="A change for the scenario: `G=+10%`, `MDI=+0.05`, `R=0.8@2005-2006`.",
        ),
    ] = None,
    start: Annotated[int | None, typer.Option(metavar="YEAR", help="The first year.")] = None,
    end: Annotated[int | None, typer.Option(metavar="YEAR", help="The last year.")] = None,
    residuals: Annotated[
        bool,
        typer.Option("--residuals", help="Keep the residuals, so the baseline is the history."),
    ] = False,
    names: Annotated[
        list[str] | None,
        typer.Option("--show", metavar="SERIES", help="The series to print and to chart."),
    ] = None,
    chart: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write a chart, as a web page.")
    ] = None,
    method: Method = "ols",
    forms: Forms = None,
    exclude: Exclude = None,
    country: Country = None,
    sheet: Sheet = None,
    format: ResultFormat = "text",
    output: ResultOutput = None,
) -> None:
    """Solve the model year by year, for a baseline and a scenario."""
    from nexus_validate.analysis.hodd.simulation import simulate_model
    from nexus_validate.reports import model as reports

    for target in filter(None, (output, chart)):
        refuse_overwrite(target, *path)
    if chart is not None and chart.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The chart is a web page, so {chart} should end in .html.")
    estimates = _estimates(path, country, sheet, method, forms, exclude)
    runs = simulate_model(estimates, changes or (), start=start, end=end, residuals=residuals)
    shown = reports.chosen_series(runs, names or [])
    whole = not names and (output is not None or format in ("json", "csv"))
    show(reports.simulation_document(runs, shown, whole=whole), format, output)
    if chart is not None:
        with atomic_file(chart) as scratch:
            scratch.write_text(reports.simulation_chart(runs, shown), encoding="utf-8")
        tell(f"Wrote {chart}")


@model.command()
@reads_side_tables
def pack(
    path: Series,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The package.")],
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="The package's title.")] = None,
    country: Country = None,
    sheet: Sheet = None,
) -> None:
    """Make a data package of annual series with their sources, for `check` and `site`."""
    from nexus_validate.analysis.hodd.reading import read_series
    from nexus_validate.api.files import write

    refuse_overwrite(output, *path)
    series = read_series(path, country=country, sheet=sheet)
    write(series.described(title=title or series.metadata.title), output)
    tell(f"Wrote {output}")
