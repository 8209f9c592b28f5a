"""A reader's walks through the site, in a browser."""

import pytest

expect = pytest.importorskip("playwright.sync_api").expect

BOTH_WAYS = pytest.mark.parametrize("served", [False, True], ids=["folder", "sub-path"])
MAIZE = "small/cell.html?row=cmaiz&column=hhd-r1"
PHONE = {"width": 360, "height": 720}


def box(page, words):
    return page.locator("#grid").get_by_role("button", name=words)


def tab_to(page, wanted):
    for _ in range(250):
        page.keyboard.press("Tab")
        if wanted.evaluate("element => element === document.activeElement"):
            return
    pytest.fail(f"the Tab key never reached {wanted}")


@BOTH_WAYS
@pytest.mark.parametrize("scripts", [True, False], ids=["scripts", "no-scripts"])
def test_three_clicks_lead_from_the_front_page_to_a_cells_source(visit, site, served, scripts):
    page = visit(site, served=served, java_script_enabled=scripts)
    page.get_by_role("link", name="A small SAM").click()
    page.get_by_role("link", name="cmaiz").click()
    page.locator('[data-row="cmaiz"][data-column="hhd-r1"] a[href*="sources/"]').click()
    expect(page.locator("h1")).to_have_text("Synthetic budget survey")


@BOTH_WAYS
def test_a_cells_link_tells_its_whole_story(visit, site, served):
    page = visit(site, "small/accounts/cmaiz.html", served=served)
    page.locator('[data-row="cmaiz"][data-column="hhd-r1"] a[href*="cell.html"]').click()
    assert page.url.endswith(MAIZE)
    story = page.locator("#cell")
    for words in (
        "NWD million",
        "18. Private marketed consumption",
        "small.csv, M5",
        "The printed figure, 111, stood for",
        "between 110.5 and 111.5",
        "Level: documented",
        "2014 · 6 years older than the table",
        "Place: Table 7",
        "111 → 110.",
    ):
        expect(story).to_contain_text(words)
    doi = story.get_by_role("link", name="doi:10.5555/12345678")
    expect(doi).to_have_attribute("href", "https://doi.org/10.5555/12345678")
    story.get_by_role("link", name="Synthetic budget survey").click()
    expect(page.locator("h1")).to_have_text("Synthetic budget survey")


def test_the_copied_link_is_the_cells_own(visit, site, browser):
    if browser.browser_type.name == "firefox":
        pytest.skip("reading the clipboard never returns in a driven Firefox")
    allowed = ["clipboard-read", "clipboard-write"]
    path = "small/explorer.html?row=cmaiz&column=hhd-r1&colour=age"
    page = visit(site, path, served=True, permissions=allowed)
    page.get_by_role("button", name="Copy the link").click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    assert page.evaluate("navigator.clipboard.readText()").endswith(f"/office/accounts/{MAIZE}")


def test_a_default_source_a_caution_a_blank_and_an_unknown_code_are_told_plainly(visit, site):
    page = visit(site, "small/cell.html?row=mtax&column=cmaiz")
    story = page.locator("#cell")
    expect(story.locator(".nx-tag").first).to_have_text("unconfirmed")
    expect(story).to_contain_text("from 8.9% to 11.1%")
    page.goto("small/cell.html?row=gov&column=amaiz")
    expect(story).to_contain_text("This cell is blank")
    page.goto("small/cell.html?row=nothing&column=amaiz")
    expect(page.get_by_role("alert")).to_contain_text("no account with the code “nothing”")


@BOTH_WAYS
def test_the_explorer_drills_from_the_macro_table_to_a_source_and_back(visit, site, served):
    page = visit(site, "small/explorer.html", served=served)
    box(page, "Households → Commodities").click()
    expect(page.locator("#grid button")).to_have_count(6)
    page.locator("#grid button").first.click()
    expect(page.locator("#story")).to_contain_text("small.csv, M5")
    page.reload()
    page.locator("#story").get_by_role("link", name="Synthetic budget survey").click()
    expect(page.locator("h1")).to_have_text("Synthetic budget survey")
    for _ in range(3):
        page.go_back()
    expect(page.locator("#trail")).to_have_text("Macro SAM")


def test_the_explorer_colours_in_five_ways(visit, site):
    page = visit(site, "small/explorer.html?rows=cmaiz&columns=hhd-r1")
    maize = page.locator("#grid button").first
    # Between 110 and 111, of the 685 or 686 that rural households pay.
    shown = {
        "Column share": "16.",
        "Lineage level": "documented",
        "Age of source": "6 y",
        "Balancing adjustment": "−0.",
        "Value": "11",
    }
    for colour, text in shown.items():
        page.locator("#colours").get_by_text(colour, exact=True).click()
        expect(maize).to_contain_text(text)
    page.goto("kenya-2003-macro/explorer.html?colour=adjustment")
    expect(page.locator("#key")).to_contain_text("No balancing is recorded.")


def test_an_account_is_found_by_its_code_or_its_label(visit, site):
    page = visit(site, "small/explorer.html")
    expect(page.locator("#trail")).to_have_text("Macro SAM")
    for typed in ("HHD-U1", "urban"):
        page.get_by_label("Find an account").fill(typed)
        expect(page.locator("#found button")).to_have_count(1)
    page.keyboard.press("Enter")
    expect(page.locator("#trail a")).to_have_attribute("href", "accounts/hhd-u1.html")
    page.goto("small/index.html")
    page.get_by_label("Find an account").fill("maize")
    expect(page.locator(".nx-directory li:visible code")).to_have_text(["amaiz", "cmaiz"])


def test_the_keyboard_alone_reaches_a_source_through_the_explorer(visit, site):
    page = visit(site)
    tab_to(page, page.locator('a[href="small/explorer.html"]'))
    page.keyboard.press("Enter")
    tab_to(page, box(page, "Commodities → Activities"))
    for key in ("ArrowRight", "ArrowDown"):
        page.keyboard.press(key)
    expect(box(page, "Households → Commodities")).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.locator("#grid button")).to_have_count(6)
    page.keyboard.press("Enter")
    tab_to(page, page.locator("#story").get_by_role("link", name="Synthetic budget survey"))
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("Synthetic budget survey")


@BOTH_WAYS
def test_charts_are_drawn_from_the_sites_own_copy_of_plotly(visit, site, served):
    tall = {"width": 1000, "height": 4500}
    page = visit(site, "kenya-2024-io/analysis.html", served=served, viewport=tall)
    expect(page.locator(".nx-plot.js-plotly-plot")).to_have_count(6)


def test_search_finds_an_account_on_a_server(visit, site):
    page = visit(site, served=True)
    page.get_by_role("textbox", name="Search").press_sequentially("cmaiz")
    expect(page.locator(".md-search-result a[href*='small/accounts/cmaiz']")).to_be_visible()


def test_no_kind_of_page_is_wider_than_a_phone(visit, site):
    page = visit(site, viewport=PHONE, color_scheme="dark")
    assert page.locator("body").get_attribute("data-md-color-scheme") == "slate"
    own = "index explorer accounts/index accounts/cmaiz entries/index entries/18 sources/index"
    more = "sources/survey checks rounding balancing analysis downloads paper"
    paths = [f"small/{name}.html" for name in f"{own} {more}".split()]
    derived = "fictivia-2020/cell.html?row=cmaiz&column=hhd-f1"
    scripted = [MAIZE, derived, "small/explorer.html?row=cmaiz&column=hhd-r1"]
    for path in ["index.html", *scripted, "fictivia-series/tables.html", *paths]:
        page.goto(path)
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], path
