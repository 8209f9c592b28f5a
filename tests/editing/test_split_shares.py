"""What a split does with the shares that are stated, and where none is."""

import numpy as np
import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.model.shipped import shipped
from tests.building.recipes import assert_balances, faults
from tests.editing.test_split import shares

pytestmark = pytest.mark.filterwarnings("error::nexus_validate.NexusWarning")

SURVEY = """\
lab,lab-a,0.9,receipts,farm
lab,lab-b,0.1,receipts,farm
lab,lab-a,0.8,receipts,mill
lab,lab-b,0.2,receipts,mill
"""


def economy():
    cells = {
        ("lab", "farm"): 60,
        ("lab", "mill"): 40,
        ("poor", "lab"): 70,
        ("rich", "lab"): 30,
        ("farm", "poor"): 50,
        ("mill", "poor"): 20,
        ("farm", "rich"): 10,
        ("mill", "rich"): 20,
    }
    return nv.SAM.from_cells(
        pd.Series(cells).rename_axis(["row", "column"]).reset_index(name="value")
    )


def test_payments_follow_receipts_with_no_filler(tmp_path):
    nv.write(nv.split(economy(), shares(SURVEY)), tmp_path / "split")
    sam = nv.read(tmp_path / "split")
    assert [sam.value("lab-a", "farm"), sam.value("lab-a", "mill")] == pytest.approx([54, 32])
    assert [sam.value("poor", "lab-a"), sam.value("rich", "lab-b")] == pytest.approx([60.2, 4.2])
    assert nv.check(tmp_path / "split").ok
    assert "assumed-followed-shares" in [source.id for source in sam.lineage.sources]


@pytest.mark.parametrize("side", ["", "payments"])
def test_a_filler_never_overrides_a_survey(side):
    filler = f"lab,lab-a,0.5,{side},\nlab,lab-b,0.5,{side},\n"
    with pytest.warns(nv.NexusWarning, match="line 5: lab-a gets 86% of lab, not the stated 50%"):
        sam = nv.split(economy(), shares(SURVEY + filler))
    assert [sam.value("lab-a", "farm"), sam.value("lab-a", "mill")] == pytest.approx([54, 32])
    assert_balances(sam)


def test_a_stated_size_and_a_survey_are_both_held():
    lines = "lab,lab-a,0.1,,\nlab,lab-b,0.9,,\n"
    lines += "lab,lab-a,0.05,receipts,farm\nlab,lab-b,0.95,receipts,farm\n"
    sam = nv.split(economy(), shares(lines))
    assert [sam.value("lab-a", "farm"), sam.value("lab-a", "mill")] == pytest.approx([3, 7])
    assert sam.payments["lab-a"] == pytest.approx(10)


def test_a_survey_is_held_where_the_other_side_is_split_too():
    lines = SURVEY + "farm,farm-n,0.25,,\nfarm,farm-s,0.75,,\n"
    lines += "farm,farm-n,0.3,receipts,poor\nfarm,farm-s,0.7,receipts,poor\n"
    with pytest.warns(nv.NexusWarning, match="now zero"):
        frame = nv.split(economy(), shares(lines)).to_frame()
    assert frame.loc["lab-a", ["farm-n", "farm-s"]].sum() == pytest.approx(54)
    assert frame.loc["farm-n", ["poor", "rich"]].tolist() == pytest.approx([15, 0], abs=1e-9)


def test_of_two_surveys_that_disagree_the_payments_give_way():
    lines = SURVEY + 'lab,lab-a,0.5,payments,"poor,rich"\nlab,lab-b,0.5,payments,"poor,rich"\n'
    with pytest.warns(nv.NexusWarning, match=r"lab-a gets 86% of \(.*, lab\), not the stated 50%"):
        sam = nv.split(economy(), shares(lines))
    assert sam.value("lab-a", "farm") == pytest.approx(54)


def test_lines_that_cover_little_are_followed_with_a_warning():
    with pytest.warns(nv.NexusWarning, match="cover only 60% of the flows of lab"):
        sam = nv.split(economy(), shares("".join(SURVEY.splitlines(True)[:2])))
    assert sam.value("lab-a", "mill") == pytest.approx(36)


def test_south_africas_wage_shares_come_out_as_given(real):
    sam = nv.read(real("other/south-africa-2015.xlsx"), sheet="Micro SAM 2015")
    sam = nv.aggregate(sam, {"flab-*": "flab", "!flab-*": "*"})
    wages = pd.read_csv(real("downloads/south-africa-wage-shares.csv"))
    wages = wages[wages["activity"].isin(sam.codes)].rename(columns={"lmd_share": "share"})
    lines = wages.assign(account="flab", into="flab-" + wages["occupation"], side="receipts")
    lines = lines.rename(columns={"activity": "with"})[["account", "into", "share", "side", "with"]]
    result = nv.split(sam, lines)
    assert_balances(result)
    got = [result.value(i, a) / sam.value("flab", a) for i, a in lines[["into", "with"]].to_numpy()]
    # The printed shares of an activity add up to 1 only within 2e-5.
    exact = lines["share"] / lines.groupby("with")["share"].transform("sum")
    assert got == pytest.approx(exact.tolist(), abs=1e-12)


TABLE = """\
,Agriculture,Industry,Services,Total intermediate use,Household consumption,Exports,Total use
Agriculture,10,32,5,47,33,20,100
Industry,21,44,30,95,45,60,200
Services,9,27,41,77,213,10,300
Total intermediate consumption,40,103,76,219,291,90,600
Compensation of employees,25,55,150,230,,,
Gross operating surplus,35,42,74,151,,,
Total output,100,200,300,600,,,
"""
PARTS = "Industry,Mining,0.25,,\nIndustry,Factories,0.75,,\n"


@pytest.fixture
def table(tmp_path):
    (tmp_path / "io.csv").write_text(TABLE)
    return nv.read(tmp_path / "io.csv", standard="io")


def output_multipliers(table):
    flows = table.to_frame()
    sectors = table.codes[table.accounts["kind"] == "sector"]
    coefficients = flows.loc[sectors, sectors] / flows.loc["Total output", sectors]
    return pd.Series(np.linalg.inv(np.eye(len(sectors)) - coefficients).sum(axis=0), sectors)


def test_parts_of_a_sector_have_its_multiplier(table):
    before, after = output_multipliers(table), output_multipliers(nv.split(table, shares(PARTS)))
    assert after.tolist() == pytest.approx(before.iloc[[0, 1, 1, 2]].tolist())


def test_a_sector_of_another_kind_balances_and_its_subtotals_add_up(table, cli, tmp_path):
    lines = (
        PARTS + "Industry,Mining,0.6,receipts,Exports\nIndustry,Factories,0.4,receipts,Exports\n"
    )
    lines += "Industry,Mining,0.1,payments,Compensation*\n"
    lines += "Industry,Factories,0.9,payments,Compensation*\n"
    shares(lines).to_csv(tmp_path / "parts.csv", index=False)
    done = cli(
        "split",
        tmp_path / "io.csv",
        "--standard",
        "io",
        "--shares",
        tmp_path / "parts.csv",
        "-o",
        tmp_path / "out",
    )
    assert (done.status, "25.00%" in done.out) == (0, True)
    result = nv.read(tmp_path / "out")
    frame, sectors = result.to_frame(), ["Agriculture", "Mining", "Factories", "Services"]
    row, column = frame.loc["Mining"], frame["Mining"]
    assert [row["Exports"], row["Total use"], column["Total output"]] == pytest.approx([36, 50, 50])
    assert column["Compensation of employees"] == pytest.approx(5.5)
    assert row["Total intermediate use"] == pytest.approx(row[sectors].sum())
    assert column["Total intermediate consumption"] == pytest.approx(column[sectors].sum())
    assert row[[*sectors, "Household consumption", "Exports"]].sum() == pytest.approx(50)
    assert nv.check(tmp_path / "out").ok


def test_a_subtotal_is_not_split(table):
    (fault,) = faults(nv.split, table, shares("Total output,a,0.5,,\nTotal output,b,0.5,,\n"))
    assert "Total output adds up other lines" in fault


def test_coefficients_are_copied_down_and_divided_across():
    hodd = nv.read(shipped("datapackages") / "kenya-1967-io")
    lines = "industry,mining,0.25,,\nindustry,factories,0.75,,\n"
    table = nv.split(hodd, shares(lines))
    assert table.value("agriculture", "mining") == table.value("agriculture", "factories") == 18.35
    assert table.value("mining", "factories") == pytest.approx(33 / 4)
    attached = {one.name: one.table for one in table.attachments}
    assert attached["demand-shares"]["share"].sum() == pytest.approx(99.9)
    assert {"mining", "factories"} <= set(attached["imported"]["row"])
    (fault,) = faults(nv.split, hodd, shares(lines + "industry,mining,1,receipts,services\n"))
    assert "only by its size" in fault
