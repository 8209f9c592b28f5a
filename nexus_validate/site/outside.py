"""Links from a source to the outside world, which only ever lead to the web."""

from __future__ import annotations

import re
from urllib.parse import quote

from nexus_validate.model.lineage import Source

_WEB = re.compile(r"https?://[^\s/?#]+\S*", re.IGNORECASE)
_DOI = re.compile(r"(?:doi:\s*|https?://(?:dx\.)?doi\.org/)?(10\.\d+(?:\.\d+)*/\S+)", re.IGNORECASE)


def outside_links(source: Source) -> list[tuple[str, str | None]]:
    """Return a source's DOI and URL, each as its text and its address.

    The address is None for anything but a web page, such as `javascript:`. That is shown as text.
    """
    links: list[tuple[str, str | None]] = []
    if source.doi:
        doi = _DOI.fullmatch(source.doi.strip())
        links.append(
            (f"doi:{doi[1]}", f"https://doi.org/{quote(doi[1])}") if doi else (source.doi, None)
        )
    if source.url:
        url = source.url.strip()
        links.append((url, url if _WEB.fullmatch(url) else None))
    return links
