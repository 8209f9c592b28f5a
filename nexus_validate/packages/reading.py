"""From a package to a SAM."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from nexus_validate.formats.files.limits import MAX_ACCOUNTS, refuse_above
from nexus_validate.model.accounts import KINDS, account_table
from nexus_validate.model.cells import TABLE_COLUMNS, cell_table, positions
from nexus_validate.model.errors import InputError, NexusWarning, did_you_mean, listing
from nexus_validate.model.findings import Waiver
from nexus_validate.model.lineage import (
    Lineage,
    Origin,
    Source,
    SourceFile,
    Step,
    attribution_table,
    figure_table,
)
from nexus_validate.model.metadata import Attachment, Satellite
from nexus_validate.model.sam import SAM
from nexus_validate.packages.archives import holds_package, named_as
from nexus_validate.packages.descriptor import Package, Resource, open_package
from nexus_validate.packages.garbled_text import ungarbled
from nexus_validate.packages.heading import finding_of, metadata_of
from nexus_validate.packages.resources import table_of
from nexus_validate.packages.table_schema import Schema, refuse_line
from nexus_validate.packages.tables import read_csv, table_schemas
from nexus_validate.packages.vetting import (
    descriptor_name,
    file_content,
    inside,
    package_folder,
    read_json,
)
from nexus_validate.standards.declarations import FILES
from nexus_validate.standards.loading import standard_names


class ChangedPackageWarning(NexusWarning):
    """A package was read although its files no longer have their hashes."""


def is_package(path: str | Path) -> bool:
    """Whether a path is a package's folder, its descriptor or its zip."""
    folder = package_folder(path)
    return os.path.lexists(folder / descriptor_name(path)) or holds_package(path)


def read_package(path: str | Path) -> SAM:
    """Read a package of any kind, with a warning if it was edited since it was packed."""
    package = open_package(path)
    sam = package_table(package)
    if package.changed:
        warnings.warn(
            f"{package.place}: {listing(r['path'] for r in package.changed)} changed after it "
            "was packed. If that was meant, run `nexus-validate pack` on the package first, so "
            "that the edit is recorded.",
            ChangedPackageWarning,
            stacklevel=2,
        )
    return sam


def package_table(package: Package) -> SAM:
    """Return the table that an open package holds, as its files now stand."""
    with named_as(package.archive, package.folder):
        return _whole(package)


def _whole(package: Package) -> SAM:
    if package.is_foreign:
        from nexus_validate.packages.foreign import foreign_table

        return foreign_table(package)
    accounts = _accounts(package)
    cells = _cells(package, accounts.index)
    lineage = Lineage(
        sources=sources_in(own_table(package, "sources")),
        attributions=rules_in(own_table(package, "attributions")),
        figures=figure_table(own_table(package, "figures")),
        steps=tuple(_steps(package, cells)),
        origin=_origin(package),
        files=tuple(_source_files(package)),
    )
    resources = package.resources.values()
    return SAM(
        accounts,
        cells,
        metadata_of(package.descriptor, _standard(package)),
        lineage,
        waivers=_waivers(package),
        satellites=tuple(_satellite(package, r) for r in resources if "satellite" in r),
        attachments=tuple(_attachment(package, r) for r in resources if "attachment" in r),
    )


def sources_in(table: pd.DataFrame) -> tuple[Source, ...]:
    """Return the sources in a checked table."""
    return tuple(Source(**keys) for keys in _records(table, Source))


def rules_in(table: pd.DataFrame) -> pd.DataFrame:
    """Return the block rules in a checked table. One that names only a source is `documented`."""
    rules = attribution_table(table)
    usual = pd.Series(np.where(rules["source"] == "", "none", "documented"), dtype="str")
    return rules.assign(level=rules["level"].mask(rules["level"] == "", usual))


def _records(table: pd.DataFrame, of: type) -> Iterator[dict[str, Any]]:
    """Yield each line's filled fields, of those that a dataclass has."""
    names = [field.name for field in fields(of) if field.name in table]
    for line in table[names].to_dict("records"):
        yield {str(name): value for name, value in line.items() if pd.notna(value) and value != ""}


def own_table(package: Package, name: str, *, needed: bool = False) -> pd.DataFrame:
    """Return our own columns of one of our tables. It is empty if the package has none."""
    resource = package.resources.get(name)
    if resource is None and needed:
        raise InputError(f"{package.path} lists no resource {name}.")
    schema = table_schemas()[table_of(resource or {"name": name}) or name]
    names = [field["name"] for field in schema["fields"]]
    if resource is None:
        return pd.DataFrame(columns=names)
    table = edited_csv(package, resource, schema)
    return table[[name for name in names if name in table]]


def edited_csv(package: Package, resource: Resource, schema: Schema) -> pd.DataFrame:
    """Read a table, undoing what Excel did to its letters if it has been edited."""
    table = read_csv(package.file(resource), schema)
    return ungarbled(table) if resource in package.changed else table


def _accounts(package: Package) -> pd.DataFrame:
    table = own_table(package, "accounts")
    if table.empty:
        return account_table([])
    file = package.file(package.resources["accounts"])
    refuse_above(MAX_ACCOUNTS, len(table), "accounts", str(file))
    if "kind" in table:
        kinds = table["kind"].str.strip().str.casefold().replace("", "other")
        if (wrong := ~kinds.isin(list(KINDS))).any():
            kind = kinds[wrong].iloc[0]
            hint = did_you_mean(kind, KINDS) or f" The kinds are {listing(KINDS, 50)}."
            refuse_line(file, wrong, f"'{kind}' is not a kind of account.{hint}")
        table = table.assign(kind=kinds)
    table = table.assign(code=_unmangled(table["code"], package))
    package.lines["accounts"] = table[["code"]]
    try:
        return account_table(table)
    except InputError as error:
        raise InputError(f"{file}: {error}") from error


def _unmangled(codes: pd.Series[Any], package: Package) -> pd.Series[Any]:
    """Give back the zeros that a spreadsheet took from codes such as `01` and `1.10`.

    The codes that the steps recorded say what each was. A table that was not edited is left alone.
    """
    edited = {resource["name"] for resource in package.changed}
    found = pd.Index(codes.unique()).astype("str")
    numbers = pd.Series(pd.to_numeric(found, errors="coerce"), index=found).dropna()
    if numbers.empty or not edited & {"accounts", "cells"}:
        return codes
    recorded: set[str] = set()
    for name, resource in package.resources.items():
        if table_of(resource) in ("changes", "headers"):
            sides = own_table(package, name).filter(["row", "column", "code"])
            recorded.update(code for side in sides for code in sides[side].unique())
    was = pd.Series(sorted(recorded), index=pd.to_numeric(sorted(recorded), errors="coerce"))
    lost = numbers.drop(list(recorded), errors="ignore").map(was[~was.index.duplicated(keep=False)])
    return codes.astype("str").replace({str(cut): code for cut, code in lost.dropna().items()})


def _cells(package: Package, codes: pd.Index[str]) -> pd.DataFrame:
    table = own_table(package, "cells")
    for side in ("row", "column"):
        if (positions(codes, table[side]) < 0).any():
            table = table.assign(**{side: _unmangled(table[side], package)})
        if (wrong := pd.Series(positions(codes, table[side]) < 0, index=table.index)).any():
            code = str(table.loc[wrong, side].iloc[0])
            refuse_line(
                package.file(package.resources["cells"]),
                wrong,
                f"the {side} '{code}' is not in the accounts table.{did_you_mean(code, codes)}",
            )
    package.lines["cells"] = table[["row", "column"]]
    return cell_table(codes, table.filter(TABLE_COLUMNS))


def _steps(package: Package, cells: pd.DataFrame) -> Iterator[Step]:
    listed = own_table(package, "steps").sort_values("step")
    if listed.empty and len(cells):
        # A package that was written by hand starts from its own cells.
        changes = cells[["row", "column"]].assign(before=np.nan, after=cells["value"])
        yield Step(operation="read", description="Given as a table", changes=changes)
    for line in listed.to_dict("records"):
        name = f"step-{line['step']}"
        changes = own_table(package, name, needed=True).reset_index(drop=True)
        columns = dict.fromkeys(["row", "column", "before", "after", *changes.columns])
        mapped = f"{name}-mapping" in package.resources
        yield Step(
            operation=line["operation"],
            description=line.get("description", ""),
            changes=changes.reindex(columns=list(columns)),
            mapping=own_table(package, f"{name}-mapping").reset_index(drop=True)
            if mapped
            else None,
            details=_details(package, f"{name}-details"),
        )


def _details(package: Package, name: str) -> dict[str, Any]:
    if name not in package.resources:
        return {}
    path = package.file(package.resources[name])
    details = read_json(path)
    if not isinstance(details, dict):
        raise InputError(f"{path} must hold a JSON object.")
    return details


def _origin(package: Package) -> Origin:
    keys = package.descriptor["nexus"].get("origin", {})
    origin = Origin(**keys | {"findings": tuple(map(finding_of, keys.get("findings", ())))})
    origin = replace(origin, sets={name: tuple(codes) for name, codes in origin.sets.items()})
    if "original" in package.resources:
        origin = replace(origin, content=file_content(package.file(package.resources["original"])))

    def places(name: str, usual: pd.DataFrame) -> pd.DataFrame:
        if name not in package.resources:
            return usual
        table = own_table(package, name).reindex(columns=usual.columns).reset_index(drop=True)
        return table.fillna(0).astype({"line": "int64", "place": "int64"})

    return replace(
        origin,
        headers=places("origin-headers", origin.headers),
        totals=places("origin-totals", origin.totals),
    )


def _source_files(package: Package) -> Iterator[SourceFile]:
    """Each keeps the hash that it had when its figures were read, whatever it holds now."""
    for entry in package.descriptor["nexus"].get("files", []):
        keys = dict(entry)
        resource = package.resources.get(keys.pop("resource", ""))
        yield SourceFile(**keys, content=file_content(package.file(resource)) if resource else None)


def _standard(package: Package) -> str | None:
    """Return a shipped standard's name, or the folder of one that the package carries."""
    named: str | None = package.descriptor["nexus"].get("standard")
    if named is None or named in standard_names():
        return named
    folder = inside(package.folder, named)
    present = [name for name in FILES if inside(package.folder, f"{named}/{name}").exists()]
    if "standard.toml" not in present:
        raise InputError(
            f"{package.path} names the standard '{named}', which neither ships with "
            f"nexus-validate nor is a folder in the package.{did_you_mean(named, standard_names())}"
        )
    return str(folder.resolve())


def _waivers(package: Package) -> tuple[Waiver, ...]:
    return tuple(Waiver(**keys) for keys in _records(own_table(package, "waivers"), Waiver))


def _satellite(package: Package, resource: Resource) -> Satellite:
    table = own_table(package, resource["name"]).reindex(columns=["code", "value"])
    return Satellite(values=table.set_index("code")["value"].rename(None), **resource["satellite"])


def _attachment(package: Package, resource: Resource) -> Attachment:
    keys = dict(resource["attachment"])
    declared = resource.get("schema", {}).get("fields", [])
    schema = {"fields": [{"name": f["name"], "type": f.get("type")} for f in declared]}
    table = edited_csv(package, resource, schema).reset_index(drop=True)
    table = table.astype(dict.fromkeys(table.select_dtypes("category").columns, "str"))
    index = [name for name in dict.fromkeys(keys.pop("index", [])) if name in table]
    return Attachment(table=table.set_index(index) if index else table, **keys)
