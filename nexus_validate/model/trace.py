"""The story of one cell, told from the lineage: its sources, its steps and its formula."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from nexus_validate.model.addresses import address
from nexus_validate.model.attribution import provenance
from nexus_validate.model.cells import known_keys, positions
from nexus_validate.model.errors import InputError, did_you_mean
from nexus_validate.model.formulas import BEFORE, references
from nexus_validate.model.lineage import FIGURE_COLUMNS, Source, Step
from nexus_validate.model.sam import SAM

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
    """A cell of the table as it was before accounts were merged or split, with its own steps."""

    row: str
    column: str
    value: float
    steps: tuple[CellStep, ...]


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


@dataclass(frozen=True, kw_only=True)
class Trace:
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
            steps=self._steps(row, column, len(self.sam.lineage.steps), set()),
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
            parts.append(self._described(changes[changes["cell"] >= 0]))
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

    def _described(self, changes: pd.DataFrame) -> pd.DataFrame:
        """Give changes an `address`, and every optional column, with "" where there is nothing."""
        texts = changes.reindex(columns=HISTORY_COLUMNS[4:]).astype(object).fillna("")
        if "line" in changes:
            spots = changes.reindex(columns=["line", "place"]).fillna(0).astype(int).to_numpy()
            sheet = self.sam.lineage.origin.sheet
            texts["address"] = [
                address(n, place, sheet) if n else "" for n, place in spots.tolist()
            ]
        return changes.assign(**texts.astype("str"))

    def _steps(self, row: str, column: str, until: int, seen: set[str]) -> tuple[CellStep, ...]:
        """Tell a cell's steps, from the last change of accounts up to step number `until`."""
        told: list[CellStep] = []
        for number in reversed(range(until)):
            step = self.sam.lineage.steps[number]
            mine = _within(step.changes, [row], [column])
            parts = self._parts(step, number, row, column, seen)
            if step.mapping is not None and _unchanged(parts, row, column, mine):
                return (*parts[0].steps, *reversed(told))
            for change in self._described(mine).to_dict("records"):
                texts = {key: _text(change[key]) for key in HISTORY_COLUMNS[4:]}
                told.append(
                    CellStep(
                        operation=step.operation,
                        description=step.description,
                        before=_number(change["before"]),
                        after=_number(change["after"]),
                        inputs=self.inputs(change["formula"], seen),
                        parts=parts,
                        **texts,
                    )
                )
            if step.mapping is not None:
                break
        return tuple(reversed(told))

    def _parts(
        self, step: Step, number: int, row: str, column: str, seen: set[str]
    ) -> tuple[EarlierCell, ...]:
        """Return the cells that a merge or a split made this one from, largest first."""
        if step.mapping is None:
            return ()
        rows, columns = (list(step.mapping["old"][step.mapping["new"] == c]) for c in (row, column))
        earlier: dict[tuple[str, str], None] = {}
        for previous in reversed(self.sam.lineage.steps[:number]):
            found = _within(previous.changes, rows, columns)
            earlier.update(dict.fromkeys(zip(found["row"], found["column"], strict=True)))
            if previous.mapping is not None:
                break
        stories = {cell: self._steps(*cell, number, seen) for cell in earlier}
        parts = (
            EarlierCell(row=cell[0], column=cell[1], value=steps[-1].after or 0.0, steps=steps)
            for cell, steps in stories.items()
            if steps
        )
        return tuple(sorted(parts, key=lambda part: -abs(part.value)))


def _within(changes: pd.DataFrame, rows: list[str], columns: list[str]) -> pd.DataFrame:
    in_rows = positions(pd.Index(rows), changes["row"]) >= 0
    return changes[in_rows & (positions(pd.Index(columns), changes["column"]) >= 0)]


def _unchanged(
    parts: tuple[EarlierCell, ...], row: str, column: str, changes: pd.DataFrame
) -> bool:
    """Whether a merge or a split passed this cell by."""
    return [(part.row, part.column, part.value) for part in parts] == [
        (row, column, after) for after in changes["after"]
    ] and bool(parts)


def _number(value: object) -> float | None:
    return float(value) if isinstance(value, int | float) and value == value else None


def _text(value: object) -> str | None:
    return str(value) if value else None
