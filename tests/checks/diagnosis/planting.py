"""Faults written by hand into the small synthetic SAM, whose sound values are in examples.py."""

import numpy as np

from nexus_validate.checks.diagnosis.diagnose import investigate
from nexus_validate.model.sam import SAM
from tests.examples import small_sam

BLANK = np.nan


def sound():
    frame = small_sam().to_frame()
    return frame.where(frame != 0)


def faulty(cells):
    """Return the square table with other values in some cells, given by row and column."""
    frame = sound()
    for place, value in cells.items():
        frame.loc[place] = value
    return frame


def as_sam(frame):
    cells = frame.stack().dropna().rename_axis(["row", "column"]).rename("value").reset_index()
    return SAM.from_cells(cells, list(frame.index))


def diagnosed(frame, **options):
    return investigate(as_sam(frame), **options)


def suggested(diagnosis):
    return [(s.finding.row, s.finding.column, s.finding.suggested) for s in diagnosis.suspects]


def is_sound(sam):
    return sam.to_frame().equals(small_sam().to_frame())
