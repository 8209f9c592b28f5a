"""Publishes tables as a static site, once they pass their checks."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack, cast

import pandas as pd

from nexus_validate.api.check import Checker, with_waivers
from nexus_validate.api.door import door
from nexus_validate.api.files import FileOptions, Table
from nexus_validate.api.inputs import as_sam
from nexus_validate.checks.run import Examination
from nexus_validate.formats.files.atomic import refuse_overwrite
from nexus_validate.model.accounts import give_kinds
from nexus_validate.model.advice import option, spelt
from nexus_validate.model.errors import DataError, InputError, NexusWarning, listing
from nexus_validate.model.findings import Finding, Report
from nexus_validate.model.sam import SAM
from nexus_validate.packages.reading import is_package
from nexus_validate.site.building import write_site
from nexus_validate.site.edition import Edition
from nexus_validate.site.pages.dataset import creators
from nexus_validate.site.project import write_project
from nexus_validate.standards.inference.needs import doubtful_accounts, with_inferred_kinds
from nexus_validate.standards.inference.record import kinds_notes, kinds_warnings

Publishable = SAM | str | Path


@door
def build_site(
    tables: Table | Iterable[Table],
    folder: str | Path | None,
    *,
    project: str | Path | None = None,
    url: str | None = None,
    title: str = "Economic accounts",
    draft: bool = False,
    standard: str | Path | None = None,
    progress: Callable[[int, int], None] | None = None,
    force: bool = False,
    **options: Unpack[FileOptions],
) -> Path:
    """Build a static site on which every cell leads to its sources, and return its front page.

    Args:
        tables: SAMs, DataFrames, files, packages or folders of them. One that fails `check` is
            refused with a DataError, unless `draft` is set.
        folder: Where to write the site, or None to write only a `project`.
        project: Where to write a plain project, which MkDocs or Zensical builds. With no `folder`,
            its mkdocs.yml is returned.
        url: The address that the site will have. The data paper and search engines are given it.
        title: The name at the top of every page.
        draft: Mark every page and every download.
        standard: As for `read`, and so are the `options`.
        progress: Is called with the number of pages written and the number in all.
        force: Write over files that would otherwise be kept.

    Returns:
        The path of the front page.

    Examples:
        >>> nv.build_site("datapackages/kenya-2003-macro", None, project="office").name
        'mkdocs.yml'
    """
    several = isinstance(tables, Iterable) and not isinstance(tables, str | SAM | pd.DataFrame)
    listed: list[Any] = list(cast(Iterable[Table], tables)) if several else [tables]
    given = [one if isinstance(one, Publishable) else as_sam(one) for one in listed]
    paths = [Path(table) for table in given if not isinstance(table, SAM)]
    targets, url = _targets(folder, project), _site_address(url)
    for target in targets:
        refuse_overwrite(target, *paths)
    editions = checked_editions(given, draft=draft, standard=standard, **options)
    for target in targets:
        refuse_overwrite(target, *(e.report.path for e in editions if e.report.path and paths))
    if unsigned := [edition.name for edition in editions if not creators(edition.sam)]:
        flags = f"{option('--author')} or {option('--publisher')}"
        message = f"Search engines are given no creator for {listing(unsigned)}."
        warnings.warn(f"{message} Set one with {flags} of `pack`.", NexusWarning, stacklevel=3)
    editions = with_addresses(editions, url)
    for place, write in ((project, write_project), (folder, write_site)):
        if place is not None:
            write(editions, Path(place), title=title, draft=draft, url=url, progress=progress)
    return targets[0] / ("mkdocs.yml" if folder is None else "index.html")


def with_addresses(editions: list[Edition], url: str | None) -> list[Edition]:
    """Give each table its address on the web, from that of the catalogue's folder."""
    return [replace(e, url=f"{url.rstrip('/')}/{e.folder}/") for e in editions] if url else editions


def _targets(folder: str | Path | None, project: str | Path | None) -> list[Path]:
    targets = [Path(one) for one in (folder, project) if one is not None]
    if not targets:
        either = spelt(command="-o DIR or --project DIR", python="`folder` or `project`")
        raise InputError("No folder is given for the site.", advice=f"Give {either}.")
    first, last = targets[0].resolve(), targets[-1].resolve()
    if targets[1:] and (first.is_relative_to(last) or last.is_relative_to(first)):
        raise InputError("The site and the project each need a folder of their own.")
    return targets


def _site_address(url: str | None) -> str | None:
    if url is None:
        return None
    if not re.fullmatch(r"https?://[^\s/?#\"'<>]+[^\s?#\"'<>]*", url):
        raise InputError(
            f"'{url}' is not the address of a folder on the web.",
            advice=f"Write it as {option('--url', 'https://example.org/accounts/')}.",
        )
    return url.removesuffix("/index.html").rstrip("/") + "/"


def checked_editions(tables: list[Publishable], *, draft: bool, **arguments: Any) -> list[Edition]:
    """Check tables as `check` would, and make ready to publish them."""
    if not tables:
        raise InputError("Give at least one table to publish.")
    checker, on_disk = Checker(arguments, keep=True), list[bool]()
    for table in tables:
        if isinstance(table, SAM) or not Path(table).is_dir() or is_package(Path(table)):
            checker.add(table)
        else:
            checker.add_all([Path(table)])
        on_disk += [not isinstance(table, SAM)] * (len(checker.examinations) - len(on_disk))
    _refuse(checker.examinations, draft)
    editions: list[Edition] = []
    for found, has_path in zip(checker.examinations, on_disk, strict=True):
        sam, report = found.sam, found.report
        assert sam is not None
        if has_path and report.path and found.used - set(sam.waivers):
            # A waiver in the settings goes into the download, so that it passes there too.
            sam = with_waivers(sam, report.path)
        name = _distinct(sam.metadata.name or _stem(report, has_path), editions)
        editions.append(Edition(_with_kinds(sam, name), _public(report), name, draft))
    return editions


def _with_kinds(sam: SAM, name: str) -> SAM:
    """Infer the kinds that the macro SAM and the analysis need, and say what came of it."""
    known = with_inferred_kinds(sam, "gdp")
    doubts = [*kinds_notes(known, sam), *kinds_warnings(known, sam)]
    if doubtful := doubtful_accounts(known):
        doubts.append(
            f"The site shows no GDP, since the kind of {listing(doubtful)} is in doubt. "
            f"{give_kinds()}"
        )
    for text in doubts:
        warnings.warn(f"{name}: {text}", NexusWarning, stacklevel=4)
    return known


def _refuse(examinations: list[Examination], draft: bool) -> None:
    unread = [found.report for found in examinations if found.sam is None]
    if unread:
        raise InputError(f"Cannot publish {_named(unread)}.", _errors(unread))
    failed = [found.report for found in examinations if not found.report.ok]
    if failed and not draft:
        raise DataError(
            f"{_named(failed)} {'fails' if len(failed) == 1 else 'fail'} the check, so nothing was "
            "published. Fix or waive these errors, or mark every page with "
            f"{option('--draft', True)}.",
            _errors(failed),
        )
    for report in failed:
        message = f"{_named([report])} fails the check, and is published only as a draft."
        warnings.warn(message, NexusWarning, stacklevel=4)


def _named(reports: list[Report]) -> str:
    return listing(report.path or "The table" for report in reports)


def _errors(reports: list[Report]) -> Iterator[Finding]:
    for report in reports:
        for finding in report.findings:
            if finding.standing == "error":
                yield replace(
                    finding, file=finding.file or report.path if reports[1:] else finding.file
                )


def _stem(report: Report, has_path: bool) -> str:
    path = Path(report.path or "table")
    return path.resolve().name if has_path and path.is_dir() else path.stem


def _distinct(name: str, editions: list[Edition]) -> str:
    taken = {edition.name for edition in editions}
    if name not in taken:
        return name
    free = next(f"{name}-{k}" for k in range(2, len(taken) + 2) if f"{name}-{k}" not in taken)
    warnings.warn(
        f"Two tables are called {name}, so the later is published as {free}. Give each a name of "
        "its own, and links to them will not depend on their order.",
        NexusWarning,
        stacklevel=4,
    )
    return free


def _public(report: Report) -> Report:
    """Keep the publisher's own folders off the site."""
    return replace(report, settings=report.settings and Path(report.settings).name)
