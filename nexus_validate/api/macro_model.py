"""The public functions of Hodd's five-sector model."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Literal, TypedDict, Unpack

import pandas as pd

from nexus_validate.analysis.hodd import estimation, reading, simulation
from nexus_validate.analysis.hodd.estimation import Estimates
from nexus_validate.analysis.hodd.simulation import Simulation
from nexus_validate.api.door import door
from nexus_validate.api.files import write
from nexus_validate.api.result_warnings import warned
from nexus_validate.api.results import shown
from nexus_validate.formats.files.atomic import atomic_file
from nexus_validate.model.errors import ArgumentError, InputError, listing
from nexus_validate.model.sam import SAM
from nexus_validate.reports import model as reports

Series = SAM | str | Path | pd.DataFrame | Iterable[str | Path | pd.DataFrame]


class SeriesOptions(TypedDict, total=False):
    """The options of `read_series`."""

    country: str | None
    sheet: str | None
    decimal: str | None
    encoding: str | None


@door
def read_series(
    path: Series,
    *,
    country: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> SAM:
    """Read annual series from a package, or from one or several files or DataFrames.

    Args:
        path: A table has a `year` column and a column for each series; or the columns `year`,
            `series` and `value`, with `unit` and `source` if they are known; or the layout of the
            Economic Transformation Database. A file may also be a download of the UN's main
            aggregates or of the World Development Indicators, which give the series that no other
            table has.
        country: One of several in a file.
        sheet: With `decimal` and `encoding`, as for `read`.

    Returns:
        The series with their sources, for `estimate_model`, `check` and `write`.

    Examples:
        >>> nv.read_series("datapackages/fictivia-series").metadata.kind
        'series'
    """
    if isinstance(path, SAM):
        return path
    return reading.read_series(path, country=country, sheet=sheet)


@door
def pack_series(
    series: Series,
    output: str | Path,
    *,
    title: str | None = None,
    force: bool = False,
    **options: Unpack[SeriesOptions],
) -> SAM:
    """Make a data package of annual series with their sources, for `check` and `build_site`.

    Args:
        series: With `options`, what `read_series` takes.
        output: The package to write, with `force` as for `write`.
        title: The package's title.

    Returns:
        The series as they were packed.

    Examples:
        >>> nv.pack_series("datapackages/fictivia-series", "series", title="Mine").metadata.title
        'Mine'
    """
    found = read_series(series, **options)
    found = found.described(title=title or found.metadata.title)
    write(found, output)
    return found


@door
def estimate_model(
    series: Series,
    *,
    method: Literal["ols", "2sls"] = "ols",
    forms: Mapping[str, str] | None = None,
    exclude: Collection[int] = (),
    output: str | Path | None = None,
    force: bool = False,
    **options: Unpack[SeriesOptions],
) -> Estimates:
    """Estimate the equations of Hodd's model that the data allow.

    Of the rival forms for a series, the one with the least Schwarz criterion is chosen.

    Args:
        series: With `options`, what `read_series` takes or returns.
        method: `2sls` instruments the terms that are determined within the year.
        forms: Another form for a series or its block, as in `{"investment": "neoclassical"}`.
        exclude: Years to leave out of the employment and earnings equations.
        output: An xlsx, csv, json or md file to write the result to, with `force` as for `write`.

    Returns:
        The `coefficients`, the fit of the `equations`, the rival `forms`, and what was
        `not_estimated`.

    Examples:
        >>> nv.estimate_model("datapackages/fictivia-series").not_estimated.empty
        True
    """
    found = estimation.estimate_model(
        read_series(series, **options), method=method, forms=forms, exclude=exclude
    )
    return shown(
        warned(found),
        lambda _: reports.estimates_document(found),
        output,
        json=lambda: reports.estimates_document(found, for_people=False).to_json(),
    )


@door
def simulate_model(
    estimates: Estimates | Series,
    changes: Sequence[str] | str = (),
    *,
    start: int | None = None,
    end: int | None = None,
    residuals: bool = False,
    show: Sequence[str] | str = (),
    chart: str | Path | None = None,
    method: Literal["ols", "2sls"] | None = None,
    forms: Mapping[str, str] | None = None,
    exclude: Collection[int] = (),
    output: str | Path | None = None,
    force: bool = False,
    **options: Unpack[SeriesOptions],
) -> Simulation:
    """Solve the model for each year in turn, feeding its own results into the next.

    Args:
        estimates: The result of `estimate_model`. Or the series, which are then estimated with
            `method`, `forms`, `exclude` and `options`.
        changes: What makes the scenario, such as `"MDI=+0.1"` or `"R=-20%@2005"`.
        start: The first year. By default the first that has every lag.
        end: The last year. By default the last that has every exogenous series, which may lie
            beyond the history.
        residuals: Keep each equation's residual of each year, so that the baseline is the history.
        show: The series to print and to chart.
        chart: A web page to write, with a panel for each series.
        output: An xlsx, csv, json or md file to write the result to, with `force` as for `write`.

    Returns:
        The `history`, the `baseline` and the `scenario`, each with a line for a year and a column
        for a series.

    Examples:
        >>> runs = nv.simulate_model("datapackages/fictivia-series", "G=+10%")
        >>> (runs.scenario["G"] / runs.baseline["G"]).round(6).unique().tolist()
        [1.1]
    """
    if chart is not None and Path(chart).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The chart is a web page, so {chart} should end in .html.")
    estimating = {"method": method, "forms": forms, "exclude": list(exclude), **options}
    if not isinstance(estimates, Estimates):
        series = read_series(estimates, **options)
        estimates = estimation.estimate_model(
            series, method=method or "ols", forms=forms, exclude=exclude
        )
    elif unused := [f"{name}=" for name, value in estimating.items() if value]:
        raise ArgumentError(f"The model is estimated already, so {listing(unused)} cannot apply.")
    runs = simulation.simulate_model(estimates, changes, start=start, end=end, residuals=residuals)
    names = reports.chosen_series(runs, [show] if isinstance(show, str) else show)
    if chart is not None:
        with atomic_file(chart) as scratch:
            scratch.write_text(reports.simulation_chart(runs, names), encoding="utf-8")
    return shown(
        warned(runs),
        lambda brief: reports.simulation_document(runs, names, whole=not (brief or len(show))),
        output,
    )
