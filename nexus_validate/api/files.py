"""Reading and writing a table by its path, whether a file or a package."""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack

import pandas as pd

from nexus_validate.api.door import door
from nexus_validate.formats.files.atomic import refuse_overwrite
from nexus_validate.formats.side_tables import read_side_table, side_table_options, table_name
from nexus_validate.model.advice import option
from nexus_validate.model.errors import ArgumentError, InputError, NexusWarning, listing
from nexus_validate.model.frames import indexed_by_code, is_long
from nexus_validate.model.sam import SAM, WithSAM
from nexus_validate.model.wording import counted
from nexus_validate.standards.detection import needs_stating, with_standard
from nexus_validate.standards.kinds import with_kinds
from nexus_validate.standards.loading import load_standard, standard_names

Table = SAM | str | Path | pd.DataFrame | WithSAM
Layout = Literal["matrix", "long"]
Kinds = str | Path | Mapping[str, str] | pd.DataFrame

_BESIDE_KINDS = ("label", "reason", "certain")


class ReadingOptions(TypedDict, total=False):
    """What settles how a file is read, where the file alone does not."""

    sheet: str | None
    range: str | None
    symbol: str | None
    decimal: str | None
    encoding: str | None
    kinds: Kinds | None


class FileOptions(ReadingOptions, total=False):
    """Those, and the year to take from a file of several."""

    year: int | None


@door
def read(path: Table, *, standard: str | Path | None = None, **options: Unpack[FileOptions]) -> SAM:
    """Read a SAM or an input-output table from a file, a package or a DataFrame.

    The layout and the standard are detected, and each guess is kept for `check` to report.

    Args:
        path: A file or a package. A DataFrame is a matrix with codes on both sides, or has the
            columns `row`, `column` and `value`.
        standard: The name or the folder of the standard that the accounts follow.
        options: A workbook's `sheet`, a `range` such as `A7:DF116`, a GAMS or GDX `symbol`, the
            `decimal` mark, the `year` in a file of several, and the `encoding`. `kinds` says what
            the accounts are where no standard does: a table of `code` and `kind`, or a dict such
            as `{"a*": "activity"}`. A later selector wins.

    Returns:
        The table, with a label and a kind for each account that its standard knows.

    Examples:
        >>> nv.read("datapackages/kenya-2003-macro").metadata.year
        2003
    """
    from nexus_validate.packages.reading import is_package, read_package

    if not isinstance(path, str | Path):
        return as_given(path, {"standard": standard, **options})
    kinds = options.pop("kinds", None)
    # A Path has already folded the two slashes into one.
    if re.match(r"[A-Za-z][A-Za-z0-9+.-]+:[/\\]", str(path)) and not Path(path).exists():
        raise InputError(f"{path} is a URL. Nothing is fetched: download the file, and name it.")
    if is_package(Path(path)):
        # The decimal mark and the encoding may be meant for a side table.
        unused = (name for name in options if name not in ("decimal", "encoding"))
        given = [option(f"--{name}") for name in unused if options.get(name) is not None]
        if given:
            raise InputError(f"{path} is a package, so {listing(given)} cannot apply to it.")
        return given_kinds(with_standard(read_package(Path(path)), standard), kinds, options)

    from nexus_validate.formats.read import read_file

    rectangular = standard is not None and load_standard(standard).kind == "io"
    reading: dict[str, Any] = dict(options)
    sam = with_standard(read_file(Path(path), rectangular=rectangular, **reading), standard)
    return given_kinds(sam, kinds, options)


def as_given(table: SAM | pd.DataFrame | WithSAM, options: Mapping[str, Any]) -> SAM:
    """Return a table that is in no file as a SAM, under those options of `read` that can apply."""
    of_files = ("sheet", "range", "symbol", "year")
    if unused := [f"{name}=" for name in of_files if options.get(name) is not None]:
        raise ArgumentError(f"This table is not a file, so {listing(unused)} cannot apply to it.")
    standard = options.get("standard")
    if not isinstance(table, pd.DataFrame):
        sam = table if isinstance(table, SAM) else table.sam
        sam = sam if standard is None else with_standard(sam, standard)
    else:
        rectangular = standard is not None and load_standard(standard).kind == "io"
        sam = with_standard(_in_frame(table, options.get("decimal"), rectangular), standard)
    return given_kinds(sam, options.get("kinds"), options)


def _in_frame(frame: pd.DataFrame, decimal: str | None, rectangular: bool) -> SAM:
    try:
        if is_long(frame):
            sam = SAM.from_cells(frame.reset_index(drop="row" in frame))
        else:
            sam = SAM.from_frame(indexed_by_code(frame))
    except InputError:
        if frame.empty or frame.select_dtypes(exclude="number").empty:
            raise
        # A publisher's file as pandas read it, perhaps with blank lines or numbers such as 1,234.
        from nexus_validate.formats.read import read_frame

        return read_frame(frame, decimal=decimal, rectangular=rectangular)
    return sam.described(kind="io") if rectangular else sam


def given_kinds(sam: SAM, kinds: Kinds | None, options: Mapping[str, Any] | None = None) -> SAM:
    """Return a table with the kinds in a file, a DataFrame or a dictionary."""
    if kinds is None:
        return sam
    if isinstance(kinds, Mapping | pd.Series):
        return with_kinds(sam, (("kinds", str(code), str(kind)) for code, kind in kinds.items()))
    with side_table_options(**{key: (options or {}).get(key) for key in ("decimal", "encoding")}):
        table = read_side_table(
            kinds, required=["code|account|accounts", "kind"], optional=_BESIDE_KINDS
        )
    if len(guesses := table.loc[table["certain"].str.casefold().isin(["no", "false"]), "code"]):
        warnings.warn(
            f"{table_name(kinds)} marks the kind of {listing(guesses)} as a guess, so results may "
            "be wrong. Correct those lines, and set `certain` to yes.",
            NexusWarning,
            stacklevel=3,
        )
    places = [f"{table_name(kinds)}, line {line}" for line in table["line"]]
    return with_kinds(sam, zip(places, table["code"], table["kind"], strict=True))


@door
def write(
    sam: Table, path: str | Path, *, layout: Layout | None = None, force: bool = False
) -> None:
    """Write a table in the format of the path's extension, or as a package if it has none.

    The output appears whole or not at all. Only a package keeps the whole lineage.

    Args:
        sam: The table.
        path: The file or the folder to write. `.zip` gives a package as a single file.
        layout: That of a CSV file or a workbook. A matrix by default.
        force: Replace a read-only file, or a package whose edits, sources or credit would be lost.

    Examples:
        >>> nv.write(sam, "fictivia.csv", layout="long")
        >>> nv.read("fictivia.csv")["cmaiz", "hhd-f1"] == sam["cmaiz", "hhd-f1"]
        True
    """
    if isinstance(sam, str | Path):
        refuse_overwrite(path, sam)
    _write(sam if isinstance(sam, SAM) else read(sam), path, layout)


@door
def convert(
    sam: Table,
    output: str | Path,
    *,
    layout: Layout | None = None,
    force: bool = False,
    standard: str | Path | None = None,
    **options: Unpack[FileOptions],
) -> SAM:
    """Read a table, and write it in another format or layout.

    Args:
        sam: The table.
        output: The file or the package to write, with `layout` and `force`, as for `write`.
        standard: With `options`, as for `read`.

    Returns:
        The table as it was read.

    Examples:
        >>> nv.convert("datapackages/kenya-2003-macro", "kenya.csv").metadata.country
        'Kenya'
    """
    table = read(sam, standard=standard, **options)
    _write(table, output, layout)
    return table


def _write(sam: SAM, path: str | Path, layout: Layout | None) -> None:
    if names_package(path):
        from nexus_validate.packages.writing import write_package

        if layout == "matrix":
            raise InputError(
                f"{path} would be a package, whose cells are in long "
                "form. For a matrix, end the name in .csv or .xlsx."
            )
        write_package(with_standard(sam), Path(path))
    else:
        from nexus_validate.formats.files.file_formats import WRITTEN
        from nexus_validate.formats.write import write_file

        sam = with_standard(sam)
        standard = sam.metadata.standard if needs_stating(sam) else None
        stated = replace(sam, metadata=replace(sam.metadata, standard=standard))
        write_file(stated, Path(path), layout=layout)
        untitled = layout == "long" and not WRITTEN[Path(path).suffix.lower()].has_title
        lost = untitled or standard not in standard_names()
        _warn_of_lost_verdict(sam, Path(path).name, standard if lost else None)


def _warn_of_lost_verdict(sam: SAM, file: str, standard: str | None) -> None:
    """Say so where `check` needs something that only a package keeps."""
    from nexus_validate.packages.archives import in_archive

    lost = []
    if standard and (shown := in_archive(Path(standard))) != Path(standard):
        lost.append(f"its standard (unpack {shown}, and name it with {option('--standard')})")
    elif standard:
        lost.append(f"its standard (read it with {option('--standard', standard)})")
    if sam.waivers:
        lost.append(f"its {counted(len(sam.waivers), 'waiver')}")
    if lost:
        message = f"{file} cannot keep {listing(lost)}, so check may judge it otherwise."
        warnings.warn(message, NexusWarning, stacklevel=4)


def names_package(path: str | Path) -> bool:
    """Whether an output is a folder or a zip. A version, as in `kenya-v1.2`, is no extension."""
    extension = re.fullmatch(r"\.[A-Za-z][A-Za-z0-9]*", Path(path).suffix)
    return (
        extension is None
        or extension[0].lower() == ".zip"
        or Path(path).is_dir()
        or str(path).endswith(("/", "\\"))
    )
