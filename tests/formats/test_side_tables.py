"""Users' side tables: mappings, shares, patches and controls."""

import pandas as pd
import pytest

from nexus_validate.formats.side_tables import read_table, write_table
from nexus_validate.model.errors import InputError
from tests.formats.printing import save_csv, save_workbook

COLUMNS = {"required": ["old|old code", "share"], "optional": ["note"], "numbers": ["share"]}
LINES = [["Shares"], [], ["Share (%)", "Old_Code"], ["12,5", "01"], ["", "NA"], ["Source: none"]]


def test_a_table_as_a_person_saves_it(tmp_path):
    paths = save_csv(tmp_path / "a.csv", LINES, ";"), save_workbook(tmp_path / "a.xlsx", T=LINES)
    for path in paths:
        assert read_table(path, **COLUMNS).fillna(-1).to_dict("list") == {
            "old": ["01", "NA"],
            "share": [12.5, -1],
            "note": ["", ""],
            "line": [4, 5],
        }


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([["old", "weight"], ["a", 1]], "lacks the column share.* 'old' and 'weight'"),
        ([["old", "share", "Share"], ["a", 1, 2]], "two columns headed 'Share', at B1 and C1"),
        ([["old", "share"], ["a", "half"]], "B2: The cell holds 'half'"),
        ([["old", "share"], ["a", 1, 500]], "Line 2 has 3 fields"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, lines, message):
    with pytest.raises(InputError, match=message):
        read_table(save_csv(tmp_path / "a.csv", lines), **COLUMNS)


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_what_is_written_reads_back(tmp_path, name):
    table = {"old": ["=1+1", 'a "b", c', "007"], "share": [0.1 + 0.2, -1e-9, 4.886]}
    write_table(pd.DataFrame(table), tmp_path / name)
    assert read_table(tmp_path / name, **COLUMNS)[["old", "share"]].to_dict("list") == table
