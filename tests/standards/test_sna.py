"""The standard for a SAM in its publisher's own codes."""

import pandas as pd
import pytest

import nexus_validate as nv
from tests.checks.tables import rules

BASE = ("a-1", "c-1", "hhd", "flab")


def sam(*loops):
    """Return a SAM of circles, each an amount and the accounts that receive it in turn."""
    cells = [
        (row, column, value)
        for value, codes in ((1000, BASE), *loops)
        for row, column in zip(codes, (*codes[1:], codes[0]), strict=True)
    ]
    table = pd.DataFrame(cells, columns=["row", "column", "value"])
    return nv.SAM.from_cells(table.groupby(["row", "column"], as_index=False).sum())


@pytest.mark.parametrize(
    ("loop", "found"),
    [
        ((50, ("a-1", "c-2", "hhd", "flab")), []),
        ((50, ("ent-s11", "ent-s12", "gov", "hhd")), []),
        ((50, ("ent", "trf-d4", "hhd")), []),
        ((-50, ("a-1", "c-2", "dstk", "s-i", "hhd", "flab")), [("unusual-negative", "warning")]),
        ((-50, ("c-1", "gov", "stax")), [("negative-flow", "error")]),
        ((50, ("flab", "hhd")), [("outside-entries", "error")]),
    ],
)
def test_what_it_allows_and_refuses(loop, found):
    assert rules(nv.check(sam(loop), standard="sna")) == found


def test_transaction_accounts_are_a_tenth_macro_account():
    table = sam((50, ("ent", "trf-d4", "hhd")), (20, ("ent", "trf-d7", "hhd")))
    macro = nv.aggregate(table.described(standard="sna"), "macro")
    assert macro.value("ent", "trf") == 70
    assert nv.check(macro).ok
    assert "trf" not in nv.summary(sam().described(standard="sna"))["macro"]
