"""The mapping to Nexus accounts, and the reassignment of secondary output."""

from types import SimpleNamespace

import pytest

import nexus_validate as nv
from nexus_validate.building.official.mapping import drafted_mapping

pytestmark = pytest.mark.filterwarnings("ignore::nexus_validate.NexusWarning")
OTHERS = "F,cons,\nG,trad,\nH,tran,\nK,fsrv,\nO,padm,\nP,educ,\n"


def test_the_drafted_mapping_gives_a_nexus_sam(drafted, built):
    result = nv.build(drafted, standard="nexus")
    sam = result.sam
    assert not nv.check(sam).findings
    assert sam.metadata.standard == "nexus"
    assert sam.value("aagri", "cagri") == 4210
    # Trade's own output, and that of farming, food processing and transport.
    assert sam.value("atrad", "ctrad") == 2315 + 60 + 140 + 25
    wages = 815 * 2315 / 2480 + 930 * 60 / 4450 + 785 * 140 / 5260 + 560 * 25 / 1655
    assert sam.value("flab", "atrad") == pytest.approx(wages)
    assert result.macro.value("fac", "act") == pytest.approx(built.macro.value("fac", "act"))
    assert sam.value("s-i", "gov") == pytest.approx(-187)
    assert "secondary-output-reassigned" in [one.id for one in sam.lineage.sources]


def test_a_fixed_list_leaves_a_wide_code_open(drafted):
    with pytest.raises(nv.DataError, match=r"line 2: a-A01 \(Farming\) goes to amaiz"):
        nv.build(drafted, standard="nexus-42")


def test_weights_divide_a_product_and_a_factor(office):
    office.map(
        f"code,to,weight\nA01,maiz,3\nA01,rice,1\nC10,meat,\n{OTHERS}flab,flab-n,1\nflab,flab-s,1\n"
    )
    result = nv.build(office.folder, standard="nexus-42")
    assert result.sam.value("amaiz", "cmaiz") == pytest.approx(4210 * 0.75)
    assert result.sam.value("row", "cfood") == 1730
    assert result.sam.value("flab-n", "row") == 85 / 2
    assert any("nexus-42 has no account hhd" in note for note in result.report["notes"])
    assert nv.check(result.sam).ok


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        ("A01,maiz,\n", "for 2 accounts: a-C10 and c-C10"),
        ("A01,maiz,\nC11,food,\n", "line 3: 'C11' is no code"),
        ("A01,miaz,\nC10,food,\n", "no account 'miaz'"),
        ("A01,gov,\nC10,food,\n", "no account 'gov' that can take"),
    ],
)
def test_a_faulty_mapping_is_refused(office, lines, said):
    office.map(f"code,to,weight\n{lines}{OTHERS}")
    with pytest.raises(nv.DataError, match=said):
        nv.build(office.folder, standard="nexus-58")


def sectors(codes):
    labels = dict.fromkeys(codes, "")
    table = drafted_mapping(SimpleNamespace(products=labels, industries={}, principal={}))
    return None if table is None else table.groupby("code")["to"].agg(set).to_dict()


@pytest.mark.parametrize(
    ("code", "account", "expected"),
    [
        ("CPA_C13-15", "c-CPA_C13-15", {"text", "clth", "leat"}),
        ("TTL_55T56", "c-TTL_55T56", {"hotl"}),
        ("D55T56", "c-D55T56", {"hotl"}),
        ("J59_60", "c-J59_60", {"comm"}),
        ("0112", "c-0112", {"rice"}),
        ("L68A", "c-L68A", {"real"}),
        ("49.1-2", "c-49.1-2", {"tran"}),
    ],
)
def test_codes_of_isic_nace_and_the_cpa(code, account, expected):
    assert sectors(["A", "F", "K", "O", "P", code])[account] == expected


@pytest.mark.parametrize(
    "codes",
    [
        [f"{n:02}" for n in range(1, 100)],
        ["0191", "0280", "4180", "6480", "8400", "8591"],
        ["111CA", "23", "521CI", "61", "GFG"],
    ],
    ids=["serial numbers", "an office's own classes", "NAICS"],
)
def test_other_codes_are_not_taken_for_isic(codes):
    assert sectors(codes) is None
