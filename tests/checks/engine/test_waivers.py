from dataclasses import replace

import pytest

import nexus_validate as nv
from nexus_validate.model.findings import Waiver
from tests.checks.tables import around, changed


@pytest.mark.parametrize(("sector", "ok"), [("@crops", True), ("@services", False)])
def test_a_waiver_may_name_a_broad_sector(sector, ok):
    sam = changed(*around(9, "ent", "cmaiz", "row", "gov"))
    block = f"{sector},ent,row,gov"
    waiver = Waiver(rule="outside-entries", reason="Meant.", rows=block, columns=block)
    assert nv.check(replace(sam, waivers=(waiver,))).ok is ok
