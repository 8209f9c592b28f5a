"""The site's charts as Plotly figures."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import pandas as pd

from nexus_validate.api.compare import Tables, compared
from nexus_validate.api.door import door
from nexus_validate.api.files import Table
from nexus_validate.api.inputs import TableOptions, as_sam
from nexus_validate.model.errors import DataError, InputError, NexusWarning, did_you_mean, listing
from nexus_validate.model.findings import Report
from nexus_validate.model.sam import SAM
from nexus_validate.site.charts import Chart
from nexus_validate.site.edition import Edition
from nexus_validate.site.figures import plotly_figure
from nexus_validate.site.pages.analysis import CHARTS, Analysis, result_chart
from nexus_validate.site.pages.compare import comparison_charts
from nexus_validate.standards.inference.needs import with_inferred_kinds


class Figures(dict[str, Any]):
    """Plotly figures by name. A notebook shows them all."""

    def show(self) -> None:
        """Show each figure."""
        for figure in self.values():
            figure.show()

    def _ipython_display_(self) -> None:
        self.show()

    def __repr__(self) -> str:
        return f"Plotly figures: {listing(self, len(self))}"


@door
def plot(table: Table | Tables, name: str | None = None, **options: Unpack[TableOptions]) -> Any:
    """Return the charts of the site as Plotly figures, which `show()` and `write_html()` put out.

    Args:
        table: A SAM or an input-output table. Or several SAMs, or what `compare` returned. Or what
            `multipliers` or `shock` returned.
        name: The one chart to draw. A table may have `production`, `coefficients`, `multipliers`,
            `linkages`, `spillovers`, `growth`, `household-income` and `households`. A comparison
            has `value-added`, `exports`, `demand` and `factors`. For a result, name a column.
        options: Those of `read`.

    Returns:
        The figure of that name, or a result's figure. Otherwise a dict of every figure, by name.

    Examples:
        >>> figure = nv.plot(sam, "multipliers")
        >>> [series.name for series in figure.data]
        ['SAM multiplier', 'Input-output multiplier']
    """
    if isinstance(table, pd.DataFrame) and table.index.names == ["topic", "name"]:
        return _chosen(comparison_charts(table), name, "")
    if isinstance(table, pd.DataFrame) and "label" in table and table.index.name == "code":
        return plotly_figure(result_chart(table, name), "")
    if isinstance(table, Sequence | Mapping) and not isinstance(table, str):
        shares = compared(table, lambda one: as_sam(one, options), None)
        _warn(shares.attrs["warnings"])
        return _chosen(comparison_charts(shares), name, "")
    sam = with_inferred_kinds(as_sam(table, options), "gdp")
    about = sam.metadata
    title = (about.title or about.name or "") + " (synthetic data)" * about.synthetic
    return _chosen(_charts(sam, name), name, title.strip())


def _charts(sam: SAM, name: str | None) -> list[Chart]:
    _refuse_unknown(name, list(CHARTS))
    analysis = Analysis(Edition(sam, Report(), sam.metadata.name or "table"))
    content = analysis.content(name)
    if not content["charts"]:
        if analysis.errors:
            raise analysis.errors[0]
        raise DataError(f"This table lacks the accounts or the data for the chart '{name}'.")
    _warn([*content["warnings"], *(f"Something is left out. {r}" for r in content["reasons"])])
    return list(content["charts"])


def _chosen(charts: list[Chart], name: str | None, about: str) -> Any:
    named = {chart.table.key: chart for chart in charts}
    _refuse_unknown(name, list(named))
    if name is not None:
        return plotly_figure(named[name], about)
    return Figures({key: plotly_figure(chart, about) for key, chart in named.items()})


def _refuse_unknown(name: str | None, names: list[str]) -> None:
    if name is not None and name not in names:
        hint = did_you_mean(name, names) or f" They are {listing(names, len(names))}."
        raise InputError(f"There is no chart called '{name}'.{hint}")


def _warn(texts: list[str]) -> None:
    for text in texts:
        warnings.warn(text, NexusWarning, stacklevel=2)
