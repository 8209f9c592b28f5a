"""From a SAM to a package. The same table gives the same bytes."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import pandas as pd

from nexus_validate.formats.files.atomic import atomic_file, atomic_folder
from nexus_validate.formats.files.locks import locked
from nexus_validate.formats.files.package_files import DESCRIPTOR
from nexus_validate.formats.files.replacing import refuse_replacing
from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.json_values import json_value
from nexus_validate.model.lineage import CELL_COLUMNS, Lineage, Origin
from nexus_validate.model.sam import SAM
from nexus_validate.packages import deposit
from nexus_validate.packages.additions import (
    copy_added_files,
    our_files,
    with_added_columns,
    with_added_keys,
)
from nexus_validate.packages.archives import names_archive, write_archive
from nexus_validate.packages.cell_sources import cell_sources
from nexus_validate.packages.descriptor import (
    Package,
    Resource,
    file_hash,
    open_package,
    plain_name,
)
from nexus_validate.packages.heading import given, heading
from nexus_validate.packages.lost_work import fingerprint, lost_work
from nexus_validate.packages.offline_frictionless import built
from nexus_validate.packages.reading import is_package
from nexus_validate.packages.resources import CSV, is_ours, is_record, table_of
from nexus_validate.packages.tables import schema_for, table_schemas, write_csv
from nexus_validate.packages.vetting import file_content
from nexus_validate.standards.declarations import FILES
from nexus_validate.standards.loading import load_standard

_GIT_ATTRIBUTES = b"# These files are hashed, so git must not convert their line ends.\n* -text\n"


@dataclass(frozen=True, eq=False)
class _Part:
    """One file of a package, and any keys of its own in the descriptor."""

    name: str
    path: str
    content: pd.DataFrame | bytes
    keys: Mapping[str, Any] = field(default_factory=dict)


def write_package(
    sam: SAM, path: str | Path, *, earlier: Package | None = None, revising: bool = False
) -> None:
    """Write a table as a Frictionless data package, in a folder or a zip, whole or not at all.

    Whatever a user added to the `earlier` package, from which the table was read or which it is
    `revising`, is kept: files, columns, resources and keys. Without one, so is what was added to a
    package at `path`. Any other work in that package is not written over.
    """
    path = Path(path)
    if sam.metadata.kind not in ("sam", "io") and len(sam.codes):
        raise InputError(f"A package of the kind {sam.metadata.kind} cannot hold accounts.")
    in_place = earlier is not None and earlier.place.resolve() == path.resolve()
    if earlier and not in_place and path.resolve().is_relative_to(earlier.folder.resolve()):
        raise InputError(f"{path} is inside the package {earlier.folder}. Choose another output.")
    with locked(path):
        there = earlier if in_place else _package_there(path)
        kept, zipped = earlier or there, names_archive(path)
        with _scratch(path, there) as scratch:
            parts, standard = _parts(sam, kept, zipped=zipped)
            resources = [_written(part, scratch, kept) for part in parts]
            descriptor = built(heading(sam.metadata, sam.lineage, standard), resources)
            if kept and (zipped or kept is not there):
                copy_added_files(kept, scratch)
            descriptor = with_added_keys(descriptor, kept) if kept else descriptor
            descriptor["nexus"]["made"] = _made(descriptor, None if revising else earlier)
            if there and not in_place:
                _refuse_losing(there, Package(scratch, json_value(descriptor)), earlier)
            name = kept.descriptor_name if kept else DESCRIPTOR
            (scratch / name).write_bytes((_json if name == DESCRIPTOR else _yaml)(descriptor))
            if not any((place / ".gitattributes").exists() for place in (scratch, path)):
                (scratch / ".gitattributes").write_bytes(_GIT_ATTRIBUTES)


@contextmanager
def _scratch(path: Path, there: Package | None) -> Iterator[Path]:
    if not names_archive(path):
        with atomic_folder(path, lambda _: our_files(there) if there else None) as scratch:
            yield scratch
        return
    with atomic_file(path) as draft, tempfile.TemporaryDirectory() as folder:
        yield Path(folder)
        write_archive(Path(folder), draft)


def _made(descriptor: Mapping[str, Any], earlier: Package | None) -> str:
    """A package that is only refreshed keeps the fingerprint that its maker left."""
    if earlier is None:
        return fingerprint(descriptor)
    return str(earlier.descriptor["nexus"].get("made") or fingerprint(earlier.descriptor))


def _package_there(path: Path) -> Package | None:
    """Return the package that is about to be replaced, unless that would lose somebody's edits."""
    if not is_package(path):
        if path.is_file() and names_archive(path):
            refuse_replacing(path, "it is not a package")
        return None
    try:
        package = open_package(path)
    except InputError as error:
        raise InputError(f"{path} is left as it is, since it cannot be read: {error}") from error
    if package.is_foreign:
        raise InputError(
            f"{path} is another program's package, and is left as it is. Choose another output."
        )
    if edited := [resource["path"] for resource in package.changed if is_ours(resource)]:
        refuse_replacing(
            path,
            f"writing over it would lose the edits to {listing(edited)}",
            instead="To keep them, run `nexus-validate pack` on that package alone.",
        )
    return package


def _refuse_losing(there: Package, new: Package, earlier: Package | None) -> None:
    try:
        lost = lost_work(there, new)
    except InputError as error:
        lost = [f"what cannot be read in it ({str(error).rstrip('.')})"]
    if earlier and there.archive:
        names = (
            f.relative_to(there.folder).as_posix() for f in there.folder.rglob("*") if f.is_file()
        )
        lost += sorted(
            n
            for n in names
            if n not in {*our_files(there), ".gitattributes"} and not (new.folder / n).exists()
        )
    if lost:
        refuse_replacing(
            there.place,
            f"writing over it would lose {listing(lost)}",
            instead=f"To release a new version of it, use `pack` with {option('--revises')}.",
        )


def _parts(sam: SAM, kept: Package | None, *, zipped: bool) -> tuple[list[_Part], str | None]:
    """Return the files of a package, and what its descriptor calls the standard."""
    standard, standard_files = _standard(sam)
    parts = [*_tables(sam), *_steps(sam.lineage), *_origin(sam.lineage.origin), *standard_files]
    parts += [*_source_files(sam.lineage), *_companions(sam)]
    ours = our_files(kept) if kept else set()

    def is_free(file: str) -> bool:
        return kept is None or file in ours or not (kept.folder / file).exists()

    if len(sam.codes) and is_free("cell-sources.csv") and len(cited := cell_sources(sam)):
        parts.append(_Part("cell-sources", "cell-sources.csv", cited))
    if zipped or (kept and deposit.FILES.keys() & kept.resources.keys()):
        files = deposit.deposit_files(sam)
        parts += [
            _Part(name, file, files[name]) for name, file in deposit.FILES.items() if is_free(file)
        ]
    return parts, standard


def _written(part: _Part, folder: Path, earlier: Package | None) -> Resource:
    path = folder / part.path
    path.parent.mkdir(parents=True, exist_ok=True)
    resource = {"name": part.name, "path": part.path, **part.keys}
    if isinstance(part.content, bytes):
        path.write_bytes(part.content)
        # Frictionless holds a CSV file or a workbook to the rules of a table, unless it is said
        # to be of another format. Version 2 of the standard has no type for a plain file.
        resource["format"] = "json" if part.name.endswith("-details") else "bin"
    else:
        frame = with_added_columns(part.content, part.name, earlier) if earlier else part.content
        write_csv(frame, path, for_excel=not is_record(resource) and part.name != "cell-sources")
        table = table_of(resource)
        resource |= given(description=table and table_schemas()[table]["description"])
        resource |= CSV | {"schema": schema_for(frame, table)}
    return resource | {"bytes": path.stat().st_size, "hash": file_hash(path)}


def _tables(sam: SAM) -> Iterator[_Part]:
    lineage, tables = sam.lineage, {}
    if sam.metadata.kind in ("sam", "io"):
        accounts = sam.accounts.reset_index()
        tables["accounts"] = accounts.assign(kind=accounts["kind"].replace("other", ""))
        tables["cells"] = _cells(sam.table)
    tables["sources"] = _frame(lineage.sources, "sources")
    tables["attributions"] = lineage.attributions
    if len(lineage.figures):
        extra = lineage.figures.filter(CELL_COLUMNS)
        unused = extra.columns[(extra.isna() | (extra == "")).all()]
        tables["figures"] = lineage.figures.drop(columns=unused)
    if sam.metadata.kind != "sources" or sam.waivers:
        tables["waivers"] = _frame(sam.waivers, "waivers")
    return (_Part(name, f"{name}.csv", table) for name, table in tables.items())


def _frame(items: Iterable[object], table: str) -> pd.DataFrame:
    names = _columns(table)
    lines = [[getattr(item, name) for name in names] for item in items]
    return pd.DataFrame(lines, columns=names, dtype=object)


def _cells(table: pd.DataFrame) -> pd.DataFrame:
    """Leave blank the precision that follows from the bound."""
    value, bound = table["value"], table["bound"]
    implied = {"variance": bound**2 / 3, "low": value - bound, "high": value + bound}
    stated = {name: table[name].mask(table[name] == usual) for name, usual in implied.items()}
    stated = {name: column for name, column in stated.items() if column.notna().any()}
    return table[["row", "column", "value", "bound"]].assign(**stated)


def _steps(lineage: Lineage) -> Iterator[_Part]:
    # A package with no cells needs no record of having read none.
    if len(lineage.steps) < 2 and not any(len(s.changes) or s.details for s in lineage.steps):
        return
    lines = [(n, step.operation, step.description) for n, step in enumerate(lineage.steps, 1)]
    yield _Part("steps", "steps.csv", pd.DataFrame(lines, columns=_columns("steps")))
    for number, step in enumerate(lineage.steps, 1):
        stem = f"steps/{number}-{plain_name(step.operation, 'step').lower()}"
        yield _Part(f"step-{number}", f"{stem}.csv", step.changes.filter(_columns("changes")))
        if step.mapping is not None:
            yield _Part(
                f"step-{number}-mapping", f"{stem}-mapping.csv", step.mapping[["old", "new"]]
            )
        if step.details:
            yield _Part(f"step-{number}-details", f"{stem}.json", _json(step.details))


def _columns(table: str) -> list[str]:
    return [column["name"] for column in table_schemas()[table]["fields"]]


def _origin(origin: Origin) -> Iterator[_Part]:
    if origin.content is not None:
        name = plain_name(origin.file or "", "table")
        yield _Part("original", f"original/{name}", origin.content)
    for name, table in (("headers", origin.headers), ("totals", origin.totals)):
        if len(table):
            yield _Part(f"origin-{name}", f"steps/origin-{name}.csv", table.filter(_columns(name)))


def _source_files(lineage: Lineage) -> Iterator[_Part]:
    taken: set[str] = set()
    for number, file in enumerate(lineage.files, 1):
        name = plain_name(file.name, "file")
        while name.lower() in taken:
            name = f"{number}-{name}"
        taken.add(name.lower())
        if file.content is not None:
            yield _Part(f"source-file-{number}", f"source-files/{name}", file.content)


def _standard(sam: SAM) -> tuple[str | None, list[_Part]]:
    """Return what the descriptor calls the standard, and the files of a user's own."""
    standard = None if sam.metadata.standard is None else load_standard(sam.metadata.standard)
    if standard is None or standard.folder is None:
        return sam.metadata.standard, []
    place = f"standard/{plain_name(standard.name, 'own')}"
    return place, [
        _Part(f"standard-{name}", f"{place}/{name}", file_content(standard.folder / name))
        for name in FILES
        if (standard.folder / name).exists()
    ]


def _companions(sam: SAM) -> Iterator[_Part]:
    taken: set[str] = set()

    def part(kind: str, item: Any, table: pd.DataFrame, **more: Any) -> _Part:
        stem = plain_name(item.name, "table").lower()
        while f"{kind}-{stem}" in taken:
            stem += "_"
        taken.add(f"{kind}-{stem}")
        names = [f.name for f in fields(item) if f.name not in ("values", "table")]
        keys = given(**{name: getattr(item, name) for name in names}, **more)
        return _Part(f"{kind}-{stem}", f"{kind}s/{stem}.csv", table, {kind: keys})

    for satellite in sam.satellites:
        values = satellite.values.astype(float).rename("value").rename_axis("code")
        yield part("satellite", satellite, values.reset_index())
    for attachment in sam.attachments:
        table = attachment.table
        # An index that only numbers the lines is not data.
        numbered = table.index.names == [None] and table.index.dtype.kind == "i"
        flat = table.reset_index(drop=numbered).infer_objects().rename(columns=str)
        index = flat.columns[: flat.shape[1] - table.shape[1]].tolist()
        yield part("attachment", attachment, flat, index=index or None)


def _yaml(content: Mapping[str, Any]) -> bytes:
    import yaml

    return yaml.safe_dump(json.loads(_json(content)), sort_keys=False, allow_unicode=True).encode()


def _json(content: Mapping[str, Any]) -> bytes:
    return (json.dumps(json_value(content), indent=2, ensure_ascii=False) + "\n").encode(
        errors="replace"
    )
