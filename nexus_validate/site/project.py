"""Writes a site as a plain project, which MkDocs or Zensical builds without any plugin of ours."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Callable, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

import yaml

from nexus_validate.formats.files.atomic import atomic_file, atomic_folder
from nexus_validate.site import framing
from nexus_validate.site.contents import write_contents
from nexus_validate.site.edition import Edition

_BRAND = """\
/* Your office's colours. `nexus-validate site` leaves this file as it is. */

:root, [data-md-color-scheme="default"] {
  /* The header */
  --md-primary-fg-color: #12355b;
  /* Links */
  --md-typeset-a-color: #0b5ca3;
  --nx-link: #0b5ca3;
}
"""
_OPENING = """\
# Build with `mkdocs build` or `zensical build`. `nexus-validate site` leaves this file as it is.
# Change the name, add `copyright` or `theme: logo`, and list your own pages under `nav`.

"""


def write_project(
    editions: Sequence[Edition],
    folder: Path,
    *,
    title: str,
    draft: bool,
    url: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """Write the pages anew. mkdocs.yml and brand.css are the office's, and are written once."""
    theme = yaml.safe_load(Path(__file__).with_name("theme.yml").read_text(encoding="utf-8"))
    own = {"nav": [{"Catalogue": "index.md"}], "extra_css": ["brand.css"]}
    config = {"site_name": escape(title), **({"site_url": url} if url else {}), **theme, **own}
    with atomic_folder(folder) as scratch:
        write_pages(editions, scratch / "docs", draft=draft, progress=progress)
    for name, text in {
        "mkdocs.yml": _OPENING + plain_config(config),
        "docs/brand.css": _BRAND,
    }.items():
        if not (folder / name).exists():
            with atomic_file(folder / name) as file:
                file.write_bytes(text.encode())


def plain_config(config: Mapping[str, Any]) -> str:
    """Return a mkdocs.yml that does by settings what the plugin does by code."""
    added = {
        "plugins": [{"search": framing.SEARCH_SETTINGS}],
        "extra_css": [framing.STYLES, *config.get("extra_css", ())],
        "extra_javascript": [framing.SEARCH, *config.get("extra_javascript", ())],
        # Without a list, Zensical turns on extensions that read the pages' text.
        "markdown_extensions": config.get("markdown_extensions", ["admonition", "tables"]),
        # In the navigation, each page would list every other.
        "not_in_nav": "*.md",
        # Zensical's own look has a white header, which the colours in theme.css do not suit.
        "theme": {**config["theme"], "variant": "classic"},
    }
    return yaml.safe_dump({**config, **added}, sort_keys=False, allow_unicode=True)


def write_pages(
    editions: Sequence[Edition],
    docs: Path,
    folder: str = "",
    *,
    draft: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """Write the assets under `docs`, and the tables' pages and files in a folder of it."""
    pages = list(write_contents(editions, docs / folder))
    framer = framing.Framer(draft=draft, alone=not folder)
    for count, placed in enumerate(pages, 1):
        path = posixpath.join(folder, placed.path)
        meta, words = framer.frame(placed)
        html = _verbatim(placed.html(draft=draft).strip())
        scripts = framing.script_tags(path, placed.page.scripts)
        text = (
            f"---\n{yaml.safe_dump(meta, allow_unicode=True, width=10**6)}---\n\n"
            f"<div hidden>{framing.NO_INDEX * draft}{words}</div>\n\n{html}\n\n{scripts}\n"
        )
        _write(docs / f"{path.removesuffix('.html')}.md", text.encode(errors="replace"))
        if progress is not None:
            progress(count, len(pages))
    for path, content in framing.assets(pages).items():
        _write(docs / path, content)


def _verbatim(html: str) -> str:
    """Markdown leaves a block of HTML alone, but for a line in it that opens fenced code."""
    return re.sub(r"(?<![^\n\r])([ \t]*)([`~])", lambda m: f"{m[1]}&#{ord(m[2])};", html)


def _write(file: Path, content: bytes) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(content)
