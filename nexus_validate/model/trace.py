"""The story of one cell, told from the lineage: its sources, its steps and its formula."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from nexus_validate.model.ancestry import Cell, Period, ancestry, described
from nexus_validate.model.attribution import provenance
from nexus_validate.model.cells import known_keys
from nexus_validate.model.errors import InputError, did_you_mean
from nexus_validate.model.formulas import BEFORE, references
from nexus_validate.model.lineage import FIGURE_COLUMNS, Source
from nexus_validate.model.sam import SAM
from nexus_validate.model.showing import Shown

HISTORY_COLUMNS = ("cell", "step", "before", "after", "address", "formula", "note", "source")
# A chain of formulas is unfolded this far. The figures table holds the rest.
_DEEPEST = 100


@dataclass(frozen=True, kw_only=True)
class CitedSource(Source):
    """A source as one cell rests on it: at what `level`, in what `role`, from which `place`."""

    level: str
    role: str | None = None
    place: str | None = None
    remark: str | None = None


@dataclass(frozen=True, kw_only=True)
class Figure:
    """A named number: from a `place` in a `source`, or a `formula` over its `inputs`.

    A figure that the same tree has already unfolded is `repeated`, and has no inputs here.
    """

    id: str
    label: str | None
    value: float | None
    unit: str | None = None
    source: str | None = None
    place: str | None = None
    formula: str | None = None
    address: str | None = None
    inputs: tuple[Figure, ...] = ()
    repeated: bool = False
    file: str | None = None
    cell: str | None = None
    row_heading: str | None = None
    column_heading: str | None = None
    scale: float | None = None
    note: str | None = None


@dataclass(frozen=True, kw_only=True)
class EarlierCell:
    """A cell of the table as it was before accounts were merged or split, with its own steps.

    A cell that the same tree has already told is `repeated`, and its steps have no parts here.
    """

    row: str
    column: str
    value: float
    steps: tuple[CellStep, ...]
    repeated: bool = False


@dataclass(frozen=True, kw_only=True)
class CellStep:
    """What one step did to one cell. `before` is None where the cell was blank or new."""

    operation: str
    description: str
    before: float | None
    after: float | None
    address: str | None = None
    formula: str | None = None
    inputs: tuple[Figure, ...] = ()
    parts: tuple[EarlierCell, ...] = ()
    note: str | None = None
    source: str | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Trace(Shown):
    """Where one cell came from. `low` and `high` bound its value before any rounding."""

    row: str
    column: str
    value: float
    blank: bool
    low: float | None
    high: float | None
    level: str
    sources: tuple[CitedSource, ...]
    steps: tuple[CellStep, ...]


class Tracer:
    """Answers questions about the cells of one SAM, working out what they share only once."""

    def __init__(self, sam: SAM) -> None:
        self.sam = sam
        self.provenance = provenance(sam)

    def cell(self, row: str, column: str) -> Trace:
        """Tell the story of the payment from `column` to `row`."""
        where = pd.DataFrame({"row": [row], "column": [column]})
        known_keys(self.sam.codes, where)
        at = int(self.sam.locate(where)[0])
        line = self.sam.table.iloc[at].to_dict() if at >= 0 else {}
        links = self.provenance.links
        return Trace(
            row=row,
            column=column,
            value=float(line.get("value", 0.0)),
            blank=at < 0,
            low=_number(line.get("low")),
            high=_number(line.get("high")),
            level=str(self.provenance.levels[at]) if at >= 0 else "none",
            sources=tuple(self.cited(rule) for rule in links.loc[links["cell"] == at, "rule"]),
            steps=self._steps(ancestry(self.sam.lineage, row, column), (row, column), set(), set()),
        )

    def cited(self, rule: int) -> CitedSource:
        """Return the source that a block rule names, with what the rule says of it."""
        line = self.sam.lineage.attributions.iloc[rule]
        unlisted = Source(id=line["source"], title="(not among the sources)")
        return CitedSource(
            **asdict(self._sources.get(line["source"], unlisted)),
            level=line["level"],
            role=line["role"] or None,
            place=line["place"] or None,
            remark=line["note"] or None,
        )

    def resting_on(self, source: str) -> pd.DataFrame:
        """Return the non-zero cells that rest on a source, largest first, with their `level`."""
        if source not in self._sources:
            hint = did_you_mean(source, self._sources) or f" The ids: {', '.join(self._sources)}."
            raise InputError(f"No source has the id '{source}'.{hint if self._sources else ''}")
        lineage, links = self.sam.lineage, self.provenance.links
        cites = (lineage.attributions["source"] == source).to_numpy()
        resting = np.zeros(len(self.sam.values), dtype=bool)
        resting[links.loc[cites[links["rule"]], "cell"]] = True
        resting[self.history.loc[self.history["source"] == source, "cell"].to_numpy(int)] = True
        cells = self.sam.table[["row", "column", "value"]].assign(level=self.provenance.levels)
        found: pd.DataFrame = cells[resting & (self.sam.values != 0)]
        return found.sort_values(
            "value", key=abs, ascending=False, kind="stable", ignore_index=True
        )

    @cached_property
    def history(self) -> pd.DataFrame:
        """Every change to every cell since the accounts last changed, by cell and then by step.

        `cell` is a position in `sam.table`, and `step` one in `sam.lineage.steps`. The other
        columns are `before`, `after`, `address`, `formula`, `note` and `source`.
        """
        steps = self.sam.lineage.steps
        first = max((k for k, step in enumerate(steps) if step.mapping is not None), default=0)
        parts = [pd.DataFrame(columns=HISTORY_COLUMNS)] if not steps else []
        for number, step in list(enumerate(steps))[first:]:
            changes = step.changes.assign(cell=self.sam.locate(step.changes), step=number)
            parts.append(described(changes[changes["cell"] >= 0], self.sam.lineage.origin.sheet))
        found: pd.DataFrame = pd.concat(parts)[list(HISTORY_COLUMNS)]
        return found.sort_values(["cell", "step"], ignore_index=True)

    def inputs(
        self, formula: str, seen: set[str] | None = None, depth: int = 0
    ) -> tuple[Figure, ...]:
        """Unfold a formula's figures, down to those that come from a source."""
        seen = set() if seen is None else seen
        names = [name for name in references(formula) if name != BEFORE]
        return tuple(self._figure(name, seen, depth) for name in names if depth < _DEEPEST)

    @cached_property
    def _sources(self) -> dict[str, Source]:
        return {source.id: source for source in self.sam.lineage.sources}

    @cached_property
    def _figures(self) -> dict[str, dict[str, object]]:
        lines = self.sam.lineage.figures.to_dict("records")
        return {line["id"]: {str(k): v for k, v in line.items()} for line in lines}

    def _figure(self, name: str, seen: set[str], depth: int) -> Figure:
        line = self._figures.get(name, {"label": "(not among the figures)"})
        texts = {key: _text(line.get(key)) for key in FIGURE_COLUMNS[3:] if key != "scale"}
        formula, repeated = texts["formula"], name in seen
        seen.add(name)
        return Figure(
            id=name,
            label=_text(line["label"]),
            value=_number(line.get("value")),
            scale=_number(line.get("scale")),
            inputs=self.inputs(formula, seen, depth + 1) if formula and not repeated else (),
            repeated=repeated and bool(formula),
            **texts,
        )

    def _steps(
        self, period: Period, cell: Cell, seen: set[str], told: set[tuple[Period, Cell]] | None
    ) -> tuple[CellStep, ...]:
        """Tell a cell's steps. Without the cells already `told`, its parts are left out."""
        periods = [(period, period.changes.get(cell, []))]
        while _passed_by(period, cell) and period.earlier:
            periods[-1] = (period, periods[-1][1][1:])
            period = period.earlier
            periods.append((period, period.changes[cell]))
        steps = []
        for period, changes in reversed(periods):
            for step, before, after, at, formula, note, source in changes:
                regroups = step.mapping is not None and told is not None
                steps.append(
                    CellStep(
                        operation=step.operation,
                        description=step.description,
                        before=before,
                        after=after,
                        address=at,
                        formula=formula,
                        inputs=self.inputs(formula, seen) if formula else (),
                        parts=self._parts(period, cell, seen, told) if regroups else (),
                        note=note,
                        source=source,
                    )
                )
        return tuple(steps)

    def _parts(
        self, period: Period, cell: Cell, seen: set[str], told: set[tuple[Period, Cell]] | None
    ) -> tuple[EarlierCell, ...]:
        """Return the cells that a merge or a split made this one from, largest first."""
        earlier, parts = period.earlier, []
        if earlier is None or told is None:
            return ()
        values = {
            one: earlier.changes[one][-1].after or 0.0 for one in period.parents.get(cell, ())
        }
        for one in sorted(values, key=lambda one: -abs(values[one])):
            repeated = (earlier, one) in told
            told.add((earlier, one))
            steps = self._steps(earlier, one, seen, None if repeated else told)
            parts.append(
                EarlierCell(
                    row=one[0], column=one[1], value=values[one], steps=steps, repeated=repeated
                )
            )
        return tuple(parts)


def _passed_by(period: Period, cell: Cell) -> bool:
    """Whether the merge or the split that opens a period left this cell as it was."""
    if period.earlier is None or period.parents.get(cell) != [cell] or cell not in period.changes:
        return False
    first = period.changes[cell][0]
    value = period.earlier.changes[cell][-1].after or 0.0
    return first.step.mapping is not None and first.after == value


def _number(value: object) -> float | None:
    return float(value) if isinstance(value, int | float) and value == value else None


def _text(value: object) -> str | None:
    return str(value) if value else None
