import numpy as np

import nexus_validate as nv
from nexus_validate.model.sums import agreement, printed_totals


def test_two_zeros_prove_nothing():
    printed, sums = np.array([0, 101, 110.0]), np.array([0, 100, 100.0])
    assert agreement(printed, sums) == (1, 0.5)
    assert agreement(printed, sums, np.array([0, 1, 10.0])) == (2, 1.0)
    assert agreement(np.zeros(2), np.zeros(2)) == (0, 0.0)


def test_a_total_may_differ_by_its_own_rounding_and_that_of_its_cells(tmp_path):
    file = tmp_path / "sam.csv"
    file.write_text(",a,b,c,total\na,,11,7,19\nb,13,,5,18\nc,5,7,,12\n")
    first = printed_totals(nv.read(file)).iloc[0]
    assert (first["value"], first["summed"], round(first["allowed"], 6)) == (19, 18, 1.5)
