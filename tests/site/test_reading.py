"""What the pages say once, and in a reader's words; and how a large table is kept small."""

import pytest

import nexus_validate as nv
from nexus_validate.site import edition as editions
from nexus_validate.site.blocks import selector_words, with_labels
from nexus_validate.site.edition import Edition
from nexus_validate.standards.detection import with_standard
from tests.examples import small_cells, small_sam
from tests.site.crawl import Site
from tests.site.tables import documented


def edition_of(sam):
    return Edition(sam, nv.Report(), "table")


def test_an_account_names_each_source_once_and_gives_its_unit(site):
    assert site["small/accounts/hhd-u1.html"].text.count("Synthetic budget survey") == 1
    pages = "accounts/index accounts/cmaiz entries/index entries/18 sources/survey checks"
    for name in f"{pages} balancing rounding".split():
        assert "NWD million" in site[f"small/{name}.html"].text, name


def test_the_balancing_report_leads_with_what_changed(site):
    text = site["fictivia-2020/balancing.html"].text
    assert "Balancing moved 2,521 of 2,538 cells" in text
    assert text.index("The cells that moved most") < text.index("The totals that were held")
    assert "(com, act)" not in text


def test_selectors_and_codes_become_labels():
    edition = edition_of(with_standard(small_sam()))
    maize = edition.by_code["cmaiz"].label
    assert selector_words(edition, "*") == "All accounts"
    assert selector_words(edition, "@activity,cmaiz") == f"Activities (all 3); {maize}"
    said = with_labels("The row of cmaiz is short, and not 'cmaiz*'.", edition.by_code)
    assert said == f"The row of {maize} (cmaiz) is short, and not 'cmaiz*'."


def test_accounts_with_one_label_are_told_apart_by_their_codes():
    accounts = with_standard(small_sam()).accounts.copy()
    accounts.loc[["atrad", "gov"], "label"] = "Government"
    named = edition_of(nv.SAM.from_cells(small_cells(), accounts)).by_code
    assert [named[code].name for code in ("atrad", "gov")] == [
        "Government (atrad)",
        "Government (gov)",
    ]
    assert named["cmaiz"].name == named["cmaiz"].label


def test_a_large_table_is_written_small_and_reads_the_same(visit, site, tmp_path, monkeypatch):
    expect = pytest.importorskip("playwright.sync_api").expect
    monkeypatch.setattr(editions, "_LARGE", 10)
    nv.build_site(documented(), tmp_path / "office" / "accounts")
    large, name = Site(tmp_path / "office" / "accounts"), "small/accounts/cmaiz.html"
    assert large.faults() == []
    assert large.cited("small").keys() == site.cited("small").keys()
    assert len(large[name].html) < 0.6 * len(site[name].html)
    page = visit(large, name)
    expect(page.locator(".md-header")).to_contain_text("Economic accounts")
    page.locator('[data-row="cmaiz"][data-column="hhd-r1"] a[href*="cell.html"]').click()
    expect(page.locator("#cell")).to_contain_text("111 → 110.")
