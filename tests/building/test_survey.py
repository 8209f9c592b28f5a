"""`shares`, on synthetic surveys that are small enough to tabulate by hand."""

import io

import numpy as np
import pandas as pd
import pytest

import nexus_validate as nv
from tests.building.recipes import assert_balances

pytestmark = pytest.mark.filterwarnings("ignore:Thin", "ignore:One respondent")

# There are 100 people. Spending per head rises down the file, and each quintile has 20.
HOUSEHOLDS = """\
id,w,size,area,head,zone,food,other,grown,crops,shop,tax
01,2,5,1,1,1,10,0,40,30,0,
02,5,2,1,2,1,20,10,0,0,0,0
03,4,5,1,1,2,60,20,20,50,0,0
04,10,2,2,1,2,40,20,0,8,90,1
05,5,4,2,2,1,80,80,0,0,0,2
06,10,1,1,1,2,20,30,0,0,0,3
07,10,1,2,1,1,30,70,0,0,0,4
"""
WORKERS = """\
id,years,degree,sex,job,isic,pay,status
1,6,0,1,farm,111,0,family
1,7,0,2,farm,111,0,family
1,,,2,,,,
2,11,0,2,farm,111,12,paid
3,0,0,1,farm,111,4,family
4,12,0,1,shop,4711,0,family
5,16,1,2,shop,4711,100,paid
7,15,0,1,shop,4711,20,paid
"""
# The first household, as two with half its weight.
TWO_ALIKE = "08,1,5,1,1,1,10,0,40,30,0,\n01,1,5"
SEX = {"male": 1, "female": 2}
HOMES = {
    "id": "id",
    "weight": "w",
    "size": "size",
    "residence": {"variable": "area", "rural": 1, "urban": 2},
    "farm-income": "crops",
}
LABOUR = {
    "file": "workers.csv",
    "household": "id",
    "schooling": "years",
    "tertiary": {"variable": "degree", "yes": 1},
    "earnings": "pay",
    "activity": "job",
    "activities": {"amaiz": "farm", "atrad": "shop"},
}


def settings(homes=(), workers=None, **more):
    found = {
        "fewest": 1,
        "households": HOMES | dict(homes),
        "spending": {"cfood": "food", "cosrv": "other"},
        "home-consumption": {"amaiz": "grown"},
        "income": {"flnd": "crops"},
        "payments": {"dtax": "tax"},
    }
    return found | ({} if workers is None else {"workers": LABOUR | workers}) | more


@pytest.fixture
def survey(tmp_path):
    (tmp_path / "workers.csv").write_text(WORKERS)
    (tmp_path / "homes.csv").write_text(HOUSEHOLDS)
    return tmp_path / "homes.csv"


def cells(result, rows=""):
    table = result.shares[result.shares["row"].str.startswith(rows)]
    return table.set_index(["row", "column"])["value"].to_dict()


def test_quintiles_are_national_and_of_people(survey):
    result = nv.shares(survey, settings())
    assert result.quintiles.tolist() == [1, 1, 2, 3, 4, 5, 5]
    people = {"f1": 10, "f2": 20, "n1": 10, "n5": 10, "u3": 20, "u4": 20, "u5": 10}
    assert result.population.to_dict() == {f"hhd-{code}": n for code, n in people.items()}


def test_each_share_is_a_weighted_sum_that_says_how_it_was_made(survey):
    result = nv.shares(survey, settings(standard="nexus-42", thin=2, source="budget"))
    food = {"r1": 2 * 10 + 5 * 20, "r2": 240, "r5": 200, "u3": 400, "u4": 400, "u5": 300}
    assert cells(result, "cfood") == {("cfood", f"hhd-{code}"): v for code, v in food.items()}
    assert cells(result, "hhd") == {
        ("hhd-r1", "flnd"): 60,
        ("hhd-r2", "flnd"): 200,
        ("hhd-u3", "flnd"): 80,
    }
    first, second = result.shares.head(2).to_dict("records")
    assert (first["source"], first["place"]) == ("budget", "food, weighted by w; 2 households")
    assert first["share"] == pytest.approx(120 / 1660)
    assert second["place"].endswith("1 household, thin")
    assert result.notes == ("Missing amounts in homes.csv count as 0: tax (1).",)


def test_workers_are_grouped_by_residence_and_schooling(survey):
    family = {
        "family": {"variable": "status", "yes": "family"},
        "enterprise-income": {"crops": "amaiz", "shop": "atrad"},
    }
    with pytest.warns(nv.NexusWarning, match="crops is left out of earnings for 1 household"):
        result = nv.shares(survey, settings(workers=family))
    assert cells(result, "flab") == {
        ("flab-rn", "amaiz"): 2 * 15 + 4 * (4 + 50),
        ("flab-rp", "amaiz"): 2 * 15 + 5 * 12,
        ("flab-us", "atrad"): 10 * 90 + 10 * 20,
        ("flab-ut", "atrad"): 500,
    }
    assert cells(result)["hhd-f1", "flab-rp"] == 30
    assert result.labour.loc["flab-rn"].tolist() == [6, 2]


def test_gender_and_region_end_the_codes(survey):
    homes = {"head-sex": {"variable": "head", **SEX}, "region": "zone"}
    workers = {"sex": {"variable": "sex", **SEX}, "regional-activities": "amaiz"}
    found = cells(nv.shares(survey, settings(homes, workers)))
    assert found["hhd-f2-m-r2", "flnd-m-r2"] == 200
    assert found["flab-rp-f-r1", "amaiz-r1"] == found["hhd-n1-f-r1", "flab-rp-f-r1"] == 60
    assert found["flab-ut-f-r1", "atrad"] == 500


def test_land_s_value_added_is_divided_as_its_income_is(survey):
    survey.write_text(HOUSEHOLDS.replace("03,4,5,1,1", "03,4,5,1,2"))
    result = nv.shares(survey, settings({"head-sex": {"variable": "head", **SEX}}))
    assert cells(result, "flnd") == {("flnd-f", "act"): 200, ("flnd-m", "act"): 60 + 80}


def test_a_labour_force_survey_needs_no_households(tmp_path):
    workers = pd.read_csv(io.StringIO(WORKERS)).assign(w=3, town="Rural")
    workers.to_csv(tmp_path / "lfs.csv", index=False)
    own = {"weight": "w", "residence": {"variable": "town", "rural": "rural", "urban": "urban"}}
    given = {k: LABOUR[k] for k in ("schooling", "earnings")} | own
    given |= {"activity": "isic", "isic-digits": 4}
    result = nv.shares(
        tmp_path / "lfs.csv", {"standard": "nexus-42", "workers": given, "fewest": 1}
    )
    assert cells(result) == {
        ("flab-n", "isic:0111"): 12,
        ("flab-p", "isic:0111"): 36,
        ("flab-s", "isic:4711"): 360,
    }


@pytest.mark.parametrize("version", [114, 118])
def test_stata_gives_the_same_by_value_or_by_label(survey, version):
    stata = survey.with_suffix(".dta")
    labels = {"area": {1: "Country", 2: "Town"}}
    pd.read_csv(survey).to_stata(stata, write_index=False, version=version, value_labels=labels)
    by_label = {"residence": {"variable": "area", "rural": "Country", "urban": 2}}
    expected = nv.shares(survey, settings(workers={})).shares
    pd.testing.assert_frame_equal(nv.shares(stata, settings(by_label, {})).shares, expected)
    stata.write_bytes(stata.read_bytes()[:300])
    with pytest.raises(nv.InputError, match=r"homes\.dta is damaged"):
        nv.shares(stata, settings())


def test_items_may_be_in_a_file_of_their_own(survey):
    (survey.parent / "items.csv").write_text(
        "sep=;\nhh;item;paid;own\n  \n1;101;1,5;2\n1;102;0,5;\n2;101;3;\n2;900;7;\n"
    )
    items = {"file": "items.csv", "household": "hh", "item": "item", "value": "paid"}
    items |= {"spending": {"cmaiz": [101, 102]}, "ignore": 900}
    items |= {"home-value": "own", "home-consumption": {"amaiz": 101}}
    given = {"households": HOMES | {"total-spending": ["food", "other", "grown"]}, "items": items}
    result = nv.shares(survey, given | {"fewest": 1, "decimal": "comma", "multiply": {"paid": 52}})
    assert cells(result) == {
        ("cmaiz", "hhd-f1"): 2 * 2 * 52,
        ("cmaiz", "hhd-n1"): 5 * 3 * 52,
        ("amaiz", "hhd-f1"): 4,
    }


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("02,5,2,1", "02,5,2,3", "line 3: the settings do not list the value 3 of area"),
        ("02,5,2,1", "02,,2,1", "line 3: w is missing"),
        ("02,5,2,1", "02,5,0,1", "line 3: size is 0, and must be above 0"),
        ("02,5,2,1", "1,5,2,1", "line 3: an earlier record has the same id"),
        (",20,10,0", ",-99,10,0", "line 3: food is -99"),
        (",20,10,0", ",lots,10,0", "line 3: food is 'lots', which is not a number"),
        (",20,10,0", ",2,000,10,0", "line 3 has 13 fields, and the header has 12"),
        ("food,other", "food,food", "two variables called food"),
        ("food,other", "fod,other", "no variable 'food'. Did you mean"),
        ("02,5,2,1", "22,5,2,1", "workers.csv, line 5: its household is missing"),
    ],
)
def test_a_fault_is_named_with_its_line(survey, old, new, said):
    survey.write_text(HOUSEHOLDS.replace(old, new))
    with pytest.raises(nv.InputError, match=said):
        nv.shares(survey, settings(workers={}), output=survey.parent / "out.csv")
    assert not (survey.parent / "out.csv").exists()


def test_records_and_shares_are_left_out_only_when_asked(survey):
    survey.write_text(HOUSEHOLDS.replace("07,10", "07,-9").replace("01,2,5", TWO_ALIKE))
    given = settings(standard="nexus-42", missing=-9, fewest=2) | {"skip-incomplete": True}
    with pytest.warns(nv.NexusWarning) as told:
        result = nv.shares(survey, given)
    assert "since w is missing: 1 record" in str(told[0].message)
    assert result.population.sum() == 90
    assert result.shares["observations"].min() == 2


def test_no_respondent_s_own_amount_is_shown_unless_asked(survey):
    given = settings(standard="nexus-42")
    del given["fewest"]
    with pytest.raises(nv.InputError, match="fewest = 1"):
        nv.shares(survey, given)
    survey.write_text(HOUSEHOLDS.replace("01,2,5", TWO_ALIKE))
    with pytest.warns(nv.NexusWarning, match="under 3 observations"):
        assert cells(nv.shares(survey, given)) == {("cfood", "hhd-r1"): 10 + 10 + 5 * 20}


def test_the_survey_is_never_overwritten(survey):
    with pytest.raises(nv.InputError, match="is the input"):
        nv.shares(survey, settings(workers={}), output=survey.parent / "workers.csv")


def test_our_quintiles_are_the_world_bank_s(real):
    homes = {"weight": "hhweight", "size": "hhsize", "total-spending": "tot_exp"}
    homes["residence"] = {"variable": "urbrur", "rural": 1, "urban": 2}
    path = real("downloads/synthetic-household-survey.csv")
    result = nv.shares(path, {"households": homes, "spending": {"cfood": "exp_01"}})
    assert result.quintiles.tolist() == pd.read_csv(path)["quint_nat"].tolist()


@pytest.mark.filterwarnings("ignore::nexus_validate.NexusWarning")
def test_a_recipe_builds_from_the_shares_and_its_package_has_no_record(tmp_path):
    random, count, folder = np.random.default_rng(1), 600, tmp_path / "recipe"
    nv.init(folder, example=True)
    homes = pd.DataFrame({"id": [f"respondent{n}" for n in range(count)], "w": 1000.0})
    homes["size"], homes["area"] = random.integers(1, 7, count), random.integers(1, 3, count)
    homes["crops"] = random.integers(0, 2, count)
    homes["spent"] = random.lognormal(5, 0.5, count) * homes["size"]
    goods = pd.read_csv(folder / "purchases.csv", index_col=0).sum(axis=1)
    for code, size in goods.items():
        homes[code] = homes["spent"] * size / goods.sum() * random.uniform(0.8, 1.2, count)
    homes.to_csv(folder / "survey.csv", index=False)
    given = {"source": "household-survey", "households": HOMES}
    given["spending"] = {code: code for code in goods.index}
    nv.shares(folder / "survey.csv", given, output=folder / "tabulated.csv")
    text = (folder / "recipe.toml").read_text()
    start = text.index('[[share-matrix]]\nfile = "purchases.csv"')
    text = text[:start] + text[text.index("[[share-matrix]]", start + 1) :]
    text = text.replace("population.csv", "tabulated-population.csv")
    (folder / "recipe.toml").write_text(f'{text}\n[shares]\nfile = ["shares.csv", "tabulated.csv"]')
    sam = nv.build(folder).sam
    assert_balances(sam)
    places = sam.lineage.figures.set_index("id")["place"]
    assert places["amount:cmaiz:hhd-u1"].startswith("cmaiz, weighted by w; ")
    nv.write(sam, tmp_path / "package")
    files = [path for path in (tmp_path / "package").rglob("*") if path.is_file()]
    assert not [path for path in files if b"respondent" in path.read_bytes()]
