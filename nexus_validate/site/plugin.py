"""Puts a site's pages into an MkDocs build.

MkDocs is given an empty page for each, and frames it with the theme. The page's own HTML goes in
afterwards. So no text from a package is ever read as Markdown or as a template, and a table of any
size costs MkDocs nothing.
"""

from __future__ import annotations

import posixpath
from collections.abc import Callable, Sequence
from html import escape
from pathlib import Path
from typing import Any

from mkdocs.config.base import LegacyConfig
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.plugins import BasePlugin, event_priority
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

from nexus_validate.site import framing
from nexus_validate.site.contents import Placed, write_contents
from nexus_validate.site.downloads import DRAFT
from nexus_validate.site.edition import Edition
from nexus_validate.site.shared_frame import with_shared_parts

# Its heading gives the theme's skip link a target. layout.html has the same id.
_EMPTY_PAGE = "# Content"
_START, _END = "<!-- nexus-validate -->", "<!-- /nexus-validate -->"


class SitePlugin(BasePlugin[LegacyConfig]):  # type: ignore[no-untyped-call]
    """Publishes `editions`, with their catalogue in `folder`."""

    editions: Sequence[Edition] = ()
    folder = ""
    draft = False
    progress: Callable[[int, int], None] | None = None

    # Search reads its settings in its own `on_config`.
    @event_priority(50)
    def on_config(self, config: MkDocsConfig) -> None:
        """Add the styles, and have search match word by word."""
        config.extra_css.insert(0, framing.STYLES)
        search = config.plugins.get("material/search")
        # In a language without spaces, words are found in other ways.
        if search is not None and _in_english(config):
            search.config.update(framing.SEARCH_SETTINGS)
            config.extra_javascript.insert(0, framing.SEARCH)
        if not config.site_url:
            # Both need to know where the site will be: their links are absolute.
            config.theme.static_templates -= {"404.html", "sitemap.xml"}

    def on_files(self, files: Files, /, *, config: MkDocsConfig) -> Files:
        """Write the data and the downloads, and add the assets and the empty pages."""
        self._pages: dict[str, Placed] = {}
        self._framer = framing.Framer(draft=self.draft, alone=not self.folder)
        self._written = 0
        for placed in write_contents(self.editions, Path(config.site_dir, self.folder)):
            uri = posixpath.join(self.folder, placed.path).removesuffix(".html") + ".md"
            self._pages[uri] = placed
            # In the navigation, each page would list every other.
            apart = InclusionLevel.NOT_IN_NAV
            files.append(File.generated(config, uri, content=_EMPTY_PAGE, inclusion=apart))
        for path, content in framing.assets(self._pages.values()).items():
            files.append(File.generated(config, path, content=content))
        for file in list(files):
            if _is_unused(file, config):
                files.remove(file)
        return files

    def on_page_content(self, html: str, /, *, page: Page, **_: Any) -> str:
        """Give the theme a page's title, and search its few words."""
        placed = self._pages.get(page.file.src_uri)
        if placed is None:
            return html
        page.meta, words = self._framer.frame(placed)
        return f"{_START}<h1>{page.meta['title']}</h1><p>{words}</p>{_END}"

    def on_post_page(self, output: str, /, *, page: Page, **_: Any) -> str:
        """Put a page's own HTML into its frame."""
        placed = self._pages.get(page.file.src_uri)
        scripts = framing.script_tags(page.url, placed.page.scripts if placed else ())
        if placed is None:
            return output.replace("</article>", f"</article>{scripts}", 1)
        before, after = output.partition(_START)[0], output.partition(_END)[2]
        if self.draft:
            before = before.replace("</head>", f"{framing.NO_INDEX}</head>", 1)
        self._written += 1
        if self.progress is not None:
            self.progress(self._written, len(self._pages))
        # The theme's templates indent deeply, which is a third of a small page.
        before, after = (
            "\n".join(filter(None, map(str.strip, part.split("\n")))) for part in (before, after)
        )
        edition = placed.page.edition
        if edition and edition.is_large and "/" in placed.page.path:
            folder = Path(page.file.abs_dest_path).parent
            titles = page.meta["title"], escape(f"{DRAFT} · " * self.draft + edition.title)
            before, after = (with_shared_parts(part, folder, titles) for part in (before, after))
        return before + placed.html(draft=self.draft) + scripts + after


def _is_unused(file: File, config: MkDocsConfig) -> bool:
    """Whether a file is the theme's own, and no page loads it. They come to 2 MB."""
    if file.src_dir not in config.theme.dirs:
        return False
    return (
        file.src_uri.endswith(".map")
        # MkDocs copies a template that it is told not to render.
        or file.src_uri == "sitemap.xml"
        or ("/javascripts/lunr/" in file.src_uri and _in_english(config))
    )


def _in_english(config: MkDocsConfig) -> bool:
    search = config.plugins.get("material/search")
    return search is None or set(
        search.config["lang"] or [config.theme.get("language") or "en"]
    ) == {"en"}
