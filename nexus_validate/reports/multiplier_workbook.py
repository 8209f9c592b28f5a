"""A workbook in which a user types a shock, and formulas give its effects.

Each result is the SUMPRODUCT of the shock and a column of the sheet Multipliers. A formula holds
only addresses and numbers, never a user's text, and is stored with its value for no shock.
"""

from __future__ import annotations

import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_col_to_name

from nexus_validate.aggregates.people import EMPLOYMENT, is_employment
from nexus_validate.analysis.incomes import inequality
from nexus_validate.analysis.responses import Responses
from nexus_validate.formats.excel.writer import new_workbook
from nexus_validate.formats.files.atomic import atomic_file
from nexus_validate.model.errors import InputError
from nexus_validate.reports.analysis import stated_document, total_label
from nexus_validate.reports.live_sheet import FIRST, Column, Formula, LiveSheet
from nexus_validate.reports.sheet_styles import Styles, notes_sheet

_USE = (
    "On the sheet Shock, type the change in demand for each account in the yellow column. Every "
    "other figure follows. To start again, clear that column.",
    "Type amounts, and not percentages. For 10% of a figure on the same line, type a formula such "
    "as =0.1*E6.",
    "The sheets are protected without a password, so that the lines keep their order.",
    "Each effect is the sum of the shocks, each times its figure on the sheet Multipliers.",
)
_MOST_CHARTED = 30


def write_multiplier_workbook(model: Responses, path: Path) -> None:
    """Write the workbook, unless one that somebody has typed in is there."""
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path} cannot hold formulas. Give a name that ends in .xlsx.")
    content = io.BytesIO()
    with new_workbook(content) as book:
        _Writer(model, Styles(book)).write()
    with atomic_file(path, for_review=True) as scratch:
        scratch.write_bytes(content.getvalue())


class _Writer:
    def __init__(self, model: Responses, styles: Styles) -> None:
        self.model, self.styles = model, styles
        self.document = stated_document(model.sam, "Multiplier model", model.accounts)
        unit = self.document.facts["unit"] if model.sam.metadata.form == "flows" else "any unit"
        self.amounts = f"Amounts are in {unit or 'the unit of the table'}."
        self.last = FIRST + len(model.accounts) - 1
        # A shock is small beside the totals, so changes get two more decimals.
        self.decimals = _decimals(model.accounts["total"])

    def write(self) -> None:
        model, document = self.model, self.document
        self._shock()
        results = self._sheet("Results", "Effects of the shock")
        sectors = self._sectors()
        jobs = self._jobs(sectors)
        households = self._households()
        self._results(results, jobs, households or sectors)
        sections = [
            ("Warnings", document.warnings),
            ("How to use it", _USE),
            ("Assumptions", document.notes),
        ]
        notes_sheet(self.styles, "Assumptions", document.title, sections)
        names = [*map(total_label, model.totals.index), *model.sectors.index]
        figures = zip([*names, *model.households.index], model.per_unit.T, strict=True)
        columns = [Column(name, values, 4) for name, values in figures]
        self._sheet("Multipliers", "The effects of one unit into the account of each line").table(
            [Column("Code", model.accounts.index), *columns]
        )

    def _sheet(self, name: str, title: str, remark: str | None = None) -> LiveSheet:
        about = self.document.title + " (synthetic data)" * self.model.sam.metadata.synthetic
        return LiveSheet(self.styles, name, title, about, remark or self.amounts)

    def _effects(self, first: int, count: int) -> list[Formula]:
        """Return the formulas for some columns of the multipliers."""
        names = (xl_col_to_name(1 + first + k) for k in range(count))
        shock = f"Shock!$C${FIRST}:$C${self.last}"
        return [
            Formula(f"SUMPRODUCT({shock},Multipliers!${c}${FIRST}:${c}${self.last})") for c in names
        ]

    def _shock(self) -> None:
        accounts, decimals = self.model.accounts, self.decimals
        remark = f"Type amounts in the yellow column, and see the sheet Results. {self.amounts}"
        live = self._sheet("Shock", "The shock: a change in demand", remark)
        columns = [
            *_names(accounts),
            Column("Shock", [None] * len(accounts), decimals + 2, typed=True),
            Column("Total", accounts["total"], decimals),
            Column("Exogenous demand", accounts["demand"], decimals),
            Column("Of which exports", accounts["exports"].replace(0, np.nan), decimals),
            Column("Note", ["A change in its fixed supply" * one for one in accounts["fixed"]]),
        ]
        live.table([column for column in columns if column.typed or not column.is_empty])
        cells = f"C{FIRST}:C{self.last}"
        rule = {"validate": "decimal", "criteria": "between", "minimum": -1e300, "maximum": 1e300}
        live.sheet.data_validation(cells, rule | {"error_message": "Type an amount, such as 250."})
        live.sheet.set_selection(FIRST - 1, 2, FIRST - 1, 2)
        live.alert(self._typing_fault())

    def _typing_fault(self) -> str:
        cells = f"Shock!$C${FIRST}:$C${self.last}"
        text = "The shock holds text, which counts as 0. Type numbers only."
        return f'IF(COUNTA({cells})>COUNT({cells}),"{text}","")'

    def _sectors(self) -> LiveSheet:
        model, decimals = self.model, self.decimals
        sectors, live = model.sectors, self._sheet("Sectors", "Output and value added by sector")
        columns = [
            *_names(sectors),
            Column("Output", sectors["base"], decimals),
            Column("Change", self._effects(len(model.totals), len(sectors)), decimals + 2),
            Column("Change %", _each("IF(C{r}=0,0,100*D{r}/C{r})", sectors), 3),
        ]
        if sectors["base"].isna().all():
            columns[4] = Column("Change %", [None] * len(sectors), 3)
        elif "value_added" in sectors:
            columns += [
                Column("Value added", sectors["value_added"], decimals),
                Column("Change in value added", _each("F{r}*E{r}/100", sectors), decimals + 2),
            ]
        live.table(columns)
        return live

    def _jobs(self, sectors: LiveSheet) -> LiveSheet | None:
        model, counts = self.model, self.model.jobs
        if counts is None:
            return None
        unit = f"Jobs are in this unit: {model.jobs_unit or 'as they were given'}."
        decimals, labels = _decimals(counts.sum(axis=1)), model.sam.accounts[["label"]]
        places = model.sectors.index.get_indexer(counts.index)
        growth = [Formula(f"{sectors.name}!E{FIRST + at}") if at >= 0 else 0 for at in places]
        kinds = [] if counts.columns[0] == "" else list(counts.columns)
        live = self._sheet("Jobs", "Jobs by sector", unit)
        live.table(
            [
                *_names(labels.loc[counts.index]),
                Column("Jobs", counts.sum(axis=1), decimals),
                Column("Change", _each("C{r}*E{r}/100", counts), decimals + 2),
                Column("Change %", growth, 3),
                *(Column(f"Jobs of {kind}", counts[kind], decimals) for kind in kinds),
            ]
        )
        if kinds:
            gained = [
                Formula(f"SUMPRODUCT({live.range(5 + k)},{live.range(4)})/100")
                for k in range(len(kinds))
            ]
            self._sheet("Labour", "Jobs by kind of labour", unit).table(
                [
                    *_names(labels.loc[kinds]),
                    Column("Jobs", counts.sum(), decimals),
                    Column("Change", gained, decimals + 2),
                    Column("Change %", _each("IF(C{r}=0,0,100*D{r}/C{r})", kinds), 3),
                ]
            )
        return live

    def _households(self) -> LiveSheet | None:
        model, homes, decimals = self.model, self.model.households, self.decimals
        if homes.empty:
            return None
        first = len(model.totals) + len(model.sectors)
        columns = [
            *_names(homes),
            Column("Income", homes["base"], decimals),
            Column("Change", self._effects(first, len(homes)), decimals + 2),
            Column("Change %", _each("IF(C{r}=0,0,100*D{r}/C{r})", homes), 3),
        ]
        remark = self.amounts
        if heads := model.heads:
            remark += " The sheet Assumptions gives the unit of the figures per head."
            each = heads.factor * homes["base"] / heads.people
            span = f"${FIRST}:${{c}}${FIRST + len(homes) - 1}"
            people, before, gain = (f"${c}{span.format(c=c)}" for c in "FGH")
            gaps = np.abs(np.subtract.outer(each.to_numpy(), each.to_numpy())) @ heads.people
            gap = f"SUMPRODUCT({people}*ABS({before}+{gain}-G{{r}}-H{{r}}))/SUM({people})"
            columns += [
                Column("Population", heads.people, _decimals(heads.people)),
                Column("Income per head", each, _decimals(each)),
                Column(
                    "Change per head",
                    _each(f"{heads.factor!r}*D{{r}}/F{{r}}", homes),
                    _decimals(each) + 2,
                ),
                Column(
                    "Mean gap to others, after",
                    _each(gap, homes, gaps / heads.people.sum()),
                    _decimals(each),
                ),
            ]
        live = self._sheet("Households", "Income by household group", remark)
        live.table(columns)
        return live

    def _results(self, live: LiveSheet, jobs: LiveSheet | None, groups: LiveSheet) -> None:
        model = self.model
        names, bases = list(model.totals.index), model.totals["base"].tolist()
        changes = self._effects(0, len(names))
        if jobs and model.jobs is not None and not any(map(is_employment, names)):
            names, bases = [*names, EMPLOYMENT], [*bases, float(model.jobs.sum().sum())]
            changes.append(Formula(f"SUM({jobs.range(3)})"))
        unit = f" ({model.jobs_unit})" if model.jobs_unit else ""
        labels = [f"Jobs{unit}" if name == EMPLOYMENT else total_label(name) for name in names]
        decimals = [min(_decimals([base]), 6) for base in bases]
        for name, (base, after) in self._inequality(groups).items():
            labels.append(f"{name} index between household groups")
            changes.append(Formula(f"{after}-B{FIRST + len(bases)}"))
            bases, decimals = [*bases, base], [*decimals, 4]
        levels = not np.isnan(bases[0])
        percents = _each('IF(B{r}=0,"",100*C{r}/B{r})', bases) if levels else [None] * len(bases)
        live.table(
            [
                Column("Effect on", labels),
                Column("Base", bases, decimals),
                Column("Change", changes, [one + 2 for one in decimals]),
                Column("Change %", percents, 3),
            ]
        )
        live.alert(self._typing_fault())
        row = FIRST + len(labels)
        title = "Change in the totals" + ", %" * levels
        live.chart(row, title, live, 3 if levels else 2, len(names))
        if groups.count <= _MOST_CHARTED and levels:
            what = "income" if len(model.households) else "output"
            live.chart(row + 17, f"Change in {what}, %", groups, 4, groups.count)

    def _inequality(self, homes: LiveSheet) -> dict[str, tuple[float, str]]:
        """Return each index before the shock, and its formula after it."""
        heads, base = self.model.heads, self.model.households["base"].to_numpy()
        if heads is None or base.size < 2 or not (base > 0).all():
            return {}
        found, people = inequality(base, heads.people.to_numpy(dtype=np.float64)), homes.range(5)
        each = f"({homes.range(6)}+{homes.range(7)})"
        income = f"SUMPRODUCT({people}*{each})"
        logs = f"LN({each}*SUM({people})/{income})"
        return {
            "Gini": (found["gini"], f"SUMPRODUCT({people},{homes.range(8)})/2/{income}"),
            "Theil": (found["theil"], f"SUMPRODUCT({people}*{each}*{logs})/{income}"),
        }


def _names(table: pd.DataFrame) -> list[Column]:
    return [Column("Code", table.index), Column("Label", table["label"].tolist())]


def _each(text: str, lines: Sequence[Any] | pd.DataFrame, values: Any = None) -> list[Formula]:
    """Return a formula for each line, with its number for `{r}`."""
    stored = np.zeros(len(lines)) if values is None else values
    return [Formula(text.format(r=FIRST + k), float(one)) for k, one in enumerate(stored)]


def _decimals(values: Iterable[float]) -> int:
    sizes = np.abs(np.array(list(values), dtype=float))
    sizes = sizes[sizes > 0]
    return max(0, 3 - int(np.floor(np.log10(np.median(sizes))))) if sizes.size else 2
