"""Puts a site's pages into an MkDocs build.

MkDocs is given an empty page for each, and frames it with the theme. The page's own HTML goes in
afterwards. So no text from a package is ever read as Markdown or as a template, and a table of any
size costs MkDocs nothing.
"""

from __future__ import annotations

import posixpath
from collections.abc import Callable, Sequence
from html import escape
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from mkdocs.config.base import LegacyConfig
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.plugins import BasePlugin
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

from nexus_validate.site.contents import Placed, write_contents
from nexus_validate.site.edition import Edition

_ASSETS = "assets/nexus"
_STYLES = ("theme.css", "site.css", "explorer.css")
# Its heading gives the theme's skip link a target. layout.html has the same id.
_EMPTY_PAGE = "# Content"
_START, _END = "<!-- nexus-validate -->", "<!-- /nexus-validate -->"
# Every page loads the whole search index. Once its entries pass this size, it takes no more
# accounts, entries or sources: each table's overview and explorer still find them.
_MOST_INDEXED = 500_000


class SitePlugin(BasePlugin[LegacyConfig]):  # type: ignore[no-untyped-call]
    """Publishes `editions`, with their catalogue in `folder`."""

    editions: Sequence[Edition] = ()
    folder = ""
    draft = False
    progress: Callable[[int, int], None] | None = None

    def on_config(self, config: MkDocsConfig) -> None:
        """Add the styles."""
        config.extra_css[:0] = [f"{_ASSETS}/{name}" for name in _STYLES]
        if not config.site_url:
            # Both need to know where the site will be: their links are absolute.
            config.theme.static_templates -= {"404.html", "sitemap.xml"}

    def on_files(self, files: Files, /, *, config: MkDocsConfig) -> Files:
        """Write the data and the downloads, and add the assets and the empty pages."""
        self._pages: dict[str, Placed] = {}
        self._indexed = self._written = 0
        for placed in write_contents(self.editions, Path(config.site_dir, self.folder)):
            uri = posixpath.join(self.folder, placed.path).removesuffix(".html") + ".md"
            self._pages[uri] = placed
            # In the navigation, each page would list every other.
            apart = InclusionLevel.NOT_IN_NAV
            files.append(File.generated(config, uri, content=_EMPTY_PAGE, inclusion=apart))
        assets = sorted(Path(__file__).with_name("assets").iterdir())
        if any("charts.js" in placed.page.scripts for placed in self._pages.values()):
            plotly = distribution("plotly").locate_file("plotly/package_data/plotly.min.js")
            assets.append(Path(str(plotly)))
        for asset in assets:
            files.append(File.generated(config, f"{_ASSETS}/{asset.name}", abs_src_path=str(asset)))
        for file in list(files):
            if _is_unused(file, config):
                files.remove(file)
        return files

    def on_page_content(self, html: str, /, *, page: Page, **_: Any) -> str:
        """Give the theme a page's title, which it does not escape, and search its few words."""
        placed = self._pages.get(page.file.src_uri)
        if placed is None:
            return html
        own = placed.page
        table = own.edition.title if own.edition and own.path != "index.html" else ""
        title = escape(f"{own.title} · {table}" if table else own.title)
        summary = f"{_START}<h1>{title}</h1><p>{escape(own.words or '')}</p>{_END}"
        self._indexed += len(summary) + len(page.url)
        crowded = self._indexed > _MOST_INDEXED and "/" in own.path
        page.meta = {
            "title": title,
            "hide": ["navigation", "toc"],
            "search": {"exclude": own.words is None or crowded},
        }
        return summary

    def on_post_page(self, output: str, /, *, page: Page, **_: Any) -> str:
        """Put a page's own HTML into its frame."""
        placed, assets = self._pages.get(page.file.src_uri), "../" * page.url.count("/") + _ASSETS
        # It has to run before the theme's script, which is the last thing on the page.
        scripts = f'<script src="{assets}/page.js"></script>'
        if placed is None:
            return output.replace("</article>", f"</article>{scripts}", 1)
        scripts += "".join(
            f'<script src="{assets}/{name}"></script>' for name in placed.page.scripts
        )
        before, after = output.partition(_START)[0], output.partition(_END)[2]
        if self.draft:
            before = before.replace("</head>", '<meta name="robots" content="noindex"></head>', 1)
        self._written += 1
        if self.progress is not None:
            self.progress(self._written, len(self._pages))
        # The theme's templates indent deeply, which is a third of a small page.
        before, after = (
            "\n".join(filter(None, map(str.strip, part.split("\n")))) for part in (before, after)
        )
        return before + placed.html(draft=self.draft) + scripts + after


def _is_unused(file: File, config: MkDocsConfig) -> bool:
    """Whether a file is the theme's own, and no page loads it. They come to 2 MB."""
    if file.src_dir not in config.theme.dirs:
        return False
    search = config.plugins.get("material/search")
    in_english = search is None or set(search.config["lang"] or ["en"]) == {"en"}
    return (
        file.src_uri.endswith(".map")
        # MkDocs copies a template that it is told not to render.
        or file.src_uri == "sitemap.xml"
        or ("/javascripts/lunr/" in file.src_uri and in_english)
    )
