"""A table that is read in several parts comes back whole and exact."""

import numpy as np
import pandas as pd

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
