"""What the commands do with a SAM whose accounts have no kinds."""

import json

import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.analysis.structure import economic_structure
from nexus_validate.standards.inference.needs import with_inferred_kinds
from nexus_validate.standards.inference.record import inferred_codes
from tests.standards.inference.economies import NAMES, PLAIN, SHAPES, economy

OPAQUE = [f"z{k}" for k in range(15)]
SAID = "Inferred the kinds of 15 accounts"


def written(folder, names):
    path = folder / "sam.csv"
    economy(PLAIN, names)[0].to_frame().to_csv(path)
    return path


@pytest.fixture
def plain(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return written(tmp_path, NAMES["English"].split("|"))


COMMANDS = [
    ["summary"],
    ["multipliers"],
    ["shock", "{food}=10"],
    ["rates"],
    ["prepare", "--cure", "needed", "-o", "out"],
    ["aggregate", "--to", "macro", "-o", "out"],
    ["balance", "--keep", "macro", "-o", "out"],
]


@pytest.mark.parametrize("words", COMMANDS, ids=lambda words: words[0])
def test_a_command_infers_the_kinds_and_says_so_once(cli, plain, words):
    done = cli(words[0], plain, *(word.format(food="Food") for word in words[1:]))
    assert done.status == 0
    assert (done.out + done.err).count(SAID) == 1


@pytest.mark.parametrize("words", COMMANDS, ids=lambda words: words[0])
def test_a_command_in_doubt_names_accounts_and_the_way_out(cli, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    done = cli(words[0], written(tmp_path, OPAQUE), *(w.format(food="z2") for w in words[1:]))
    said = " ".join((done.out + done.err).split())
    assert "z0" in said
    assert "kinds IN -o FILE" in said
    assert "--standard nexus" not in said
    assert "Inferred" not in said


def test_the_draft_is_read_back_and_warns_until_it_is_corrected(cli, tmp_path):
    path, draft = written(tmp_path, OPAQUE), tmp_path / "kinds.csv"
    assert "a guess for 15 of 15 accounts" in cli("kinds", path, "-o", draft).err
    with pytest.warns(nv.NexusWarning, match="marks the kind of z0"):
        nv.read(path, kinds=draft)
    roles = economy(PLAIN, OPAQUE)[1]
    pd.read_csv(draft).assign(kind=roles.to_numpy(), certain="yes").to_csv(draft, index=False)
    done = cli("summary", path, "--kinds", draft)
    assert done.status == 0
    assert "guess" not in done.out + done.err
    assert "Inferred" not in done.out


def test_kinds_as_json_lists_the_doubts(cli, plain):
    assert json.loads(cli("kinds", plain, "--format", "json").out)["doubtful"] == []


def test_a_given_kind_is_kept():
    sam = economy(PLAIN)[0]
    given = sam.with_accounts(
        sam.accounts.assign(kind=["other"] * 6 + ["household"] + ["other"] * 8)
    )
    assert nv.kinds(given).loc["ent", ["kind", "reason"]].tolist() == ["household", "known"]


@pytest.mark.parametrize("name", ["out", "out.xlsx"])
def test_what_is_written_never_passes_inferred_kinds_off_as_given(cli, plain, name):
    assert cli("balance", plain, "--keep", "macro", "-o", name).status == 0
    sam = nv.read(name)
    assert (sam.codes.isin(inferred_codes(sam)) | (sam.accounts["kind"] == "other")).all()
    assert SAID in cli("summary", name).out


def test_a_package_records_the_inference_until_kinds_are_given(cli, plain):
    cli("balance", plain, "--keep", "macro", "-o", "out")
    assert len(inferred_codes(nv.read("out"))) == 15
    assert "Firms" not in inferred_codes(nv.read("out", kinds={"Firms": "enterprise"}))


@pytest.mark.parametrize("purpose", [None, "cge"])
def test_inferred_kinds_add_no_failure_to_check(purpose):
    # A negative wage, and an activity that pays no factor: both are faults once kinds are known.
    text = PLAIN.replace("lab 30, cap 20", "lab -30, cap 80").replace("hhd 70", "hhd 10")
    sam = economy(text.replace("hhd 15, ent", "hhd 75, ent"))[0]
    known = with_inferred_kinds(sam, "gdp")
    assert len(inferred_codes(known)) == 15
    for strict in (False, True):
        before, after = (nv.check(s, strict=strict, purpose=purpose) for s in (sam, known))
        errors = [{f.rule for f in r.findings if f.severity == "error"} for r in (before, after)]
        assert after.ok or not before.ok, errors


def test_prepare_keeps_a_sectors_own_use():
    text = PLAIN.replace("a1 activity: ", "a1 activity: a1 7, ")
    text = text.replace("gov government: ", "gov government: gov 9, ")
    for names, government in ((None, 0), (OPAQUE, 9)):
        after = nv.prepare(economy(text, names)[0], "diagonal").sam.to_frame().fillna(0)
        assert (after.iloc[0, 0], after.iloc[8, 8]) == (7, government)


def test_the_site_shows_gdp_or_says_why_not(tmp_path):
    from nexus_validate.api.site import checked_editions

    with pytest.warns(nv.NexusWarning, match=SAID):
        (edition,) = checked_editions([economy(PLAIN)[0]], draft=False)
    assert edition.sam.accounts["kind"]["lab"] == "labour"
    with pytest.warns(nv.NexusWarning, match="shows no GDP"):
        checked_editions([economy(PLAIN, OPAQUE)[0]], draft=False)


@pytest.fixture(scope="module")
def modelled():
    codes = "amino alive cmino clive flab fcap ent hhd gov atax ctax mtax dtax s-i row"
    from nexus_validate.standards.detection import with_standard

    return with_standard(economy(PLAIN, codes.split())[0], "nexus")


def test_the_codes_of_ifpris_models_have_labels_and_groups(modelled):
    accounts = modelled.accounts
    assert accounts.loc["alive", "label"] == "Activities - Livestock"
    assert accounts.loc["ctax", "kind"] == "tax"
    structure = economic_structure(modelled).reset_index()
    mining = structure[
        structure.isin(["exports"]).any(axis=1) & structure.isin(["mining"]).any(axis=1)
    ]
    assert mining["share"].tolist() == pytest.approx([15 / 25])


def test_a_users_group_borrows_no_label(modelled):
    merged = nv.aggregate(
        modelled, {c: c for c in modelled.codes} | {"amino": "amine", "alive": "amine"}
    )
    assert "Mining" not in merged.accounts.loc["amine", "label"]


def test_a_closed_economy_needs_no_government():
    table = nv.summary(economy(SHAPES["closed, with no government"])[0])["gdp"]
    assert table["value"]["gdp"] == 275


def test_a_mapping_template_shows_the_inferred_kinds(tmp_path):
    (tmp_path / "own.csv").write_text(
        ",FARM,MILL,GOODS,LAB,HOMES,STATE,ABROAD\nFARM,,,40,,,,\nMILL,,,60,,,,\n"
        "GOODS,10,20,,,60,10,20\nLAB,30,40,,,,,\nHOMES,,,,70,,,\nSTATE,,,,,10,,\nABROAD,,,20,,,,\n"
    )
    nv.aggregate(tmp_path / "own.csv", None, template=tmp_path / "to-fill.csv")
    assert "MILL,,activity," in (tmp_path / "to-fill.csv").read_text()
