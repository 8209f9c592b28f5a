"""What somebody sees at the Python prompt."""

import pytest

import nexus_validate as nv
from nexus_validate.model.showing import Shown
from tests.examples import small_sam


def test_a_result_has_a_short_repr():
    sam = small_sam()
    assert repr(nv.check(sam)).startswith("Report(ok=True, ")
    for result in (nv.check(sam), nv.diff(sam, sam), nv.summary(sam), nv.balance(sam)):
        assert len(repr(result)) < 600
    assert all(kind.__repr__ is Shown.__repr__ for kind in Shown.__subclasses__())


@pytest.mark.parametrize(
    "given", [{"exogenous": 3}, {"propensity": "high"}, {"type_ii": "no"}, {"tolerance": [1]}]
)
def test_a_closure_of_the_wrong_type_is_explained(given):
    with pytest.raises(nv.ArgumentError, match=f"{next(iter(given))} must be"):
        nv.Closure(**given)
