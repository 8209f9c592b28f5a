"""Recipes from downloads: made-up ones, whose cells are worked out by hand, and Kenya's."""

import re

import pytest

import nexus_validate as nv
from nexus_validate.building.init import start_recipe
from tests.building.recipes import assert_balances, complaints, faults, recipe, write

# In millions: GDP is 1,000 + 100, and 800 + 150 + 200 + 250 - 300.
SERIES = {"NY.GDP.FCST.CN": 1000, "NY.TAX.NIND.CN": 100, "NY.GDP.MKTP.CN": 1100}
SERIES |= {"NE.CON.PRVT.CN": 800, "NE.CON.GOVT.CN": 150, "NE.GDI.FTOT.CN": 200}
SERIES |= {"NE.EXP.GNFS.CN": 250, "NE.IMP.GNFS.CN": 300, "BX.TRF.PWKR.CD": 7}
SERIES |= {"GC.TAX.YPKG.CN": 70, "GC.XPN.INTP.CN": 20}
HEADER = "Country Name,Country Code,Indicator Code,2019\n"
WDI = "Last Updated Date,2026-01-02\n" + HEADER + "Kenya,KEN,PA.NUS.FCRF,5\n"
WDI += "".join(f"Kenya,KEN,{code},{value}000000\n" for code, value in SERIES.items())
# In billions, which it does not say.
GFS = "COUNTRY,INDICATOR,TIME_PERIOD,OBS_VALUE\n" + "".join(
    f"KEN,G{code}_T,2019,{value}\n"
    for code, value in {11: 0.172, 111: 0.072, 1111: 0.04, 1112: 0.032, 114: 0.1}.items()
)
ASSUMED = """
labour-value-added = { share = 0.6, of = "value-added", reason = "As last time" }
intermediate-demand = { value = 900 }
24 = { parts = { 241 = 0.25, 242 = 0.75 } }
"""


@pytest.fixture
def drafted(tmp_path):
    def draft(assumed=ASSUMED, **files):
        files = {f"{name}.csv": text for name, text in ({"wdi": WDI, "gfs": GFS} | files).items()}
        paths = [write(tmp_path, files) / name for name in files]
        _, (found,) = start_recipe(tmp_path / "r", None, False, False, paths, None, None)
        with (tmp_path / "r" / "recipe.toml").open("a", encoding="utf-8") as toml:
            toml.write(assumed)
        return tmp_path / "r", found

    return draft


def test_each_gap_is_listed_by_init_and_by_build(drafted):
    folder, found = drafted("")
    for listed in (found.open, faults(nv.build, folder)):
        keys = [re.search(r"as in: (\S+) = ", text)[1] for text in listed]
        assert keys == ["24", "intermediate-demand", "labour-value-added"]


def test_an_example_that_is_left_as_it_was_offered_says_so(drafted):
    toml = drafted("")[0] / "recipe.toml"
    toml.write_text(re.sub(r"(?m)^# (\S+ = \{)", r"\1", toml.read_text()))
    with pytest.warns(nv.NexusWarning, match="labour-value-added is still 'Only an example'"):
        sources = {one.id: one for one in nv.build(toml).sam.lineage.sources}
    assert sources["assumed-labour-value-added"].note == "Only an example"


@pytest.mark.parametrize("code", ["", "ne.gdi.stkb.cn", "NE.GDI STKB.CN", "#REF!"])
def test_a_row_whose_code_is_garbled_is_named(drafted, code):
    line = WDI.count("\n") + 1
    _, found = drafted(wdi=f"{WDI}Kenya,KEN,{code},5000000\n")
    assert f"a code that cannot be read: '{code}' (line {line})" in " ".join(found.notes)


def test_figures_are_converted_cited_and_compared(drafted):
    result = nv.build(drafted()[0])
    sam, lineage = result.sam, result.sam.lineage
    expected = {("flab", "act"): 600, ("com", "act"): 900, ("hhd", "row"): 35, ("dtax", "hhd"): 40}
    expected |= {("row", "gov"): 5, ("ent", "gov"): 15}
    assert {cell: sam.value(*cell) for cell in expected} == pytest.approx(expected)
    assert (sam.metadata.currency, result.report["gdp"], complaints(sam)) == ("KES", 1100, [])

    figure = lineage.figures.set_index("id").loc["wdi:BX.TRF.PWKR.CD"]
    assert figure[["value", "file", "cell"]].tolist() == [7e6, "wdi.csv", "D12"]
    assert figure["label"] == "BX.TRF.PWKR.CD, Kenya, 2019, file of 2026-01-02"
    sources = {source.id: source for source in lineage.sources}
    assert sources["wdi"].note == "From wdi.csv, dated 2026-01-02."
    labour = sources["assumed-labour-value-added"]
    assert (labour.kind, labour.note) == ("assumption", "As last time")
    assert sources["assumed-24"].kind == "assumption"
    (compared,) = result.report["compared"]
    assert (compared["item"], compared["difference"]) == ("GFSM 111", pytest.approx(2))


def test_a_typed_figure_prevails_and_a_large_difference_is_warned_of(drafted):
    folder, _ = drafted()
    typed = "item,value,source\nexports,100,own\n"
    write(folder, {"national-accounts.csv": typed, "sources.csv": "id,title\nown,Made up\n"})
    with pytest.warns(nv.NexusWarning) as caught:
        assert nv.build(folder).sam.value("com", "row") == 100
    assert "but 250 in wdi.csv, D10" in " ".join(str(one.message) for one in caught)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("242 = 0.75", "242 = 0.5", "They add up to 0.75"),
        ("242 =", "27 =", "27 is not among the lines that 24 lacks"),
        ("parts = { 241 = 0.25, 242 = 0.75 }", 'to = ["gov", "ent"]', "flows the other way"),
        ('"value-added"', '"value-aded"', "'value-aded' has no figure to take a share of"),
        ("value = 900", "value = 900, share = 1", "takes a 'value', or a 'share'"),
        ("24 =", "exprots = { value = 1 }\n24 =", "'exprots' is no item and no known heading"),
    ],
)
def test_a_faulty_assumption_is_refused(drafted, old, new, message):
    (fault,) = faults(nv.build, drafted(ASSUMED.replace(old, new))[0])
    assert fault.startswith("recipe.toml:")
    assert message in fault


def test_an_assumption_never_overrides_a_source(drafted):
    with pytest.warns(nv.NexusWarning, match=r"exports under \[assume\] is not used"):
        sam = nv.build(drafted(ASSUMED + "exports = { value = 1 }")[0]).sam
    assert sam.value("com", "row") == 250


def test_dollars_need_an_exchange_rate(drafted):
    folder, _ = drafted(wdi=WDI.replace("PA.NUS.FCRF", "PA.NUS.PPP"))
    assert "exchange-rate has no figure, and wdi.csv is in USD" in faults(nv.build, folder)[0]


def test_constant_prices_are_refused(drafted):
    text = "At constant 2015 prices\nCountry,IndicatorName,2019\nKenya,Total Value Added,9\n"
    with pytest.raises(nv.InputError, match="un.csv is at constant prices"):
        drafted(un=text)


def test_farm_products_divide_their_sector(tmp_path):
    fao = "Area,Item Code (CPC),Element,Year,Value\n" + "".join(
        f"Kenya,{code},Gross Production Value (current thousand US$),2019,{value}\n"
        for code, value in (("0112", 30), ("0113", 10))
    )
    accounts = "code amaiz arice atran ctran flab fcap ent hhd gov dtax stax mtax s-i row"
    options = {
        "standard": "nexus",
        "top": "year = 2019",
        "end": '[[download]]\nfile = "fao.csv"',
        "fao": fao,
        "accounts": accounts.replace(" ", "\n"),
    }
    shares = "row,column,value,measure\nflab,act,0.6,rate\ncom,act,0.9,rate\n"
    found = faults(nv.build, recipe(tmp_path, shares=shares, **options))
    assert "among farm products only" in found[0]
    shares += "value-added,isic:A,40,percent\nvalue-added,isic:H,60,percent\n"
    sam = nv.build(recipe(tmp_path, shares=shares, **options), stage="prior").sam
    assert [sam.value("flab", code) for code in ("amaiz", "arice")] == pytest.approx([180, 60])


def test_the_imfs_codes_may_be_typed(tmp_path):
    gfs, bop = {"1111": None, "G1111_T": 41}, {"BXISOPT": None, "BXISOPT_BP6_XDC": 36}
    sam = nv.build(recipe(tmp_path, gfs=gfs, bop=bop | {"BXS": 250, "BXSOOB": 5})).sam
    assert (sam.value("dtax", "hhd"), sam.value("hhd", "row")) == (41, 36)


def test_kenya_2019(real, tmp_path):
    files = [real(f"downloads/{n}.csv") for n in ("wdi-kenya", "imf-gfs-kenya-retyped")]
    with pytest.warns(nv.NexusWarning, match="under \\[assume\\]"):
        (toml,) = nv.init(tmp_path / "ke", from_files=files)
    toml.write_text(re.sub(r"(?m)^# (\S+ = \{)", r"\1", toml.read_text()))
    with pytest.warns(nv.NexusWarning, match="Only an example"):
        result = nv.build(toml)
    assert result.report["gdp"] == pytest.approx(10_237_728, abs=1e-6)
    assert result.sam.value("dtax", "hhd") == pytest.approx(394_135.20675155)
    assert_balances(result.sam)
    assert complaints(result.sam) == []
