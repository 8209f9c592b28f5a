"""The SAM's macro aggregates against figures from the national accounts."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from nexus_validate.aggregates.named import AGGREGATES, macro_aggregates
from nexus_validate.checks.engine.tolerance import Tolerance
from nexus_validate.formats.side_tables import read_side_table
from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.findings import Finding
from nexus_validate.model.rule import Rule
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount, counted

GivenControls = str | Path | pd.DataFrame | pd.Series | Mapping[str, Any]

_USUAL = "5%"
_OPTIONAL = ("tolerance", "source", "place")

# What national accounts call the aggregates, beside our own names and labels.
_ALIASES = {
    "gdp": (
        "gross domestic product",
        "gross domestic product at market prices",
        "gdp at purchasers prices",
    ),
    "gdp-basic-prices": ("gva at basic prices", "gross value added at basic prices"),
    "value-added": ("gva", "gross value added", "gdp at factor cost", "gva at factor cost"),
    "labour-value-added": ("compensation of employees",),
    "product-taxes": ("net taxes on products", "taxes less subsidies on products"),
    "activity-taxes": ("other taxes on production", "other taxes less subsidies on production"),
    "import-tariffs": ("import duties", "customs duties"),
    "intermediate-demand": ("intermediate consumption",),
    "private-consumption": (
        "household consumption",
        "private final consumption",
        "household final consumption",
    ),
    "government-consumption": (
        "public consumption",
        "government final consumption",
        "general government final consumption",
    ),
    "fixed-investment": ("gfcf",),
    "stock-changes": ("changes in inventories", "change in inventories", "change in stocks"),
    "exports": ("exports of goods and services",),
    "imports": ("imports of goods and services",),
}

DIFFERS = Rule(
    name="control-total",
    severity="warning",
    meaning=f"A macro aggregate differs from its figure in `--controls` by more than {_USUAL}, or "
    "by more than that line's own `tolerance`.",
    why="A Nexus SAM is built to match the national accounts. Results scaled to GDP or to trade "
    "will be off by as much.",
    mend="Check that both are of the same year, vintage and unit. To impose the figures, give "
    "the same file to `nexus-validate balance --controls`.",
)
AGREES = Rule(
    name="control-agrees",
    severity="note",
    meaning="These macro aggregates are within the tolerance of their figures in `--controls`.",
    why="It shows what was compared.",
    mend="Nothing.",
)
RULES = (DIFFERS, AGREES)


def read_controls(given: GivenControls) -> pd.DataFrame:
    """Read `aggregate`, `value` and the optional columns, and add each aggregate's `name`."""
    if isinstance(given, str | Path):
        path = str(given)
        table = read_side_table(
            given,
            required=["aggregate|name", "value"],
            optional=_OPTIONAL,
            numbers=["value"],
            amounts=["tolerance"],
        )
    else:
        path, table = "The table", _as_table(given)
    names = {
        _plain(text): name
        for name, aggregate in AGGREGATES.items()
        for text in (name, aggregate.label, *_ALIASES.get(name, ()))
    }
    # A remark in brackets is overlooked only if the name is not known with it.
    table["name"] = [
        names.get(_plain(text)) or names.get(_plain(re.sub(r"\(.*?\)", "", text)), "")
        for text in table["aggregate"]
    ]
    problems = [
        f"line {line.line}: {why}" for line in table.itertuples() if (why := _problem(line))
    ]
    if problems or table.empty:
        raise InputError(
            "\n".join([f"{path} cannot be used as controls:", *(problems or ["It has no figure."])])
        )
    return table.assign(file=path)


def _as_table(given: object) -> pd.DataFrame:
    if isinstance(given, Mapping | pd.Series):
        given = pd.DataFrame(list(given.items()), columns=["aggregate", "value"])
    if not isinstance(given, pd.DataFrame):
        raise InputError("The controls must be the path of a table, a DataFrame or a dict.")
    frame = given.reset_index(drop=given.index.name is None)
    frame = frame.rename(columns=lambda name: str(name).strip().casefold())
    frame = frame if "aggregate" in frame else frame.rename(columns={"name": "aggregate"})
    if lacking := [name for name in ("aggregate", "value") if name not in frame]:
        raise InputError(f"The controls lack the column {listing(lacking)}.")
    texts = frame.reindex(columns=["aggregate", *_OPTIONAL]).astype(object).fillna("").map(str)
    values = pd.to_numeric(frame["value"], errors="coerce").astype(float)
    return texts.assign(value=values.where(values.abs() < math.inf), line=frame.index + 1)


def _plain(text: str) -> str:
    words = " ".join(re.findall(r"[a-z]+", text.casefold()))
    return words.replace("consumption expenditure", "consumption")


def _problem(line: Any) -> str | None:
    if not line.name:
        hint = did_you_mean(line.aggregate, AGGREGATES) or f" They are {listing(AGGREGATES, 99)}."
        return f"No aggregate is called '{line.aggregate}'.{hint}"
    if math.isnan(line.value):
        return f"{line.aggregate} has no value."
    try:
        Tolerance.parse(line.tolerance or _USUAL)
    except InputError as error:
        return str(error)
    return None


def control_findings(sam: SAM, controls: pd.DataFrame) -> tuple[list[Finding], list[str]]:
    """Compare each figure with the SAM's. Also return those that its accounts cannot tell."""
    own = macro_aggregates(sam, controls["name"].unique())["value"]
    table = controls.assign(own=controls["name"].map(own))
    compared = table.dropna(subset="own")
    findings = [_compare(line) for line in compared.itertuples()]
    differing = [finding for finding in findings if finding.rule == DIFFERS.name]
    agreeing = tuple(finding for finding in findings if finding.rule == AGREES.name)
    power = _unit_slip(compared)
    if power and differing:
        message = (
            f"The SAM's aggregates are about {amount(10.0**power)} times the control totals. "
            "Are both in the same unit?"
        )
        differing = [
            replace(differing[0], message=message, members=tuple(differing), count=len(differing))
        ]
    if agreeing:
        message = (
            f"Within the tolerance: {len(agreeing)} of {counted(len(findings), 'control total')}."
        )
        differing.append(
            AGREES.finding(message, members=agreeing, count=len(agreeing), file=agreeing[0].file)
        )
    return differing, table.loc[table["own"].isna(), "aggregate"].tolist()


def _compare(line: Any) -> Finding:
    gap = line.own - line.value
    allowed = Tolerance.parse(line.tolerance or _USUAL).of(pd.Series([line.value])).iloc[0]
    size = f"{abs(gap / line.value):,.1%}" if line.value else amount(abs(gap))
    relation = (
        "equal to"
        if abs(gap) <= 1e-9 * abs(line.value)
        else f"{size} {'above' if gap > 0 else 'below'}"
    )
    return (DIFFERS if abs(gap) > allowed + 1e-9 * abs(line.value) else AGREES).finding(
        f"{line.aggregate}: the SAM has {amount(line.own)}, which is {relation} the control total "
        f"of {amount(line.value)}.",
        value=float(line.own),
        file=line.file,
        line=int(line.line),
    )


def _unit_slip(compared: pd.DataFrame) -> int:
    """Return the power of a thousand by which the figures typically differ, or 0."""
    ratio = (compared["own"] / compared["value"].replace(0, math.nan)).median()
    if not ratio > 0:
        return 0
    power = 3 * round(math.log10(ratio) / 3)
    return power if abs(math.log10(ratio) - power) < 0.15 else 0
