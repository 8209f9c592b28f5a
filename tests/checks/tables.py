"""Small tables for the tests of `check`, in memory and as files."""

import pandas as pd

from nexus_validate.model.sam import SAM
from tests.examples import CODES, small_cells


def changed(*flows, without=(), exact=True):
    """Return the small SAM with amounts added to some cells, and some accounts left out."""
    added = pd.DataFrame(list(flows), columns=["row", "column", "value"])
    cells = pd.concat([small_cells(), added]).astype({"value": float})
    cells = cells.groupby(["row", "column"], sort=False, as_index=False).sum()
    cells = cells[~cells["row"].isin(without) & ~cells["column"].isin(without)]
    cells = cells[cells["value"] != 0]
    codes = dict.fromkeys([*CODES, *cells["row"], *cells["column"]])
    cells = cells.assign(bound=0.0) if exact else cells
    return SAM.from_cells(cells, [code for code in codes if code not in without])


def around(amount, *codes):
    """Return flows that carry an amount from each account to the next, and back to the first."""
    return [(codes[(k + 1) % len(codes)], payer, amount) for k, payer in enumerate(codes)]


def save(sam, path, *, totals=False):
    """Write a plain matrix with pandas: codes on line 1 and in column A."""
    frame = sam.to_frame()
    if totals:
        frame["total"] = frame.sum(axis=1)
        frame.loc["total"] = frame.sum()
    path.parent.mkdir(parents=True, exist_ok=True)
    frame.where(frame != 0).to_csv(path, float_format="%.10g")
    return path


def of(report, rule):
    """Return a report's findings of one rule."""
    return [finding for finding in report.findings if finding.rule == rule]


def rules(report):
    """Return the rule and standing of each finding that is more than a note."""
    return [(f.rule, f.standing) for f in report.findings if f.standing != "note"]
