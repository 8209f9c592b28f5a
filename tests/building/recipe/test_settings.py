"""The less common ways to say a thing in a recipe, and each way to say it wrongly."""

import pytest

import nexus_validate as nv
from tests.building.economy import ACCOUNTS, MAPPING, SUPPLY, USE, detailed
from tests.building.recipes import faults, recipe

pytestmark = pytest.mark.filterwarnings("ignore::nexus_validate.NexusWarning")

SPREAD = '[[spread]]\ncell = ["{}", "{}"]\n'


@pytest.mark.parametrize(
    ("changes", "cell", "value"),
    [
        (
            {"items": {"value-added": None, "gdp-basic-prices": 1000}, "gfs": {"112": 15}},
            ("fcap", "act"),
            385,
        ),
        (
            {"items": {"product-taxes": 100}, "gfs": {"114": None, "1151": None}},
            ("stax", "com"),
            100,
        ),
        ({"items": {"exports": None}, "bop": {"BXG": 200, "BXS": 50}}, ("com", "row"), 250),
        ({"gfs": {"11": 171}}, ("stax", "com"), 80),
        ({"bop": {"BXG": 250, "BMG": 300, "BG": -50}}, ("row", "com"), 300),
        (
            {"gfs": {"1141": 30}, "finance": 'cells = { 114 = ["mtax", "com"] }'},
            ("mtax", "com"),
            100,
        ),
        ({"cells": {"fcap,act": 400}}, ("ent", "fcap"), 390),
    ],
)
def test_macro_figures(changes, cell, value, tmp_path):
    assert nv.build(recipe(tmp_path, **changes)).sam.value(*cell) == pytest.approx(value)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"bop": {"BMG": -300}}, "balance-of-payments.csv:4: BMG is negative"),
        ({"bop": {"BG": -50}}, "The SAM needs both"),
        ({"payments": 'cells = { BG = ["com", "row"] }'}, "BG is a balance"),
        ({"cells": {"com,com": 5}}, "com cannot pay itself"),
        ({"macro-cells": "row,column,value\ngov,ent,\n"}, "(gov, ent) has no figure"),
        ({"government-finance": "code,value\n27,1\n27,2\n"}, ":3: 27 already has a figure"),
        ({"sources": "id,title,kind\nna,A,book\n"}, "sources.csv:2: The kind 'book'"),
        ({"end": '[residuals]\nhhd = ["hhd", "gov"]\ngov = ["hhd", "gov"]'}, "of two accounts"),
        ({"end": '[residuals]\ngov = ["hhd", "gov"]'}, "no longer a residual"),
        (
            {"end": '[residuals]\ngov = ["hhd", "gov"]\nhhd = ["gov", "hhd"]'},
            "rest on each other in a circle",
        ),
        ({"end": '[use-table]\nfile = "use.csv"'}, "[use-table]: 'source' is missing"),
        ({"end": '[use-table]\nfile = "use.csv"\nsource = "na"'}, "There is no file use.csv"),
        ({"end": '[spread]\ncell = ["dtax", "hhd"]'}, "each headed [[spread]]"),
        ({"top": 'year = "2020"'}, "recipe.toml:2: 'year' must be a whole number"),
        ({"finance": 'file = "gfs.xlsx"'}, "gfs.xlsx does not exist"),
    ],
)
def test_faulty_macro_figures(changes, message, tmp_path):
    assert message in "\n".join(faults(nv.build, recipe(tmp_path, **changes)))


def test_an_unknown_standard_is_placed_in_the_recipe(tmp_path):
    with pytest.raises(nv.InputError, match="recipe.toml, line 1: .*nexus-58"):
        nv.build(recipe(tmp_path, standard="nexus58"))


WAGES = "flab-n,isic:0111,9,amount\nflab-s,isic:0111,1,amount\n"
WAGES += "flab-n,isic:106,1,amount\nflab-s,isic:106,1,amount\n"
WAGES += "flab-n,isic:1071,5,amount\nflab-s,isic:1071,1,amount\n"
ON_LABOUR = SPREAD.format("gov", "hhd") + 'receipts-from = "@labour"'


@pytest.mark.parametrize(
    ("changes", "cell", "value"),
    [
        ({"shares": WAGES, "mapping": f"{MAPPING}isic:106,food,\n"}, ("flab-n", "afood"), 75),
        (
            {
                "shares": "gov,hhd-r1,0.02,rate\ngov,hhd-u1,0.01,rate\n",
                "end": ON_LABOUR,
                "gfs": {"1211": 29},
            },
            ("gov", "hhd-r1"),
            29 * 5.4 / (5.4 + 3.3),
        ),
        ({"shares": "amaiz,hhd,0.4,rate\nact,hhd-r1,1,share\n"}, ("amaiz", "hhd-r1"), 0.4 * 75),
        ({"shares": "com,afood,3,rate\n"}, ("cmaiz", "afood"), 3 * 200 * 112.5 / 260),
        ({"use": f"{USE}Imported,,,40,,,,,\n"}, ("cfood", "atrad"), 2 * 180 * 40 / 140),
        ({"use": USE + "Subtotal,1,1,1,,,,,\n", "mapping": f"{MAPPING}Subtotal,ignore,\n"},
         ("afood", "cfood"), 720),
        (
            {"shares": "com,hhd,1,share\n", "end": SPREAD.format("com", "hhd") + 'first = "rows"'},
            ("cfood", "hhd-u1"),
            275,
        ),
        ({"bop": {"BXG": 150, "BXSR": 40, "BXSTR": 10}}, ("ctrad", "row"), 62.5),
    ],
)  # fmt: skip
def test_detail(changes, cell, value, tmp_path):
    sam = nv.build(detailed(tmp_path, **changes), stage="prior").sam
    assert sam.value(*cell) == pytest.approx(value)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"shares": "cfood,s-i,0.1,rate\n"}, "need a base. Name it under [[spread]]"),
        ({"shares": "mtax,com,0.2,rate\n"}, "shares.csv:14: cmaiz already has a rate"),
        ({"shares": "flab-n,afood,0.2,rate\n"}, "A rate is for all of flab"),
        ({"shares": "f*,afood,1,share\n"}, "A line lies within one macro cell"),
        ({"shares": "value-added,hhd,1,share\n"}, "value-added is a row over activities"),
        ({"shares": "cfood,dstk,1,share\n"}, "no account of the kind stocks"),
        ({"shares": "hhd-u1,gov,0,amount\n"}, "Give them one measure"),
        ({"shares": "cfood,gov,0,amount\n"}, "adds up to zero"),
        ({"shares": "row,hhd-r1,1,share\n"}, "which has no figure. Give it one, 0 if need be"),
        ({"shares": "com,s-i,1,amount\ncfood,s-i,1,amount\n"}, "leave out ctrad"),
        (
            {"shares": "flab-n,a[mf]*,1,share\nflab-s,a[ft]*,1,share\n"},
            "Give afood lines of its own",
        ),
        ({"end": SPREAD.format("dtax", "hhd")}, "needs receipts-from, payments-to or first"),
        ({"end": ON_LABOUR.replace("@labour", "flab-x")}, "No account matches 'flab-x'"),
        ({"end": f"{ON_LABOUR}\n{ON_LABOUR}"}, "An earlier [[spread]]"),
        ({"mapping": MAPPING.replace("Wages,flab", "Wages,hhd")}, "cannot be a row"),
        ({"mapping": MAPPING.replace("sorg,1", "sorg,")}, "each needs a positive weight"),
        ({"mapping": MAPPING.replace("isic:G", "isic:K")}, "mapping.csv:5: 'isic:K' is the code"),
        ({"accounts": f"{ACCOUNTS}\ngov"}, "Each account needs a code of its own"),
        ({"accounts": f"{ACCOUNTS}\nngo"}, "ngo is of the kind 'other'"),
        ({"accounts": f"{ACCOUNTS}\namaiz-r1"}, "Build the national SAM first"),
        ({"supply": SUPPLY.replace("34", "x")}, "holds 'x'"),
    ],
)
def test_faulty_detail(changes, message, tmp_path):
    assert message in "\n".join(faults(nv.build, detailed(tmp_path, **changes)))


def test_a_prior_that_cannot_balance_says_how_to_see_it(tmp_path):
    # cfood is made, and nobody buys it.
    use = USE.replace("Food,10,50,40,250,,40,70,460\n", "")
    with pytest.raises(nv.InfeasibleError, match=r"(?s)cfood.*stage=.prior"):
        nv.build(detailed(tmp_path, use=use))
