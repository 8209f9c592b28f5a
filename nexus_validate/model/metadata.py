"""What travels beside a table's cells: its description, satellite tables and attachments."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any, Literal

import pandas as pd

# What a citation says of each operation. Any other is named as it is.
DONE = {
    "balance": "balanced",
    "zero": "balanced",
    "round": "rounded",
    "patch": "corrected",
    "set": "edited by hand",
    "edit": "edited by hand",
    "aggregate": "aggregated",
    "split": "split into more accounts",
    "reconcile": "balanced",
    "update": "updated to other totals",
    "prepare": "prepared for a CGE model",
    "derive": "turned into an input-output table",
}
_DERIVED = re.compile(
    r"Derived table, (.+?) with nexus-validate\. The original is: (.+)", re.DOTALL
)


@dataclass(frozen=True, kw_only=True)
class Metadata:
    """What a table is about. Whatever is not known is None.

    `standard` is the name of a shipped standard, or the folder of a user's own. `form` says
    whether an input-output table holds flows or coefficients. `synthetic` marks made-up data,
    and every output says so.

    `version`, `date` (as 2024-12-31) and `doi` belong to one release, and `previous_doi` to the one
    that it revises. A derived table has none of them. It has the citation of its `original`, that
    table's `original_doi`, and the `derivation`: what was done since.
    """

    kind: Literal["sam", "io", "sources", "series"] = "sam"
    standard: str | None = None
    name: str | None = None
    title: str | None = None
    description: str | None = None
    country: str | None = None
    year: int | None = None
    currency: str | None = None
    unit: str | None = None
    licence: str | None = None
    citation: str | None = None
    form: Literal["flows", "coefficients"] = "flows"
    synthetic: bool = False
    authors: tuple[str, ...] = ()
    publisher: str | None = None
    version: str | None = None
    date: str | None = None
    doi: str | None = None
    keywords: tuple[str, ...] = ()
    previous_doi: str | None = None
    original: str | None = None
    original_doi: str | None = None
    derivation: tuple[str, ...] = ()

    def derived(self, operation: str) -> Metadata:
        """Return the metadata of a changed table, which keeps the credit and claims no more."""
        about = self._with_cited_derivation()
        if not about._cites_its_original():
            if (original := self._reference()) is None:
                return self
            release: dict[str, Any] = dict.fromkeys(("version", "date", "doi", "previous_doi"))
            about = replace(
                self, original=original, original_doi=self.doi, derivation=(), **release
            )
        done = DONE.get(operation, f"changed ({operation})")
        about = replace(about, derivation=tuple(dict.fromkeys((*about.derivation, done))))
        return replace(about, citation=about._derived_citation())

    def underived(self) -> Metadata:
        """Return the metadata with the citation and the DOI of the original, if it is derived."""
        if not self._cites_its_original():
            return self
        return replace(self, citation=self.original, doi=self.doi or self.original_doi)

    def _with_cited_derivation(self) -> Metadata:
        """A file that is not a package keeps a table's derivation only in its citation."""
        cited = _DERIVED.fullmatch(self.citation or "")
        if self.derivation or not cited:
            return self
        return replace(self, derivation=tuple(cited[1].split(", then ")), original=cited[2])

    def _cites_its_original(self) -> bool:
        """A derived table that was given a citation or a DOI of its own is an original in turn."""
        return bool(self.derivation) and not self.doi and self.citation == self._derived_citation()

    def _derived_citation(self) -> str:
        how = ", then ".join(self.derivation)
        return f"Derived table, {how} with nexus-validate. The original is: {self.original}"

    def _reference(self) -> str | None:
        link = self.doi and f"https://doi.org/{self.doi}"
        if self.citation:
            return (
                self.citation
                if not self.doi or self.doi in self.citation
                else f"{self.citation} {link}"
            )
        if not (self.authors or self.publisher or self.doi or self.licence or self.version):
            return None
        who = "; ".join(self.authors) + (f" ({self.date[:4]})" if self.date else "")
        version = self.version and f"Version {self.version}"
        parts = (who, self.title or self.name or "An untitled table", version, self.publisher, link)
        return ". ".join(part.strip(" .") for part in parts if part)


@dataclass(frozen=True, kw_only=True, eq=False)
class Satellite:
    """A figure for each of some accounts, such as employment or population.

    `values` is indexed by account code. A quantity adds up when accounts merge. A rate is
    averaged, weighted by `weight`: the name of a quantity satellite, or `total` for the accounts'
    own receipts. `source` is the id of a source in the lineage.
    """

    name: str
    values: pd.Series[float]
    unit: str = ""
    measure: Literal["quantity", "rate"] = "quantity"
    weight: str | None = None
    source: str | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Attachment:
    """A further table that a package keeps as it is, such as growth rates or annual series."""

    name: str
    title: str
    table: pd.DataFrame
    source: str | None = None
