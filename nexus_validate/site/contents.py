"""What a site holds: its pages in order, and the files beside them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from nexus_validate.site.data import write_data
from nexus_validate.site.downloads import write_downloads
from nexus_validate.site.edition import Edition
from nexus_validate.site.pages.accounts import account_pages
from nexus_validate.site.pages.analysis import analysis_pages
from nexus_validate.site.pages.catalogue import catalogue_pages
from nexus_validate.site.pages.checks import checks_page
from nexus_validate.site.pages.entries import entry_pages
from nexus_validate.site.pages.explorer import explorer_pages
from nexus_validate.site.pages.overview import front_page, paper_page
from nexus_validate.site.pages.reports import rates_pages, report_pages
from nexus_validate.site.pages.sources import source_pages
from nexus_validate.site.pages.tables import table_pages
from nexus_validate.site.rendering import Page, render


class Placed(NamedTuple):
    """A page in its `folder` of the site, with the first page of each of that folder's `tabs`."""

    folder: str
    page: Page
    tabs: Sequence[Page]

    @property
    def path(self) -> str:
        """Its path from the catalogue's folder."""
        return f"{self.folder}/{self.page.path}".lstrip("/")

    def html(self, *, draft: bool) -> str:
        """Render it, without the theme's frame."""
        return render(self.page, self.tabs, draft=draft)


def write_contents(editions: Sequence[Edition], folder: Path) -> Iterator[Placed]:
    """Write each table's data and downloads under a folder, and yield the pages to go with them."""
    yield from _placed("", list(catalogue_pages(editions)))
    for edition in editions:
        pages = _table_pages(edition, folder / edition.folder)
        yield from _placed(edition.folder, [replace(page, edition=edition) for page in pages])


def _placed(folder: str, pages: Sequence[Page]) -> Iterator[Placed]:
    firsts: dict[str, Page] = {}
    for page in pages:
        firsts.setdefault(page.tab, page)
    tabs = list(firsts.values())
    return (Placed(folder, page, tabs) for page in pages)


def _table_pages(edition: Edition, folder: Path) -> Iterator[Page]:
    downloads, missing = write_downloads(edition, folder)
    reports = report_pages(edition)
    step_pages = {number: page.path for number, page in reports.items()}
    yield _addressed(front_page(edition, downloads, step_pages))
    if edition.has_cells:
        write_data(edition, folder / "data", step_pages)
        yield from explorer_pages(edition)
        yield from account_pages(edition)
        yield from entry_pages(edition)
    yield from table_pages(edition)
    yield from source_pages(edition)
    yield checks_page(edition)
    yield from rates_pages(edition)
    yield from reports.values()
    yield from analysis_pages(edition)
    yield Page(
        path="downloads.html",
        title="Downloads",
        tab="Downloads",
        template="downloads.html",
        content=partial(dict, downloads=downloads, missing=missing),
    )
    yield _addressed(paper_page(edition, step_pages))


def _addressed(page: Page) -> Page:
    return replace(page, scripts=(*page.scripts, "dataset.js"))
