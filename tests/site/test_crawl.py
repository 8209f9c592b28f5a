"""What the built pages hold, read without a browser."""

import hashlib
import json
import zipfile

import pytest

import nexus_validate as nv
from nexus_validate.model.shipped import shipped
from tests.examples import PAYMENTS
from tests.site.crawl import Site

SMALL_CELLS = {(row, column) for column, paid in PAYMENTS.items() for row in paid}


def charts(page):
    figures = [json.loads(text) for kind, text in page.scripts if '"layout"' in text]
    titles = [tag["aria-label"] for _, tag in page.tags if "nx-plot" in tag.get("class", "")]
    names = [title.removeprefix("Chart: ").partition(".")[0] for title in titles]
    return dict(zip(names, figures, strict=True))


def test_no_link_or_anchor_is_broken_and_nothing_is_loaded_from_outside(site):
    assert site.faults() == []
    assert site.within(5) == site.pages.keys()


@pytest.mark.parametrize(
    "name", ["fictivia-2020", "kenya-2003-macro", "kenya-1967-io", "kenya-2024-io"]
)
def test_three_clicks_reach_a_source_of_every_shipped_cell(site, name):
    cells = nv.read(shipped("datapackages") / name).cells
    cited = site.cited(name)
    assert cited.keys() == set(zip(cells["row"], cells["column"], strict=True))
    assert all(cited.values())


def test_a_cell_stands_in_both_its_accounts_with_its_own_sources_and_level(site):
    assert site.cited("small").keys() == SMALL_CELLS
    for code in ("cfood", "hhd-u1"):
        page = site[f"small/accounts/{code}.html"]
        assert "small/sources/survey.html" in page.cells["cfood", "hhd-u1"]
        assert "documented" in page.cell_words["cfood", "hhd-u1"]
    assert "unconfirmed" in site["small/accounts/cfood.html"].cell_words["cfood", "afood"]


def test_the_catalogue_gives_place_year_status_and_how_much_is_traced(site):
    text = site["index.html"].text
    assert "Nowhere · 2020 A small SAM Derived table Balanced. It is not the original." in text
    assert "Passes its checks Synthetic data 20 accounts" in text
    assert "Kenya · 2003" in text
    # Households buy 1,330 of commodities, and the cells add up to 10,801.
    assert "documented 12.3% standard, unconfirmed 87.7%" in text


def test_economies_are_compared_by_their_shares(site):
    bars = {bar["name"]: bar for bar in charts(site["compare.html"])["Demand and imports"]["data"]}
    # KIPPRA: private consumption is 772,972 + 95,043, of a GDP of 1,142,156.
    private = bars["Private consumption"]
    shares = dict(zip(private["customdata"], private["x"], strict=True))
    assert shares["Kenya 2003"] == pytest.approx(868_015 / 1_142_156)
    assert "Nowhere 2020 (synthetic)" in shares


def test_the_overview_shows_the_macro_sam_with_its_entries_and_flows(site):
    page = site["kenya-2003-macro/index.html"]
    assert "GDP at market prices 1,142,156 KES millions" in page.text
    assert "−36,286" in page.text
    assert len({link for link in page.links if link[:8] == "entries/" and link[8].isdigit()}) == 32
    # Two of the 32 flows are negative.
    assert sum(tag == "path" and "nx-hue" in a.get("class", "") for tag, a in page.tags) == 30


def test_a_source_lists_its_cells_its_share_and_its_age(site):
    page = site["small/sources/survey.html"]
    assert set(site.linked_cells(page.name)) == {
        (row, column) for row, column in SMALL_CELLS if row[0] == "c" and column[:3] == "hhd"
    }
    assert "Share of value 12.3%" in page.text
    assert "6 years older than the table" in page.text
    assert {"https://doi.org/10.5555/12345678", "https://example.org/survey"} <= set(page.links)
    assert "Unconfirmed" not in page.text
    assert "Unconfirmed" in site["small/sources/nexus-national-accounts.html"].text


def test_an_entry_says_if_its_sources_are_only_the_defaults(site):
    assert "Unconfirmed. For all of the cells" in site["small/entries/1.html"].text
    assert "Unconfirmed" not in site["small/entries/18.html"].text


def test_an_account_shows_its_isic_and_faostat_content(site):
    text = site["small/accounts/amaiz.html"].text
    assert "ISIC Revision 4" in text
    assert "0111" in text
    assert "56 Maize" in text


def test_waivers_are_published_with_their_reasons(site):
    waivers = nv.read(shipped("datapackages") / "kenya-2024-io").waivers
    assert waivers
    for waiver in waivers:
        assert " ".join(waiver.reason.split()) in site["kenya-2024-io/checks.html"].text


def test_the_balancing_report_leads_to_the_cells_that_moved(site):
    assert "The largest gap was 1," in site["small/balancing.html"].text
    assert ("cmaiz", "hhd-r1") in site.linked_cells("small/balancing.html")


def test_a_rate_that_rounding_leaves_in_doubt_is_marked(site):
    # A tariff of 5 on imports of 50 lay between 4.5 / 50.5 and 5.5 / 49.5.
    words = site["small/accounts/cmaiz.html"].cell_words
    assert "from 8.9% to 11.1%" in words["mtax", "cmaiz"]
    assert "▲" not in words["amaiz", "cmaiz"]
    assert "rounding.html" in site["small/index.html"].links
    assert "8.9% 11.1%" in site["small/rounding.html"].text
    assert "kenya-2024-io/rounding.html" not in site.pages


def test_the_six_charts_of_the_2024_report_have_its_figures(site):
    drawn = charts(site["kenya-2024-io/analysis.html"])
    assert list(drawn) == [
        "Production accounts",
        "Technical coefficients",
        "Output multipliers",
        "Backward and forward linkages",
        "Spillovers from a rise in demand",
        "Growth by sector",
    ]

    def bar(title, name):
        trace = drawn[title]["data"][0]
        return trace["x"][trace["customdata"].index(name)]

    assert bar("Production accounts", "Agriculture") == 4_476_418
    assert bar("Output multipliers", "Manufacturing") == pytest.approx(2.0534, abs=5e-5)
    assert bar("Spillovers from a rise in demand", "Agriculture") == pytest.approx(24_193, abs=0.5)
    assert drawn["Growth by sector"]["data"][0]["x"][0] == 25.7
    key = drawn["Backward and forward linkages"]["data"][0]
    assert (key["name"], key["customdata"]) == ("Key sector", ["Manufacturing", "Transport"])


def test_a_sam_has_household_multipliers_and_one_sector_has_no_linkages(site):
    assert "Which households gain" in charts(site["small/analysis.html"])
    assert list(charts(site["kenya-2003-macro/analysis.html"])) == [
        "Production accounts",
        "Output multipliers",
        "Household income multipliers",
    ]


def test_the_downloads_hold_the_table_and_the_dataset_metadata_names_them(site, tmp_path):
    (text,) = [text for kind, text in site["small/index.html"].scripts if "ld+json" in kind]
    dataset = json.loads(text)
    assert (dataset["@type"], dataset["name"]) == ("Dataset", "A small SAM")
    assert dataset["license"]["name"] == "CC-BY-4.0"
    assert [work["name"] for work in dataset["isBasedOn"]] == ["Synthetic budget survey"]
    files = [site.folder / "small" / one["contentUrl"] for one in dataset["distribution"]]
    assert [file.suffix for file in files] == [".zip", ".xlsx", ".csv", ".csv", ".inc"]
    with zipfile.ZipFile(files[0]) as archive:
        archive.extractall(tmp_path)
    assert nv.check(tmp_path).ok
    words = site["small/downloads.html"].text
    for file, table in zip(files, [tmp_path, *files[1:]], strict=True):
        assert nv.read(table).value("cfood", "hhd-u1") == pytest.approx(465, abs=0.5)
        assert hashlib.sha256(file.read_bytes()).hexdigest() in words
    assert "Nobody (2020). A small SAM." in words


def test_the_data_paper_documents_every_entry_and_source(site):
    text = site["kenya-2003-macro/paper.html"].text
    for source in nv.read(shipped("datapackages") / "kenya-2003-macro").lineage.sources:
        assert source.title in text
    assert "1. Intermediate demand" in text
    assert "Technical validation" in text


def test_every_page_of_a_synthetic_table_says_so(site):
    for name, page in site.pages.items():
        if "/" in name:
            assert ("Synthetic data." in page.text) == name.startswith(("small/", "fictivia")), name


def test_no_page_names_the_publishers_folders(site):
    for page in site.pages.values():
        assert str(site.folder.parent) not in page.html
        assert str(shipped("datapackages")) not in page.html


def test_every_cell_of_kenya_2019_leads_to_a_source(real, cli, tmp_path):
    package, folder = tmp_path / "kenya-2019", tmp_path / "site"
    assert cli("balance", real("nexus/kenya-2019.csv"), "-o", package).status == 0
    assert cli("site", package, "-o", folder).status == 0
    built = Site(folder)
    cited = built.cited("kenya-2019")
    assert len(cited) == 1347
    assert all(cited.values())
    assert built.faults() == []
    assert "import tariff of crice reads as 0.0%" in built["kenya-2019/accounts/crice.html"].text
