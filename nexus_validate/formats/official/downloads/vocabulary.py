"""The headers, words and data sets that downloads are known by, from schemas/downloads/."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache

import pandas as pd

from nexus_validate.model.shipped import shipped


@cache
def shipped_table(name: str) -> pd.DataFrame:
    """Return one of the tables, as text."""
    path = shipped("schemas") / "downloads" / f"{name}.csv"
    return pd.read_csv(path, dtype="str", keep_default_na=False)


def plain(text: str) -> str:
    """Return a name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", text.casefold())


def role_of(header: str) -> tuple[str, int] | None:
    """Return what a column holds, and its rank among the columns that may hold that."""
    # SDMX may add a label after a colon, and the IMF and DBnomics give a code beside its label.
    bare = re.sub(r":.*|\.id$| \(label\)$", "", header.strip(), flags=re.IGNORECASE)
    return _roles().get(plain(bare))


def says(meaning: str, texts: Iterable[str]) -> bool:
    """Whether any of the texts has the words for a meaning, such as `USD` or `constant`."""
    return any(_patterns()[meaning].search(text) for text in texts)


def meant(meanings: Iterable[str], texts: list[str]) -> str:
    """Return the first of some meanings that the texts have, or an empty text."""
    return next((meaning for meaning in meanings if says(meaning, texts)), "")


@cache
def _roles() -> dict[str, tuple[str, int]]:
    return {
        plain(header): (role, rank)
        for role, headers in shipped_table("columns").to_numpy()
        for rank, header in enumerate(headers.split("|"))
    }


@cache
def _patterns() -> dict[str, re.Pattern[str]]:
    return {name: re.compile(text, re.I) for name, text in shipped_table("words").to_numpy()}
