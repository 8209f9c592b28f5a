"""What a theme needs to frame a site's pages, whichever program builds it."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape
from importlib.metadata import distribution
from pathlib import Path
from typing import Any, NamedTuple

from nexus_validate.model.wording import ascii_words
from nexus_validate.site.contents import Placed
from nexus_validate.site.downloads import DRAFT

ASSETS = "assets/nexus"
STYLES, SEARCH = f"{ASSETS}/nexus.css", f"{ASSETS}/search.js"
# assets/search.js cuts a query into words at the same places. No word is too common to be found.
SEARCH_SETTINGS = {"separator": r"""[\s\-_.,:;/=@()\[\]"'’`·]+""", "pipeline": []}
NO_INDEX = '<meta name="robots" content="noindex">'
# Every page loads the whole search index. Once its entries pass this size, it takes no more
# accounts, entries or sources: each table's overview and explorer still find them.
_MOST_INDEXED = 500_000
# Small enough for any match in a manual's own text to come before a match in a table's title.
_AMONG_OTHERS = 0.0001
_LAST_STYLES = ("charts.css", "print.css")


class Frame(NamedTuple):
    """A page's `meta` for the theme, and the `words` that search finds it by. Both are escaped."""

    meta: dict[str, Any]
    words: str


class Framer:
    """Frames the pages of one site in turn. `alone` says that it has no pages but ours."""

    def __init__(self, *, draft: bool, alone: bool) -> None:
        self._draft, self._alone, self._indexed = draft, alone, 0

    def frame(self, placed: Placed) -> Frame:
        """Return a page's frame. The theme does not escape a title."""
        page, edition = placed.page, placed.page.edition
        table = edition.title if edition and page.path != "index.html" else ""
        title = escape(" · ".join(filter(None, [DRAFT * self._draft, page.title, table])))
        words = [page.words]
        if edition:
            about = edition.sam.metadata
            words += [
                str(part) for part in (about.country, about.year) if part and str(part) not in title
            ]
            if page.path == "index.html":
                words += [edition.name, about.publisher, *about.authors, *about.keywords]
        # A reader may type a label without its accents.
        words += [word for word in ascii_words(page.title) if word not in page.title.lower()]
        said = escape(" ".join(" ".join(filter(None, words)).split()))
        self._indexed += len(title) + len(said) + len(placed.path)
        crowded = self._indexed > _MOST_INDEXED and "/" in page.path
        # A table's overview comes before its other pages.
        boost = (1 if self._alone else _AMONG_OTHERS) * (3 if page.path == "index.html" else 1)
        search = {"exclude": True} if page.words is None or crowded else {"boost": boost}
        return Frame({"title": title, "hide": ["navigation", "toc"], "search": search}, said)


def script_tags(path: str, names: Iterable[str] = ()) -> str:
    """Return the scripts of the page at a path. They must come before the theme's own."""
    assets = "../" * path.count("/") + ASSETS
    return "".join(f'<script src="{assets}/{name}"></script>' for name in ("page.js", *names))


def assets(pages: Iterable[Placed]) -> dict[str, bytes]:
    """Return the scripts, the icon and the one style sheet, by their paths in the site."""
    files = sorted(Path(__file__).with_name("assets").iterdir())
    if any("charts.js" in placed.page.scripts for placed in pages):
        plotly = distribution("plotly").locate_file("plotly/package_data/plotly.min.js")
        files.append(Path(str(plotly)))
    first = {"theme.css": -2, "site.css": -1} | {name: k for k, name in enumerate(_LAST_STYLES, 1)}
    styles = sorted((f for f in files if f.suffix == ".css"), key=lambda f: first.get(f.name, 0))
    found = {f"{ASSETS}/{file.name}": file.read_bytes() for file in files if file not in styles}
    return found | {STYLES: b"\n".join(file.read_bytes() for file in styles)}
