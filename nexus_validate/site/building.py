"""Builds a site of tables, and nothing else, with Material for MkDocs."""

from __future__ import annotations

import logging
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from pathlib import Path

from mkdocs.commands.build import build
from mkdocs.config import load_config

from nexus_validate.formats.files.atomic import atomic_folder
from nexus_validate.site.edition import Edition
from nexus_validate.site.plugin import SitePlugin


def write_site(
    editions: Sequence[Edition],
    folder: Path,
    *,
    title: str,
    draft: bool,
    url: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """Write the site. `progress` is told how many pages are written, and how many there are."""
    plugin = SitePlugin()
    plugin.editions, plugin.draft, plugin.progress = editions, draft, progress
    # MkDocs empties the folder that it builds in, so it only ever sees a new one.
    with atomic_folder(folder) as scratch, tempfile.TemporaryDirectory() as docs, _quiet():
        config = load_config(
            str(Path(__file__).with_name("theme.yml")),
            site_name=escape(title),
            site_url=url,
            docs_dir=docs,
            site_dir=str(scratch),
            nav=[{"Catalogue": "index.md"}],
            plugins=["search"],
            strict=True,
        )
        config.plugins["nexus-validate"] = plugin
        build(config)


@contextmanager
def _quiet() -> Iterator[None]:
    """Keep MkDocs from printing an error before it raises it."""
    logger, handler = logging.getLogger("mkdocs"), logging.NullHandler()
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
