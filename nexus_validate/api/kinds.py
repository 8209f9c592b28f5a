"""The kinds of a table's accounts, as a draft to correct."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from nexus_validate.formats.side_tables import write_table
from nexus_validate.model.errors import InputError
from nexus_validate.model.sam import SAM
from nexus_validate.standards.detection import with_standard
from nexus_validate.standards.inference.draft import draft_kinds
from nexus_validate.standards.inference.record import without_inferred_kinds


def kinds(sam: SAM, output: str | Path | None = None) -> pd.DataFrame:
    """Infer what each account is, from the file's own sets, from names, and from who pays whom.

    A kind that the standard or the user gave is kept, and helps to infer the others.

    Args:
        output: A CSV file or a workbook to write, which `read` takes as `kinds` once corrected.

    Returns:
        One row per account, by code: its likeliest `kind`, whether that is `certain`, the `reason`
        and its `label`.
    """
    sam = without_inferred_kinds(with_standard(sam))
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
    return table
