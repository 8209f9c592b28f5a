"""A table as a schema.org Dataset, by which search engines list data."""

from __future__ import annotations

import hashlib
import re
from typing import Any

from nexus_validate.model.lineage import Source
from nexus_validate.model.sam import SAM
from nexus_validate.packages.deposit import person_name
from nexus_validate.site.downloads import Download, published_metadata
from nexus_validate.site.edition import KIND_NAMES, Edition
from nexus_validate.site.outside import outside_links
from nexus_validate.site.pages.sources import used_sources

# The length of a description that Google's Dataset Search accepts.
_SHORTEST, _LONGEST = 50, 5000
_CITED = re.compile(r"([^\d():]{2,300}) \(\d{4}[a-z]?\)\. ")
_JOINING = ("and", "&", "of", "for", "et", "al.", "de", "van")


def dataset_of(edition: Edition, downloads: list[Download]) -> dict[str, Any]:
    """Describe a table. Without the site's address, assets/dataset.js completes the links."""
    about, folder = published_metadata(edition), edition.url or ""
    page, doi = f"{folder}index.html", about.doi and f"https://doi.org/{about.doi}"
    publisher = about.publisher and {"@type": "Organization", "name": about.publisher}
    confirmed = [
        used.source
        for used in used_sources(edition)
        if [level.name for level in used.levels] != ["standard"]
    ]
    dataset = {
        "@context": "https://schema.org",
        "@type": "Dataset",
        "name": about.title or edition.title,
        "description": _description(edition),
        "url": page,
        "identifier": doi or (page if folder else edition.name),
        "version": about.version or _fingerprint(edition.sam),
        "keywords": [KIND_NAMES[about.kind].lower(), *about.keywords],
        "creativeWorkStatus": "Draft" if edition.draft else "Published",
        "temporalCoverage": about.year and str(about.year),
        "spatialCoverage": about.country and {"@type": "Place", "name": about.country},
        "license": about.licence and {"@type": "CreativeWork", "name": about.licence},
        "creditText": about.citation,
        "creator": creators(edition.sam),
        "publisher": publisher,
        "datePublished": about.date,
        "isBasedOn": [_work(source) for source in confirmed if source.kind != "assumption"],
        "distribution": [
            {
                "@type": "DataDownload",
                "name": download.title,
                "encodingFormat": download.media_type,
                "contentUrl": folder + download.path,
            }
            for download in downloads
        ],
    }
    return {key: value for key, value in dataset.items() if value}


def creators(sam: SAM) -> list[dict[str, str]]:
    """Return who made a table, as far as it says.

    That is its authors, or else its publisher, the producer of the source that it is cited as, or
    the names with which its citation opens.
    """
    about = sam.metadata
    if about.authors:
        return [_creator(name) for name in about.authors]
    citation = about.underived().citation
    producers = (s.producer for s in sam.lineage.sources if citation and s.citation == citation)
    if name := about.publisher or next(filter(None, producers), None):
        return [{"@type": "Organization", "name": name}]
    cited = _CITED.match(citation or "")
    # `Based on KNBS (2020).` names somebody who did not make this table.
    if cited and all(word[0].isupper() or word in _JOINING for word in cited[1].split()):
        return [_creator(cited[1])]
    return []


def _description(edition: Edition) -> str:
    about = edition.sam.metadata
    text = (about.description or "").strip()
    if len(text) < _SHORTEST:
        what = ", ".join(str(p) for p in (KIND_NAMES[about.kind], about.country, about.year) if p)
        opening = (text or edition.title).rstrip(".")
        text = f"{opening}. {what}, published with its sources and the results of its checks."
    marks = " The data are synthetic: they describe no real economy." * about.synthetic
    marks += " This is a draft, and is not to be cited." * edition.draft
    return text[: _LONGEST - len(marks)] + marks


def _creator(name: str) -> dict[str, str]:
    return {"@type": "Person" if person_name(name) else "Organization", "name": name}


def _fingerprint(sam: SAM) -> str:
    """Stand in for a version that is not stated: it changes whenever a figure does."""
    digest = hashlib.sha256("\n".join(sam.codes).encode(errors="replace"))
    for numbers in (*sam.positions, sam.values):
        digest.update(numbers.astype("<f8").tobytes())
    for attachment in sam.attachments:
        digest.update(attachment.table.to_csv(lineterminator="\n").encode(errors="replace"))
    return f"sha256-{digest.hexdigest()[:12]}"


def _work(source: Source) -> dict[str, str]:
    addresses = [address for _, address in outside_links(source) if address]
    return {"@type": "CreativeWork", "name": source.title} | (
        {"url": addresses[0]} if addresses else {}
    )
