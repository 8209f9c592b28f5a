"""Reading a SAM from a file, as its authors saved it."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from pathlib import Path

import pandas as pd

from nexus_validate.formats.files.detect import file_bytes, file_format
from nexus_validate.formats.files.file_formats import loaded
from nexus_validate.formats.files.read_options import ReadOptions
from nexus_validate.formats.grids.number_style import decimal_mark
from nexus_validate.formats.grids.parsed_table import Contents
from nexus_validate.model.errors import InputError
from nexus_validate.model.rule import Rule
from nexus_validate.model.sam import SAM

TABLE_KIND = Rule(
    name="table-kind",
    severity="note",
    meaning="The table was taken for an input-output table, not a SAM.",
    why="Other rules apply to it.",
    mend="Give `--standard io` to say so. A SAM needs the same codes on both sides.",
)


def read_file(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    range: str | None = None,
    symbol: str | None = None,
    decimal: str | None = None,
    year: int | None = None,
    encoding: str | None = None,
    rectangular: bool = False,
) -> SAM:
    """Read the SAM in a file. Each guess that this takes is in `lineage.origin.findings`.

    `rectangular` reads an input-output table, and keeps its totals as accounts. An option that the
    file's format has no use for is passed over, so that one call can read files of several formats.
    """
    options = ReadOptions(
        sheet=sheet,
        area=range,
        symbol=symbol,
        decimal=decimal_mark(decimal),
        year=year,
        encoding=encoding,
        rectangular=rectangular,
    )
    content = file_bytes(path, lambda large: loaded("oversize:refuse_oversize")(large, options))
    return _read(content, Path(path).name, options)


def read_frame(
    frame: pd.DataFrame, *, decimal: str | None = None, rectangular: bool = False
) -> SAM:
    """Read a DataFrame as its CSV file would be read, with any titles, gaps or numbers as text."""
    mark = decimal_mark(decimal)
    text = frame.rename(columns=lambda name: re.sub(r"^Unnamed: \d+$", "", str(name))).to_csv(
        index=frame.index.inferred_type != "integer" or frame.index.name is not None,
        decimal="," if mark == decimal_mark(",") else ".",
    )
    options = ReadOptions(decimal=mark, rectangular=rectangular)
    return _read(text.encode(errors="replace"), "DataFrame.csv", options)


def _read(content: bytes, file: str, options: ReadOptions) -> SAM:
    year, rectangular = options.year, options.rectangular
    try:
        contents: Contents = loaded(file_format(content, file).reader)(content, file, options)
    except InputError as error:
        from nexus_validate.formats.formulas.error_starts import with_error_starts

        raise with_error_starts(error, content, file) from error.__cause__
    notes = []
    stated = contents.metadata.year
    if year is not None and stated not in (None, year):
        raise InputError(f"{file} has no figures for {year}. Its title gives {stated}.")
    if contents.metadata.kind == "io" and not rectangular:
        message = "The table was read as an input-output table, not a SAM."
        notes.append(TABLE_KIND.finding(message))
    findings = (*notes, *contents.origin.findings)
    contents.origin = replace(contents.origin, content=content, findings=findings)
    return contents.to_sam()
