"""Each database's layout, on made-up figures, and the published downloads."""

import zipfile

import pytest

import nexus_validate as nv
from nexus_validate.formats.official.downloads.read import read_download

WDI = (
    '"Data Source","World Development Indicators",\n\n"Last Updated Date","2026-04-08",\n\n'
    '"Country Name","Country Code","Indicator Name","Indicator Code","2018","2019",\n'
    '"Ghana","GHA","GDP (current LCU)","NY.GDP.MKTP.CN","1","2",\n'
    '"Kenya","KEN","GDP (current LCU)","NY.GDP.MKTP.CN","","12.5",\n'
)
# The text of a file, and the series, scale, currency and cell of Kenya's 12.5 in 2019.
LAYOUTS = {
    "wdi": (WDI, "NY.GDP.MKTP.CN", None, "", "F7"),
    "databank": (
        "Country Name,Country Code,Series Name,Series Code,2018 [YR2018],2019 [YR2019]\n"
        "Kenya,KEN,GDP (current LCU),NY.GDP.MKTP.CN,..,12.5\n,,,,,\n"
        "Data from database: World Development Indicators,,,,,\nLast Updated: 04/08/2026,,,,,\n",
        *("NY.GDP.MKTP.CN", None, "", "F2"),
    ),
    "databank, a column for each series": (
        "Time,Time Code,Country Name,Country Code,GDP (current LCU) [NY.GDP.MKTP.CN]\n"
        "2018,YR2018,Kenya,KEN,..\n2019,YR2019,Kenya,KEN,12.5\n",
        *("NY.GDP.MKTP.CN", None, "", "E3"),
    ),
    "undata": (
        "Country or Area,Year,Item,Value\nKenya,2019,Gross Domestic Product (GDP),12.5\n",
        *("un:gdp", None, "", "D2"),
    ),
    "sdmx": (
        "DATAFLOW,COUNTRY,SECTOR,GFS_GRP,INDICATOR,TYPE_OF_TRANSFORMATION,FREQUENCY,TIME_PERIOD,"
        "OBS_VALUE,UNIT_MULT\n"
        "IMF.STA:GFS_SOO,KEN,S1311B,G1,G1111_T,XDC,A,2019,9,6\n"
        "IMF.STA:GFS_SOO,KEN,S13,G1,G1111_T,POGDP_PT,A,2019,3.1,0\n"
        "IMF.STA:GFS_SOO,KEN,S13,G1,G1111_T,XDC,Q,2019-Q1,4,6\n"
        "IMF.STA:GFS_SOO,KEN,S13,G1,G1111_T,XDC,A,2019,12.5,6\n",
        *("gfsm:1111", 1e6, "", "I5"),
    ),
    "sdmx with labels": (
        "DATAFLOW,REF_AREA: Reference area,INDICATOR: Indicator,TIME_PERIOD: Time,OBS_VALUE,"
        'UNIT_MULT: Multiplier\nBOP,KE: Kenya,"BXG_BP6_USD: Goods, credit",2019,12.5,6: Millions\n',
        *("bpm6:BXG", 1e6, "USD", "E2"),
    ),
    "the imf's bulk file": (
        "Country Name,Country Code,Indicator Name,Indicator Code,Attribute,2019,2019Q1\n"
        "Kenya,664,Other business services,BXSOOB_BP6_USD,Value,12.5,3\n"
        "Kenya,664,Other business services,BXSOOB_BP6_USD,Status,K,\n",
        *("bpm6:BXSFOB", None, "USD", "F2"),
    ),
    "the imf's portal": (
        "DATASET,SERIES_CODE,OBS_MEASURE,COUNTRY,SECTOR,INDICATOR,TYPE_OF_TRANSFORMATION,"
        "FREQUENCY,SCALE,2019\nGFS_SOO,KEN.S13.G1.G11_T.XDC.A,OBS_VALUE,Kenya,General government,"
        "Taxes,Domestic currency,Annual,Billions,12.5\n",
        *("gfsm:11", 1e9, "", "J2"),
    ),
    "dbnomics, a column for each series": (
        "period,Annual - Kenya - Goods (IMF/BOP/A.KE.BMG_BP6_USD)\n2018,NA\n2019,12.5\n",
        *("bpm6:BMG", None, "USD", "B3"),
    ),
    "faostat's bulk file": (
        "Area Code,Area Code (M49),Area,Item Code,Item Code (CPC),Item,Element,Unit,Y2019,Y2019F\n"
        "114,'404,Kenya,56,'0112,Maize,Gross Production Value (current thousand SLC),1000 SLC,"
        "12.5,E\n114,'404,Kenya,56,'0112,Maize,Gross Production Value (constant 2014-2016 "
        "thousand SLC),1000 SLC,9,E\n",
        *("faostat:56", 1e3, "", "I2"),
    ),
}


def opened(tmp_path, text):
    (tmp_path / "saved.csv").write_text(text, encoding="utf-8")
    return read_download(tmp_path / "saved.csv")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_figure_is_found_with_its_money_and_its_cell(tmp_path, layout):
    text, *expected = LAYOUTS[layout]
    download = opened(tmp_path, text)
    (found,) = download.figures(download.country("Kenya", ""), 2019)
    series = found.series
    assert [series.name, series.scale, series.currency, found.cell] == expected
    assert found.value == 12.5


def test_the_zip_file_is_read_with_its_date(tmp_path):
    with zipfile.ZipFile(tmp_path / "wdi.zip", "w") as archive:
        archive.writestr("Metadata_Country.csv", "a,b\n" * 999)
        archive.writestr("API_KEN.csv", WDI)
    download = read_download(tmp_path / "wdi.zip")
    assert (download.name, download.date) == ("API_KEN.csv", "2026-04-08")


def test_a_country_is_chosen_by_name_or_code_and_never_guessed(tmp_path):
    download = opened(tmp_path, WDI)
    assert {download.country(name, "").name for name in ("kenya", "KEN", "KE")} == {"Kenya"}
    with pytest.raises(nv.InputError, match="holds Ghana and Kenya"):
        download.country(None, "")
    with pytest.raises(nv.InputError, match="no figures for 'Kenia'. Did you mean"):
        download.country("Kenia", "")


def test_two_figures_for_one_series_need_a_choice(tmp_path):
    download = opened(
        tmp_path, "INDICATOR,BASIS,TIME_PERIOD,OBS_VALUE\nG1_T,CA,2019,5\nG1_T,AC,2019,6\n"
    )
    with pytest.raises(nv.InputError, match='5 at D2 and 6 at D3.*where = { "BASIS" = "CA" }'):
        download.figures(None)
    assert [f.value for f in download.figures(None, where={"BASIS": "AC"})] == [6]


def test_a_file_saved_again_by_another_program_is_read(tmp_path):
    download = opened(
        tmp_path, "country,indicator,year,value\nKEN,G1_T,2019.0,5\nken,G2_T,2019,6\n"
    )
    assert [f.value for f in download.figures(download.country("Kenya", ""), 2019)] == [5, 6]


def test_the_nace_codes_of_trade_are_not_government_finance(tmp_path):
    assert opened(tmp_path, "item,year,value\nG46,2019,5\n") is None


@pytest.mark.parametrize(
    ("name", "country", "year", "series", "value"),
    [
        ("wdi-kenya.csv", "Kenya", 2019, "NY.GDP.FCST.CN", 9_371_398e6),
        ("imf-gfs-kenya-retyped.csv", "Kenya", 2019, "gfsm:13", 475_373_307),
        ("imf-gfs-kenya-dbnomics.csv", "KEN", 2022, "gfsm:1", 2325.5),
    ],
)
def test_published_downloads(real, name, country, year, series, value):
    download = read_download(real(f"downloads/{name}"))
    figures = download.figures(download.country(country, ""), year)
    assert [figure.value for figure in figures if figure.series.name == series] == [value]
