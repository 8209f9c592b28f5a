"""Looking into a SAM, and setting a cell."""

import warnings
from pathlib import Path

import pandas as pd
import pytest

import nexus_validate as nv

PACKAGES = Path(__file__).resolve().parents[2] / "datapackages"


@pytest.fixture
def small():
    cells = [("amaiz", "hhd-r1", 3.0), ("amaiz", "hhd-u1", 5.0), ("hhd-r1", "amaiz", 8.0)]
    return nv.read(pd.DataFrame(cells, columns=["row", "column", "value"]), standard="nexus-58")


@pytest.fixture(scope="module")
def macro():
    return nv.balance(PACKAGES / "kenya-2003-macro").sam


def test_two_codes_give_a_cell_and_selectors_a_block(small):
    assert (small["amaiz", "hhd-u1"], small["hhd-u1", "amaiz"]) == (5, 0)
    for households in ("@household", "hhd-*", ["hhd-r1", "hhd-u1"]):
        assert small["amaiz", households].to_dict("index") == {"amaiz": {"hhd-r1": 3, "hhd-u1": 5}}
    assert small[:, "amaiz"]["amaiz"].to_dict() == {"amaiz": 0, "hhd-r1": 8, "hhd-u1": 0}
    assert small[["amaiz"], ["hhd-r1"]].shape == (1, 1)
    assert "Maize (amaiz)" in small.to_frame("amaiz", labels=True).index[0]


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda sam: sam["amaize", "hhd-r1"], "Did you mean amaiz"),
        (lambda sam: sam["amaiz"], "rows and the columns"),
        (lambda sam: sam[1:2, "amaiz"], "named by a code"),
        (lambda sam: sam.__setitem__(("amaiz", "hhd-r1"), 1), "sam = sam.set"),
        (lambda sam: sam.set("amaize", "hhd-r1", 1), "Did you mean amaiz"),
        (lambda sam: sam.set(["amaiz"], "hhd-r1", 1), "one cell"),
        (lambda sam: sam.set("amaiz", "hhd-r1", "1"), "must be a number"),
        (lambda sam: sam.set("amaiz", "hhd-r1", float("nan")), "must be finite"),
        (lambda sam: sam.set("amaiz", "hhd-r1", 1, source=5), "source must be"),
    ],
)
def test_a_wrong_call_is_explained(small, call, said):
    with pytest.raises(nv.InputError, match=said):
        call(small)


def test_an_input_output_table_keeps_its_shape():
    table = nv.estimate_io({"code": ["a", "b"], "output": [100, 300], "intermediate": [40, 120]})
    assert list(table[:, "a"].index) == ["a", "b", "value-added", "output"]
    assert "final-demand" in str(table)
    with pytest.raises(nv.InputError, match="no row for final-demand"):
        table.set("final-demand", "a", 1)


def test_set_records_a_step_and_a_source(small):
    source = nv.Source(id="survey", title="A survey", year=2020)
    edited = small.set(
        "amaiz", "hhd-r1", 4, source=source, place="Table 2", reason="A typing error"
    )
    assert (small["amaiz", "hhd-r1"], edited["amaiz", "hhd-r1"]) == (3, 4)
    assert edited.steps[["operation", "cells"]].to_numpy().tolist() == [["read", 3], ["set", 1]]
    assert edited.sources.loc["survey", "year"] == 2020
    story = nv.trace(edited, "amaiz", "hhd-r1")
    assert [(one.id, one.place) for one in story.sources] == [("survey", "Table 2")]
    assert (story.steps[-1].before, story.steps[-1].note) == (3, "A typing error")
    again = edited.set("amaiz", "hhd-u1", 6, source="survey").set("amaiz", "hhd-r1", None)
    assert list(nv.trace_source(again, "survey")["value"]) == [6]
    assert nv.trace(again, "amaiz", "hhd-r1").blank


def test_a_value_without_a_source_is_not_credited_to_the_old_one(macro):
    story = nv.trace(macro.set("hhd", "fac", 1), "hhd", "fac")
    assert [source.kind for source in story.sources] == ["assumption"]


def said_in_balancing(sam, **options):
    with warnings.catch_warnings(action="ignore"):
        result = nv.balance(sam, **options)
    return result.sam, " ".join(result.warnings)


def test_balance_spares_and_holds_a_sourced_value_even_through_a_package(macro, tmp_path):
    value = round(macro["hhd", "gov"] * 10)
    assert "(hhd, gov)" in said_in_balancing(macro.set("hhd", "gov", value))[1]
    nv.write(macro.set("hhd", "gov", value, source="Budget 2003"), tmp_path / "edited")
    moved, said = said_in_balancing(tmp_path / "edited")
    assert "(hhd, gov)" not in said and moved["hhd", "gov"] < value
    held, _ = said_in_balancing(tmp_path / "edited", hold_sourced=True, output=tmp_path / "held")
    assert held["hhd", "gov"] == value
    assert nv.check(tmp_path / "held").ok
    with pytest.raises(nv.InputError, match="set by hand"):
        nv.write(macro, tmp_path / "edited")


def test_print_shows_a_small_table_whole_and_a_large_one_in_part(small):
    assert str(small).splitlines()[4].split() == ["amaiz", "3", "5"]
    codes = [f"a{k}" for k in range(200)]
    large = nv.SAM.from_frame(pd.DataFrame(1.0, codes, codes))
    assert len(str(large)) < 2000 and "Only the largest" in large._repr_html_()
