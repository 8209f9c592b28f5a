"""Writing a SAM in the format that a path's extension names."""

from __future__ import annotations

import os
import warnings
from pathlib import Path

import numpy as np

from nexus_validate.formats.files.atomic import atomic_file
from nexus_validate.formats.files.csv_text import csv_field, csv_text, number_texts
from nexus_validate.formats.grids.matrix_axes import sides_of
from nexus_validate.formats.grids.titles import caption
from nexus_validate.formats.matrix.account_codes import one_line
from nexus_validate.formats.write_warnings import losses, wrong_totals
from nexus_validate.model.errors import InputError, NexusWarning, listing
from nexus_validate.model.sam import SAM
from nexus_validate.model.totals import is_total

_LAYOUTS = {
    ".csv": ("matrix", "long"),
    ".tsv": ("matrix", "long"),
    ".xlsx": ("matrix", "long"),
    ".inc": ("long",),
    ".gms": ("long",),
    ".gdx": ("long",),
    ".har": ("matrix",),
}
SUFFIXES = tuple(_LAYOUTS)


def write_file(sam: SAM, path: str | os.PathLike[str], *, layout: str | None = None) -> None:
    """Write a SAM, with a `NexusWarning` for whatever could make `check` judge the file otherwise.

    `layout` is `matrix` or `long`. It matters to CSV and workbooks alone.
    """
    target = Path(path)
    suffix = target.suffix.lower()
    _refuse_unwritable(sam, target, layout)
    layout = layout if layout in _LAYOUTS[suffix] else _LAYOUTS[suffix][0]
    if layout == "matrix" and (broken := [c for c in sam.codes if one_line(c) != c]):
        raise InputError(
            f"{target} cannot be written: the code {broken[0]!r} holds a line break or the like, "
            "which a matrix's headings lose. Rename it, or give --layout long."
        )
    content = _content(sam, suffix, layout, target.name)
    with atomic_file(target) as draft:
        draft.write_bytes(content)
    for loss in losses(sam, suffix, layout):
        warnings.warn(f"{target.name} {loss}", NexusWarning, stacklevel=2)


def _refuse_unwritable(sam: SAM, target: Path, layout: str | None) -> None:
    if target.suffix.lower() not in _LAYOUTS:
        raise InputError(
            f"{target} cannot be written: the extensions are {listing(SUFFIXES)}. "
            "A path with no extension is a package folder."
        )
    if layout not in (None, "matrix", "long"):
        raise InputError(f"The layout is 'matrix' or 'long', not '{layout}'.")
    if len(sam.values) == 0:
        raise InputError(f"{target} cannot be written: the table has no cells.")
    if sam.metadata.kind != "io" and (totals := [code for code in sam.codes if is_total(code)]):
        raise InputError(
            f"{target} cannot be written: the account '{totals[0]}' would be read back as the "
            "totals. Give it another code."
        )


def _content(sam: SAM, suffix: str, layout: str, file: str) -> bytes:
    if suffix == ".xlsx":
        from nexus_validate.formats.sam_workbook.write import sam_workbook

        return sam_workbook(sam, layout, file)
    if suffix in (".inc", ".gms"):
        from nexus_validate.formats.modelling.gams_writer import gams_text

        return gams_text(sam, file).encode()
    if suffix == ".gdx":
        from nexus_validate.formats.modelling.gdx import gdx_bytes

        return gdx_bytes(sam, file)
    if suffix == ".har":
        from nexus_validate.formats.modelling.har_writer import har_bytes

        return har_bytes(sam, file)
    delimiter = "\t" if suffix == ".tsv" else ","
    if layout == "long":
        return csv_text(sam.table[["row", "column", "value"]], delimiter=delimiter).encode()
    return _matrix_text(sam, delimiter).encode()


def _matrix_text(sam: SAM, delimiter: str) -> str:
    """Return a bare matrix, as a model loads it. It has totals only if some are wrong."""
    sides, printed = sides_of(sam), wrong_totals(sam)
    codes = np.array([csv_field(code) for code in sam.codes], dtype=object)
    texts = np.array(number_texts(sam.values), dtype=object)
    margin = ["total"] if printed else []
    lines = [delimiter.join([csv_field(caption(sam.metadata)), *codes[sides.columns], *margin])]
    starts = np.searchsorted(sides.cell_rows, np.arange(len(sides.rows) + 1))
    ends = [number_texts(totals[side]) for totals, side in zip(printed, sides.both, strict=False)]
    for k, code in enumerate(codes[sides.rows]):
        fields = np.full(len(sides.columns), "", dtype=object)
        fields[sides.cell_columns[starts[k] : starts[k + 1]]] = texts[starts[k] : starts[k + 1]]
        lines.append(delimiter.join([code, *fields.tolist(), *(end[k] for end in ends[:1])]))
    if printed:
        lines.append(delimiter.join(["total", *ends[1], ""]))
    return "\n".join(lines) + "\n"
