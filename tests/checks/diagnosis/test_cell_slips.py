import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.checks.diagnosis.diagnose import investigate
from tests.checks.diagnosis.planting import (
    BLANK,
    as_sam,
    diagnosed,
    faulty,
    is_sound,
    sound,
    suggested,
)
from tests.examples import small_sam


@pytest.mark.parametrize(
    ("row", "column", "typed", "true", "cause"),
    [
        ("cfood", "hhd-u1", -465, 465, "A stray minus sign"),
        ("cfood", "hhd-u1", 4650, 465, "A value 10 times too large"),
        ("cfood", "hhd-u1", 0.465, 465, "A value 1,000 times too small"),
        ("cfood", "hhd-u1", 645, 465, "Two swapped digits"),
        ("cfood", "hhd-u1", 865, 465, "One mistyped digit"),
        ("cfood", "hhd-u1", 45, 465, "A digit left out"),
        ("cfood", "hhd-u1", 4665, 465, "A digit too many"),
        ("cfood", "hhd-u1", BLANK, 465, "A dropped cell"),
        ("cfood", "hhd-u1", 0, 465, "A dropped cell"),
        ("cfood", "hhd-u1", 712, 465, "A wrong value"),
        ("flnd", "gov", 137, 0, "A stray value"),
    ],
)
def test_one_slip_is_named_with_its_cause_and_its_value(row, column, typed, true, cause):
    diagnosis = diagnosed(faulty({(row, column): typed}))
    assert suggested(diagnosis)[0] == (row, column, true)
    assert cause in diagnosis.findings[0].message
    assert diagnosis.suspects[0].accounts == {row, column}
    assert is_sound(diagnosis.mended)


def test_a_lost_minus_sign_is_worded_for_an_economist():
    # Government dissaves 44, and buys 88 more to stay in balance.
    cells = {("ctrad", "gov"): 258, ("ctrad", "s-i"): 42, ("s-i", "gov"): 44}
    (finding,) = diagnosed(faulty(cells)).findings
    assert finding.message.endswith(
        "(s-i) 44. Both accounts are unbalanced by twice that. "
        "A lost minus sign would explain it: -44 balances both."
    )
    assert (finding.value, finding.suggested) == (44, -44)


@pytest.mark.parametrize(
    ("found", "words"),
    [
        (("hhd-u1", "cfood"), "entered in the mirror cell"),
        (("cfood", "gov"), "entered in the next column"),
        (("cfood", "dstk"), "entered in the wrong column"),
    ],
)
def test_both_cells_of_a_misplaced_value_are_named(found, words):
    diagnosis = diagnosed(faulty({("cfood", "hhd-u1"): BLANK, found: 465}))
    assert suggested(diagnosis)[:2] == [("cfood", "hhd-u1", 465), (*found, 0)]
    assert words in diagnosis.findings[0].message
    assert is_sound(diagnosis.mended)


def test_neighbours_that_changed_places_are_changed_back():
    diagnosis = diagnosed(faulty({("cfood", "hhd-u1"): 225, ("ctrad", "hhd-u1"): 465}))
    assert "exchanged with that in the next row" in diagnosis.findings[0].message
    assert is_sound(diagnosis.mended)


def test_a_cell_that_was_rounded_in_the_wrong_unit_is_read_off_the_gaps():
    diagnosis = diagnosed(faulty({("cfood", "hhd-u1"): 5}))
    assert suggested(diagnosis)[0] == ("cfood", "hhd-u1", 465)


def test_five_slips_at_once_are_all_mended_though_they_share_accounts():
    cells = {
        ("cfood", "hhd-u1"): 4650,
        ("hhd-u1", "flab-n"): -490,
        ("flab-n", "atrad"): 340,
        ("flnd", "amaiz"): BLANK,
        ("dtax", "ent"): 650,
    }
    diagnosis = diagnosed(faulty(cells))
    assert {(row, column) for row, column, _ in suggested(diagnosis)} >= set(cells)
    assert "with the other corrections" in diagnosis.findings[0].message
    assert is_sound(diagnosis.mended)
    assert not diagnosis.notes


# Government pays this household 8 and receives 7 from it, so 30 more in one cell is as good a
# story as 30 less in the other.
TIED = {("hhd-u1", "gov"): 58, ("gov", "hhd-u1"): 87}


def tied_sound():
    return faulty({("hhd-u1", "gov"): 58, ("gov", "hhd-u1"): 57})


def test_where_the_gaps_fit_two_cells_each_message_gives_the_other():
    diagnosis = diagnosed(faulty(TIED))
    assert set(suggested(diagnosis)) == {("gov", "hhd-u1", 57), ("hhd-u1", "gov", 88)}
    for own, other in (diagnosis.findings, diagnosis.findings[::-1]):
        assert f"{other.suggested:g} in ({other.row}, {other.column})" in own.message
    assert diagnosis.patch_table()["apply"].tolist() == ["yes", "no"]


@pytest.mark.parametrize(
    ("earlier", "expected"), [(57, ("gov", "hhd-u1", 57)), (87, ("hhd-u1", "gov", 88))]
)
def test_an_earlier_version_breaks_the_tie(earlier, expected):
    previous = as_sam(faulty({("hhd-u1", "gov"): earlier + 1, ("gov", "hhd-u1"): earlier}))
    assert suggested(diagnosed(faulty(TIED), previous=previous)) == [expected]


@pytest.mark.parametrize(
    ("true", "expected"), [(57, ("gov", "hhd-u1", 57)), (87, ("hhd-u1", "gov", 88))]
)
def test_printed_totals_break_the_tie(tmp_path, true, expected):
    frame, before = faulty(TIED), faulty({("hhd-u1", "gov"): true + 1, ("gov", "hhd-u1"): true})
    frame["total"] = before.sum(axis=1)
    frame.loc["total"] = before.sum()
    frame.to_csv(tmp_path / "sam.csv")
    assert suggested(investigate(nv.read(tmp_path / "sam.csv"))) == [expected]


@pytest.mark.parametrize("operation", ["edit", "patch"])
def test_the_cell_that_was_last_edited_wins_the_tie(operation):
    typed = pd.DataFrame({"row": ["gov"], "column": ["hhd-u1"], "value": [20.0]})
    edited = as_sam(tied_sound()).revised(typed, operation, "Typed over")
    diagnosis = investigate(edited)
    assert suggested(diagnosis) == [("gov", "hhd-u1", 57)]
    assert "The last recorded change" in diagnosis.findings[0].message


def test_printed_totals_show_a_slip_in_what_an_account_pays_itself(tmp_path):
    frame, before = faulty({("ent", "ent"): 1230}), faulty({("ent", "ent"): 123})
    frame["total"] = before.sum(axis=1)
    frame.loc["total"] = before.sum()
    frame.to_csv(tmp_path / "sam.csv")
    assert suggested(investigate(nv.read(tmp_path / "sam.csv"))) == [("ent", "ent", 123)]


def test_the_table_is_never_changed():
    sam = small_sam(trc={"ctrad": 1500})
    assert is_sound(investigate(sam).mended)
    assert sam.to_frame().loc["ctrad", "trc"] == 1500


def test_neither_the_order_of_accounts_nor_the_unit_matters():
    frame = faulty({("cfood", "hhd-u1"): 645}).iloc[::-1, ::-1] / 1000
    assert suggested(diagnosed(frame))[0] == ("cfood", "hhd-u1", 0.465)
    assert not diagnosed(sound().iloc[::-1, ::-1] / 1000).findings
