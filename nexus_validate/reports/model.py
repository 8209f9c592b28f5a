"""The macro model's estimates and simulations, as tables and a chart."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

import numpy as np
import pandas as pd

from nexus_validate.analysis.hodd.estimation import Estimates
from nexus_validate.analysis.hodd.simulation import Simulation
from nexus_validate.model.errors import InputError, did_you_mean
from nexus_validate.model.wording import counted
from nexus_validate.reports.document import Document, Table
from nexus_validate.standards.series import known_series

HEADLINE = ("V", "C", "X", "M", "W", "P")

_FIT = {
    "number": "no.",
    "first_year": "from",
    "last_year": "to",
    "r_squared": "R2",
    "root_mean_square_error": "RMSE",
    "durbin_watson": "DW",
    "breusch_godfrey_p": "BG p",
    "standard_error": "s.e.",
}
_FORMATS = {
    **dict.fromkeys(["coefficient", "standard_error", "root_mean_square_error"], ".4g"),
    **dict.fromkeys(["t", "durbin_watson", "schwarz"], ".2f"),
    **dict.fromkeys(["p", "r_squared", "breusch_godfrey_p"], ".3f"),
    **dict.fromkeys(["year", "first_year", "last_year"], "d"),
}
# Colours that stay apart for colour-blind readers, with a dash for each as well.
_LINES = {
    "history": ("#666666", "dot"),
    "baseline": ("#0072b2", "solid"),
    "scenario": ("#d55e00", "dash"),
}


def estimates_document(estimates: Estimates, *, for_people: bool = True) -> Document:
    """Return the coefficients, the fits, the rival forms, and what could not be estimated."""
    missing = estimates.not_estimated
    labels = known_series()["label"]
    lacked = labels[labels.index.isin(missing["lacks"].explode())].reset_index()
    return Document(
        title="Hodd's five-sector model: estimates",
        summary=(
            f"{counted(len(estimates.equations), 'equation')} fitted; {len(missing)} could not be.",
        ),
        tables=(
            Table("coefficients", "Coefficients", estimates.coefficients, _FIT, _FORMATS),
            Table(
                "equations",
                "Fit",
                estimates.equations.drop(columns="block") if for_people else estimates.equations,
                _FIT,
                _FORMATS,
                note="No. is the paper's number; `like 19` and `none` mark what it gives in words. "
                "DW is Durbin and Watson's statistic. BG p is the "
                "Breusch-Godfrey test of first-order serial correlation: below 0.05, the standard "
                "errors are not to be trusted.",
            ),
            Table(
                "forms",
                "Alternative forms, on the years that they share",
                estimates.forms,
                _FIT,
                _FORMATS,
                note="The least Schwarz criterion is chosen, unless --form names another.",
            ),
            Table(
                "not_estimated",
                "Not estimated",
                missing.drop(columns="lacks") if for_people else missing,
                _FIT,
            ),
            Table("lacking", "The series that they lack", lacked),
        ),
        warnings=estimates.warnings,
        notes=estimates.notes,
    )


def chosen_series(simulation: Simulation, names: Sequence[str]) -> list[str]:
    """Return the series to show, refusing a name that the simulation does not have."""
    chosen = [part.strip().upper() for name in names for part in name.split(",")] or HEADLINE
    for name in chosen:
        if name not in simulation.baseline:
            hint = did_you_mean(name, simulation.baseline.columns)
            raise InputError(f"The simulation has no series {name}.{hint}")
    return list(dict.fromkeys(chosen))


def simulation_document(simulation: Simulation, shown: Sequence[str], *, whole: bool) -> Document:
    """Return the runs by year: the `shown` series, or the `whole` model."""
    names = list(simulation.baseline.columns if whole else shown)
    history, baseline = simulation.history[names], simulation.baseline[names]
    tables = [Table("baseline", "Baseline", baseline, formats=_FORMATS)]
    if simulation.changes:
        scenario = simulation.scenario[names]
        effects = (scenario - baseline) / baseline.abs().replace(0.0, np.nan)
        percent = _FORMATS | dict.fromkeys(names, "+.2%")
        tables.insert(0, Table("scenario", "Scenario", scenario, formats=_FORMATS))
        tables.append(Table("effects", "Scenario against baseline", effects, formats=percent))
    size = np.sqrt((history**2).mean()).replace(0.0, np.nan)
    tracking = pd.DataFrame(
        {
            "label": known_series()["label"][names],
            "error": np.sqrt(((baseline - history) ** 2).mean()) / size,
        }
    )
    note = "The root mean square of baseline less history, over that of the history."
    title = "How the baseline tracks the history"
    tables.append(
        Table(
            "tracking", title, tracking.rename_axis("series"), formats={"error": ".2%"}, note=note
        )
    )
    years = baseline.index
    return Document(
        title=f"Hodd's five-sector model: simulation of {years[0]} to {years[-1]}",
        summary=(f"Scenario: {', '.join(simulation.changes)}",) if simulation.changes else (),
        tables=tuple(tables),
        warnings=simulation.warnings,
        notes=simulation.notes,
        facts={"changes": simulation.changes},
    )


def simulation_chart(simulation: Simulation, shown: Sequence[str]) -> str:
    """Return a web page, complete in itself, with a panel for each series."""
    import plotly.graph_objects as go
    from plotly.subplots import make_subplots

    labels = known_series()["label"]
    columns = min(len(shown), 3)
    rows = -(-len(shown) // columns)
    figure = make_subplots(rows, columns, subplot_titles=[f"{labels[n]} ({n})" for n in shown])
    runs = [run for run in _LINES if run != "scenario" or simulation.changes]
    for k, name in enumerate(shown):
        for run in runs:
            values, (colour, dash) = getattr(simulation, run)[name], _LINES[run]
            line = go.Scatter(x=values.index, y=values, name=run, mode="lines", legendgroup=run)
            line.update(line={"color": colour, "dash": dash}, showlegend=k == 0)
            figure.add_trace(line, k // columns + 1, k % columns + 1)
    title = ", ".join(simulation.changes) or "baseline"
    figure.update_annotations(font_size=13)
    figure.update_layout(
        title={
            "text": f"Hodd's model: {escape(title)}<br><sup>{escape(simulation.notes[0])}</sup>"
        },
        template="plotly_white",
        height=160 + 300 * rows,
        margin={"t": 120},
    )
    return str(figure.to_html(div_id="simulation", config={"displayModeBar": False}))
