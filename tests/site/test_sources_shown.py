"""From a cell to the publisher's own table, and from there to the cells that use a figure."""

import base64
import re
import zlib

import pytest

expect = pytest.importorskip("playwright.sync_api").expect


def data_of(folder):
    texts = [path.read_text() for path in folder.glob("data/*.js")]
    packed = [re.fullmatch(r'nexus.receive\("[^"]+","(.*)"\);\n', text) for text in texts]
    return " ".join(texts + [zlib.decompress(base64.b64decode(m[1])).decode() for m in packed if m])


def test_a_derivation_is_a_sentence_and_a_sum_that_unfold_to_the_source_table(visit, site):
    page = visit(site, "fictivia-2020/cell.html?row=cmaiz&column=hhd-f1")
    expect(page.locator(".nx-says")).to_have_text('6.54% of "Marketed consumption: Maize":')
    expect(page.locator(".nx-sum")).to_have_text("18,625.72 × 1,034 / 15,808")
    expect(page.locator(".nx-cited").get_by_text("Gives the total.")).to_have_count(1)
    expect(page.locator(".nx-cited").get_by_text("Gives the shares.")).to_have_count(2)
    page.get_by_text("See it in the source table").click()
    expect(page.locator(".nx-excerpt mark")).to_have_text("1034")
    expect(page.locator(".nx-excerpt")).to_contain_text("hhd-f1")
    page.get_by_text("How it is computed").last.click()
    long = page.locator(".nx-sum").last
    expect(long).to_contain_text("and 9 more terms")
    long.get_by_role("button").click()
    assert long.inner_text().count("+") == 14
    page.get_by_role("link", name="Every cell that uses this figure").click()
    # The figure is one of the 15 household groups' shares, so each group's maize rests on it.
    expect(page.locator(".nx-cells tbody tr")).to_have_count(15)
    expect(page.locator(".nx-cells tbody tr").first).to_contain_text("Directly")


def test_a_workbooks_chain_ends_at_typed_numbers_with_their_headings(visit, workbook_site):
    page = visit(workbook_site, "village/cell.html?row=firms&column=s-i")
    expect(page.locator(".nx-sum")).to_have_text("100 - 80")
    spending = page.locator(".nx-inputs .nx-inputs > li").last
    expect(spending).to_contain_text("80 is Spending, Amount")
    expect(spending).to_contain_text("Typed at village.xlsx, Data!B3")
    spending.get_by_role("link").click()
    expect(page.locator(".nx-excerpt mark")).to_have_text("80")
    expect(page.locator(".nx-excerpt tbody tr").last).to_have_text("4<b>Unused</b>7777")
    expect(page.locator(".nx-cells tbody .nx-number")).to_have_text(["80", "20", "20"])


def test_a_file_that_was_left_out_shows_no_excerpt(visit, workbook_site):
    assert "7777" in data_of(workbook_site.folder / "village")
    assert "7777" not in data_of(workbook_site.folder / "without")
    page = visit(workbook_site, "without/figure.html?id=Data!B3")
    expect(page.locator("#figure")).to_contain_text("does not hold village.xlsx")
    expect(page.locator(".nx-cells tbody tr")).to_have_count(3)
    page.goto("without/figure.html?id=nothing")
    expect(page.get_by_role("alert")).to_contain_text("no figure with the id “nothing”")
