"""Broad sectors, as a target of `aggregate` and as selectors, and the mapping to fill in."""

import pandas as pd
import pytest
from pytest import approx

import nexus_validate as nv
from nexus_validate.analysis.structure import economic_structure
from tests.analysis.tables import package, village

MINES = ["acoal", "acoil", "angas", "aomin"]


@pytest.fixture(scope="module")
def sam():
    return nv.read(package("fictivia-2020"))


def codes(table, selector):
    return table.codes[table.select(selector)].tolist()


def test_a_group_selects_its_activities_and_commodities(sam):
    assert codes(sam, "@livestock") == ["acatt", "apoul", "aoliv", "ccatt", "cpoul", "coliv"]
    assert codes(sam, "@mining,!@commodity") == MINES
    assert codes(sam, "@agriculture") == codes(sam, "@crops,@livestock,@forestry-and-fishing")
    assert codes(sam, "@agriculture,@industry,@services") == codes(sam, "@activity,@commodity")
    with pytest.raises(nv.InputError, match="Did you mean @crops"):
        sam.select("@crop")


def test_an_amount_for_a_group_warns_that_it_falls_on_activities_too(sam):
    with pytest.warns(nv.NexusWarning, match="both activities and commodities"):
        nv.shock(sam, {"@crops": 100})


def test_merging_into_groups_gives_the_sites_sectors(sam, tmp_path):
    broad = nv.aggregate(sam, "groups")
    assert broad.receipts["a-mining"] == approx(sam.receipts[MINES].sum())
    before, after = (economic_structure(one).set_index(["topic", "name"]) for one in (sam, broad))
    assert after["share"].to_dict() == approx(before["share"].to_dict())
    assert not nv.check(broad).findings
    with pytest.warns(nv.NexusWarning, match="leaves out the satellites"):
        nv.write(broad, tmp_path / "broad.csv")
    assert codes(nv.read(tmp_path / "broad.csv"), "@crops") == ["a-crops", "c-crops"]


def test_accounts_of_no_known_group_are_named(sam):
    own = nv.aggregate(sam, {"*": "*", "amaiz,acoal": "amix"})
    with pytest.warns(nv.NexusWarning, match="@crops leaves out amix"):
        own.select("@crops")
    with pytest.warns(nv.NexusWarning, match="sector of amix is not known"):
        assert "amix" in nv.aggregate(own, "groups").codes
    with pytest.raises(nv.InputError, match="template="):
        nv.aggregate(village(), "groups")
    with pytest.raises(nv.InputError, match="No account is known to belong to '@crops'"):
        village().select("@crops")


@pytest.mark.filterwarnings("error::nexus_validate.NexusWarning")
def test_a_template_is_filled_in_read_back_and_not_written_over(tmp_path):
    sam, path = village(), tmp_path / "mapping.csv"
    nv.aggregate(sam, None, template=path)
    lines = pd.read_csv(path, index_col="account", dtype={"group label": "str"})
    assert lines.loc["mill", ["kind", "total", "group"]].tolist() == ["activity", 200, "mill"]
    lines.loc[["poor", "rich"], ["group", "group label"]] = ["homes", "All homes"]
    lines.to_csv(path)
    for mapping in (path, lines):
        merged = nv.aggregate(sam, mapping)
        assert (merged.receipts["homes"], merged.accounts["label"]["homes"]) == (200, "All homes")
    with pytest.raises(nv.InputError):
        nv.aggregate(sam, None, template=path)


def test_a_template_can_start_from_the_groups(cli, tmp_path):
    path, table = tmp_path / "mapping.xlsx", package("fictivia-2020")
    assert cli("aggregate", table, "--to", "groups", "--template", path).status == 0
    lines = pd.read_excel(path, index_col="account")
    assert lines.loc["cmaiz", ["group", "group label"]].tolist() == ["c-crops", "Crops"]
    assert cli("aggregate", table, "--to", "groups").status == 2
