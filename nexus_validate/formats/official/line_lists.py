"""Lists of rows and columns, such as `6:133, 140`, as a block's description has them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from nexus_validate.formats.grids.grid import place_of
from nexus_validate.formats.official.headings import Heading
from nexus_validate.formats.official.panels import span_of
from nexus_validate.model.errors import InputError, did_you_mean


def list_of(chosen: Sequence[int], headings: Sequence[Heading], *, spans: bool) -> str:
    """Return the list of some lines of an axis. On a sheet, neighbours make a span."""
    if not spans:
        return ", ".join(headings[k].at for k in chosen)
    runs = ([k for _, k in run] for _, run in groupby(enumerate(chosen), lambda p: p[1] - p[0]))
    ends = (dict.fromkeys((headings[run[0]].at, headings[run[-1]].at)) for run in runs)
    return ", ".join(map(":".join, ends))


def sheet_lines(text: str, headings: Sequence[Heading], *, letters: bool) -> list[int]:
    """Return the lines that a list names on a sheet. Blank lines are not among the headings."""
    places = [place_of(h.at) if letters else int(h.at) for h in headings]
    spans = [span_of(item, letters=letters) for item in text.split(",")]
    return [k for first, last in spans for k, at in enumerate(places) if first <= at <= last]


def coded_lines(text: str, headings: Sequence[Heading], known: Sequence[str]) -> list[int]:
    """Return the lines that a list names in a data set. A code may have a comma in it.

    A `known` code that has no figures is not among the headings.
    """
    places = {heading.at.strip(): k for k, heading in enumerate(headings)}
    codes, items, found = {code.strip() for code in known}, text.split(","), []
    while items:
        lengths = range(min(len(items), 12), 0, -1)
        length = next((n for n in lengths if ",".join(items[:n]).strip() in codes), 0)
        if not length:
            code = items[0].strip()
            raise InputError(f"There is no line '{code}'.{did_you_mean(code, known)}")
        code, items = ",".join(items[:length]).strip(), items[length:]
        found += [places[code]] if code in places else []
    return found
