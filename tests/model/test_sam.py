import dataclasses

import numpy as np
import pandas as pd
import pytest

from nexus_validate.model.addresses import address
from nexus_validate.model.errors import InputError
from nexus_validate.model.lineage import Origin
from nexus_validate.model.sam import SAM
from tests.examples import small_sam


def cells(*lines, columns=("row", "column", "value")):
    return pd.DataFrame(lines, columns=list(columns))


def test_columns_align_by_code_and_not_by_position():
    square = pd.DataFrame([[1.0, 2.0], [3.0, 4.0]], index=["a", "b"], columns=["b", "a"])
    sam = SAM.from_frame(square)
    assert sam.to_frame().to_numpy().tolist() == [[2, 1], [4, 3]]
    assert sam.receipts.tolist() == [3, 7]
    assert sam.payments.tolist() == [6, 4]


def test_a_printed_zero_is_kept_apart_from_a_blank():
    sam = SAM.from_frame(pd.DataFrame([[0, 5], [5, np.nan]], ["a", "b"], ["a", "b"]))
    assert sam.table["value"].tolist() == [0, 5, 5]
    assert sam.cells.to_numpy().tolist() == [["a", "b", 5], ["b", "a", 5]]


def test_codes_stay_text():
    sam = SAM.from_cells(cells(("NA", "01", 1), (101.0, " 1.10 ", 2)))
    assert sam.codes.tolist() == ["NA", "101", "01", "1.10"]


@pytest.mark.parametrize("name", ["total", "TOTAL", "Totaux", "Grand Total"])
def test_totals_are_never_an_account(name):
    codes = ["a", "b", name]
    sam = SAM.from_frame(pd.DataFrame([[0, 5, 5], [5, 0, 6], [5, 5, 11]], codes, codes))
    assert sam.codes.tolist() == ["a", "b"]
    totals = sam.lineage.origin.totals
    assert totals.loc[totals["side"] == "row", "value"].tolist() == [5, 6]


def test_nothing_that_is_handed_out_or_in_changes_the_sam():
    given = cells(("a", "b", 1.0), ("b", "a", 1.0))
    sam = SAM.from_cells(given)
    for frame in (given, sam.table, sam.cells):
        frame.loc[0, "value"] = 9.0
    accounts = sam.accounts
    accounts.loc["a", "label"] = "changed"
    with pytest.raises(ValueError, match="read-only"):
        sam.values[0] = 9
    with pytest.raises(dataclasses.FrozenInstanceError):
        sam.metadata = None
    assert (sam.value("a", "b"), sam.accounts.loc["a", "label"]) == (1, "")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (cells(("a", "b", 1), ("a", "b", 2)), r"never summed: \(a, b\)"),
        (cells(("a", "b", np.inf)), r"finite number in \(a, b\)"),
        (cells(("a", "b", np.nan)), r"finite number in \(a, b\)"),
        (cells(("a", "b", "#REF!")), "#REF!"),
        (cells((None, "b", 1)), "no row code"),
        (cells(("a", "b", 1), columns=("row", "col", "value")), "lack the column column"),
    ],
)
def test_bad_cells_are_refused(table, message):
    with pytest.raises(InputError, match=message):
        SAM.from_cells(table)


def test_a_repeated_header_is_named_with_its_places():
    with pytest.raises(InputError, match="'a' is repeated: it heads columns 1 and 2"):
        SAM.from_frame(pd.DataFrame([[1, 2], [3, 4]], ["a", "b"], ["a", "a"]))


def test_an_unknown_code_gets_near_matches():
    with pytest.raises(InputError, match="Did you mean cmaiz"):
        small_sam().value("cmaize", "row")


def test_adjusting_records_the_moves_and_keeps_the_rounding_range():
    sam = SAM.from_cells(cells(("a", "b", 10), ("b", "a", 11)))
    result = sam.adjusted(np.array([11.0, 11.0]), "balance", "Balanced")
    assert result.lineage.steps[-1].changes.to_numpy().tolist() == [["a", "b", 10, 11]]
    assert result.table.iloc[0, 2:].tolist() == [11, 0, 0, 9.5, 10.5]
    assert sam.value("a", "b") == 10


def test_revising_sets_adds_and_blanks_cells():
    sam = SAM.from_cells(cells(("a", "b", 10), ("b", "a", 11)))
    result = sam.revised(cells(("a", "b", 20), ("a", "a", 1), ("b", "a", np.nan)), "patch", "")
    assert result.table[["value", "low", "high"]].to_numpy().tolist() == [
        [1, 0.5, 1.5],
        [20, 19.5, 20.5],
    ]


def test_an_account_with_flows_cannot_be_dropped():
    sam = small_sam()
    with pytest.raises(InputError, match="dstk"):
        sam.with_accounts(sam.accounts.drop("dstk"))


def test_a_blank_in_a_matrix_has_an_address():
    headers = pd.DataFrame(
        [("row", "a", 2, 1), ("row", "b", 3, 1), ("column", "b", 1, 2), ("column", "a", 1, 3)],
        columns=["side", "code", "line", "place"],
    )
    sam = SAM.from_cells(cells(("a", "b", 1)), origin=Origin(sheet="SAM", headers=headers))
    assert sam.addresses(cells(("b", "a", 0)))["address"].tolist() == ["SAM!C3"]


def test_addresses():
    assert [address(193, 187), address(1, 26), address(1, 27), address(4, 0)] == [
        "GE193",
        "Z1",
        "AA1",
        "line 4",
    ]
