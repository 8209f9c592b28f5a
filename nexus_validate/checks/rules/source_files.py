"""Checks that each figure is still what its cell holds, in the source files that a table keeps."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from nexus_validate.model.errors import InputError
from nexus_validate.model.findings import Finding
from nexus_validate.model.lineage import SourceFile
from nexus_validate.model.rule import Rule
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import counted

FIGURE_DIFFERS = Rule(
    name="figure-differs",
    severity="error",
    meaning="A figure is not what its cell holds in the source file that the package keeps, or "
    "that file is not the one that the figure was read from.",
    why="`trace` and the site would credit a publisher with a number that it did not print.",
    mend="Build the table again from the source files. To correct a published figure, record the "
    "correction as a step, with `patch` or `pack --reason`.",
    waivable=False,
)
FILE_LEFT_OUT = Rule(
    name="source-file-left-out",
    severity="note",
    meaning="A source file was left out of the package, so its figures were not verified.",
    why="Only the file's hash is kept. The figures must be taken on trust.",
    mend="Get the file from its publisher, and put it back with `pack --restore FILE`.",
)
RULES = (FIGURE_DIFFERS, FILE_LEFT_OUT)

_GROUP, _MOST_MEMBERS = 3, 200
# A unit's scale moves the last bit, and a workbook keeps 15 digits.
_CLOSE = 1e-12


def source_file_findings(sam: SAM) -> Iterator[Finding]:
    """Verify each figure that was read from a kept file. One with a formula is replayed instead."""
    figures = sam.lineage.figures
    read = figures[(figures["file"] != "") & (figures["formula"] == "") & figures["value"].notna()]
    groups = {str(name): lines for name, lines in read.groupby("file", sort=False)}
    for name in dict.fromkeys([*groups, *(file.name for file in sam.lineage.files)]):
        file, lines = sam.lineage.file(name), groups.get(name, read.iloc[:0])
        many = counted(len(lines), "figure")
        if file is None:
            yield FIGURE_DIFFERS.finding(f"The source file {name} is not listed, but has {many}.")
        elif file.content is None:
            said = f"{name} is not in the package, so {many} from it could not be verified."
            yield from [FILE_LEFT_OUT.finding(said)] * bool(len(lines))
        else:
            if replace(file, hash="").hash != file.hash:
                yield FIGURE_DIFFERS.finding(f"{name} has changed since its figures were read.")
            try:
                yield from _differing(file, lines) if len(lines) else ()
            except InputError as error:
                yield FIGURE_DIFFERS.finding(f"{many} could not be verified: {error}")


def _differing(file: SourceFile, figures: pd.DataFrame) -> list[Finding]:
    from nexus_validate.packages.source_cells import SourceCells

    opened = SourceCells(file)
    cells = figures["cell"].mask(figures["cell"] == "", figures["place"])
    scale, values = figures["scale"].fillna(1.0).to_numpy(), figures["value"].to_numpy()
    held = opened.numbers(cells.tolist())
    agree = np.isclose(held * scale[:, None], values[:, None], rtol=_CLOSE, atol=0)
    # A file has one decimal mark, or else 1,234 would vouch for both 1234 and 1.234.
    wrong = np.flatnonzero(~agree[:, np.argmax(agree.sum(axis=0))])
    # A mark such as ".." or "n.a." holds no number, and is read as none.
    marks = [k for k in wrong[values[wrong] == 0] if np.isnan(held[k]).all()]
    wrong = np.setdiff1d(wrong, [k for k in marks if _is_mark(opened.text(cells.iloc[k]))])
    members = []
    for k in wrong[:_MOST_MEMBERS].tolist():
        text, line = opened.text(cells.iloc[k]), figures.iloc[k]
        holds = "has no such cell" if text is None else f"holds {text}" if text else "is blank"
        times = f" (times {scale[k]:g})" if scale[k] != 1 and text else ""
        members.append(
            FIGURE_DIFFERS.finding(
                f"The figure {line['id']} is {values[k]:,.15g}, but {file.name} at "
                f"{cells.iloc[k]} {holds}{times}.",
                value=float(values[k]),
            )
        )
    if len(wrong) < _GROUP:
        return members
    summary = f"{len(wrong):,} figures are not what their cells hold in {file.name}."
    return [FIGURE_DIFFERS.finding(summary, members=tuple(members), count=len(wrong))]


def _is_mark(text: str | None) -> bool:
    return text is not None and len(text) < 6 and not any(map(str.isdigit, text))
