"""The reference page of the macro model: its equations, its readings and its series."""

from __future__ import annotations

from itertools import groupby

from nexus_validate.analysis.hodd.equations import READINGS, equations
from nexus_validate.reports.document import Table
from nexus_validate.reports.markdown import markdown_text, table_markdown
from nexus_validate.standards.series import MEASURES, known_series

_OPENING = """\
# The macro model

The model is that of Hodd (1974), *A Design for an Econometric Model of the Kenyan Economy*,
Working Paper 171, Institute for Development Studies, University of Nairobi. The paper gives neither
series nor estimates, and none are claimed here for its years, 1947 to 1972.
[Estimate and simulate](../how-to/run-the-macro-model.md) shows how to run it.

Its sectors are traditional (T), agriculture (A), industry (I), services (S) and government (G).
Below, `b1`, `b2` and so on are estimated, `V[-1]` is last year's V, and `t` counts years. The
numbers are the paper's; `like 19` and `none` mark equations that it gives only in words.
"""


def page() -> str:
    """Return the page as Markdown."""
    parts = [_OPENING]
    for block, members in groupby(equations(), lambda equation: equation.block):
        lines = [f"| {e.number} | {e.form} | `{e.text}` |" for e in members]
        parts += [
            f"## {block.capitalize()}",
            "\n".join(["| No. | Form | Equation |", "|---|---|---|", *lines]),
        ]
    parts += ["## Readings", "\n".join(f"- {markdown_text(reading)}" for reading in READINGS)]
    kinds = {e.series: e.kind for e in equations() if e.simulated}
    roles = {"estimated": "estimated", "fixed": "estimated", "identity": "identity"}
    series = known_series()
    table = series[["label"]].assign(
        unit=series["measure"].map(MEASURES),
        role=[roles.get(kinds.get(name, ""), "exogenous") for name in series.index],
    )
    parts += [
        "## Series",
        "Give the exogenous and the estimated series, and the stock of each asset. The identities "
        "derive the rest; one that is given stands only where its identity lacks data.",
        table_markdown(Table("series", "Series", table)),
    ]
    return "\n\n".join(parts) + "\n"
