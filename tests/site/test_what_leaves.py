"""Drafts, the data paper, the schema.org Dataset and the plain project."""

import json
import shutil
import subprocess
import sys
import zipfile

import pytest

import nexus_validate as nv
from tests.examples import small_sam
from tests.site.crawl import Site
from tests.site.tables import documented, hostile

URL = "https://example.org/accounts/"
CREDIT = {
    "authors": ("Example, Author", "A made-up institute"),
    "publisher": "A made-up office",
    "version": "2",
    "date": "2024-12-31",
    "doi": "10.5555/1",
    "description": "Short.",
}


@pytest.fixture(scope="module")
def draft(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server") / "office" / "accounts"
    nv.build_site(documented().described(**CREDIT), folder, draft=True, url=URL)
    return Site(folder)


def dataset(page):
    (text,) = (text for kind, text in page.scripts if kind == "application/ld+json")
    return json.loads(text)


def test_each_download_of_a_draft_says_so_and_still_opens(draft):
    files = sorted((draft.folder / "small" / "downloads").iterdir())
    assert len(files) == 5
    for file in files:
        assert "DRAFT" in file.name
        if zipfile.is_zipfile(file):
            with zipfile.ZipFile(file) as archive:
                content = b"".join(map(archive.read, archive.namelist()))
        else:
            content = file.read_bytes()
        assert b"DRAFT" in content, file.name
        assert nv.read(file).values.sum() == pytest.approx(documented().values.sum())
    about = nv.read(draft.folder / "small/downloads/small-DRAFT.zip").metadata
    assert about.citation.startswith("DRAFT, not to be cited.")
    assert (about.doi, about.version) == (None, "2-draft")
    assert "DRAFT, not to be cited." in draft["small/downloads.html"].text
    assert "10.5555/1 " not in draft["small/paper.html"].text


def test_the_dataset_has_what_search_engines_ask_for(draft):
    found = dataset(draft["small/index.html"])
    assert [one["@type"] for one in found["creator"]] == ["Person", "Organization"]
    assert found["identifier"] == found["url"] == f"{URL}small/index.html"
    assert found["distribution"][0]["contentUrl"] == f"{URL}small/downloads/small-DRAFT.zip"
    assert found["description"].startswith("Short. Social accounting matrix")
    assert (found["version"], found["creativeWorkStatus"]) == ("2-draft", "Draft")


def test_without_an_address_the_browser_makes_the_links_absolute(visit, site):
    page = visit(site, "small/index.html", served=True)
    found = json.loads(page.locator('script[type="application/ld+json"]').text_content())
    assert found["url"] == page.url
    assert found["distribution"][0]["contentUrl"].startswith("http://")
    assert found["version"].startswith("sha256-")


def test_the_printed_paper_is_a_handout(visit, draft, tmp_path):
    if not shutil.which("pdftotext"):
        pytest.skip("no `pdftotext` is on PATH")
    visit(draft, "small/paper.html").pdf(path=tmp_path / "paper.pdf", format="A4")
    read = subprocess.run(["pdftotext", tmp_path / "paper.pdf", "-"], capture_output=True)
    pages = [" ".join(page.split()) for page in read.stdout.decode().split("\f")[:-1]]
    for number, text in enumerate(pages, 1):
        assert "DRAFT, not to be cited" in text
        assert f"Page {number} of {len(pages)}" in text
    for words in ("Example, Author", "A made-up office", "2024-12-31", f"{URL}small/"):
        assert words in pages[0]
    (table,) = (text for text in pages if "Table 1. The macro SAM" in text)
    assert "Receipts" in table
    assert "Payments" in table


@pytest.mark.filterwarnings("ignore::nexus_validate.NexusWarning")
@pytest.mark.parametrize("builder", ["mkdocs", "zensical"])
def test_a_project_builds_without_the_plugin_and_keeps_text_as_text(builder, tmp_path):
    pytest.importorskip(builder)
    fenced = "Before\n```\n[a](b.md) *c*\n```\n\n# After"
    nv.build_site(hostile().described(name="odd", description=fenced), None, project=tmp_path)
    command = [sys.executable, "-m", builder, "build", "--strict"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    # Its links start at the top of a host.
    (tmp_path / "site" / "404.html").unlink()
    built = Site(tmp_path / "site")
    assert [fault for fault in built.faults() if fault[1] in ("broken", "anchor", "loads")] == []
    assert len(built.cited("odd")) == len(hostile().cells)
    assert " ".join(fenced.split()) in built["odd/index.html"].text
    assert not [name for name, page in built.pages.items() if "img" in dict(page.tags)]


def test_writing_a_project_again_keeps_the_offices_own_files(tmp_path):
    settings = nv.build_site(small_sam().described(name="first"), None, project=tmp_path)
    own = [settings, tmp_path / "docs/brand.css", tmp_path / "docs/about.md"]
    for file in own:
        file.write_text("ours")
    nv.build_site(small_sam().described(name="second"), None, project=tmp_path)
    assert [file.read_text() for file in own] == ["ours"] * 3
    assert (tmp_path / "docs/second/index.md").exists()
    assert not (tmp_path / "docs/first/index.md").exists()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ([], "-o DIR or --project DIR"),
        (["-o", "a", "--project", "a/b"], "a folder of their own"),
        (["-o", "a", "--url", "example.org"], "not the address"),
        (["--project", "a", "--serve"], "needs a built site"),
    ],
)
def test_a_wrong_call_is_refused_before_anything_is_written(
    cli, tmp_path, monkeypatch, options, said
):
    monkeypatch.chdir(tmp_path)
    nv.write(small_sam(), "sam.csv")
    result = cli("site", "sam.csv", *options)
    assert result.status == 2
    assert said in result.err
    assert not (tmp_path / "a").exists()
