"""Pages, and the templates that render them. Every template escapes what it is given."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from nexus_validate import __version__
from nexus_validate.model.wording import amount, counted
from nexus_validate.reports.document import Printed, Table
from nexus_validate.site import printing
from nexus_validate.site.edition import KIND_NAMES, Edition
from nexus_validate.site.names import part_name
from nexus_validate.site.outside import outside_links
from nexus_validate.site.records import SHOWN_LEVELS, cell_link

# The lines of one table on one page. It keeps the heaviest page well under 2 MB.
MOST_LINES = 500


@dataclass(frozen=True, kw_only=True)
class Page:
    """A page, at a `path` from the folder of its table, or of the catalogue.

    `content` gives the template's variables. It is called only as the page is written, so that
    one page at a time is in memory. `words` are what search finds it by, beside its title, and a
    page without them is left out of search.
    """

    path: str
    title: str
    template: str
    content: Callable[[], Mapping[str, Any]] = dict
    tab: str
    words: str | None = ""
    scripts: tuple[str, ...] = ()
    edition: Edition | None = field(default=None, repr=False)


class ListPage(NamedTuple):
    """One of the `parts` pages over which a long list is spread, counting from 1."""

    name: str
    number: int
    parts: int

    @property
    def file(self) -> str:
        """Its file."""
        return part_name(self.name, self.number)

    @property
    def lines(self) -> slice:
        """Its share of the list."""
        return slice((self.number - 1) * MOST_LINES, self.number * MOST_LINES)

    def neighbours(self) -> list[ListPage]:
        """Return the parts to offer: those nearby, and some that leap, so that none is far."""
        leaps = [0, 1, 2, 10, 100, self.parts]
        numbers = {self.number + sign * leap for leap in leaps for sign in (1, -1)}
        kept = {min(max(number, 1), self.parts) for number in numbers}
        return [self._replace(number=number) for number in sorted(kept)]


def parts_of(name: str, lines: int) -> Iterator[ListPage]:
    """Yield the parts of a list of some lines. An empty list still has a page."""
    parts = max(1, -(-lines // MOST_LINES))
    return (ListPage(name, number, parts) for number in range(1, parts + 1))


def render(page: Page, tabs: Sequence[Page], *, draft: bool) -> str:
    """Return the HTML of a page, without the theme's frame."""
    template = _environment().get_template(page.template)
    return template.render(
        page=page,
        tabs=tabs,
        draft=draft,
        edition=page.edition,
        root="../" * page.path.count("/"),
        **page.content(),
    )


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("nexus_validate.site"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(
        age=printing.age_words,
        amount=amount,
        counted=counted,
        file_size=printing.file_size,
        headline=printing.headline,
        outside_links=outside_links,
        percent=printing.percent,
        printed=_printed,
        sentence=printing.sentence,
        set=set,
        unticked=printing.unticked,
    )
    environment.globals.update(
        KIND_NAMES=KIND_NAMES,
        LEVELS=SHOWN_LEVELS,
        VERSION=__version__,
        gap=printing.gap,
        cell_link=cell_link,
    )
    return environment


def _printed(table: Table) -> Printed:
    return replace(table, most=min(table.most or MOST_LINES, MOST_LINES)).printed()
