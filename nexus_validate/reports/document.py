"""A result as facts, notes and tables, ready to be shown in any format."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from nexus_validate.model.decimals import suited_decimals
from nexus_validate.model.json_values import json_value
from nexus_validate.model.wording import amount

JSON_VERSION = 1


@dataclass(frozen=True, eq=False)
class Table:
    """One table of a result.

    `key` names it in JSON and as a sheet. The frame's columns are its JSON keys, and a named index
    counts as a column. For people, `headings` renames columns, `formats` gives format specs such
    as `.1%` (other numbers get decimals to suit their column), and `most` cuts a long table short.
    """

    key: str
    title: str
    frame: pd.DataFrame
    headings: Mapping[str, str] = field(default_factory=dict)
    formats: Mapping[str, str] = field(default_factory=dict)
    most: int | None = None
    note: str = ""

    @property
    def flat(self) -> pd.DataFrame:
        """The frame, with a named index turned into columns."""
        named = any(name is not None for name in self.frame.index.names)
        return self.frame.reset_index(drop=not named, allow_duplicates=True)

    @property
    def header(self) -> list[str]:
        """The column headings for people."""
        return [self.headings.get(name, str(name).replace("_", " ")) for name in self.flat.columns]

    def printed(self) -> Printed:
        """Return the table as text, cut to `most` lines."""
        flat = self.flat
        shown = flat if self.most is None else flat.head(self.most)
        columns = [shown.iloc[:, k] for k in range(shown.shape[1])]
        texts = [_texts(column, self.formats.get(str(column.name))) for column in columns]
        return Printed(
            header=self.header,
            lines=[list(line) for line in zip(*texts, strict=True)],
            numeric=[column.dtype.kind in "iuf" for column in columns],
            omitted=len(flat) - len(shown),
        )


@dataclass(frozen=True)
class Printed:
    """A table's texts, which of its columns hold numbers, and how many lines were left out."""

    header: list[str]
    lines: list[list[str]]
    numeric: list[bool]
    omitted: int


@dataclass(frozen=True, eq=False)
class Document:
    """A whole result.

    People read `title`, `warnings`, `summary`, the tables and then `notes`, which state the
    assumptions. JSON holds `facts` in place of the summary.
    """

    title: str
    tables: tuple[Table, ...] = ()
    summary: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    facts: Mapping[str, Any] = field(default_factory=dict)

    def to_json(self) -> str:
        """Return the facts, each table under its key, the `warnings` and the `notes`."""
        tables = {table.key: table.flat for table in self.tables}
        return json_text({**self.facts, **tables, "warnings": self.warnings, "notes": self.notes})


def json_text(content: Mapping[str, Any]) -> str:
    """Return strict JSON under the output's `version`. An undefined number is null."""
    return json.dumps(json_value({"version": JSON_VERSION, **content}), indent=2, allow_nan=False)


def _texts(column: pd.Series[Any], spec: str | None) -> list[str]:
    if spec is None and column.dtype.kind == "f":
        spec = _suited_spec(column.to_numpy(dtype=float, na_value=np.nan))
    blank = "-" if column.dtype.kind in "iuf" else ""
    return [blank if pd.isna(value) else _text(value, spec) for value in column.tolist()]


def _text(value: Any, spec: str | None) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if spec is not None and isinstance(value, int | float):
        text = format(value, spec)
        # A value that rounds to nothing has no sign.
        return text if any(digit in text for digit in "123456789inf") else text.lstrip("+-")
    return amount(value) if isinstance(value, float) else str(value)


def _suited_spec(values: np.ndarray[Any, Any]) -> str:
    """Choose decimals that give the largest value five digits, and most others at least two."""
    sizes = np.abs(values[np.isfinite(values)])
    if 0 < sizes.max(initial=0) < 1e-4:
        return ".3g"
    return f",.{suited_decimals(sizes, largest=5, widest=8, most=None, trim=False)}f"
