"""The model's series from downloads: made-up ones, and Kenya's."""

import pytest

import nexus_validate as nv
from tests.building.recipes import write

CURRENT = """GDP at current prices in National currency
Country,IndicatorName,2017,2018,2019
Kenya,"Mining, Manufacturing, Utilities (ISIC C-E)",20e6,30e6,50e6
Kenya,Construction (ISIC F),10e6,10e6,25e6
Kenya,Total Value Added,100e6,150e6,240e6
Kenya,Changes in inventories,4e6,5e6,6e6
"""
CONSTANT = """GDP at constant 2015 prices in National currency
Country,IndicatorName,2017,2018,2019
Kenya,"Mining, Manufacturing, Utilities (ISIC C-E)",20e6,22e6,35e6
Kenya,Construction (ISIC F),10e6,10e6,15e6
Kenya,Total Value Added,100e6,110e6,120e6
"""
WDI = "Country Name,Indicator Code,2017,2018,2019\n" + "".join(
    f"Kenya,{code},,{value},{value}\n"
    for code, value in {
        "NV.IND.TOTL.KN": 60e6,
        "SL.TLF.TOTL.IN": 1000,
        "SL.UEM.TOTL.ZS": 10,
        "SL.IND.EMPL.ZS": 20,
    }.items()
)


def in_2019(tmp_path, **files):
    folder = write(tmp_path, {f"{name}.csv": text for name, text in files.items()})
    table = nv.read_series([folder / f"{name}.csv" for name in files]).attachments[0].table
    return table[table["year"] == 2019].set_index("series")["value"].to_dict()


def test_prices_are_implicit_deflators_on_one_base_year(tmp_path):
    found = in_2019(tmp_path, wdi=WDI, current=CURRENT, constant=CONSTANT)
    assert found == pytest.approx({"V": 120, "P": 2, "VI": 50, "PI": 1.5, "DS": 3, "LI": 180})


def test_the_world_banks_volumes_deflate_the_uns_values_and_own_series_prevail(tmp_path):
    found = in_2019(tmp_path, current=CURRENT, wdi=WDI, own="year,LI\n2019,7\n")
    assert found == pytest.approx({"VI": 60, "PI": 1.25, "LI": 7})


def test_current_prices_alone_are_refused(tmp_path):
    with pytest.raises(nv.InputError, match="no series at constant prices in current.csv"):
        in_2019(tmp_path, current=CURRENT)


def test_kenya(real):
    estimates = nv.estimate_model(nv.read_series(real("downloads/wdi-kenya.csv")))
    forms = [f"{name} labour-output" for name in ("LA", "LI", "LS")]
    assert estimates.equations["equation"].tolist() == ["DS", *forms]
    assert estimates.history.table["PA"][2019] == pytest.approx(2_135_709 / 1_630_607)
