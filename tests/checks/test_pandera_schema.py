import numpy as np
import pandas as pd
import pandera.pandas as pa
import pytest
from pandera.config import config_context

import nexus_validate as nv
from tests.checks.tables import around, changed
from tests.examples import small_cells


def failed(cells, standard="nexus", **options):
    with pytest.raises(pa.errors.SchemaErrors) as caught:
        nv.pandera_schema(standard, **options).validate(cells, lazy=True)
    return caught.value.failure_cases


def test_a_sound_frame_comes_back_with_its_other_columns():
    schema, cells = nv.pandera_schema("nexus"), small_cells().assign(note=None)
    assert isinstance(schema, pa.DataFrameSchema)
    pd.testing.assert_frame_equal(schema.validate(cells), cells)


def test_every_rule_reports_at_once_at_the_users_own_index():
    flows = [*around(3, "ent", "cmaiz", "row", "gov"), ("cfood", "amaiz", -50), ("zzz", "gov", 1)]
    cells = changed(*flows).cells
    cells.index = cells["row"].astype(str) + "<" + cells["column"].astype(str)
    found = failed(cells.rename_axis(None)).groupby("check")["index"].agg(set)
    assert found["outside-entries"] == {"cmaiz<ent"}
    assert found["negative-flow"] == {"cfood<amaiz"}
    assert found["unknown-account"] == {"zzz<gov"}
    assert "cfood<amaiz" in found["unbalanced-account"]


@pytest.mark.parametrize(
    ("line", "check"),
    [
        (("a", "c", np.inf), "finite"),
        (("a", "c", np.nan), "not_nullable"),
        ((None, None, np.nan), "not_nullable"),
        ((" ", "c", 1.0), "not-blank"),
        (("a", "b", 1.0), "multiple_fields_uniqueness"),
        (("a", "c", "many"), "coerce_dtype('float64')"),
    ],
)
def test_a_bad_line_fails_its_own_check_and_breaks_no_other(line, check):
    cells = pd.DataFrame(
        [("a", "b", 1.0), ("b", "a", 1.0), line], columns=["row", "column", "value"]
    )
    cases = failed(cells, "generic")
    assert check in set(cases["check"])
    assert not cases["failure_case"].astype(str).str.contains("Error").any()


def test_a_missing_column_and_a_missing_account_fail():
    assert set(failed(small_cells().drop(columns="value"))["check"]) == {"column_in_dataframe"}
    assert "missing-account" in set(failed(changed(without=["row"]).cells)["check"])


def test_an_unusual_negative_only_warns():
    cells = changed(*around(-9, "hhd-u1", "gov", "s-i", "cfood", "row")).cells
    with pytest.warns(pa.errors.SchemaWarning, match="unusual-negative"):
        nv.pandera_schema("nexus").validate(cells)


def test_the_tolerance_is_that_of_check_and_the_environment_cannot_overrule_it():
    cells = small_cells(afood={"cmaiz": 311})
    nv.pandera_schema("nexus").validate(cells)
    with config_context(validation_enabled=False):
        assert set(failed(cells, tolerance=0)["check"]) == {"unbalanced-account"}


def test_a_repeated_index_is_kept_and_does_not_stop_the_report():
    cells = small_cells()
    assert "multiple_fields_uniqueness" in set(failed(pd.concat([cells, cells.head(1)]))["check"])
    cells.index = [7] * len(cells)
    pd.testing.assert_frame_equal(nv.pandera_schema("nexus").validate(cells), cells)
