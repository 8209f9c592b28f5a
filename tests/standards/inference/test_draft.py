import numpy as np
import pytest

import nexus_validate as nv
from nexus_validate.standards.inference.names import clues_in
from nexus_validate.standards.inference.roles import ROLES, role_of
from tests.standards.inference.economies import NAMES, PLAIN, SHAPES, economy

# In this one, no account holds what capital earns, so there is no right answer.
UNCLEAR = "surplus paid straight to firms"


def roles_of(kinds):
    return {code: ROLES[role_of(kind)] for code, kind in kinds["kind"].items()}


def gdp(sam):
    return nv.summary(sam)["gdp"]


@pytest.mark.parametrize("language", NAMES)
def test_names_in_many_languages_give_the_right_gdp_in_any_order(language):
    names = NAMES[language].split("|")
    lines = PLAIN.strip().splitlines()
    order = np.random.default_rng(len(language)).permutation(len(lines))
    sam, roles = economy("\n".join(lines[k] for k in order), [names[k] for k in order])
    assert roles_of(nv.kinds(sam)) == roles.to_dict()
    assert gdp(sam)["value"][["value-added", "gdp"]].tolist() == [125, 142]


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if shape != UNCLEAR])
def test_each_family_of_models_gets_its_roles(shape):
    sam, roles = economy(SHAPES[shape])
    assert roles_of(nv.kinds(sam)) == roles.to_dict()


def test_a_name_that_contradicts_the_flows_is_in_doubt():
    line = nv.kinds(economy(SHAPES[UNCLEAR])[0]).loc["Firms"]
    assert not line["certain"]
    assert "its name and its flows disagree" in line["reason"]


def test_flows_alone_are_never_certain():
    sam, _ = economy(PLAIN, [f"z{k}" for k in range(15)])
    assert not nv.kinds(sam)["certain"].any()
    with pytest.raises(nv.InputError, match=r"not known for z0, .*kinds\(sam, FILE\)"):
        nv.summary(sam)


@pytest.mark.parametrize("hidden", ["gov", "sav", "row", "ent", "hhd", "lab", "cap", "atax"])
def test_one_account_with_no_name_is_told_by_its_flows(hidden):
    _, roles = economy(PLAIN)
    sam, roles = economy(PLAIN, [code.replace(hidden, "z9") for code in roles.index])
    assert roles_of(nv.kinds(sam)) == roles.to_dict()


def test_hiding_names_never_gives_a_wrong_value_added():
    codes, random, answers = economy(PLAIN)[1].index, np.random.default_rng(0), []
    for _ in range(20):
        hidden = random.random(len(codes)) < 0.4
        sam, _ = economy(PLAIN, [f"z{k}" if hidden[k] else code for k, code in enumerate(codes)])
        try:
            answers.append(gdp(sam)["value"]["value-added"])
        except nv.InputError as error:
            assert "kinds(sam, FILE)" in str(error)
    assert len(answers) >= 10
    assert set(answers) == {125}


def test_the_sets_of_a_file_stand_in_for_names(tmp_path):
    sam, roles = economy(PLAIN, [f"z{k}" for k in range(15)])
    sets = "".join(
        f"set {role} / {', '.join(roles.index[roles == role])} /;\n" for role in roles.unique()
    )
    cells = "\n".join(f"{c.row}.{c.column} {c.value}" for c in sam.table.itertuples())
    path = tmp_path / "model.gms"
    path.write_text(f"{sets}parameter sam(*,*) /\n{cells}\n/;\n")
    assert gdp(nv.read(path))["value"]["value-added"] == 125


@pytest.mark.parametrize(
    ("shape", "warning"),
    [
        ("depreciation paid to savings", "leaves out 15 that activities pay to Savings"),
        ("consumption goods, and employers' contributions", "leaves out 24 that activities pay"),
        ("a regional household", "leaves out 6 paid straight to taxes on products"),
        ("taxes on each factor's use", "The kind of TRC is a guess"),
    ],
)
def test_what_may_be_missing_from_gdp_is_a_warning(shape, warning):
    table = nv.summary(economy(SHAPES[shape])[0], tolerance=1000)["gdp"]
    assert any(warning in text for text in table.attrs["warnings"])


@pytest.mark.parametrize(
    ("name", "kind", "not_kind"),
    [
        ("Taxes on labour", "tax", "labour"),
        ("Capital account", "savings", "capital"),
        ("Land transport", "activity", "land"),
        ("MÉNAGES ruraux", "household", "tax"),
        ("UnSkLab", "labour", "tax"),
    ],
)
def test_a_longer_phrase_hides_its_words(name, kind, not_kind):
    kinds = {clue.kind for clue in clues_in(name)}
    assert kind in kinds
    assert not_kind not in kinds


def test_numbered_sectors_are_no_sna_codes():
    shape = SHAPES["sectors that are their own commodities"]
    names = ["S1", "S2", "S3", "Labour", "Capital", "Households", "Government", "Investment", "ROW"]
    sam, roles = economy(shape, names)
    assert roles_of(nv.kinds(sam)) == roles.to_dict()


def test_employers_contributions_that_reach_households_are_labour():
    text = PLAIN.replace("lab 30", "lab 20, soc 10").replace("hhd 70", "hhd 60")
    names = [line.split()[0] for line in text.strip().splitlines()]
    sam, _ = economy(text + "soc factor: hhd 10\n", [*names, "Employers' social contributions"])
    assert gdp(sam)["value"]["value-added"] == 125


def test_a_doubt_about_what_only_passes_spending_on_leaves_gdp_known():
    sam, _ = economy(PLAIN.replace("c2 24", "zz 24") + "zz commodity: c2 24\n")
    assert gdp(sam)["value"][["value-added", "gdp", "gdp-expenditure"]].tolist() == [125, 142, 142]


@pytest.mark.parametrize("name", ["Foreign trade", "Public sector", "G"])
def test_a_sector_that_is_named_like_an_institution(name):
    names = ["Agriculture", name, "Services", "Labour", "Capital", "Households", "Government"]
    shape = SHAPES["sectors that are their own commodities"]
    sam, roles = economy(shape, [*names, "Investment", "Rest of the world"])
    assert roles_of(nv.kinds(sam)) == roles.to_dict()
