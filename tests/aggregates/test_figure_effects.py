"""The effects of figures on a cell, against hand calculations."""

from dataclasses import replace

import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.model.formulas import evaluate
from nexus_validate.model.lineage import figure_table


def built(formula, derived=None, **values):
    """Return a table whose one cell is a formula over figures."""
    lines = [{"id": k, "value": v, "source": "s", "place": f"Use!{k}"} for k, v in values.items()]
    for name, text in (derived or {}).items():
        values[name] = evaluate(text, values)
        lines.append({"id": name, "value": values[name], "formula": text})
    cell = {"row": "a", "column": "b", "value": evaluate(formula, values), "formula": formula}
    sam = nv.SAM.from_cells(pd.DataFrame([cell]))
    return replace(sam, lineage=replace(sam.lineage, figures=figure_table(lines)))


def effects(old, new):
    found = nv.diff(old, new).figures
    names = found["figure"].mask(found["figure"] == "", found["label"])
    return dict(zip(names, found["effect"], strict=True))


def test_a_sum_passes_each_change_on_with_its_sign():
    old, new = (built("{x} - ({y} - {z})", x=x, y=y, z=1) for x, y in [(10, 4), (15, 6)])
    assert effects(old, new) == {"x": 5, "y": -2}
    first = nv.diff(old, new).figures.iloc[0]
    assert (first["place"], first["old"], first["new"]) == ("Use!x", 10, 15)


def test_a_product_is_shared_at_the_means():
    old, new = built("{p} * {q}", p=2, q=10), built("{p} * {q}", p=4, q=20)
    assert effects(old, new) == {"p": 2 * 15, "q": 3 * 10}


def test_a_share_is_followed_down_to_its_figures():
    share = {"share": "{a} / ({a} + {b})"}
    old, new = (built("{t} * {share}", share, t=100, a=1, b=b) for b in (1, 3))
    assert effects(old, new) == pytest.approx({"b": 25 - 50})


def test_a_figure_that_one_year_lacks_counts_from_zero():
    assert effects(built("{x}", x=1), built("{x} + {y}", x=2, y=7)) == {"y": 7, "x": 1}


def test_another_formula_is_not_blamed_on_a_figure():
    found = effects(built("{x} * 2", x=5), built("{x} * 3", x=5))
    assert found == {"Another formula, or a number typed in one": 5}


def test_later_steps_make_up_the_rest():
    new = built("{x}", x=8)
    new = new.adjusted(new.values + 0.5, "balance", "Balanced")
    assert effects(built("{x}", x=5), new) == {"x": 3, "Balancing and other later steps": 0.5}


def test_an_unknown_cell_is_refused():
    with pytest.raises(nv.InputError, match="'c'"):
        nv.diff(built("{x}", x=1), built("{x}", x=2), cell=("a", "c"))
