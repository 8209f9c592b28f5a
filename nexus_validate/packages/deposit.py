"""What a repository such as Dataverse or Zenodo wants beside a table. Nothing is made up."""

from __future__ import annotations

import json
import re
from typing import Any

from nexus_validate.model.metadata import Metadata
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import counted
from nexus_validate.packages.heading import given, source_link

FILES = {
    "deposit-readme": "README.md",
    "deposit-citation": "CITATION.cff",
    "deposit-datacite": "datacite.json",
}
_KINDS = {
    "sam": "Social accounting matrix",
    "io": "Input-output table",
    "sources": "Sources of a social accounting matrix",
    "series": "Annual series",
}
_SYNTHETIC = "Synthetic data: it describes no real economy."
# CITATION.cff takes only identifiers from the SPDX list. These are the ones in use for data.
_SPDX = re.compile(
    r"CC-BY(-NC)?(-SA|-ND)?-(1\.0|2\.0|2\.5|3\.0|4\.0)|(CC0|ODbL|ODC-By|PDDL)-1\.0|MIT|Apache-2\.0|OGL-UK-3\.0"
)
# A DOI may hold any letter, but CITATION.cff's key `doi` may not.
_CFF_DOI = re.compile(r"10\.\d{4,9}(\.\d+)?/[\w:/;.()\[\]\\-]+", re.ASCII)
# DataCite's own code for a required value that is not available.
_UNKNOWN = "(:unav)"


def deposit_files(sam: SAM) -> dict[str, bytes]:
    """Return the content of each of the `FILES`."""
    import yaml

    texts = (
        _readme(sam),
        yaml.safe_dump(_cff(sam.metadata), sort_keys=False, allow_unicode=True, width=100),
        json.dumps(_datacite(sam), indent=2, ensure_ascii=False) + "\n",
    )
    return {name: text.encode(errors="replace") for name, text in zip(FILES, texts, strict=True)}


def lacking(about: Metadata) -> list[str]:
    """Return the options for what a deposit needs and a table does not state."""
    needed = {"--title": about.title, "--author": about.authors, "--publisher": about.publisher}
    needed |= {"--date": about.date, "--licence": about.licence}
    return [flag for flag, value in needed.items() if not value]


def _title(about: Metadata) -> str:
    parts = (_KINDS[about.kind], about.country, about.year)
    return about.title or ", ".join(str(part) for part in parts if part)


def _abstract(about: Metadata) -> str | None:
    derived = about.citation if about.derivation else None
    parts = (_SYNTHETIC if about.synthetic else None, about.description, derived)
    return " ".join(filter(None, parts)) or None


def person_name(name: str) -> tuple[str, str] | None:
    """A person is written `Family, Given`. Any other name may be an organisation's."""
    parts = [part.strip() for part in name.split(",")]
    short = all(0 < len(part.split()) <= 3 for part in parts)
    return (parts[0], parts[1]) if len(parts) == 2 and short else None


def _text(value: object) -> str:
    """Keep a user's text from becoming Markdown or HTML."""
    return re.sub(r"([\\`*_\[\]<>|#&~])", r"\\\1", " ".join(str(value).split()))


def _readme(sam: SAM) -> str:
    about, lineage = sam.metadata, sam.lineage
    facts = {
        "Authors": "; ".join(about.authors),
        "Publisher": about.publisher,
        "Version": about.version,
        "Date": about.date,
        "DOI": about.doi,
        "Country": about.country,
        "Year": about.year,
        "Currency": about.currency,
        "Unit": about.unit,
        "Size": len(sam.codes)
        and f"{counted(len(sam.codes), 'account')}, {counted(len(sam.cells), 'cell')}",
        "Licence": about.licence or "None is stated",
        "Keywords": ", ".join(about.keywords),
    }
    rules = lineage.attributions
    assumed = set(rules["source"]) - set(rules.loc[rules["level"] != "standard", "source"])
    sources = [
        ", ".join(str(part) for part in (s.title, s.producer, s.year, source_link(s)) if part)
        + " (the standard's default, not confirmed for this table)" * (s.id in assumed)
        for s in lineage.sources
    ]
    sections = {
        _text(_title(about)): [
            *([f"**{_SYNTHETIC}**", ""] if about.synthetic else []),
            *([_text(about.description), ""] if about.description else []),
            *(f"- {name}: {_text(value)}" for name, value in facts.items() if value),
        ],
        "How to cite": [_text(about.citation)] if about.citation else [],
        "Files": _files(sam),
        "Sources": [f"- {_text(source)}" for source in sources],
        "Steps": [f"{n}. {_text(step.description)}" for n, step in enumerate(lineage.steps, 1)],
    }
    blocks = (
        "\n".join([f"{'##' if number else '#'} {name}", "", *lines])
        for number, (name, lines) in enumerate(sections.items())
        if lines
    )
    return "\n\n".join(blocks) + "\n"


def _files(sam: SAM) -> list[str]:
    cells, lineage = len(sam.codes), sam.lineage
    listed = {
        "`cells.csv`: a line for each cell, a payment from its `column` to its `row`": cells,
        "`accounts.csv`: the code, label and kind of each account": cells,
        "`sources.csv`: the sources": True,
        "`cell-sources.csv`: the sources of each cell": cells and len(lineage.attributions),
        "`original/`: the file that the table was read from": lineage.origin.content,
        "`source-files/`: the files that its figures were read from": any(
            f.content for f in lineage.files
        ),
        "The descriptor, `datapackage`: every file, with its columns and its hash": True,
    }
    return [
        "This is a Frictionless Data Package. `nexus-validate check` verifies it, zipped or not.",
        "",
        *(f"- {line}" for line, there in listed.items() if there),
    ]


def _cff(about: Metadata) -> dict[str, Any]:
    authors = [
        {"family-names": person[0], "given-names": person[1]}
        if (person := person_name(name))
        else {"name": name}
        for name in about.authors or [about.publisher or "Not stated"]
    ]
    spdx = about.licence if _SPDX.fullmatch(about.licence or "") else None
    doi = about.doi if _CFF_DOI.fullmatch(about.doi or "") else None
    message = about.citation or "If you use this table, please cite it as below."
    keys = {
        "cff-version": "1.2.0",
        "type": "dataset",
        "message": message + (f" Licence: {about.licence}" if about.licence and not spdx else ""),
        "title": _title(about),
        "abstract": _abstract(about),
        "authors": [one for n, one in enumerate(authors) if one not in authors[:n]],
        "version": about.version,
        "date-released": about.date,
        "doi": doi,
        "identifiers": [{"type": "other", "value": about.doi}] if about.doi != doi else None,
        "license": spdx,
        "keywords": list(about.keywords) or None,
    }
    return given(**keys)


def _datacite(sam: SAM) -> dict[str, Any]:
    about = sam.metadata
    creators = [
        {"name": name, "nameType": "Personal", "familyName": person[0], "givenName": person[1]}
        if (person := person_name(name))
        else {"name": name}
        for name in about.authors or [_UNKNOWN]
    ]
    links = {
        about.previous_doi: "IsNewVersionOf",
        about.original_doi: "IsDerivedFrom",
        **{
            source.doi: "References"
            for source in sam.lineage.sources
            if source.doi not in (about.previous_doi, about.original_doi)
        },
    }
    rights = {"rightsIdentifier": about.licence, "rightsIdentifierScheme": "SPDX"}
    rights = {"rights": about.licence} | (rights if _SPDX.fullmatch(about.licence or "") else {})
    keys = {
        "schemaVersion": "http://datacite.org/schema/kernel-4",
        "doi": about.doi,
        "types": {"resourceTypeGeneral": "Dataset", "resourceType": _KINDS[about.kind]},
        "titles": [{"title": _title(about)}],
        "creators": creators,
        "publisher": {"name": about.publisher or _UNKNOWN},
        "publicationYear": about.date and about.date[:4],
        "dates": about.date and [{"date": about.date, "dateType": "Issued"}],
        "version": about.version,
        "subjects": [{"subject": word} for word in about.keywords],
        "rightsList": about.licence and [rights],
        "descriptions": (text := _abstract(about))
        and [{"description": text, "descriptionType": "Abstract"}],
        "geoLocations": about.country and [{"geoLocationPlace": about.country}],
        "relatedIdentifiers": [
            {"relatedIdentifier": doi, "relatedIdentifierType": "DOI", "relationType": relation}
            for doi, relation in links.items()
            if doi
        ],
    }
    return {key: value for key, value in keys.items() if value}
