"""The results of an analysis as documents.

A `brief` document is for reading: it leaves out the columns that only a program needs, and splits
a wide table. The other holds every column, as JSON, CSV and workbooks do.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from nexus_validate.model.decimals import decimals_for, suited_decimals
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount
from nexus_validate.reports.document import Document, Table

_HEADINGS = {
    "gdp": "GDP",
    "factor_income": "factors",
    "household_income": "households",
    "paid_abroad": "abroad",
    "marketed_consumption": "market",
    "home_consumption": "home",
    "intermediate_ratio": "interm./output",
    "value_added_share": "share",
    "relative_consumption": "over the mean",
    "population_share": "share",
    "cumulative_share": "cumulative",
    "percent": "%",
    "growth": "%",
}
_TOTALS = {"gdp": "GDP", "revenue": "Government revenue", "income": "Wages"}
_SUMMARY = {
    "gdp": "GDP from both sides",
    "macro": "Macro SAM",
    "production": "Production",
    "trade": "Trade",
    "household_income": "Household income, and its sources",
    "household_spending": "Household spending, and its uses",
    "per_head": "Per head",
    "growth": "Growth",
}
# The columns of a summary that are amounts. Its other numbers are shares.
_LEVELS = {"value", "output", "intermediate", "value_added", "exports", "imports"}
_LEVELS |= {"income", "outlay", "consumption", "population"}
_LABEL_WIDTH = 28


def multipliers_document(sam: SAM, result: pd.DataFrame, title: str, brief: bool) -> Document:
    """Show figures for each account that are all per unit."""
    numbers = result.select_dtypes("number").columns
    formats = {name: _per_unit(result[name]) for name in numbers}
    if not brief:
        return _document(sam, title, [Table("accounts", title, result, formats=formats)], [result])
    apart = [
        n for n in result if str(n).endswith("_ratio") or n in ("backward", "forward", "linkage")
    ]
    parts = {"Effects of one unit": result.drop(columns=apart)}
    if apart:
        parts["Ratios to the direct effect, and linkages"] = result[["label", *apart]]
    tables = [
        Table("accounts", name, _brief(part), _HEADINGS, formats) for name, part in parts.items()
    ]
    stated = " ".join(result.attrs["warnings"])
    reasons = [reason for reason in result["reason"].dropna() if reason not in stated]
    notes = [f"A dash is undefined: {'; '.join(reasons)}."] if reasons else []
    return _document(sam, title, tables, [result], notes=notes)


def _per_unit(column: pd.Series[float]) -> str:
    """Give four decimals, or more where a satellite's unit makes all its figures small."""
    largest = column.abs().max()
    if not 1e-12 < largest < 0.01:
        return ",.4f"
    return f".{decimals_for(largest, 4)}f"


def matrix_document(sam: SAM, matrix: pd.DataFrame, part: str) -> Document:
    """Show a matrix, with a line for each row."""
    title = {"inverse": "Multiplier matrix"}.get(part, f"Matrix {part}")
    # The first column is `code`, unless an account has taken that name.
    named = matrix.rename_axis(index="code" if "code" not in matrix.columns else "code of row")
    codes = list(matrix.columns)
    table = Table("matrix", title, named, {c: c for c in codes}, dict.fromkeys(codes, ".4f"))
    return _document(sam, title, [table], [matrix], facts={"part": part})


def shock_document(sam: SAM, result: pd.DataFrame, title: str, brief: bool) -> Document:
    """Show the effects of a shock: the totals, then each sort of account."""
    totals = pd.DataFrame.from_dict(result.attrs["totals"], orient="index").rename_axis("name")
    formats = {"percent": "+.3f", "cost": "+.3f", "price": "+.3f"}
    if not brief:
        tables = [Table("accounts", "Accounts", result), Table("totals", "Totals", totals)]
        return _document(sam, title, tables, [result])
    named = totals.rename(index=lambda n: _TOTALS.get(n, n.replace("_", " ").capitalize()))
    headings = {**_HEADINGS, "name": "", "cost": "cost %", "price": "price %"}
    tables = [Table("totals", "Totals", named.dropna(axis=1, how="all"), headings, formats)]
    size = next(result[name] for name in ("change", "price") if name in result).abs()
    shown = _brief(result).dropna(axis=1, how="all")
    left = pd.Series(True, result.index)
    for name, kinds, most in (
        ("Activities", "@activity", 15),
        ("Sectors", "@sector", 15),
        ("Factors", "@factor", None),
        ("Households", "@household,@final-demand", None),
        (
            "Other accounts" if sam.select("@activity", required=False).any() else "Accounts",
            "*",
            15,
        ),
    ):
        own = left & result.index.isin(sam.codes[sam.select(kinds, required=False)])
        left &= ~own
        part = shown[own]
        if most is not None and len(part) > most:
            part = part.loc[size[own].sort_values(ascending=False, kind="stable").index]
            name += ", the largest change first"
        if "injection" in part and not part["injection"].any():
            part = part.drop(columns="injection")
        tables.append(Table("accounts", name, part, headings, formats, most))
    return _document(sam, title, tables, [result])


def paths_document(sam: SAM, result: pd.DataFrame, origin: str, destination: str) -> Document:
    """Show structural paths, and the share that they leave unlisted."""
    whole, unlisted = result.attrs["global_influence"], result.attrs["unlisted_share"]
    formats = {"direct": ".6f", "multiplier": ".4f", "total": ".6f"}
    formats |= {"share": ".1%", "cumulative_share": ".1%"}
    summary = [
        f"One unit injected into {origin} adds {amount(whole)} to {destination}.",
        f"The paths below leave {unlisted:.1%} of that unlisted.",
    ]
    facts = {"origin": origin, "destination": destination}
    return _document(
        sam,
        f"Paths from {origin} to {destination}",
        [Table("paths", "Influence along each path", result, _HEADINGS, formats)],
        [result],
        summary=summary if whole else [],
        facts=facts | {"global_influence": whole, "unlisted_share": unlisted},
    )


def supply_document(sam: SAM, result: pd.DataFrame) -> Document:
    """Show Hodd's relations. Their amounts are in the unit of the user's figures."""
    formats = dict.fromkeys(["price", "value_added_price", "import_price", "duty"], ".4f")
    table = Table("accounts", "Sectors", result, formats=formats)
    return _document(
        sam.described(currency=None, unit=None), "Supply and prices", [table], [result]
    )


def summary_document(sam: SAM, results: Mapping[str, pd.DataFrame], brief: bool) -> Document:
    """Show the tables of `summary`."""
    tables, facts = [], {}
    for key, frame in results.items():
        shares = [n for n in frame.select_dtypes("number").columns if n not in _LEVELS]
        formats = dict.fromkeys(shares, ".1%")
        if key in ("macro", "growth"):
            formats = dict.fromkeys(frame.select_dtypes("number").columns, _common_spec(frame))
        note, totals = "", frame.attrs.get("totals")
        if totals:
            facts["all_households"], formats["relative_consumption"] = totals, ".2f"
            note = (
                f"Per head of everyone: GDP {amount(totals['gdp'], 4)}, income "
                f"{amount(totals['income'], 4)} and consumption {amount(totals['consumption'], 4)}."
            )
        if brief:
            frame = frame.reset_index(drop=True) if key == "gdp" else _brief(frame)
        tables.append(Table(key, _SUMMARY[key], frame, _HEADINGS, formats, note=note))
    return _document(sam, "Summary", tables, list(results.values()), facts=facts)


def _common_spec(frame: pd.DataFrame) -> str:
    """Give all of a table's numbers the same decimals: what they have, up to six digits."""
    values = frame.select_dtypes("number").fillna(0)
    return f",.{suited_decimals(values, usual=0, largest=6, most=5)}f"


def _brief(frame: pd.DataFrame) -> pd.DataFrame:
    frame = frame.drop(columns=["kind", "reason"], errors="ignore")
    if "label" not in frame:
        return frame
    # The code tells an activity from its commodity, so a label such as "Activities - " need not.
    labels = frame["label"].str.replace(
        r"^(Activities|Commodities|Factors|Households) - ", "", regex=True
    )
    if ((labels == "") | (labels == frame.index)).all():
        return frame.drop(columns="label")
    short = labels.str.slice(0, _LABEL_WIDTH - 3) + "..."
    return frame.assign(label=labels.where(labels.str.len() <= _LABEL_WIDTH, short))


def _document(
    sam: SAM,
    title: str,
    tables: Sequence[Table],
    results: Sequence[pd.DataFrame],
    *,
    summary: Sequence[str] = (),
    notes: Sequence[str] = (),
    facts: Mapping[str, Any] | None = None,
) -> Document:
    about = sam.metadata
    name = about.title or about.name or sam.lineage.origin.file
    unit = " ".join(filter(None, [about.currency, about.unit])) or None
    opening = [f"Amounts are in {unit}."] if unit and about.form == "flows" else []
    warnings = ["The data are synthetic."] if about.synthetic else []
    return Document(
        title=f"{title}: {name}" if name else title,
        tables=tuple(tables),
        summary=tuple(summary),
        notes=(*notes, *opening, *(n for result in results for n in result.attrs["assumptions"])),
        warnings=(*warnings, *(w for result in results for w in result.attrs["warnings"])),
        facts={"kind": about.kind, "unit": unit, "synthetic": about.synthetic, **(facts or {})},
    )
