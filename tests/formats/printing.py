"""The synthetic SAM of the tests, printed as publishers print theirs."""

import csv

import numpy as np
import openpyxl

from nexus_validate.formats.read import read_file
from tests.examples import CODES, small_sam

# Scaled so that it has both decimals and thousands.
FLOWS = small_sam().to_frame().to_numpy() * 12.5
LABELS = [
    "Maize farming", "Food processing", "Trade services", "Maize", "Processed food", "Trade",
    "Margins", "Labour", "Land", "Capital", "Enterprises", "Rural households", "Urban households",
    "Government", "Direct taxes", "Import tariffs", "Sales taxes", "Savings-investment",
    "Change in stocks", "Rest of world",
]  # fmt: skip
NUMBERS = [str(k + 1) for k in range(len(CODES))]
# As merged cells leave them: each name stands once, over the first of its accounts.
GROUPS = [
    "Activities", "", "", "Commodities", "", "", "Margins", "Factors", "", "", "Institutions", "",
    "", "", "Taxes", "", "", "Capital account", "", "World",
]  # fmt: skip
CELLS = [(CODES[i], CODES[j], float(FLOWS[i, j])) for i, j in zip(*np.nonzero(FLOWS), strict=True)]


def plain(value):
    return float(value) if value else ""


def matrix(across=(CODES,), down=None, *, flows=FLOWS, total=None, show=plain):
    """Return the lines of a matrix with some levels of headings on each side."""
    down = down or across
    lines = [[""] * len(down) + list(level) for level in across]
    lines += [[*names, *map(show, row)] for *names, row in zip(*down, flows, strict=True)]
    if total is None:
        return lines
    margin = [*[""] * (len(across) - 1), total, *map(show, flows.sum(axis=1))]
    foot = [*[""] * (len(down) - 1), total, *map(show, flows.sum(axis=0)), ""]
    return [*beside(lines, margin), foot]


def beside(lines, column):
    return [[*line, cell] for line, cell in zip(lines, column, strict=True)]


def changed(lines, **cells):
    """Return the lines with other contents at some addresses, as in `B2="text"`."""
    lines = [list(line) for line in lines]
    for spot, content in cells.items():
        lines[int(spot[1:]) - 1][ord(spot[0]) - ord("A")] = content
    return lines


def save_csv(path, lines, delimiter=",", encoding="utf-8"):
    with path.open("w", newline="", encoding=encoding) as file:
        csv.writer(file, delimiter=delimiter).writerows(lines)
    return path


def save_workbook(path, **sheets):
    """Save lines with openpyxl, which shares no code with our reader or our writer."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append([None if cell == "" else cell for cell in line])
    book.save(path)
    return path


def read_lines(folder, lines, delimiter=",", **options):
    return read_file(save_csv(folder / "sam.csv", lines, delimiter), **options)


def assert_same(sam, flows=FLOWS, codes=None):
    """Assert that a SAM holds these flows: under `codes`, or else in its own order."""
    frame = sam.to_frame()
    assert sam.metadata.kind == "sam"
    assert len(frame) == len(flows)
    assert (sam.accounts["in_rows"] & sam.accounts["in_columns"]).all()
    np.testing.assert_allclose(frame.loc[codes, codes] if codes else frame, flows, rtol=1e-15)


def said(sam, severity=None):
    """Return the rules of what the reader stated."""
    return [f.rule for f in sam.lineage.origin.findings if severity in (None, f.severity)]
