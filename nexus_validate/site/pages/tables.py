"""The annual series, and any further tables, that a package keeps."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from nexus_validate.reports.document import Table
from nexus_validate.site.edition import Edition
from nexus_validate.site.rendering import MOST_LINES, Page
from nexus_validate.standards.series import ATTACHMENT, known_series, observations


class Series(NamedTuple):
    """One series. `points` draw it in a box of 100 by 30."""

    name: str
    label: str
    unit: str
    sources: list[str]
    years: list[float]
    values: list[float]
    points: str


def table_pages(edition: Edition) -> Iterator[Page]:
    """Yield the page, if the package has any such tables."""
    sam = edition.sam
    is_series = sam.metadata.kind == "series"

    def content() -> dict[str, Any]:
        tables = []
        for one in sam.attachments:
            series = _series(observations(sam)) if is_series and one.name == ATTACHMENT else []
            table = Table(one.name, one.title, one.table, formats={"year": ".0f"})
            tables.append((one, table, series))
        return {"tables": tables}

    if sam.attachments:
        yield Page(
            path="tables.html",
            title="Series" if is_series else "Further tables",
            tab="Series" if is_series else "Tables",
            template="tables.html",
            content=content,
        )


def _series(lines: pd.DataFrame) -> list[Series]:
    found = []
    usable = lines[np.isfinite(lines["year"]) & np.isfinite(lines["value"])]
    for name, unsorted in list(usable.groupby("series", sort=False))[:MOST_LINES]:
        own = unsorted.sort_values("year")
        years, values = own["year"].to_numpy(), own["value"].to_numpy()
        across = 100 * (years - years[0]) / (np.ptp(years) or 1)
        down = 15 - 28 * (values - (values.min() + values.max()) / 2) / (np.ptp(values) or 1)
        found.append(
            Series(
                name=str(name),
                label=known_series()["label"].get(str(name), ""),
                unit=own["unit"].iloc[0],
                sources=own["source"].unique().tolist(),
                years=years.tolist(),
                values=values.tolist(),
                points=" ".join(f"{x:.1f},{y:.1f}" for x, y in zip(across, down, strict=True)),
            )
        )
    return found
