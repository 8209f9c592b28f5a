"""The kinds of a table's accounts, as a draft to correct."""

from __future__ import annotations

from pathlib import Path
from typing import Unpack

import pandas as pd

from nexus_validate.api.door import door
from nexus_validate.api.files import Table
from nexus_validate.api.inputs import TableOptions, as_sam
from nexus_validate.api.results import shown
from nexus_validate.formats.side_tables import write_table
from nexus_validate.model.errors import InputError
from nexus_validate.reports.kinds import kinds_document
from nexus_validate.standards.detection import with_standard
from nexus_validate.standards.inference.draft import draft_kinds
from nexus_validate.standards.inference.record import without_inferred_kinds


@door
def kinds(
    sam: Table,
    output: str | Path | None = None,
    *,
    force: bool = False,
    **options: Unpack[TableOptions],
) -> pd.DataFrame:
    """Infer what each account is, from the file's own sets, from names, and from who pays whom.

    A kind that the standard or the user gave is kept, and helps to infer the others.

    Args:
        sam: The table.
        output: A CSV file or a workbook to write, which `read` takes as `kinds` once corrected.
        force: Replace the output even if somebody has edited it.
        options: Those of `read`.

    Returns:
        One row per account, by code: its likeliest `kind`, whether that is `certain`, the `reason`
        and its `label`.

    Examples:
        >>> nv.kinds(sam).loc["hhd-f1", "kind"]
        'household'
    """
    sam = without_inferred_kinds(with_standard(as_sam(sam, options)))
    if sam.metadata.kind not in ("sam", "io") or not len(sam.codes):
        raise InputError("This holds no SAM or input-output table, so it has no accounts.")
    if sam.metadata.kind == "io":
        table = sam.accounts.assign(certain=True, reason="as the table was read")
    else:
        table = draft_kinds(sam).assign(label=sam.accounts["label"])
    table = table[["kind", "certain", "reason", "label"]]
    if output is not None:
        words = table["certain"].map({True: "yes", False: "no"})
        write_table(table.assign(certain=words).reset_index(), output, for_review=True)
    return shown(table, lambda brief: kinds_document(table, brief=brief))
