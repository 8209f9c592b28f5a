"""A table's figures as its pages tell them: in words, in their source file, and with their uses.

`figures-N` holds some figures that are consecutive by id. Each has the cells and the figures whose
formulas name it, so the browser can follow a figure up to every cell that uses it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from nexus_validate.model.errors import InputError
from nexus_validate.model.formulas import BEFORE, references
from nexus_validate.packages.source_cells import SourceCells
from nexus_validate.reports.derivation import (
    Operand,
    in_numbers,
    plain_label,
    sentence,
    short_labels,
)
from nexus_validate.site.edition import Edition
from nexus_validate.site.pieces import Pieces, as_json, lists

_PIECE_FIGURES = 250
# A sum is folded after this many terms.
_TERMS = 6
# The characters of one cell of an excerpt.
_LONGEST = 200


class Derivations:
    """The figures of one table, and the formulas over them."""

    def __init__(self, edition: Edition) -> None:
        self.edition = edition
        figures = edition.sam.lineage.figures.drop_duplicates("id")
        figures = figures.assign(source=edition.source_numbers(figures["source"]))
        labels = short_labels(edition.sam.accounts)
        self._lines = {
            line[0]: dict(zip(figures.columns, line, strict=True)) for line in lists(figures)
        }
        self._operands = {
            name: Operand(plain_label(name, line["label"], labels), line["value"], line["unit"])
            for name, line in self._lines.items()
        }
        self._records: dict[str, dict[str, Any]] = {}
        self._files: dict[str, SourceCells | None] = {}

    def told(self, formula: str, before: float | None = None) -> dict[str, Any]:
        """Return a formula's `inputs`, what it `says`, its `sum`, and the `whole` of a long sum.

        A formula that only names a figure says nothing.
        """
        names = references(formula)
        inputs = [name for name in names if name != BEFORE]
        if len(inputs) == 1 and formula.strip() == f"{{{inputs[0]}}}":
            return {"inputs": inputs}
        operands = {name: self._operands[name] for name in inputs if name in self._operands}
        operands[BEFORE] = Operand("The value before", before)
        folded, whole = (in_numbers(formula, operands, most) for most in (_TERMS, None))
        told = {"inputs": inputs, "says": sentence(formula, operands), "sum": folded}
        return told | ({"whole": whole} if whole != folded else {})

    def behind(self, formulas: Iterable[str]) -> list[dict[str, Any]]:
        """Return every figure that some formulas draw on, at any remove."""
        pending = [name for formula in formulas for name in references(formula)]
        needed: dict[str, dict[str, Any]] = {}
        while pending:
            name = pending.pop()
            if name in self._lines and name not in needed:
                needed[name] = self._record(name)
                pending += needed[name].get("inputs", ())
        return list(needed.values())

    def write(self, pieces: Pieces) -> list[str]:
        """Write the figures, and return the first id of each piece."""
        # The order in which a browser compares texts.
        names = sorted(self._lines, key=lambda name: name.encode("utf-16-be", "surrogatepass"))
        starts = range(0, len(names), _PIECE_FIGURES)
        for number, start in enumerate(starts):
            texts: dict[str, int] = {}
            figures = [self._whole(name, texts) for name in names[start : start + _PIECE_FIGURES]]
            pieces.write(f"figures-{number}", as_json({"figures": figures, "texts": list(texts)}))
        return [names[start] for start in starts]

    def _record(self, name: str) -> dict[str, Any]:
        if name not in self._records:
            line = self._lines[name]
            kept = ("id", "value", "unit", "source", "place", "address", "file", "cell", "scale")
            record = {key: line[key] for key in (*kept, "row_heading", "column_heading", "note")}
            record["label"] = self._operands[name].label
            if line["place"] == line["cell"] and line["file"]:
                del record["place"]
            if line["formula"]:
                record |= self.told(line["formula"])
            if line["cell"] and self._file(line["file"]):
                record["shown"] = True
            self._records[name] = {k: v for k, v in record.items() if v is not None and v != ""}
        return self._records[name]

    def _whole(self, name: str, texts: dict[str, int]) -> dict[str, Any]:
        cells, into = self._uses
        return {
            **self._record(name),
            "cells": cells.get(name, []),
            "into": into.get(name, []),
            "excerpt": self._excerpt(self._lines[name], texts),
        }

    def _excerpt(self, line: dict[str, Any], texts: dict[str, int]) -> dict[str, Any] | None:
        """Return the part of a file around a figure, with its cells as positions among `texts`."""
        file = self._file(line["file"]) if line["cell"] else None
        headings = line["row_heading"], line["column_heading"]
        part = file and file.excerpt(line["cell"], headings=headings)
        if not part:
            return None

        def numbered(words: Iterable[str]) -> list[int]:
            cut = (text if len(text) <= _LONGEST else f"{text[:_LONGEST]}…" for text in words)
            return [texts.setdefault(text, len(texts)) for text in cut]

        return {
            "rows": numbered(part.rows),
            "columns": numbered(part.columns),
            "cells": [numbered(row) for row in part.cells],
            "at": part.at,
        }

    def _file(self, name: str) -> SourceCells | None:
        """Return a file's cells, unless it was left out of the package or cannot be opened."""
        if name not in self._files:
            file, self._files[name] = self.edition.sam.lineage.file(name) if name else None, None
            if file is not None and file.content is not None:
                cells = SourceCells(file)
                try:
                    cells.text("A1")
                except InputError:
                    # The check reports such a file, and only a draft gets this far with one.
                    return None
                self._files[name] = cells
        return self._files[name]

    @cached_property
    def _uses(self) -> tuple[dict[str, list[list[Any]]], dict[str, list[str]]]:
        """For each figure, the cells and the figures whose own formulas name it."""
        history, table = self.edition.history, self.edition.cells
        named = history.loc[history["formula"] != "", ["cell", "formula"]].drop_duplicates()
        where = lists(table[["row", "column", "value"]].iloc[named["cell"].to_numpy(dtype=int)])
        cells, into = defaultdict(list), defaultdict(list)
        for cell, formula in zip(where, named["formula"], strict=True):
            for name in references(formula):
                cells[name].append(cell)
        for user, line in self._lines.items():
            for name in references(line["formula"]):
                into[name].append(user)
        return cells, into
