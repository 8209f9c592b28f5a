"""The file formats, one record each."""

from __future__ import annotations

import pkgutil
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, kw_only=True)
class FileFormat:
    """How a format is recognised, read and written, and what it keeps.

    Functions are named as `module:function` under `formats`, and loaded when they are needed.

    Attributes:
        suffixes: The extensions that are read, and that a check of a folder tries.
        written: The extensions that are written.
        layouts: The layouts that are written. The first is the default.
        reader: Takes the bytes, the file's name and `ReadOptions`, and returns `Contents`.
        writer: Takes a SAM, the layout and the file's name, and returns the bytes.
        own_losses: Takes a SAM, and returns what only this format loses of it.
        mark: What such a file starts with, or for text, what it holds somewhere.
        programs: The extensions of files that may be programs with no table in them.
        keeps_precision: Whether it records how finely each cell was rounded.
        has_sides: Whether its matrix has headers and totals of its own on each side.
        lists_accounts: Whether its long layout has a list of the accounts beside the cells.
        has_title: Whether its long layout has a title.
    """

    name: str
    called: tuple[str, ...]
    suffixes: tuple[str, ...]
    written: tuple[str, ...]
    layouts: tuple[str, ...]
    reader: str
    writer: str
    own_losses: str | None = None
    binary: bool = False
    mark: re.Pattern[bytes] | None = None
    programs: tuple[str, ...] = ()
    keeps_precision: bool = False
    has_sides: bool = False
    lists_accounts: bool = True
    has_title: bool = True


DELIMITED = FileFormat(
    name="delimited",
    called=("CSV", "TSV"),
    suffixes=(".csv", ".tsv"),
    written=(".csv", ".tsv"),
    layouts=("matrix", "long"),
    reader="delimited_file:read_delimited",
    writer="delimited_file:delimited_bytes",
    has_sides=True,
    lists_accounts=False,
    has_title=False,
)
WORKBOOK = FileFormat(
    name="workbook",
    called=("xlsx", "xlsm", "xlsb", "xls", "ods"),
    suffixes=(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"),
    written=(".xlsx",),
    layouts=("matrix", "long"),
    reader="sam_workbook.choose_sheet:read_workbook",
    writer="sam_workbook.write:sam_workbook",
    binary=True,
    mark=re.compile(rb"PK\x03\x04|\xd0\xcf\x11\xe0"),
    keeps_precision=True,
    has_sides=True,
    lists_accounts=False,
)
GAMS = FileFormat(
    name="gams",
    called=("GAMS text",),
    suffixes=(".inc", ".gms"),
    written=(".inc", ".gms"),
    layouts=("long",),
    reader="modelling.gams:read_gams",
    writer="modelling.gams_writer:gams_bytes",
    mark=re.compile(
        rb"^[ \t]*(table|parameters?)\s+\w+[ \t]*\([\w*]+([ \t]*,[ \t]*[\w*]+)+\)", re.I | re.M
    ),
    programs=(".gms",),
)
GDX = FileFormat(
    name="gdx",
    called=("GDX",),
    suffixes=(".gdx",),
    written=(".gdx",),
    layouts=("long",),
    reader="modelling.gdx:read_gdx",
    writer="modelling.gdx:gdx_bytes",
    binary=True,
    mark=re.compile(rb".{0,33}GAMSGDX", re.DOTALL),
)
HAR = FileFormat(
    name="har",
    called=("HAR",),
    suffixes=(".har",),
    written=(".har",),
    layouts=("matrix",),
    reader="modelling.har:read_har",
    writer="modelling.har_writer:har_bytes",
    own_losses="modelling.har_writer:har_losses",
    binary=True,
    mark=re.compile(rb"\x04\x00\x00\x00"),
)
FORMATS = (DELIMITED, WORKBOOK, GAMS, GDX, HAR)

BY_SUFFIX = {suffix: each for each in FORMATS for suffix in each.suffixes}
WRITTEN = {suffix: each for each in FORMATS for suffix in each.written}


def loaded(function: str) -> Callable[..., Any]:
    """Return a function that a record names."""
    found: Callable[..., Any] = pkgutil.resolve_name(f"nexus_validate.formats.{function}")
    return found
