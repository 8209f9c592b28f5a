"""A package's words stay words, and its codes get safe files."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nexus_validate.model.lineage import Source
from nexus_validate.site.names import file_name, part_name
from nexus_validate.site.outside import outside_links
from tests.site.tables import ODD_CODES, TRAP, hostile


def test_no_text_becomes_markup(hostile_site):
    assert hostile_site.faults() == []
    for name, page in hostile_site.pages.items():
        assert TRAP in page.text, name
        assert not [tag for tag, given in page.tags if tag in ("img", "i") or "onerror" in given]
        assert not [text for kind, text in page.scripts if "window.ran" in text and not kind]
        assert "<strong>bold" not in page.html


def test_odd_codes_get_distinct_pages_inside_the_site(hostile_site):
    cells = hostile().cells
    cited = hostile_site.cited("hostile")
    assert cited.keys() == set(zip(cells["row"], cells["column"], strict=True))
    assert all(cited.values())
    pages = [name for name in hostile_site.pages if name.startswith("hostile/accounts/")]
    assert len({name.casefold() for name in pages}) == 21
    assert [path.name for path in hostile_site.folder.parent.iterdir()] == ["accounts"]


def test_nothing_runs_in_a_browser(visit, hostile_site):
    expect = pytest.importorskip("playwright.sync_api").expect
    tall = {"width": 1200, "height": 4000}
    page = visit(hostile_site, "hostile/analysis.html", served=True, viewport=tall)

    def is_inert():
        return page.evaluate("!window.ran && !document.querySelector('img, .nx-plot a, a[href=x]')")

    expect(page.locator(".nx-plot.js-plotly-plot")).to_have_count(page.locator(".nx-plot").count())
    assert is_inert()
    page.get_by_role("textbox", name="Search").press_sequentially("Downloads")
    expect(page.locator(".md-search-result__link").first).to_be_visible()
    assert is_inert()
    page.goto("hostile/explorer.html?row=gov&column=dtax")
    expect(page.locator("#story .nx-inputs")).to_contain_text(TRAP)
    assert page.locator("a[href^=javascript]").count() == 0
    assert is_inert()


def test_the_link_to_a_cell_survives_odd_codes(visit, hostile_site):
    expect = pytest.importorskip("playwright.sync_api").expect
    page = visit(hostile_site)
    for row, column, value in [("ctrad", "hhd-u1", 225), ("flab-n", "amaiz", 250)]:
        codes = [ODD_CODES[column], ODD_CODES[row]]
        page.goto(f"hostile/accounts/{file_name(codes[0])}.html")
        page.get_by_role("link", name=str(value), exact=True).click()
        expect(page.locator(".nx-facts a code")).to_have_text(codes)
        page.locator(".nx-facts a").last.click()
        expect(page.locator("h1 code")).to_have_text(codes[1])


@given(st.sets(st.text(max_size=80) | st.text("aA.2-_/", max_size=4), max_size=20))
def test_file_names_are_safe_and_distinct_on_any_file_system(codes):
    names = [part_name(file_name(code), part) for code in codes for part in (1, 2)]
    assert len(set(names)) == 2 * len(codes)
    assert all(re.fullmatch(r"[a-z0-9][a-z0-9._-]{0,80}", name) for name in names)


@pytest.mark.parametrize("code", ["index", "con", "NUL", "aux.txt", "com1", "assets"])
def test_a_reserved_name_is_never_used(code):
    assert file_name(code).partition(".")[0] not in ("index", "con", "nul", "aux", "com1", "assets")


@pytest.mark.parametrize(
    "url", ["javascript:x()", " JaVaScRiPt:x()//https://a.b", "data:text/html,x", "//a.b", "../x"]
)
def test_only_a_web_address_becomes_a_link(url):
    links = outside_links(Source(id="s", title="s", url=url, doi=url))
    assert [address for _, address in links] == [None, None]
