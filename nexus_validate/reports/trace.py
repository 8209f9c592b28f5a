"""The story of a cell, and the cells that rest on a source, as text and JSON."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict

import numpy as np
import pandas as pd

from nexus_validate.model.formulas import BEFORE
from nexus_validate.model.lineage import LEVEL_MEANINGS
from nexus_validate.model.sam import SAM
from nexus_validate.model.trace import CellStep, CitedSource, EarlierCell, Figure, Trace
from nexus_validate.model.wording import account_name, amount, counted
from nexus_validate.reports.derivation import (
    Operand,
    in_numbers,
    plain_label,
    sentence,
    short_labels,
)
from nexus_validate.reports.document import Document, Table, json_text
from nexus_validate.reports.text import paragraph
from nexus_validate.standards.detection import standard_of
from nexus_validate.standards.entries import entries_of
from nexus_validate.standards.standard import Entry

_INDENT = "  "
# Unless everything is asked for: the branches shown at each fork, and the formulas unfolded.
_BRANCHES, _DEPTH = 8, 4
_CELLS, _TERMS = 40, 4


def trace_json(sam: SAM, trace: Trace) -> str:
    """Return the whole story as JSON."""
    entry = _entry(sam, trace)
    return json_text(
        {
            **asdict(trace),
            "unit": sam.metadata.unit,
            "entry": entry and {"number": entry.number, "name": entry.name},
            "synthetic": sam.metadata.synthetic,
        }
    )


def trace_text(sam: SAM, trace: Trace, *, full: bool = False) -> str:
    """Return the story for a terminal. A long tree is cut short unless `full`."""
    payer, receiver = (_account(sam, code) for code in (trace.column, trace.row))
    if trace.blank and not trace.steps:
        return paragraph(f"{payer} pays {receiver} nothing: the cell is blank.")
    unit = f" ({sam.metadata.unit})" if sam.metadata.unit else ""
    lines = [paragraph(f"{payer} pays {receiver} {amount(trace.value)}{unit}")]
    lines += [paragraph(fact, _INDENT, _INDENT * 2) for fact in _facts(sam, trace)]
    if trace.sources:
        lines += ["", "Sources", *_source_lines(trace.sources)]
    tree = _Tree(sam, full)
    lines += ["", "Steps", *tree.steps(trace.steps, 1)]
    if tree.cut:
        lines += ["", "--all shows the whole tree."]
    return "\n".join(lines)


def source_document(sam: SAM, source: str, cells: pd.DataFrame, *, full: bool = False) -> Document:
    """Return the cells that rest on a source, with their share of the table's value."""
    title = next(known.title for known in sam.lineage.sources if known.id == source)
    share = cells["value"].abs().sum() / (np.abs(sam.values).sum() or 1)
    cut = not full and len(cells) > _CELLS
    return Document(
        title=f"{title} ({source})",
        summary=(f"Rests on it: {counted(len(cells), 'cell')}, {share:.1%} of the table's value.",),
        tables=(Table("cells", "Cells, largest first", cells, most=_CELLS if cut else None),),
        notes=("--all lists every cell.",) if cut else (),
        facts={"source": {"id": source, "title": title}, "share_of_value": share},
    )


def _entry(sam: SAM, trace: Trace) -> Entry | None:
    cell = pd.DataFrame({"row": [trace.row], "column": [trace.column]})
    number = int(entries_of(sam, cell)["entry"].iloc[0])
    return standard_of(sam).entry(number) if number else None


def _account(sam: SAM, code: str) -> str:
    return account_name(code, sam.accounts["label"][code])


def _facts(sam: SAM, trace: Trace) -> Iterator[str]:
    if sam.metadata.synthetic:
        yield "Synthetic data: it describes no real economy."
    if entry := _entry(sam, trace):
        yield f"Entry {entry.number}: {entry.name}"
    yield f"Level: {trace.level} ({LEVEL_MEANINGS[trace.level]})"
    if trace.low is not None and trace.high is not None:
        low, high = amount(trace.low), amount(trace.high)
        # After a split or an update there was never an unrounded figure for this very cell.
        if low != high and any(step.operation in ("split", "update") for step in trace.steps):
            yield f"The rounding of the figures behind it leaves it between about {low} and {high}."
        elif low != high and (
            _was_changed(trace.steps) or not trace.low <= trace.value <= trace.high
        ):
            yield f"The printed figure, before it was changed, stood for {low} to {high}."
        elif low != high:
            yield f"Before its figures were rounded, it lay between {low} and {high}."


def _was_changed(steps: Sequence[CellStep]) -> bool:
    return any(
        step.before not in (None, step.after) or any(_was_changed(one.steps) for one in step.parts)
        for step in steps
    )


def _source_lines(cited: Sequence[CitedSource]) -> Iterator[str]:
    for source in dict.fromkeys(cited):
        about = ", ".join(str(part) for part in (source.producer, source.year) if part)
        text = f"{source.id}: {source.title}{f' ({about})' if about else ''}"
        text += f", {source.place}" if source.place else ""
        text += " [assumption]" if source.kind == "assumption" else ""
        text += f", for the {source.role}" if source.role else ""
        yield paragraph(text, _INDENT, _INDENT * 3)
        for extra in (source.remark, f"doi:{source.doi}" if source.doi else source.url):
            if extra:
                yield paragraph(extra, _INDENT * 3)


def _move(step: CellStep) -> str:
    after = "blank" if step.after is None else amount(step.after)
    if step.before is None or step.after is None:
        return after if step.before is None else f"{amount(step.before)} to {after}"
    change = (
        f" ({(step.after - step.before) / abs(step.before) * 100:+.3g}%)" if step.before else ""
    )
    return f"{amount(step.before)} to {after}{change}"


def _whereabouts(figure: Figure, title: str | None) -> str:
    """Say where a figure stands: its source, and its place in a file."""
    cell = (figure.cell or figure.place) if figure.file else None
    source = ", ".join(filter(None, [title, figure.place if figure.place != cell else None]))
    file = ", ".join(filter(None, [figure.file, cell])) or figure.address
    headings = {"row": figure.row_heading, "column": figure.column_heading}
    if cell and figure.address and not figure.address.endswith(cell):
        # In a table of one figure a line, the line is enough.
        file, headings = figure.address, {}
    more = [
        f"{side} '{text}'"
        for side, text in headings.items()
        if text and text not in (figure.label or "")
    ]
    more += [] if figure.scale in (None, 1) else [f"times {figure.scale:g}"]
    place = ", ".join(filter(None, [file, *more]))
    if source:
        return f"From {source} ({place})" if place else f"From {source}"
    return f"At {place}" if place else ""


class _Tree:
    """Writes steps, their parts and their formulas as indented lines, noting if it `cut` any."""

    def __init__(self, sam: SAM, full: bool) -> None:
        self.titles = {source.id: source.title for source in sam.lineage.sources}
        self.labels = short_labels(sam.accounts)
        self.full, self.cut = full, False

    def steps(self, steps: Sequence[CellStep], indent: int) -> Iterator[str]:
        for step in steps:
            where = f", at {step.address}" if step.address else ""
            yield self._line(f"{step.description}{where}: {_move(step)}", indent)
            source = step.source and f"Source: {self.titles.get(step.source, step.source)}"
            for extra in (step.note, source):
                if extra:
                    yield self._line(extra, indent + 1)
            if step.formula:
                before = step.parts[0].value if step.parts else step.before
                yield from self._sum(step.formula, step.inputs, indent + 1, before)
            yield from self._figures(step.inputs, indent + 2, 1)
            yield from self._parts(step.parts, indent + 1)

    def _parts(self, parts: Sequence[EarlierCell], indent: int) -> Iterator[str]:
        for part in parts if self.full else parts[:_BRANCHES]:
            text = f"from ({part.row}, {part.column}), {amount(part.value)}"
            yield self._line(text + " (as above)" * part.repeated, indent)
            if part.repeated:
                continue
            if self.full or len(parts) <= 3:
                yield from self.steps(part.steps, indent + 1)
            else:
                self.cut = True
        yield from self._rest(parts, "cell", indent)

    def _sum(
        self, formula: str, figures: Sequence[Figure], indent: int, before: float | None = None
    ) -> Iterator[str]:
        operands = {one.id: Operand(self._label(one), one.value, one.unit) for one in figures}
        operands[BEFORE] = Operand("The value before", before)
        if len(figures) == 1 and formula == f"{{{figures[0].id}}}":
            return
        said = sentence(formula, operands)
        numbers = in_numbers(formula, operands, None if self.full else _TERMS)
        yield self._line(f"{said}{':' if numbers else '.'}", indent)
        if numbers:
            yield self._line(numbers, indent)

    def _label(self, figure: Figure) -> str:
        return plain_label(figure.id, figure.label, self.labels)

    def _figures(self, figures: Sequence[Figure], indent: int, depth: int) -> Iterator[str]:
        for figure in figures if self.full else figures[:_BRANCHES]:
            value = "?" if figure.value is None else amount(figure.value)
            text = f"{' '.join(filter(None, [value, figure.unit]))} is {self._label(figure)}"
            yield self._line(f"{text}{' (as above)' * figure.repeated}", indent)
            if figure.repeated:
                continue
            source = figure.source and self.titles.get(figure.source, figure.source)
            for extra in filter(None, [_whereabouts(figure, source), figure.note]):
                yield self._line(extra, indent + 1)
            if not figure.formula:
                continue
            yield from self._sum(figure.formula, figure.inputs, indent + 1)
            if self.full or (depth < _DEPTH and len(figure.inputs) <= _BRANCHES):
                yield from self._figures(figure.inputs, indent + 2, depth + 1)
            else:
                self.cut = True
                yield from self._origin(figure.inputs, indent + 1)
        yield from self._rest(figures, "figure", indent)

    def _origin(self, figures: Sequence[Figure], indent: int) -> Iterator[str]:
        """Say where the figures of a folded sum stand, if they are all from one place."""
        places = {(one.source, one.file, bool(one.formula)) for one in figures}
        if len(places) == 1 and (first := figures[0]).file and not first.formula:
            title = first.source and self.titles.get(first.source, first.source)
            others = counted(len(figures) - 1, "other cell")
            where = f"{first.file}, {first.cell or first.place} and {others}"
            yield self._line(f"From {title} ({where})" if title else f"At {where}", indent)

    def _rest(self, branches: Sequence[object], noun: str, indent: int) -> Iterator[str]:
        if not self.full and len(branches) > _BRANCHES:
            self.cut = True
            yield self._line(
                f"... and {counted(len(branches) - _BRANCHES, f'more {noun}')}", indent
            )

    @staticmethod
    def _line(text: str, indent: int) -> str:
        margin = _INDENT * min(indent, 24)
        return paragraph(text, margin, margin + _INDENT)
