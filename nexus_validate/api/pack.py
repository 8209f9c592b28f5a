"""Making a data package, and refreshing one that was edited."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Unpack

from nexus_validate.api.files import FileOptions, names_package, read
from nexus_validate.formats.files.atomic import refuse_overwrite
from nexus_validate.model.errors import InputError, NexusWarning, did_you_mean, listing
from nexus_validate.model.metadata import Satellite
from nexus_validate.model.sam import SAM
from nexus_validate.packages.attaching import with_sources
from nexus_validate.packages.descriptor import open_package, plain_name
from nexus_validate.packages.edits import with_edits_recorded
from nexus_validate.packages.reading import ChangedPackageWarning, is_package
from nexus_validate.packages.resources import is_record
from nexus_validate.packages.satellites import Given, with_satellites
from nexus_validate.packages.vetting import package_folder
from nexus_validate.packages.writing import write_package
from nexus_validate.standards.defaults import named_sources
from nexus_validate.standards.detection import with_standard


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


def pack(
    table: SAM | str | Path,
    folder: str | Path | None = None,
    *,
    sources: str | Path | Iterable[str | Path] = (),
    satellites: Given | Iterable[Given] = (),
    rates: Mapping[str, str] | None = None,
    satellite_sources: str | Mapping[str, str] | None = None,
    reason: str | None = None,
    standard: str | Path | None = None,
    settings: str | Path | None = None,
    **options: Unpack[PackOptions],
) -> SAM:
    """Write a SAM, a file or a package as a data package in `folder`, and return what was packed.

    `sources` are packages, workbooks or CSV files of sources and block rules to attach. `options`
    set the `name`, `title`, `description`, `country`, `year`, `currency`, `unit`, `licence`,
    `citation` and `synthetic`; the others are those of `read`. Waivers that the table needs are
    copied from the `settings`, or from the nearest settings file.

    `satellites` are side tables such as employment, or `Satellite`s. Each is a quantity, unless
    `rates` gives its weight: another satellite, or `total`. `satellite_sources` is the id or the
    title of their source, or gives one for each name.

    A package with no `folder` is refreshed where it is. Cells that were edited by hand are recorded
    as a step, with the `reason`; the hashes are renewed, and all else is kept.
    """
    unknown = options.keys() - PackOptions.__optional_keys__
    if unknown:
        raise TypeError(f"pack() got an unexpected keyword argument {min(unknown)!r}")
    path = None if isinstance(table, SAM) else Path(table)
    attached = [sources] if isinstance(sources, str | os.PathLike) else list(sources)
    packaged = path is not None and is_package(path)
    earlier = open_package(path) if path is not None and packaged else None
    if earlier and earlier.is_foreign:
        earlier = None
    beside = (
        [satellites] if isinstance(satellites, str | os.PathLike | Satellite) else [*satellites]
    )
    files = [one for one in beside if not isinstance(one, Satellite)]
    target = _target(path, folder, [*attached, *files, settings])
    stated = {key: value for key, value in options.items() if value is not None}
    about = {
        k: v for k, v in stated.items() if k == "year" or k not in FileOptions.__optional_keys__
    }
    reading = {key: value for key, value in stated.items() if key not in about}
    if path is not None and not packaged:
        reading["year"] = options.get("year")

    sam = _read(table, standard, reading).described(**about)
    if path is not None and not packaged and sam.metadata.name is None:
        sam = sam.described(name=plain_name(path.stem, "table").lower())
    sam = with_edits_recorded(sam, reason) if earlier else sam
    sam = with_sources(sam, attached) if attached else sam
    if beside or rates or satellite_sources:
        sam = with_satellites(sam, beside, rates or {}, satellite_sources or {})
    _refuse_unknown_sources(sam)
    sam = _with_waivers(sam, path, settings)
    if earlier and (records := [r["path"] for r in earlier.changed if is_record(r)]):
        warnings.warn(
            f"The package's record of what was done has been changed, in {listing(records)}. It "
            "is packed as it now stands. To change a value, edit the cells table.",
            NexusWarning,
            stacklevel=2,
        )
    write_package(sam, target, earlier=earlier)
    return sam


def _target(path: Path | None, folder: str | Path | None, inputs: list[Any]) -> Path:
    own = package_folder(path) if path is not None and is_package(path) else None
    if folder is None and own is None:
        if path is not None and not path.exists():
            raise InputError(f"{path} does not exist.")
        raise InputError("Say where the package is to go, as in -o DIR.")
    target = Path(folder or own or "")
    if own is None or target.resolve() != own.resolve():
        if not names_package(folder or ""):
            raise InputError(
                f"{target} has an extension, but a package is a folder. To write a file, use "
                "`nexus-validate convert`."
            )
        refuse_overwrite(target, path, *inputs)
    return target


def _read(table: SAM | str | Path, standard: str | Path | None, options: Any) -> SAM:
    if isinstance(table, SAM):
        if options:
            raise TypeError(f"pack() cannot apply {listing(options)} to a SAM")
        return with_standard(table, standard)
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


def _with_waivers(sam: SAM, path: Path | None, settings: str | Path | None) -> SAM:
    if path is None and settings is None:
        return sam
    from nexus_validate.api.check import with_waivers

    return with_waivers(sam, path or Path(), settings)
