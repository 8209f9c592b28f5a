import numpy as np
import pandas as pd
import pytest
from pandera.config import config_context

import nexus_validate as nv
from nexus_validate.checks.engine.conditions import Condition, failures
from nexus_validate.checks.rules.entries_and_signs import FLOWS
from tests.checks.tables import around, changed, of


@pytest.mark.parametrize(
    "config", [{"validation_enabled": False}, {"validation_depth": "SCHEMA_ONLY"}]
)
def test_pandera_cannot_be_switched_off(config):
    with config_context(**config):
        assert not nv.check(changed(*around(3, "ent", "cmaiz", "row", "gov"))).ok


def test_an_exception_in_a_rule_is_not_blamed_on_the_data():
    broken = Condition(
        rule=FLOWS[0].rule, fails=lambda f: f["nothing"], describe=str, summarise=str
    )
    with pytest.raises(RuntimeError, match="outside-entries could not run"):
        failures(pd.DataFrame({"row": ["a"], "value": [1.0]}), [broken])


@pytest.mark.parametrize("value", [np.inf, np.nan])
def test_a_value_that_comparisons_would_let_through_is_refused(value):
    negative = Condition(
        rule=FLOWS[1].rule, fails=lambda f: f["value"] < 0, describe=str, summarise=str
    )
    with pytest.raises(nv.InputError):
        failures(pd.DataFrame({"row": ["a"], "value": [value]}), [negative])


def test_many_failures_are_counted_but_only_the_largest_are_worded():
    codes = [f"cfood-r{k}" for k in range(150)]
    values = np.add.outer(np.arange(150.0), np.arange(150.0)) + 1
    sam = nv.SAM.from_frame(pd.DataFrame(values, index=codes, columns=codes))
    (group,) = of(nv.check(sam, standard="nexus-42"), "outside-entries")
    assert (group.count, len(group.members), group.value) == (22_500, 1000, 299)
