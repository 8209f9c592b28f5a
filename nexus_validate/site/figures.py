"""The site's charts as Plotly figures, for a notebook."""

from __future__ import annotations

import html
import re
import textwrap
from functools import cache
from pathlib import Path

from plotly.graph_objects import Figure

from nexus_validate.site.charts import Chart

# The letters in a line under the title, and the heights of that line and of the title's own.
_WIDTH, _LINE, _TITLE = 95, 17, 50


def plotly_figure(chart: Chart, about: str) -> Figure:
    """Return a chart with its title and key. `about` names its table, which a page would do."""
    colours, figure = _colours(), Figure(chart.figure["data"], chart.figure["layout"])
    figure.for_each_trace(
        lambda trace: trace.update(marker_color=colours[trace.meta]) if trace.meta else None
    )
    shades = [[0, colours["panel"]], [0.35, colours["heat-1"]], [1, colours["heat-2"]]]
    figure.update_traces(colorscale=shades, selector={"type": "heatmap"})
    figure.update_yaxes(ticklabelstandoff=6)
    figure.update_shapes(line={"color": colours["quiet"], "width": 1, "dash": "dash"})
    lines = textwrap.wrap(chart.reading, _WIDTH)
    title = f"{chart.table.title}: {about}" if about else chart.table.title
    top = _TITLE + _LINE * len(lines)
    return figure.update_layout(
        template="plotly_white",
        title={
            "text": html.escape(title, quote=False),
            "subtitle": {"text": "<br>".join(html.escape(line, quote=False) for line in lines)},
            "y": 1,
            "yanchor": "top",
            "pad": {"t": 16},
        },
        margin={"t": top + _LINE},
        # The key stands beside the chart, and needs a line for each series.
        height=top + max(chart.figure["layout"]["height"], 22 * len(figure.data) + 40) + 80,
        showlegend=bool(chart.figure["legend"]),
        legend_traceorder="normal",
        font_color=colours["ink"],
    )


@cache
def _colours() -> dict[str, str]:
    """The light scheme comes first in theme.css."""
    styles = (Path(__file__).with_name("assets") / "theme.css").read_text(encoding="utf-8")
    return dict(reversed(re.findall(r"--nx-([\w-]+): (#\w+);", styles)))
