"""Charts of a table's production, linkages and multipliers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from nexus_validate.aggregates.macro import has_macro
from nexus_validate.analysis.io_from_sam import derive_io
from nexus_validate.analysis.multipliers import LINKAGES, multipliers
from nexus_validate.analysis.shocks import shock
from nexus_validate.analysis.summary import summary
from nexus_validate.model.errors import DataError, InputError, NexusError, listing
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import selector_text
from nexus_validate.reports.document import Table
from nexus_validate.site import charts
from nexus_validate.site.charts import Chart, Method
from nexus_validate.site.downloads import download_name
from nexus_validate.site.edition import Edition
from nexus_validate.site.printing import sentence
from nexus_validate.site.rendering import Page

# The lines of one chart. Its table lists more.
_MOST_DRAWN = 20
# The input-output table of a SAM is dense, so its size grows with the square of this.
_MOST_DERIVED = 500
_PRODUCTION = {"output": "Output", "intermediate": "Intermediate use", "value_added": "Value added"}
# Each chart's name, which is its table's key, and the method that draws it.
CHARTS = {
    "production": "production",
    "coefficients": "coefficients",
    "multipliers": "output_multipliers",
    "linkages": "linkages",
    "spillovers": "spillovers",
    "growth": "growth",
    "household-income": "household_income",
    "households": "households",
}
_IO_MEANING = (
    "Counts only what producers buy from each other. Households' spending is held fixed. The "
    "linkages and spillovers on this page use this model."
)
_SAM_MEANING = "Also counts the incomes that producers pay, which households spend again."


def analysis_pages(edition: Edition) -> Iterator[Page]:
    """Yield the page, if the accounts' kinds say enough for any analysis."""
    if has_macro(edition.sam) or edition.sam.metadata.kind == "io":
        yield Page(
            path="analysis.html",
            title="Analysis",
            tab="Analysis",
            template="analysis.html",
            content=Analysis(edition).content,
            scripts=("charts.js",),
        )


def result_chart(result: pd.DataFrame, column: str | None) -> Chart:
    """Draw the largest lines in one column of a result that is indexed by code."""
    numbers = [str(name) for name in result.select_dtypes("number")]
    usual = [name for name in ("change", "output", *numbers) if name in numbers]
    column = column or next(iter(usual), None)
    if column not in numbers:
        raise InputError(f"The result's columns of numbers are {listing(numbers) or 'none'}.")
    values = result[column].dropna()
    drawn = values[values.abs().nlargest(_MOST_DRAWN).index].sort_values(ascending=False)
    # With its code beside it, a label need not begin with its kind, as in `Activities - Maize`.
    labels = result["label"][drawn.index].str.replace(r"^\w+ - ", "", regex=True)
    names = [
        f"{label} ({code})" if label not in ("", code) else code for code, label in labels.items()
    ]
    title = sentence(column.replace("_", " "))
    figure = charts.bars(drawn.set_axis(pd.Index(names)).to_frame(title), title, digits=",.3~r")
    cut = f"The {_MOST_DRAWN} largest of {len(values):,} accounts." * (len(values) > len(drawn))
    return Chart(figure, Table(column, f"{title} by account", result[["label", column]]), cut)


class Analysis:
    """Draws each chart that the table has the data for, and keeps the reason for any other."""

    def __init__(self, edition: Edition) -> None:
        # No chart shows a satellite, so its assumptions would only distract.
        self.edition, self.sam = edition, replace(edition.sam, satellites=())
        self.assumptions: list[str] = []
        self.warnings: list[str] = []
        self.errors: list[NexusError] = []

    def content(self, only: str | None = None) -> dict[str, Any]:
        """Return the `charts`, or `only` one, with `reasons`, `assumptions` and `warnings`."""
        drawn = []
        for name, method in CHARTS.items():
            try:
                drawn += list(getattr(self, method)()) if only in (None, name) else []
            except NexusError as error:
                self.errors.append(error)
        reasons = [str(error) for error in self.errors]
        once = {"reasons": reasons, "assumptions": self.assumptions, "warnings": self.warnings}
        return {"charts": drawn, **{key: list(dict.fromkeys(texts)) for key, texts in once.items()}}

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        return summary(self.sam)

    @cached_property
    def io(self) -> SAM:
        if self.sam.metadata.kind == "io":
            return self.sam
        if self.sam.select("@activity").sum() > _MOST_DERIVED:
            raise DataError(
                f"Linkages among sectors are drawn for up to {_MOST_DERIVED} activities. Aggregate "
                "the SAM to see them."
            )
        table = derive_io(self.sam)
        self.assumptions.append(
            "The charts of sectors use an input-output table derived from this SAM. "
            f"{table.metadata.description}"
        )
        return table

    @cached_property
    def sectors(self) -> pd.DataFrame:
        """The sectors' production accounts, largest first."""
        table = self._stated(self.tables["production"])
        return table.sort_values("output", ascending=False, kind="stable")

    @cached_property
    def effects(self) -> pd.DataFrame:
        return self._stated(multipliers(self.io))

    @cached_property
    def largest(self) -> pd.Index[str]:
        return self.sectors.index[:_MOST_DRAWN]

    @property
    def cut(self) -> str:
        shown = f" The chart shows the {_MOST_DRAWN} sectors with most output."
        return shown if len(self.sectors) > _MOST_DRAWN else ""

    def production(self) -> Iterator[Chart]:
        table = self.sectors[list(_PRODUCTION)].rename(columns=_PRODUCTION)
        figure = charts.bars(self._named(table.loc[self.largest]), self.edition.unit)
        reading = f"What each sector makes, uses up in making it, and adds.{self.cut}"
        yield Chart(figure, self._table("production", "Production accounts", table), reading)

    def coefficients(self) -> Iterator[Chart]:
        if len(self.sectors) < 2:
            return
        io = self.io
        at = np.flatnonzero(io.codes.isin(self.largest))
        codes = io.codes[at]
        flows = pd.DataFrame(io.matrix()[at][:, at].toarray(), index=codes, columns=codes)
        table = flows / self.sectors["output"][codes].replace(0, np.nan)
        figure = charts.heatmap(self._named(self._named(table).T).T, "Supplier", "Purchaser")
        reading = f"What the column's sector buys from the row's for each unit of output.{self.cut}"
        shown = self._table(
            "coefficients", "Technical coefficients", table, dict.fromkeys(codes, ".3f")
        )
        yield Chart(figure, shown, reading)

    def output_multipliers(self) -> Iterator[Chart]:
        """A SAM has two: its own, and that of its input-output table. Either may be undefined."""
        file = download_name(self.edition, ".zip")
        own = [f"nexus-validate multipliers {file}"]
        derived = [f"nexus-validate io derive {file} -o io", "nexus-validate multipliers io"]
        models: list[tuple[str, str, list[str], Callable[[], pd.DataFrame]]]
        models = [("Input-output multiplier", _IO_MEANING, own, lambda: self.effects)]
        if self.sam.metadata.kind == "sam":
            models = [
                ("SAM multiplier", _SAM_MEANING, own, lambda: self.sam_effects),
                ("Input-output multiplier", _IO_MEANING, derived, lambda: self.effects),
            ]
        columns, methods = {}, []
        for name, meaning, commands, result in models:
            try:
                columns[name] = result()["output"].reindex(self.sectors.index)
            except NexusError as error:
                self.errors.append(error)
            else:
                methods.append(Method(name, meaning, commands, result().attrs["assumptions"]))
        if not columns:
            return
        table = pd.DataFrame(columns).sort_values(methods[0].name, ascending=False, kind="stable")
        drawn = self._named(table[table.index.isin(self.largest)])
        reading = (
            "The output of all sectors that one more unit of demand for a sector calls for."
            + self.cut
        )
        figure = charts.bars(drawn, "Output for each unit of demand", digits=".2f")
        formats = dict.fromkeys(table.columns, ".2f")
        shown = self._table("multipliers", "Output multipliers", table, formats)
        yield Chart(figure, shown, reading, methods)

    def linkages(self) -> Iterator[Chart]:
        if "linkage" not in self.effects:
            return
        table = self.effects[["forward", "backward", "linkage"]].dropna()
        if len(table) < 2:
            return
        classes = {
            name.capitalize(): self._named(table[table["linkage"] == name])
            for name in LINKAGES[::-1]
        }
        figure = charts.quadrants(classes, "Forward linkage", "Backward linkage")
        reading = (
            "Above the line, a sector draws on the others more than the average sector does. Right "
            "of the line, it supplies them more. A key sector does both."
        )
        shown = self._table(
            "linkages", "Backward and forward linkages", table.rename(columns=str.capitalize)
        )
        yield Chart(figure, shown, reading)

    def spillovers(self) -> Iterator[Chart]:
        output = self.sectors["output"]
        large = self.effects["output"].reindex(output.index[output >= output.mean() * (1 - 1e-9)])
        if len(output) < 2 or large.isna().all():
            return
        code, flows = str(large.idxmax()), self.edition.has_flows
        result = shock(self.io, {selector_text([code]): "10%" if flows else 100})
        table = result[["change", "percent"] if flows else ["change"]]
        table = table.sort_values("change", ascending=False, kind="stable")
        table = table.rename(columns={"change": "Change in output", "percent": "Per cent"})
        drawn = self._named(table[["Change in output"]].head(_MOST_DRAWN))
        name = self._named(result.loc[[code]]).index[0]
        reading = (
            f"The change in output if final demand for {name} rises by {'10%' if flows else 100}. "
            "Of the sectors with at least average output, it has the highest multiplier."
        )
        figure = charts.bars(drawn, self.edition.unit if flows else "", digits=",.3~r")
        yield Chart(
            figure, self._table("spillovers", "Spillovers from a rise in demand", table), reading
        )

    def growth(self) -> Iterator[Chart]:
        for attachment in self.sam.attachments:
            numbers = attachment.table.select_dtypes("number").drop(columns="year", errors="ignore")
            words = attachment.table.select_dtypes(exclude="number")
            if attachment.name == "growth" and numbers.shape[1] and words.shape[1]:
                rates = numbers.iloc[:, -1:].set_axis(pd.Index(words.iloc[:, 0]))
                rates = rates.sort_values(rates.columns[0], ascending=False).head(2 * _MOST_DRAWN)
                table = Table("growth", "Growth by sector", attachment.table, formats={"year": "d"})
                yield Chart(charts.bars(rates, "Per cent", digits=".1f"), table, attachment.title)

    @cached_property
    def homes(self) -> pd.Index[str]:
        return self.sam.codes[self.sam.select("@household", required=False)]

    @cached_property
    def apart(self) -> pd.Index[str]:
        """The households that get a column each."""
        return self.homes if 1 < len(self.homes) <= _MOST_DRAWN else self.homes[:0]

    @cached_property
    def sam_effects(self) -> pd.DataFrame:
        on = selector_text(self.apart) if len(self.apart) else None
        return self._stated(multipliers(self.sam, on=on))

    def _incomes(self) -> tuple[pd.DataFrame, pd.DataFrame, str]:
        """Return households' multipliers, those of the largest markets, and the markets' kind."""
        effects = self.sam_effects
        kind = "commodity" if (effects["kind"] == "commodity").any() else "activity"
        table = effects.loc[effects["kind"] == kind, ["household_income", *self.apart]]
        table = table.sort_values("household_income", ascending=False, kind="stable")
        table = table.rename(columns={"household_income": "All households"})
        largest = self.sam.receipts[table.index].nlargest(_MOST_DRAWN).index
        return table, self._named(table[table.index.isin(largest)]), kind

    def household_income(self) -> Iterator[Chart]:
        if self.homes.empty or self.sam.metadata.kind != "sam":
            return
        table, drawn, kind = self._incomes()
        reading = (
            f"The income that households gain from one more unit of demand for one {kind}, once "
            "they have spent it again. These are SAM multipliers."
        ) + f" The chart shows the {_MOST_DRAWN} largest markets." * (len(table) > _MOST_DRAWN)
        everyone, title = ["All households"], "Household income multipliers"
        figure = charts.bars(drawn[everyone], "Income for each unit of demand", digits=".2f")
        yield Chart(figure, self._table("household-income", title, table[everyone]), reading)

    def households(self) -> Iterator[Chart]:
        apart = self.apart
        if apart.empty or self.sam.metadata.kind != "sam":
            return
        table, drawn, _ = self._incomes()
        figure = charts.heatmap(self._named(drawn[apart].T).T, "Demand for", "Household")
        formats = dict.fromkeys(apart, ".3f")
        shown = self._table("households", "Which households gain", table[apart], formats)
        reading = "The income that each group of households gains from one more unit of demand."
        yield Chart(figure, shown, reading)

    def _stated(self, result: pd.DataFrame) -> pd.DataFrame:
        self.assumptions += result.attrs["assumptions"]
        self.warnings += result.attrs["warnings"]
        return result

    def _named(self, table: pd.DataFrame) -> pd.DataFrame:
        """Put labels in the place of the codes that index a table."""
        known = self.edition.by_code
        labels = [(code in known and known[code].short) or code for code in table.index]
        return table.set_axis(pd.Index(labels))

    def _table(
        self, key: str, title: str, table: pd.DataFrame, formats: dict[str, str] | None = None
    ) -> Table:
        labels = self.sam.accounts["label"].reindex(table.index).to_numpy()
        index = pd.MultiIndex.from_arrays([table.index, labels], names=["Code", "Label"])
        headings = {name: name for name in table.columns}
        return Table(key, title, table.set_axis(index), headings=headings, formats=formats or {})
