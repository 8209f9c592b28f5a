from dataclasses import replace

import pandas as pd
import pytest

from nexus_validate.model.attribution import coverage, rules_for_cells
from nexus_validate.model.errors import InputError
from nexus_validate.model.lineage import Source
from nexus_validate.model.trace import Tracer
from tests.examples import small_sam


def documented(*rules):
    sam, names = small_sam(), ["rows", "columns", "source", "level", "role"]
    rules = [dict(zip(names, rule, strict=False)) for rule in rules]
    sources = [Source(id=rule["source"], title=rule["source"]) for rule in rules]
    return replace(sam, lineage=sam.lineage.with_sources(sources, rules))


def told(sam, row, column):
    trace = Tracer(sam).cell(row, column)
    return trace.level, [source.id for source in trace.sources]


def test_the_most_specific_rule_wins_in_any_order():
    rules = [("cmaiz", "hhd-r1", "table", "figure"), ("c*", "hhd*", "survey", "documented")]
    for sam in (documented(*rules), documented(*rules[::-1])):
        assert told(sam, "cmaiz", "hhd-r1") == ("figure", ["table"])
        assert told(sam, "cfood", "hhd-r1") == ("documented", ["survey"])
        assert told(sam, "gov", "dtax") == ("none", [])


def test_a_cell_has_a_source_for_each_role_at_the_weaker_level():
    sam = documented(
        ("c*", "hhd*", "accounts", "figure", "total"),
        ("c*", "hhd*", "survey", "documented", "shares"),
        ("cmaiz", "hhd*", "census", "documented", "shares"),
    )
    assert told(sam, "cmaiz", "hhd-u1") == ("documented", ["accounts", "census"])


def test_a_default_yields_even_to_a_wider_rule():
    sam = documented(("cmaiz", "hhd-r1", "default", "standard"), ("*", "*", "report", "documented"))
    assert told(sam, "cmaiz", "hhd-r1") == ("documented", ["report"])


def test_coverage():
    sam = documented(("gov", "*tax", "gfs", "figure"))
    assert coverage(sam)["figure"] == pytest.approx(
        {"cells": 3 / len(sam.cells), "value": 235 / sam.values.sum()}
    )


def test_rules_for_cells_cover_exactly_those_cells():
    claims = [("a", "x", "s"), ("a", "y", "s"), ("b", "x", "s"), ("b", "y", "s"), ("c", "x", "s")]
    frame = pd.DataFrame([*claims, ("c", "x", "t")], columns=["row", "column", "source"])
    rules = rules_for_cells(frame.assign(level="derived"))
    assert rules.iloc[:, :3].to_numpy().tolist() == [
        ["a,b", "x,y", "s"],
        ["c", "x", "s"],
        ["c", "x", "t"],
    ]


def test_two_sources_cannot_share_an_id():
    with pytest.raises(InputError, match="Two different sources"):
        small_sam().lineage.with_sources([Source(id="a", title="One"), Source(id="a", title="Two")])
