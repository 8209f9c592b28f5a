"""Takes source files out of a package that may not pass them on, and puts them back."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

from nexus_validate.formats.files.detect import file_bytes
from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.lineage import Lineage, SourceFile
from nexus_validate.model.sam import SAM


def without_files(sam: SAM, names: Iterable[str]) -> SAM:
    """Keep only the hash of some files, each given by its name, a glob, or its source's id."""
    lineage = sam.lineage
    files = {file.name: file for file in lineage.files}
    if lineage.origin.file and lineage.origin.content is not None:
        files.setdefault(
            lineage.origin.file,
            SourceFile(name=lineage.origin.file, content=lineage.origin.content),
        )
    hashes = set()
    for name in names:
        cited = set(lineage.figures.loc[lineage.figures["source"] == name, "file"])
        found = [
            file.hash
            for file in files.values()
            if name in (file.name, file.source)
            or file.name in cited
            or fnmatchcase(file.name, Path(name).name)
        ]
        if not found:
            hint = did_you_mean(name, files) or f" It keeps {listing(files) or 'none'}."
            raise InputError(f"The package keeps no file called {name}.{hint}")
        hashes.update(found)
    listed = {file.name for file in lineage.files}
    kept = tuple(
        replace(file, content=None) if file.hash in hashes else file
        for file in files.values()
        if file.name in listed or file.hash in hashes
    )
    origin = lineage.origin
    if SourceFile(name="", content=origin.content).hash in hashes:
        origin = replace(origin, content=None)
    return replace(sam, lineage=replace(lineage, files=kept, origin=origin))


def with_files_restored(sam: SAM, paths: Iterable[str | Path]) -> SAM:
    """Put back files that were left out. Each is known by its hash, whatever it is now called."""
    lineage = sam.lineage
    for path in paths:
        lineage = _restored(lineage, SourceFile(name=str(path), content=file_bytes(path)))
    return replace(sam, lineage=lineage)


def _restored(lineage: Lineage, given: SourceFile) -> Lineage:
    same = [file.name for file in lineage.files if file.hash == given.hash]
    if not same:
        absent = listing(file.name for file in lineage.files if file.content is None)
        raise InputError(
            f"{given.name} does not have the hash of any source file of the package.",
            advice=f"Left out: {absent}. The publisher may have revised it." if absent else "",
        )
    files = [replace(f, content=given.content) if f.name in same else f for f in lineage.files]
    origin = lineage.origin
    if origin.file in same and origin.content is None:
        origin, files = (
            replace(origin, content=given.content),
            [f for f in files if f.name != origin.file],
        )
    return replace(lineage, files=tuple(files), origin=origin)
