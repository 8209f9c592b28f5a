"""Accounts, and the kinds that give them their economic meaning."""

from __future__ import annotations

from collections.abc import Iterable

import pandas as pd

from nexus_validate.model.advice import spelt
from nexus_validate.model.errors import InputError, did_you_mean, listing

# Each kind, with the wider kinds that it belongs to. `@factor` selects labour, land and capital,
# and also an account that is only known to be a factor, as in a macro SAM.
KINDS: dict[str, tuple[str, ...]] = {
    "activity": (),
    "commodity": (),
    "margin": (),
    "factor": (),
    "labour": ("factor",),
    "land": ("factor",),
    "capital": ("factor",),
    "enterprise": ("institution",),
    "household": ("institution",),
    "government": ("institution",),
    "tax": (),
    "activity-tax": ("tax",),
    "direct-tax": ("tax",),
    "export-tax": ("tax",),
    "factor-tax": ("tax",),
    "import-tax": ("tax",),
    "sales-tax": ("tax",),
    # A transaction, such as property income, that institutions pay into and receive from.
    "transfer": (),
    "savings": (),
    "stocks": (),
    "world": ("institution",),
    # Input-output tables.
    "sector": (),
    "primary-input": (),
    "input-wages": ("primary-input", "value-added"),
    "input-surplus": ("primary-input", "value-added"),
    "input-production-tax": ("primary-input", "value-added"),
    "value-added": ("primary-input",),
    "input-product-tax": ("primary-input",),
    "input-imports": ("primary-input",),
    "final-demand": (),
    "final-consumption": ("final-demand",),
    "subtotal": (),
    "other": (),
}

SELECTABLE_KINDS = sorted({*KINDS, *(wider for wide in KINDS.values() for wider in wide)})


def give_kinds() -> str:
    """Return the advice for accounts that have no kinds."""
    return spelt(
        command="Run `kinds IN -o FILE`, correct the draft that it writes, and give --kinds FILE.",
        python="Correct the draft that `kinds(sam, FILE)` writes, and give `read` kinds=FILE.",
    )


_DEFAULTS: dict[str, str | bool] = {
    "label": "",
    "kind": "other",
    "in_rows": True,
    "in_columns": True,
}


def kinds_under(kind: str) -> list[str]:
    """Return the kinds that `@kind` selects."""
    return [name for name, wider in KINDS.items() if kind == name or kind in wider]


def account_table(accounts: pd.DataFrame | Iterable[object]) -> pd.DataFrame:
    """Return the accounts indexed by code, with `label`, `kind`, `in_rows` and `in_columns`.

    Takes codes, or a table with a `code` column or index. `in_rows` and `in_columns` say on which
    side of the table an account stands: in a sound SAM, on both.
    """
    if not isinstance(accounts, pd.DataFrame):
        accounts = pd.DataFrame(index=pd.Index(list(accounts), dtype=object))
    elif "code" in accounts.columns:
        accounts = accounts.set_index("code")
    codes = pd.Index(
        [code_text(code) for code in accounts.index.tolist()], dtype="str", name="code"
    )
    if (codes == "").any():
        raise InputError(f"Account number {(codes == '').argmax() + 1} has no code.")
    if codes.has_duplicates:
        raise InputError(f"Repeated account codes: {listing(codes[codes.duplicated()].unique())}.")
    given = accounts.set_axis(codes)
    table = pd.DataFrame(
        {name: given[name].fillna(v) if name in given else v for name, v in _DEFAULTS.items()},
        index=codes,
    ).astype({"label": "str", "kind": "str", "in_rows": bool, "in_columns": bool})
    for code, kind in table.loc[~table["kind"].isin(list(KINDS)), "kind"].items():
        raise InputError(
            f"Account {code} has the unknown kind '{kind}'.{did_you_mean(kind, KINDS)}"
        )
    return table


def code_text(code: object) -> str:
    """Return a code as text. A spreadsheet stores the code 101 as the number 101.0."""
    if type(code) is str:
        return code.strip()
    if code is None or code is pd.NA or (isinstance(code, float) and code != code):
        return ""
    if isinstance(code, float) and code.is_integer():
        return str(int(code))
    return str(code).strip()
