"""The results of an analysis as documents.

A `brief` document is for reading: it leaves out the columns that only a program needs, and splits
a wide table. The other holds every column, as JSON, CSV and workbooks do.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from nexus_validate.aggregates.people import counts_labour
from nexus_validate.analysis.shock_result import ShockResult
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
    "base_per_head": "per head",
    "change_per_head": "change a head",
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
_LABEL_WIDTH, _MOST = 28, 15


def multipliers_document(sam: SAM, result: pd.DataFrame, title: str, brief: bool) -> Document:
    """Show figures for each account that are all per unit."""
    numbers = result.select_dtypes("number").columns
    formats = {name: _per_unit(result[name]) for name in numbers}
    if not brief:
        return _document(sam, title, [Table("accounts", title, result, formats=formats)], [result])
    apart = [
        n for n in result if str(n).endswith("_ratio") or n in ("backward", "forward", "linkage")
    ]
    labour = sam.codes[sam.select("@factor", required=False)]
    jobs = [n for n in numbers if n not in labour and any(counts_labour(n, c) for c in labour)]
    parts = {"Effects of one unit": result.drop(columns=[*apart, *jobs])}
    if jobs:
        parts["Jobs by kind of labour"] = result[["label", *jobs]]
    if apart:
        parts["Ratios to the direct effect, and linkages"] = result[["label", *apart]]
    headings = _HEADINGS | {n: c for n in jobs for c in labour if counts_labour(n, c)}
    tables = [
        Table("accounts", name, _brief(part), headings, formats) for name, part in parts.items()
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


def shock_document(sam: SAM, result: ShockResult, title: str, brief: bool) -> Document:
    """Show the effects of a shock: the totals, then each sort of account, then jobs and incomes."""
    totals = result.totals
    formats = {"percent": "+.3f", "cost": "+.3f", "price": "+.3f"}
    headings = {**_HEADINGS, "cost": "cost %", "price": "price %"}
    facts = {"units": result.attrs["units"]} if result.attrs.get("units") else {}
    if not brief:
        tables = [
            Table("accounts", "Accounts", result, formats=formats),
            Table("totals", "Totals", totals, formats=formats),
        ]
        return _document(sam, title, tables + _policy_tables(result, False), [result], facts=facts)
    labour = result.tables.get("jobs_by_labour", pd.DataFrame()).index
    totals = totals[[not any(counts_labour(n, code) for code in labour) for n in totals.index]]
    named = totals.rename(index=total_label)
    headings["name"] = ""
    # Jobs in millions may stand beside amounts in thousands.
    fine = (
        {"base": ",.2f"} if "base" in named and named["base"].abs().between(0.01, 99).any() else {}
    )
    tables = [Table("totals", "Totals", named.dropna(axis=1, how="all"), headings, formats | fine)]
    size = next(result[name] for name in ("change", "price") if name in result).abs()
    shown = _brief(result).dropna(axis=1, how="all")
    left = pd.Series(True, result.index)
    for name, kinds, most in (
        ("Activities", "@activity", _MOST),
        ("Sectors", "@sector", _MOST),
        ("Factors", "@factor", None),
        ("Households", "@household,@final-demand", None),
        (
            "Other accounts" if sam.select("@activity", required=False).any() else "Accounts",
            "*",
            _MOST,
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
        if name == "Households" and "households" in result.tables:
            part = part.join(result.households.filter(like="per_head"))
        tables.append(Table("accounts", name, part, headings, formats, most))
    return _document(sam, title, tables + _policy_tables(result, True), [result], facts=facts)


def total_label(name: str) -> str:
    """Return what people call one of a shock's totals."""
    return _TOTALS.get(name, name.replace("_", " ").capitalize())


def stated_document(sam: SAM, title: str, result: pd.DataFrame) -> Document:
    """Show only the title, the assumptions and the warnings of a result."""
    return _document(sam, title, [], [result])


def _policy_tables(result: ShockResult, brief: bool) -> list[Table]:
    unit = result.attrs.get("units", {}).get("jobs")
    counted = f" ({unit})" if unit else ""
    titles = {
        "households": "Household incomes",
        "inequality": "Inequality between household groups",
        "jobs": f"Jobs by sector{counted}",
        "jobs_by_labour": f"Jobs by kind of labour{counted}",
        "unmet_demand": "Demand that the fixed supplies leave to net imports",
    }
    found, tables = result.tables, []
    for key in (key for key in titles if key in found and not (brief and key == "households")):
        frame, title, most = found[key], titles[key], None
        formats = {"percent": "+.3f", "share": ".1%"}
        headings = {code: code for code in frame.columns if "_" in code and key == "jobs"}
        if key == "inequality":
            formats = {"base": ".5f", "after": ".5f", "change": "+.6f"}
        if brief:
            frame = _brief(frame.iloc[:, :4]).rename(index={"gini": "Gini", "theil": "Theil"})
            headings = {**_HEADINGS, "name": ""}
        if brief and key in ("jobs", "unmet_demand") and len(frame) > _MOST:
            size = frame["change" if key == "jobs" else "net_imports"].abs()
            frame = frame.loc[size.sort_values(ascending=False, kind="stable").index]
            title, most = f"{title}, the largest change first", _MOST
        tables.append(Table(key, title, frame, headings, formats, most))
    return tables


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
        if indices := frame.attrs.get("inequality"):
            facts["inequality"] = indices
            note += (
                f" The Gini index between the groups is {indices['income']['gini']:.3f} for income "
                f"and {indices['consumption']['gini']:.3f} for consumption."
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
