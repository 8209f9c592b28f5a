"""Every format with room for them carries the unit, the credit and the synthetic mark."""

from dataclasses import asdict

import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.formats.files.credit_lines import unwrapped_credit, wrapped_credit

ABOUT = {
    "title": "Social accounting matrix for Fictivia",
    "unit": "millions of crowns",
    "licence": "CC-BY-4.0",
    "citation": "Bureau de Fictivia (2021). Enquête; 100% synthetic. " * 9 + "https://x.org/a%20b",
    "synthetic": True,
    "authors": ("Bureau de Fictivia", "Fictivia Treasury"),
    "publisher": "Fictivia Press",
    "version": "1.0",
    "date": "2021-03-31",
    "doi": "10.5555/example.1",
    "keywords": ("SAM", "Fictivia"),
}


def small():
    cells = pd.DataFrame({"row": ["a", "b"], "column": ["b", "a"], "value": [5.0, 5.0]})
    return nv.SAM.from_cells(cells).described(**ABOUT)


@pytest.mark.parametrize("name", ["t.xlsx", "t.inc", "t.har", "t.gdx", "t.zip", "t"])
def test_the_credit_is_read_back(name, tmp_path):
    if name.endswith("gdx"):
        pytest.importorskip("gamspy_base")
    nv.write(small(), tmp_path / name)
    back = nv.read(tmp_path / name)
    assert {key: asdict(back.metadata)[key] for key in ABOUT} == ABOUT
    assert back.value("a", "b") == 5


def test_a_line_break_in_a_citation_stays_in_the_comment(tmp_path):
    nv.write(small().described(citation="One\n$call two\r\nthree"), tmp_path / "t.gms")
    assert "* Citation: One $call two three\n" in (tmp_path / "t.gms").read_text("utf-8")


@pytest.mark.parametrize("width", range(20, 32))
def test_long_lines_are_joined_again(width):
    lines = wrapped_credit(small().metadata, width)
    assert max(len(line.encode()) for line in lines) <= width
    assert dict(unwrapped_credit(line.strip() for line in lines))["Citation"] == ABOUT["citation"]
