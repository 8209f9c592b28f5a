import warnings

import pandas as pd
import pytest

import nexus_validate as nv
from tests.examples import small_sam

CELL = ("ctrad", "gov")


def patched(sam, source, new=1700.0):
    lines = [(*CELL, sam.value(*CELL), new, source)]
    with warnings.catch_warnings(action="ignore"):
        return nv.patch(sam, pd.DataFrame(lines, columns=["row", "column", "old", "new", "source"]))


def balanced(sam, **options):
    with warnings.catch_warnings(action="ignore"):
        return nv.balance(sam, **options)


def blamed(result):
    return " ".join(text for text in result.warnings if "wrong cell" in text)


def test_only_a_value_without_a_source_is_blamed():
    assert "(ctrad, gov)" in blamed(balanced(patched(small_sam(), "")))
    result = balanced(patched(small_sam(), "Budget 2020", 200.0))
    assert result.warnings == ()
    assert "(ctrad, gov). To hold such values fixed, give hold_sourced=True" in result.notes[-1]


def test_another_wrong_cell_is_still_found():
    sam = small_sam(**{"hhd-r1": {"cfood": 3400}})
    found = blamed(balanced(patched(sam, "Budget 2020", 200.0)))
    assert "(cfood, hhd-r1)" in found
    assert "ctrad" not in found


def test_a_package_remembers_what_to_hold(cli, tmp_path):
    nv.write(patched(small_sam(), "Budget 2020", 200.0), tmp_path / "patched")
    done = cli("balance", tmp_path / "patched", "--hold-sourced", "-o", tmp_path / "out")
    assert (done.status, "warning" in done.err) == (0, False)
    sam = nv.read(tmp_path / "out")
    assert sam.value(*CELL) == 200
    assert sam.receipts.to_numpy() == pytest.approx(sam.payments.to_numpy())


def test_a_value_that_was_changed_again_without_a_source_is_not_held():
    sam = patched(patched(small_sam(), "Budget 2020", 200.0), "", 210.0)
    result = balanced(sam, hold_sourced=True)
    assert result.sam.value(*CELL) < 210
    assert "none is held" in result.warnings[-1]
