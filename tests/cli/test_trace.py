import json

import pytest

import nexus_validate as nv
from tests.examples import small_sam


@pytest.fixture
def balanced(tmp_path):
    nv.write(small_sam(trc={"ctrad": 151}), tmp_path / "sam.csv")
    nv.write(nv.balance(nv.read(tmp_path / "sam.csv")).sam, tmp_path / "balanced")
    return tmp_path / "balanced"


def test_json_gives_the_value_the_level_the_sources_and_the_steps(cli, balanced):
    story = json.loads(cli("trace", balanced, "ctrad", "trc", "--format", "json").out)
    assert (story["row"], story["column"], story["level"]) == ("ctrad", "trc", "standard")
    assert story["entry"]["number"] == 5
    assert all(source["id"] and source["title"] for source in story["sources"])
    read, balance = story["steps"]
    assert (read["after"], balance["before"], balance["after"]) == (151, 151, story["value"])


def test_text_marks_a_default_as_unconfirmed(cli, balanced):
    text = " ".join(cli("trace", balanced, "ctrad", "trc").out.split())
    assert "unconfirmed" in text
    assert "The printed figure, before it was changed, stood for 150.5 to 151.5" in text
    assert "Read from sam.csv, at " in text


def test_a_blank_says_so(cli, balanced):
    assert "the cell is blank" in cli("trace", balanced, "amaiz", "row").out


def test_the_cells_that_rest_on_a_source(cli, balanced):
    source = nv.trace(nv.read(balanced), "ctrad", "trc").sources[0].id
    cells = json.loads(cli("trace", balanced, "--source", source, "--format", "json").out)["cells"]
    assert ("ctrad", "trc") in [(cell["row"], cell["column"]) for cell in cells]
    assert ("gov", "dtax") not in [(cell["row"], cell["column"]) for cell in cells]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["cmaize", "row"], "Did you mean cmaiz"),
        (["cmaiz"], "ROW and a COLUMN"),
        (["--source", "x"], "No source"),
    ],
)
def test_a_wrong_call(cli, balanced, arguments, message):
    done = cli("trace", balanced, *arguments)
    assert (done.status, done.out) == (2, "")
    assert message in done.err
