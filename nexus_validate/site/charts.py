"""Plotly figures, as plain JSON. assets/charts.js draws them in the colours of the page."""

from __future__ import annotations

import html
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from nexus_validate.reports.document import Table

Figure = dict[str, Any]

_SYMBOLS = ("circle", "diamond", "square", "triangle-up")
_LONGEST = 32
# theme.css has this many colours for series. More could not be told apart.
MOST_SERIES = 8
# The points that get a label, and the share of a chart's width and height that one letter takes.
_MOST_LABELS, _LETTER, _LINE = 14, 0.009, 0.045


class Method(NamedTuple):
    """How a series of a chart is worked out: the commands that print it, and what they assume."""

    name: str
    meaning: str
    commands: Sequence[str]
    assumptions: Sequence[str]


class Chart(NamedTuple):
    """A figure, the table of its numbers, and a sentence on how to read it."""

    figure: Figure
    table: Table
    reading: str
    methods: Sequence[Method] = ()


def bars(
    frame: pd.DataFrame,
    axis: str,
    *,
    digits: str = ",.4~r",
    stacked: bool = False,
    colours: Mapping[str, str] | None = None,
) -> Figure:
    """Draw a horizontal bar for each line and column of a table, the first line at the top.

    `colours` names a colour of theme.css for each column. A trace holds that name as its `meta`.
    """
    tones = [colours[str(name)] if colours else f"series-{k}" for k, name in enumerate(frame, 1)]
    labelled = not stacked and frame.shape[1] <= 2
    places, names, several = list(range(len(frame))), _texts(frame.index), frame.shape[1] > 1
    data = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "meta": tones[k],
            "x": _numbers(frame.iloc[:, k]),
            "y": places,
            "customdata": names,
            "hovertemplate": f"%{{customdata}}: %{{x:{digits}}}"
            + "<extra></extra>" * (not several),
        }
        | (_labelled(digits) if labelled else {})
        for k, name in enumerate(_texts(frame.columns))
    ]
    line = 34 if stacked else (24 if frame.shape[1] == 1 else 38)
    layout: Figure = {
        "height": 70 + line * len(frame),
        "barmode": "relative" if stacked else "group",
        "xaxis": {"title": {"text": _text(axis)}, "tickformat": ".0%" if "%" in digits else ",~r"},
        "yaxis": {**_ticks(frame.index), "range": [len(frame) - 0.5, -0.5]},
    }
    if labelled:
        # Plotly leaves no room for the figures at the ends of the bars.
        ends = np.nan_to_num(frame.to_numpy(dtype=float), posinf=0, neginf=0)
        low, high = float(ends.min(initial=0)), float(ends.max(initial=0))
        room = 0.12 * (high - low) or 1.0
        layout["xaxis"]["range"] = [low - 2 * room * (low < 0), high + room]
    legend = [("square", str(name), tone) for name, tone in zip(frame, tones, strict=True)]
    legend *= several or stacked
    return {"data": data, "layout": layout, "legend": legend}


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
        "colorbar": {"thickness": 10, "outlinewidth": 0},
        "xgap": 1,
        "ygap": 1,
    }
    layout = {
        "height": 170 + len(frame) * (36 if len(frame) <= 12 else 20),
        "xaxis": {**_ticks(frame.columns), "title": {"text": columns}, "tickangle": -50},
        "yaxis": {**_ticks(frame.index), "title": {"text": rows}, "autorange": "reversed"},
    }
    return {"data": [trace], "layout": layout, "legend": []}


def quadrants(classes: Mapping[str, pd.DataFrame], x: str, y: str) -> Figure:
    """Draw each class's first two columns as points about (1, 1), and label those furthest out."""
    tones = {symbol: f"series-{k}" for k, symbol in enumerate(_SYMBOLS, 1)}
    labels = iter(_outlying_labels(pd.concat(classes.values()).iloc[:, :2]))
    data = [
        {
            "type": "scatter",
            "mode": "markers+text",
            "name": _text(name),
            "meta": tones[symbol],
            "x": _numbers(points.iloc[:, 0]),
            "y": _numbers(points.iloc[:, 1]),
            "customdata": _texts(points.index),
            "text": [_text(next(labels)) for _ in points.index],
            "textposition": "top center",
            "cliponaxis": False,
            "marker": {"size": 10, "symbol": symbol},
            "hovertemplate": "%{customdata}: %{x:.2f}, %{y:.2f}<extra></extra>",
        }
        for symbol, (name, points) in zip(_SYMBOLS, classes.items(), strict=True)
    ]
    shapes = [
        {"type": "line", "x0": 1, "x1": 1, "y0": 0, "y1": 1, "yref": "paper"},
        {"type": "line", "y0": 1, "y1": 1, "x0": 0, "x1": 1, "xref": "paper"},
    ]
    # The points at either end need room for half a label.
    across = np.append(pd.concat(classes.values()).iloc[:, 0].to_numpy(dtype=float), 1.0)
    room = 0.15 * float(np.ptp(across)) or 0.1
    span = [float(across.min()) - room, float(across.max()) + room]
    titles = {"xaxis": {"title": {"text": x}, "range": span}, "yaxis": {"title": {"text": y}}}
    legend = list(zip(_SYMBOLS, classes, tones.values(), strict=True))
    return {"data": data, "layout": {"height": 500, "shapes": shapes, **titles}, "legend": legend}


def _outlying_labels(points: pd.DataFrame) -> list[str]:
    """Return a label for each point, which is empty where it would run into something."""
    places = points.to_numpy(dtype=float) - 1
    places /= np.maximum(np.ptp(places, axis=0), 1e-9)
    labels, taken = [""] * len(points), list[int]()
    for at in np.argsort(-np.hypot(*places.T), kind="stable").tolist():
        label = _short(points.index[at])
        apart = np.abs(places[taken] - places[at])
        widths = np.array([len(labels[other]) + len(label) for other in taken]) * _LETTER / 2
        across, up = (places - places[at]).T
        covered = (np.abs(across) < len(label) * _LETTER / 2) & (up > 0.01) & (up < 1.4 * _LINE)
        if not covered.any() and ((apart[:, 0] > widths) | (apart[:, 1] > _LINE)).all():
            labels[at] = label
            taken.append(at)
        if len(taken) == _MOST_LABELS:
            break
    return labels


def _labelled(digits: str) -> Figure:
    return {
        "texttemplate": f"%{{x:{digits}}}",
        "textposition": "outside",
        "constraintext": "none",
        "cliponaxis": False,
    }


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
    # Labels that begin alike often differ at their ends.
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 9].rstrip()}…{text[-8:]}"


def _text(text: object) -> str:
    """Plotly reads a few HTML tags in any text, links among them."""
    return html.escape(str(text), quote=False)


def _texts(texts: Iterable[object]) -> list[str]:
    return [_text(text) for text in texts]


def _numbers(values: pd.Series[Any]) -> list[float | None]:
    return [float(f"{v:.7g}") if math.isfinite(v) else None for v in values.astype(float)]
