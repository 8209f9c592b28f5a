"""What the explorer keeps in view, and how it answers the keyboard and the mouse."""

from pathlib import Path

import pytest

expect = pytest.importorskip("playwright.sync_api").expect

CLIPPED = Path(__file__).with_name("clipped_columns.js").read_text(encoding="utf-8")


@pytest.mark.parametrize("size", [(1280, 720), (360, 720)], ids=["desk", "phone"])
def test_a_cell_among_its_neighbours_is_in_view_with_its_story(visit, site, size):
    viewport = dict(zip(("width", "height"), size, strict=True))
    page = visit(site, "fictivia-2020/cell.html?row=ctran&column=ahotl", viewport=viewport)
    page.get_by_role("link", name="among its neighbours").click()
    chosen = page.locator("#grid [aria-current]")
    for part in (chosen, page.locator("#story .nx-value strong"), page.locator("#key")):
        expect(part).to_be_in_viewport(ratio=0.95)
    assert chosen.inner_text()[0].isdigit()
    expect(page.locator("#grid thead th", has_text="ahotl")).to_be_in_viewport()
    assert page.evaluate(CLIPPED) == 0


def test_the_arrow_keys_stay_in_their_column(visit, site):
    page = visit(site, "fictivia-2020/explorer.html?row=cmaiz&column=amaiz")
    page.locator("#grid [aria-current]").focus()
    place = """() => {
      const cell = document.activeElement.closest('td');
      return [cell.parentElement.rowIndex, cell.cellIndex];
    }"""
    row, column = page.evaluate(place)
    for _ in range(20):
        page.keyboard.press("ArrowDown")
        below = page.evaluate(place)
        assert below[1] == column
    assert below[0] >= row + 20


def test_the_match_list_works_by_mouse_and_keys_and_says_when_it_is_cut(visit, site):
    page = visit(site, "fictivia-2020/explorer.html")
    expect(page.locator("#trail")).to_have_text("Macro SAM")
    finder, marked = page.get_by_label("Find an account"), page.locator("#trail a")
    finder.fill("maize")
    page.locator("#found button").nth(1).click()
    expect(marked).to_have_attribute("href", "accounts/cmaiz.html")
    finder.fill("rural quintile 1")
    expect(page.locator("#found code")).to_have_text(["hhd-f1", "hhd-n1"])
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(marked).to_have_attribute("href", "accounts/hhd-n1.html")
    finder.fill("households")
    expect(page.locator("#found")).to_contain_text("The first 12 of 15 accounts")


def test_a_filter_matches_word_by_word_and_not_in_the_amounts(visit, site):
    page = visit(site, "fictivia-2020/accounts/index.html")
    page.get_by_label("Filter this page").fill("rural quintile 1")
    expect(page.locator(".nx-listed:visible code")).to_have_text(["hhd-f1", "hhd-n1"])
