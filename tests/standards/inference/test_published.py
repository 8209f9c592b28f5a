import numpy as np
import pytest

import nexus_validate as nv
from benchmarks.unaided import VALUE_ADDED, plain_labels, renamed, value_added_outcome


@pytest.mark.parametrize("name", VALUE_ADDED)
def test_a_published_sam_gives_its_value_added_unaided(real, name):
    table = nv.summary(nv.read(real(f"other/{name}")))["gdp"]
    assert table["value"]["value-added"] == pytest.approx(VALUE_ADDED[name], rel=1e-6)


def test_a_nexus_sam_gives_it_under_plain_labels_in_any_order(real):
    sam = nv.read(real("nexus/kenya-2019.csv"))
    right = sam.values[sam.block("@factor", "@activity")].sum()
    plain = renamed(sam, plain_labels(sam), np.random.default_rng(0))
    assert plain.accounts["kind"].eq("other").all()
    assert value_added_outcome(plain, right) == "Right"


def test_a_sam_of_unclear_kinds_is_asked_about(real):
    with pytest.raises(nv.InputError, match="VA1AGRICUL"):
        nv.summary(nv.read(real("other/stages-199.xlsx")))
