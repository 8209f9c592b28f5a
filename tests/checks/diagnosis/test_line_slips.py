import pytest

from tests.checks.diagnosis.planting import BLANK, as_sam, diagnosed, faulty, is_sound, sound


def only_message(frame, **options):
    """Return the one suspect's message, once its corrections are seen to restore the table."""
    diagnosis = diagnosed(frame, **options)
    (finding,) = diagnosis.findings
    assert is_sound(diagnosis.mended)
    return finding.message


@pytest.mark.parametrize(("factor", "words"), [(1000, "too large"), (0.001, "too small")])
def test_a_row_in_another_unit(factor, words):
    frame = sound()
    frame.loc["cfood"] = (frame.loc["cfood"] * factor).round(6)
    message = only_message(frame)
    assert message.startswith("The row of")
    assert f"(cfood) looks 1,000 times {words}" in message


def test_a_column_in_another_unit():
    frame = sound()
    frame["afood"] *= 100
    assert "Dividing by 100 changes 5 cells and balances 6 accounts" in only_message(frame)


def test_a_column_that_was_rounded_in_a_larger_unit_gets_its_digits_back():
    frame = sound()
    frame["hhd-r1"] = (frame["hhd-r1"] / 100).round()
    assert "with the lost digits taken from the gaps" in only_message(frame)


def test_an_account_in_another_unit():
    frame = sound()
    frame["ent"] *= 1000
    frame.loc["ent"] *= 1000
    assert only_message(frame).startswith("The row and the column of")


@pytest.mark.parametrize(("step", "way"), [(1, "to the right"), (-1, "to the left")])
def test_a_shifted_row(step, way):
    frame = sound()
    frame.loc["dtax"] = frame.loc["dtax"].shift(step)
    assert f"(dtax) looks shifted one place {way}" in only_message(frame)


def test_a_shifted_column_whose_last_value_fell_off():
    frame = sound()
    frame["cfood"] = frame["cfood"].shift(1)
    assert "(cfood) looks shifted one place down" in only_message(frame)


def test_part_of_a_column_shifted_over_a_value_that_is_then_lost():
    frame = sound()
    frame.loc["cfood":, "hhd-r1"] = frame.loc["cfood":, "hhd-r1"].shift(-1)
    assert "(hhd-r1) looks shifted one place up" in only_message(frame)


def test_two_columns_under_each_others_code():
    frame = sound()
    frame[["hhd-r1", "hhd-u1"]] = frame[["hhd-u1", "hhd-r1"]].to_numpy()
    # Exchanging the rows instead would balance too, and only the source can tell.
    subjects = {finding.message.split(" of ")[0] for finding in diagnosed(frame).findings}
    assert subjects == {"The rows", "The columns"}


def test_several_cells_dropped_from_one_column():
    frame = faulty({(row, "hhd-u1"): BLANK for row in ("cmaiz", "cfood", "ctrad")})
    assert "changes 3 cells and balances 4 accounts" in only_message(frame)


def test_a_column_that_was_left_out():
    frame = sound()
    frame["hhd-r1"] = BLANK
    assert "(hhd-r1) looks left out" in only_message(frame)


def test_two_dropped_cells_are_not_taken_for_a_line_that_the_standard_forbids():
    diagnosis = diagnosed(faulty({("ctrad", "trc"): BLANK, ("atrad", "ctrad"): BLANK}))
    assert is_sound(diagnosis.mended)


def test_a_line_and_a_cell_at_once():
    frame = faulty({("dtax", "ent"): -65})
    frame["afood"] *= 1000
    diagnosis = diagnosed(frame)
    assert len(diagnosis.suspects) == 2
    assert is_sound(diagnosis.mended)


def test_a_transposed_table_is_known_by_the_standard():
    assert only_message(sound().T).startswith("The table looks transposed")


def test_without_a_standard_only_an_earlier_version_shows_that_a_table_is_transposed():
    names = {code: f"x{number}" for number, code in enumerate(sound().index)}
    frame = sound().rename(index=names, columns=names)
    assert not diagnosed(frame.T).findings
    (finding,) = diagnosed(frame.T, previous=as_sam(frame)).findings
    assert "where the earlier version has none" in finding.message


def test_totals_left_in_as_an_account():
    frame = sound()
    frame["xyz"] = frame.sum(axis=1)
    frame.loc["xyz"] = frame.sum()
    assert only_message(frame).startswith("The row 'xyz' and the column 'xyz' hold the sums")
