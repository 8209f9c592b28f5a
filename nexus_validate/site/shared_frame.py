"""Stores the theme's frame once for the thousands of pages of a large table.

The frame is 10 kB a page, and most of it (search, the menu, the colour switch) needs scripts
anyway. So those parts go into scripts that the pages share. Without scripts, a page keeps its own
links to the table's sections and to the catalogue.
"""

from __future__ import annotations

import hashlib
import json
import re
from pathlib import Path

_PARTS = re.compile(
    r'<input class="md-toggle".*?</header>'
    r'|<div class="md-sidebar md-sidebar--primary".*?(?=<div class="md-content")'
    r'|<footer class="md-footer".*?</footer>'
    r'|<script id="__config".*?</script>',
    re.DOTALL,
)


def with_shared_parts(frame: str, folder: Path, titles: tuple[str, str]) -> str:
    """Return a frame whose parts are loaded from scripts, which are written in the page's `folder`.

    The first of the `titles` is the page's own. The shared header has the second in its place.
    """

    def shared(found: re.Match[str]) -> str:
        text = json.dumps(found[0].replace(*titles))
        name = f"frame.{hashlib.sha256(text.encode()).hexdigest()[:8]}.js"
        if not (folder / name).exists():
            folder.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(f"document.write({text});\n".encode())
        return f'<script src="{name}"></script>'

    return _PARTS.sub(shared, frame)
