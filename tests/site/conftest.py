import os
import shutil
import threading
import warnings
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import pytest

import nexus_validate as nv
from nexus_validate.model.shipped import shipped
from nexus_validate.site.serving import LOOPBACK, local_server
from tests.site.crawl import Site
from tests.site.tables import TRAP, documented, from_a_workbook, hostile

# Milliseconds. On a busy machine, Plotly alone can take half a minute to start.
_PATIENCE = 90_000


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The shipped packages and a small SAM, published two folders below the top of a server."""
    folder = tmp_path_factory.mktemp("server") / "office" / "accounts"
    nv.build_site([documented(), shipped("datapackages")], folder)
    return Site(folder)


@pytest.fixture(scope="session")
def hostile_site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server") / "office" / "accounts"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        nv.build_site([hostile(), hostile().described(name="index")], folder, title=TRAP)
    return Site(folder)


@pytest.fixture(scope="session")
def workbook_site(tmp_path_factory):
    """A table that was computed in a workbook, with that file and without it."""
    top = tmp_path_factory.mktemp("server")
    kept = from_a_workbook(top)
    origin = replace(kept.lineage.origin, content=None)
    without = replace(kept, lineage=replace(kept.lineage, origin=origin)).described(name="without")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        nv.build_site([kept, without], top / "office" / "accounts")
    return Site(top / "office" / "accounts")


@pytest.fixture(scope="module")
def browser():
    """Chromium, or Firefox if NEXUS_BROWSER is `firefox-esr` or `firefox`."""
    name = os.environ.get("NEXUS_BROWSER", "chromium")
    program = shutil.which(name)
    if program is None:
        pytest.skip(f"no `{name}` is on PATH")
    playwright = pytest.importorskip("playwright.sync_api")
    playwright.expect.set_options(timeout=_PATIENCE)
    with playwright.sync_playwright() as driver:
        if name.startswith("firefox"):
            launched = driver.firefox.launch(executable_path=program, channel="moz-firefox")
        else:
            launched = driver.chromium.launch(executable_path=program)
        yield launched
        launched.close()


@contextmanager
def _serving(folder):
    with local_server(folder.parents[1], 0) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        try:
            yield f"http://{LOOPBACK}:{server.server_port}/{folder.parent.name}/{folder.name}/"
        finally:
            server.shutdown()


@pytest.fixture
def visit(browser):
    """Open a site's page, from its folder or `served`. A console error or a request for anything
    outside the site fails the test, and such a request is never sent."""
    faults = []
    with ExitStack() as stack:

        def open_page(site, path="index.html", *, served=False, **options):
            folder = site.folder
            base = stack.enter_context(_serving(folder)) if served else f"{folder.as_uri()}/"
            context = browser.new_context(base_url=base, **options)
            stack.callback(context.close)
            context.set_default_timeout(_PATIENCE)

            def refuse(route):
                faults.append(f"asked for {route.request.url}")
                route.abort()

            context.route(lambda url: not url.startswith((base, "blob:", "data:")), refuse)
            context.on("console", lambda said: said.type == "error" and faults.append(said.text))
            context.on("weberror", lambda raised: faults.append(str(raised.error)))
            page = context.new_page()
            page.goto(path)
            return page

        yield open_page
    assert faults == []
