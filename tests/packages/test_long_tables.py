"""A table that is read in several parts comes back whole and exact."""

import numpy as np
import pandas as pd
import pytest

from nexus_validate.packages.tables import read_csv, write_csv

SCHEMA = {"fields": [{"name": "row", "type": "string"}, {"name": "value", "type": "number"}]}


def test_every_line_keeps_its_number_and_its_bits(tmp_path):
    values = np.random.default_rng(0).lognormal(0, 9, 140_000)
    path = tmp_path / "table.csv"
    write_csv(
        pd.DataFrame({"row": pd.Series(["01"] * len(values), dtype="str"), "value": values}), path
    )
    for more, last in ((b"", []), (b"1,.5\n", [0.5])):
        path.write_bytes(path.read_bytes() + more)
        table = read_csv(path, SCHEMA)
        assert table["value"].tolist() == [*values.tolist(), *last]
        assert (table.index[-1], table["row"].iloc[0]) == (140_001 + len(last), "01")


@pytest.mark.parametrize("longest", [8, 9, 23, 24, 40])
def test_a_large_table_is_read_as_a_small_one_is(tmp_path, monkeypatch, longest):
    codes = ["01", "1", "é", "a,b", "'=x", "x" * longest, "x" * (longest - 1) + "y", "NA"]
    lines = [f'"{code}",{k or ""},note {k}\n' for k, code in enumerate(codes * 2)]
    path = tmp_path / "table.csv"
    path.write_text("".join(["row,value,note\n", *lines, "\n", "z,1\n"]), encoding="utf-8")
    small = read_csv(path, SCHEMA)
    monkeypatch.setattr("nexus_validate.packages.tables._LARGE", 0)
    pd.testing.assert_frame_equal(read_csv(path, SCHEMA), small)
    assert small["row"].tolist() == [*(code.lstrip("'") for code in codes * 2), "z"]
