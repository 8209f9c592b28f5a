"""Reading and writing a table as CSV or TSV."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from nexus_validate.formats.files.csv_text import csv_field, csv_text, number_texts
from nexus_validate.formats.files.detect import decode
from nexus_validate.formats.files.read_options import ReadOptions
from nexus_validate.formats.grids.matrix_axes import sides_of
from nexus_validate.formats.grids.parsed_table import Contents
from nexus_validate.formats.grids.titles import caption
from nexus_validate.formats.layout import read_grid
from nexus_validate.formats.text.delimited import delimited_grid
from nexus_validate.formats.text.stray_quotes import stray_quotes
from nexus_validate.formats.write_warnings import wrong_totals
from nexus_validate.model.sam import SAM


def read_delimited(content: bytes, file: str, options: ReadOptions) -> Contents:
    """Read the table in a text file, whatever its delimiter."""
    text, notes = decode(content, file, options.encoding)
    grid = delimited_grid(text, file)
    notes += stray_quotes(grid) if '"' in text else []
    contents = read_grid(grid, options)
    contents.origin = replace(contents.origin, findings=(*notes, *contents.origin.findings))
    return contents


def delimited_bytes(sam: SAM, layout: str, file: str) -> bytes:
    """Return a table with commas, or with tabs if the file's name ends in .tsv."""
    delimiter = "\t" if file.lower().endswith(".tsv") else ","
    if layout == "long":
        return csv_text(sam.table[["row", "column", "value"]], delimiter=delimiter).encode()
    return _matrix_text(sam, delimiter).encode()


def _matrix_text(sam: SAM, delimiter: str) -> str:
    """Return a bare matrix, as a model loads it. It has totals only if some are wrong."""
    sides, printed = sides_of(sam), wrong_totals(sam)
    codes = np.array([csv_field(code) for code in sam.codes], dtype=object)
    texts = np.array(number_texts(sam.values), dtype=object)
    margin = ["total"] if printed else []
    lines = [delimiter.join([csv_field(caption(sam.metadata)), *codes[sides.columns], *margin])]
    starts = np.searchsorted(sides.cell_rows, np.arange(len(sides.rows) + 1))
    ends = [number_texts(totals[side]) for totals, side in zip(printed, sides.both, strict=False)]
    for k, code in enumerate(codes[sides.rows]):
        fields = np.full(len(sides.columns), "", dtype=object)
        fields[sides.cell_columns[starts[k] : starts[k + 1]]] = texts[starts[k] : starts[k + 1]]
        lines.append(delimiter.join([code, *fields.tolist(), *(end[k] for end in ends[:1])]))
    if printed:
        lines.append(delimiter.join(["total", *ends[1], ""]))
    return "\n".join(lines) + "\n"
