"""Reads a built site as a browser without scripts would, and follows its links."""

import posixpath
from html.parser import HTMLParser
from urllib.parse import parse_qs, unquote, urlsplit


class Page(HTMLParser):
    """A page's ids, links, loaded files, words, and the links inside each cell's element."""

    def __init__(self, name, html):
        super().__init__()
        self.name, self.html = name, html
        self.ids, self.links, self.loads, self.tags = [], [], [], []
        self.cells, self.cell_words, self.scripts = {}, {}, []
        self._words, self._cell, self._script = [], None, None
        self.feed(html)
        self.text = " ".join("".join(self._words).split())

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self.tags.append((tag, given))
        self._words.append(" " if tag in ("td", "th", "p", "dd", "li", "span") else "")
        self.ids += [given["id"]] if "id" in given else []
        if "data-row" in given:
            self._cell = given["data-row"], given["data-column"]
            self.cells[self._cell], self.cell_words[self._cell] = [], ""
        if tag == "a" and "href" in given:
            self.links.append(given["href"])
            if self._cell:
                self.cells[self._cell].append(self.target(given["href"]))
        elif given.get("rel") not in ("prev", "next", "canonical"):
            self.loads += [given[name] for name in ("src", "href") if name in given]
        if tag in ("script", "style"):
            self._script = given.get("type", "")

    def handle_endtag(self, tag):
        if tag == "tr":
            self._cell = None
        if tag in ("script", "style"):
            self._script = None

    def handle_data(self, data):
        if self._script is not None:
            self.scripts.append((self._script, data))
            return
        self._words.append(data)
        if self._cell:
            self.cell_words[self._cell] += data

    def target(self, link):
        """Return the file that a link leads to, from the top of the site, or None if outside."""
        parts = urlsplit(link)
        if parts.scheme or parts.netloc:
            return None
        if not parts.path:
            return self.name
        return posixpath.normpath(posixpath.join(posixpath.dirname(self.name), unquote(parts.path)))


class Site:
    def __init__(self, folder):
        self.folder = folder
        self.files = {path.relative_to(folder).as_posix() for path in folder.rglob("*.*")}
        self.pages = {
            name: Page(name, (folder / name).read_text(encoding="utf-8"))
            for name in sorted(self.files)
            if name.endswith(".html")
        }

    def __getitem__(self, name):
        return self.pages[name]

    def faults(self):
        """List broken links and anchors, repeated ids, and files loaded from another host."""
        found = []
        for name, page in self.pages.items():
            found += [(name, "loads", link) for link in page.loads if page.target(link) is None]
            found += [(name, "repeats an id")] * (len(page.ids) > len(set(page.ids)))
            for link in {*page.links, *page.loads}:
                target, parts = page.target(link), urlsplit(link)
                if target is None:
                    found += [(name, "scheme", link)] * (parts.scheme not in ("http", "https"))
                elif target not in self.files:
                    found.append((name, "broken", link))
                elif parts.fragment and unquote(parts.fragment) not in self.pages[target].ids:
                    found.append((name, "anchor", link))
        return found

    def within(self, clicks):
        """Return the pages that so many clicks reach from the front page."""
        reached = {"index.html"}
        for _ in range(clicks):
            pages = [self.pages[name] for name in reached]
            reached |= {p.target(link) for p in pages for link in p.links} & self.pages.keys()
        return reached

    def cited(self, table, clicks=2):
        """Return the source pages of each cell that an account's page so near the front shows."""
        return {
            cell: [target for target in targets if target.startswith(f"{table}/sources/")]
            for name in self.within(clicks)
            if name.startswith(f"{table}/accounts/")
            for cell, targets in self.pages[name].cells.items()
        }

    def linked_cells(self, name):
        """Return the row and column of each cell whose permanent link is on a page."""
        asked = [urlsplit(link) for link in self.pages[name].links]
        queries = [parse_qs(parts.query) for parts in asked if parts.path.endswith("cell.html")]
        return [(query["row"][0], query["column"][0]) for query in queries]
