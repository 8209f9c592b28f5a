"""The files that a reader can take away."""

from __future__ import annotations

import hashlib
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from nexus_validate.formats.files.csv_text import csv_text
from nexus_validate.formats.write import write_file
from nexus_validate.model.errors import InputError, NexusWarning
from nexus_validate.model.metadata import Metadata
from nexus_validate.model.sam import SAM
from nexus_validate.packages.writing import write_package
from nexus_validate.site.edition import Edition
from nexus_validate.site.printing import unticked

# Above this many accounts a matrix is nearly all blanks, and too wide to read.
_MOST_IN_MATRIX = 1000
DRAFT = "DRAFT"
_DO_NOT_CITE = f"{DRAFT}, not to be cited."


class _Format(NamedTuple):
    title: str
    about: str
    suffix: str
    media_type: str
    write: Callable[[SAM, Path], object]


class Download(NamedTuple):
    """A file at a `path` from the table's folder. `losses` say what its format could not keep."""

    title: str
    about: str
    path: str
    media_type: str
    size: int
    sha256: str
    losses: list[str]


def published_metadata(edition: Edition) -> Metadata:
    """Return what a table says of itself away from the site. A draft claims no release."""
    about = edition.sam.metadata
    if not edition.draft:
        return about
    fails = "" if edition.report.ok else " The table fails its checks."
    return replace(
        about,
        name=about.name and f"{about.name}-draft",
        title=f"{DRAFT}: {edition.title}",
        description=f"{_DO_NOT_CITE}{fails} {about.description or ''}".strip(),
        citation=f"{_DO_NOT_CITE} {about.citation or edition.title}",
        version=f"{about.version}-draft" if about.version else None,
        doi=None,
    )


def download_name(edition: Edition, suffix: str) -> str:
    """Return the name of one of a table's files."""
    return f"{edition.folder}{f'-{DRAFT}' * edition.draft}{suffix}"


def write_downloads(edition: Edition, folder: Path) -> tuple[list[Download], list[str]]:
    """Write the files under a table's folder. Return them, and why any format is missing."""
    (folder / "downloads").mkdir(parents=True, exist_ok=True)
    downloads, missing = [], []
    sam = replace(edition.sam, metadata=published_metadata(edition))
    for form in _formats(edition):
        path = f"downloads/{download_name(edition, form.suffix)}"
        file = folder / path
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", NexusWarning)
                form.write(sam, file)
        except InputError as error:
            # A format may be unable to hold these codes. A full disk is no such excuse.
            if isinstance(error.__cause__, OSError):
                raise
            missing.append(f"{form.title} is not offered. {_public(error, file)}")
            continue
        with file.open("rb") as content:
            digest = hashlib.file_digest(content, "sha256").hexdigest()
        losses = [_public(one.message, file) for one in caught if one.category is NexusWarning]
        size = file.stat().st_size
        downloads.append(
            Download(form.title, form.about, path, form.media_type, size, digest, losses)
        )
    return downloads, missing


def _public(message: object, file: Path) -> str:
    """Keep the publisher's own folders out of a message."""
    return unticked(str(message).replace(str(file), file.name))


def _long_draft(sam: SAM, path: Path) -> None:
    """A long file has no place for a title, so each of its lines carries the mark."""
    write_file(sam, path, layout="long")
    path.write_bytes(csv_text(sam.table[["row", "column", "value"]].assign(status=DRAFT)).encode())


def _formats(edition: Edition) -> list[_Format]:
    about = "Everything, with the sources and every step: a Frictionless package of CSV files."
    package = _Format("Data package", about, ".zip", "application/zip", write_package)
    if not edition.has_cells:
        return [package]
    fits = len(edition.accounts) <= _MOST_IN_MATRIX
    long = partial(write_file, layout="long")
    workbook = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
    matrix = _Format("CSV matrix", "The table, with its codes.", ".csv", "text/csv", write_file)
    return [
        package,
        _Format(
            "Workbook", "For Excel or LibreOffice.", ".xlsx", workbook, write_file if fits else long
        ),
        *([matrix] if fits else []),
        _Format(
            "CSV, long",
            "A line for each cell: row, column, value.",
            "-long.csv",
            "text/csv",
            _long_draft if edition.draft else long,
        ),
        _Format(
            "GAMS", "Sets and values, to include in a model.", ".inc", "text/plain", write_file
        ),
    ]
