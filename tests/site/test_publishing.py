"""What the command refuses, marks and leaves alone, and the same pages inside a manual."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import nexus_validate as nv
from nexus_validate.model.errors import NexusWarning
from nexus_validate.site import building, data, rendering
from nexus_validate.site.serving import local_server
from tests.examples import small_sam
from tests.site.crawl import Site
from tests.site.tables import documented

TINY = "row,column,value\na,b,10.25\nb,a,{}\n"


@pytest.fixture
def good(tmp_path):
    (tmp_path / "good.csv").write_text(TINY.format(10.25))
    return tmp_path / "good.csv"


@pytest.fixture
def bad(tmp_path):
    (tmp_path / "bad.csv").write_text(TINY.format(70.25))
    return tmp_path / "bad.csv"


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_a_failing_table_is_refused_and_the_earlier_site_stays(cli, good, bad, tmp_path):
    assert cli("site", good, "-o", tmp_path / "site").status == 0
    before = contents(tmp_path / "site")
    result = cli("site", good, bad, "-o", tmp_path / "site")
    assert result.status == 1
    assert "bad.csv fails the check" in result.err
    assert "--draft" in result.err
    assert contents(tmp_path / "site") == before


def test_a_draft_marks_every_page(cli, good, bad, tmp_path):
    result = cli("site", good, bad, "-o", tmp_path / "site", "--draft")
    assert result.status == 0
    built = Site(tmp_path / "site")
    for name, page in built.pages.items():
        assert "Draft. Do not cite" in page.text, name
        assert ("meta", {"name": "robots", "content": "noindex"}) in page.tags
        assert ("This table fails its checks" in page.text) == name.startswith("bad/")
        assert str(tmp_path) not in page.html
    assert built.faults() == []


def test_an_edited_package_is_refused(cli, tmp_path):
    nv.write(documented(), tmp_path / "small")
    (sources,) = (tmp_path / "small").rglob("sources.csv")
    sources.write_bytes(sources.read_bytes().replace(b"made-up", b"real"))
    assert cli("site", tmp_path / "small", "-o", tmp_path / "site").status == 1
    assert not (tmp_path / "site").exists()


def test_what_cannot_be_read_is_no_draft_either(cli, tmp_path):
    result = cli("site", tmp_path / "absent.csv", "-o", tmp_path / "site", "--draft")
    assert result.status == 2
    assert "absent.csv" in result.err


def test_a_folder_that_the_command_did_not_make_is_left_alone(cli, good, tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "index.html").write_text("mine")
    before = contents(tmp_path)
    for folder in (tmp_path / "mine", tmp_path, good):
        assert cli("site", good, "-o", folder).status == 2
    assert contents(tmp_path) == before


def test_a_rebuild_drops_old_pages_keeps_added_files_and_gives_the_same_bytes(good, bad, tmp_path):
    folder = tmp_path / "site"
    nv.build_site(good, folder)
    first = contents(folder)
    with pytest.warns(NexusWarning, match="only as a draft"):
        nv.build_site(bad, folder, draft=True)
    (folder / "CNAME").write_text("example.org")
    nv.build_site(good, folder)
    assert contents(folder) == {**first, Path("CNAME"): b"example.org"}


def test_a_port_in_use_is_reported_before_anything_is_built(cli, good, tmp_path):
    with local_server(tmp_path, 0) as taken:
        port = taken.server_port
        result = cli("site", good, "-o", tmp_path / "site", "--serve", "--port", port)
    assert result.status == 2
    assert f"port {port}" in result.err
    assert not (tmp_path / "site").exists()


def test_two_tables_of_one_name_both_appear_and_untraced_cells_say_so(good, tmp_path):
    with pytest.warns(NexusWarning, match="published as good-2"):
        nv.build_site([good, nv.read(good).described(name="good")], tmp_path / "site")
    words = Site(tmp_path / "site")["good-2/accounts/a.html"].cell_words["a", "b"]
    assert "untraced" in words
    assert "No source recorded" in words


def test_a_bare_nexus_file_gets_the_default_sources(tmp_path):
    nv.write(small_sam(), tmp_path / "bare.csv")
    nv.build_site(tmp_path / "bare.csv", tmp_path / "site")
    assert all(Site(tmp_path / "site").cited("bare").values())


def test_a_large_table_is_cut_into_pages_tiles_and_pieces(visit, monkeypatch, tmp_path):
    expect = pytest.importorskip("playwright.sync_api").expect
    monkeypatch.setattr(rendering, "MOST_LINES", 4)
    monkeypatch.setattr(data, "_RUN", 2)
    monkeypatch.setattr(data, "_PIECE_BYTES", 4000)
    sam = documented()
    nv.build_site(sam, tmp_path / "site")
    built = Site(tmp_path / "site")
    assert built.faults() == []
    assert len(built.cited("small")) == len(sam.cells)
    assert len(built.linked_cells("small/sources/survey.2.html")) == 2
    page = visit(built, "small/explorer.html")
    for words in ("Households → Commodities", "Households → Commodities 1 to 2", "Maize"):
        page.locator("#grid").get_by_role("button", name=words).first.click()
    expect(page.locator("#story")).to_contain_text("small.csv, M5")
    page.goto("small/cell.html?row=row&column=gov")
    expect(page.locator("#cell")).to_contain_text("small.csv, O21")


def test_a_merged_cell_shows_the_cells_that_it_was_made_from(visit, tmp_path):
    expect = pytest.importorskip("playwright.sync_api").expect
    merged = nv.aggregate(documented(), "macro").described(name="merged")
    nv.build_site(merged, tmp_path / "site")
    built = Site(tmp_path / "site")
    assert built.faults() == []
    assert "The codes below are the earlier ones" in built["merged/balancing.html"].text
    page = visit(built, "merged/cell.html?row=com&column=hhd")
    expect(page.locator("#cell")).to_contain_text("cmaiz from hhd-r1: 111 at M5")


def test_a_damaged_report_is_named_and_nothing_is_left(tmp_path):
    sam = documented()
    steps = (*sam.lineage.steps[:-1], replace(sam.lineage.steps[-1], details={"method": 1}))
    with pytest.raises(nv.InputError, match=r"step 2 \(balance\)"):
        nv.build_site(replace(sam, lineage=replace(sam.lineage, steps=steps)), tmp_path / "site")
    assert list(tmp_path.iterdir()) == []


def test_the_plugin_publishes_inside_a_manual_and_refuses_a_failing_table(good, bad, tmp_path):
    (tmp_path / "docs").mkdir()
    (tmp_path / "docs" / "index.md").write_text("# Office\n\n[Good](data/good/index.md)\n")

    def build(table):
        (tmp_path / "mkdocs.yml").write_text(
            f"INHERIT: {Path(building.__file__).with_name('theme.yml')}\nsite_name: Office\n"
            f"plugins: [search, {{nexus-validate: {{tables: [{table.name}]}}}}]\n"
            "nav: [index.md, data/index.md]\n"
        )
        command = [sys.executable, "-m", "mkdocs", "build", "--strict"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    done = build(good)
    assert done.returncode == 0, done.stderr
    built = Site(tmp_path / "site")
    assert built.faults() == []
    assert built.cited("data/good").keys() == {("a", "b"), ("b", "a")}
    refused = build(bad)
    assert refused.returncode == 1
    assert "bad.csv fails the check" in refused.stderr
