"""The columns of a user's side table that nothing reads."""

from __future__ import annotations

import difflib
import re
from collections.abc import Sequence
from functools import cache

import pandas as pd

from nexus_validate.formats.files.errors import quoted
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.shipped import shipped
from nexus_validate.model.toml_file import read_toml


def unknown_columns(table: pd.DataFrame, file: str, known: Sequence[str]) -> list[str]:
    """Return a warning for each column that is not `known`. Refuse one that may change the meaning.

    A known column is given with its other names, as in `old_value|old`.
    """
    names = {alias: name.split("|")[0] for name in known for alias in name.split("|")}
    readable = f"The columns that are read are {listing(dict.fromkeys(names.values()), 20)}."
    warnings = []
    for header in map(str, table.columns.drop([*names.values(), "line"], errors="ignore")):
        near = _nearest(header, names)
        said = f"{file} has " + (
            f"the unknown column {quoted(header)}" if header else "a column with no header"
        )
        hint = f"Did you mean {near}?" if near else readable
        if why := _bearing(header, _filled(table[header]), near, table):
            advice = f"{hint} Rename the column, or delete it."
            raise InputError(f"{said}, which {why}.", advice=advice)
        warnings.append(f"{said}, which is not read. {hint}")
    return warnings


def _nearest(header: str, names: dict[str, str]) -> str | None:
    plain = "_".join(re.findall(r"[^\W_]+", header.casefold()))
    close = difflib.get_close_matches(plain, names, n=1, cutoff=0.72)
    close += [alias for alias in names if alias in plain.split("_")]
    return names[close[0]] if close else None


def _filled(column: pd.Series[str]) -> set[str]:
    return {str(value).casefold() for value in column.dropna().unique()} - {""}


def _bearing(header: str, values: set[str], near: str | None, table: pd.DataFrame) -> str | None:
    """Say how a column may change what the table means, if it may."""
    words, lists = set(re.findall(r"[^\W\d_]+", header.casefold())), _words()
    if not values:
        return None
    if near and not (near in table and _filled(table[near])):
        return "may be meant for one that is missing"
    if values <= lists["answers"] or (words and words <= lists["choosing"]):
        return "may say which lines are to count"
    if len(values) > 1 and words and words <= lists["qualifying"]:
        return "may say that the lines are not alike"
    return None


@cache
def _words() -> dict[str, set[str]]:
    lists = read_toml(shipped("schemas") / "side-table-words.toml").values
    return {name: set(words) for name, words in lists.items()}
