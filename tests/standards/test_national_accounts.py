"""Table A1 of Kiringai and others (2007)."""

import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.standards.loading import load_standard
from nexus_validate.standards.national_accounts import national_accounts_table
from tests.examples import small_sam

KENYA = load_standard("kenya-2003")
SECTORS = sorted({account.sector for account in KENYA.accounts} - {""})


def test_the_49_sectors_cover_the_46_of_the_national_accounts():
    table = national_accounts_table(KENYA)
    assert sorted(set(table["sector"])) == SECTORS
    assert set(table["code"]) == {f"s{number}" for number in range(1, 47)}


def test_a_sam_goes_into_the_groups_that_both_lists_share():
    flows = [("hhd", "fac", 49.0)]
    for s in SECTORS:
        flows += [("fac", f"a{s}", 1.0), (f"a{s}", f"c{s}", 1.0), (f"c{s}", "hhd", 1.0)]
    cells = pd.DataFrame(flows, columns=["row", "column", "value"])
    sam = nv.SAM.from_cells(cells, metadata=nv.Metadata(standard="kenya-2003", synthetic=True))
    with pytest.warns(nv.NexusWarning, match="generic"):
        merged = nv.aggregate(sam, "national-accounts")
    assert merged.receipts[["as1", "cs2", "as6-s7", "as9-s12-s13-s15"]].tolist() == [14, 5, 1, 1]
    assert merged.accounts.loc["as2", ["label", "kind"]].tolist() == ["Livestock", "activity"]
    assert merged.select("@activity").sum() == 32


def test_a_standard_without_the_table_says_which_has_one():
    with pytest.raises(nv.InputError, match="kenya-2003"):
        nv.aggregate(small_sam(), "national-accounts")
