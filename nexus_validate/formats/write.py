"""Writing a SAM in the format that a path's extension names."""

from __future__ import annotations

import os
import warnings
from pathlib import Path

from nexus_validate.formats.files.atomic import atomic_file
from nexus_validate.formats.files.file_formats import WRITTEN, loaded
from nexus_validate.formats.matrix.account_codes import one_line
from nexus_validate.formats.write_warnings import losses
from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, NexusWarning, listing
from nexus_validate.model.sam import SAM
from nexus_validate.model.totals import is_total


def write_file(sam: SAM, path: str | os.PathLike[str], *, layout: str | None = None) -> None:
    """Write a SAM, with a `NexusWarning` for whatever could make `check` judge the file otherwise.

    `layout` is `matrix` or `long`. It matters to CSV and workbooks alone.
    """
    target = Path(path)
    _refuse_unwritable(sam, target, layout)
    form = WRITTEN[target.suffix.lower()]
    layout = layout if layout in form.layouts else form.layouts[0]
    if layout == "matrix" and (broken := [c for c in sam.codes if one_line(c) != c]):
        raise InputError(
            f"{target} cannot be written: the code {broken[0]!r} holds a line break or the like, "
            "which a matrix's headings lose.",
            advice=f"Rename it, or give {option('--layout', 'long')}.",
        )
    content = loaded(form.writer)(sam, layout, target.name)
    with atomic_file(target) as draft:
        draft.write_bytes(content)
    for loss in losses(sam, form, layout):
        warnings.warn(f"{target.name} {loss}", NexusWarning, stacklevel=2)


def _refuse_unwritable(sam: SAM, target: Path, layout: str | None) -> None:
    if target.suffix.lower() not in WRITTEN:
        raise InputError(
            f"{target} cannot be written: the extensions are {listing(WRITTEN)}. "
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
