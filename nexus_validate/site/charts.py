"""Plotly figures, as plain JSON. assets/charts.js draws them in the colours of the page."""

from __future__ import annotations

import html
import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from nexus_validate.reports.document import Table

Figure = dict[str, Any]

_BLUES = [[0, "rgba(66,146,198,0.05)"], [0.15, "#9ecae1"], [0.45, "#4292c6"], [1, "#08306b"]]
_SYMBOLS = ("circle", "diamond", "square", "triangle-up")
_LONGEST = 26


class Chart(NamedTuple):
    """A figure, the table of its numbers, and a sentence on how to read it."""

    figure: Figure
    table: Table
    reading: str


def bars(frame: pd.DataFrame, axis: str, *, digits: str = ",.4~r", stacked: bool = False) -> Figure:
    """Draw a horizontal bar for each line and column of a table, the first line at the top."""
    places, names, several = list(range(len(frame))), _texts(frame.index), frame.shape[1] > 1
    data = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "x": _numbers(frame.iloc[:, k]),
            "y": places,
            "customdata": names,
            "hovertemplate": f"%{{customdata}}: %{{x:{digits}}}"
            + "<extra></extra>" * (not several),
        }
        | ({} if several else _labelled(digits))
        for k, name in enumerate(_texts(frame.columns))
    ]
    line = 34 if stacked else 10 * frame.shape[1] + 14
    layout = {
        "height": 70 + 40 * several + line * len(frame),
        "barmode": "relative" if stacked else "group",
        "showlegend": several,
        "xaxis": {"title": {"text": _text(axis)}}
        | ({"tickformat": ".0%"} if "%" in digits else {}),
        "yaxis": {**_ticks(frame.index), "range": [len(frame) - 0.5, -0.5]},
    }
    return {"data": data, "layout": layout}


def heatmap(frame: pd.DataFrame, rows: str, columns: str) -> Figure:
    """Draw a square of numbers, printing them where there is room."""
    names = [
        [f"{row} → {column}" for column in _texts(frame.columns)] for row in _texts(frame.index)
    ]
    trace = {
        "type": "heatmap",
        "z": [_numbers(line) for _, line in frame.iterrows()],
        "customdata": names,
        "hovertemplate": "%{customdata}: %{z:.4f}<extra></extra>",
        "texttemplate": "%{z:.3f}" if len(frame) <= 12 else "",
        "colorscale": _BLUES,
        "colorbar": {"thickness": 10, "outlinewidth": 0},
        "xgap": 1,
        "ygap": 1,
    }
    layout = {
        "height": 200 + max(300, 18 * len(frame)),
        "xaxis": {**_ticks(frame.columns), "title": {"text": columns}, "tickangle": -40},
        "yaxis": {**_ticks(frame.index), "title": {"text": rows}, "autorange": "reversed"},
    }
    return {"data": [trace], "layout": layout}


def quadrants(classes: Mapping[str, pd.DataFrame], x: str, y: str, named: pd.Index) -> Figure:
    """Draw each class's first two columns as points about (1, 1), and label the `named` lines."""
    data = [
        {
            "type": "scatter",
            "mode": "markers+text",
            "name": _text(name),
            "x": _numbers(points.iloc[:, 0]),
            "y": _numbers(points.iloc[:, 1]),
            "customdata": _texts(points.index),
            "text": [_text(_short(line)) if line in named else "" for line in points.index],
            "textposition": "top center",
            "cliponaxis": False,
            "marker": {"size": 10, "symbol": _SYMBOLS[k % len(_SYMBOLS)]},
            "hovertemplate": "%{customdata}: %{x:.2f}, %{y:.2f}<extra></extra>",
        }
        for k, (name, points) in enumerate(classes.items())
    ]
    shapes = [
        {"type": "line", "x0": 1, "x1": 1, "y0": 0, "y1": 1, "yref": "paper"},
        {"type": "line", "y0": 1, "y1": 1, "x0": 0, "x1": 1, "xref": "paper"},
    ]
    titles = {"xaxis": {"title": {"text": x}}, "yaxis": {"title": {"text": y}}}
    return {"data": data, "layout": {"height": 500, "shapes": shapes, **titles}}


def _labelled(digits: str) -> Figure:
    return {"texttemplate": f"%{{x:{digits}}}", "textposition": "auto", "cliponaxis": False}


def _ticks(names: Iterable[object]) -> Figure:
    """Place by number and label by name, so that two lines of one name stay apart."""
    texts = _texts(map(_short, names))
    return {
        "tickvals": list(range(len(texts))),
        "ticktext": texts,
        "showgrid": False,
        "zeroline": False,
    }


def _short(name: object) -> str:
    text = str(name)
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 1].rstrip()}…"


def _text(text: object) -> str:
    """Plotly reads a few HTML tags in any text, links among them."""
    return html.escape(str(text), quote=False)


def _texts(texts: Iterable[object]) -> list[str]:
    return [_text(text) for text in texts]


def _numbers(values: pd.Series[Any]) -> list[float | None]:
    return [float(f"{v:.7g}") if math.isfinite(v) else None for v in values.astype(float)]
