"""What is known of each number: its sources, the file it came in, and every step since."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import pandas as pd

from nexus_validate.model.errors import InputError
from nexus_validate.model.findings import Finding
from nexus_validate.model.wording import encodable

# From the most that can be known to the least.
LEVELS = ("figure", "derived", "documented", "standard", "none")

LEVEL_MEANINGS = {
    "figure": "read from a named place in a source",
    "derived": "computed from figures, shares or a residual",
    "documented": "the table's own documentation names the source or assumption of its block",
    "standard": "only the standard's default procedure is known, unconfirmed for this table",
    "none": "nothing is known",
}

ATTRIBUTION_COLUMNS = ("rows", "columns", "source", "level", "role", "place", "note")
# These tie a figure to a cell of a file. A package has only those that some figure fills.
CELL_COLUMNS = ("file", "cell", "row_heading", "column_heading", "scale", "note")
FIGURE_COLUMNS = (
    *("id", "label", "value", "unit", "source", "place", "formula", "address"),
    *CELL_COLUMNS,
)


@dataclass(frozen=True, kw_only=True)
class Source:
    """A publication, data set, survey or assumption. `year` is the year that its data describe."""

    id: str
    title: str
    producer: str | None = None
    kind: Literal["dataset", "publication", "survey", "assumption"] = "dataset"
    year: int | None = None
    url: str | None = None
    doi: str | None = None
    citation: str | None = None
    note: str | None = None


@dataclass(frozen=True, kw_only=True)
class SourceFile:
    """A publisher's file that figures were read from, under its `name` without a folder.

    `content` is None if the file was left out, and then only its `hash` is known. `source` is the
    id of its source. `decimal` and `encoding` are those that were stated in order to read it.
    """

    name: str
    content: bytes | None = field(default=None, repr=False, compare=False)
    hash: str = ""
    source: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", encodable(self.name))
        if self.content is not None and not self.hash:
            object.__setattr__(self, "hash", f"sha256:{hashlib.sha256(self.content).hexdigest()}")


def attribution_table(rules: pd.DataFrame | Iterable[Mapping[str, str]] = ()) -> pd.DataFrame:
    """Return block rules with every column of `ATTRIBUTION_COLUMNS`, as text.

    `rows` and `columns` are selectors. `role` says what the source gave (`total`, `shares`), and
    is empty where it gave the whole value. `place` is the table, series or page in the source.
    """
    frame = rules if isinstance(rules, pd.DataFrame) else pd.DataFrame(list(rules))
    table = frame.reindex(columns=ATTRIBUTION_COLUMNS).astype(object).fillna("").astype("str")
    return table.reset_index(drop=True)


def figure_table(figures: pd.DataFrame | Iterable[Mapping[str, object]] = ()) -> pd.DataFrame:
    """Return named figures with every column of `FIGURE_COLUMNS`.

    A figure has a `source` and a `place` in it, or a `formula` over other figures. `address` is
    the file and line where it was entered.

    One that was read from a kept `file` has its `cell` there: `Sheet!A1` in a workbook, `B7` in a
    CSV file, `dimension=code, dimension=code` in JSON-stat. That is also its `place`, unless
    another is given. Its value is `scale` times the cell's number, or that number if `scale` is
    blank. `row_heading` and `column_heading` are as the file prints them.
    """
    frame = figures if isinstance(figures, pd.DataFrame) else pd.DataFrame(list(figures))
    table = frame.reindex(columns=FIGURE_COLUMNS).reset_index(drop=True)
    numbers = {name: table[name].replace("", None).astype(float) for name in ("value", "scale")}
    texts = table.drop(columns=list(numbers)).astype(object).fillna("").astype("str")
    place = texts["place"].mask(texts["place"] == "", texts["cell"])
    return texts.assign(place=place, **numbers)[list(FIGURE_COLUMNS)]


def _no_headers() -> pd.DataFrame:
    return pd.DataFrame(columns=["side", "code", "line", "place"])


def _no_totals() -> pd.DataFrame:
    return pd.DataFrame(columns=["side", "code", "value", "bound", "line", "place"])


@dataclass(frozen=True, kw_only=True, eq=False)
class Origin:
    """The file that a table was first read from.

    `file` is its name without a folder, and `content` its bytes. `headers` says where each code
    stands (`side`, which is `row` or `column`; `code`; 1-based `line` and `place`). `totals` holds
    the printed totals (`side`, `code`, `value`, its rounding `bound`, `line`, `place`), until a
    step outdates them. `findings` is what the reader noticed or had to guess. `sets` gives the
    codes in each of the file's own sets, or under each of its headings.
    """

    file: str | None = None
    sheet: str | None = None
    layout: Literal["matrix", "long"] = "matrix"
    content: bytes | None = field(default=None, repr=False)
    headers: pd.DataFrame = field(default_factory=_no_headers, repr=False)
    totals: pd.DataFrame = field(default_factory=_no_totals, repr=False)
    findings: tuple[Finding, ...] = ()
    sets: Mapping[str, tuple[str, ...]] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "file", self.file and encodable(self.file))


@dataclass(frozen=True, kw_only=True, eq=False)
class Step:
    """One operation, with the cells that it changed.

    `changes` has `row`, `column`, `before` and `after`, where NaN is a blank. It may also have
    `line` and `place` (where the cell was read), `formula` (over the lineage's figures), `note`
    and `source` (the id of what justifies the change).

    A step that merges or splits accounts has a `mapping` from every `old` code to its `new` ones,
    and its `changes` list the whole new table. `details` holds settings and reports, as JSON.
    """

    operation: str
    description: str
    changes: pd.DataFrame = field(repr=False)
    mapping: pd.DataFrame | None = field(default=None, repr=False)
    details: Mapping[str, Any] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "description", encodable(self.description))


@dataclass(frozen=True, kw_only=True, eq=False)
class Lineage:
    """A table's sources, block rules, figures and steps. The first step lays down every cell.

    A figure's `file` is one of the `files`, or else that of the `origin`.
    """

    sources: tuple[Source, ...] = ()
    attributions: pd.DataFrame = field(default_factory=attribution_table, repr=False)
    figures: pd.DataFrame = field(default_factory=figure_table, repr=False)
    steps: tuple[Step, ...] = ()
    origin: Origin = field(default_factory=Origin)
    files: tuple[SourceFile, ...] = ()

    def file(self, name: str) -> SourceFile | None:
        """Return the file that a figure names."""
        found = next((file for file in self.files if file.name == name), None)
        if found is None and name == self.origin.file:
            return SourceFile(name=name, content=self.origin.content)
        return found

    def with_file(self, file: SourceFile) -> tuple[Lineage, str]:
        """Keep a file. Also return its name, which is changed if another file has it."""
        name, count = file.name, 1
        while (known := self.file(name)) is not None and known.hash != file.hash:
            stem, dot, suffix = file.name.partition(".")
            name = f"{stem}-{(count := count + 1)}{dot}{suffix}"
        if any(kept.name == name for kept in self.files):
            return self, name
        return replace(self, files=(*self.files, replace(file, name=name))), name

    def with_step(self, step: Step) -> Lineage:
        """Record a step. The printed totals describe the table as it was read, so they go."""
        origin = replace(self.origin, totals=_no_totals())
        return replace(self, steps=(*self.steps, step), origin=origin)

    def with_sources(
        self,
        sources: Iterable[Source],
        attributions: pd.DataFrame | Iterable[Mapping[str, str]] = (),
    ) -> Lineage:
        """Add sources and block rules, leaving out those that are here already."""
        by_id = {source.id: source for source in self.sources}
        for source in sources:
            if by_id.setdefault(source.id, source) != source:
                raise InputError(
                    f"Two different sources have the id '{source.id}': "
                    f"'{by_id[source.id].title}' and '{source.title}'. Rename one."
                )
        rules = pd.concat([self.attributions, attribution_table(attributions)])
        return replace(
            self,
            sources=tuple(by_id.values()),
            attributions=rules.drop_duplicates(ignore_index=True),
        )
