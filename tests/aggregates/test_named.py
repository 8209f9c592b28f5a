import numpy as np
import pytest

import nexus_validate as nv
from nexus_validate.aggregates.macro import macro_frame
from nexus_validate.aggregates.named import AGGREGATES, aggregate_signs, macro_aggregates
from nexus_validate.standards.detection import with_standard
from tests.examples import small_sam

BY_HAND = {
    "value-added": 1690,
    "labour-value-added": 850,
    "gdp": 1800,
    "gdp-expenditure": 1800,
    "private-consumption": 1410,
    "government-consumption": 170,
    "investment": 330,
    "exports": 260,
    "imports": 370,
    "import-tariffs": 30,
    "foreign-savings": 78,
}


def test_aggregates_of_the_small_sam():
    sam = with_standard(small_sam())
    assert macro_aggregates(sam, BY_HAND)["value"].to_dict() == BY_HAND
    assert {name: aggregate_signs(sam, name) @ sam.values for name in BY_HAND} == BY_HAND
    assert macro_frame(sam).loc["com", "hhd"] == 1330


def test_published_aggregates_of_kenya_2019(real):
    found = macro_aggregates(nv.read(real("nexus/kenya-2019.xlsx"), sheet="SAM"), AGGREGATES)[
        "value"
    ]
    names = [
        "value-added",
        "gdp",
        "private-consumption",
        "government-consumption",
        "exports",
        "imports",
    ]
    expected = [8823.613, 9641.887, 7303.535, 1387.300, 1329.651, 2073.087]
    assert found[names].tolist() == pytest.approx(expected, abs=5e-4)


def test_what_the_accounts_cannot_tell_is_undefined_and_not_zero():
    macro = nv.aggregate(small_sam(), "macro")
    assert np.isnan(macro_aggregates(macro, ["labour-value-added"])["value"].iloc[0])
    with pytest.raises(nv.InputError, match="within the account tax"):
        aggregate_signs(macro, "import-tariffs")


def test_accounts_with_no_kinds_have_no_gdp():
    with pytest.raises(nv.InputError, match="needs each account's kind"):
        macro_aggregates(small_sam())
