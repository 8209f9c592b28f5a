"""A large text file is counted before it is loaded. Here the limits are those of a small SAM."""

import numpy as np
import pytest

from nexus_validate.formats.read import read_file
from nexus_validate.model.errors import InputError
from tests.examples import CODES
from tests.formats.printing import CELLS, FLOWS, GROUPS, LABELS, assert_same, matrix, save_csv

ACCOUNTS, FILLED = len(CODES), np.count_nonzero(FLOWS)
TOTALS = [(code, "Total", total) for code, total in zip(CODES, FLOWS.sum(axis=1), strict=True)]
HEADER = ("row", "column", "value")
LAYOUTS = {
    "matrix": matrix(),
    "with a title and totals": [["A made-up SAM"], [], *matrix(total="Total")],
    "with groups": matrix([GROUPS, CODES]),
    "with commas in names": matrix([[f"{label}, 2" for label in LABELS]]),
    "above a second table": [*matrix(), [], [], *matrix()],
    "long": [HEADER, *CELLS],
    "long without a header": CELLS,
}


@pytest.fixture
def limits(monkeypatch):
    def given(accounts, cells):
        monkeypatch.setattr("nexus_validate.formats.files.detect.LARGE_BYTES", 0)
        monkeypatch.setattr("nexus_validate.formats.oversize.MAX_ACCOUNTS", accounts)
        monkeypatch.setattr("nexus_validate.formats.oversize.MAX_CELLS", cells)

    return given


@pytest.mark.parametrize("delimiter", [",", "\t"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_one_past_a_limit_is_refused_unread(tmp_path, limits, monkeypatch, layout, delimiter):
    path = save_csv(tmp_path / "sam.csv", LAYOUTS[layout], delimiter)
    monkeypatch.setattr("pathlib.Path.read_bytes", lambda _: pytest.fail("It was loaded."))
    limits(ACCOUNTS - 1, FILLED)
    with pytest.raises(InputError, match=f"sam.csv is too large: it has {ACCOUNTS} accounts;"):
        read_file(path)
    limits(ACCOUNTS, FILLED - 1)
    with pytest.raises(InputError, match=f"it has {FILLED} cells; the limit is {FILLED - 1}"):
        read_file(path)


@pytest.mark.parametrize("layout", ["matrix", "with a title and totals", "with groups", "long"])
def test_a_table_at_the_limits_is_read(tmp_path, limits, layout):
    limits(ACCOUNTS, FILLED)
    assert_same(read_file(save_csv(tmp_path / "sam.csv", LAYOUTS[layout])), codes=CODES)


def test_totals_and_other_years_are_not_cells(tmp_path, limits):
    limits(ACCOUNTS + 1, FILLED)
    assert_same(read_file(save_csv(tmp_path / "a.csv", [HEADER, *CELLS, *TOTALS])), codes=CODES)
    years = [(*HEADER, "year"), *((*cell, year) for year in (2019, 2020) for cell in CELLS)]
    assert_same(read_file(save_csv(tmp_path / "b.csv", years), year=2020), codes=CODES)


def test_other_faults_are_left_to_the_reader(tmp_path, limits):
    limits(ACCOUNTS, FILLED)
    (tmp_path / "sam.csv").write_text('row,column,value\na,b,1\n"b,a,1\n')
    with pytest.raises(InputError, match="quotation mark on line 3"):
        read_file(tmp_path / "sam.csv")
