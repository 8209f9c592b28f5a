from dataclasses import replace
from io import StringIO

import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.model.shipped import shipped
from tests.building.recipes import assert_balances, assert_same_cells, complaints, faults
from tests.examples import small_sam

GENDERED = """\
@labour,*-m,0.65,,
@labour,*-f,0.35,,
@labour,*-m,0.45,receipts,"aeduc,aheal"
@labour,*-f,0.55,receipts,"aeduc,aheal"
"flnd,fcap-c,fcap-l,@household",*-m,0.72,,
"flnd,fcap-c,fcap-l,@household",*-f,0.28,,
"flnd,fcap-c,fcap-l",*-m,1,payments,hhd-*-m
"flnd,fcap-c,fcap-l",*-f,1,payments,hhd-*-f
"""
REGIONAL = """\
@activity,*-r1,0.6,,
@activity,*-r2,0.4,,
amaiz,*-r1,0.2,,
amaiz,*-r2,0.8,,
"@labour,flnd,fcap-c,fcap-l",*-r1,1,receipts,a*-r1
"@labour,flnd,fcap-c,fcap-l",*-r2,1,receipts,a*-r2
@household,*-r1,1,receipts,f*-r1
@household,*-r2,1,receipts,f*-r2
"""
HALVES = "@household,*-m,0.75,,\n@household,*-f,0.25,,\n"


def shares(lines):
    return pd.read_csv(StringIO(f"account,into,share,side,with\n{lines}"))


@pytest.fixture(scope="module")
def fictivia():
    return nv.read(shipped("datapackages") / "fictivia-2020")


@pytest.mark.parametrize(
    ("lines", "accounts", "apart"),
    [(GENDERED, 156 + 26, ("hhd-f1-f", "flnd-m")), (REGIONAL, 156 + 84, ("flnd-r1", "amaiz-r2"))],
    ids=["gendered", "regional"],
)
def test_fictivias_variants_aggregate_back(fictivia, lines, accounts, apart, tmp_path):
    nv.write(nv.split(fictivia, shares(lines)), tmp_path / "variant")
    variant = nv.read(tmp_path / "variant")
    assert (len(variant.codes), variant.value(*apart)) == (accounts, 0)
    assert (variant.metadata.standard, variant.metadata.synthetic) == ("nexus-58", True)
    assert_balances(variant)
    assert complaints(variant) == []
    national = nv.aggregate(variant, "national")
    assert_same_cells(national, fictivia, 1e-11)
    for ours, theirs in zip(national.satellites, fictivia.satellites, strict=True):
        assert ours.values.to_dict() == pytest.approx(theirs.values.to_dict())


def test_even_shares_need_no_balancing():
    sam = nv.split(small_sam(), shares(HALVES))
    assert sam.value("cfood", "hhd-r1-f") == pytest.approx(340 / 4)
    assert sam.value("hhd-u1-m", "ent") == pytest.approx(335 * 0.75)


def test_a_modellers_own_sector_sells_only_its_own_product():
    lines = "afood,amill,0.5,,\nafood,abake,0.5,,\ncfood,cmill,0.5,,\ncfood,cbake,0.5,,\n"
    lines += "afood,amill,0.9,payments,cmaiz\nafood,abake,0.1,payments,cmaiz\n"
    sam = nv.split(small_sam(), shares(lines))
    assert sam.value("amill", "cbake") == sam.value("abake", "cmill") == 0
    assert sam.value("cmaiz", "amill") == pytest.approx(0.9 * 310)
    assert_balances(sam)
    back = {"amill,abake": "afood", "cmill,cbake": "cfood", "!?mill,!?bake": "*"}
    assert_same_cells(nv.aggregate(sam, back), small_sam(), 1e-11)


def test_a_rounded_parent_is_balanced_first(real):
    rounded = nv.read(real("nexus/kenya-2019.csv"))
    with pytest.warns(nv.NexusWarning, match="gaps of up to 5, so it was balanced first"):
        sam = nv.split(rounded, shares(HALVES))
    assert_balances(sam)
    assert_same_cells(nv.aggregate(sam, "national"), nv.balance(rounded).sam, 1e-8)


def test_a_parent_is_balanced_only_where_rounding_explains_its_gaps():
    with pytest.warns(nv.NexusWarning, match="balanced first"):
        assert_balances(nv.split(small_sam(gov={"ctrad": 171}), shares(HALVES)))
    with pytest.raises(nv.DataError, match="cannot explain it: ctrad by 30 and gov"):
        nv.split(small_sam(gov={"ctrad": 200}), shares(HALVES))


def test_satellites_follow():
    people = nv.Satellite(name="population", values=pd.Series({"hhd-r1": 80.0, "hhd-u1": 20.0}))
    poor = nv.Satellite(
        name="poverty",
        values=pd.Series({"hhd-r1": 0.4, "hhd-u1": 0.1}),
        measure="rate",
        weight="population",
    )
    own = "hhd-r1,*-m,0.6,population,\nhhd-r1,*-f,0.4,population,\n"
    sam = nv.split(replace(small_sam(), satellites=(people, poor)), shares(HALVES + own))
    counted, rate = (satellite.values.to_dict() for satellite in sam.satellites)
    assert counted == {"hhd-r1-m": 48, "hhd-r1-f": 32, "hhd-u1-m": 15, "hhd-u1-f": 5}
    assert rate == {"hhd-r1-m": 0.4, "hhd-r1-f": 0.4, "hhd-u1-m": 0.1, "hhd-u1-f": 0.1}
    assert sam.value("cfood", "hhd-r1-f") == pytest.approx(340 / 4)
    assert nv.aggregate(sam, "macro").satellites[1].values["hhd"] == pytest.approx(0.34)


def test_faults_are_told_at_once_with_their_lines(tmp_path):
    path = tmp_path / "split.csv"
    lines = "flab-n,*-m,0.6,,\nflab-n,*-f,0.3,,\nflab-x,*-m,1,,\nflnd,fcap,1,,\nent,*-a,1,row,\n"
    shares(lines).to_csv(path, index=False)
    found = "\n".join(faults(nv.split, small_sam(), path))
    assert "split.csv:2: The shares of flab-n (on lines 2 and 3) add up to 0.9, not 1." in found
    assert "split.csv:4: No account matches 'flab-x'." in found
    assert "split.csv:5: flnd cannot go into fcap" in found
    assert "split.csv:6: The side is 'row'" in found


def test_an_account_with_no_cell_that_a_line_covers_is_refused():
    lines = "flab-n,*-m,0.6,receipts,gov\nflab-n,*-f,0.4,receipts,gov\n"
    assert (
        "No line splits the payments of flab-n" in faults(nv.split, small_sam(), shares(lines))[1]
    )


def test_shares_that_no_balanced_sam_can_meet_are_infeasible():
    lines = "flab-n,*-a,1,receipts,\nflab-n,*-b,0,receipts,\nflab-n,*-b,1,payments,\n"
    with pytest.raises(nv.InfeasibleError, match="flab-n"):
        nv.split(small_sam(), shares(lines))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("", "It has no lines"),
        ("ent,*-a,0.5,,\nent,*-a,0.5,,\n", "name *-a twice"),
        (f"{HALVES}hhd-r1,*-m,1,,nobody\n", "No account matches 'nobody'"),
        (f'{HALVES}hhd-r1,*-m,1,,"ent,gov"\nhhd-r1,*-f,1,,"ent,row"\n', "neither is narrower"),
        (
            f"{HALVES}ent,*-a,0.5,,\nent,*-b,0.5,,\nent,*-a,1,,hhd-r1-m\nhhd-r1,*-m,1,,ent-a\n",
            "each side's shares depend on how the other is split",
        ),
    ],
)
def test_shares_that_do_not_settle_a_cell_are_refused(lines, message):
    assert message in "\n".join(faults(nv.split, small_sam(), shares(lines)))


def test_codes_that_a_fixed_list_lacks_move_the_sam_to_the_open_standard(fictivia):
    lines = shares("acoff,acofe,70,,\nacoff,ateal,30,,\n").assign(measure="percent", label="New *")
    with pytest.warns(nv.NexusWarning, match="nexus-58 does not list acofe and ateal"):
        sam = nv.split(fictivia, lines.assign(source="Customs"))
    assert sam.accounts.loc["ateal", "label"] == "New Activities - Coffee and tea"
    assert (sam.metadata.standard, complaints(sam)) == ("nexus", [])
    assert sam.lineage.sources[-1].id == "customs-2"
