"""What an analysis of a written file would miss is said once, and nothing else is."""

import warnings
from dataclasses import replace

import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.model.shipped import shipped
from tests.examples import small_sam


def said(sam, path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        nv.write(sam, path)
    return [str(one.message) for one in caught]


def balanced(scale):
    cells = small_sam().cells
    cells["value"] = (cells["value"] * scale).round()
    return nv.balance(nv.SAM.from_cells(cells, small_sam().accounts)).sam


def test_satellites_and_ranges_are_named_in_one_warning(tmp_path):
    jobs = nv.Satellite(name="jobs", values=pd.Series({"amaiz": 3.0}))
    sam = replace(balanced(1 / 7), satellites=(jobs,))
    (text,) = said(sam, tmp_path / "sam.csv")
    assert "the satellite jobs" in text and "rates in doubt" in text
    (text,) = said(sam, tmp_path / "sam.xlsx")
    assert "the satellite jobs" in text and "doubt" not in text
    assert said(sam, tmp_path / "sam") == []


@pytest.mark.parametrize("scale", [1, 1000 / 7])
def test_ranges_that_still_show_or_do_not_matter_get_no_warning(tmp_path, scale):
    assert said(balanced(scale), tmp_path / "sam.csv") == []


def test_the_tables_that_multipliers_rest_on_are_named(tmp_path):
    table = nv.read(shipped("datapackages") / "kenya-1967-io")
    assert any("domestic, imported" in text for text in said(table, tmp_path / "table.csv"))
