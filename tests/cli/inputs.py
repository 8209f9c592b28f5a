"""Small synthetic inputs for every command."""

import shutil
from pathlib import Path

import pytest

import nexus_validate as nv
from tests.examples import small_sam

PACKAGES = Path(__file__).resolve().parents[2] / "datapackages"
TEXTS = {
    "patch.csv": "row,column,old_value,new_value\ncmaiz,afood,310,311\n",
    "shares.csv": "account,into,share\nhhd-u1,hhd-u1,0.4\nhhd-u1,hhd-u2,0.6\n",
    "survey.csv": "weight,size,urban,food\n"
    + "".join(f"10,2,{n % 2},{n + 1}\n" for n in range(10)),
    "survey.toml": 'thin = 1\nfewest = 1\n[spending]\ncfood = "food"\n[households]\n'
    'weight = "weight"\nsize = "size"\nresidence = { variable = "urban", rural = 0, urban = 1 }\n',
    "year.toml": '[[controls]]\nname = "gdp"\nvalue = 1900\n',
    "figures.csv": "code,value_added,demand,price,import_price,duty\n"
    + "".join(
        f"{code},50,60,1,1,0\n"
        for code in ("traditional", "agriculture", "industry", "services", "government")
    ),
    "sectors.csv": "code,output,intermediate\nfarms,100,40\nmills,200,120\n",
}


def write_inputs(words):
    """Write each input that a command names into the current folder."""
    if "model" in words:
        pytest.importorskip("statsmodels")
    if any(word.endswith(".gdx") for word in words):
        pytest.importorskip("gams")
    for word in set(words):
        if word in TEXTS:
            Path(word).write_text(TEXTS[word])
        elif word == "sam.csv":
            nv.write(small_sam(), word)
        elif word == "slip.csv":
            nv.write(small_sam(afood={"cmaiz": 130}), word)
        elif word == "recipe":
            nv.init(word, example=True)
        elif (PACKAGES / word).is_dir():
            shutil.copytree(PACKAGES / word, word)
