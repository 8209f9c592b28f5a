"""Making a data package, and refreshing one that was edited."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from nexus_validate.api.door import door
from nexus_validate.api.files import FileOptions, Table, names_package, read
from nexus_validate.api.formulas import offer_draft, with_formulas, with_rules
from nexus_validate.api.inputs import Settings, as_sam, as_settings, as_side_table
from nexus_validate.api.satellites import GivenSatellites, gathered
from nexus_validate.formats.files.atomic import refuse_overwrite
from nexus_validate.formats.files.locks import locked
from nexus_validate.model.advice import option, spelt
from nexus_validate.model.errors import InputError, did_you_mean, listing, warn
from nexus_validate.model.metadata import Satellite
from nexus_validate.model.sam import SAM
from nexus_validate.packages.credit import stated
from nexus_validate.packages.descriptor import Package, open_package, plain_name
from nexus_validate.packages.edits import with_edits_recorded, with_reason
from nexus_validate.packages.leaving_out import with_files_restored, without_files
from nexus_validate.packages.reading import ChangedPackageWarning, is_package
from nexus_validate.packages.resources import is_record
from nexus_validate.packages.satellites import with_satellites
from nexus_validate.packages.vetting import file_content, package_folder
from nexus_validate.packages.writing import write_package
from nexus_validate.standards.defaults import named_sources
from nexus_validate.standards.detection import needs_stating, with_standard

_Beside = str | Path | pd.DataFrame | Mapping[str, Any]


class PackOptions(FileOptions, total=False):
    """What a package says of itself, beside the options of `read`."""

    name: str | None
    title: str | None
    description: str | None
    country: str | None
    currency: str | None
    unit: str | None
    licence: str | None
    citation: str | None
    synthetic: bool | None
    author: str | Iterable[str] | None
    authors: str | Iterable[str] | None
    publisher: str | None
    version: str | None
    date: str | None
    doi: str | None
    keywords: str | Iterable[str] | None


@door
def pack(
    table: Table,
    folder: str | Path | None = None,
    *,
    sources: _Beside | Iterable[_Beside] = (),
    satellites: GivenSatellites = (),
    rates: Mapping[str, str] | None = None,
    satellite_sources: str | Mapping[str, str] | None = None,
    reason: str | None = None,
    formulas: bool = False,
    standard: str | Path | None = None,
    settings: Settings | None = None,
    revises: str | Path | None = None,
    leave_out: str | Iterable[str] = (),
    restore: str | Path | Iterable[str | Path] = (),
    force: bool = False,
    **options: Unpack[PackOptions],
) -> SAM:
    """Write a SAM, a file or a package as a data package, or refresh one that was edited.

    Args:
        table: What to pack.
        folder: The package to write, or a name that ends in `.zip`. Without it, a package is
            refreshed where it is: cells that were edited by hand are recorded as a step, the
            hashes are renewed, and all else is kept.
        sources: Packages, files, DataFrames or dicts of sources and block rules to attach.
        satellites: Side tables such as employment, or `Satellite`s. Each is a quantity, unless it
            is among the `rates`.
        rates: The weight of each satellite that is a rate: another satellite, or `total`.
        satellite_sources: The id or the title of the satellites' source, or one for each name.
        reason: Why cells were edited by hand, or why there is a new version.
        formulas: Follow each cell's formula in its workbook, down to the typed numbers. `sources`
            may then tie sheets and ranges to sources. If none does, that table is drafted beside
            the package.
        standard: The standard that the accounts follow.
        settings: The settings from which needed waivers are copied. The nearest file by default.
        revises: The package of the last version, whose credit, sources, rules and waivers are
            kept. It needs a `version`. The old DOI is never kept.
        leave_out: Source files that may not be passed on, by name, glob or source id. Only their
            hashes are kept.
        restore: Files that were left out, to put back.
        force: Replace an output even if it is read-only, or work in it would be lost.
        options: The `name`, `title`, `description`, `country`, `year`, `currency`, `unit`,
            `licence`, `citation`, `synthetic`, `authors` (or `author`), `publisher`, `version`,
            `date`, `doi` and `keywords`. The others are those of `read`.

    Returns:
        The table as it was packed.

    Examples:
        >>> rule = {"rows": "hhd", "columns": "*", "source": "survey", "title": "My survey"}
        >>> packed = nv.pack("datapackages/kenya-2003-macro", "mine", sources=rule)
        >>> packed.sources.loc["survey", "title"]
        'My survey'
    """
    path = Path(table) if isinstance(table, str | Path) else None
    attached = [as_side_table(one) for one in _listed(sources)]
    beside, restored, chosen = _listed(satellites), _listed(restore), as_settings(settings)
    files = [one for one in (*attached, *beside, *restored, chosen) if isinstance(one, str | Path)]
    target = _target(path, folder, files)
    about, reading = _parted(options, from_file=path is not None and not is_package(path))
    # From before the package is read, or another run's change could be written over.
    with locked(target):
        earlier, last = _our_package(path), _last_version(revises)
        sam = _read(table, standard or _standard_of(last, earlier), reading).described(**about)
        sam = _refreshed(sam, earlier, reason, releasing=bool(last or "doi" in about))
        sam, draft = with_formulas(sam, attached) if formulas else (sam, None)
        if last:
            from nexus_validate.packages.revising import revised

            sam = revised(sam, read(last.place), last.place, about, reason)
        if path is not None and not is_package(path) and sam.metadata.name is None:
            sam = sam.described(name=plain_name(path.stem, "table").lower())
        sam = sam if formulas else with_rules(sam, attached)
        if beside or rates or satellite_sources:
            sam = with_satellites(
                sam, _satellites(beside, sam), rates or {}, satellite_sources or {}
            )
        sam = with_files_restored(sam, restored)
        sam = without_files(sam, _listed(leave_out)) if leave_out else sam
        _refuse_unknown_sources(sam)
        sam = _with_waivers(sam, path, chosen)
        write_package(sam, target, earlier=last or earlier, revising=last is not None)
    offer_draft(draft, target)
    return sam


def _listed(given: Any) -> list[Any]:
    single = (str, os.PathLike, Satellite, pd.DataFrame, pd.Series, Mapping)
    return [given] if isinstance(given, single) else list(given)


def _satellites(given: list[Any], sam: SAM) -> Iterator[Satellite | str | Path]:
    for one in given:
        yield from [one] if isinstance(one, str | Path) else gathered(sam, None, one).satellites


def _parted(
    options: Mapping[str, Any], *, from_file: bool
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Part what describes a table from what reads it. A file's year does both."""
    given = {key: value for key, value in options.items() if value is not None}
    if "author" in given:
        given["authors"] = [*_listed(given.pop("author")), *_listed(given.get("authors", ()))]
    reading = {k: v for k, v in given.items() if k in FileOptions.__optional_keys__}
    about = {k: v for k, v in given.items() if k == "year" or k not in reading}
    return stated(about), {k: v for k, v in reading.items() if from_file or k != "year"}


def _our_package(path: Path | None) -> Package | None:
    package = open_package(path) if path is not None and is_package(path) else None
    return None if package is None or package.is_foreign else package


def _last_version(revises: str | Path | None) -> Package | None:
    if revises is None:
        return None
    if (package := _our_package(Path(revises))) is None:
        raise InputError(f"{revises} is not a package of nexus-validate, so it cannot be revised.")
    return package


def _standard_of(last: Package | None, earlier: Package | None) -> str | None:
    """A file keeps the standard of its last version, if that had to be stated."""
    if last is None or earlier is not None:
        return None
    old = _read(last.place, None, {})
    return old.metadata.standard if needs_stating(old) else None


def _refreshed(sam: SAM, earlier: Package | None, reason: str | None, *, releasing: bool) -> SAM:
    if earlier is None:
        return sam
    if records := [resource["path"] for resource in earlier.changed if is_record(resource)]:
        warn(
            f"The package's record of what was done has been changed, in {listing(records)}. It "
            "is packed as it now stands. To change a value, edit the cells table."
        )
    saved = (file_content(earlier.file(r)) for r in earlier.changed if r["name"] == "cells")
    edited = with_edits_recorded(sam, reason, exponents=any(b"E+" in text for text in saved))
    if len(edited.lineage.steps) > len(sam.lineage.steps) and sam.metadata.doi and not releasing:
        warn(
            f"The DOI {sam.metadata.doi} names the numbers before this edit, so the citation now "
            f"says that they were changed. To release a new version, give {option('--revises')}."
        )
        return replace(edited, metadata=edited.metadata.derived("edit"))
    return with_reason(edited, reason) if reason and not releasing else edited


def _target(path: Path | None, folder: str | Path | None, inputs: list[Any]) -> Path:
    own = package_folder(path) if path is not None and is_package(path) else None
    if folder is None and own is None:
        if path is not None and not path.exists():
            raise InputError(f"{path} does not exist.")
        raise InputError(
            f"Say where the package is to go, as in {spelt(command='-o DIR', python='output=DIR')}."
        )
    target = Path(folder or own or "")
    if own is None or target.resolve() != own.resolve():
        if not names_package(folder or ""):
            raise InputError(
                f"{target} has an extension, but a package is a folder or a zip. To write a file, "
                "use `nexus-validate convert`."
            )
        refuse_overwrite(target, path, *inputs)
    return target


def _read(table: Table, standard: str | Path | None, options: Any) -> SAM:
    if not isinstance(table, str | Path):
        return with_standard(as_sam(table, {**options, "standard": standard}))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ChangedPackageWarning)
        return read(table, standard=standard, **options)


def _refuse_unknown_sources(sam: SAM) -> None:
    known = [source.id for source in sam.lineage.sources]
    if unknown := sorted(named_sources(sam) - set(known)):
        raise InputError(
            f"The sources table lacks {listing(unknown)}, which the package cites."
            f"{did_you_mean(unknown[0], known)}"
        )


def _with_waivers(
    sam: SAM, path: Path | None, settings: str | Path | Mapping[str, Any] | None
) -> SAM:
    if path is None and settings is None:
        return sam
    from nexus_validate.api.check import with_waivers

    return with_waivers(sam, path or Path(), settings)
