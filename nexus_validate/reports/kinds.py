"""The kinds of a table's accounts as a document."""

from __future__ import annotations

import pandas as pd

from nexus_validate.model.errors import listing
from nexus_validate.model.wording import counted
from nexus_validate.reports.document import Document, Table


def kinds_document(kinds: pd.DataFrame, *, brief: bool) -> Document:
    """Lay out each account's kind, and name those in doubt."""
    doubtful, among = kinds.index[~kinds["certain"]], counted(len(kinds), "account")
    summary = f"The kind is certain for all {among}."
    if len(doubtful):
        summary = (
            f"The kind is a guess for {len(doubtful):,} of {among}: {listing(doubtful)}. Correct "
            "those lines, set `certain` to yes, and give the file as --kinds."
        )
    return Document(
        title="Kinds of account",
        summary=(summary,),
        tables=(Table("accounts", "Accounts", kinds.drop(columns=["label"] * brief)),),
        facts={"doubtful": doubtful.tolist()},
    )
