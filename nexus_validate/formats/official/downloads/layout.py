"""Where a sheet of annual series has its figures, and what describes each.

Years run along the top, or stand in one column. In that case the figures are in one other column,
or each series has a column of its own.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from nexus_validate.formats.grids.grid import Grid
from nexus_validate.formats.grids.numbers import Form
from nexus_validate.formats.official.downloads.vocabulary import role_of

_HEADER_WITHIN = 30
_YEAR = re.compile(r"(?:YR?)?((?:19|20)\d\d)(?:-A1?|\.0+| \[YR\d{4}\])?")
_DAY = re.compile(r"((?:19|20)\d\d)-(\d\d-\d\d)(?:[ T][\d:]+)?")
_NAMING = {"key", "code", "cpc", "faostat"}
# The header of a column of figures, where each series has one.
HEADING = "series"


@dataclass(frozen=True, eq=False)
class Layout:
    """A table of series.

    `rows` has the text of every column but those of years and figures, once for each combination.
    `roles` gives the headers of each role, the best first. `cells` has each figure's `row`, `year`
    and `cell` in the grid. `titles` are the texts above the header.
    """

    grid: Grid
    rows: pd.DataFrame
    roles: Mapping[str, list[str]]
    cells: pd.DataFrame
    titles: list[str]


def layout_of(grid: Grid) -> Layout | None:
    """Return the table of series in a grid, if it has one."""
    for line in np.unique(grid.lines)[:_HEADER_WITHIN].tolist():
        on_line = grid.on_line(line)
        headers = dict(zip(grid.places[on_line].tolist(), grid.words(on_line), strict=True))
        roles = _places_by_role(headers)
        years = {at: int(found[1]) for at, h in headers.items() if (found := _YEAR.fullmatch(h))}
        if ("time" in roles and len(headers) > 1) or (years and _NAMING & roles.keys()):
            found_layout = _table(grid, line, headers, roles, {} if "time" in roles else years)
            if (grid.forms[found_layout.cells["cell"]] >= Form.PLAIN).any():
                return found_layout
    return None


def _places_by_role(headers: Mapping[int, str]) -> dict[str, list[int]]:
    roles: dict[str, list[int]] = {}
    for (role, _), at in sorted((r, at) for at, h in headers.items() if (r := role_of(h))):
        roles.setdefault(role, []).append(at)
    return roles


def _table(
    grid: Grid,
    header: int,
    headers: Mapping[int, str],
    roles: Mapping[str, list[int]],
    years: Mapping[int, int],
) -> Layout:
    below = np.flatnonzero(grid.lines > header)
    lines = np.unique(grid.lines[below])

    def column(place: int) -> pd.Series[str]:
        at = below[grid.places[below] == place]
        return pd.Series(grid.words(at), grid.lines[at], dtype="str").reindex(lines, fill_value="")

    known = {at for places in roles.values() for at in places}
    by_series = not years and "value" not in roles
    filled = list(years or ((headers.keys() - known) if by_series else roles["value"][:1]))
    at = below[np.isin(grid.places[below], filled)]
    cells = pd.DataFrame({"cell": at, "line": grid.lines[at], "place": grid.places[at]})
    if years:
        cells["year"] = cells["place"].map(years)
    else:
        cells["year"] = cells["line"].map(_years(column(roles["time"][0]), "frequency" in roles))
    # Flags, notes and other copies of the figure tell no series from another.
    idle = {*filled, *roles.get("time", ()), *roles.get("value", ())}
    idle |= {p for p, h in headers.items() if re.search(r"\d{4}|(?i:value|status|flag|note)", h)}
    rows = pd.DataFrame({h: column(p) for p, h in headers.items() if p not in idle}, index=lines)
    named = {role: [headers[p] for p in places if p not in idle] for role, places in roles.items()}
    if by_series:
        rows = rows.loc[cells["line"]].assign(**{HEADING: cells["place"].map(headers).to_numpy()})
        rows.index = cells["line"] = pd.RangeIndex(len(cells))
        named["code"] = [*named.get("code", ()), HEADING]
    rows = rows if len(rows.columns) else rows.assign(**{HEADING: ""})
    numbers = rows.groupby(list(rows.columns), sort=False).ngroup()
    cells["row"] = cells["line"].map(numbers)
    return Layout(
        grid,
        rows.drop_duplicates(ignore_index=True),
        named,
        cells.dropna(subset="year")[["row", "year", "cell"]].astype(int),
        grid.words(np.flatnonzero(grid.lines < header)),
    )


def _years(periods: pd.Series[str], has_frequency: bool) -> pd.Series[float]:
    """A date stands for its year, unless the dates show quarters or months that nothing marks."""
    texts = periods.unique()
    days = {text: found for text in texts if (found := _DAY.fullmatch(text))}
    annual = has_frequency or len({found[2] for found in days.values()}) == 1
    years = {text: found for text in texts if (found := _YEAR.fullmatch(text))}
    found_years = {text: int(one[1]) for text, one in (years | (days if annual else {})).items()}
    return periods.map(found_years).astype(float)
