"""The 36 entries, against Table 8 and section 3 of Randriamamonjy and Thurlow (2017)."""

import pandas as pd
import pytest

from nexus_validate.model.attribution import coverage
from nexus_validate.model.sam import SAM
from nexus_validate.standards.detection import with_standard
from nexus_validate.standards.entries import entries_of
from nexus_validate.standards.loading import load_standard
from tests.examples import small_sam

MACRO = ["act", "com", "fac", "ent", "hhd", "gov", "tax", "s-i", "row"]
NUMBERS = {
    "act": {"com": 4, "hhd": 17},
    "com": {"act": 1, "com": 5, "hhd": 18, "gov": 23, "s-i": 29, "row": 31},
    "fac": {"act": 2, "row": 32},
    "ent": {"fac": 8, "gov": 24, "row": 33},
    "hhd": {"fac": 9, "ent": 12, "gov": 25, "row": 34},
    "tax": {"act": 3, "com": 6, "fac": 10, "ent": 13, "hhd": 19},
    "gov": {"ent": 14, "hhd": 20, "tax": 28, "row": 35},
    "s-i": {"ent": 15, "hhd": 21, "gov": 26, "s-i": 30, "row": 36},
    "row": {"com": 7, "fac": 11, "ent": 16, "hhd": 22, "gov": 27},
}


def judged(standard, *cells):
    table = pd.DataFrame(cells, columns=["row", "column"]).assign(value=1.0)
    return entries_of(with_standard(SAM.from_cells(table), standard), table)


def test_each_macro_cell_has_its_number_and_no_other_is_allowed():
    cells = [(row, column) for row in MACRO for column in MACRO]
    expected = [NUMBERS[row].get(column, 0) for row, column in cells]
    found = judged("macro", *cells)
    assert found["entry"].tolist() == expected
    assert found["allowed"].tolist() == [number > 0 for number in expected]


@pytest.mark.parametrize("name", ["nexus-58", "nexus-42", "nexus", "macro"])
def test_every_entry_has_a_method_and_default_sources(name):
    entries = load_standard(name).entries
    assert [entry.number for entry in entries] == list(range(1, 37))
    assert all(entry.method and block.sources for entry in entries for block in entry.blocks)


@pytest.mark.parametrize(
    ("row", "column", "entry", "allowed"),
    [
        ("mtax", "cmaiz", 6, True),
        ("dtax", "cmaiz", 6, False),
        ("dtax", "hhd-u1", 19, True),
        ("dtax", "ent", 13, True),
        ("mtax", "hhd-u1", 19, False),
        ("atax", "amaiz", 3, True),
        ("stax", "amaiz", 3, False),
        ("ftax", "flab-rn", 10, True),
        ("ent", "fcap-o", 8, True),
        ("hhd-u1", "fcap-o", 9, True),
        ("ent", "flab-rn", 8, False),
        ("trc", "cmaiz", 5, True),
        ("ctrad", "cmaiz", 5, True),
        ("crice", "cmaiz", 5, False),
        ("dstk", "s-i", 30, True),
        ("s-i", "dstk", 30, False),
        ("dstk", "hhd-u1", 21, False),
        ("cmaiz", "ent", 0, False),
        ("gov", "fcap-o", 0, False),
    ],
)
def test_which_parts_of_an_entry_may_hold_a_flow(row, column, entry, allowed):
    found = judged("nexus-58", (row, column)).iloc[0]
    assert (found["entry"], found["allowed"]) == (entry, allowed)


@pytest.mark.parametrize(
    ("negative", "cells"),
    [
        ("normal", "atax:amaiz stax:cmaiz dtax:ent gov:stax s-i:gov s-i:row cmaiz:dstk dstk:s-i"),
        ("warning", "trc:cmaiz ctran:trc fcap:amaiz flnd:amaiz ent:fcap hhd-r1:flnd cmaiz:s-i"),
        ("warning", "hhd-r1:gov hhd-r1:ent gov:row row:hhd-r1"),
        ("error", "cmaiz:amaiz flab-n:amaiz hhd-r1:flab-n row:flab-n amaiz:cmaiz amaiz:hhd-r1"),
        ("error", "cmaiz:hhd-r1 cmaiz:gov row:cmaiz cmaiz:row"),
    ],
)
def test_the_sign_rules(negative, cells):
    found = judged("nexus-42", *(cell.split(":") for cell in cells.split()))
    assert set(found["negative"]) == {negative}
    assert found["allowed"].all()


def test_kenya_2003_has_32_entries_and_lets_factors_pay_government():
    assert len(load_standard("kenya-2003").entries) == 32
    found = judged("kenya-2003", ("gov", "fac"), ("row", "fac"))
    assert found["allowed"].tolist() == [True, False]


def test_the_generic_standard_allows_any_flow():
    assert judged("generic", ("cmaiz", "ent"), ("x", "x"))["allowed"].all()


def test_a_bare_table_gets_only_the_default_sources_that_it_needs():
    sam = with_standard(small_sam())
    assert coverage(sam)["standard"] == {"cells": 1, "value": 1}
    untaxed = with_standard(SAM.from_cells(sam.cells[sam.cells["row"] != "mtax"]))
    assert "nexus-trains" in {source.id for source in sam.lineage.sources}
    assert "nexus-trains" not in {source.id for source in untaxed.lineage.sources}


def test_another_standard_takes_the_default_sources_away():
    sam = with_standard(with_standard(small_sam()), "generic")
    assert (sam.lineage.sources, coverage(sam)["none"]["cells"]) == ((), 1)
