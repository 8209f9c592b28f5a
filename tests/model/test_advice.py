import pickle
from dataclasses import replace

import nexus_validate as nv
from nexus_validate.model.advice import command_line, option


def test_an_option_is_a_keyword_in_python_and_a_flag_on_the_command_line():
    asked = [("--max-length",), ("--for", "cge"), ("--draft", True), ("--cure", ["a", "b"])]
    python = ["max_length=", 'purpose="cge"', "draft=True", 'cures=["a", "b"]']
    with command_line():
        flags = [option(*one) for one in asked]
    assert flags == ["--max-length", "--for cge", "--draft", "--cure a,b"]
    assert [option(*one) for one in asked] == python


def test_a_message_is_its_summary_and_then_its_advice():
    found = nv.Finding(rule="r", severity="note", message="'--x' Cure is odd.", advice="Fix it.")
    assert replace(found, waived="Known").message == "'--x' Cure is odd. Fix it."
    assert found.summary == "'--x' Cure is odd."


def test_an_error_keeps_its_parts_when_it_is_placed_or_pickled():
    error = nv.DataError("Two faults.", advice="Fix them.", details=["a", "b"]).within("f.csv")
    for one in (error, pickle.loads(pickle.dumps(error))):
        assert type(one) is nv.DataError
        assert str(one) == "f.csv: Two faults. Fix them.\n  a\n  b"
        assert (one.summary, one.details) == ("f.csv: Two faults.", ("a", "b"))
