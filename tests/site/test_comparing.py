"""`compare`, `plot`, and the pages that show the same figures."""

import json

import pytest

import nexus_validate as nv
from nexus_validate.model.shipped import shipped
from nexus_validate.site.edition import Edition
from nexus_validate.site.pages.catalogue import catalogue_pages
from tests.examples import small_sam

KINDS = {"a": "activity", "c": "commodity", "f": "labour", "h": "household", "e": "enterprise"}


def economy(bought_by_firms=20):
    """Output 150, of which 50 is used up. Of the GDP of 100, firms buy a part themselves."""
    rest = 100 - bought_by_firms
    cells = [("a", "c", 150), ("c", "a", 50), ("f", "a", 100), ("h", "f", rest), ("c", "h", rest)]
    cells += [("e", "f", bought_by_firms), ("c", "e", bought_by_firms)]
    return "row,column,value\n" + "".join(f"{r},{c},{v}\n" for r, c, v in cells)


@pytest.fixture
def two(tmp_path):
    (tmp_path / "a.csv").write_text(economy(20))
    (tmp_path / "b.csv").write_text(economy(40))
    return [tmp_path / "a.csv", tmp_path / "b.csv"]


def test_demand_adds_up_with_a_named_remainder(two):
    shares = nv.compare(two, kinds=KINDS)
    assert shares.loc["demand"].to_dict("list") == {
        "a.csv": pytest.approx([0.8, 0.2]),
        "b.csv": pytest.approx([0.6, 0.4]),
    }
    assert list(shares.loc["demand"].index) == [
        "Private consumption",
        "Final purchases by enterprises",
    ]
    assert (
        "Value added by sector cannot be told for a.csv and b.csv." in shares.attrs["assumptions"]
    )


def test_the_command_prints_every_topic_and_names_a_table_that_does_not_fit(cli):
    names = ("fictivia-2020", "kenya-2003-macro", "kenya-2024-io")
    fictivia, kenya, io = (shipped("datapackages") / name for name in names)
    result = json.loads(cli("compare", fictivia, kenya, "--format", "json").out)
    assert result["tables"] == ["Fictivia 2020 (synthetic)", "Kenya 2003"]
    imports = next(line for line in result["demand"] if line["name"] == "Less imports")
    assert imports["Kenya 2003"] == pytest.approx(-406_882 / 1_142_156)
    assert "Kenya 2024 cannot be compared" in cli("compare", kenya, io).err
    assert cli("compare", kenya).status == 2


def test_a_colour_has_one_meaning_in_all_the_charts_of_a_comparison():
    figures = nv.plot([small_sam(), shipped("datapackages") / "fictivia-2020"])
    assert list(figures) == ["value-added", "exports", "demand", "factors"]
    pairs = {(bar.name, bar.marker.color) for figure in figures.values() for bar in figure.data}
    assert len(pairs) == len(dict(pairs)) == len({colour for _, colour in pairs})


def test_both_multipliers_are_drawn_and_named(site):
    page = site["small/analysis.html"]
    for words in ("nexus-validate multipliers small.zip", "io derive small.zip -o io"):
        assert words in page.text
    sam, io = nv.plot(small_sam(), "multipliers").data
    assert (sam.name, io.name) == ("SAM multiplier", "Input-output multiplier")
    printed = nv.multipliers(small_sam()).query("kind == 'activity'")["output"]
    assert sorted(sam.x) == pytest.approx(sorted(printed))
    assert all(whole > part for whole, part in zip(sam.x, io.x, strict=True))


def test_plot_draws_a_result_and_refuses_what_it_cannot_draw():
    result = nv.shock(small_sam(), {"cmaiz": 10})
    assert max(nv.plot(result).data[0].x) == pytest.approx(result["change"].max())
    with pytest.raises(nv.InputError, match="Did you mean"):
        nv.plot(small_sam(), "linkage")
    with pytest.raises(nv.DataError, match="'growth'"):
        nv.plot(small_sam(), "growth")


def test_the_catalogue_goes_by_country_and_year_and_tells_what_is_derived():
    original = small_sam().described(country="Benin", year=2020, citation="Made up.")
    sams = {
        "merged": nv.aggregate(original, "macro"),
        "unplaced": original.described(country=None),
        "original": original,
        "earlier": original.described(year=2010),
        "first": original.described(country="Åland"),
    }
    editions = [Edition(sam, nv.Report(), name) for name, sam in sams.items()]
    listings = next(catalogue_pages(editions)).content()["listings"]
    order = ["first", "earlier", "original", "merged", "unplaced"]
    assert [one.edition.name for one in listings] == order
    assert [one.derivation for one in listings] == [(), (), (), ("aggregated",), ()]


def test_the_reader_chooses_the_tables_and_synthetic_ones_start_left_out(visit, site):
    expect = pytest.importorskip("playwright.sync_api").expect
    page = visit(site, "compare.html")
    names = page.locator("#chart-demand .ytick")
    expect(names).to_have_text(["Kenya 2003"])
    page.get_by_role("checkbox", name="Fictivia 2020").check()
    expect(names).to_have_count(2)
    expect(page.locator("#synthetic")).to_be_visible()
    page.reload()
    expect(page.get_by_role("checkbox", name="Fictivia 2020")).to_be_checked()


def test_search_and_filters_match_word_by_word(visit, site):
    expect = pytest.importorskip("playwright.sync_api").expect
    page = visit(site, served=True)
    page.get_by_label("Filter by country").fill("2003 kenya macro")
    expect(page.locator(".nx-catalogue > li:visible")).to_have_count(1)
    # One word stands in brackets in the title.
    page.get_by_role("textbox", name="Search").press_sequentially("--trains trade")
    expect(page.locator(".md-search-result__link").first).to_contain_text("(TRAINS)")
